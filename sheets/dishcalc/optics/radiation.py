"""The far field of currents, by non-uniform FFTs.

Fields have the time factor exp(+jwt). H is multiplied by the impedance of free space, and a far field is scaled so that
its squared magnitude is gain. Vectors lie along the last axis.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import finufft
import numpy as np
from numpy.polynomial import chebyshev

_ERROR = 1e-6  # of the transforms, relative to the currents' sum
_WINDOW_ERROR = 1e-5
_DIRECT_TERMS = 100_000  # below this, a plain sum is done before a transform is planned
# Threads cost more than they save at these sizes, and so does the usual twofold oversampling.
_TUNING: dict[str, Any] = {"eps": _ERROR, "isign": 1, "nthreads": 1, "upsampfac": 1.25}


class Currents(NamedTuple):
    points: np.ndarray  # metres
    moments: np.ndarray  # the current density times the area that each point stands for

    @classmethod
    def joined(cls, *parts: "Currents | None") -> "Currents":
        present = [part for part in parts if part is not None]
        return cls(*(np.concatenate([each.reshape(-1, 3) for each in same]) for same in zip(*present, strict=True)))


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", a, b)


def radiated(summed: np.ndarray, directions: np.ndarray, k: float) -> np.ndarray:
    """E, from the currents' phased sum toward each direction."""
    field = directions * dot(summed, directions)[..., None]
    field -= summed
    field *= 1j * k / (4 * math.pi)
    return field


def far_field(currents: Currents, k: float, directions: np.ndarray) -> np.ndarray:
    """E toward any unit vectors. Those in one plane, as a cut's are, cost far less than a scattered set."""
    points, moments = (each.reshape(-1, 3) for each in currents)
    flat = directions.reshape(-1, 3)
    if len(points) * len(flat) < _DIRECT_TERMS or len(flat) < 4:
        summed = np.exp(1j * k * flat @ points.T) @ moments
    else:
        spreads, axes = np.linalg.eigh(flat.T @ flat)
        in_a_plane = spreads[0] < 1e-14 * spreads[2] and np.abs(flat @ axes[:, 0]).max() < 1e-12
        transform: Callable[..., np.ndarray] = finufft.nufft2d3 if in_a_plane else finufft.nufft3d3
        axes = axes[:, 1:] if in_a_plane else np.eye(3)
        summed = transform(*(axes.T @ points.T), np.ascontiguousarray(moments.T), *(k * axes.T @ flat.T), **_TUNING).T
    return radiated(summed, flat, k).reshape(directions.shape)


def window(half_width: float, count: int) -> np.ndarray:
    """Unit vectors on a square grid of direction cosines, by u and then by v. `count` is odd."""
    steps = np.linspace(-half_width, half_width, count)
    directions = np.moveaxis(np.empty((3, count, count)), 0, -1)  # each component in one piece, for speed
    directions[..., 0], directions[..., 1] = steps[:, None], steps
    directions[..., 2] = np.sqrt(1 - steps[:, None] ** 2 - steps**2)
    return directions


def far_window(currents: Currents, k: float, half_width: float, count: int) -> np.ndarray:
    """E toward `window(half_width, count)`.

    Were the currents flat, this would be one 2-D transform. Their depth enters only through the third direction
    cosine, which varies little: so a few transforms at fixed values of it are interpolated.
    """
    points, moments = (each.reshape(-1, 3) for each in currents)
    directions = window(half_width, count)
    cosines, heights = directions[..., 2], points[:, 2]
    middle, swing = (1 + cosines[0, 0]) / 2, (1 - cosines[0, 0]) / 2
    level = (heights.max() + heights.min()) / 2
    nodes = chebyshev.chebpts1(_nodes_for(k * swing * (heights.max() - level)))
    # The cosines repeat in each quarter of the window, and so do the weights.
    half = count // 2
    quarter, mirrored = cosines[half:, half:], np.abs(np.arange(count) - half)
    basis = chebyshev.chebvander((quarter - middle) / swing, len(nodes) - 1)
    weights = basis @ np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1))
    weights = np.ascontiguousarray(np.moveaxis(weights, -1, 0))
    tuning: dict[str, Any] = {**_TUNING, "eps": _WINDOW_ERROR}
    plan = finufft.Plan(1, (count, count), n_trans=3, **tuning)
    turns = k * half_width / half * np.ascontiguousarray(points[:, :2].T)
    plan.setpts(*((turns + math.pi) % (2 * math.pi) - math.pi))
    lags = k * (heights - level)
    moments = np.ascontiguousarray(moments.T)
    summed, term = np.zeros((2, 3, count, count), complex)
    for node, weight in zip(nodes, weights, strict=True):
        plan.execute(moments * np.exp(1j * (middle + swing * node) * lags), term)
        term *= weight.take(mirrored, 0).take(mirrored, 1)
        summed += term
    summed *= np.exp(1j * k * level * quarter).take(mirrored, 0).take(mirrored, 1)
    return radiated(np.moveaxis(summed, 0, -1), directions, k)


def _nodes_for(phase: float) -> int:
    """Chebyshev nodes that interpolate exp(j phase t) over -1..1: the error is under 2 (phase / 2)^n / n!."""
    count, log_half = 1, math.log(max(phase, 1e-30) / 2)
    while count * log_half - math.lgamma(count + 1) > math.log(_WINDOW_ERROR):
        count += 1
    return count


def toward(theta: np.ndarray, phi: np.ndarray | float) -> np.ndarray:
    return np.stack(np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)), -1)


def ludwig(field: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The x and y components by Ludwig's third definition. It has no value straight behind."""
    lean = dot(field, directions) + field[..., 2]
    return field[..., :2] - directions[..., :2] * (lean / np.maximum(1 + directions[..., 2], 1e-12))[..., None]


def co_and_cross(components: np.ndarray, polarization: np.ndarray) -> np.ndarray:
    """Ludwig's components resolved along a unit Jones vector and the one orthogonal to it."""
    x, y = polarization
    return components @ np.array([[np.conj(x), -y], [np.conj(y), x]])
