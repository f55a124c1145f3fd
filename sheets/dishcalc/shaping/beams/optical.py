"""`model=physical-optics`: the sum of beams with each feed's own beam, in place of Tomati's one shape for all."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import RectBivariateSpline

from calcgraph import InputError, Result

from ...optics.antenna import POLARIZATIONS, Antenna
from ...optics.clusters import Cluster, beam_of
from ...optics.convergence import Progress
from ...optics.lobes import WIDEST
from ...optics.mirrors import Paraboloid
from ...optics.radiation import Currents, co_and_cross, far_field, far_window, ludwig, window
from ...optics.sources import PatternFeed
from ...patterns.sheet_patterns import tomati_pattern
from ...satellite.antenna import MOST_RADIATED
from .pattern import Pattern

MOST_FEEDS = 1000
_MARGIN = 9  # beamwidths past the outermost beam, within which the contours usually lie
_STEPS, _MOST_STEPS = 3, 400  # of the map of the sum: to a wavelength over the diameter, and from the axis to its edge
_AIMING_ROUNDS = 4


def antenna_of(design: Result, polarization: str, rate: float) -> Antenna:
    base = design.base
    dish = Paraboloid(base["focal_length"], base["diameter"], base["clearance"] + base["diameter"] / 2)
    source = PatternFeed(tomati_pattern(rate)).polarized(POLARIZATIONS[polarization].conj())
    return Antenna(base["wavelength"], dish, source, polarization)


def _check_count(plain: Pattern) -> None:
    if len(plain.shares) > MOST_FEEDS:
        raise InputError(
            f"Physical optics takes up to {MOST_FEEDS:,} feeds, and this has {len(plain.shares):,}. "
            "Take a smaller reflector or a wider mesh_spacing, or leave out model."
        )


def aimed(plain: Pattern, antenna: Antenna, progress: Progress) -> Pattern:
    """The feeds moved until their true beams point where the beam deviation factor said that they would."""
    _check_count(plain)
    base, positions = plain.design.base, plain.positions.copy()
    for index in progress(range(len(positions)), "Placing the feeds"):
        best = (math.inf, positions[index].copy())
        for _ in range(_AIMING_ROUNDS):
            miss = (beam_of(antenna, positions[index]).direction - plain.directions[index])[:2]
            best = min(best, (math.hypot(*miss), positions[index].copy()), key=lambda each: each[0])
            if best[0] < base["beamwidth"] / 100:
                break
            positions[index] += miss * base["centre_distance"] / base["beam_deviation_factor"]
        positions[index] = best[1]
    return replace(plain, positions=positions)


@dataclass(frozen=True)
class OpticalPattern(Pattern):
    """Fields are over that of the sheet's one feed at the focus, as in `Pattern`, but complex."""

    cluster: Cluster = field(kw_only=True)
    members: np.ndarray = field(kw_only=True)  # which of the cluster's feeds these are
    cross_polar: bool = field(kw_only=True, default=False)  # whether `field` and `gain` are those of that component

    @classmethod
    def of(cls, plain: Pattern, antenna: Antenna, wanted: np.ndarray, progress: Progress) -> "OpticalPattern":
        """`wanted` are the directions toward which each feed's own field will be asked for."""
        _check_count(plain)
        outermost = math.acos(plain.directions[:, 2].min()) * 1.1 + _MARGIN * plain.design.base["beamwidth"]
        reach = max(min(outermost, 1.0), math.acos(wanted[:, 2].min(initial=1)))
        cluster = Cluster(antenna, plain.positions, reach, progress)
        members = np.arange(len(plain.shares))
        return cls(plain.design, plain.positions, plain.shares, plain.phases, cluster=cluster, members=members)

    @property
    def _unit(self) -> float:
        return 10 ** (self.design.base["gain"] / 20)

    @cached_property
    def directions(self) -> np.ndarray:
        return self.cluster.directions[self.members]

    @cached_property
    def diameters(self) -> np.ndarray:
        """Those that would give each beam its true peak."""
        return self.design.base["diameter"] * self.cluster.peaks[self.members] / self._unit

    @property
    def own_gains(self) -> np.ndarray:
        """Each feed's peak in dBi, were it fed alone."""
        return 20 * np.log10(self.cluster.peaks[self.members])

    @cached_property
    def focal_gain(self) -> float:
        return 20 * math.log10(abs(beam_of(self.cluster.antenna, np.zeros(2)).field))

    def with_shares(self, shares: np.ndarray) -> "OpticalPattern":
        return replace(super().with_shares(shares), members=self.members[shares > 0])  # type: ignore[return-value, call-arg]

    def beams(self, directions: np.ndarray, feeds: slice = slice(None)) -> np.ndarray:
        return (self.cluster.fields(directions) / self.cluster.peaks[:, None])[self.members[feeds]]

    @cached_property
    def _overlaps(self) -> np.ndarray:
        # The sheet's scale allows for its own spillover, and keeps a margin that these exact overlaps do not need.
        share = float(MOST_RADIATED) / self.design.base["spillover_efficiency"]
        return share * self.cluster.overlaps[np.ix_(self.members, self.members)]

    def overlaps(self, feeds: slice = slice(None), others: slice = slice(None)) -> np.ndarray:
        return self._overlaps[feeds, others].real

    @cached_property
    def _drives(self) -> np.ndarray:
        return np.sqrt(self.shares) * np.exp(1j * (0 if self.phases is None else self.phases))

    @cached_property
    def radiated(self) -> float:
        return float((self._drives.conj() @ self._overlaps @ self._drives).real)

    @cached_property
    def _sums(self) -> dict[float, Currents]:
        """The currents of all feeds together, by the reach that they serve."""
        return {}

    def _currents(self, reach: float) -> Currents:
        if (known := min((each for each in self._sums if each >= reach), default=None)) is None:
            drives = np.zeros(len(self.cluster.places), complex)
            drives[self.members] = self._drives
            known = self.cluster.reach if reach <= self.cluster.reach else 1.2 * reach
            self._sums[known] = self.cluster.summed(drives, known)
        return self._sums[known]

    def _component(self, fields: np.ndarray, directions: np.ndarray) -> np.ndarray:
        both = co_and_cross(ludwig(fields, directions), POLARIZATIONS[self.cluster.antenna.polarization])
        return both[..., int(self.cross_polar)] / self._unit

    @cached_property
    def _map(self) -> tuple[float, list[RectBivariateSpline]]:
        """Contours ask for a few points many times over, which splines answer best."""
        antenna = self.cluster.antenna
        step = antenna.wavelength / antenna.dish.diameter / _STEPS
        half_width = min(math.sin(self.cluster.reach), WIDEST, _MOST_STEPS * step)
        count = 2 * math.ceil(half_width / step) + 1
        fields = far_window(self._currents(self.cluster.reach), antenna.k, half_width, count)
        values, steps = self._component(fields, window(half_width, count)), np.linspace(-half_width, half_width, count)
        return half_width, [RectBivariateSpline(steps, steps, part, kx=5, ky=5) for part in (values.real, values.imag)]

    def field(self, directions: np.ndarray) -> np.ndarray:
        flat, (half_width, (real, imaginary)) = directions.reshape(-1, 3), self._map
        sines, found = np.hypot(flat[:, 0], flat[:, 1]), np.full(len(flat), np.nan, complex)
        near, far = sines <= half_width, sines > half_width
        found[near] = real.ev(*flat[near, :2].T) + 1j * imaginary.ev(*flat[near, :2].T)
        if far.any():
            currents = self._currents(math.acos(flat[far, 2].min()))
            found[far] = self._component(far_field(currents, self.cluster.antenna.k, flat[far]), flat[far])
        return found.reshape(directions.shape[:-1])

    @cached_property
    def crossed(self) -> "OpticalPattern":
        other = replace(self, cross_polar=True)
        vars(other)["_sums"] = self._sums  # the same currents
        return other
