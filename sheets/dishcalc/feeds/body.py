"""The metal of a round feed, in the plane of r and z. The mouth is at z = 0 and the feed lies behind it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calcgraph import InputError

_TOUCH = 1e-7  # of the bore's radius: a point this near the metal is on it


class Choke(NamedTuple):
    """A cup round the feed that opens forward."""

    diameter: float  # inside
    depth: float  # from its rim to its floor
    setback: float  # of its rim behind the mouth; negative if it stands out


@dataclass(frozen=True, eq=False)
class Body:
    """A guide closed at the back, then the wall. Outside is the wall grown outward and backward, less grooves."""

    z: np.ndarray  # of the inner wall's corners, from the back of the guide
    r: np.ndarray
    thickness: float
    choke: Choke | None = None

    @property
    def slanted(self) -> bool:
        return bool(((np.diff(self.z) > 0) & (np.diff(self.r) != 0)).any())

    def outer(self, z: np.ndarray) -> np.ndarray:
        return np.interp(z + self.thickness, self.z, np.maximum.accumulate(self.r)) + self.thickness

    def is_metal(self, r: np.ndarray, z: np.ndarray) -> np.ndarray:
        """By r, by z. The surface counts as metal."""
        touch, r, wall = _TOUCH * self.r[0], r[:, None], self.thickness
        inner = np.minimum(np.interp(z - touch, self.z, self.r), np.interp(z + touch, self.z, self.r))
        behind = r >= np.where(z <= self.z[0] + touch, 0, inner) - touch
        metal = behind & (r <= self.outer(z + touch) + touch) & (z >= self.z[0] - wall - touch) & (z <= touch)
        if self.choke:
            radius, rim = self.choke.diameter / 2, -self.choke.setback
            floor = rim - self.choke.depth
            cup = (r <= radius + wall + touch) & (z >= floor - wall - touch) & (z <= rim + touch)
            metal |= cup & ((r >= radius - touch) | (behind & (z <= floor + touch)))
        return metal

    def lips(self) -> tuple[list[float], list[float]]:
        """The r and the z of the free edges, where the field is singular."""
        r, z = [self.r[-1], self.r.max() + self.thickness], [0.0]
        if self.choke:
            r += [self.choke.diameter / 2, self.choke.diameter / 2 + self.thickness]
            z += [-self.choke.setback]
        return r, z

    def faces(self) -> tuple[list[float], list[float]]:
        """The r of the other cylindrical faces and the z of the other flat ones."""
        steps = self.z[1:][(np.diff(self.z) == 0) & (np.diff(self.r) != 0)]
        z = [self.z[0] - self.thickness, self.z[0], self.z[1], *steps]
        if self.choke:
            floor = -self.choke.setback - self.choke.depth
            z += [floor, floor - self.thickness]
        return [self.r[0], self.r[0] + self.thickness, *self.r[1:][np.diff(self.r) == 0]], z


def check_length(name: str, value: float, may_be_zero: bool = False) -> None:
    if not np.isfinite(value) or value < 0 or (value == 0 and not may_be_zero):
        raise InputError(f"{name} must be {'zero or more' if may_be_zero else 'above zero'}, not {value:g}.")


def millimetres(length: float) -> str:
    return f"{length * 1e3:.4g} mm"


def check_choke(body: Body, choke: Choke) -> None:
    check_length("The choke's diameter", choke.diameter)
    check_length("The choke's depth", choke.depth)
    floor = choke.setback + choke.depth
    if not 0 <= floor <= -body.z[0]:
        raise InputError(
            f"The choke's floor, {millimetres(floor)} behind the mouth, is not on the feed, which is "
            f"{millimetres(-body.z[0])} long. Change its depth or setback, or lengthen the guide."
        )
    outside = 2 * float(body.outer(np.array(-choke.setback)))
    if choke.diameter <= outside * (1 + 1e-6):
        raise InputError(
            f"The choke, {millimetres(choke.diameter)} across inside, does not clear the feed, which is "
            f"{millimetres(outside)} across outside there. Widen the choke."
        )
