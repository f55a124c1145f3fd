"""The feeds' powers that give the highest minimum gain over an area.

With amplitudes a >= 0 scaled so that the field is at least 1 over the area, the gain is greatest when
max(a.a, a.Q.a) is least, Q being the beams' overlap. That is convex. For a fixed mix of the two terms it
is a least-distance problem, which non-negative least squares solves exactly (Lawson and Hanson).
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from ...satellite.antenna import MOST_RADIATED
from .pattern import Pattern

Progress = Callable[[Sequence[Any], str], Iterable[Any]]
_ROUNDS, _MIX_BISECTIONS, _ISOLATION_STEP = 12, 6, 1.0
_NEGLIGIBLE = 1e-4  # of the strongest feed's power


def optimised(
    equal: Pattern, area: np.ndarray, protected: np.ndarray | None, isolation: float, progress: Progress
) -> Pattern:
    """`area` and `protected` are directions. An isolation that cannot be had is lowered until it can."""
    count, unit = len(equal.shares), equal.amplitudes(1.0)
    overlap = equal.design.base["spillover_efficiency"] / float(MOST_RADIATED) * equal.overlaps()
    protected = np.zeros((0, 3)) if protected is None else protected
    # Only the points that bind matter, so start with a few and add the worst offenders.
    served, guarded = (list(range(0, len(points), max(1, len(points) // (3 * count)))) for points in (area, protected))
    best, inside, outside = equal, np.zeros((0, count)), np.zeros((0, count))
    for _ in progress(range(_ROUNDS), "Optimising the powers"):
        inside, outside = (
            np.vstack([known, (equal.beams(points[rows[len(known) :]]) * unit[:, None]).T])
            for known, points, rows in ((inside, area, served), (outside, protected, guarded))
        )
        lower, upper = _as_real(inside, outside, best, area[served])
        while True:
            ceiling = 10 ** (-isolation / 20)
            rows = np.vstack([np.eye(count), lower, upper, -upper])
            floors = np.concatenate([np.zeros(count), np.ones(len(lower)), np.full(2 * len(upper), -ceiling)])
            if (amplitudes := _least_power(rows, floors, overlap)) is not None:
                break
            if not len(outside) or isolation < -20:
                return best
            isolation -= _ISOLATION_STEP
        least = 0 if len(outside) else _NEGLIGIBLE * amplitudes.max() ** 2
        shares = np.where(amplitudes**2 > least, np.maximum(amplitudes, 0) ** 2, 0)
        best, norm = equal.with_shares(shares), np.sqrt(shares.sum())
        field = best.field(area)
        weak = _worst(0.999 - norm * (np.abs(field) if np.iscomplexobj(field) else field), 2 * count, served)
        strong = _worst(norm * np.abs(best.field(protected)) - 1.005 * ceiling, 2 * count, guarded)
        if not weak and not strong:
            break
        served, guarded = served + weak, guarded + strong
    return equal if not len(protected) and best.gain(area).min() < equal.gain(area).min() else best


def _as_real(
    inside: np.ndarray, outside: np.ndarray, so_far: Pattern, directions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Rows whose bounds imply those on the magnitudes of complex fields.

    In the area, each field is taken along the phase that it has so far. Outside, it is held within an octagon.
    """
    if not np.iscomplexobj(inside):
        return inside, outside
    along = inside * np.exp(-1j * np.angle(so_far.field(directions)))[:, None]
    sides = [(outside * np.exp(0.25j * np.pi * side)).real for side in range(4)]
    return along.real, np.vstack(sides) / np.cos(np.pi / 8)


def _worst(excess: np.ndarray, count: int, taken: list[int]) -> list[int]:
    """New points over their limit, spread over the list so that they do not all come from one spot."""
    over = np.setdiff1d(np.flatnonzero(excess > 0), taken)
    return [int(part[excess[part].argmax()]) for part in np.array_split(over, count) if len(part)]


def _least_power(rows: np.ndarray, floors: np.ndarray, overlap: np.ndarray) -> np.ndarray | None:
    """The a with rows @ a >= floors that makes max(a.a, a.overlap.a) least; None if there is none."""

    def solved(mix: float) -> np.ndarray | None:
        root = cholesky((1 - mix) * np.eye(len(overlap)) + mix * overlap)
        dual = np.vstack([solve_triangular(root, rows.T, trans="T"), floors])
        target = np.eye(len(dual))[-1]
        try:
            miss = dual @ nnls(dual, target, maxiter=30 * dual.shape[1])[0] - target
        except RuntimeError:
            return None
        return solve_triangular(root, -miss[:-1] / miss[-1]) if miss[-1] < -1e-6 else None

    found, low, high, mix = [], 0.0, 0.95, 0.0
    for _ in range(_MIX_BISECTIONS):
        if (amplitudes := solved(mix)) is None:
            break
        apart, together = amplitudes @ amplitudes, amplitudes @ overlap @ amplitudes
        found.append((max(apart, together), amplitudes))
        if (mix == 0 and together <= apart) or (mix == high and together >= apart):
            break
        low, high = (mix, high) if together > apart else (low, mix)
        mix = (low + high) / 2 if mix else high
    return min(found, key=lambda each: each[0])[1] if found else None
