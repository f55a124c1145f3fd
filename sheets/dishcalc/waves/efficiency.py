"""A feed pattern's efficiency on a paraboloid, item by item, and the phase centre that makes the most of it."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from calcgraph import InputError

from .pattern import FeedPattern

# The search for the phase centre goes this many turns of phase between the axis and the rim, either way.
_TURNS = 12


@dataclass(frozen=True)
class Efficiency:
    """`total` is the product of the five items before it."""

    spillover: float  # the share of the power that meets the dish
    polarization: float  # the share of that in the co-polar field's mean round the axis
    taper: float
    phase: float
    blockage: float
    total: float
    phase_centre: float  # in wavelengths behind the pattern's origin: inside the mouth, if that is the origin
    e_edge_level: float  # the feed's own level toward the rim, in dB from that on the axis; no space loss
    h_edge_level: float
    feed_gain: float  # directivity on the axis, in dBi


def on_dish(
    pattern: FeedPattern, half_angle: float, blocked_angle: float = 0.0, phase_centre: float | None = None
) -> Efficiency:
    """The efficiency on a dish whose rim is `half_angle` radians from the feed's axis.

    A central obstacle shades the dish out to `blocked_angle`. The focus lies `phase_centre` wavelengths behind the
    pattern's origin; unless that is given, it lies where the total is greatest.
    """
    if not 0 <= blocked_angle < half_angle < np.pi:
        raise InputError("The dish's half angle must lie between 0 and 180 deg, and the blockage inside its rim.")
    if half_angle > pattern.theta[-1] + 1e-9:
        raise InputError(
            f"The pattern ends at {np.degrees(pattern.theta[-1]):.4g} deg, short of the rim at "
            f"{np.degrees(half_angle):.4g} deg. Give a pattern that reaches past the rim."
        )
    pattern = pattern.normalized()
    planes = CubicSpline(pattern.theta, np.array(pattern.planes()[:2]), axis=1)
    count = 2 * max(400, int(np.searchsorted(pattern.theta, half_angle))) + 1
    theta, lit = np.linspace(0, half_angle, count), np.linspace(blocked_angle, half_angle, count)

    def focused(angles: np.ndarray, depth: float) -> float:
        field = planes(angles).mean(axis=0) * np.exp(2j * np.pi * depth * np.cos(angles))
        return abs(simpson(field * np.tan(angles / 2), x=angles) / np.tan(half_angle / 2)) ** 2

    co_polar = np.abs(planes(theta).mean(axis=0))
    within = simpson(CubicSpline(pattern.theta, pattern.mean_power())(theta) * np.sin(theta), x=theta) / 2
    useful = simpson(co_polar**2 * np.sin(theta), x=theta) / 2
    in_phase = (simpson(co_polar * np.tan(theta / 2), x=theta) / np.tan(half_angle / 2)) ** 2
    if phase_centre is None:
        phase_centre = _best_depth(lit, planes(lit).mean(axis=0)) if pattern.has_phase else 0.0
    unblocked, total = focused(theta, phase_centre), focused(lit, phase_centre)
    e_level, h_level = 20 * np.log10(np.maximum(np.abs(planes(half_angle) / planes(0)), 1e-10))
    items = (min(within, 1), min(useful / within, 1), in_phase / useful, unblocked / in_phase, total / unblocked, total)
    gain = 10 * np.log10(pattern.mean_power()[0])
    return Efficiency(*map(float, (*items, phase_centre, e_level, h_level, gain)))


def _best_depth(theta: np.ndarray, field: np.ndarray) -> float:
    """A scan and then a polish, since a pattern with a null inside the rim has several maxima."""
    weighted, path = field * np.tan(theta / 2), 2 * np.pi * np.cos(theta)
    step = 2 * np.pi / (path[0] - path[-1]) / 16
    depths = step * np.arange(-16 * _TURNS, 16 * _TURNS + 1)

    def loss(depth: float) -> float:
        return -abs(simpson(weighted * np.exp(1j * depth * path), dx=1.0))

    best = depths[np.abs(np.exp(1j * np.outer(depths, path)) @ weighted).argmax()]
    return float(minimize_scalar(loss, bounds=(best - step, best + step), options={"xatol": 1e-6 * step}).x)
