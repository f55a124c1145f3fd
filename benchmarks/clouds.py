"""Fitting a paraboloid to a scanner's cloud."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation
from timing import Row, at_most, faster, in_turn, peak_bytes

from dishcalc.fits.surface import fit_surface

_POSE = (0.3, -0.2, 0.0)


def _write_cloud(path: Path, count: int) -> None:
    random = np.random.default_rng(0)
    radius, turn = 400 * np.sqrt(random.random(count)), 2 * np.pi * random.random(count)
    x, y = 450 + radius * np.cos(turn), radius * np.sin(turn)
    points = Rotation.from_rotvec(_POSE).apply(np.column_stack([x, y, (x**2 + y**2) / 2000]))
    points += random.normal(0, 0.2, points.shape)
    points[::100, 2] += 30
    np.savetxt(path, points, "%.3f", ",", header="x (mm),y (mm),z (mm)", comments="")


def _by_hand(path: Path) -> None:
    """NumPy's reader and SciPy's robust least squares, from a good guess."""
    points = np.loadtxt(path, delimiter=",", skiprows=1)

    def residuals(shape: np.ndarray) -> np.ndarray:
        x, y, z = ((points - shape[:3]) @ Rotation.from_rotvec([*shape[3:5], 0]).as_matrix()).T
        return z - (x**2 + y**2) / (4 * shape[5])

    least_squares(residuals, [5, 5, 5, 0.28, -0.18, 480], loss="soft_l1", x_scale="jac")


def surface_cloud() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small.csv"), Path(scratch, "large.csv")
        _write_cloud(small, 100_000)
        _write_cloud(large, 1_000_000)
        times = in_turn({"small": partial(fit_surface, small), "large": partial(fit_surface, large)}, 2)
        times |= in_turn({"by hand": partial(_by_hand, large)}, 1)
        yield at_most(
            "Reading and fitting a surface of 1,000,000 points over 100,000", times["large"], times["small"], 12
        )
        less, more = (peak_bytes(partial(fit_surface, path)) for path in (small, large))
        yield Row("Peak memory of the same", more / less, "at most", 12)
        yield faster("A million points, against `loadtxt` and `least_squares`", times["large"], times["by hand"], 1)
