"""A service area from country names or a file."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from calcgraph import Document, InputError, listed, located, open_document

from .countries import find_country, is_country, main_territory
from .features import Wanted, area_of
from .files import MAP_FORMATS, FormatError, open_drawing
from .levels import Level
from .outlines import Shape, place_text
from .places import AREA, PROTECTED, alone
from .vertices import outlines_in

FORMATS = f"An area is read from {MAP_FORMATS}, or a CSV or workbook with the columns latitude and longitude."
_FILE = re.compile(r".*\.(geojson|json|gxt|csv|tsv|txt|xlsx|xlsm|xls|ods|km[lz]|shp|zip|gpkg|gpx)", re.IGNORECASE)


@dataclass
class Region:
    name: str
    parts: list[Shape]
    notes: list[str] = field(default_factory=list)
    file: Path | None = None
    is_contour: bool = False  # a level chose it
    is_picked: bool = False  # a name chose it


def find_regions(
    given: Any, all_territories: bool = False, level: float | None = None, wanted: Wanted | None = None
) -> list[Region]:
    """From a path, from names joined by commas or plus signs, or from a list of those. `level` is dB from the peak."""
    wanted = wanted or Wanted(None if level is None else Level(level))
    if isinstance(given, Region):
        return [given]
    if isinstance(given, list | tuple):
        return [region for each in given for region in find_regions(each, all_territories, wanted=wanted)]
    text = os.fspath(given).strip() if isinstance(given, str | os.PathLike) else ""
    if not text.strip(",+; "):
        raise InputError("An area is a country's name or ISO code, or the path of a file.")
    if is_country(text) and not _FILE.fullmatch(text):
        return [_country(text, all_territories)]
    if not os.path.isfile(text) and len(names := [name for name in re.split(r"[,+;]", text) if name.strip()]) > 1:
        return find_regions(names, all_territories, wanted=wanted)
    if os.path.isfile(text) or _FILE.fullmatch(text):
        try:
            return [_from_file(Path(text), replace(wanted, file=Path(text).name))]
        except FormatError as error:
            raise InputError(f"{error} {FORMATS}") from None
    return [_country(text, all_territories)]


def _country(text: str, all_territories: bool) -> Region:
    name, parts = find_country(text)
    kept, far = (parts, []) if all_territories else main_territory(parts)
    places = list(dict.fromkeys(map(place_text, far)))
    where = listed([*places[:4], "elsewhere"] if len(places) > 4 else places)
    note = f"{name}: its far-off territories, at {where}, were left out. Give territories=all to keep them."
    return Region(name, kept, [note] if far else [])


def _from_file(path: Path, wanted: Wanted) -> Region:
    region, notes = Region(path.stem, [], file=path), []
    if drawing := open_drawing(path, wanted):
        with located(path):
            region.parts, notes = area_of(drawing, wanted), drawing.notes
        region.is_contour = wanted.level is not None and any(each.levels and each.edges for each in drawing.features)
        region.is_picked = wanted.name is not None
    else:
        try:
            document = open_document(path)
        except InputError as error:
            raise FormatError(str(error)) if "workbook or a text table" in str(error) else error from None
        with located(path):
            if own := (wanted.option == "protect" and document.named(PROTECTED)) or document.named(AREA):
                document = alone(document, own[0], own[1])
            region.parts = outlines_in(document, None, notes)
    notes = list(dict.fromkeys(notes))
    if not region.parts:
        raise InputError(" ".join([f"{path} holds no polygon or closed line that encloses an area.", *notes[:4]]))
    region.notes = [f"{path.name}: {note}" for note in notes]
    return region


def vertices_in(document: Document, tab: str | None = None) -> list[Shape]:
    """Rows of latitude and longitude. A `part` column tells outlines apart, and `hole` marks one to cut out."""
    return outlines_in(document, tab, [])
