"""A zero takes variables out of an equation, and inputs may be tied through unknowns that stay open."""

import math

import pytest

from calcgraph import CalcError, ConflictError, NoSolutionError, Sheet
from dishcalc import dish, load_sheet
from swaps import numbers, solved

PARTS = {"antenna": "30.3 K", "receiver": "60.4 K"}
IDEAL = 10 * math.log10(0.6 * (math.pi * 70 / 1.69) ** 2)  # 40.069 dBi
BEAM = {"beamwidth": "1.69 deg", "efficiency": "0.600"}


def noise(ambient_default=290):
    sheet = Sheet("noise")
    loss = sheet.variable("loss", "L", "dB", "", at_least=0, default=0)
    ambient = sheet.variable("ambient", "T", "K", "", above=0, default=ambient_default)
    antenna, receiver, system = (sheet.variable(name, name, "K", "", above=0) for name in (*PARTS, "system"))
    sheet.equation("System", system, antenna + (10 ** (loss / 10) - 1) * ambient + 10 ** (loss / 10) * receiver)
    return sheet


@pytest.mark.parametrize("ambient_default", [290, None])
@pytest.mark.parametrize("typed", [{}, {"loss": "0.000 dB"}])
def test_an_equation_is_not_solved_for_what_a_zero_multiplies(ambient_default, typed):
    result = noise(ambient_default).solve(**PARTS, system="91 K", **typed)
    assert "system" in result.set_aside and result.number("loss") == 0
    assert ("ambient" in result) == bool(ambient_default)
    with pytest.raises(ConflictError):
        noise(ambient_default).solve(**PARTS, system="120 K", loss="0.000 dB")


def test_a_zero_default_that_the_inputs_do_not_fit_yields():
    result = noise().solve(**PARTS, system="120 K")
    assert result.number("loss") == pytest.approx(10 * math.log10((120 - 30.3 + 290) / (290 + 60.4)))
    with pytest.raises(ConflictError, match="default loss"):
        noise().solve(**PARTS, system="70 K")
    rough = dish.solve(**BEAM, gain="39.5 dBi")
    assert rough.number("surface_loss") == pytest.approx(IDEAL - 39.5) and "surface_error" not in rough
    assert "do not fit the default surface_error" in rough.warnings[0]


@pytest.mark.parametrize("name", ["dish", "station"])
@pytest.mark.parametrize("gain", [f"{IDEAL!r} dBi", "40.1 dBi"])
def test_gain_efficiency_and_beamwidth_may_all_be_given(name, gain):
    result = load_sheet(name).solve(**BEAM, gain=gain)
    assert "wavelength" not in result and result.base["gain"] == pytest.approx(IDEAL)


def test_rounding_does_not_push_a_default_out_of_range():
    size = {"diameter": "1.200 m", "frequency": "10368 MHz", "efficiency": "0.600"}  # 40.086 dBi
    result = dish.solve(**size, gain="40.1 dBi")
    assert result.number("surface_error") == 0 and result.origin("surface_error") == "default" and result.set_aside
    with pytest.raises(NoSolutionError, match="No aperture of this size"):
        dish.solve(**size, gain="40.2 dBi")
    assert dish.solve_points(size | {"gain": ["40.1 dBi", "40.2 dBi"]}).failed.tolist() == [False, True]
    chain = load_sheet("station").solve(noise_figure="0.80 dB", lna_temperature="58.7 K")  # 0.8 dB is 58.66 K
    assert chain.number("second_temperature") == chain.number("third_temperature") == 0


def test_inputs_that_are_tied_through_open_unknowns_are_compared():
    sheet = Sheet("ratios")
    a, b, c = (sheet.variable(name, name, "m", "", above=0) for name in "abc")
    for name, ratio in {"ab": a / b, "bc": b / c, "ac": a / c}.items():
        sheet.equation(name, sheet.variable(name, name, "", "", above=0), ratio)
    assert sheet.solve(ab="2.00", bc="3.00", ac="6.00").unsolved == ["a", "b", "c"]
    assert len(sheet.solve(ab="2.00", bc="3.00", ac="6.02").set_aside) == 3
    with pytest.raises(ConflictError, match="the others give ac = 6"):
        sheet.solve(ab="2.00", bc="3.00", ac="7.00")
    assert sheet.solve_points({"ab": "2.00", "bc": "3.00", "ac": ["6.00", "7.00"]}).failed.tolist() == [False, True]
    with pytest.raises(ConflictError):
        dish.solve(**BEAM, gain="45.0 dBi", surface_loss="0.00 dB")


def test_a_search_does_not_pick_from_what_a_zero_leaves_open():
    result = load_sheet("offset").solve(height="866.7 mm", clearance="0 mm", bottom_z="0 mm", bottom_angle="0 deg")
    assert "focal_length" not in result and "width" not in result
    round_rim = {"tilt_angle": "0 deg", "cone_axis_angle": "0 deg"}
    for size in ({"focal_length": "200 mm"}, {"bottom_z": "64 mm"}):
        assert "width" not in load_sheet("offset").solve(**round_rim, **size)


def test_tiny_values_are_not_taken_for_rounding():
    sheet = Sheet("tuned", example={"first": "2e-12 F", "second": "3e-12 F"})
    first, second, both = (sheet.variable(name, name, "F", "") for name in ("first", "second", "both"))
    spread = sheet.variable("spread", "s", "F^2", "", at_least=0)
    sheet.equation("Parallel", both, first + second)
    sheet.equation("Spread", spread, (first - second) ** 2)
    assert "5e-12" in str(sheet.solve(**sheet.example))
    with pytest.raises(CalcError, match="conflict"):
        sheet.solve(first="2.000e-15 F", second="3.000e-15 F", both="6.000e-15 F")
    assert len(sheet.solve(first="2e-15 F", spread="1e-30 F^2").alternatives) == 1
    with pytest.raises(CalcError, match="conflict"):
        load_sheet("station").solve(
            frequency="10.00 GHz", source_flux="300 SFU", source_temperature="9000 K", radio_diameter="0.560 deg"
        )


def rim_at(focal_length, bottom, top):
    """An offset dish's values from the parabola z = x^2 / 4f alone, in mm and degrees."""
    z1, z2 = (x**2 / (4 * focal_length) for x in (bottom, top))
    a1, a2 = (math.degrees(math.atan2(x, focal_length - z)) for x, z in ((bottom, z1), (top, z2)))
    tilt = math.atan2(z2 - z1, top - bottom)
    return {
        **{"focal_length": focal_length, "width": top - bottom, "clearance": bottom, "top_x": top},
        **{"bottom_z": z1, "top_z": z2, "focus_to_bottom": focal_length + z1, "focus_to_top": focal_length + z2},
        **{"bottom_angle": a1, "top_angle": a2, "opening_angle": a2 - a1, "cone_axis_angle": (a1 + a2) / 2},
        **{"rim_slope": math.tan(tilt), "tilt_angle": math.degrees(tilt), "feed_angle": 2 * math.degrees(tilt)},
    }


@pytest.mark.parametrize(
    ("bottom", "given", "fixes_the_width"),
    [
        (0, "bottom_angle focus_to_bottom cone_axis_angle", True),
        (0, "bottom_z rim_slope top_z", True),
        (0, "bottom_z top_x cone_axis_angle", True),
        (0, "clearance opening_angle", False),
        (0, "bottom_angle clearance tilt_angle", False),
        (-500, "feed_angle top_z focus_to_top", True),
        (-500, "feed_angle cone_axis_angle bottom_z top_z", False),
        (-500, "tilt_angle cone_axis_angle top_z", False),
        (-500, "cone_axis_angle focus_to_bottom focus_to_top", False),
    ],
)
def test_a_rim_at_the_vertex_or_about_the_axis_gives_what_it_fixes_and_no_more(bottom, given, fixes_the_width):
    truth = rim_at(300, bottom, 500)
    found = numbers(solved(load_sheet("offset"), {name: truth[name] for name in given.split()}))
    assert ("width" in found) == fixes_the_width
    shared = found.keys() & truth.keys()
    assert {name: found[name] for name in shared} == pytest.approx({name: truth[name] for name in shared}, abs=1e-6)


def test_a_search_for_a_zero_keeps_every_solution():
    result = load_sheet("look").solve(skew="0 deg", elevation="40 deg", satellite_longitude="10 deg")
    central = 90 - 40 - math.degrees(math.asin(6378.137 / 42164.137 * math.cos(math.radians(40))))
    latitudes = sorted(each.number("latitude") for each in (result, *result.alternatives))
    assert latitudes == pytest.approx([-central, central])


def test_a_zero_with_an_error_bar_passes_it_on():
    inputs = {"bottom_angle": "0 ± 1 deg", "top_angle": "80 deg", "focus_to_bottom": "250 mm"}
    assert load_sheet("offset").solve(**inputs).sigma("clearance") == pytest.approx(250 * math.radians(1), rel=0.01)
