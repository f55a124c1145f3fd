"""Optima against published values, closed forms, and a quadrature that shares no code with the sheets."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from sympy import Abs, cos, sqrt

from calcgraph import InputError, NoSolutionError, Result, Sheet
from dishcalc import dish, load_sheet
from dishcalc.cli import main

RIM = 2 * math.atan(1 / (4 * 0.5))
DISH = {"diameter": "0.3..2 m", "f_over_d": "0.3..0.6", "frequency": "10 GHz"}


def problem(count, cost, *others):
    """A sheet with x1, x2, ..., the variable `cost`, and g1, g2, ... for the other formulas."""
    sheet = Sheet("problem")
    x = [sheet.variable(f"x{i}", f"x_{i}", "", f"Input {i}") for i in range(1, count + 1)]
    for name, formula in {"cost": cost, **{f"g{i}": each for i, each in enumerate(others, 1)}}.items():
        sheet.equation(name, sheet.variable(name, name, "", name), formula(*x))
    return sheet


def feed_by_quadrature(n):
    """The total and the spillover efficiency of a cos^n feed."""
    power = lambda top: quad(lambda t: math.cos(t) ** n * math.sin(t), 0, top)[0]  # noqa: E731
    field = quad(lambda t: math.cos(t) ** (n / 2) * math.tan(t / 2), 0, RIM)[0]
    return 2 * (field / math.tan(RIM / 2)) ** 2 / power(math.pi / 2), power(RIM) / power(math.pi / 2)


@pytest.mark.parametrize("spillover", [None, 0.97])
def test_the_best_taper_of_a_cosine_feed(spillover):
    if spillover:
        n = brentq(lambda n: feed_by_quadrature(n)[1] - spillover, 1, 20)
    else:
        n = minimize_scalar(lambda n: -feed_by_quadrature(n)[0], bounds=(1, 20), method="bounded").x
    limits = [f"spillover_efficiency >= {spillover or 0.5}"]
    best = load_sheet("cosine-feed").optimize(
        f_over_d=0.5, edge_taper="4..25 dB", maximize="total_efficiency", subject_to=limits
    )
    assert best.number("total_efficiency") == pytest.approx(feed_by_quadrature(n)[0], abs=1e-7)
    assert best.number("feed_exponent") == pytest.approx(n, abs=1e-3)
    assert best.tables["limits"][0]["binds"] is bool(spillover)


# W. Hock and K. Schittkowski, Test examples for nonlinear programming codes, by their numbers there.
HOCK_SCHITTKOWSKI = {
    35: (
        [
            lambda a, b, c: 9 - 8 * a - 6 * b - 4 * c + 2 * a**2 + 2 * b**2 + c**2 + 2 * a * b + 2 * a * c,
            lambda a, b, c: a + b + 2 * c,
        ],
        ["0..10"] * 3,
        ["g1 <= 3"],
        1 / 9,
    ),
    65: (
        [lambda a, b, c: (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, lambda a, b, c: a**2 + b**2 + c**2],
        ["-4.5..4.5", "-4.5..4.5", "-5..5"],
        ["g1 <= 48"],
        0.9535288567,
    ),
    71: (
        [lambda a, b, c, d: a * d * (a + b + c) + c, lambda *x: math.prod(x), lambda *x: sum(each**2 for each in x)],
        ["1..5"] * 4,
        ["g1 >= 25", "g2 = 40"],
        17.0140173,
    ),
}


@pytest.mark.parametrize("number", HOCK_SCHITTKOWSKI)
def test_hock_and_schittkowski(number):
    formulas, ranges, limits, published = HOCK_SCHITTKOWSKI[number]
    inputs = {f"x{i}": text for i, text in enumerate(ranges, 1)}
    best = problem(len(ranges), *formulas).optimize(inputs, minimize="cost", subject_to=limits)
    assert best.number("cost") == pytest.approx(published, abs=1e-7)
    assert "settle" not in " ".join(best.warnings)


def test_the_deepest_of_many_valleys_is_found():
    sheet = problem(2, lambda a, b: a**2 + b**2 + 6 - 3 * cos(4 * a) - 3 * cos(4 * b))
    assert sheet.optimize(x1="-3..5", x2="-5..4", minimize="cost").number("cost") == pytest.approx(0, abs=1e-8)


def test_a_kink_does_not_stop_the_search():
    sheet = problem(2, lambda a, b: 10 * Abs(b - a**2) + (a - 1) ** 2)
    assert sheet.optimize(x1="-2..2", x2="-2..2", minimize="cost").number("cost") == pytest.approx(0, abs=1e-5)


def test_the_search_slides_along_a_refusal_and_names_it():
    sheet = problem(2, lambda a, b: 3 * a + 4 * b, lambda a, b: sqrt(a**2 + b**2))
    sheet.refuse(sheet["g1"] > 1, "It is too far out.")
    sheet.advise(sheet["x1"] > 0.5, "It is rather wide.")
    best = sheet.optimize(x1="0..2", x2="0..2", maximize="cost")
    assert best.number("cost") == pytest.approx(5, abs=1e-5)
    assert "too far out" in best.warnings[0] and "It is rather wide." in best.warnings


def test_what_binds_what_easing_gains_and_how_far_inputs_may_stray():
    """The gain goes with the diameter squared, and the depth with the diameter over f/D."""
    best = dish.optimize(DISH, maximize="gain", subject_to=["depth <= 10 cm", "focal_length <= diameter"])
    assert isinstance(best, Result) and best["diameter"].m_as("m") == pytest.approx(0.96)
    depth, focus, end = (list(row.values()) for row in best.tables["limits"])
    assert depth == ["depth <= 10 cm", pytest.approx(10), True, "depth <= 10.1 cm", pytest.approx(20 * np.log10(1.01))]
    assert focus[2] is False and end[0] == "f_over_d <= 0.6 (its range)"
    assert end[4] == pytest.approx(20 * np.log10(1.01))
    stray = best.allow("0.5 dB").tables["free_inputs"][0]
    assert [stray["from"], stray["to"]] == pytest.approx([0.96 * 10 ** (-0.5 / 20), 0.96], rel=1e-5)
    assert [stray["stopped below by"], stray["stopped above by"]] == ["loss", "depth <= 10 cm"]


@pytest.mark.parametrize("stock", ["60,80,120 cm", ["0.6 m", "80 cm", "1.2 m"]])
def test_a_list_is_a_discrete_choice(stock):
    best = dish.optimize(DISH | {"diameter": stock}, maximize="gain", subject_to="depth <= 10 cm")
    assert best["diameter"].m_as("cm") == pytest.approx(80)
    assert [row["status"] for row in best.tables["choices"]] == ["best", "", "The limits cannot be met."]


def test_only_the_limits_that_clash_are_named():
    limits = ["depth <= 50 mm", "focal_length <= 2 m", "diameter >= 1.2 m"]
    with pytest.raises(NoSolutionError, match="depth <= 125 mm or diameter >= 0.48 m") as caught:
        dish.optimize(DISH, maximize="gain", subject_to=limits)
    assert "focal_length" not in str(caught.value)


def test_a_trade_off_follows_its_closed_form():
    sheet = problem(2, lambda a, b: a**2 + b**2, lambda a, b: (a - 2) ** 2 + b**2)
    rows = sheet.optimize(x1="-3..3", x2="-1..2", minimize=["cost", "g1"]).rows
    assert [row["g1"] for row in rows] == pytest.approx(np.linspace(4, 0, 11), abs=1e-2)
    assert [math.sqrt(row["cost"]) + math.sqrt(row["g1"]) for row in rows] == pytest.approx([2] * 11, abs=1e-5)


def test_the_command_writes_a_design_and_a_curve(tmp_path, capsys):
    words = ["optimise", "dish", *(f"{name}={value}" for name, value in DISH.items()), "--maximise", "gain", "--json"]
    assert main([*words, "--subject-to", "depth<=4in", "--loss", "1dB", "--plain", "-o", f"{tmp_path}/a.xlsx"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["values"]["depth"]["value"] == pytest.approx(101.6) and shown["aim"]["loss"] == 1
    assert main([*words, "--minimize", "depth", "-o", f"{tmp_path}/b.png", "-o", f"{tmp_path}/b.csv"]) == 0
    assert len(json.loads(capsys.readouterr().out)["tables"]["trade_off"]) == 11
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.xlsx", "b.csv", "b.png"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maximize": ()}, "Name one variable"),
        ({"maximize": "gian"}, "Did you mean gain"),
        ({"subject_to": "depth <= 50"}, "no unit"),
        ({"subject_to": "depth 50 mm"}, "<=, >= or ="),
        ({"subject_to": "depth <= gain"}, "compares a length with a gain"),
        ({"diameter": "1,5 m"}, "one number or a list"),
        ({"diameter": "1 m", "f_over_d": 0.4}, "Nothing is free"),
        ({"diameter": "1 m"}, "does not depend on f_over_d"),
        ({"depth": "10 cm", "f_over_d": "0.4"}, "diameter is not free"),
        ({"frequency": None}, "do not give gain"),
    ],
)
def test_bad_requests_name_the_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        dish.optimize(**DISH | {"maximize": "gain"} | changes)
