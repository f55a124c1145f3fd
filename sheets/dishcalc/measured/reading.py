"""A pattern file of any format, as the table that the sheet integrates."""

import os
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np

from calcgraph import Reading, TableRows, current_options, understood

from ..reflectors.aperture import wave

MOST_ROWS = 361
NOTHING = -200.0  # dB


def pattern_rows(source: object, others: Mapping[str, Reading]) -> TableRows:
    """Of a file's several frequencies, the nearest to the one given is taken; FILE#2 takes the second."""
    frequency = None
    if single := {n: others[n] for n in ("frequency", "wavelength") if n in others and not np.ndim(others[n].value)}:
        frequency = float(wave.solve(**dict([single.popitem()])).base["frequency"])
    path, options = os.fspath(source), current_options()  # type: ignore[call-overload]
    if options.tab or options.columns or not os.path.isfile(path):
        rows, notes = _read(path, frequency)
    else:  # an optimiser asks again and again
        version = os.stat(path)
        rows, notes = _remembered(
            path, frequency, version.st_ino, version.st_mtime_ns, options.decimal, options.encoding
        )
    understood(notes)
    return rows


@lru_cache(maxsize=16)
def _remembered(path: str, frequency: float | None, *version: object) -> tuple[TableRows, str]:
    return _read(path, frequency)


def _read(path: str, frequency: float | None) -> tuple[TableRows, str]:
    from scipy.interpolate import CubicSpline

    from ..patterns.files import read_pattern

    numbered = None if os.path.exists(path) else re.fullmatch(r"(.+)#(\d+)", path)
    source, path = Path(path).name, numbered[1] if numbered else path
    pattern = read_pattern(path, frequency, int(numbered[2]) if numbered else None)
    # Straight lines join the rows, so they are close, and closest near the axis of a narrow beam.
    outside = np.cumsum((pattern.power * np.sin(pattern.theta) * np.gradient(pattern.theta))[::-1])[::-1]
    beam = pattern.theta[min(np.searchsorted(-outside, -0.01 * outside[0]), len(outside) - 1)]
    end, share = pattern.theta[-1], np.linspace(0, 1, MOST_ROWS)
    theta = end * share if beam > end / 4 else np.interp(share, [0, 2 / 3, 1], [0, 2 * beam, end])
    e_plane, h_plane, rest = (CubicSpline(pattern.theta, each)(theta) for each in pattern.planes())
    columns = {"angle": theta, "e_level": _level(abs(e_plane) ** 2), "h_level": _level(abs(h_plane) ** 2)}
    columns |= {"e_phase": np.angle(e_plane), "h_phase": np.angle(h_plane), "other_level": _level(rest)}
    return TableRows(columns, source, pattern.warnings, path), f"{source}: {' '.join(pattern.notes)}"


def _level(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 10 ** (NOTHING / 10)))
