"""Many like feeds before one reflector, each with its own beam by physical optics."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calcgraph import InputError

from .antenna import POLARIZATIONS, Antenna
from .convergence import FINER, Progress, converged, first_grids, quietly
from .mirrors import Grid, Patch
from .radiation import Currents, co_and_cross, ludwig

MOST_HELD = 12_000_000  # feeds times currents, at 24 bytes each
MOST_SUMMED = 60_000_000  # the same, where only their sum is kept
_DIRECTIONS_AT_ONCE, _NODES_AT_ONCE = 128, 1024


class Beam(NamedTuple):
    direction: np.ndarray  # of its peak
    field: complex  # co-polar, there
    spillover: float


def beam_of(antenna: Antenna, place: np.ndarray) -> Beam:
    """For the feed at this x and y. Toward its own peak the phase hardly turns, so a coarse grid serves."""
    antenna = replace(antenna, move=(place[0], place[1], 0))
    direction, spread = antenna.rays
    turn = antenna.k * antenna.dish.diameter * spread
    lit = antenna.lit(Grid(math.ceil(turn / 4 + 12), math.ceil(turn + 24)).times(1))
    points, moments = lit.currents
    reach = spread + antenna.wavelength / antenna.dish.diameter / 2
    count = 2 * math.ceil(2 * reach * antenna.dish.diameter / antenna.wavelength) + 7
    for _ in range(5):
        sent = _resolved(antenna, moments, direction)[:, 0] * np.exp(1j * antenna.k * points @ direction)
        steps = np.linspace(-reach, reach, count)
        # To first order in the step, the points' height acts as a shift across.
        across = points[:, :2] - np.outer(points[:, 2], direction[:2] / direction[2])
        along_u, along_v = np.exp(1j * antenna.k * across.T[:, None] * steps[:, None])
        best = np.unravel_index(np.abs((along_u * sent) @ along_v.T).argmax(), (count, count))
        uv = direction[:2] + steps[list(best)]
        direction, reach, count = np.append(uv, math.sqrt(1 - uv @ uv)), steps[1] - steps[0], 9
    return Beam(direction, complex(lit.field(direction)[0]), lit.on_dish)


def _resolved(antenna: Antenna, summed: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The co- and cross-polar field of currents already phased toward the directions."""
    across = summed - directions * (summed * directions).sum(axis=-1, keepdims=True)
    return co_and_cross(ludwig(across, directions), POLARIZATIONS[antenna.polarization]) * (
        -1j * antenna.k / 4 / math.pi
    )


class Cluster:
    """Feeds with parallel axes at `places` in the feed plane, each phased so that its beam is real at its peak.

    Their currents are held on a grid that serves directions up to `reach` from the axis.
    """

    def __init__(self, antenna: Antenna, places: np.ndarray, reach: float, progress: Progress = quietly) -> None:
        self.antenna, self.places, self.reach = antenna, places, reach
        self.grid = self._grid(reach, MOST_HELD)
        beams = [beam_of(antenna, places[index]) for index in progress(range(len(places)), "Finding each beam")]
        self.directions, fields, self.spillovers = map(np.array, zip(*beams, strict=True))
        self.peaks, self._phases = np.abs(fields), np.exp(-1j * np.angle(fields))
        self._patch = antenna.dish.patch(self.grid)
        self._moments = np.empty((self.grid.size, len(places), 3), np.complex64)
        for index in progress(range(len(places)), "Lighting the reflector"):
            self._moments[:, index] = self._lit_by(index, self._patch)

    def _grid(self, reach: float, most: int) -> Grid:
        outermost = self._with_feed(int(np.hypot(*self.places.T).argmax()))
        grid = first_grids(outermost, reach)[0]
        if grid.size * len(self.places) <= most:
            grid = converged(outermost, reach)[0].grid.times(1 / FINER)  # the one that the last agreed with
        if grid.size * len(self.places) > most:
            raise InputError(
                f"Physical optics of {len(self.places):,} feeds out to {math.degrees(reach):.3g} deg needs "
                f"{grid.size:,} currents for each, and the limit is {most:,} in all. Take fewer feeds or a smaller "
                "reflector, leave out far-off sites and protected areas, or leave out model."
            )
        return grid

    def _with_feed(self, index: int) -> Antenna:
        x, y = self.places[index]
        return replace(self.antenna, move=(x, y, 0.0))

    def _lit_by(self, index: int, patch: Patch) -> np.ndarray:
        feed = self._with_feed(index).feed
        return patch.currents(feed.near(patch.points, self.antenna.k)[1]).moments.reshape(-1, 3) * self._phases[index]

    def summed(self, drives: np.ndarray, reach: float) -> Currents:
        """The currents of all feeds together, on a grid that serves `reach`, from the dish's centre."""
        patch = self._patch
        if reach <= self.reach:
            moments = (drives.astype(np.complex64) @ self._moments).astype(complex)
        else:
            patch = self.antenna.dish.patch(self._grid(reach, MOST_SUMMED))
            moments = np.asarray(
                sum(drives[index] * self._lit_by(index, patch) for index in np.flatnonzero(drives).tolist())
            )
        return Currents(patch.points.reshape(-1, 3) - self.antenna.dish.centre, moments)

    def fields(self, directions: np.ndarray) -> np.ndarray:
        """Each feed's co-polar field, by feed and by direction. The directions lie within `reach`."""
        points = self._patch.points.reshape(-1, 3) - self.antenna.dish.centre
        found = np.empty((len(directions), len(self.places)), complex)
        for start in range(0, len(directions), _DIRECTIONS_AT_ONCE):
            block = directions[start : start + _DIRECTIONS_AT_ONCE]
            lags = (self.antenna.k * block @ points.T).astype(np.float32)
            summed = (np.cos(lags) + 1j * np.sin(lags)) @ self._moments.reshape(len(points), -1)
            resolved = _resolved(self.antenna, summed.reshape(len(block), -1, 3), block[:, None])
            found[start : start + _DIRECTIONS_AT_ONCE] = resolved[..., 0]
        return found.T

    @cached_property
    def overlaps(self) -> np.ndarray:
        """Q, such that feeds driven by a send the power conj(a) Q a into the beam.

        The currents across the axis go as the aperture's field, and each feed alone sends its spillover efficiency.
        """
        weights = self._patch.normals[..., 2].reshape(-1, 1, 1).astype(np.float32) ** -0.5
        products = np.zeros((len(self.places),) * 2, complex)
        for start in range(0, len(weights), _NODES_AT_ONCE):
            nodes = slice(start, start + _NODES_AT_ONCE)
            fields = (self._moments[nodes, :, :2] * weights[nodes]).swapaxes(1, 2).reshape(-1, len(self.places))
            products += fields.conj().T @ fields
        scales = np.sqrt(self.spillovers / products.diagonal().real)
        return products * np.outer(scales, scales)
