"""GXT, the contour file of the ITU's GIMS."""

import re
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from calcgraph import InputError

from .outlines import Shape, beside, ring_polygon, wrapped

EDGE_OF_COVERAGE = -4.0


def gxt_text(
    name: str, satellite_longitude: float, boresight: Sequence[float], contours: Sequence[tuple[float, np.ndarray]]
) -> str:
    """Gains are relative to the peak; points are (longitude, latitude)."""

    def point(place: Any) -> str:
        return f"{wrapped(place[0]):.5f};{place[1]:.5f}"

    label = re.sub(r"[^A-Z0-9]+", "_", name.upper()).strip("_")[:20] or "BEAM"
    sections: dict[str, dict[str, Any]] = {
        "FormatInfo": {"format_ver": 1},
        "GeoMain": {"adm": "XXX", "sat_name": label, "long_nom": f"{satellite_longitude:.2f}", "n_diag": 1},
        "COHeader": {
            "beam_id": label[:8],
            "emi_rcp": "E",
            "polar_disc": "C",
            "reason": "C",
            "n_bore": 1,
            "n_cont": len(contours),
        },
        "B1": {"gain": 0, "p": point(boresight)},
    }
    for number, (gain, points) in enumerate(contours, 1):
        places = {f"p{index}": point(place) for index, place in enumerate(points, 1)}
        sections[f"C{number}"] = {"gain": f"{gain:g}", "n_point": len(points), **places}
    lines = [
        line for title, keys in sections.items() for line in (f"[{title}]", *(f"{k}={v}" for k, v in keys.items()))
    ]
    return "\r\n".join(lines) + "\r\n"


def _sections(text: str) -> list[tuple[str, dict[str, tuple[str, int]]]]:
    """Each section's name and its keys, in lower case, with their values and lines."""
    sections: list[tuple[str, dict[str, tuple[str, int]]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        key, equals, value = line.strip().partition("=")
        if key.startswith("[") and key.endswith("]"):
            sections.append((key[1:-1].strip().lower(), {}))
        elif equals and sections:
            sections[-1][1][key.strip().lower()] = value.strip(), number
    return sections


def _numbers(entry: tuple[str, int], count: int) -> list[float]:
    try:
        numbers = [float(part.replace(",", ".").replace("−", "-")) for part in entry[0].rstrip("; ").split(";")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not np.isfinite(numbers).all():
        raise InputError(
            f"line {entry[1]}: '{entry[0][:40]}' is not {'a number' if count == 1 else 'longitude;latitude'}."
        )
    return numbers


def gxt_area(text: str, level: float | None) -> tuple[Shape, list[str]]:
    """The region inside one level's contours, and notes. `level` is in dB from the peak."""
    contours, peaks = [], []
    sections = _sections(text)
    for name, keys in sections:
        gain = _numbers(keys["gain"], 1)[0] if "gain" in keys else 0.0
        if re.fullmatch(r"b\d+", name):
            peaks.append(gain)
        elif re.fullmatch(r"[a-z]\d+", name):
            points = [
                _numbers(keys[key], 2)
                for key in sorted(filter(re.compile(r"p\d+").fullmatch, keys), key=lambda k: int(k[1:]))
            ]
            if "n_point" in keys and _numbers(keys["n_point"], 1)[0] != len(points):
                raise InputError(
                    f"line {keys['n_point'][1]}: [{name.upper()}] lists {len(points)} points, "
                    f"not {keys['n_point'][0]}. The file may be cut short."
                )
            contours.append((gain, points))
    stated = sum(_numbers(keys["n_cont"], 1)[0] for _, keys in sections if "n_cont" in keys)
    if len(contours) < stated:
        raise InputError(f"It holds {len(contours)} of its {stated:g} contours. The file may be cut short.")
    if not (contours := [(gain, points) for gain, points in contours if len(points) > 2]):
        raise InputError("It has no contour, such as [C1] with p1=longitude;latitude.")
    peak = max([*peaks, *(gain for gain, _ in contours)])
    by_level: dict[float, list[list[list[float]]]] = {}
    for gain, points in contours:
        by_level.setdefault(round(gain - peak if gain > 0 else gain, 3), []).append(points)  # above zero is absolute
    taken = min(by_level, key=lambda each: abs(each - (EDGE_OF_COVERAGE if level is None else -abs(level))))
    levels = ", ".join(f"{each:g}" for each in sorted(by_level, reverse=True))
    if level is not None and abs(taken + abs(level)) > 0.05:
        raise InputError(f"It has no contour at {-abs(level):g} dB from the peak, only at {levels} dB.")
    notes = []
    if len(by_level) > 1 and level is None:
        notes.append(f"The area is the {taken:g} dB contour; area_level picks another of {levels} dB.")
    if any(not np.allclose(points[0], points[-1], atol=1e-3) for points in by_level[taken]):
        notes.append("An open contour was closed by a straight line between its ends.")
    # A contour inside another of the same level is a hole.
    return reduce(lambda kept, ring: kept ^ beside(ring, kept), map(ring_polygon, by_level[taken])), notes
