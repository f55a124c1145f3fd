import json
import math
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pint
import pytest
import shapely
from scipy.optimize import minimize
from scipy.special import gamma, jv

from calcgraph import InputError
from calcgraph.numeric.codegen import evaluate
from dishcalc import footprint, look
from dishcalc.geography.areas import Region, find_regions
from dishcalc.satellite import antenna
from dishcalc.shaping.beams.view import sample_points, unit_vectors
from spreadsheets import ROOT

ANTENNA = {"diameter": "3 m", "focal_length": "4.5 m", "clearance": "0.3 m", "frequency": "12 GHz"}
SLOTS = {"Italy": 13, "Indonesia": 118, "Fiji": -177, "France": -5, "Norway": 1}
ROW = np.arange(-3, 4) * 32.8


@cache
def covered(area, **more):
    return footprint(
        **ANTENNA | {"area": area, "satellite_longitude": f"{SLOTS.get(area, 13)} deg", "power": "100 W"} | more
    )


def analysed(xs, ys, **more):
    feeds = [{"x": f"{x} mm", "y": f"{y} mm"} for x, y in np.broadcast(xs, ys)]
    return footprint(**ANTENNA | {"feeds": feeds, "satellite_longitude": "0 deg"} | more)


@pytest.mark.parametrize(
    ("xs", "ys", "more", "expected"),
    [
        ([0], 0, {"focal_length": "3 m", "feed_taper": "20 dB"}, [0.603, 1.054, 0.603, 1.054]),
        (ROW, 0, {"feed_taper": "5 dB"}, [2.473, 2.991, 0.461, 0.780]),
        (0, ROW, {"feed_taper": "30 dB"}, [0.666, 1.191, 2.375, 3.158]),
    ],
)
def test_tomatis_three_cases_against_physical_optics(xs, ys, more, expected):
    pattern, angles = analysed(xs, ys, **more).pattern, np.linspace(-2.5, 2.5, 10_001)
    cuts = [pattern.gain(unit_vectors(np.outer(np.sin(np.radians(angles)), axis))) for axis in np.eye(2)]
    widths = [np.ptp(angles[cut > cut.max() - down]) for cut in cuts for down in (3, 10)]
    assert widths == pytest.approx(expected, rel=0.055)
    row = next(
        line for line in (ROOT / "docs/accuracy.md").read_text("utf-8").splitlines() if f"| {expected[0]}," in line
    )
    published = [float(each) for cell in row.split("|")[3:6:2] for each in cell.split(",")]
    assert widths == pytest.approx(published, abs=0.0011)


def test_eq_10_and_the_gain_estimate_at_the_aim_point():
    site = {"name": "aim", "latitude": 0, "longitude": 0}
    alone, row = (analysed(xs, 0, sites=[site]) for xs in ([0], [-40, 0, 40]))
    estimate = 10 * np.log10(0.55 * 16 / alone.design.base["beamwidth"] ** 2)
    assert (alone.figures["aim_xi"], alone.figures["aim_gain_estimate"]) == pytest.approx((1, estimate))
    # The estimate differs from our gain only in that of one beam, and in our limit on the power radiated.
    shaping = row.figures["aim_gain"] + row.figures["overlap_loss"] - alone.figures["aim_gain"]
    assert row.figures["aim_xi"] > 1.5 and row.figures["aim_gain_estimate"] - estimate == pytest.approx(
        shaping, abs=1e-4
    )
    assert row.tables["sites"][0]["relative_to_aim"] == pytest.approx(0, abs=1e-6)


def test_the_view_inverts_its_projection_and_its_horizon_is_at_no_elevation():
    view = covered("Italy").view
    places = np.array([[-20.0, 55.0], [50.0, -30.0]])
    assert view.ground(view.toward(places)[0][:, :2]) == pytest.approx(places)
    for east, north in view.horizon().exterior.coords[::97]:
        seen = look.solve(latitude=f"{north} deg", longitude=f"{east} deg", satellite_longitude=f"{view.longitude} deg")
        assert 0 < seen.number("elevation") < 0.01


def test_the_kernel_is_the_declared_sum_and_the_papers():
    pattern = covered("Italy").pattern
    base, directions = (pattern.design.base, unit_vectors(np.random.default_rng(0).uniform(-0.2, 0.2, (4000, 2))))
    terms = {
        "cosine": pattern.directions @ directions.T,
        "diameter_n": pattern.diameters[:, None],
        "share": pattern.shares[:, None],
    }
    assert pattern.field(directions) == pytest.approx(
        evaluate(antenna.AMPLITUDE * antenna.BEAM_FIELD, base | terms).sum(axis=0), abs=5e-6
    )
    x, rho, m = (
        np.pi * terms["diameter_n"] / base["wavelength"] * np.sin(np.arccos(terms["cosine"])),
        base["pedestal_rho"],
        base["taper_exponent"],
    )
    beams = (2 * (1 - rho) * jv(1, x) / x + rho * 2 ** (m + 1) * gamma(m + 1) * jv(m + 1, x) / x ** (m + 1)) / (
        1 - rho + rho / (m + 1)
    )
    assert pattern.field(directions) == pytest.approx(
        (np.sqrt(terms["share"]) * terms["diameter_n"] / 3 * beams).sum(axis=0), abs=5e-6
    )


@pytest.mark.parametrize(
    ("xs", "ys", "taper"),
    [
        ([0], 0, 20),
        (0, ROW, 30),
        (ROW, 0, 5),
        ([0, 0, 1], [0, 1, 0], 10),
        (ROW * 2 - 500, 0, 12),
        (ROW * 2 + 500, 0, 12),
    ],
)
def test_no_pattern_radiates_more_than_its_input(xs, ys, taper):
    pattern = analysed(xs, ys, feed_taper=f"{taper} dB", frequency="4 GHz").pattern
    theta, phi = np.meshgrid((np.arange(1500) + 0.5) * np.pi / 3000, np.arange(360) * np.pi / 180)
    gain = 10 ** (pattern.gain(unit_vectors(np.sin(theta)[..., None] * np.stack([np.cos(phi), np.sin(phi)], -1))) / 10)
    assert 0.9 < (gain * np.sin(theta)).sum() * (np.pi / 3000) * (np.pi / 180) / (4 * np.pi) <= 1


def test_feeds_that_cannot_fit_warn():
    assert "do not fit" in " ".join(analysed(0, ROW, feed_taper="30 dB").warnings)
    assert not covered("Italy").warnings


@pytest.mark.parametrize("area", SLOTS)
def test_a_country_is_covered_and_its_contours_lie_on_their_levels(area):
    coverage = covered(area)
    figures = coverage.figures
    assert figures["equal_power_min_gain"] <= figures["min_gain"] and 0 < figures["peak_gain"] - figures["min_gain"] < 5
    inland = np.array([part.representative_point().coords[0] for part in shapely.get_parts(coverage.area)])
    assert coverage.at(*inland.T[::-1])["gain"].min() >= figures["min_gain"] - 0.02
    assert {contour.level for contour in coverage.contours} == {-2, -4, -6, -10, -20}
    for contour in coverage.contours:
        assert coverage.at(*contour.places.round(5).T[::-1])["gain"] == pytest.approx(
            figures["peak_gain"] + contour.level, abs=0.05
        )


def test_the_powers_are_as_good_as_a_general_optimiser_finds():
    equal, best = covered("Italy", powers="equal"), covered("Italy")
    pattern = equal.pattern
    points = sample_points(equal.view.projected(equal.area), 1e-3)
    beams = pattern.beams(points).T * pattern.amplitudes(1.0)
    count = len(pattern.shares)
    fit = minimize(
        lambda a: a @ a,
        np.ones(count),
        bounds=[(0, None)] * count,
        constraints={"type": "ineq", "fun": lambda a: beams @ a - 1},
    )
    assert best.figures["min_gain"] == pytest.approx(pattern.with_shares(fit.x**2).gain(points).min(), abs=0.05)
    assert best.figures["gain_over_equal_powers"] == pytest.approx(best.figures["min_gain"] - equal.figures["min_gain"])


def test_shaping_beats_the_ellipse_for_an_archipelago():
    assert covered("Indonesia").figures["gain_over_elliptical"] > 2


def test_the_best_ellipse_has_the_gain_of_its_solid_angle():
    # A Gaussian beam is best with its edge 4.34 dB down, where gain times the ellipse's solid angle is 4 pi / e.
    coverage = footprint(
        **ANTENNA, area=Region("box", [shapely.box(-8, -4, 8, 4)]), satellite_longitude="0 deg", powers="equal"
    )
    solid_angle = math.pi / 2 * coverage.view.projected(coverage.area).area
    assert coverage.figures["elliptical_min_gain"] == pytest.approx(
        10 * math.log10(0.85 * 4 * math.pi / math.e / solid_angle), abs=0.5
    )


def test_a_protected_area_is_held_down_or_the_shortfall_is_stated():
    guarded = covered("Italy", protect="Spain", isolation="22 dB")
    assert guarded.figures["min_gain"] - guarded.figures["protected_max_gain"] > 21.8
    assert (
        covered("Italy").at(*shapely.get_coordinates(guarded.protected).T[::-1])["gain"].max()
        > guarded.figures["protected_max_gain"] + 2
    )
    assert "only" in covered("Italy", protect="Switzerland").warnings[0]


@pytest.mark.parametrize(("mesh", "angle"), [("square", 90), ("hexagonal", 60)])
def test_the_mesh_has_its_shape_spacing_and_rotation(mesh, angle):
    beams = covered(
        "Italy", mesh=mesh, mesh_spacing="0.4 deg", mesh_rotation="20 deg", powers="equal"
    ).pattern.directions
    steps = (beams[:, None, 0] - beams[:, 0] + 1j * (beams[:, None, 1] - beams[:, 1])).ravel()
    nearest = steps[(abs(steps) > 0) & (abs(steps) < math.radians(0.45))]
    assert abs(nearest) == pytest.approx(math.radians(0.4))
    assert set(np.degrees(np.angle(nearest)).round() % angle) == {20}


def test_sites_have_gain_eirp_and_pfd():
    sites = [
        {"name": "Rome", "latitude": 41.9, "longitude": "12.5E"},
        {"name": "Tokyo", "latitude": 35.7, "longitude": 139.7},
    ]
    coverage = analysed(
        [0], 0, satellite_longitude="13E", aim_latitude="41.9N", aim_longitude="12.5E", power="100 W", sites=sites
    )
    rome, tokyo = coverage.tables["sites"]
    spreading = look.solve(latitude="41.9N", longitude="12.5E", satellite_longitude="13E").number("spreading_loss")
    gain = coverage.design.number("gain")
    assert [rome[name] for name in ("gain", "eirp", "pfd")] == pytest.approx([gain, gain + 20, gain + 20 - spreading])
    assert tokyo["pfd"] is None and "Tokyo" in coverage.warnings[0]


def test_what_is_out_of_sight_is_refused_or_warned_of():
    with pytest.raises(InputError, match="Japan is beyond the horizon"):
        covered("Japan")
    assert "India is only partly visible" in covered("India", diameter="1 m", focal_length="1.5 m").warnings[0]
    assert "f/D is below 1" in covered("Italy", focal_length="2 m").warnings[-1]


@pytest.mark.parametrize(
    ("name", "bounds"), [("FR", (-5, 41, 10, 51)), ("Norway", (5, 58, 31, 71)), ("usa", (-125, 25, -67, 49))]
)
def test_far_off_territories_are_left_out_with_a_warning(name, bounds):
    (region,) = find_regions(name)
    assert (
        shapely.MultiPolygon(region.parts).bounds == pytest.approx(bounds, abs=1)
        and "territories=all" in region.notes[0]
    )
    assert len(find_regions(name, all_territories=True)[0].parts) > len(region.parts)


def test_names_codes_and_near_misses():
    assert [region.name for region in find_regions("IT, che+040,Côte d'Ivoire")] == [
        "Italy",
        "Switzerland",
        "Austria",
        "Côte d'Ivoire",
    ]
    assert not find_regions("Malaysia")[0].notes and not find_regions("Indonesia")[0].notes
    with pytest.raises(InputError, match="Did you mean Italy"):
        find_regions("Itlay")


OUTER, HOLE = ([(175, -20), (-175, -20), (-175, -10), (175, -10)], [(-179, -16), (-177, -16), (-177, -14), (-179, -14)])


def test_files_with_a_hole_across_the_date_line_give_one_area(tmp_path):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [OUTER, HOLE]}}
    rows = [f"{part};{hole};{y};{x}" for part, hole, ring in (("a", "", OUTER), ("b", "yes", HOLE)) for x, y in ring]
    contours = "".join(
        f"[c{n}] \r\nGAIN=+31\r\n" + "".join(f"P{i}={x:+};{y} \r\n" for i, (x, y) in enumerate([*ring, ring[0]], 1))
        for n, ring in enumerate((OUTER, HOLE), 1)
    )
    files = {
        "a.geojson": json.dumps(feature),
        "a.csv": "\n".join(["Part;Hole;Lat;Lon", *rows]),
        "a.GXT": f"[B1]\r\ngain=35\r\n{contours}",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        assert sum(part.area for part in find_regions(tmp_path / name)[0].parts) == pytest.approx(96)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.geojson", '{"type": "Point", "coordinates": [1, 2]}', "no polygon"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [5e6, 4e6]]]}', "degrees"),
        ("a.geojson", '{"type":\n', "line 2"),
        ("a.json", "[1]", "not GeoJSON"),
        ("a.gxt", "[C1]\ngain=-3\nn_point=4\np1=1;2\np2=3;4\np3=5;0\n", "cut short"),
        ("a.gxt", "[C1]\np1=1;north\n", "line 2"),
        ("a.csv", "latitude,longitude\n1,2\n95,3\n4,5\n", "line 3"),
    ],
)
def test_a_bad_area_file_is_refused_plainly(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=words):
        find_regions(tmp_path / name)


def test_the_contour_files_hold_the_same_lines_and_gxt_reads_back(tmp_path):
    coverage = covered("Fiji")
    for suffix in ("geojson", "kml", "gxt"):
        coverage.write(tmp_path / f"fiji.{suffix}")
    features = json.loads((tmp_path / "fiji.geojson").read_text())["features"]
    for feature in features:
        for line in shapely.get_parts(shapely.geometry.shape(feature["geometry"])):
            east, north = np.array(line.coords).T
            assert np.abs(east).max() <= 180 and np.abs(np.diff(east)).max() < 5
            assert coverage.at(north, east)["gain"] == pytest.approx(feature["properties"]["gain"], abs=0.05)
    assert len(ElementTree.parse(tmp_path / "fiji.kml").findall(".//{*}Placemark")) == len(features)
    (inside,) = find_regions(tmp_path / "fiji.gxt", level=-6)[0].parts
    (six,) = (contour for contour in coverage.contours if contour.level == -6)
    assert inside.area == pytest.approx(shapely.Polygon(six.places).area, rel=1e-4)


@pytest.mark.parametrize(("area", "degrees"), [("Italy", 0.005), ("Indonesia", 0.001)])
def test_the_error_of_equation_6_that_the_manual_states(area, degrees):
    coverage = covered(area)
    places = shapely.get_coordinates(coverage.area)
    site = {"longitude": pint.Quantity(places[:, 0], "deg"), "latitude": pint.Quantity(places[:, 1], "deg")}
    seen = look.solve(**site, satellite_longitude=f"{SLOTS[area]} deg").base
    alpha, beta = (seen[name] - coverage.design.base[f"aim_{name}"] for name in ("alpha", "beta"))
    by_subtraction = np.column_stack([np.sin(beta), np.cos(beta) * np.sin(alpha)])
    error = np.linalg.norm(by_subtraction - coverage.view.toward(places)[0][:, :2], axis=1)
    assert round(math.degrees(error.max()), 3) == degrees
