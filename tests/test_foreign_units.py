"""Values keep their meaning in units other than a variable's own."""

import math

import openpyxl
import pytest

import dishcalc


@pytest.mark.slow
def test_the_aim_point_stays_in_degrees_when_results_are_shown_in_radians(tmp_path):
    inputs = dishcalc.catalog.load_sheet("footprint").example
    coverage = dishcalc.footprint(**inputs, feeds=[{"x": "0 mm", "y": "0 mm"}])
    coverage.design.use_units("rad")
    coverage.write(tmp_path / "beam.xlsx")
    sites = openpyxl.load_workbook(tmp_path / "beam.xlsx")["Sites"]
    assert [sites["B5"].value, sites["C5"].value] == pytest.approx([42, 12.5])


@pytest.mark.parametrize(("unit", "level"), [("dBW", 20), ("dBm", 50)])
def test_an_error_column_in_decibels_is_relative_to_the_power(tmp_path, unit, level):
    table = tmp_path / "powers.csv"
    table.write_text(f"power ({unit}),uncertainty,frequency (GHz)\n{level},0.1,12\n")
    (result,) = dishcalc.read(table, sheet="footprint").results
    assert result.sigma("power") == pytest.approx(100 * math.log(10) / 10 * 0.1)
