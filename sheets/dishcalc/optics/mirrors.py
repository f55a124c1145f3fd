"""Reflectors as rings of quadrature nodes. The dish's vertex is the origin, z its axis, and an offset is along x."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import roots_legendre

from .bends import Bends
from .radiation import Currents, dot


class Grid(NamedTuple):
    rings: int
    around: int

    @property
    def size(self) -> int:
        return self.rings * self.around

    def times(self, factor: float) -> "Grid":
        return Grid(math.ceil(self.rings * factor), 4 * math.ceil(self.around * factor / 4))

    def on_disc(self, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """x, y and area, by ring and azimuth: Gauss's rule outward, and even steps round."""
        nodes, weights = roots_legendre(self.rings)
        radii, turns = radius * (nodes[:, None] + 1) / 2, np.linspace(0, 2 * math.pi, self.around, endpoint=False)
        areas = radii * weights[:, None] * radius * math.pi / self.around
        return radii * np.cos(turns), radii * np.sin(turns), np.broadcast_to(areas, self)


class Patch(NamedTuple):
    points: np.ndarray
    normals: np.ndarray  # toward the lit side, each as long as its node's area

    def currents(self, magnetic: np.ndarray) -> Currents:
        return Currents(self.points, 2 * np.cross(self.normals, magnetic))

    def power(self, electric: np.ndarray, magnetic: np.ndarray) -> float:
        """The share of the feed's power that these fields carry into it."""
        return -float(dot(np.cross(electric, magnetic.conj()).real, self.normals).sum()) / (4 * math.pi)


@dataclass(frozen=True)
class Paraboloid:
    focal_length: float
    diameter: float
    offset: float = 0.0  # from the axis to the aperture's centre

    @property
    def centre(self) -> np.ndarray:
        return np.array([self.offset, 0, self.offset**2 / (4 * self.focal_length)])

    def angle_to(self, x: float) -> float:
        """At the focus, from the vertex to the point above x."""
        return 2 * math.atan(x / (2 * self.focal_length))

    def patch(self, grid: Grid) -> Patch:
        x, y, areas = grid.on_disc(self.diameter / 2)
        return self._above(x + self.offset, y, areas)

    def shadow(self, grid: Grid, diameter: float) -> Patch:
        """The part within a circle about the axis."""
        x, y, areas = grid.on_disc(diameter / 2)
        return self._above(x, y, areas * (np.hypot(x - self.offset, y) <= self.diameter / 2))

    def _above(self, x: np.ndarray, y: np.ndarray, areas: np.ndarray) -> Patch:
        curvature = 1 / (2 * self.focal_length)
        normals = np.stack([-x * curvature * areas, -y * curvature * areas, areas], -1)
        return Patch(np.stack([x, y, (x * x + y * y) * curvature / 2], -1), normals)


def bent(patch: Patch, bends: Bends) -> Patch:
    points, normals = patch.points.copy(), patch.normals.copy()
    rise, *slopes = bends.at(points[..., 0], points[..., 1])
    points[..., 2] += rise
    normals[..., :2] -= np.stack(slopes, -1) * normals[..., 2:]
    return Patch(points, normals)


@dataclass(frozen=True)
class Hyperboloid:
    """A Cassegrain's subreflector, with one focus at the dish's and the other `foci` below it."""

    eccentricity: float
    foci: float
    diameter: float

    @property
    def magnification(self) -> float:
        return (self.eccentricity + 1) / (self.eccentricity - 1)

    def above_feed(self, radius: np.ndarray | float) -> np.ndarray:
        a = self.foci / (2 * self.eccentricity)
        return self.foci / 2 + np.sqrt(a**2 + radius**2 / (self.eccentricity**2 - 1))

    @property
    def depth(self) -> float:
        return float(self.above_feed(self.diameter / 2) - self.above_feed(0))

    def patch(self, grid: Grid, focal_length: float) -> Patch:
        x, y, areas = grid.on_disc(self.diameter / 2)
        height = self.above_feed(np.hypot(x, y))
        lean = areas / ((self.eccentricity**2 - 1) * (height - self.foci / 2))
        return Patch(
            np.stack([x, y, height + focal_length - self.foci], -1), np.stack([x * lean, y * lean, -areas], -1)
        )
