"""GeoJSON (RFC 7946)."""

import json
import re
from collections.abc import Iterator
from typing import Any

from calcgraph import InputError, located

from .features import Drawing, Feature
from .outlines import checked

TO_DEGREES = "Export it in longitude and latitude (WGS 84, EPSG:4326)."
_IN_DEGREES = re.compile(r"CRS:?(84|83|27)|EPSG\W+(?:[0-9.]+\W+)?(4[0-9]{3}|7844)$", re.IGNORECASE)
_GEOMETRIES = ("Point", "LineString", "Polygon")


def geojson_drawing(text: str) -> Drawing:
    drawing = Drawing(planar=True)
    try:
        root = json.loads(text)
        if root.get("type") == "Topology":
            raise InputError("It is TopoJSON. Convert it to GeoJSON.")
        if "type" not in root:
            raise InputError("It is JSON but not GeoJSON: it has no 'type'.")
        system = ((root.get("crs") or {}).get("properties") or {}).get("name")
        if system and not _IN_DEGREES.search(system):
            raise InputError(f"Its coordinates are in {system}. {TO_DEGREES}")
        for number, node in enumerate(_features(root), 1):
            geometry = node.get("geometry") if node.get("type") == "Feature" or "geometry" in node else node
            drawing.features.append(feature_of(f"feature {number}", geometry, node.get("properties") or {}))
        if "satellite_longitude" in root:
            drawing.satellite = float(root["satellite_longitude"])
        if "boresight" in root:
            drawing.boresights = list(checked([root["boresight"]]))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError("It is not GeoJSON, which is an object with a type and features or coordinates.") from None
    return drawing


def _features(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "features" not in node:
        yield node
    for child in node.get("features", ()):
        yield from _features(child or {})


def feature_of(label: str, geometry: dict[str, Any] | None, properties: dict[str, Any]) -> Feature:
    feature = Feature(label)
    with located(label):
        try:
            _add(feature, geometry or {})
        except InputError:
            raise
        except (TypeError, ValueError, KeyError):
            raise InputError("Its coordinates are not numbers, nested as its type needs.") from None
    feature.describe(properties)
    return feature


def _add(feature: Feature, geometry: dict[str, Any]) -> None:
    for member in geometry.get("geometries") or ():
        _add(feature, member or {})
    kind, coordinates = str(geometry.get("type")), geometry.get("coordinates")
    if not coordinates:
        return
    if kind.removeprefix("Multi") not in _GEOMETRIES:
        raise InputError(f"{kind[:40]!r} is not a type of GeoJSON, such as Polygon or LineString.")
    for part in filter(None, coordinates if kind.startswith("Multi") else [coordinates]):
        if kind.endswith("Point"):
            feature.points += list(checked([part]))
        elif kind.endswith("LineString"):
            feature.lines.append(checked(part))
        elif part[0]:
            feature.polygons.append([checked(ring) for ring in part if ring])
