"""The grid of currents: a first guess from how fast the phase turns, refined until the pattern stands still."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from calcgraph import InputError

from .antenna import Antenna, Lit
from .mirrors import Grid
from .multipoles import degree_for
from .radiation import toward

Progress = Callable[[Sequence[Any], str], Iterable[Any]]
MOST_CURRENTS = 1_000_000
MOST_SUBREFLECTOR = 800  # wavelengths across
SETTLED = -70.0  # dB below the peak
_MOST_WAVE_TERMS = 2e8
FINER, _ROUNDS = 1.4, 7


def quietly(items: Sequence[Any], description: str) -> Iterable[Any]:
    return items


def first_grids(antenna: Antenna, reach: float) -> tuple[Grid, Grid | None]:
    """For the dish and the subreflector, and directions up to `reach` from the axis. Refuses what is too large."""
    dish, mirror, k = antenna.dish, antenna.subreflector, antenna.k
    middle, spread = antenna.rays
    radius, fall = dish.diameter / 2, 1 - math.cos(reach)
    stray = math.hypot(*middle[:2]) + spread
    # The turn of phase in radians, from the centre to the rim.
    around = k * radius * (math.sin(min(reach, math.pi / 2)) + stray + fall * dish.offset / (2 * dish.focal_length))
    outward = around + k * fall * radius**2 / (2 * dish.focal_length)
    if antenna.bends:
        around, outward = around + 3 * antenna.bends.detail, outward + 3 * antenna.bends.detail
    sub_grid = None
    if mirror:
        size = k * math.hypot(mirror.diameter / 2, mirror.depth)
        if mirror.diameter > MOST_SUBREFLECTOR * antenna.wavelength:
            raise InputError(
                f"The subreflector is {mirror.diameter / antenna.wavelength:,.0f} wavelengths across, and the limit is "
                f"{MOST_SUBREFLECTOR}. Lower the frequency: at this size the pattern scales with the wavelength."
            )
        if dish.focal_length - mirror.foci + mirror.above_feed(mirror.diameter / 2) < 1.5 * size / k:
            raise InputError("The subreflector is too close to the dish to simulate: lower subreflector_diameter.")
        orders = k * math.hypot(*antenna.move[:2]) * mirror.diameter / 2 / float(mirror.above_feed(0)) + 8
        if degree_for(size) ** 2 * orders > _MOST_WAVE_TERMS:
            raise InputError("The feed is too far off the axis for so large a subreflector: lower feed_x and feed_y.")
        across = max(2 * orders, orders + size * math.sin(min(reach, math.pi / 2)))
        sub_grid = Grid(math.ceil((size + 2 * k * mirror.depth) / 4 + 12), math.ceil(across + 16)).times(1)
        outward += size * dish.angle_to(radius)  # the ripple from the subreflector's edge
    grid = Grid(math.ceil(outward / 4 + 10), math.ceil(around + 3 * around ** (1 / 3) + 12)).times(1)
    if (needed := grid.times(FINER).size) > MOST_CURRENTS:
        raise InputError(
            f"A dish of {dish.diameter / antenna.wavelength:,.0f} wavelengths, out to {math.degrees(reach):.3g} deg "
            f"from its axis, needs {needed:,} currents, and the limit is {MOST_CURRENTS:,}. "
            "Lower span, the feed's move or the frequency."
        )
    return grid, sub_grid


def converged(antenna: Antenna, reach: float, progress: Progress = quietly) -> tuple[Lit, float]:
    """The currents, and the most that the last refinement moved the field within `reach`, in dB below the peak."""
    grid, sub_grid = first_grids(antenna, reach)
    middle = antenna.rays[0]
    count = 2 * math.ceil(min(reach * antenna.dish.diameter / antenna.wavelength, 1000)) + 41
    # Through the beam, whose own angle is added since a wide cut may step over it.
    theta = np.append(np.linspace(-reach, reach, count), math.acos(min(middle[2], 1)))
    turn = math.atan2(middle[1], middle[0]) if math.hypot(*middle[:2]) > 1e-12 else 0
    cuts = [toward(theta, turn + more) for more in (0, 1.0, math.pi / 2)]
    before, change = None, 0.0
    for step in progress(range(_ROUNDS), "Refining the grid"):
        if grid.times(FINER**step).size > MOST_CURRENTS:
            break
        lit = antenna.lit(grid.times(FINER**step), sub_grid and sub_grid.times(min(FINER**step, 3)))
        fields = np.array([lit.components(cut) for cut in cuts])
        if not np.abs(fields).max() > 0:
            raise InputError("The feed sends nothing toward the reflector. Check its pattern and its aim.")
        if before is not None:
            change = 20 * math.log10(max(np.abs(fields - before).max() / np.abs(fields).max(), 1e-6))
            if change < SETTLED:
                break
        before = fields
    return lit, change
