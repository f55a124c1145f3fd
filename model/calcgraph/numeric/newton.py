"""Damped Newton steps from many starts at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .time_limit import tick

LONGEST_STEP = 1.5  # a factor of 4.5 in a logarithmic coordinate
NUDGE = 1e-6
SETTLED, ACCEPTED = 1e-13, 1e-9
SINGULAR = 1e-7


class Roots(NamedTuple):
    points: np.ndarray  # a column each
    owners: np.ndarray  # the index of each one's start
    weakest: np.ndarray  # the least singular value of each one's slopes

    @property
    def singular(self) -> np.ndarray:
        return self.weakest < SINGULAR


def newton(
    residuals: Callable[[np.ndarray, np.ndarray], np.ndarray], starts: np.ndarray, limits: np.ndarray, iterations: int
) -> Roots:
    """`residuals` also gets each column's start index. With more unknowns than residuals, steps are the shortest."""
    (size, count), (low, high) = starts.shape, limits
    nudges = np.hstack([np.zeros((size, 1)), NUDGE * np.eye(size)])[:, :, None]
    best, merit = starts.copy(), np.full(count, np.inf)
    step, share, weakest = np.zeros_like(starts), np.ones(count), np.zeros(count)
    active = np.arange(count)
    for _ in range(iterations):
        tick()
        trial = np.clip(best[:, active] + share[active] * step[:, active], low[:, None], high[:, None])
        inward = np.where(trial + NUDGE > high[:, None], -1, 1)
        probes = trial[:, None, :] + nudges * inward[:, None, :]
        values = residuals(probes.reshape(size, -1), np.tile(active, size + 1)).reshape(-1, size + 1, len(active))
        here = values[:, 0]
        slopes = np.nan_to_num((values[:, 1:] - here[:, None]) * inward / NUDGE, nan=0, posinf=0, neginf=0)
        reached = np.linalg.norm(here, axis=0)
        better = reached < merit[active]
        crawling = better & (reached > (1 - 1e-4) * merit[active])
        moved = active[better]
        if len(moved):
            jacobians = np.moveaxis(slopes[:, :, better], 2, 0)
            newtons = -np.einsum("pij,jp->ip", np.linalg.pinv(jacobians, rcond=1e-11), here[:, better])
            step[:, moved] = newtons / np.maximum(1, np.abs(newtons).max(axis=0) / LONGEST_STEP)
            best[:, moved], merit[moved] = trial[:, better], reached[better]
            weakest[moved] = np.linalg.svd(jacobians, compute_uv=False)[:, -1]
        share[active] = np.where(better, np.minimum(1, 3 * share[active]), share[active] / 4)
        at_floor = ~better & (merit[active] < ACCEPTED / 100)
        hopeless = (share[active] < 2e-4) | np.isinf(merit[active]) | crawling
        active = active[(merit[active] > SETTLED) & ~at_floor & ~hopeless]
        if not len(active):
            break
    found = np.flatnonzero(merit < ACCEPTED)
    return Roots(best[:, found], found, weakest[found])
