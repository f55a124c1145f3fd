"""`footprint model=physical-optics`, against `simulate` of one feed at a time."""

import json

import numpy as np
import pytest

from dishcalc import footprint, read
from dishcalc.shaping.beams.view import unit_vectors
from dishcalc.simulation.runner import simulate

DEEP = {"diameter": "2 m", "focal_length": "1.3 m", "clearance": "0.2 m", "frequency": "12 GHz"}
OPTICS = {"model": "physical-optics", "satellite_longitude": "13 deg", **DEEP}
AIMED = {"aim_latitude": "20 deg", "aim_longitude": "13 deg", "feed_taper": "9 dB", **OPTICS}


@pytest.fixture(scope="module")
def italy():
    return footprint(area="Italy", **OPTICS)


@pytest.mark.parametrize("polarization", ["x", pytest.param("lhcp", marks=pytest.mark.slow)])
def test_the_field_is_the_sum_of_each_feeds_simulated_beam(polarization):
    feeds = [
        {"x": "90 mm", "y": "-60 mm", "power": 1, "phase": "0 deg"},
        {"x": "50 mm", "y": "-60 mm", "power": 3, "phase": "70 deg"},
    ]
    coverage = footprint(feeds=feeds, polarization=polarization, **AIMED)
    directions = unit_vectors([[-0.05, 0.036], [-0.035, 0.04], [-0.02, 0.02], [0.1, -0.1], [0.25, 0.1]])
    common = {"feed_taper": "9 dB", "polarization": polarization, "span": "17 deg", **DEEP}
    focal, total = simulate("beam", **common).number("gain"), 0
    for feed, row, drive in zip(
        feeds, coverage.tables["feeds"], (0.5, 0.75**0.5 * np.exp(1j * np.radians(70))), strict=True
    ):
        alone = simulate("beam", feed_x=feed["x"], feed_y=feed["y"], **common)
        peak = alone.beam.direction(*alone.beam.place)
        assert [row["u"], row["v"]] == pytest.approx(peak[:2], abs=5e-5)
        assert row["scan loss (dB)"] == pytest.approx(focal - alone.number("gain"), abs=0.002)
        total += drive * alone.lit.field(directions) / np.exp(1j * np.angle(alone.lit.field(peak)[0]))
    assert coverage.figures["scan_loss"] > 2
    assert coverage.figures["overlap_loss"] == 0
    for pattern, expected in zip((coverage.pattern, coverage.pattern.crossed), total.T, strict=True):
        assert 10 ** (pattern.gain(directions) / 20) == pytest.approx(np.abs(expected), rel=0.01)


@pytest.mark.slow
def test_a_long_reflector_agrees_with_tomatis_model():
    inputs = OPTICS | {"focal_length": "4 m", "area": "Italy"}
    found, plain = footprint(**inputs), footprint(**inputs | {"model": "tomati"})
    assert found.figures["min_gain"] == pytest.approx(plain.figures["min_gain"], abs=0.25)


def test_powers_optimised_on_the_true_beams_beat_those_of_the_simple_model(italy):
    plain = footprint(area="Italy", **OPTICS | {"model": None})
    feeds = [
        {"x": f"{row['x (mm)']} mm", "y": f"{row['y (mm)']} mm", "power": row["power"]} for row in plain.tables["feeds"]
    ]
    assert italy.figures["min_gain"] > footprint(area="Italy", feeds=feeds, **OPTICS).figures["min_gain"] + 0.02
    assert any("f/D is below 1" in text for text in plain.warnings)
    assert not any("f/D is below 1" in text for text in italy.warnings)


@pytest.mark.slow
def test_a_protected_area_is_held_down():
    found = footprint(area="Spain", protect="Poland", isolation="33 dB", **OPTICS).figures
    assert found["min_gain"] - found["protected_max_gain"] > 32.9


def test_close_feeds_radiate_no_more_than_is_fed_in():
    coverage = footprint(feeds=[{"x": f"{x} mm", "y": "0 mm"} for x in (-4, 0, 4)], **AIMED)
    steps = np.linspace(-0.08, 0.08, 121)
    grid = unit_vectors(np.stack(np.meshgrid(steps, steps), -1))
    power = sum(10 ** (each.gain(grid) / 10) for each in (coverage.pattern, coverage.pattern.crossed)).sum()
    assert 0.97 < power * (steps[1] - steps[0]) ** 2 / (4 * np.pi) < 1


@pytest.mark.slow
def test_cross_polar_contours_lie_on_their_level(italy, tmp_path):
    for name in ("a-cross.geojson", "a-cross.gxt", "a.png"):
        italy.write(tmp_path / name)
    features = json.loads((tmp_path / "a-cross.geojson").read_text())["features"]
    assert len(features) >= 4  # a lobe on each side, at two levels
    for feature in features:
        east, north = np.array(feature["geometry"]["coordinates"]).T
        assert italy.at(north, east)["cross_polar_gain"] == pytest.approx(feature["properties"]["gain"], abs=0.03)
    assert "polar_disc=X" in (tmp_path / "a-cross.gxt").read_text()


@pytest.mark.slow
def test_a_taper_too_even_for_the_sheet_is_simulated_and_comes_back_from_the_files(tmp_path):
    inputs = AIMED | {"feed_taper": "1 dB", "polarization": "y"}
    coverage = footprint(feeds=[{"x": "0 mm", "y": "0 mm"}], **inputs)
    assert coverage.figures["peak_gain"] < coverage.design.base["gain"] - 4  # most of the power spills
    coverage.write(tmp_path / "a.xlsx")
    coverage.write(tmp_path / "a.csv")
    assert "by Tomati's model" in " ".join(coverage.warnings)
    for again in (read(tmp_path / "a.xlsx"), footprint(feeds=tmp_path / "a.csv", **inputs)):
        assert again.figures == pytest.approx(coverage.figures, abs=1e-3)
        assert len(again.warnings) == 1


def test_what_physical_optics_cannot_take_is_refused(run):
    words = "footprint satellite_longitude=13E focal_length=9m clearance=1m frequency=12GHz"
    assert "no polarization" in run(f"{words} diameter=3m area=Italy polarization=y").err
    assert "up to 1,000 feeds" in run(f"{words} diameter=9m area=Algeria mesh_spacing=0.07deg model=po").err
