"""Problems from other fields, each solved every way round in Python and in its retyped workbook."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw
from sympy import cos, exp, log, sin, sqrt

from calcgraph import Sheet, constant
from spreadsheets import recalculated


def declare(sheet, words, **limits):
    return [
        sheet.variable(name, "x", unit, name, **limits) for name, _, unit in (w.partition(":") for w in words.split())
    ]


def linkage(sheet):
    """Norton, Design of Machinery, example 4-1. The angles are from the circles' intersection."""
    crank, coupler, rocker, ground = declare(sheet, "crank:mm coupler:mm rocker:mm ground:mm", above=0)
    drive, follow = declare(sheet, "drive:deg follow:deg", above=0, below=180)
    (lean,) = declare(sheet, "lean:deg", above=-90, below=90)
    sheet.equation("Along", crank * cos(drive) + coupler * cos(lean), ground + rocker * cos(follow))
    sheet.equation("Across", crank * sin(drive) + coupler * sin(lean), rocker * sin(follow))
    pin = 40 * np.exp(1j * math.radians(40))
    span = 100 - pin
    toward = span / abs(span) * np.exp(1j * math.acos((120**2 + abs(span) ** 2 - 80**2) / (240 * abs(span))))
    truth = {"crank": 40, "coupler": 120, "rocker": 80, "ground": 100, "drive": 40}
    angles = {"lean": np.angle(toward, deg=True), "follow": np.angle(pin + 120 * toward - 100, deg=True)}
    assert [*angles.values()] == pytest.approx([20.30, 57.33], abs=0.01)
    return truth, angles, ["coupler>follow", "ground>lean", "rocker>follow", "crank,rocker>lean,follow"]


def diode(sheet):
    """Shockley's diode behind a resistor, which Lambert's W solves."""
    names = "supply:V resistance:kohm saturation:pA ideality current:mA drop:V"
    supply, resistance, saturation, ideality, current, drop = declare(sheet, names, above=0)
    sheet.equation("Shockley", current, saturation * (exp(drop / (ideality * constant("V_T", 25.85, "mV"))) - 1))
    sheet.equation("Loop", supply, drop + current * resistance)
    scale = 1.2 * 0.02585
    amperes = scale / 1e3 * lambertw(2e-9 / scale * math.exp((5 + 2e-9) / scale)).real - 2e-12
    truth = {"supply": 5, "resistance": 1, "saturation": 2, "ideality": 1.2}
    moves = ["supply>drop", "resistance>current", "ideality>current", "saturation>drop", "supply,ideality>current,drop"]
    return truth, {"current": 1e3 * amperes, "drop": 5 - 1e3 * amperes}, moves


def real_gas(sheet):
    """Redlich and Kwong's equation for ammonia above its critical point, a cubic in the compressibility."""
    names = "pressure:MPa temperature:K critical_pressure:MPa critical_temperature:K volume:m^3/mol compressibility"
    p, t, pc, tc, volume, z = declare(sheet, names, above=0)
    gas = constant("R", 8.314462, "J/K/mol")
    a, b = 0.42748 * gas**2 * tc**2 / pc * sqrt(tc / t), 0.08664 * gas * tc / pc
    sheet.equation("State", p, gas * t / (volume - b) - a / (volume * (volume + b)))
    sheet.equation("Compressibility", z, p * volume / (gas * t))
    big_a, big_b = 0.42748 * (5.6 / 11.28) / (450 / 405.5) ** 2.5, 0.08664 * (5.6 / 11.28) / (450 / 405.5)
    root = np.roots([1, -1, big_a - big_b - big_b**2, -big_a * big_b]).real.max()
    truth = {"pressure": 5.6, "temperature": 450, "critical_pressure": 11.28, "critical_temperature": 405.5}
    found = {"compressibility": root, "volume": root * 8.314462 * 450 / 5.6e6}
    return truth, found, ["pressure>volume", "temperature>volume", "temperature>compressibility"]


def annuity(sheet):
    """At no interest the formula is 0/0, and a monthly rate is far below one unit."""
    loan, payment, months = declare(sheet, "loan payment months", above=0)
    (rate,) = declare(sheet, "rate", above=-1)
    sheet.equation("Annuity", payment, loan * rate / (1 - (1 + rate) ** -months))
    paid = 250_000 * 0.0004 / (1 - 1.0004**-300)
    return {"loan": 250_000, "months": 300, "rate": 0.0004}, {"payment": paid}, ["rate>payment", "months>payment"]


def insulated_pipe(sheet):
    """Conduction through lagging, then radiation and convection from its skin."""
    names = "inside:K air:K bore:mm outside:mm conductivity:W/m/K film:W/m^2/K skin:K loss:W/m"
    inside, air, bore, outside, conductivity, film, skin, loss = declare(sheet, names, above=0)
    radiated = constant("sigma", 5.67e-8, "W/m^2/K^4") * (skin**4 - air**4)
    sheet.equation("Conduction", loss, 2 * math.pi * conductivity * (inside - skin) / log(outside / bore))
    sheet.equation("Skin", loss, math.pi * outside * (film * (skin - air) + radiated))

    def conducted(t):
        return 2 * math.pi * 0.05 * (480 - t) / math.log(2)

    t = brentq(lambda t: conducted(t) - math.pi * 0.12 * (10 * (t - 295) + 5.67e-8 * (t**4 - 295**4)), 295, 480)
    truth = {"inside": 480, "air": 295, "bore": 60, "outside": 120, "conductivity": 0.05, "film": 10}
    moves = ["outside>skin", "outside>loss", "inside>loss", "outside,film>skin,loss"]
    return truth, {"skin": t, "loss": conducted(t)}, moves


@pytest.mark.parametrize("problem", [linkage, diode, real_gas, annuity, insulated_pipe])
def test_it_solves_every_way_round(problem, tmp_path):
    sheet = Sheet("textbook")
    inputs, outputs, moves = problem(sheet)
    truth = inputs | outputs

    def typed(names):
        return {name: f"{truth[name]:.14g} {sheet.variables[name].unit.symbol}" for name in names}

    sheet.example = typed(inputs)
    sheet.solve(**sheet.example).to_excel(tmp_path / "book.xlsx")
    for move in [">", *moves]:
        dropped, given = (part.split(",") for part in move.split(">"))
        names = [name for name in truth if name in given or (name in inputs and name not in dropped)]
        result = sheet.solve(**typed(names))
        solutions = [{name: each.number(name) for name in truth} for each in (result, *result.alternatives)]
        assert pytest.approx(truth, rel=1e-7) in solutions, move
        (shown,) = recalculated(tmp_path / "book.xlsx", [{f"in_{n}": truth[n] if n in names else None for n in truth}])
        assert pytest.approx({name: shown[name] for name in truth}, rel=1e-6) in solutions, (move, shown["status"])
