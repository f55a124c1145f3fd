"""A zero takes variables out of an equation, and inputs may be tied through unknowns that stay open."""

import math

import pytest

from calcgraph import CalcError, ConflictError, NoSolutionError, Sheet
from dishcalc import dish, load_sheet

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
