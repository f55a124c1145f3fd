"""Fitting a paraboloid to a scanner's cloud of points."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from timing import Row, at_most, in_turn

from dishcalc.fits.surface import fit_surface


def _scan(folder: str, count: int) -> Path:
    """A tilted offset dish with 0.3 mm of noise, and one stray point in a thousand."""
    random = np.random.default_rng(0)
    radius, angle = 500 * np.sqrt(random.random(count)), random.uniform(0, 2 * np.pi, count)
    x, y = 520 + radius * np.cos(angle), radius * np.sin(angle)
    z = (x**2 + y**2) / 2400 + random.normal(0, 0.3, count) + 40 * (random.random(count) < 0.001)
    points = Rotation.from_euler("xyz", [20, -40, 75], degrees=True).apply(np.column_stack([x, y, z]))
    np.savetxt(path := Path(folder, f"{count}.csv"), points, "%.3f", ",", header="x (mm),y (mm),z (mm)", comments="")
    return path


def _peak_bytes(path: Path) -> int:
    tracemalloc.start()
    try:
        fit_surface(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def surface_cloud() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = _scan(folder, 100_000), _scan(folder, 1_000_000)
        works = {"small": partial(fit_surface, small), "large": partial(fit_surface, large)}
        times = in_turn(works | {"bare": partial(np.loadtxt, large, delimiter=",", skiprows=1)}, 2)
        peaks = _peak_bytes(large), _peak_bytes(small)
    yield at_most("Fitting a surface to 1,000,000 points over 100,000", times["large"], times["small"], 12)
    yield at_most("The same million over NumPy only reading the file", times["large"], times["bare"])
    detail = " against ".join(f"{each / 1e6:.0f} MB" for each in peaks)
    yield Row("Peak memory of that fit at 1,000,000 points over 100,000", peaks[0] / peaks[1], "at most", 12, detail)
