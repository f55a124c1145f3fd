"""Section 5's sum of beams, as a tuned kernel: each beam is looked up in one table of the radial pattern."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from calcgraph import Result, evaluate

from ...satellite import antenna
from ...satellite.beam import beam_overlap, beam_pattern, m, rho, x
from .lattice import lattice_over

_TABLE_STEP = 0.008  # linear interpolation then errs by under 2e-6 of the peak
_POINTS_AT_ONCE, _FEEDS_AT_ONCE = 2048, 16  # sized for the processor's cache


@lru_cache(maxsize=8)
def _table(function: Any, pedestal: float, exponent: float, entries: int) -> tuple[np.ndarray, np.ndarray]:
    arguments = np.arange(entries + 2) * _TABLE_STEP
    values = evaluate(function(x, rho, m), {x.name: arguments, rho.name: pedestal, m.name: exponent})
    return values[:-1], np.diff(values)


def _parts(values: np.ndarray) -> np.ndarray:
    """A row of real parts, and one of any imaginary parts: a complex product would copy the real beams."""
    return np.array([values.real, values.imag] if np.iscomplexobj(values) else [values])


@dataclass(frozen=True)
class Pattern:
    design: Result
    positions: np.ndarray  # x and y in the feed plane, in metres
    shares: np.ndarray  # of the power; they sum to 1
    phases: np.ndarray | None = None  # in radians; None for feeds in phase, whose field is real

    def _of_feeds(self, expression: Any) -> Any:
        return evaluate(expression, self.design.base | {"feed_x": self.positions[:, 0], "feed_y": self.positions[:, 1]})

    @cached_property
    def directions(self) -> np.ndarray:
        return np.column_stack(self._of_feeds(sp.Tuple(*antenna.FEED_DIRECTION)))

    @cached_property
    def diameters(self) -> np.ndarray:
        return self._of_feeds(antenna.FEED_DIAMETER)

    @cached_property
    def _reach(self) -> np.ndarray:
        """Each beam's table index at right angles to its axis."""
        return evaluate(antenna.ARGUMENT, self.design.base | {"diameter_n": self.diameters, "cosine": 0}) / _TABLE_STEP

    @cached_property
    def _widest_reach(self) -> float:
        return float(self._reach.max())

    def amplitudes(self, shares: Any) -> np.ndarray:
        return evaluate(antenna.AMPLITUDE, self.design.base | {"diameter_n": self.diameters, "share": shares})

    @cached_property
    def excitations(self) -> np.ndarray:
        """Each beam's field on its own axis."""
        if self.phases is None:
            return self.amplitudes(self.shares)
        known = {"diameter_n": self.diameters, "share": self.shares, "phase": self.phases}
        in_phase, quadrature = evaluate(sp.Tuple(*antenna.EXCITATION), self.design.base | known)
        return in_phase + 1j * quadrature

    def with_shares(self, shares: np.ndarray) -> "Pattern":
        """The same antenna without the feeds that get no power."""
        fed = shares > 0
        phases = None if self.phases is None else self.phases[fed]
        return replace(self, positions=self.positions[fed], shares=shares[fed] / shares.sum(), phases=phases)

    def _looked_up(self, function: Any, cosines: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """Overwrites `cosines`."""
        entries = 4096 * math.ceil(self._widest_reach / 4096)
        values, slopes = _table(function, float(self.design.base[rho.name]), float(self.design.base[m.name]), entries)
        cosines *= cosines
        np.subtract(1, cosines, out=cosines)
        np.sqrt(np.abs(cosines, out=cosines), out=cosines)
        cosines *= reach
        index = cosines.astype(np.intp)
        cosines -= index
        cosines *= slopes.take(index, mode="clip")
        cosines += values.take(index, mode="clip")
        return cosines

    def beams(self, directions: np.ndarray, feeds: slice = slice(None)) -> np.ndarray:
        """Each beam's field over its own peak: a row a feed, a column a direction."""
        return self._looked_up(beam_pattern, self.directions[feeds] @ directions.T, self._reach[feeds, None])

    def overlaps(self, feeds: slice = slice(None), others: slice = slice(None)) -> np.ndarray:
        mean_reach = self._reach[feeds, None] / 2 + self._reach[others] / 2
        return self._looked_up(beam_overlap, self.directions[feeds] @ self.directions[others].T, mean_reach)

    def _blocks(self) -> list[slice]:
        return [slice(start, start + _FEEDS_AT_ONCE) for start in range(0, len(self.shares), _FEEDS_AT_ONCE)]

    @cached_property
    def radiated(self) -> float:
        """The summed beams' power over what they would carry apart."""
        waves = _parts(np.sqrt(self.shares) * (1 if self.phases is None else np.exp(1j * self.phases)))
        total = 0.0
        for block in self._blocks():
            onward = slice(block.start, None)
            products = (waves[:, block] @ self.overlaps(block, onward)) * waves[:, onward]
            total += 2 * products.sum() - products[:, :_FEEDS_AT_ONCE].sum()  # a later block's pairs count both ways
        return float(total)

    @property
    def scale(self) -> float:
        """The factor by which the power is lowered so that no more is radiated than is fed in."""
        return float(evaluate(antenna.SCALE, self.design.base | {"radiated": self.radiated}))

    def field(self, directions: np.ndarray) -> np.ndarray:
        """The sum of the beams. An aperture's field is band-limited, so a few samples a beamwidth give all the rest."""
        flat = directions.reshape(-1, 3)
        lattice = lattice_over(flat, self._widest_reach * _TABLE_STEP)
        sampled = lattice is not None and lattice.is_cheaper(len(self.shares), len(flat))
        total = lattice.interpolated(self._summed, flat) if lattice and sampled else self._summed(flat)
        return total.reshape(directions.shape[:-1])

    def _summed(self, directions: np.ndarray) -> np.ndarray:
        weights = _parts(self.excitations)
        total = np.zeros((len(weights), len(directions)))
        for start in range(0, len(directions), _POINTS_AT_ONCE):
            points = slice(start, start + _POINTS_AT_ONCE)
            for block in self._blocks():
                total[:, points] += weights[:, block] @ self.beams(directions[points], block)
        return total[0] if self.phases is None else total[0] + 1j * total[1]

    def gain(self, directions: np.ndarray) -> np.ndarray:
        """In dBi."""
        strength = np.abs(self.field(directions))
        return evaluate(antenna.GAIN, self.design.base | {"field": strength, "radiated": self.radiated})
