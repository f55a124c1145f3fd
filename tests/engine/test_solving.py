import math

import numpy as np
import pint
import pytest
import sympy as sp
from scipy.special import erf, lambertw

from calcgraph import ConflictError, InputError, NoSolutionError, Sheet, formula, integration_variable, log10
from dishcalc import dish, offset, pyramidal_horn


def plain(*names, **options):
    sheet = Sheet("plain")
    return sheet, *(sheet.variable(name, name, "", name, **options) for name in names)


@pytest.mark.parametrize(
    "function",
    [sp.exp, sp.log, log10, sp.sqrt, sp.atan, sp.asin, sp.acos, sp.sin, sp.cos, sp.tan, sp.tanh]
    + [lambda x: x**3, lambda x: 2**x, lambda x: (x + 1) / (x - 1), lambda x: x**2 + 3 * x, lambda x: x**x + 4 * x],
)
def test_an_equation_runs_backward(function):
    sheet, x = plain("x", above=0.1, below=0.9)
    sheet.equation("f", sheet.variable("y", "y", "", ""), function(x))
    forward = float(function(sp.Float(0.37)))
    assert sheet.solve(x=0.37).number("y") == pytest.approx(forward, rel=1e-13)
    assert sheet.solve(y=forward).number("x") == pytest.approx(0.37, rel=1e-12)


def test_squaring_does_not_invent_a_root():
    sheet, x, y = plain("x", "y")
    sheet.equation("Root", y, sp.sqrt(x))
    with pytest.raises(NoSolutionError, match="'Root'"):
        sheet.solve(y=-2)


def test_an_implicit_equation_is_solved_for_arrays():
    sheet, x, y = plain("x", "y", above=0)
    sheet.equation("Lambert", y, x * sp.exp(x))
    wanted = np.geomspace(1e-3, 1e6, 5000)
    assert sheet.solve(y=wanted).number("x") == pytest.approx(lambertw(wanted).real, rel=1e-12)


def test_a_pole_is_not_a_root():
    sheet, x = plain("x", above=0, below=3)
    sheet.equation("Pole", sheet.variable("y", "y", "", ""), 1 / (x - sp.Rational(11, 10)) + sp.sin(x) / 100)
    with pytest.raises(NoSolutionError):
        sheet.solve(y=0)


def test_both_solutions_are_reported_even_when_close():
    sheet, x, y = plain("x", "y", above=0)
    sheet.equation("Hump", y, x * sp.exp(-x))
    result = sheet.solve(y=0.36787)
    assert [each.number("x") for each in (result, *result.alternatives)] == pytest.approx(
        [-lambertw(-0.36787, k).real for k in (0, -1)]
    )
    assert "2 solutions" in result.warnings[0]


def test_a_spare_input_picks_the_solution_that_fits():
    sheet, x, y, z = plain("x", "y", "z")
    sheet.equation("Square", y, x**2)
    sheet.equation("Cube", z, x**3 + x * y + sp.sin(x))
    result = sheet.solve(y=4, z=16 + math.sin(2))
    assert result.number("x") == pytest.approx(2) and not result.warnings


def test_a_dense_block_is_solved_together():
    sheet, x, y, z = plain("x", "y", "z", above=0, below=10)
    a, b, c = (sheet.variable(name, name, "", "") for name in "abc")
    sheet.equation("1", a, x + 2 * y + z**3)
    sheet.equation("2", b, x**3 + y - z)
    sheet.equation("3", c, x - y**3 + z)
    result = sheet.solve(a=32, b=0, c=-4)
    assert [result.number(name) for name in "xyz"] == pytest.approx([1, 2, 3], rel=1e-9)


def test_equations_that_only_look_independent_leave_their_unknowns_open():
    sheet, x, y, a, b = plain("x", "y", "a", "b", above=0)
    sheet.equation("Ratio", a, x / y)
    sheet.equation("Its square", b, x**2 / y**2)
    assert sheet.solve(a=2, b=4).unsolved == ["x", "y"]


def test_an_equation_that_says_zero_equals_zero_fixes_nothing():
    assert "wavelength" in dish.solve(surface_loss="0 dB").unsolved


def test_three_angles_fix_no_length():
    rca = offset.solve(height="500 mm", width="460 mm", depth="43 mm")
    result = offset.solve(**{name: rca[name] for name in ("tilt_angle", "opening_angle", "cone_axis_angle")})
    assert {"focal_length", "width", "clearance"} <= set(result.unsolved)


def test_an_integral_refines_itself_and_runs_backward():
    sheet, x, y = plain("x", "y", above=0)
    t = integration_variable("t", 4)
    sheet.equation("erf", y, 2 / sp.sqrt(sp.pi) * sp.Integral(sp.exp(-(t**2)), (t, 0, x)))
    assert sheet.solve(x=4).number("y") == pytest.approx(erf(4), abs=3e-6)
    assert sheet.solve(y=erf(0.8)).number("x") == pytest.approx(0.8, rel=1e-5)


def test_an_integral_that_never_settles_says_so():
    sheet, x, y = plain("x", "y")
    t = integration_variable("t", 2)
    sheet.equation("Fast", y, sp.Integral(sp.sin(x * t), (t, 0, 1)))
    assert "did not settle" in sheet.solve(x=900).warnings[0]


def test_a_kernel_takes_the_place_of_its_formula():
    sheet, x, y = plain("x", "y")
    calls = []
    sheet.equation("Twice", y, formula("twice", [x], 2 * x, kernel=lambda v: calls.append(v) or v + v)(x))
    assert sheet.solve(x=4).number("y") == 8 and calls == [4]


def test_too_few_inputs_solve_what_follows_and_name_what_would_help():
    result = dish.solve(f_over_d=0.25)
    assert result.number("half_angle") == pytest.approx(90)
    assert "diameter" in result.unsolved and any("to get" in hint and "focal_length" in hint for hint in result.hints)
    with pytest.raises(KeyError, match="do not determine depth"):
        result["depth"]


def test_a_hint_sees_through_coupled_equations():
    assert (
        pyramidal_horn.solve(f_over_d=0.6, frequency="10 GHz")
        .hints[0]
        .startswith("Give waveguide and horn_length to get")
    )


def test_a_default_yields():
    result = dish.solve(diameter="1 m", wavelength="100 mm", gain=f"{10 * math.log10(0.7 * (10 * math.pi) ** 2)} dBi")
    assert result.number("efficiency") == pytest.approx(0.7) and result.origin("efficiency") == "computed"


def test_a_spare_input_within_its_digits_is_accepted_and_set_aside():
    result = dish.solve(diameter="450 mm", depth="64.0 mm", f_over_d="0.44")
    assert result.number("focal_length") == pytest.approx(450**2 / 16 / 64)
    assert result.number("f_over_d") == 0.44 and "0.439453" in result.warnings[0]


def test_a_spare_input_beyond_its_digits_conflicts_unless_its_error_covers_it():
    with pytest.raises(ConflictError, match=r"diameter.*depth.*f_over_d.*0\.43945.*0\.0395"):
        dish.solve(diameter="450 mm", depth="64.0 mm", f_over_d="0.4")
    assert dish.solve(diameter="450 mm", depth="64.0 mm", f_over_d="0.40 ± 0.03").set_aside.keys() == {"f_over_d"}


def test_no_solution_names_the_equation_and_the_bound():
    with pytest.raises(NoSolutionError, match="'Gain'.*efficiency would be.*at most 1"):
        dish.solve(diameter="1 m", frequency="1 GHz", gain="40 dBi")


def test_arrays_broadcast_and_mix_with_the_users_quantities():
    result = dish.solve(diameter=pint.Quantity(np.array([[1.0], [2.0]]), "m"), depth=["10 cm", "20 cm", "4 in"])
    total = result["focal_length"] + pint.Quantity(1, "m")
    assert total.m_as("m") == pytest.approx(1 + np.array([[1], [4]]) / 16 / np.array([0.1, 0.2, 0.1016]))


def test_an_impossible_point_raises_by_index_or_is_marked():
    inputs = {"height": "500 mm", "width": ["460 mm", "520 mm", "-1 mm"], "depth": "43 mm"}
    with pytest.raises(NoSolutionError, match="At index 1.*trimmed"):
        offset.solve(**inputs)
    result = offset.solve_points(inputs)
    assert result.failed.tolist() == [False, True, True] and "above 0 mm" in result.failure((2,))
    assert np.isnan(result.number("focal_length")).tolist() == [False, True, True]


@pytest.mark.parametrize(
    "inputs",
    [
        {"frequency": pint.Quantity(1, "rad/s")},
        {"half_angle": pint.Quantity(1, "")},
        {"edge_taper": pint.Quantity(30, "deg")},
        {"efficiency": pint.Quantity(3, "dB")},
        {"depth": 64},
        {"depth": float("nan")},
        {"f_over_d": 1j},
        {"diameter": ["1 m", "2 m"], "depth": ["1 cm"] * 3},
    ],
)
def test_a_wrong_kind_of_input_is_refused(inputs):
    with pytest.raises(InputError, match=next(iter(inputs))):
        dish.solve(**inputs)


def test_results_come_in_the_units_asked_for_and_diff():
    before = dish.solve(diameter="16 in", depth="2 in").use_units("in")
    assert before.to_dict()["values"]["focal_length"] == {
        "value": 8,
        "unit": "in",
        "given": False,
        "origin": "computed",
    }
    changes = {row["name"]: row for row in before.diff(dish.solve(diameter="16 in", depth="4 in")).changes}
    assert "diameter" not in changes and (
        changes["focal_length"]["after"],
        changes["focal_length"]["percent"],
    ) == pytest.approx((4, -50))
