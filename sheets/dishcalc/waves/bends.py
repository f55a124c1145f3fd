"""A dish's departure from its paraboloid, as a smooth surface through measured points."""

import math

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator, RBFInterpolator, RectBivariateSpline
from scipy.spatial import ConvexHull, KDTree

_MOST_FOR_SPLINE = 2000  # a thin-plate spline's cost goes as the cube of the points
_MOST_STEPS = 600


class Bends:
    """`places` are x and y, and `rises` the departures along the axis. Everything is in metres."""

    def __init__(self, places: np.ndarray, rises: np.ndarray, offset: float, diameter: float) -> None:
        _, which = np.unique(np.round(places / diameter * 1e4), axis=0, return_inverse=True)
        repeats = np.bincount(which := which.ravel())
        x, y, rises = (np.bincount(which, each) / repeats for each in (*places.T, rises))
        places = np.column_stack([x - offset, y]) / diameter
        hull = ConvexHull(places)
        self.detail = math.sqrt(min(len(places) / hull.volume, _MOST_STEPS**2 / 9))  # points across the dish
        steps = np.linspace(-0.5, 0.5, min(_MOST_STEPS, 32 + math.ceil(4 * self.detail)))
        mesh = np.stack(np.meshgrid(steps, steps, indexing="ij"), -1).reshape(-1, 2)
        if len(places) <= _MOST_FOR_SPLINE:
            heights = RBFInterpolator(places, rises)(mesh)
        else:
            heights = CloughTocher2DInterpolator(places, rises)(mesh)
            outside = np.isnan(heights)
            heights[outside] = rises[KDTree(places).query(mesh[outside])[1]]
        bound = 1.5 * np.abs(rises).max()  # far from the points, a spline would run away
        heights = heights.clip(-bound, bound).reshape(len(steps), -1)
        self._spline = RectBivariateSpline(offset + steps * diameter, steps * diameter, heights)
        on_dish = mesh[np.hypot(*mesh.T) <= 0.5]
        within = np.ones(len(on_dish), bool)
        for *normal, distance in hull.equations:
            within &= on_dish @ normal + distance <= 1e-9
        self.covered = float(within.mean())  # the share of the aperture that lies among the points
        self.beyond = int((np.hypot(*places.T) > 0.52).sum())  # points off the dish

    def at(self, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        """The rise, and its slopes along x and y."""
        return [self._spline.ev(x, y, dx, dy) for dx, dy in ((0, 0), (1, 0), (0, 1))]
