"""All the roots of one equation in one unknown, for many sets of parameters at once."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..declare.records import Variable
from ..quantities.units import Numeric
from .time_limit import tick

# (x, *parameters) -> residual, the size of its terms, and whether the working values are in range
Residual = Callable[..., tuple[np.ndarray, np.ndarray, np.ndarray]]

_MAX_STEPS = 100
_EDGE_BISECTIONS = 45
_DIP_ZOOMS = 8
_MOST_BESIDE_A_LEVEL = 12  # more roots than this beside a level stretch are its rounding


class Undetermined(Exception):
    """The residual is zero whatever the unknown, or all along `stretch`; `others` are its roots elsewhere."""

    def __init__(self, stretch: tuple[float, float] | None = None, others: Sequence[float] = ()) -> None:
        self.stretch, self.others = stretch, others


def scan_grid(
    variable: Variable, intervals: int, decades: tuple[int, int] = (-18, 18), size: float = 1.0
) -> np.ndarray:
    """Where to look for sign changes: evenly over a finite range, else by powers of ten of `size`."""
    low, high = variable.search or (variable.range.low, variable.range.high)
    if math.isfinite(high - low):
        grid = np.linspace(low, high, intervals + 1)
        nudge = 1e-7 * (high - low)  # an open end is often a pole
        grid[0] += 0 if variable.range.holds(low) else nudge
        grid[-1] -= 0 if variable.range.holds(high) else nudge
        return grid
    steps = np.logspace(*decades, 2 * intervals + 1) * size
    about = np.concatenate([-steps[::-1], [0], steps])
    grid = np.unique([about + centre for centre in (0, low, high) if math.isfinite(centre)])
    grid = grid[np.diff(grid, prepend=-np.inf) > 1e-9 * np.abs(grid)]
    return grid[variable.range.holds(grid)]


def find_roots(
    residual: Residual,
    grid: np.ndarray,
    parameters: Sequence[np.ndarray],
    count: int,
    edges: bool,
    corners: bool = False,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each root found, the index of its parameter set, and whether its working values are in range.

    With `edges`, the borders of the residual's domain and its dips toward zero are searched as well.
    With `corners` the residual may be truly level in places. Without, a level stretch beside a root is an asymptote.
    """

    def at(x: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, ...]:
        tick()
        return tuple(np.broadcast_arrays(x, *residual(x, *(p[owners] for p in parameters)))[1:])

    shape = (len(grid), count)
    values, sizes, fitting = (np.broadcast_to(part, shape) for part in residual(grid[:, None], *parameters))
    finite, zero = np.isfinite(values), np.abs(values) <= 1e-13 * sizes
    flat = finite & (np.abs(values) <= 1e-9 * sizes) & (sizes > 0)
    if np.all(flat.sum(axis=0) > np.maximum(2, 0.999 * finite.sum(axis=0))):
        raise Undetermined
    zero &= finite
    level = _level_runs(grid, zero)
    values = np.where(zero, 0.0, values)
    cell, owners = np.nonzero((values[:-1] * values[1:] < 0) & finite[:-1] & finite[1:])
    brackets = [(grid[cell], grid[cell + 1], values[cell, owners], values[cell + 1, owners], owners)]
    cell, owners = np.nonzero(finite[:-1] != finite[1:])
    if edges and len(cell):
        inner = np.where(finite[cell, owners], cell, cell + 1)
        inside, outside = grid[inner], grid[2 * cell + 1 - inner]
        for _ in range(_EDGE_BISECTIONS):
            middle = (inside + outside) / 2
            defined = np.isfinite(at(middle, owners)[0])
            inside, outside = np.where(defined, middle, inside), np.where(defined, outside, middle)
        edge = (grid[inner], inside, values[inner, owners], at(inside, owners)[0], owners)
        brackets.append(tuple(part[edge[2] * edge[3] < 0] for part in edge))
    if edges:
        brackets += _hidden_pairs(lambda x, owners: at(x, owners)[0], grid, values)
    a, b, at_a, at_b, owners = (np.concatenate(parts) for parts in zip(*brackets, strict=True))
    roots = _close_in(lambda x, which: at(x, owners[which])[0], a, b, at_a, at_b)
    cell, exact_owners = np.nonzero(_one_of_each_run(grid, zero & ~level))
    limit = np.concatenate([1e-6 * np.minimum(np.abs(at_a), np.abs(at_b)), np.full(len(cell), np.inf)])
    roots, owners = np.concatenate([roots, grid[cell]]), np.concatenate([owners, exact_owners])
    in_range = np.zeros(0, bool)
    if len(roots):
        left, size, in_range = at(roots, owners)
        genuine = np.isfinite(left) & (np.abs(left) <= np.maximum(limit, 1e-11 * size))  # poles and jumps cross too
        roots, owners, in_range = roots[genuine], owners[genuine], in_range[genuine].astype(bool)
    level &= fitting.astype(bool)
    if count == 1 and level.any() and (corners or not 0 < in_range.sum() <= _MOST_BESIDE_A_LEVEL):
        raise Undetermined(_stretch(lambda x: at(x, np.zeros(2, int)), grid, level[:, 0]), roots[in_range].tolist())
    open_ended = np.isin(owners, np.nonzero(level)[1]) & corners  # such a point is left for a solve of its own
    return roots[~open_ended], owners[~open_ended], in_range[~open_ended]


def _level_runs(grid: np.ndarray, zero: np.ndarray) -> np.ndarray:
    """The scan points in a stretch of zeros that is too long to be rounding around one root."""
    level = np.zeros_like(zero)
    for owner in np.flatnonzero((zero[1:] & zero[:-1]).any(axis=0)):
        for first, last in _runs(zero[:, owner]):
            ends = np.abs(grid[[first, last]])
            about_zero = ends.max() < 1e-9 and grid[first] <= 0 <= grid[last]
            level[first : last + 1, owner] = grid[last] - grid[first] > 1e-5 * ends.max() and not about_zero
    return level


def _runs(marks: np.ndarray) -> np.ndarray:
    """The first and the last index of each run of marks."""
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2) - [0, 1]


def _one_of_each_run(grid: np.ndarray, zero: np.ndarray) -> np.ndarray:
    kept = zero.copy()
    for owner in np.flatnonzero((zero[1:] & zero[:-1]).any(axis=0)):
        for first, last in _runs(zero[:, owner]):
            kept[first : last + 1, owner] = False
            kept[first + np.abs(grid[first : last + 1]).argmin(), owner] = True
    return kept


def _stretch(
    at: Callable[[np.ndarray], tuple[np.ndarray, ...]], grid: np.ndarray, level: np.ndarray
) -> tuple[float, float]:
    """The ends of the first level stretch; infinite where it runs off the scan."""
    ends = _runs(level)[0]
    beyond = np.clip(ends + [-1, 1], 0, len(grid) - 1)
    inside, outside = grid[ends], grid[beyond]
    for _ in range(_EDGE_BISECTIONS):
        middle = (inside + outside) / 2
        left, size, _ = at(middle)
        still = np.abs(left) <= 1e-13 * size
        inside, outside = np.where(still, middle, inside), np.where(still, outside, middle)
    low, high = np.where(beyond == ends, [-np.inf, np.inf], inside)
    return float(low), float(high)


def _hidden_pairs(function: Callable[..., np.ndarray], grid: np.ndarray, values: np.ndarray) -> list[Numeric]:
    """Brackets for two roots so close that the scan sees only a dip toward zero."""
    before, here, after = values[:-2], values[1:-1], values[2:]
    cell, owners = np.nonzero((before / here > 1 + 1e-6) & (after / here > 1 + 1e-6) & (here != 0))
    if not len(cell):
        return []
    low, high, sign = grid[cell], grid[cell + 2], np.sign(here[cell, owners])
    for _ in range(_DIP_ZOOMS):
        points = np.linspace(low, high, 9)
        depths = np.nan_to_num(sign * function(points, owners), nan=np.inf)
        deepest = np.take_along_axis(points, np.clip(depths.argmin(axis=0), 1, 7)[None], axis=0)[0]
        low, high = deepest - (high - low) / 8, deepest + (high - low) / 8
    at_deepest = function(deepest, owners)
    sides = [(grid[end], deepest, values[end, owners], at_deepest, owners) for end in (cell, cell + 2)]
    return [tuple(part[sign * at_deepest < 0] for part in side) for side in sides]


def _close_in(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray],
    a: np.ndarray,
    b: np.ndarray,
    at_a: np.ndarray,
    at_b: np.ndarray,
) -> np.ndarray:
    """The Pegasus method: false position that keeps the bracket and converges superlinearly."""
    roots, active = b.copy(), np.arange(len(b))
    for step in range(_MAX_STEPS):
        if not len(active):
            break
        bisect = step > 12 and step % 2
        x = (a + b) / 2 if bisect else b - at_b * (b - a) / (at_b - at_a)
        at_x = function(x, active)
        roots[active] = x
        crossed = at_x * at_b < 0
        a, at_a = np.where(crossed, b, a), np.where(crossed, at_b, at_a * at_b / (at_b + at_x))
        settled = np.abs(x - (b if step < 12 and step else a)) <= 1e-14 * np.abs(x)
        going = ~settled & (at_x != 0) & np.isfinite(at_x)
        active, a, b, at_a, at_b = active[going], a[going], x[going], at_a[going], at_x[going]
    return roots
