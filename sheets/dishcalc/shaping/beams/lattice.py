"""A band-limited function of direction at many points, from its values on a coarse lattice in u and v."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# With these, the error is under 3e-5 of the function's peak.
_OVERSAMPLING, _HALF_TAPS, _KAISER, _REFINEMENT, _SPLINE_MARGIN = 1.5, 11, 11.2, 6, 2
_LEAST_W = 0.5  # farther from the axis than this, u and v crowd the pattern's ripples together
_MOST_NODES = 250_000
# In units of one beam at one point.
_COST_OF_A_POINT, _COST_OF_A_NODE, _COST_OF_STARTING = 40, 500, 2e6


@dataclass(frozen=True)
class Lattice:
    corner: np.ndarray  # the lowest u and v
    step: float
    counts: tuple[int, int]

    def is_cheaper(self, beams: int, points: int) -> bool:
        nodes = math.prod(self.counts)
        cost = nodes * (beams + _COST_OF_A_NODE) + points * _COST_OF_A_POINT + _COST_OF_STARTING
        return nodes <= _MOST_NODES and 1.5 * cost < beams * points

    def interpolated(self, function: Callable[[np.ndarray], np.ndarray], directions: np.ndarray) -> np.ndarray:
        """A windowed sinc refines the lattice, and a cubic spline reads the finer one."""
        from scipy.ndimage import map_coordinates

        axes = (low + self.step * np.arange(count) for low, count in zip(self.corner, self.counts, strict=True))
        u, v = (each.ravel() for each in np.meshgrid(*axes, indexing="ij"))
        coarse = function(np.column_stack([u, v, np.sqrt(1 - u**2 - v**2)])).reshape(self.counts)
        fine = _refining(self.counts[0]) @ coarse @ _refining(self.counts[1]).T
        places = ((directions[:, :2] - self.corner) / self.step - _HALF_TAPS) * _REFINEMENT
        return map_coordinates(fine, places.T, order=3, mode="mirror")


def _refining(count: int) -> np.ndarray:
    """From the nodes of one axis to finer ones, without the ends, where the window would overhang."""
    fine = _HALF_TAPS + np.arange((count - 1 - 2 * _HALF_TAPS) * _REFINEMENT + 1) / _REFINEMENT
    offsets = fine[:, None] - np.arange(count)
    near = np.abs(offsets) < _HALF_TAPS
    window = np.i0(_KAISER * np.sqrt(1 - (offsets[near] / _HALF_TAPS) ** 2)) / np.i0(_KAISER)
    weights = np.zeros_like(offsets)
    weights[near] = np.sinc(offsets[near]) * window
    return weights


def lattice_over(directions: np.ndarray, bandwidth: float) -> Lattice | None:
    """For a function with at most `bandwidth` radians of phase per radian of direction; None far from the axis."""
    if not len(directions) or not directions[:, 2].min() > _LEAST_W:
        return None
    low, high = directions[:, :2].min(axis=0), directions[:, :2].max(axis=0)
    widest, margin = math.pi / (_OVERSAMPLING * bandwidth), _HALF_TAPS + _SPLINE_MARGIN
    farthest = np.maximum(-low, high)
    if not 1 - ((farthest + (margin + 1) * widest) ** 2).sum() > _LEAST_W**2:
        return None
    # A step in u turns the direction by sqrt(1 + (u / w)^2) times as much. The window's tails count for little.
    squares = (farthest + _HALF_TAPS / 2 * widest) ** 2
    step = widest / math.sqrt(1 + squares.max() / (1 - squares.sum()))
    across, up = np.ceil((high - low) / step).astype(int) + 2 * margin + 1
    return Lattice(low - margin * step, step, (int(across), int(up)))
