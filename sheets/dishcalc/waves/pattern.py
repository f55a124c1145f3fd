"""A feed's far field, with phase."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline


@dataclass(frozen=True, eq=False)
class FeedPattern:
    """E_theta and E_phi as Fourier series in phi, with the time factor exp(+jwt).

    The feed points along z, and a linear one is polarized along x. The field is zero past the last angle.
    """

    theta: np.ndarray  # radians, rising from 0
    orders: np.ndarray  # the m of each term exp(j m phi)
    terms: np.ndarray  # complex: E_theta and E_phi, by order, by angle
    frequency: float | None = None  # hertz, where the source says
    has_phase: bool = True
    notes: tuple[str, ...] = ()  # how its file was understood
    warnings: tuple[str, ...] = ()

    @classmethod
    def of_planes(
        cls, theta: np.ndarray, e_plane: np.ndarray, h_plane: np.ndarray, has_phase: bool = True
    ) -> "FeedPattern":
        """A feed of rotational symmetry, from the co-polar field in its two principal planes."""
        terms = np.array([[e_plane, e_plane], [-1j * h_plane, 1j * h_plane]]) / 2
        return cls(theta, np.array([-1, 1]), terms, has_phase=has_phase)

    @cached_property
    def _spline(self) -> CubicSpline:
        return CubicSpline(self.theta, self.terms, axis=2)

    def field(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """E_theta and E_phi, for angles of one shape."""
        turns = np.exp(1j * np.multiply.outer(self.orders, phi))
        return (self._spline(theta) * turns).sum(axis=1) * (theta <= self.theta[-1] + 1e-9)
