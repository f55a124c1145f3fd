"""The one-way workbook and the live table."""

import math
import zipfile

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

import dishcalc
from calcgraph import Reading
from dishcalc import dish, offset, polarization, pyramidal_horn
from dishcalc.catalog import BUILT_IN, load_sheet
from markers import slow_but
from spreadsheets import PROGRAMS, assert_shows, edited, named_cell, recalculated, saved_by_libreoffice

everywhere = pytest.mark.parametrize("program", PROGRAMS)
HORN = {"frequency": "10368 MHz", "waveguide": "WR-90", "horn_length": "30 mm"}
OTHER_DIRECTIONS = {
    "a search through integrals": (
        pyramidal_horn,
        HORN | {"f_over_d": 0.6, "taper_difference": "0 dB", "spillover_efficiency": 0.8},
    ),
    "a search that fixes one value": (dish, {"gain": "30 dBi", "beamwidth": "5 deg"}),
    "coupled equations": (offset, {"depth": "43 mm", "tilt_angle": "23 deg", "focus_to_top": "479 mm"}),
    "two branches": (offset, {"height": "500 mm", "focus_to_bottom": "283 mm", "focus_to_top": "479 mm"}),
}


def numbers(result):
    return {name: result.base[name] for name in result if name not in result.sheet.lookups}


def follows_changed_inputs(sheet, inputs, path, program):
    result = sheet.solve(**inputs)
    before = list(result.warnings)
    result.to_excel(path, plain=True)
    assert result.warnings == before
    changed = {n: Reading(r.value * (1.01 + 0.007 * i), r.unit) for i, (n, r) in enumerate(result.readings.items())}
    cells = {f"in_{name}": each.unit.from_base(each.value) for name, each in changed.items()}
    expected, (shown,) = sheet.solve(**changed, **result.words), recalculated(path, [cells], program)
    assert_shows(dict.fromkeys(sheet.variables, "") | shown, expected, rel=1e-4, absolute=1e-7)
    return expected, cells


@everywhere
@pytest.mark.parametrize("name", slow_but(["dish", "offset", "pyramidal-horn", "look", "station"], BUILT_IN))
def test_every_sheet_follows_changed_inputs_and_reads_back(name, program, tmp_path):
    sheet = load_sheet(name)
    expected, cells = follows_changed_inputs(sheet, sheet.example, tmp_path / "plain.xlsx", program)
    if program == "formualizer":
        back = dishcalc.read(edited(tmp_path / "plain.xlsx", {tmp_path / "edited.xlsx": cells})[0])
        assert numbers(back) == pytest.approx(numbers(expected))
        assert back.plan.defaults == expected.plan.defaults and back.warnings == expected.warnings


@everywhere
@pytest.mark.parametrize("case", OTHER_DIRECTIONS)
def test_other_directions_are_live_too(case, program, tmp_path):
    follows_changed_inputs(*OTHER_DIRECTIONS[case], tmp_path / "plain.xlsx", program)


def test_a_dish_is_short_and_readable_and_its_checks_are_live(run):
    assert run("solve dish diameter=45cm depth=64mm frequency=3456MHz --plain -o dish.xlsx").code == 0
    with zipfile.ZipFile("dish.xlsx") as archive:
        assert sum(archive.read(member).count(b"<f>") for member in archive.namelist()) <= 150
    workbook = openpyxl.load_workbook("dish.xlsx")
    formulas = [
        named_cell(workbook, name).value for name in ("focal_length", "diameter", "half_angle", "half_angle_rad")
    ]
    assert formulas == [
        "=diameter^2/(16*depth)",
        "=in_diameter*10",
        "=DEGREES(half_angle_rad)",
        "=2*ATAN(1/(4*f_over_d))",
    ]
    assert "Hülsenbusch, section 7.1, line 110" in [
        cell.value for cell in workbook.active[named_cell(workbook, "focal_length").row]
    ]
    cases = [{"in_depth": -1}, {"in_depth": None}, {"in_efficiency": 2}, {"unit_depth": "in"}, {"in_depth": 150}]
    *bad, deep = recalculated("dish.xlsx", cases)
    assert [each["status"].split()[5] for each in bad] == ["depth", "depth", "efficiency", "depth"]
    assert deep["status"] == "OK" and "too deep" in deep["advice"]
    assert run("read dish.xlsx gain=22dBi --json").json["values"]["efficiency"]["origin"] == "computed"


def test_a_fixed_option_and_a_refusal_show_in_the_status(tmp_path):
    pyramidal_horn.solve(**HORN).to_excel(tmp_path / "horn.xlsx", plain=True)
    option, cut_off = recalculated(tmp_path / "horn.xlsx", [{"in_waveguide": "WR-75"}, {"in_frequency": 5000}])
    assert "must stay WR-90" in option["status"] and cut_off["status"].startswith("Do not use")


def test_what_a_plain_workbook_leaves_out_is_said(tmp_path, run):
    result = dish.solve(diameter="450.0 mm", depth="64.0 ± 0.1 mm", f_over_d=0.44)
    result.to_excel(tmp_path / "dish.xlsx", plain=True)
    assert "computes f_over_d" in result.warnings[-2] and "no ± column" in result.warnings[-1]
    assert "-o FILE.xlsx" in run("solve dish diameter=1m --plain").err


def values_of(path, program):
    import formualizer

    if program == "libreoffice":
        path = saved_by_libreoffice([path], path.parent / "out")[0]
    else:
        path.write_bytes(formualizer.recalculate_xlsx_bytes(path.read_bytes())["bytes"])
    header, *rows = openpyxl.load_workbook(path, data_only=True)["Designs"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("program", ["formualizer", pytest.param("libreoffice", marks=pytest.mark.slow)])
def test_a_live_table_keeps_its_columns_and_fills_down(run, tmp_path, program):
    (tmp_path / "in.csv").write_text("Dish;Diameter (cm);depth [in];f/D\n=Roof;60;2,5;\nShed;45;-1;\nMast;90;;0,4\n")
    assert run("read in.csv --sheet dish frequency=10368MHz --plain -o out.xlsx").code == 0
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    tab = workbook["Designs"]
    tab["B4"], named_cell(workbook, "in_frequency").value = 120, 5760
    for cell in tab[2]:
        moved = (
            Translator(cell.value, cell.coordinate).translate_formula(row_delta=3) if cell.data_type == "f" else None
        )
        tab.cell(5, cell.column, moved)
    tab["B5"], tab["C5"] = 100, 5
    workbook.save(tmp_path / "edited.xlsx")
    roof, shed, mast, new = values_of(tmp_path / "edited.xlsx", program)
    assert (roof["Dish"], roof["status"], roof["solved focal_length (mm)"]) == (
        "=Roof",
        "OK",
        pytest.approx(600**2 / 16 / 63.5),
    )
    assert "out of range" in shed["status"] and mast["solved depth (mm)"] == pytest.approx(1200 / 6.4)
    assert new["solved f_over_d"] == pytest.approx(1000 / 16 / 127) and new["status"] == "OK"
    assert new["solved gain (dBi)"] == pytest.approx(10 * math.log10(0.5 * (math.pi * 5760 / 299.792458) ** 2))


def test_values_that_need_an_integral_are_marked_as_not_live(run, tmp_path):
    (tmp_path / "in.csv").write_text(
        "diameter (mm),depth (mm),source\n600,100,electric-dipole\n600,80,electric-dipole\n600,80,huygens\n"
    )
    assert "not live" in run("read in.csv --sheet polarization --plain -o out.xlsx").out
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    workbook["Designs"]["B3"], workbook["Designs"]["C4"] = 90, "gaussian"
    workbook.save(tmp_path / "edited.xlsx")
    kept, changed, reworded = values_of(tmp_path / "edited.xlsx", "formualizer")
    expected = polarization.solve(f_over_d=0.375, source="electric-dipole").number("polarization_efficiency")
    assert kept["solved polarization_efficiency, not live"] == pytest.approx(expected) and kept["status"].startswith(
        "OK"
    )
    assert changed["status"].startswith("Not live") and changed["solved f_over_d"] == pytest.approx(600 / 16 / 90)
    assert "source was changed" in reworded["status"]
