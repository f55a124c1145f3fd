"""Angles that wrap do so in comparisons, error bars, ranges and differences."""

import math

import openpyxl
import pytest

from calcgraph import ConflictError
from dishcalc import look
from spreadsheets import TEMPLATES, recalculated

SINE = math.sin(math.radians(34))  # near due north, the azimuth is the difference of longitudes over this


@pytest.mark.parametrize("longitude", ["18", "180"])
def test_an_error_bar_across_north_or_the_date_line(longitude):
    result = look.solve(lat="34S", lon=f"{longitude} ± 0.05 deg", sat=f"{longitude}E")
    assert result.sigma("azimuth") == pytest.approx(0.05 / SINE, rel=0.02)
    assert not any("no solution" in text for text in result.warnings)


def test_a_spare_azimuth_agrees_across_north():
    site = {"lat": "34.000S", "lon": "18.000E", "sat": "18.100E"}
    assert look.solve(**site, azimuth="359.9 ± 0.5 deg").base["azimuth"] == pytest.approx(
        math.radians(0.1 / SINE), 1e-4
    )
    with pytest.raises(ConflictError, match="difference of 1.18 deg"):
        look.solve(**site, azimuth="359.0 deg")
    cells = {"in_latitude": -34.001, "in_longitude": 18.001, "in_satellite_longitude": 17.901}
    agreeing, apart = recalculated(TEMPLATES / "look.xlsx", [cells | {"in_azimuth": each} for each in (0, 2)])
    assert agreeing["status"] == "OK" and apart["status"].startswith("Conflict")


def test_a_skew_of_minus_90_is_that_of_plus_90():
    assert look.solve(lat="0.01N", lon="10.00E", sat="30.00E", skew="89.99 ± 0.1 deg").set_aside.keys() == {"skew"}


@pytest.mark.parametrize(("longitude", "azimuth"), [(179.9, 0), (179.9, 1), (-179.9, 359), (10, 360)])
def test_a_satellite_is_found_by_its_azimuth_anywhere(longitude, azimuth):
    east = math.degrees(math.atan(math.tan(math.radians(azimuth)) * math.sin(math.radians(40))))
    result = look.solve(lat="40S", lon=f"{longitude} deg", azimuth=f"{azimuth} deg")
    assert result.number("satellite_longitude") == pytest.approx((longitude + east + 180) % 360 - 180)


def test_a_difference_goes_the_short_way(run):
    changes = run("diff look lat=34S lon=18E sat=17.9E --to sat=18.1E --json").json["changes"]
    azimuth = next(row for row in changes if row["name"] == "azimuth")
    assert (azimuth["change"], azimuth["percent"]) == (pytest.approx(0.2 / SINE, rel=1e-4), None)


@pytest.mark.parametrize(
    ("text", "middle", "way"), [("150E..150W", 180, "short"), ("150W..150E", 0, "long"), ("10E..10W", 0, None)]
)
def test_a_range_says_which_way_round_it_runs(text, middle, way):
    swept = look.sweep({"lat": "10N", "lon": "175E", "sat": text}, 3).result
    assert abs(swept.number("satellite_longitude")[1]) == pytest.approx(middle)
    assert [f"the {way} way" in each for each in swept.warnings if "way round" in each] == [True] * bool(way)


def test_an_optimum_lies_across_the_date_line():
    best = look.optimize(lat="10N", lon="170W", sat="150E..150W", maximize="elevation")
    assert best.number("satellite_longitude") == pytest.approx(-170, abs=0.01)


def test_repeated_azimuths_are_averaged_across_north():
    fit = look.reconcile([("azimuth", "359.8 deg"), ("azimuth", "0.4 deg")], {"lat": "34S", "lon": "18E"})
    assert fit.result.number("azimuth") == pytest.approx(0.1)


def test_a_swept_workbook_runs_across_the_date_line(run, tmp_path):
    assert run("sweep look lat=34S lon=180E sat=179.9E..179.9W --steps 2 --show azimuth -o arc.xlsx").code == 0
    rows = [row for tab in openpyxl.load_workbook(tmp_path / "arc.xlsx", data_only=True) for row in tab.values]
    first = next(index for index, row in enumerate(rows) if row[1:3] == ("azimuth (deg)", "status")) + 1
    west, east = rows[first : first + 2]
    assert (west[2], east[2]) == ("OK", "OK")
    assert (360 - west[1], east[1]) == pytest.approx([0.1 / SINE] * 2, rel=1e-4)


@pytest.mark.parametrize(("longitude", "azimuth"), [(10, 1), (10, 359), (-60, 20), (60, 340)])
def test_a_workbook_finds_a_satellite_on_either_side_of_north(longitude, azimuth):
    east = math.degrees(math.atan(math.tan(math.radians(azimuth)) * math.sin(math.radians(40))))
    cells = {"in_latitude": -40, "in_longitude": longitude, "in_azimuth": azimuth}
    (shown,) = recalculated(TEMPLATES / "look.xlsx", [cells])
    assert (shown["status"], shown["satellite_longitude"]) == ("OK", pytest.approx(longitude + east))


def test_one_digit_of_radians_excuses_no_wide_miss():
    """From Berlin, 19.2 E lies at 3.01 rad and 1 E at 3.41: both round to 3."""
    site = {"lat": "52.52N", "lon": "13.41E", "azimuth": "3 rad"}
    assert look.solve(**site, sat="19.21E").set_aside.keys() == {"azimuth"}
    with pytest.raises(ConflictError):
        look.solve(**site, sat="1.01E")
    cells = {"in_latitude": 52.52, "in_longitude": 13.41, "in_azimuth": 3, "unit_azimuth": "rad"}
    near, far = recalculated(TEMPLATES / "look.xlsx", [cells | {"in_satellite_longitude": x} for x in (19.21, 1.01)])
    assert near["status"] == "OK" and far["status"].startswith("Conflict")


def test_a_workbooks_search_aims_at_the_nearest_turn_of_an_angle():
    site = look.solve(lat="30S", lon="60E", sat="40E")
    cells = {f"in_{name}": float(site.number(name)) for name in ("azimuth", "elevation", "skew")}
    (shown,) = recalculated(TEMPLATES / "look.xlsx", [cells])
    assert (shown["status"], shown["latitude"]) == ("OK", pytest.approx(-30))
