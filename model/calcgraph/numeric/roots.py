"""All the roots of one equation in one unknown, for many sets of parameters at once."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..declare.records import Variable
from ..quantities.units import Numeric

# (x, *parameters) -> residual, the size of its terms, and whether the working values are in range
Residual = Callable[..., tuple[np.ndarray, np.ndarray, np.ndarray]]

_MAX_STEPS = 100
_EDGE_BISECTIONS = 45
_DIP_ZOOMS = 8


class Undetermined(Exception):
    """The residual is zero whatever the unknown: the equations only looked independent."""


def scan_grid(variable: Variable, intervals: int, decades: tuple[int, int] = (-6, 9)) -> np.ndarray:
    """Where to look for sign changes: evenly over a finite range, else by powers of ten of the unit."""
    low, high = variable.search or (variable.range.low, variable.range.high)
    if math.isfinite(high - low):
        grid = np.linspace(low, high, intervals + 1)
        nudge = 1e-7 * (high - low)  # an open end is often a pole
        grid[0] += 0 if variable.range.holds(low) else nudge
        grid[-1] -= 0 if variable.range.holds(high) else nudge
        return grid
    steps = np.logspace(*decades, 2 * intervals + 1) * variable.unit.scale
    grid = np.concatenate([-steps[::-1], [0], steps])
    grid += low if math.isfinite(low) else high if math.isfinite(high) else 0
    return grid[variable.range.holds(grid)]


def find_roots(
    residual: Residual, grid: np.ndarray, parameters: Sequence[np.ndarray], count: int, edges: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each root found, the index of its parameter set, and whether its working values are in range.

    With `edges`, the borders of the residual's domain and its dips toward zero are searched as well.
    """

    def at(x: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(np.broadcast_arrays(x, *residual(x, *(p[owners] for p in parameters)))[1:])

    shape = (len(grid), count)
    values, sizes, _ = (np.broadcast_to(part, shape) for part in residual(grid[:, None], *parameters))
    finite, zero = np.isfinite(values), np.abs(values) <= 1e-13 * sizes
    flat = finite & (np.abs(values) <= 1e-9 * sizes) & (sizes > 0)
    if np.all(flat.sum(axis=0) > np.maximum(2, 0.9 * finite.sum(axis=0))):
        raise Undetermined
    values = np.where(zero & finite, 0.0, values)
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
    cell, exact_owners = np.nonzero(zero & finite & (sizes > 0) | (values == 0) & (np.roll(values, 1, 0) != 0))
    limit = np.concatenate([1e-6 * np.minimum(np.abs(at_a), np.abs(at_b)), np.full(len(cell), np.inf)])
    roots, owners = np.concatenate([roots, grid[cell]]), np.concatenate([owners, exact_owners])
    if not len(roots):
        return roots, owners, np.zeros(0, bool)
    left, size, in_range = at(roots, owners)
    genuine = np.abs(left) <= np.maximum(limit, 1e-11 * size)  # a pole or a jump changes sign too
    return roots[genuine], owners[genuine], in_range[genuine].astype(bool)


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
