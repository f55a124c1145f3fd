"""How time and memory grow with area files, sites and feeds."""

import json
import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapefile
from timing import Row, at_most, in_turn, peak_bytes

from dishcalc import footprint
from dishcalc.geography.gxt import gxt_text
from dishcalc.satellite.antenna import sheet

_CORNERS = 100
_LINEAR = 12  # ten times the input, and a margin for noise


def _growth(what: str, small: Callable[[], object], large: Callable[[], object]) -> Iterator[Row]:
    times = in_turn({"small": small, "large": large}, 2)
    yield at_most(f"{what}: time", times["large"], times["small"], _LINEAR)
    less, more = peak_bytes(small), peak_bytes(large)
    yield Row(f"{what}: memory", more / less, "at most", _LINEAR, f"{more / 1e6:.3g} MB against {less / 1e6:.3g} MB")


def _islands(count: int) -> list[list[list[float]]]:
    side, turn = math.ceil(math.sqrt(count)), np.linspace(2 * np.pi, 0, _CORNERS)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) / 3
    return [((circle + divmod(n, side)) * 8 / side + (6, 38)).round(6).tolist() for n in range(count)]


def _write_area(path: Path, rings: list[list[list[float]]]) -> None:
    if path.suffix == ".shp":
        with shapefile.Writer(str(path)) as writer:
            writer.field("name", "C")
            for ring in rings:
                writer.poly([ring])
                writer.record("island")
    elif path.suffix == ".geojson":
        path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}))
    elif path.suffix == ".gxt":
        path.write_text(gxt_text("islands", 13, (10, 42), [(-4, np.array(ring)) for ring in rings]))
    elif path.suffix == ".kml":
        lines = (" ".join(f"{x},{y}" for x, y in ring) for ring in rings)
        marks = (f"<Placemark><LineString><coordinates>{line}</coordinates></LineString></Placemark>" for line in lines)
        path.write_text(f"<kml>{''.join(marks)}</kml>")
    else:
        path.write_text("lon,lat\n" + "\n".join("".join(f"{x},{y}\n" for x, y in ring) for ring in rings))


def _analysed(**files: object) -> object:
    return footprint(**{"feeds": [{"x": "0 mm", "y": "0 mm"}]} | sheet.example | files).to_dict()


def area_files() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in ("geojson", "kml", "gxt", "shp", "csv"):
            paths = {count: Path(scratch, f"{count}.{suffix}") for count in (50, 500)}
            for count, path in paths.items():
                _write_area(path, _islands(count))
            works = (partial(_analysed, area=path) for path in paths.values())
            yield from _growth(f"An area of 50,000 points over 5,000, from .{suffix}", *works)


def site_lists() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = {count: Path(scratch, f"{count}.csv") for count in (2000, 20_000)}
        for count, path in paths.items():
            places = np.random.default_rng(0).uniform((36, 6), (47, 18), (count, 2))
            path.write_text("name,lat,lon\n" + "".join(f"site,{north:.4f},{east:.4f}\n" for north, east in places))
        yield from _growth("20,000 sites over 2,000", *(partial(_analysed, sites=path) for path in paths.values()))


def feed_lists() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = {side: Path(scratch, f"{side}.csv") for side in (20, 63)}
        for side, path in paths.items():
            places = (np.array(list(np.ndindex(side, side))) - side // 2) * 41
            path.write_text("x (mm),y (mm)\n" + "".join(f"{x},{y}\n" for x, y in places))
        works = (partial(_analysed, feeds=path) for path in paths.values())
        yield from _growth("Analysing 3,969 feeds over 400", *works)
