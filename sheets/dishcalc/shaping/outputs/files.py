"""A coverage as files, chosen by their extensions."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from shapely.affinity import translate

from calcgraph import InputError, PathLike, check_output, write_atomically, write_table

from ...geography.gxt import gxt_text
from ...geography.outlines import wrapped
from ..beams.contours import Contour
from ..coverage import ShapedBeam
from .lettering import printable

IMAGES = (".png", ".svg", ".pdf")
SUFFIXES = (*IMAGES, ".geojson", ".json", ".kml", ".gxt", ".xlsx", ".csv")
VIEWS = ("both", "map", "uv")


def write_output(coverage: ShapedBeam, path: PathLike, view: str | None = None) -> None:
    target = check_output(path, SUFFIXES, coverage.design.input_files)
    suffix = target.suffix.lower()
    if suffix in IMAGES:
        from calcgraph import save_figure

        from .maps import coverage_figure

        if view not in (None, *VIEWS):
            raise InputError(f"There is no view '{view}'. Use {', '.join(VIEWS)}.")
        save_figure(coverage_figure(coverage, view or _view_in_name(target)), target)
    elif suffix == ".xlsx":
        from .workbook import workbook_bytes

        write_atomically(target, workbook_bytes(coverage))
    elif suffix == ".csv":
        feeds = coverage.tables["feeds"]
        write_table(target, [list(feeds[0]), *(list(row.values()) for row in feeds)])
    else:
        cross = bool(coverage.optics and re.search(r"(^|[-_.])cross$", target.stem.lower()))
        write_atomically(
            target, (_kml if suffix == ".kml" else _gxt if suffix == ".gxt" else _geojson)(coverage, cross)
        )


def _contours(coverage: ShapedBeam, cross: bool) -> list[Contour]:
    return coverage.cross_contours if cross else coverage.contours


def _title(coverage: ShapedBeam, cross: bool) -> str:
    return (coverage.name or "footprint") + (", cross-polar" if cross else "")


def _view_in_name(path: Path) -> str:
    """italy-uv.png is the u-v plot and italy-map.png the map, so that one run can write both."""
    return next((view for view in VIEWS if re.search(rf"(^|[-_.]){view}$", path.stem.lower())), "both")


def _properties(coverage: ShapedBeam, contour: Contour) -> dict[str, Any]:
    gain = coverage.figures["peak_gain"] + contour.level
    levels = {"relative_gain": contour.level, "gain": gain, "eirp": float(coverage.eirp(gain))}
    return {name: round(value, 4) for name, value in levels.items() if np.isfinite(value)}


def _split_at_date_line(contour: Contour) -> list[list[list[float]]]:
    lines = [contour.places - (360 * turn, 0) for turn in [round(contour.places[0, 0] / 360)]]
    if np.abs(lines[0][:, 0]).max() > 180:
        turned = (translate(shapely.LineString(contour.places), 360 * turn) for turn in (-1, 0, 1))
        pieces = shapely.get_parts([shapely.clip_by_rect(line, -180, -90, 180, 90) for line in turned])
        lines = [shapely.get_coordinates(piece) for piece in pieces]
    return [np.round(line, 5).tolist() for line in lines]


def _geojson(coverage: ShapedBeam, cross: bool) -> str:
    features = []
    for contour in _contours(coverage, cross):
        lines = _split_at_date_line(contour)
        geometry = (
            {"type": "MultiLineString", "coordinates": lines}
            if len(lines) > 1
            else {"type": "LineString", "coordinates": lines[0]}
        )
        features.append({"type": "Feature", "properties": _properties(coverage, contour), "geometry": geometry})
    origin = {"satellite_longitude": round(coverage.view.longitude, 6), "boresight": _boresight(coverage)}
    return json.dumps({"type": "FeatureCollection", "name": _title(coverage, cross), **origin, "features": features})


def _kml(coverage: ShapedBeam, cross: bool) -> bytes:
    def child(parent: ElementTree.Element, tag: str, text: str | None = None) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag)
        element.text = text and printable(text)
        return element

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = child(root, "Document")
    child(document, "name", _title(coverage, cross))
    data = child(document, "ExtendedData")
    for name, numbers in (("satellite_longitude", [coverage.view.longitude]), ("boresight", _boresight(coverage))):
        child(ElementTree.SubElement(data, "Data", name=name), "value", ",".join(f"{each:.5f}" for each in numbers))
    for contour in _contours(coverage, cross):
        mark, levels = child(document, "Placemark"), _properties(coverage, contour)
        child(mark, "name", f"{contour.level:g} dB")
        child(
            mark,
            "description",
            f"{levels['gain']:.2f} dBi" + (f", {levels['eirp']:.2f} dBW" if "eirp" in levels else ""),
        )
        lines = child(mark, "MultiGeometry")
        for points in _split_at_date_line(contour):
            line = child(lines, "LineString")
            child(line, "tessellate", "1")
            child(line, "coordinates", " ".join(f"{east},{north}" for east, north in points))
    for site in coverage.sites:
        mark = child(document, "Placemark")
        child(mark, "name", site.name)
        child(child(mark, "Point"), "coordinates", f"{wrapped(site.longitude):.5f},{site.latitude:.5f}")
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _boresight(coverage: ShapedBeam) -> list[float]:
    """With the satellite's longitude, it tells a reader which side of an open contour is covered."""
    boresight = coverage.view.ground(coverage.survey.peak[1])[0]
    if np.isnan(boresight).any():  # the peak misses the Earth
        boresight = np.array(coverage.view.aim)
    return [round(float(each), 5) for each in (wrapped(boresight[0]), boresight[1])]


def _gxt(coverage: ShapedBeam, cross: bool) -> str:
    lines = [(contour.level, contour.places) for contour in _contours(coverage, cross)]
    text = gxt_text(coverage.name, coverage.view.longitude, _boresight(coverage), lines)
    return text.replace("polar_disc=C", "polar_disc=X", 1) if cross else text
