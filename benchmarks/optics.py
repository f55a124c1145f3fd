"""Physical optics against a direct NumPy sum over the same currents."""

import math
from collections.abc import Iterator

import numpy as np
from timing import Row, best_of, command, faster, process_memory

from dishcalc.optics.antenna import Antenna
from dishcalc.optics.convergence import converged
from dishcalc.optics.mirrors import Paraboloid
from dishcalc.optics.radiation import Currents, far_window, window
from dishcalc.optics.sources import GaussianFeed

OFFSET = Antenna(0.299792458 / 12, Paraboloid(0.6, 1, 0.52), GaussianFeed.of_taper(12, math.radians(39.4097)))
LARGE = Antenna(0.01, Paraboloid(1.6, 4), GaussianFeed.of_taper(9, math.radians(64)))
# The antenna, the half width in degrees, directions a side, the target, and one in how many rows the direct sum takes.
CASES = {"The 1 m offset dish": (OFFSET, 7.157, 201, 50, 1), "A dish of 400 wavelengths": (LARGE, 5.0, 301, 500, 60)}
CASSEGRAIN = (
    "cassegrain diameter=6m f_over_d=0.42 eccentricity=1.061861232 interfocal_distance=4992.92667mm wavelength=1.3mm "
    "gaussian_waist=13.671mm span=0.2deg points=301"
)


def direct_sum(currents: Currents, k: float, directions: np.ndarray) -> np.ndarray:
    """A row of directions at a time, as one matrix product."""
    summed = np.array([np.exp(1j * (k * row @ currents.points.T)) @ currents.moments for row in directions])
    along = (summed * directions).sum(axis=-1, keepdims=True)
    return -1j * k / (4 * math.pi) * (summed - along * directions)


def _currents(case: str) -> tuple[Currents, float, float, int]:
    """On the grid that `simulate` would pick."""
    antenna, angle, count, *_ = CASES[case]
    half_width = math.sin(math.radians(angle))
    return converged(antenna, math.asin(half_width * math.sqrt(2)))[0].currents, antenna.k, half_width, count


def _compared(case: str) -> Iterator[Row]:
    *_, target, every = CASES[case]
    currents, k, half_width, count = _currents(case)
    directions, sums = window(half_width, count)[::every], []
    ours = best_of(lambda: far_window(currents, k, half_width, count), 7)
    theirs = best_of(lambda: sums.append(direct_sum(currents, k, directions)), 2) * count / len(directions)
    timed = "" if every == 1 else f" (timed on {len(directions)} rows)"
    what = f"{case}, {len(currents.points):,} currents to {count} x {count} directions"
    yield faster(f"{what}, times faster than a direct sum{timed}", ours, theirs, target)
    field = far_window(currents, k, half_width, count)
    error = np.abs(field[::every] - sums[0]).max() / np.abs(field).max()
    yield Row("Its largest error, in dB from the peak", 20 * math.log10(error), "at most", -80)


def optics_sum() -> Iterator[Row]:
    for case in CASES:
        yield from _compared(case)


def optics_memory() -> Iterator[Row]:
    script = "import optics; optics.far_window(*optics._currents('A dish of 400 wavelengths'))"
    yield from process_memory("Peak memory of a process on that large dish, in MB", script, 1000)


def optics_cassegrain() -> Iterator[Row]:
    seconds = best_of(command("-m", "dishcalc", "simulate", *CASSEGRAIN.split()), 1)
    yield Row("`simulate` of a 6 m Cassegrain at 1.3 mm, from a cold start, in seconds", seconds, "at most", 60)
