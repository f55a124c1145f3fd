"""KML, as Google Earth and GIS programs write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from calcgraph import InputError, located

from .features import Drawing, Feature, some
from .outlines import checked

_NOT_SHAPES = ("NetworkLink", "GroundOverlay", "PhotoOverlay", "ScreenOverlay", "Tour")


def _parsed(text: str) -> Element:
    """Without namespaces, whose prefixes many files use but do not declare."""

    def refuse_entities(*_: object) -> None:
        raise InputError("It declares XML entities, which KML does not use. Save it again from a map program.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        line = error.lineno + text[: len(text) - len(text.lstrip())].count("\n")
        raise InputError(f"line {line} is not valid XML: {expat.ErrorString(error.code)}.") from None
    return builder.close()


def _coordinates(element: Element) -> np.ndarray:
    text = re.sub(r" ?, ?", ",", " ".join((element.findtext(".//coordinates") or "").split()))
    points = []
    for point in text.split():
        try:
            east, north, *height = map(float, point.rstrip(",").split(","))
        except ValueError:
            height = [0, 0]
        if len(height) > 1:
            raise InputError(f"{point[:40]!r} is not longitude,latitude or longitude,latitude,height.")
        points.append((east, north))
    return checked(np.reshape(points, (-1, 2)))


def _properties(element: Element) -> dict[str, str]:
    data = {each.get("name", ""): each.findtext("value", "") for each in element.iterfind("ExtendedData/Data")}
    data |= {each.get("name", ""): each.text or "" for each in element.iterfind("ExtendedData//SimpleData")}
    return data | {key: text for key in ("name", "description") if (text := element.findtext(key))}


def _placemarks(root: Element) -> Iterator[tuple[Element, list[str]]]:
    """Each with the names of its folders, the nearest first."""
    waiting: list[tuple[Element, list[str]]] = [(root, [])]
    while waiting:
        element, folders = waiting.pop()
        if element.tag == "Placemark":
            yield element, folders
        else:
            name = element.findtext("name", "").strip()
            inner = [name, *folders[:20]] if name else folders
            waiting += [(child, inner) for child in reversed(element)]


def _feature(label: str, mark: Element) -> Feature:
    feature, boundaries = Feature(label), set()
    with located(label):
        for polygon in mark.iter("Polygon"):
            boundaries |= set(polygon.iter("LinearRing"))
            holes = [ring for ring in map(_coordinates, polygon.iterfind("innerBoundaryIs/LinearRing")) if len(ring)]
            shells = map(_coordinates, polygon.iterfind("outerBoundaryIs/LinearRing"))
            feature.polygons += [[shell, *holes] for shell in shells if len(shell)]
        rings = (_coordinates(ring) for ring in mark.iter("LinearRing") if ring not in boundaries)
        feature.polygons += [[ring] for ring in rings if len(ring)]
        feature.lines = [line for line in map(_coordinates, mark.iter("LineString")) if len(line)]
        feature.points = [place for point in mark.iter("Point") for place in _coordinates(point)]
    feature.describe(_properties(mark))
    return feature


def kml_drawing(text: str) -> Drawing:
    root, drawing = _parsed(text), Drawing()
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"It is XML of the kind <{root.tag}>, not KML. Convert it to KML or GeoJSON.")
    for number, (mark, folders) in enumerate(_placemarks(root), 1):
        drawing.features.append(_feature(f"placemark {number}", mark))
        drawing.features[-1].names += folders
    others = [f"{each.tag} {each.findtext('name', '')}".strip() for each in root.iter() if each.tag in _NOT_SHAPES]
    if others:
        drawing.notes.append(f"Not used, being links or pictures: {some(others)}.")
    own = next(map(_properties, root.iter("Document")), {})
    try:
        if "satellite_longitude" in own:
            drawing.satellite = float(own["satellite_longitude"])
        if "boresight" in own:
            drawing.boresights = list(checked([own["boresight"].split(",")]))
    except ValueError:
        drawing.notes.append("Its satellite_longitude or boresight is not in plain degrees, and was not used.")
    return drawing
