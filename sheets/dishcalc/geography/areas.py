"""A service area from country names or a file."""

import json
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from calcgraph import Document, InputError, Sheet, decode, find_table, listed, located, open_document, read_bytes

from .countries import find_country, is_country, main_territory
from .gxt import gxt_area
from .outlines import Shape, beside, place_text, polygons_of, ring_polygon, with_holes

_places = Sheet("places")
_places.variable("latitude", "", "deg", "", at_least=-90, at_most=90, kind="latitude")
_places.variable("longitude", "", "deg", "", at_least=-180, at_most=360, kind="longitude")
PLACE_COLUMNS = _places.variables
PLACE_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
IN_DEGREES = {"latitude": "deg", "longitude": "deg"}
_FILE = re.compile(r".*\.(geojson|json|gxt|csv|tsv|txt|xlsx|xlsm|xls|ods|kml|shp)", re.IGNORECASE)


@dataclass
class Region:
    name: str
    parts: list[Shape]
    notes: list[str] = field(default_factory=list)
    file: Path | None = None


def find_regions(given: Any, all_territories: bool = False, level: float | None = None) -> list[Region]:
    """From a path, from names joined by commas or plus signs, or from a list of those."""
    if isinstance(given, Region):
        return [given]
    if isinstance(given, list | tuple):
        return [region for each in given for region in find_regions(each, all_territories, level)]
    text = os.fspath(given).strip() if isinstance(given, str | os.PathLike) else ""
    if not text.strip(",+; "):
        raise InputError("An area is a country's name or ISO code, or the path of a file.")
    if is_country(text) and not _FILE.fullmatch(text):
        return [_country(text, all_territories)]
    if not os.path.isfile(text) and len(names := [name for name in re.split(r"[,+;]", text) if name.strip()]) > 1:
        return find_regions(names, all_territories, level)
    if os.path.isfile(text) or _FILE.fullmatch(text):
        return [_from_file(Path(text), level)]
    return [_country(text, all_territories)]


def _country(text: str, all_territories: bool) -> Region:
    name, parts = find_country(text)
    kept, far = (parts, []) if all_territories else main_territory(parts)
    places = list(dict.fromkeys(map(place_text, far)))
    where = listed([*places[:4], "elsewhere"] if len(places) > 4 else places)
    note = f"{name}: its far-off territories, at {where}, were left out. Give territories=all to keep them."
    return Region(name, kept, [note] if far else [])


def _from_file(path: Path, level: float | None) -> Region:
    suffix, notes = path.suffix.lower(), []
    if suffix in (".geojson", ".json", ".gxt"):
        data = read_bytes(path)
        with located(path):
            text = decode(data)[0]
            shape, notes = gxt_area(text, level) if suffix == ".gxt" else (None, [])
            parts = polygons_of(shape) if suffix == ".gxt" else _geojson(text)
    else:
        document = open_document(path)
        with located(path):
            parts = vertices_in(document)
    if not parts:
        raise InputError(f"{path} holds no polygon that encloses an area.")
    return Region(path.stem, parts, [f"{path.name}: {note}" for note in notes], path)


def _geojson(text: str) -> list[Shape]:
    def polygons(node: Any) -> Iterator[Sequence[Any]]:
        if node.get("type") == "Polygon":
            yield node["coordinates"]
        elif node.get("type") == "MultiPolygon":
            yield from node["coordinates"]
        for child in [*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")]:
            yield from polygons(child) if child else ()

    try:
        return [part for rings in polygons(json.loads(text)) for part in polygons_of(with_holes(rings))]
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError("It is not GeoJSON with Polygon or MultiPolygon coordinates.") from None


def vertices_in(document: Document, tab: str | None = None) -> list[Shape]:
    """Rows of latitude and longitude. A `part` column tells outlines apart, and `hole` marks one to cut out."""
    columns = PLACE_COLUMNS | dict.fromkeys(["part", "hole"])
    table = find_table(
        document,
        columns,
        tab=tab,
        aliases=PLACE_ALIASES | {"ring": "part", "polygon": "part"},
        lists=False,
        units=IN_DEGREES,
    )
    rings: dict[tuple[str, bool], list[list[float]]] = {}
    for _, row in table.complete_rows("latitude", "longitude"):
        hole = row.get("hole", "no").lower() not in ("no", "0", "false")
        rings.setdefault((row.get("part", ""), hole), []).append(
            [math.degrees(row[n].value) for n in ("longitude", "latitude")]
        )
    parts: list[Shape] = []
    for (_, hole), points in rings.items():  # a hole cuts the parts above it, so an island in a lake can follow
        ring = ring_polygon(points)
        parts = (
            [piece for part in parts for piece in polygons_of(part - beside(ring, part))]
            if hole
            else parts + polygons_of(ring)
        )
    return parts
