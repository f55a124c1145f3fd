"""The near field of currents on a body of revolution, by spherical waves.

Outside a sphere round the currents, each Cartesian component of E and H is a sum of scalar spherical waves, whose
coefficients its far field gives. Only the few harmonics in azimuth that the currents hold are needed. For a
subreflector of 270 wavelengths this replaces some 1e9 terms of a direct sum by 1e7.
"""

import math

import numpy as np
from scipy.special import roots_legendre

from .radiation import Currents, radiated, toward
from .sources import Fields

_NEGLIGIBLE = 1e-6  # of the strongest harmonic's amplitude


def degree_for(size: float) -> int:
    """The highest spherical wave that currents within a radius of `size` radians send out."""
    return math.ceil(size + 6 * size ** (1 / 3) + 6)


class Multipoles:
    """`currents` go by ring and by even steps of azimuth from x. The sphere's centre is at `height` on the axis."""

    def __init__(self, currents: Currents, k: float, height: float) -> None:
        self.k, self.height = k, height
        radii, cosines = self._polar(currents.points)
        self.degree = degree_for(k * radii.max())
        harmonics = np.fft.fft(currents.moments, axis=1)
        strengths = np.abs(harmonics).sum(axis=(0, 2))
        orders = np.fft.fftfreq(len(strengths), 1 / len(strengths))
        highest = int(min(np.abs(orders[strengths >= _NEGLIGIBLE * strengths.max()]).max(), (len(orders) - 1) // 2))
        # Taking the transverse part adds two orders.
        self.highest, count = min(highest + 2, self.degree), 2 * highest + 5
        nodes, weights = roots_legendre(self.degree + 3)
        standing = 2 * 1j ** (np.arange(self.degree + 1)[:, None] % 4) * _bessel(self.degree, k * radii)
        summed = np.zeros((len(nodes), count, 3), complex)
        for order in range(min(highest, self.degree) + 1):
            inner, outer = standing * self._legendre(order, cosines), self._legendre(order, nodes)
            for m in {order, -order}:
                summed[:, m] = outer.T @ (inner @ harmonics[:, m])
        directions = toward(np.arccos(nodes)[:, None], np.arange(count) * 2 * math.pi / count)
        electric = radiated(np.fft.ifft(summed, axis=1) * count, directions, k)
        far = np.fft.fft(np.concatenate([electric, np.cross(directions, electric)], -1), axis=1) / count
        self.coefficients: dict[int, tuple[np.ndarray, ...]] = {}
        for order in range(self.highest + 1):
            projection = self._legendre(order, nodes) * weights
            self.coefficients |= {m: projection @ far[:, m] for m in (order, -order)}

    def on_rings(self, points: np.ndarray) -> Fields:
        """E and H at points that go by ring and azimuth, as the currents do."""
        radii, cosines = self._polar(points)
        outgoing = _hankel(self.degree, self.k * radii) * self.k
        orders, harmonics = [], []
        for order in range(self.highest + 1):
            waves = (outgoing * self._legendre(order, cosines)).T
            for m in {order, -order}:
                orders.append(m)
                harmonics.append(waves @ self.coefficients[m])
        turns = np.exp(1j * np.outer(np.arctan2(points[0, :, 1], points[0, :, 0]), orders))
        fields = turns @ np.stack(harmonics, axis=1)
        return fields[..., :3], fields[..., 3:]

    def _polar(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offsets = points[:, 0] - [0, 0, self.height]
        radii = np.linalg.norm(offsets, axis=1)
        return radii, offsets[:, 2] / radii

    def _legendre(self, order: int, cosines: np.ndarray) -> np.ndarray:
        """Orthonormal associated Legendre functions, by degree; zero below the order."""
        table, steps = np.zeros((self.degree + 2, len(cosines))), np.arange(1, order + 1)
        table[order] = math.sqrt(np.prod(1 + 0.5 / steps) / 2) * (1 - cosines**2) ** (order / 2)
        before = 0.0
        for n in range(order + 1, self.degree + 1):
            factor = math.sqrt((n * n - order * order) / (4 * n * n - 1))
            table[n] = (cosines * table[n - 1] - before * table[n - 2]) / factor
            before = factor
        return table[:-1]


def _bessel(degree: int, x: np.ndarray) -> np.ndarray:
    """Spherical j_n by degree, from the ratios of neighbours, which are stable downward."""
    table, ratio = np.empty((degree + 1, len(x))), np.zeros(len(x))
    for n in range(degree + 20, 0, -1):
        ratio = table[min(n, degree)] = 1 / ((2 * n + 1) / x - ratio)
    table[0] = np.sin(x) / x
    return np.cumprod(table, axis=0)


def _hankel(degree: int, x: np.ndarray) -> np.ndarray:
    """Outgoing spherical waves by degree, each phased to tend to exp(-jx) / x."""
    table = np.empty((degree + 2, len(x)), complex)
    table[0] = table[-1] = np.exp(-1j * x) / x
    for n in range(degree):
        table[n + 1] = table[n - 1] - 1j * (2 * n + 1) / x * table[n]
    return table[:-1]
