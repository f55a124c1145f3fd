import io
import json
import math
import zipfile
from functools import cache

import numpy as np
import pytest
import shapefile
import shapely

from calcgraph import InputError
from dishcalc import footprint
from dishcalc.geography.areas import find_regions
from dishcalc.geography.features import Wanted
from dishcalc.geography.gxt import gxt_area
from dishcalc.geography.levels import read_level
from dishcalc.geography.outlines import around

ANT = "satellite_longitude=10E diameter=3m focal_length=4.5m clearance=0.3m frequency=12GHz power=100W"
ANTENNA = dict(word.split("=") for word in ANT.split())
SMALL = {"diameter": "1 m", "focal_length": "1.5 m", "clearance": "0.1 m", "frequency": "4 GHz"}
WGS84 = 'GEOGCS["WGS 84",DATUM["D",SPHEROID["S",6378137,298.257]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925]]'


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


BOX, INNER, APART = ring(6, 40, 14, 46), ring(8, 42, 12, 44), ring(20, 40, 22, 41)  # 48, 8 and 2 square degrees


def section(title, points, **keys):
    lines = [f"[{title}]", *(f"{key}={value}" for key, value in keys.items()), f"n_point={len(points)}"]
    return "\n".join([*lines, *(f"p{n}={x};{y}" for n, (x, y) in enumerate(points, 1)), ""])


def contours(*levels, beam="B1", peak=0, boresight="10;43", polar="C"):
    head = f"[COHeader]\nbeam_id={beam}\npolar_disc={polar}\nn_cont={len(levels)}\n"
    head += f"[B1]\ngain={peak}\np={boresight}\n" if boresight else ""
    return head + "".join(section(f"C{n}", points, gain=gain) for n, (gain, points) in enumerate(levels, 1))


def service(*regions, discrete="N"):
    head = f"[SAHeader]\nbeam_id=B1\nsrv_area=A1\nn_rgn={len(regions)}\n"
    return head + "".join(section(f"SR{n}", points, discrete=discrete) for n, points in enumerate(regions, 1))


def gxt(*diagrams):
    return f"[FormatInfo]\nformat_ver=1\n[GeoMain]\nlong_nom=10.00\nn_diag={len(diagrams)}\n" + "".join(diagrams)


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": kind and {"type": kind, "coordinates": coordinates},
    }


def geojson(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def path_of(points, tag="LinearRing"):
    return f"<{tag}><coordinates>\n{' '.join(f'{x}, {y},0' for x, y in points)}\n</coordinates></{tag}>"


def polygon(shell, *holes):
    inner = "".join(f"<innerBoundaryIs>{path_of(hole)}</innerBoundaryIs>" for hole in holes)
    return f"<Polygon><outerBoundaryIs>{path_of(shell)}</outerBoundaryIs>{inner}</Polygon>"


def kml(more="", **marks):
    body = "".join(f"<Placemark><name>{name}</name><gx:x/>{shape}</Placemark>" for name, shape in marks.items())
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{body}{more}</Folder></kml>'


def shapes(stem="a", prj=WGS84, lines=False, **named):
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("NAME", "C")
        for name, rings in named.items():
            (writer.line if lines else writer.poly)(rings) if rings else writer.null()
            writer.record(name)
    return {f"{stem}.{end}": file.getvalue() for end, file in files.items()} | ({f"{stem}.prj": prj} if prj else {})


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def table(*outlines, between="\n"):
    return "lon,lat\n" + between.join("".join(f"{x},{y}\n" for x, y in points) for points in outlines)


@pytest.fixture
def region(tmp_path):
    """Writes the files and reads the first."""

    def read(files, level=None, name=None, satellite=10):
        for each, content in files.items():
            (tmp_path / each).write_bytes(content if isinstance(content, bytes) else content.encode())
        wanted = Wanted(level and read_level(level), name, satellite)
        (found,) = find_regions(tmp_path / next(iter(files)), wanted=wanted)
        return shapely.union_all(found.parts), " ".join(found.notes)

    return read


THE_BOX = [
    {"a.gxt": gxt(service(BOX))},
    {"a.txt": gxt(service(BOX[:-1])).encode("utf-16")},
    {"a.gxt": gxt(contours((-4, BOX[:3]), (-4, BOX[2:])))},
    {"a.kml": kml(box=polygon(BOX))},
    {"a.kml": kml(box=path_of(BOX, "LineString"))},
    {"a.kml": kml(東京=polygon(BOX)).replace("?>", ' encoding="Shift_JIS"?>').encode("shift_jis")},
    {"a.kmz": zipped({"doc.kml": kml(box=polygon(BOX)), "files/icon.png": b""})},
    {"a.geojson": geojson(feature("LineString", BOX, relative_gain=-4))},
    {"a.json": geojson(feature("MultiLineString", [BOX[:3], BOX[:1:-1]]))},
    {"a.geojson": geojson(feature("Polygon", [BOX], level=2), crs={"properties": {"name": "EPSG:4326"}})},
    shapes(box=[BOX]),
    shapes(box=[BOX], lines=True, prj=None),
    {"a.shp": shapes(box=[BOX])["a.shp"]},
    {"a.dbf": b""} | shapes(box=[BOX]),
    {"a.zip": zipped(shapes("in/a", box=[BOX[::-1]]))},
    {"a.csv": table(BOX)},
    {"a.csv": table(*([point] for point in BOX))},
]


@pytest.mark.parametrize("files", THE_BOX)
def test_a_clean_file_of_any_format_gives_its_outline_and_no_warning(region, files):
    shape, notes = region(files)
    assert shape.equals(shapely.Polygon(BOX)) and not notes


TWO_DIAGRAMS = {"a.gxt": gxt(contours((-4, BOX), beam="BH"), contours((-4, INNER), beam="BV"))}
BOTH_KINDS = {"a.gxt": gxt(contours((-4, INNER)), service(BOX))}
ABSOLUTE = {"a.gxt": gxt(contours((45, INNER), (43, BOX), peak=46.63))}
EIRP = {"a.geojson": geojson(feature("LineString", INNER, EIRP=52), feature("LineString", BOX, EIRP="50"))}
BANDS = {"a.geojson": geojson(feature("Polygon", [INNER], gain=-2), feature("Polygon", [BOX, INNER], gain=-4))}
LAYERS = {"a.zip": zipped(shapes("one", box=[BOX]) | shapes("two", far=[APART]) | {"read.me": "x"})}


@pytest.mark.parametrize(
    ("files", "options", "area", "words"),
    [
        (TWO_DIAGRAMS, {}, 48, "not 2 (BV"),
        (TWO_DIAGRAMS, {"name": "bv"}, 8, ""),
        (TWO_DIAGRAMS, {"name": "2"}, 8, ""),
        (BOTH_KINDS, {}, 48, "not 1 (B1, contours)"),
        (BOTH_KINDS, {"level": "-4dB"}, 8, "service area"),
        (BOTH_KINDS, {"name": "B1"}, 48, "same name"),
        ({"a.gxt": gxt(contours((-4, INNER), polar="X"), contours((-4, BOX)))}, {}, 48, "cross-polar"),
        (ABSOLUTE, {"level": "43dBi"}, 48, ""),
        (ABSOLUTE, {"level": "45dB"}, 8, ""),
        (ABSOLUTE, {"level": "-1.63dB"}, 8, ""),
        (ABSOLUTE, {}, 48, "45 absolute"),
        ({"a.gxt": gxt(contours((-2, INNER), (-4, BOX), peak=40))}, {"level": "38dBi"}, 8, ""),
        ({"a.gxt": gxt(contours((2, INNER), (-1, BOX), peak=3))}, {"level": "-4dB"}, 48, ""),
        ({"a.gxt": gxt(contours((2, INNER), (4, BOX)))}, {"level": "-2dB"}, 8, ""),
        ({"a.gxt": gxt(contours((-4, BOX), (-4, INNER), (-4, ring(9, 42.5, 10, 43.5))))}, {}, 41, ""),
        ({"a.gxt": gxt(contours((-4, BOX), (-4, ring(13, 40, 15, 41))))}, {}, 49, ""),
        ({"a.gxt": gxt(contours((-4, BOX[:-1])))}, {}, 48, "straight line"),
        ({"a.gxt": gxt(service(BOX, APART)) + "[Extra]\na=1\n"}, {}, 50, "[Extra]"),
        ({"a.gxt": gxt(service(BOX)) + section("SR2", APART, discrete="Y")}, {}, 48, "[SR2]"),
        (EIRP, {"level": "82dBm"}, 8, ""),
        (BANDS, {}, 48, "-2 dB"),
        ({"a.geojson": geojson(feature(None, 0), feature("Polygon", [BOX]), feature("Polygon", []))}, {}, 48, "1 and"),
        ({"a.geojson": geojson(feature("Polygon", [BOX]), feature("Point", [1, 2], name="Pin"))}, {}, 48, "Pin"),
        ({"a.geojson": geojson(feature("Polygon", [BOX]), feature("LineString", APART[:3]))}, {}, 48, "feature 2"),
        ({"a.geojson": geojson(feature("Polygon", [ring(-100, 0, 100, 10)]))}, {}, 2000, ""),
        ({"a.geojson": geojson(feature("Polygon", [ring(-100, 0, 100, 10)]))}, {"satellite": 90}, 2000, "long way"),
        ({"a.geojson": geojson(feature("Polygon", [ring(-170, 0, 170, 10)]))}, {}, 3400, ""),
        ({"a.geojson": geojson(feature("Polygon", [ring(170, 0, -170, 10)]))}, {"satellite": 175}, 200, "date line"),
        ({"a.kml": kml(band=polygon(ring(-180, 0, 180, 10)))}, {}, 3600, ""),
        ({"a.kml": kml(a=f"<MultiGeometry>{polygon(BOX, INNER)}{polygon(APART)}</MultiGeometry>")}, {}, 42, ""),
        ({"a.kml": kml(a=polygon(BOX), b=polygon(APART))}, {"name": "B"}, 2, ""),
        ({"a.kml": kml("<NetworkLink><name>More</name></NetworkLink>", a=polygon(BOX))}, {}, 48, "More"),
        ({"a.kml": kml(a=path_of([*BOX[:-1], (6, 40.1)], "LineString"))}, {}, 48, "nearly meet"),
        (shapes(box=[BOX, INNER, APART], void=[]), {}, 42, "void"),
        (shapes(a=[BOX], b=[APART], c=[ring(0, 0, 1, 1)]), {"name": "b, c"}, 3, ""),
        (LAYERS, {}, 50, "taken together"),
        (LAYERS, {"name": "two"}, 2, "read.me"),
        ({"a.csv": table(INNER[:-1], APART[:-1])}, {}, 10, ""),
        ({"a.csv": table(BOX, APART, between="")}, {}, 50, ""),
        ({"a.csv": table(INNER[:3], INNER[3:4], APART[:2], APART[2:4])}, {}, 10, "line 6 and line 11"),
        ({"a.csv": table(INNER[:-1], APART[:-1]).replace("\n", "\n\n")}, {}, 10, ""),
        ({"a.csv": table(BOX[:2], BOX[2:])}, {}, 48, "Blank lines"),
        ({"a.csv": table([(0, 0), (1, 0), (2, 1)], [(2, 2), (1, 2), (0, 1)])}, {}, 1, "line 6"),
        ({"a.csv": table([(0, 0), (2, 2), (2, 0), (0, 2)])}, {}, 2, "crosses itself"),
        ({"a.csv": table(ring(-100, 0, 100, 10))}, {}, 1600, "short way"),
        ({"a.csv": "part,lon,lat\nA,0,0\n,2,0\n,0,2\nB,5,5\n,6,5\n,5,7\n"}, {}, 3, ""),
    ],
)
def test_each_part_of_a_file_is_used_or_named(region, files, options, area, words):
    shape, notes = region(files, **options)
    assert shape.area == pytest.approx(area) and (words in notes if words else not notes)


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        (TWO_DIAGRAMS, {"name": "BX"}, "only 1 .BH.* and 2 .BV"),
        (ABSOLUTE, {"level": "44dBi"}, "45 absolute.*43 absolute"),
        (EIRP, {"level": "50dBi"}, "50 dBW"),
        ({"a.gxt": gxt(service(BOX, discrete="Y"))}, {}, "points enclose nothing"),
        ({"a.gxt": gxt(service(BOX, APART)).partition("[SR2]")[0]}, {}, "cut short"),
        ({"a.gxt": gxt(service(BOX)) + "p2=1;1\n"}, {}, "second p2"),
        ({"a.kml": kml(a=polygon(BOX))[:-9]}, {}, "line 4 is not valid XML"),
        ({"a.kml": kml(a=polygon(BOX)).replace("14, 46", "x, 46")}, {}, "placemark 1.*x,46"),
        ({"a.kml": '<!DOCTYPE k [<!ENTITY a "b">]><kml/>'}, {}, "entities"),
        ({"a.kml": kml(Italy=polygon(BOX))}, {"name": "Itlay"}, "Did you mean Italy"),
        ({"a.gpx": "<gpx/>"}, {}, "<gpx>, not KML"),
        ({"a.kmz": zipped({"doc.kml": kml()})[:-30]}, {}, "damaged"),
        ({"a.zip": zipped({"a.doc": "x"})}, {}, "a.doc.*GeoJSON, KML"),
        ({"a.gpkg": b"SQLite format 3\0"}, {}, "GeoPackage.*shapefile"),
        ({"a.csv": "east,up\n1,2\n"}, {}, "no header that names latitude.*GXT"),
        ({"a.geojson": geojson(crs={"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}})}, {}, "3857.*4326"),
        (shapes(box=[BOX], prj=f'PROJCS["UTM 32N",{WGS84}]'), {}, "projection UTM 32N"),
        (shapes(box=[BOX], prj=WGS84.replace('Greenwich",0.0', 'Paris",2.337')), {}, "Paris"),
        (shapes(box=[ring(5e5, 4e6, 6e5, 5e6)], prj=None), {}, "may be projected"),
        ({"a.shp": shapes(box=[BOX])["a.shp"][:-8]}, {}, "cut short"),
    ],
)
def test_a_refusal_names_its_cause(region, files, options, words):
    with pytest.raises(InputError, match=words):
        region(files, **options)


def parallel(latitude):
    reach = math.degrees(math.acos(math.cos(math.radians(81.3)) / math.cos(math.radians(latitude))))
    return [(10 + east, latitude) for east in np.linspace(-reach, reach, 9)]


@pytest.mark.parametrize(
    ("diagram", "inside", "warns"),
    [
        (contours((-4, parallel(20)), (-4, parallel(-20)), boresight="10;0"), [0], False),
        (contours((-4, parallel(20)), (-4, parallel(-20)[::-1]), boresight="10;50"), [-50, 43, 50], False),
        (contours((-4, parallel(20)), (-4, BOX), boresight="10;50"), [50], False),
        (contours((-4, parallel(20)), (-6, parallel(30)), boresight=None), [-50, 0], False),
        (contours((-4, parallel(20)), boresight=None), [43, 50], True),
    ],
)
def test_contours_that_end_on_the_horizon_are_closed_along_it(region, diagram, inside, warns):
    shape, notes = region({"a.gxt": gxt(diagram)}, level="-4dB", satellite=50)
    assert [north for north in (-50, 0, 43, 50) if shapely.contains_xy(shape, 10, north)] == inside
    assert shapely.contains_xy(shape, 91, 0) == (0 in inside) and ("smaller" in notes) == warns


def test_a_band_closed_along_the_horizon_is_all_in_sight(tmp_path):
    (tmp_path / "a.gxt").write_text(gxt(contours((-4, parallel(20)), (-4, parallel(-20)), boresight="10;0")))
    coverage = footprint(**ANTENNA | SMALL, area=tmp_path / "a.gxt")
    assert coverage.at(0, 10)["gain"] >= coverage.figures["min_gain"] - 0.02
    assert "visible" not in " ".join(coverage.warnings)


def test_the_released_gxt_reader_takes_service_areas():
    assert gxt_area(gxt(service(BOX)), None)[0].area == 48


@cache
def written(satellite, aim_latitude, aim_longitude, xs):
    place = {"satellite_longitude": satellite, "aim_latitude": aim_latitude, "aim_longitude": aim_longitude}
    return footprint(**ANTENNA | SMALL | place, feeds=[{"x": f"{x} mm", "y": "0 mm"} for x in xs], levels="3,6")


@pytest.mark.parametrize("suffix", ["gxt", "kml", "geojson"])
@pytest.mark.parametrize(
    "beam",
    [("178E", "15S", "179E", (0,)), ("170W", "50N", "150E", (0, 140)), ("0E", "0N", "0E", tuple(range(-240, 241, 80)))],
)
def test_our_own_contours_read_back_as_where_the_gain_is_above_their_level(tmp_path, suffix, beam):
    coverage = written(*beam)
    coverage.write(tmp_path / f"ours.{suffix}")
    (found,) = find_regions(tmp_path / f"ours.{suffix}", level=-6)
    east, north = np.random.default_rng(1).uniform(-80, 80, (2, 4000)) + [[coverage.view.longitude], [0]]
    excess = coverage.at(north, east)["gain"] - coverage.figures["peak_gain"] + 6
    inside, clear = shapely.contains_xy(around(found.parts, coverage.view.longitude), east, north), abs(excess) > 0.2
    assert inside.sum() > 20 and (inside == (excess > 0))[clear].all() and not found.notes


def test_the_command_says_what_it_took_and_what_it_left(run, tmp_path):
    for name, text in {"sa.gxt": gxt(contours((-4, INNER)), service(BOX)), "box.csv": table(BOX)}.items():
        (tmp_path / name).write_text(text)
    filed = run(f"footprint {ANT} area=sa.gxt --json").json
    assert filed["values"]["min_gain"]["value"] == pytest.approx(41.618, abs=0.001)
    assert "service area" in filed["notes"][0] and "area_name=1" in filed["warnings"][0]
    again = run(f"footprint {ANT} area=box.csv area_level=3dB area_name=x --json")
    assert again.values["min_gain"] == pytest.approx(41.618, abs=0.001)
    assert [text.split()[0] for text in again.json["warnings"][:2]] == ["area_name", "area_level"]


def test_a_beam_wider_than_the_area_is_one_feed(tmp_path):
    (tmp_path / "box.csv").write_text(table(BOX))
    dish = {"diameter": "0.3 m", "focal_length": "0.45 m", "clearance": "0.03 m", "frequency": "4 GHz"}
    coverage = footprint(**ANTENNA | dish, area=tmp_path / "box.csv")
    assert coverage.figures["feed_count"] == 1
    assert coverage.figures["min_gain"] == pytest.approx(coverage.design.number("gain"), abs=0.05)
