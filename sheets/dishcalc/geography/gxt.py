"""GXT, the contour file of the ITU's GIMS."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely

from calcgraph import InputError, located, understood

from .closing import ends_on_horizon
from .features import Drawing, Feature, Wanted, area_of, some
from .levels import UNSTATED, Level
from .outlines import Shape, checked, wrapped

_HEADERS = {"coheader": "contours", "saheader": "service area"}
_SENSES = {"E": "emission", "R": "reception"}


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


class _Entry(NamedTuple):
    text: str
    line: int

    def numbers(self, count: int) -> list[float]:
        try:
            parts = self.text.partition("#")[0].rstrip("; \t").split(";")
            numbers = [float(part.replace(",", ".").replace("−", "-")) for part in parts]
        except ValueError:
            numbers = []
        if len(numbers) != count or not all(abs(each) < 1e9 for each in numbers):
            wanted = "a number" if count == 1 else "longitude;latitude"
            raise InputError(f"line {self.line}: {self.text[:40]!r} is not {wanted}.")
        return numbers


@dataclass
class _Section:
    title: str
    line: int
    keys: dict[str, _Entry] = field(default_factory=dict)  # in lower case

    def __str__(self) -> str:
        return f"[{self.title}] at line {self.line}"

    def text(self, key: str) -> str:
        return self.keys[key].text if key in self.keys else ""

    def number(self, key: str) -> float | None:
        return self.keys[key].numbers(1)[0] if self.text(key) else None

    def points(self) -> np.ndarray:
        order = sorted(filter(re.compile(r"p[0-9]*").fullmatch, self.keys), key=lambda key: int(key[1:] or 0))
        points = [self.keys[key].numbers(2) for key in order]
        if self.number("n_point") not in (None, len(points)):
            raise InputError(f"{self} lists {len(points)} points, not {self.text('n_point')}. It may be cut short.")
        with located(self):
            return checked(np.reshape(points, (-1, 2)))


@dataclass
class _Diagram:
    number: int
    kind: str
    header: _Section
    sections: list[_Section] = field(default_factory=list)

    def __str__(self) -> str:
        told = [*self.names[1:], self.kind, _SENSES.get(self.header.text("emi_rcp").upper())]
        return f"{self.number} ({', '.join(filter(None, [*told, 'cross-polar' if self.is_cross_polar else '']))})"

    @property
    def names(self) -> list[str]:
        return [str(self.number), *filter(None, map(self.header.text, ("beam_id", "srv_area")))]

    def is_called(self, name: str | None) -> bool:
        return name is not None and name.casefold() in map(str.casefold, self.names)

    @property
    def is_cross_polar(self) -> bool:
        return self.header.text("polar_disc").upper() == "X"

    @property
    def outlines(self) -> list[_Section]:
        return [each for each in self.sections if each.title[0] not in "Bb"]


def _sections(text: str, notes: list[str]) -> list[_Section]:
    sections: list[_Section] = []
    stray = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        key, equals, value = line.partition("=")
        if not line or line.startswith(("#", ";", "//")):
            continue
        if title := re.fullmatch(r"\[\s*(\w[^\]]*?)\s*\]\s*(?:[#;].*)?", line):
            sections.append(_Section(title[1], number))
        elif not equals or not sections:
            stray.append(str(number))
        elif (key := key.strip().lower()) in sections[-1].keys and sections[-1].text(key) != value.strip():
            raise InputError(f"line {number}: {sections[-1]} has a second {key}. Remove one of them.")
        else:
            sections[-1].keys[key] = _Entry(value.strip(), number)
    if stray:
        notes.append(f"Not used, being neither a [section] nor key=value in one: line {some(stray)}.")
    return sections


def _diagrams(sections: list[_Section], notes: list[str]) -> list[_Diagram]:
    diagrams: list[_Diagram] = []
    unknown = []
    for section in sections:
        title = section.title.lower()
        if title in _HEADERS:
            diagrams.append(_Diagram(len(diagrams) + 1, _HEADERS[title], section))
        elif part := re.fullmatch(r"(b|c|sr)[0-9]+", title):
            kind = _HEADERS["saheader" if part[1] == "sr" else "coheader"]
            if not diagrams or (diagrams[-1].kind != kind and part[1] == "sr"):
                diagrams.append(_Diagram(len(diagrams) + 1, kind, _Section("", section.line)))
            diagrams[-1].sections.append(section)
        elif title not in ("formatinfo", "geomain"):
            unknown.append(str(section))
    if unknown:
        notes.append(f"Not used, being neither contours nor a service area: {some(unknown)}.")
    for diagram in diagrams:
        stated = diagram.header.number("n_cont") or diagram.header.number("n_rgn") or 0
        if len(diagram.outlines) < stated:
            raise InputError(
                f"Diagram {diagram} holds {len(diagram.outlines)} of its {stated:g} outlines. It may be cut short."
            )
    return diagrams


def _chosen(diagrams: list[_Diagram], wanted: Wanted) -> _Diagram:
    """Unless one is named: a service area, or contours if a level is wanted; co-polar before cross-polar."""
    fitting = [each for each in diagrams if each.outlines]
    if not fitting:
        raise InputError("It has no contour or service region, such as [C1] or [SR1] with p1=longitude;latitude.")
    if wanted.name is not None:
        numbered = [each for each in fitting if str(each.number) == wanted.name]
        fitting = numbered or [each for each in fitting if each.is_called(wanted.name)]
        if not fitting:
            raise InputError(f"It has no diagram '{wanted.name}' with outlines, only {some(diagrams, 20)}.")

    def rank(diagram: _Diagram) -> tuple[bool, bool, bool]:
        only_points = all(map(_is_discrete, diagram.outlines))
        misfit = only_points != (wanted.option == "sites")
        return misfit, (diagram.kind == "contours") == (wanted.level is None), diagram.is_cross_polar

    return min(fitting, key=rank)


def _is_discrete(section: _Section) -> bool:
    return section.text("discrete").upper().startswith("Y")


def _add(drawing: Drawing, section: _Section) -> None:
    points, gain, name = section.points(), section.number("gain"), section.text("rgn_name")
    if section.title[0] in "Bb":
        drawing.boresights += list(points)
        drawing.peak = max(drawing.peak, gain or 0)
        return
    feature = Feature(f"{section} {name}".strip(), [name] if name else [])
    if _is_discrete(section):
        feature.points = list(points)
    elif section.title[0] in "Cc" and gain is not None:
        feature.lines, feature.levels = [points], {UNSTATED: gain}
    elif len(points) < 3 or ends_on_horizon(points, drawing.satellite):
        feature.lines = [points]
    else:
        feature.polygons = [[points]]
    drawing.features.append(feature)


def gxt_drawing(text: str, wanted: Wanted) -> Drawing:
    """One diagram of the file."""
    drawing = Drawing(satellite=wanted.satellite)
    sections = _sections(text, drawing.notes)
    diagrams = _diagrams(sections, drawing.notes)
    main = next((each for each in sections if each.title.lower() == "geomain"), _Section("", 0))
    if len(diagrams) < (main.number("n_diag") or 0):
        drawing.notes.append(f"It holds {len(diagrams)} of its {main.text('n_diag')} diagrams, and may be cut short.")
    if (longitude := main.number("long_nom")) is not None:
        drawing.satellite = longitude
    diagram = _chosen(diagrams, wanted)
    for section in diagram.sections:
        _add(drawing, section)
    understood(f"{wanted.file}: diagram {diagram} was read.")
    if (others := [each for each in diagrams if each is not diagram]) and wanted.name is None:
        drawing.notes.append(f"Diagram {diagram} was used, and not {some(others, 20)}.{wanted.hint(others[0].number)}")
    elif wanted.name != str(diagram.number) and (same := [each for each in others if each.is_called(wanted.name)]):
        drawing.notes.append(f"Diagram {diagram} was used, and not {some(same)} of the same name. Pick by number.")
    return drawing


def gxt_area(text: str, level: float | None) -> tuple[Shape, list[str]]:
    """The service area or the region inside one level's contours, and notes. `level` is in dB from the peak."""
    wanted = Wanted(None if level is None else Level(level), file="GXT")
    drawing = gxt_drawing(text, wanted)
    return shapely.union_all(area_of(drawing, wanted)), drawing.notes
