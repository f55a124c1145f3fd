"""Interpolating and integrating a table's columns over arrays. Outside the table the result is NaN."""

from collections.abc import Callable, Sequence

import numpy as np

from ..quantities.units import Numeric
from .time_limit import tick

# Rounding may carry a value this share of the table's span past an end.
END_SLACK = 1e-9
_MOST_SAMPLES = 2_000_000


def _inside(along: np.ndarray, x: Numeric) -> Numeric:
    slack = END_SLACK * (along[-1] - along[0])
    return np.where((x >= along[0] - slack) & (x <= along[-1] + slack), np.clip(x, along[0], along[-1]), np.nan)[()]


def interpolate(along: np.ndarray, values: np.ndarray, x: Numeric) -> Numeric:
    return np.interp(_inside(along, x), along, values)


def _simpson(
    along: np.ndarray, columns: Sequence[np.ndarray], body: Callable[..., Numeric], low: Numeric, high: Numeric
) -> Numeric:
    """Between two places that have no row between them."""
    start, middle, end = (body(*(np.interp(x, along, c) for c in columns)) for x in (low, (low + high) / 2, high))
    return (high - low) * (start + 4 * middle + end) / 6


def running_integral(
    along: np.ndarray, columns: Sequence[np.ndarray], body: Callable[..., Numeric], low: Numeric, high: Numeric
) -> Numeric:
    sums = np.append(0, np.cumsum(_simpson(along, columns, body, along[:-1], along[1:])))

    def up_to(x: Numeric) -> Numeric:
        row = np.clip(np.searchsorted(along, x, "right") - 1, 0, len(along) - 2)
        return sums[row] + _simpson(along, columns, body, along[row], x)

    return up_to(_inside(along, high)) - up_to(_inside(along, low))


def integral_with_parameters(
    along: np.ndarray,
    columns: Sequence[np.ndarray],
    body: Callable[..., Numeric],
    low: Numeric,
    high: Numeric,
    *parameters: Numeric,
) -> Numeric:
    """Simpson's rule on every step between rows, cut to the limits."""
    low, high = _inside(along, low), _inside(along, high)
    shape = np.broadcast_shapes(*map(np.shape, (low, high, *parameters)))
    bottom, top = np.minimum(low, high), np.maximum(low, high)
    if not np.isfinite(top).any():
        return np.full(shape, np.nan)[()]
    first = max(np.searchsorted(along, np.nanmin(bottom), "right") - 1, 0)
    rows = along[first : np.searchsorted(along, np.nanmax(top)) + 1].reshape((-1,) + (1,) * len(shape))
    total, piece = np.zeros(shape), max(1, _MOST_SAMPLES // max(1, int(np.prod(shape))))
    for start in range(0, len(rows) - 1, piece):
        tick()
        edges = np.clip(rows[start : start + piece + 1], bottom, top)
        at_edges, between = (
            body(*(np.interp(x, along, c) for c in columns), *parameters) for x in (edges, (edges[1:] + edges[:-1]) / 2)
        )
        total = total + (np.diff(edges, axis=0) * (at_edges[:-1] + 4 * between + at_edges[1:])).sum(axis=0) / 6
    return (np.sign(high - low) * total)[()]
