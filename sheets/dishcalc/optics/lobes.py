"""A beam's peak, widths, side lobes and cross-polar peak, from a map of its surroundings."""

import math
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import maximum_filter
from scipy.optimize import brentq

from .antenna import Lit

WIDEST = 0.68  # as a direction cosine; the corners of the square must stay real
_STEPS = 4  # to a wavelength over the diameter; a quintic spline then errs by -90 dB
_CANDIDATES = 80  # a ring of side lobes has many summits, and the mesh misjudges their order


def axes_about(direction: np.ndarray) -> np.ndarray:
    """x, y and z as rows, after the shortest turn that takes z to `direction`."""
    leaning = np.eye(3)[:2] - np.outer(direction[:2], direction + [0, 0, 1]) / (1 + direction[2])
    return np.vstack([leaning, direction])


class BeamMap:
    """The co- and cross-polar field over a square of direction cosines about the middle of the antenna's rays."""

    def __init__(self, lit: Lit, half_width: float) -> None:
        antenna = lit.antenna
        self.axes, self.half_width = axes_about(antenna.rays[0]), half_width
        count = 2 * max(16, math.ceil(half_width * _STEPS * antenna.dish.diameter / antenna.wavelength)) + 1
        self.steps = np.linspace(-half_width, half_width, count)
        fields = np.moveaxis(lit.in_window(self.axes, half_width, count), -1, 0)
        self.powers = np.abs(fields) ** 2
        self._splines = [
            [RectBivariateSpline(self.steps, self.steps, part, kx=5, ky=5) for part in (field.real, field.imag)]
            for field in fields
        ]

    def power(self, u: np.ndarray, v: np.ndarray, cross: bool = False) -> np.ndarray:
        """The gain as a ratio, on the grid of these rising u and v."""
        return np.sum([part(u, v) ** 2 for part in self._splines[cross]], axis=0)

    def direction(self, u: np.ndarray | float, v: np.ndarray | float) -> np.ndarray:
        return np.stack(np.broadcast_arrays(u, v, np.sqrt(1 - np.square(u) - np.square(v))), -1) @ self.axes

    def _summits(self, cross: bool) -> list[tuple[float, np.ndarray]]:
        """The gain and place of the highest local maxima, in falling order."""
        powers = self.powers[int(cross)]
        tops = powers >= maximum_filter(powers, 3)
        if not cross:  # a slope that the edge cuts off is no lobe
            tops[[0, -1]] = tops[:, [0, -1]] = False
        places = np.argwhere(tops)[np.argsort(-powers[tops])[:_CANDIDATES]]
        return sorted((self._climbed(self.steps[place], cross) for place in places), key=lambda top: -top[0])

    def _climbed(self, place: np.ndarray, cross: bool) -> tuple[float, np.ndarray]:
        offsets = np.linspace(-1, 1, 9) * (self.steps[1] - self.steps[0])
        for _ in range(8):
            u, v = (place[:, None] + offsets).clip(-self.half_width, self.half_width)
            powers = self.power(u, v, cross)
            row, column = np.unravel_index(powers.argmax(), powers.shape)
            place, offsets = np.array([u[row], v[column]]), offsets / 3
        return float(powers.max()), place

    @cached_property
    def _lobes(self) -> list[tuple[float, np.ndarray]]:
        """The main lobe, and the highest side lobe if there is one."""
        highest = np.unravel_index(self.powers[0].argmax(), self.powers[0].shape)
        gain, place = self._climbed(self.steps[list(highest)], False)

        def apart(lobe: tuple[float, np.ndarray]) -> bool:
            """Whether a dip lies between it and the peak."""
            way = np.linspace(place, lobe[1], 40).T
            return bool(np.sum([part.ev(*way) ** 2 for part in self._splines[0]], axis=0).min() < 0.999 * lobe[0])

        return [(gain, place), *islice(filter(apart, self._summits(False)), 1)]

    @property
    def gain(self) -> float:
        return self._lobes[0][0]

    @property
    def place(self) -> np.ndarray:
        """The peak's u and v."""
        return self._lobes[0][1]

    @property
    def sidelobe(self) -> float | None:
        """The highest, over the peak."""
        return self._lobes[1][0] / self.gain if len(self._lobes) > 1 else None

    @cached_property
    def cross_polar(self) -> float:
        return self._summits(True)[0][0] / self.gain

    @property
    def at_edge(self) -> float:
        """The highest gain on the map's edge, over the peak."""
        return float(max(self.powers[0, [0, -1]].max(), self.powers[0][:, [0, -1]].max()) / self.gain)

    def width(self, axis: int, level: float = 0.5) -> float | None:
        """The full angle through the peak, along x (0) or y (1), within which the gain is over that share of it."""

        def place(along: float) -> np.ndarray:
            return np.where(np.arange(2) == axis, along, self.place)

        def excess(along: float) -> float:
            return self.power(*place(along)[:, None]).item() - level * self.gain

        ends, start = [], self.place[axis]
        for outward in (self.steps[self.steps > start], self.steps[self.steps < start][::-1]):
            if (past := next((step for step in outward if excess(step) < 0), None)) is None:
                return None
            ends.append(self.direction(*place(brentq(excess, start, past, xtol=1e-9 * self.half_width))))
        return 2 * math.asin(np.linalg.norm(ends[0] - ends[1]) / 2)
