"""A dish's departure from its paraboloid, as a smooth surface through measured points."""

import math

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator, RBFInterpolator, RectBivariateSpline
from scipy.spatial import ConvexHull, KDTree

_MOST_FOR_SPLINE = 2000  # a thin-plate spline's cost goes as the cube of the points
_MOST_STEPS = 600
_NEIGHBOURS = 8


def in_dents(places: np.ndarray, rises: np.ndarray, doubted: np.ndarray) -> np.ndarray:
    """Which of the `doubted` points rise about as most of their neighbours do. A stray point stands alone."""
    agree = np.zeros(len(rises), bool)
    if doubted.any() and len(rises) > _NEIGHBOURS:
        around = KDTree(places).query(places[doubted], range(2, _NEIGHBOURS + 2))[1]
        ratios = rises[around] / rises[doubted, None]
        agree[doubted] = (ratios > 1 / 3).sum(axis=1) > _NEIGHBOURS / 2
        agree[doubted] &= agree[around].sum(axis=1) >= 2  # among many strays, a few agree by chance
    return agree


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
        within = np.ones(len(mesh), bool)
        for *normal, distance in hull.equations:
            within &= mesh @ normal + distance <= 1e-9
        nearest = rises[KDTree(places).query(mesh, min(_NEIGHBOURS, len(places)))[1]]
        if len(places) <= _MOST_FOR_SPLINE:
            heights, slack = RBFInterpolator(places, rises)(mesh), np.where(within, 0.1, 2) * np.ptp(nearest, axis=1)
        else:
            heights, slack = CloughTocher2DInterpolator(places, rises)(mesh), np.zeros(len(mesh))
            heights = np.where(np.isnan(heights), nearest[:, 0], heights)
        # Between two close points that differ, a spline overshoots, and the dish would seem rougher than its points.
        heights = heights.clip(nearest.min(axis=1) - slack, nearest.max(axis=1) + slack)
        bound = 1.5 * np.abs(rises).max()  # far from the points, a spline would run away
        heights = heights.clip(-bound, bound).reshape(len(steps), -1)
        self._spline = RectBivariateSpline(offset + steps * diameter, steps * diameter, heights)
        self.covered = float(within[np.hypot(*mesh.T) <= 0.5].mean())  # the share of the aperture among the points
        self.beyond = int((np.hypot(*places.T) > 0.52).sum())  # points off the dish

    def at(self, x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        """The rise, and its slopes along x and y."""
        return [self._spline.ev(x, y, dx, dy) for dx, dy in ((0, 0), (1, 0), (0, 1))]
