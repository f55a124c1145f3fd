"""The polarization integral and the sum of beams."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.integrate import dblquad
from scipy.special import gamma, j1, jv
from timing import Row, best_of, faster, process_memory

from calcgraph.numeric.codegen import evaluate
from dishcalc import polarization
from dishcalc.crosspolar import aperture
from dishcalc.crosspolar.sheet import ARGUMENTS
from dishcalc.satellite.antenna import sheet as antenna
from dishcalc.shaping.beams.pattern import Pattern
from dishcalc.shaping.beams.view import unit_vectors


def polarization_integral() -> Iterator[Row]:
    inputs = {"antenna": "offset", "source": "electric-dipole", "half_angle": "60 deg", "cone_axis_angle": "60 deg"}
    base = polarization.solve(**inputs).base
    half = offset = math.radians(60)
    top, bottom = math.tan((offset + half) / 2), math.tan((offset - half) / 2)

    def field(xi: float, r: float) -> tuple[float, float]:
        """Dijk's Eq. 16 over the path to the dish, times the area's r."""
        x, y = (top + bottom) / 2 + (top - bottom) / 2 * r * math.cos(xi), (top - bottom) / 2 * r * math.sin(xi)
        weight, cosine, sine = r / (1 + x * x + y * y) ** 2, 0.5, 0.75**0.5
        return weight * (cosine * (1 - x * x + y * y) + 2 * sine * x), weight * 2 * y * (sine - cosine * x)

    def theirs() -> float:
        integrands = (lambda xi, r: field(xi, r)[0], lambda xi, r: math.hypot(*field(xi, r)))
        main, whole = (dblquad(each, 0, 1, 0, math.pi, epsabs=0, epsrel=1e-6)[0] for each in integrands)
        return (main / whole) ** 2

    def ours() -> float:
        return evaluate(expression, base)

    expression = aperture.efficiency(*ARGUMENTS)
    assert abs(ours() - theirs()) < 1e-6
    times = best_of(ours, calls=50), best_of(theirs, calls=10)
    yield faster("An efficiency to 1e-6, times faster than `dblquad` on the formula in plain `math`", *times)


def feeds_and_grid(count: int) -> tuple[Pattern, np.ndarray]:
    side = math.ceil(math.sqrt(count))
    positions = (np.array(list(np.ndindex(side, side)))[:count] - side / 2) * 0.041
    steps = np.linspace(-0.15, 0.15, 500)
    design = antenna.solve(**antenna.example)
    return Pattern(design, positions, np.full(count, 1 / count)), unit_vectors(
        np.stack(np.meshgrid(steps, steps), axis=-1)
    )


def field_sum() -> Iterator[Row]:
    from dishcalc.shaping.beams.pattern import _table

    pattern, grid = feeds_and_grid(100)
    base = pattern.design.base
    rho, m = base["pedestal_rho"], base["taper_exponent"]

    def radial(x: np.ndarray) -> np.ndarray:
        beam = 2 * (1 - rho) * j1(x) / x + rho * 2 ** (m + 1) * gamma(m + 1) * jv(m + 1, x) / x ** (m + 1)
        return beam / (1 - rho + rho / (m + 1))

    def summed(beam: Callable[[np.ndarray], np.ndarray], directions: np.ndarray) -> np.ndarray:
        total = np.zeros(directions.shape[:2])
        for direction, diameter, share in zip(pattern.directions, pattern.diameters, pattern.shares, strict=True):
            x = np.pi * diameter / base["wavelength"] * np.sqrt(1 - (directions @ direction) ** 2)
            total += math.sqrt(share) * diameter / base["diameter"] * beam(x)
        return total

    def theirs() -> np.ndarray:
        knots = np.arange(1e-6, 150, 0.008)
        return summed(partial(np.interp, xp=knots, fp=radial(knots)), grid)

    ours = best_of(lambda: (_table.cache_clear(), pattern.field(grid)), 3)
    yield faster("100 feeds on 500 x 500 points, times faster than `np.interp` in a table", ours, best_of(theirs, 2))
    grid = grid[::5, ::5]
    total = summed(radial, grid)
    strong = np.abs(total) > 0.01 * total.max()
    yield Row(
        "Largest error of that sum down to -40 dB, in dB",
        np.abs(20 * np.log10(pattern.field(grid)[strong] / total[strong])).max(),
        "at most",
        0.01,
    )


def field_memory() -> Iterator[Row]:
    script = "import kernels; pattern, grid = kernels.feeds_and_grid(1000); pattern.gain(grid)"
    yield from process_memory("Peak memory of a process summing 1,000 feeds on those points, in MB", script, 500)
