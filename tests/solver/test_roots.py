"""Flat stretches, removable singularities, scales and time."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.special import j1

from calcgraph import NoSolutionError, Sheet, log10, watching_searches
from calcgraph.numeric import time_limit
from spreadsheets import recalculated, stored_values


def envelope(shape):
    sheet = Sheet("envelope", example={"angle": "5 deg"})
    angle = sheet.variable("angle", "p", "deg", "Off the axis", at_least=1, at_most=180)
    falling = 32 - 25 * log10(angle * 180 / sp.pi)
    pieces = sp.Piecewise((falling, angle < sp.rad(48)), (-10, True))
    sheet.equation(
        "Mask", sheet.variable("mask", "G", "dBi", ""), pieces if shape == "pieces" else sp.Max(falling, -10)
    )
    return sheet


@pytest.mark.parametrize(("shape", "start"), [("pieces", "48"), ("max", "47.86")])
def test_a_flat_stretch_gives_an_interval_and_its_sheet_exports(shape, start, tmp_path):
    sheet = envelope(shape)
    flat = sheet.solve(mask="-10 dBi")
    assert "angle" not in flat and start in flat.warnings[0] and "180 deg" in flat.warnings[0]
    sheet.solve(angle="5 deg").to_excel(tmp_path / "mask.xlsx")
    assert stored_values(tmp_path / "mask.xlsx")["mask"] == pytest.approx(14.5257, abs=1e-4)
    back, level = recalculated(tmp_path / "mask.xlsx", [{"in_angle": None, "in_mask": each} for each in (7, -10)])
    assert back["angle"] == pytest.approx(10) and level["angle"] == "" and "Not determined" in level["status"]


def test_a_removable_singularity_gives_its_limit(tmp_path):
    sheet = Sheet("disc")
    x = sheet.variable("phase", "x", "", "", at_least=0, below=3)
    sheet.equation("Disc", sheet.variable("field", "E", "", ""), 2 * sp.besselj(1, x) / x)
    assert sheet.solve(phase=np.array([0, 1.0])).number("field") == pytest.approx([1, 2 * j1(1)])
    sheet.solve(phase=0).to_excel(tmp_path / "disc.xlsx")
    assert stored_values(tmp_path / "disc.xlsx")["field"] == pytest.approx(1)


def test_equal_ends_give_the_limit_of_a_logarithmic_mean():
    sheet = Sheet("mean")
    first, second, mean = (sheet.variable(name, name, "m", "", above=0) for name in ("first", "second", "mean"))
    sheet.equation("Mean", mean, (first - second) / sp.log(first / second))
    assert sheet.solve(first="35 m", second="35 m").number("mean") == pytest.approx(35)
    assert sheet.solve(first="35 m", mean="35 m").number("second") == pytest.approx(35)


def test_a_badly_scaled_pair_has_a_finite_root():
    sheet = Sheet("powell")
    x, y = (sheet.variable(name, name, "", "") for name in "xy")
    sheet.equation("Product", 1e4 * x * y, 1)
    sheet.equation("Sum", sp.exp(-x) + sp.exp(-y), 1.0001)
    result = sheet.solve()
    assert sorted([result.number("x"), result.number("y")]) == pytest.approx([1.098159e-5, 9.106146], rel=1e-6)


@pytest.mark.parametrize("unit", ["nm", "km"])
def test_a_search_does_not_depend_on_the_unit(unit):
    sheet = Sheet("chain")
    a, span, sag = (sheet.variable(name, name, unit, "", above=0) for name in ("parameter", "span", "sag"))
    sheet.equation("Catenary", sag, a * (sp.cosh(span / (2 * a)) - 1))
    result = sheet.solve(span="100 m", sag=f"{80 * (np.cosh(50 / 80) - 1):.13f} m")
    assert result["parameter"].m_as("m") == pytest.approx(80, rel=1e-9)


def test_a_long_search_reports_progress_and_stops_with_a_message(monkeypatch):
    seconds, seen = iter(range(10**6)), []
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=lambda: 1 + 4 * next(seconds)))
    sheet = Sheet("dense")
    x, y, z = (sheet.variable(name, name, "", "", above=0) for name in "xyz")
    for index, side in enumerate((x + sp.exp(y) + sp.exp(z), x**3 + y * sp.exp(z * y), sp.exp(x) + y**5 + z**3)):
        sheet.equation(str(index), side + sp.sin(x * y * z), 30)
    with watching_searches(seen.append), pytest.raises(NoSolutionError, match="15 s"):
        sheet.solve()
    assert seen
