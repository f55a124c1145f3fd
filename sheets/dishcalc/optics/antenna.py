"""Physical optics: the currents 2 n x H that a feed induces on one reflector or two."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .bends import Bends
from .mirrors import Grid, Hyperboloid, Paraboloid, Patch, bent
from .multipoles import Multipoles
from .radiation import Currents, co_and_cross, dot, far_field, far_window, ludwig, window
from .sources import Fields, PlacedFeed, Source

# The beam's Jones vectors. The hands are the IEEE's.
POLARIZATIONS = {
    "x": np.array([1, 0j]),
    "y": np.array([0j, 1]),
    "rhcp": np.array([1, -1j]) / math.sqrt(2),
    "lhcp": np.array([1, 1j]) / math.sqrt(2),
}


@dataclass(frozen=True, eq=False)
class Antenna:
    wavelength: float
    dish: Paraboloid
    source: Source
    polarization: str = "x"  # of the beam; the source is already driven to suit
    subreflector: Hyperboloid | None = None
    move: tuple[float, float, float] = (0, 0, 0)  # of the feed: across its axis in x and y, and toward the reflector
    tilt: float = 0.0  # of the feed's aim, toward x
    blockage: float = 0.0  # the diameter of a shadow about the axis
    bends: Bends | None = None
    roughness: float = 1.0  # the share of the power that random errors leave in the beam
    direct: bool = False  # whether the feed's and the subreflector's own radiation is added

    @property
    def k(self) -> float:
        return 2 * math.pi / self.wavelength

    @cached_property
    def feed(self) -> PlacedFeed:
        focus, aim = self.dish.focal_length, self.dish.angle_to(self.dish.offset)
        sense = 1 if self.subreflector else -1

        def axes(angle: float) -> np.ndarray:
            sine, cosine = math.sin(angle), math.cos(angle)
            return np.array([[cosine, 0, -sense * sine], [0, sense, 0], [sine, 0, sense * cosine]])

        # A move in y is along the antenna's y, whichever way the feed faces.
        origin = np.multiply(self.move, [1, sense, 1]) @ axes(aim)
        origin[2] += focus - (self.subreflector.foci if self.subreflector else 0)
        return PlacedFeed(self.source, origin, axes(aim + self.tilt))

    @cached_property
    def equivalent(self) -> "Antenna":
        """The single reflector whose rays leave as this antenna's do."""
        if self.subreflector is None:
            return self
        longer = replace(self.dish, focal_length=self.dish.focal_length * self.subreflector.magnification)
        return replace(self, dish=longer, subreflector=None)

    @cached_property
    def rays(self) -> tuple[np.ndarray, float]:
        """The middle of the rays that leave the aperture, and the angle within which they lie about it."""
        points, normals = self.equivalent.dish.patch(Grid(8, 16))
        rays = points - self.equivalent.feed.origin
        rays -= 2 * normals * (dot(rays, normals) / dot(normals, normals))[..., None]
        rays = (rays / np.linalg.norm(rays, axis=-1, keepdims=True)).reshape(-1, 3)
        middle = (rays.max(axis=0) + rays.min(axis=0)) / 2
        middle /= np.linalg.norm(middle)
        return middle, float(np.linalg.norm(rays - middle, axis=1).max())

    def lit(self, grid: Grid, sub_grid: Grid | None = None) -> "Lit":
        scattered, caught, waves = None, 1.0, None
        if self.subreflector and sub_grid:
            mirror = self.subreflector.patch(sub_grid, self.dish.focal_length)
            electric, magnetic = self.feed.near(mirror.points, self.k)
            scattered, caught = mirror.currents(magnetic), mirror.power(electric, magnetic)
            waves = Multipoles(scattered, self.k, float(mirror.points[-1, 0, 2]))

        def incident(patch: Patch) -> Fields:
            return waves.on_rings(patch.points) if waves else self.feed.near(patch.points, self.k)

        def as_built(patch: Patch, magnetic: np.ndarray) -> Currents:
            if self.bends is None:
                return patch.currents(magnetic)
            # A small bend changes only the phase of the wave that meets it.
            real, source = bent(patch, self.bends), [0, 0, self.dish.focal_length] if waves else self.feed.origin
            longer = np.linalg.norm(real.points - source, axis=-1) - np.linalg.norm(patch.points - source, axis=-1)
            return real.currents(magnetic * np.exp(-1j * self.k * longer)[..., None])

        patch, shadow = self.dish.patch(grid), None
        electric, magnetic = incident(patch)
        if self.blockage:
            hidden = self.dish.shadow(grid.times(max(0.5, self.blockage / self.dish.diameter)), self.blockage)
            shadow = as_built(hidden, -incident(hidden)[1])
        real = as_built(patch, magnetic)
        ideal = real if self.bends is None else patch.currents(magnetic)
        return Lit(self, grid, patch, ideal, real, shadow, scattered, patch.power(electric, magnetic), caught)


@dataclass(frozen=True, eq=False)
class Lit:
    """An antenna with its currents."""

    antenna: Antenna
    grid: Grid
    patch: Patch
    ideal: Currents  # on the true paraboloid
    real: Currents  # on the bent one
    shadow: Currents | None  # these cancel the ones in the shadow
    scattered: Currents | None  # on the subreflector
    on_dish: float  # shares of the feed's power
    on_subreflector: float

    @cached_property
    def currents(self) -> Currents:
        """All that radiate, placed from the dish's centre: as the origin of phase, it keeps the pattern smooth."""
        points, moments = Currents.joined(self.real, self.shadow)
        dish = Currents(points, moments * math.sqrt(self.antenna.roughness))
        points, moments = Currents.joined(dish, self.scattered if self.antenna.direct else None)
        return Currents(points - self.antenna.dish.centre, moments)

    def components(self, directions: np.ndarray) -> np.ndarray:
        """Ludwig's x and y components."""
        return self._with_feed(far_field(self.currents, self.antenna.k, directions), directions)

    def field(self, directions: np.ndarray) -> np.ndarray:
        """The co- and cross-polar field."""
        return co_and_cross(self.components(directions), POLARIZATIONS[self.antenna.polarization])

    def in_window(self, axes: np.ndarray, half_width: float, count: int) -> np.ndarray:
        """The same on a `window` about the last row of `axes`."""
        turned = Currents(*(each @ axes.T for each in self.currents))
        field, directions = far_window(turned, self.antenna.k, half_width, count), window(half_width, count)
        return co_and_cross(self._with_feed(field @ axes, directions @ axes), POLARIZATIONS[self.antenna.polarization])

    def _with_feed(self, field: np.ndarray, directions: np.ndarray) -> np.ndarray:
        antenna = self.antenna
        if antenna.direct:
            delay = np.exp(-1j * antenna.k * directions @ antenna.dish.centre)
            field = field + antenna.feed.far(directions, antenna.k) * delay[..., None]
        return ludwig(field, directions)

    def efficiencies(self, peak: np.ndarray) -> dict[str, float]:
        """Factors whose product is `total`: the gain toward `peak` over that of an evenly lit aperture."""
        antenna, k = self.antenna, self.antenna.k
        jones, even = POLARIZATIONS[antenna.polarization], (k * antenna.dish.diameter / 2) ** 2

        def shares(currents: Currents) -> np.ndarray:
            points, moments = (each.reshape(-1, 3) for each in currents)
            sent = (moments - np.outer(moments @ peak, peak)) * np.exp(1j * k * points @ peak)[:, None]
            return co_and_cross(ludwig(sent, peak), jones) * k / (4 * math.pi)

        def efficiency(currents: Currents) -> float:
            return float(abs(shares(currents)[:, 0].sum()) ** 2 / even)

        sizes = np.abs(shares(self.ideal))
        powers = (sizes**2 / self.patch.normals[..., 2].reshape(-1, 1)).sum(axis=0)
        in_phase, pure = sizes[:, 0].sum() ** 2 / even, powers[0] / powers.sum()
        ideal, real, shaded = map(efficiency, (self.ideal, self.real, Currents.joined(self.real, self.shadow)))
        total = float(abs(self.field(peak)[0]) ** 2 / even)
        factors = {
            "spillover": self.on_dish,
            "polarization": pure,
            "taper": in_phase / (self.on_dish * pure),
            "phase": ideal / in_phase,
            "surface": real / ideal * antenna.roughness,
            "blockage": shaded / real,
        }
        if antenna.direct:
            factors["direct_field"] = total / (shaded * antenna.roughness)
        return factors | {"total": total}
