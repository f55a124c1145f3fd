"""The pattern's peak and its contours."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import contourpy
import numpy as np

from .pattern import Pattern
from .view import View, unit_vectors

_CELLS_PER_BEAMWIDTH, _MAX_CELLS = 10, 900
TOLERANCE = 0.02  # dB, at every point and midway between points


@dataclass(frozen=True)
class Contour:
    level: float  # dB from the peak
    places: np.ndarray  # longitude and latitude in degrees; open where it meets the horizon


@dataclass
class Survey:
    """The gain on a u-v grid that reaches `floor` dB below the peak on every side."""

    pattern: Pattern
    floor: float

    def _gain(self, uv: np.ndarray) -> np.ndarray:
        return self.pattern.gain(unit_vectors(uv))

    @property
    def _width(self) -> float:
        return float(self.pattern.design.base["beamwidth"])

    @cached_property
    def grid(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """u, v, and the gain with a row for each v."""
        beams = self.pattern.directions[:, :2]
        for margin in 3.0 * self._width * 2.0 ** np.arange(5):
            low, high = (np.maximum(beams.min(axis=0) - margin, -0.7), np.minimum(beams.max(axis=0) + margin, 0.7))
            cells = np.minimum((high - low) / self._width * _CELLS_PER_BEAMWIDTH, _MAX_CELLS).astype(int) + 2
            u, v = map(np.linspace, low, high, cells)
            gain = self._gain(np.stack(np.meshgrid(u, v), axis=-1))
            band = _CELLS_PER_BEAMWIDTH  # a whole side lobe wide, so that a null on the edge does not deceive
            if (
                max(edge.max() for edge in (gain[:band], gain[-band:], gain[:, :band], gain[:, -band:]))
                < gain.max() + self.floor
            ):
                break
        return u, v, gain

    @cached_property
    def peak(self) -> tuple[float, np.ndarray]:
        """The highest gain and its (u, v)."""
        u, v, gain = self.grid
        rows, columns = np.unravel_index(np.argsort(gain, axis=None)[-40:], gain.shape)
        best, step = np.column_stack([u[columns], v[rows]]), max(u[1] - u[0], v[1] - v[0])
        offsets = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
        for _ in range(10):
            trials = (best[:, None] + step * offsets).reshape(-1, 2)
            gains = self._gain(trials).reshape(len(best), -1)
            winners = trials[np.arange(len(best)) * len(offsets) + gains.argmax(axis=1)]
            best, step = np.unique(winners.round(12), axis=0), step / 2  # starts on one hill soon meet
        gains = self._gain(best)
        return float(gains.max()), best[gains.argmax()]

    def contours(self, view: View, levels: Iterable[float]) -> list[Contour]:
        tracer = contourpy.contour_generator(*self.grid, line_type="Separate")
        found = []
        for level in levels:
            gain = self.peak[0] + level
            lines = [self._polished(np.asarray(line), gain) for line in tracer.lines(gain)]
            found += [
                Contour(level, piece) for line in lines if len(line) > 3 for piece in _on_earth(_ground(line, view))
            ]
        return found

    def _polished(self, line: np.ndarray, gain: float) -> np.ndarray:
        """The grid's line with its points moved onto the level, and more points where it bends."""
        closed = np.array_equal(line[0], line[-1])
        line = self._onto(line, gain)
        for _ in range(6):
            middles = (line[:-1] + line[1:]) / 2
            bent = np.flatnonzero(np.abs(self._gain(middles) - gain) > TOLERANCE)
            if not len(bent):
                break
            line = np.insert(line, bent + 1, self._onto(middles[bent], gain), axis=0)
        line = line[np.abs(self._gain(line) - gain) <= TOLERANCE]
        return np.vstack([line, line[:1]]) if closed and not np.array_equal(line[:1], line[-1:]) else line

    def _onto(self, points: np.ndarray, gain: float) -> np.ndarray:
        """Newton's method along the gradient."""
        step = self._width * 1e-3
        for _ in range(4):
            here, *nudged = self._gain(points + np.array([[0, 0], [step, 0], [0, step]])[:, None])
            slope = (np.array(nudged) - here).T / step
            move = slope * ((gain - here) / ((slope**2).sum(axis=1) + 1e-30))[:, None]
            points = points + np.clip(move, -self._width / 20, self._width / 20)
        return points


def _ground(line: np.ndarray, view: View) -> np.ndarray:
    """The line on the ground, with more points up to the horizon: there a short step in u-v is a long way."""
    places = view.ground(line)
    for _ in range(3):
        crossings = np.flatnonzero(np.diff(np.isnan(places[:, 0])))
        if len(crossings):
            between = np.linspace(line[crossings], line[crossings + 1], 12, axis=1)[:, 1:-1].reshape(-1, 2)
            line = np.insert(line, np.repeat(crossings + 1, 10), between, axis=0)
            places = view.ground(line)
    return places


def _on_earth(line: np.ndarray) -> Iterator[np.ndarray]:
    off = np.isnan(line[:, 0])
    if off.any() and not off[0] and np.array_equal(line[0], line[-1]):
        line = np.roll(line[:-1], -off.argmax(), axis=0)  # so that a loop is not also cut where it began
    pieces: Sequence[np.ndarray] = np.split(line, np.flatnonzero(np.isnan(line[:, 0])))
    return (kept for piece in pieces if len(kept := piece[~np.isnan(piece[:, 0])]) > 1)
