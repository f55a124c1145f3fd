"""Roots of several equations in several unknowns."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from ..quantities.units import Numeric
from .roots import Undetermined
from .time_limit import tick

_SAMPLES_PER_START = 100


def solve_system(
    misfit: Callable[[np.ndarray], tuple[np.ndarray, Numeric]], grids: Sequence[np.ndarray], starts: int
) -> list[np.ndarray]:
    """Distinct roots of `misfit`, which gives relative residuals and whether the point is in range.

    The search runs on positions along each unknown's grid, so that every unknown has a like scale.
    """
    scales = [PchipInterpolator(np.linspace(0, 1, len(grid)), grid) for grid in grids]

    def point(position: np.ndarray) -> np.ndarray:
        return np.array([scale(part) for scale, part in zip(scales, position, strict=True)])

    def residuals(position: np.ndarray) -> np.ndarray:
        tick()
        return np.nan_to_num(misfit(point(position))[0], nan=2.0, posinf=2.0, neginf=-2.0)

    positions = np.random.default_rng(0).random((len(grids), _SAMPLES_PER_START * starts))
    errors, in_range = misfit(point(positions))
    cost = np.nan_to_num((errors**2).sum(axis=0), nan=np.inf) + np.where(in_range, 0, 1)
    roots: list[np.ndarray] = []
    singular = 0
    for start in positions.T[np.argsort(cost)[:starts]]:
        fit = least_squares(residuals, start, bounds=(0, 1), xtol=1e-15, ftol=1e-15, gtol=None, max_nfev=60)
        if np.abs(fit.fun).max() > 1e-11 or any(np.allclose(fit.x, root, atol=1e-7) for root in roots):
            continue
        strengths = np.linalg.svd(fit.jac, compute_uv=False)
        if strengths[-1] <= 1e-6 * strengths[0]:
            singular += 1
        else:
            roots.append(fit.x)
    if singular and not roots:
        raise Undetermined
    return [point(root) for root in roots]
