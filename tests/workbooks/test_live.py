"""The templates, recalculated in three programs, against Python."""

import math
import random
from functools import cache
from itertools import combinations

import pytest

from calcgraph import CalcError, Sheet
from calcgraph.quantities.typed import Reading
from calcgraph.workbook.live.schedule import schedule
from dishcalc import dish, offset, polarization, pyramidal_horn
from dishcalc.catalog import BUILT_IN, load_sheet
from input_sets import OFFSET_INPUT_SETS
from spreadsheets import PROGRAMS, TEMPLATES, assert_shows, entries, recalculated, template_of

everywhere = pytest.mark.parametrize("program", PROGRAMS)
TAPE = {"in_diameter": 450, "in_depth": 64}


@everywhere
def test_every_independent_pair_gives_the_other_three(program):
    whole = dish.solve(diameter="450 mm", depth="64 mm", frequency="3456 MHz")
    pairs = list(combinations(("diameter", "depth", "focal_length", "f_over_d", "half_angle"), 2))[:-1]
    for shown in recalculated(
        TEMPLATES / "dish.xlsx", [entries(whole, [*pair, "frequency"]) for pair in pairs], program
    ):
        assert_shows(shown, whole)


@everywhere
@pytest.mark.slow
def test_each_set_of_offset_inputs(program):
    sets = [*OFFSET_INPUT_SETS, ("height", "depth", "clearance")]
    dishes = [
        offset.solve(focal_length="480 mm", width="800 mm", clearance=f"{x1} mm", elevation="30 deg")
        for x1 in (-400, -100, 0, 60)
    ]
    cases = [(whole, names) for whole in (dishes if program == "formualizer" else dishes[1:2]) for names in sets]
    changes = [entries(whole, [*names, "elevation"]) for whole, names in cases]
    for (whole, _), shown in zip(cases, recalculated(TEMPLATES / "offset.xlsx", changes, program), strict=True):
        assert_shows(shown, whole, absolute=1e-8)


@everywhere
def test_units_defaults_and_error_bars(program):
    converted, yielded, bars = recalculated(
        TEMPLATES / "dish.xlsx",
        [
            {
                "in_diameter": 16,
                "unit_diameter": "in",
                "in_depth": 5.08,
                "unit_depth": "cm",
                "unit_focal_length": "ft",
                "unit_efficiency": "%",
            },
            TAPE | {"in_wavelength": 45, "in_gain": 10 * math.log10(0.6 * (10 * math.pi) ** 2)},
            TAPE | {"pm_diameter": 2, "pm_depth": 1},
        ],
        program,
    )
    assert (converted["focal_length"], converted["efficiency"]) == pytest.approx((8 / 12, 50))
    assert yielded["efficiency"] == pytest.approx(0.6)
    assert bars["sigma_focal_length"] == pytest.approx(450**2 / 1024 * math.hypot(4 / 450, 1 / 64))
    # The diameter acts on f/D by two paths that partly cancel.
    assert (
        bars["sigma_f_over_d"] == pytest.approx(450 / 1024 * math.hypot(2 / 450, 1 / 64))
        and bars["sigma_efficiency"] == ""
    )


@everywhere
def test_the_offset_workbook_has_pythons_error_bars(program):
    result = offset.solve(height="500 ± 1 mm", width="460 ± 1 mm", depth="43 ± 1 mm")
    tape = ("height", "width", "depth")
    (shown,) = recalculated(
        TEMPLATES / "offset.xlsx", [entries(result, tape) | {f"pm_{name}": 1 for name in tape}], program
    )
    for name in ("focal_length", "clearance", "tilt_angle", "focus_to_top", "opening_angle"):
        assert shown[f"sigma_{name}"] == pytest.approx(result.sigma(name), rel=1e-9)


@everywhere
def test_problems_show_in_the_status_and_blank_the_results(program):
    cases = {
        "Conflict": TAPE | {"in_f_over_d": 0.6},
        "Conflict: diameter": TAPE | {"in_f_over_d": 0.4, "in_frequency": 1000},
        "depth is out of range": TAPE | {"in_depth": -64},
        "depth is not a number": TAPE | {"in_depth": "64 mm"},
        "Unit of depth": TAPE | {"unit_depth": "Hz"},
        "efficiency is out of range": TAPE | {"in_efficiency": 55},
        "efficiency would be": TAPE | {"in_frequency": 1000, "in_gain": 40},
        "Missing: focal_length": {"in_diameter": 450},
    }
    *bad, agreeing = recalculated(TEMPLATES / "dish.xlsx", [*cases.values(), TAPE | {"in_f_over_d": 0.44}], program)
    for words, shown in zip(cases, bad, strict=True):
        assert words in shown["status"] and shown["focal_length"] == "" and shown["diameter"] == pytest.approx(450)
    assert agreeing["status"] == "OK" and "Spare entries" in agreeing["advice"] and "E-sector" in agreeing["advice"]


@everywhere
@pytest.mark.slow
def test_the_horn_follows_frequency_and_depth(program):
    inputs = {
        "diameter": "600 mm",
        "depth": "70 mm",
        "frequency": "9500 MHz",
        "waveguide": "WR-90",
        "horn_length": "30 mm",
    }
    result = pyramidal_horn.solve(**inputs)
    changes = entries(result, inputs) | {"in_waveguide": "R100"}
    shown, cut_off = recalculated(
        TEMPLATES / "pyramidal-horn.xlsx", [changes, changes | {"in_frequency": 5760}], program
    )
    assert_shows(shown, result, rel=1e-6)
    assert "6557.14 MHz" in cut_off["status"] and cut_off["aperture_width"] == ""


@pytest.mark.slow
@everywhere
def test_polarization_follows_angles_antenna_and_source(program):
    angles = {"half_angle": "60 deg", "cone_axis_angle": "60 deg", "eccentricity": 1.5}
    cases = [
        {"antenna": "front-fed", "source": "electric-dipole", **angles, "half_angle": "90 deg"},
        {"antenna": "offset", "source": "electric-dipole", "orientation": "y", **angles},
        {"antenna": "open-cassegrain", "source": "magnetic-dipole", **angles},
        {"antenna": "cassegrain", "source": "waveguide", "waveguide": "WR-90", "frequency": "10 GHz", **angles},
        {"source": "modified-huygens", "height": "500 mm", "width": "460 mm", "depth": "43 mm"},
    ]
    results = [polarization.solve(**case) for case in cases]
    changes = [entries(result, case) for result, case in zip(results, cases, strict=True)]
    for result, shown in zip(results, recalculated(TEMPLATES / "polarization.xlsx", changes, program), strict=True):
        assert_shows(shown, result, rel=1e-4, absolute=1e-4)
        assert shown["polarization_efficiency"] == pytest.approx(result.number("polarization_efficiency"), abs=2e-5)


@cache
def random_designs(name, count):
    """Seeded designs near the example, each given by the example's names or by one of the sheet's named sets."""
    sheet, generator, designs = load_sheet(name), random.Random(name), []
    example = sheet.solve(**sheet.example)
    for _ in range(20 * count):
        moved = {n: Reading(r.value * generator.uniform(0.9, 1.1), r.unit) for n, r in example.readings.items()}
        try:
            whole = sheet.solve(**moved, **example.words)
            sets = [each for each in sheet.input_sets if all(n in whole for n in each)]
            names = generator.choice([moved, *sets]) if designs else moved
            result = sheet.solve(**{n: whole[n] for n in [*names, *example.words]})
        except CalcError:
            continue
        if all(name in result for name in sheet.essential):
            designs.append(result)
        if len(designs) == count:
            return designs
    raise AssertionError(f"Too few designs of {name} could be solved")


@everywhere
@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.slow
def test_every_template_over_random_inputs(name, program):
    designs = random_designs(name, 5)[: {"formualizer": 5, "ironcalc": 1}.get(program, 2)]
    changes = [entries(result, result.inputs) for result in designs]
    for result, shown in zip(designs, recalculated(template_of(load_sheet(name)), changes, program), strict=True):
        assert_shows(shown, result, rel=1e-4, absolute=1e-7)


@everywhere
def test_a_conflict_between_tiny_values_is_seen(program, tmp_path):
    sheet = Sheet("noise", example={"density": "0.004 aW/Hz", "bandwidth": "1 kHz"})
    density = sheet.variable("density", "N", "aW/Hz", "Noise density", above=0)
    bandwidth = sheet.variable("bandwidth", "B", "Hz", "Bandwidth", above=0)
    sheet.equation("Noise", sheet.variable("power", "P", "aW", "Noise power", above=0), density * bandwidth)
    with pytest.raises(CalcError, match="conflict"):
        sheet.solve(**sheet.example, power="9.0 aW")
    sheet.solve(**sheet.example).to_excel(tmp_path / "n.xlsx")
    sound, spoilt = recalculated(tmp_path / "n.xlsx", [{}, {"in_power": 9.1}], program)
    assert (sound["status"], sound["power"]) == ("OK", pytest.approx(4)) and "Conflict" in spoilt["status"]


def test_an_equation_of_many_inputs_has_its_closed_form_in_each_direction():
    sheet = Sheet("long-sum", "A long sum")
    parts = [sheet.variable(f"part_{letter}", letter, "", "A part") for letter in "abcdefghij"]
    sheet.equation("Sum", sheet.variable("whole", "w", "", "Their sum"), sum(parts))
    for index in range(30):  # entries that chance picks in place of the parts
        sheet.variable(f"other_{index}", f"o_{index}", "", "Something else")
    assert {step.target.name for step in schedule(sheet)} >= {"whole", *(each.name for each in parts)}
