"""The feeds that the sheets assume, as patterns with phase."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.interpolate import CubicSpline
from sympy import Tuple

from calcgraph import evaluate, refined

from ..horns import patterns
from ..reflectors.gaussian import gaussian_field
from .pattern import FeedPattern

_ANGLES = 721


def _symmetric(field: Callable[[np.ndarray], np.ndarray], last: float) -> FeedPattern:
    theta = np.linspace(0, last, _ANGLES)
    return FeedPattern.of_planes(theta, field(theta), field(theta))


def cosine_pattern(exponent: float) -> FeedPattern:
    """The power goes as cos^n in front, and is nothing behind."""
    return _symmetric(lambda theta: np.cos(theta) ** (exponent / 2), min(math.pi / 2, 8 / math.sqrt(exponent)))


def tomati_pattern(rate: float) -> FeedPattern:
    field = gaussian_field(patterns.s, patterns.theta)
    return _symmetric(lambda theta: evaluate(field, {"s": rate, "theta": theta}), min(math.pi, 6 / math.sqrt(rate)))


def _transform(plane: patterns.Plane, size: float, phase_error: float) -> CubicSpline:
    """A plane's complex far field by the sine of the angle, for a mouth of `size` wavelengths."""
    sines, parts = np.linspace(0, 1, _ANGLES), (plane.in_phase, plane.quadrature)
    with refined(2 + math.ceil(size / 2 + phase_error)):
        real, lag = evaluate(
            Tuple(*(part(patterns.v, patterns.s) for part in parts)), {"v": size * sines, "s": phase_error}
        )
    return CubicSpline(sines, real - 1j * lag)


def _obliquity(base: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """Angles and the factor. Without it the pattern would repeat behind the horn, so that half is left out."""
    theta = np.linspace(0, math.pi / 2 if base["obliquity"] else math.pi, _ANGLES)
    factor = evaluate(patterns.obliquity_factor(patterns.theta, patterns.option), {**base, "theta": theta})
    return theta, np.broadcast_to(factor, theta.shape)


def rectangular_pattern(base: Mapping[str, float]) -> FeedPattern:
    """In every plane, from a solved horn sheet's values. The origin is the middle of the mouth."""
    height, width = (base[name] / base["wavelength"] for name in ("aperture_height", "aperture_width"))
    e_plane = _transform(patterns.E_PLANE, height, base["e_phase_error"])
    h_plane = _transform(patterns.H_PLANE, width, base["h_phase_error"])
    highest = 2 * math.ceil(math.pi * math.hypot(height, width) / 2) + 7
    phi = np.linspace(0, 2 * math.pi, 4 * highest, endpoint=False)[:, None]
    theta, factor = _obliquity(base)
    field = factor * e_plane(np.abs(np.sin(theta) * np.cos(phi))) * h_plane(np.abs(np.sin(theta) * np.sin(phi)))
    orders = np.arange(-highest, highest + 1, 2)
    terms = np.fft.fft([field * np.cos(phi), -field * np.sin(phi)], axis=1)[:, orders] / len(phi)
    return FeedPattern(theta, orders, terms)


def round_aperture_pattern(base: Mapping[str, float]) -> FeedPattern:
    size, (theta, factor) = base["aperture_diameter"] / base["wavelength"], _obliquity(base)
    planes = (patterns.ROUND_E_PLANE, patterns.ROUND_H_PLANE)
    e_plane, h_plane = (factor * _transform(plane, size, base["phase_error"])(np.sin(theta)) for plane in planes)
    return FeedPattern.of_planes(theta, e_plane, h_plane)
