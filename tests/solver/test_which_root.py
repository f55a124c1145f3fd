"""Which roots are found and which is taken: signs, whole numbers, tables, and blocks of several unknowns."""

import math

import pytest
import sympy as sp

from calcgraph import Sheet, constant
from spreadsheets import PROGRAMS, recalculated

SPIKE = [(400, 0.10), (1290, 0.15), (1296, 0.50), (1302, 0.15), (2400, 0.22)]
NEEDLE = [(400, 0.10), (1295.9, 0.15), (1296, 0.50), (1296.1, 0.15), (2400, 0.22)]
FLAT = [(400, 0.1), (1000, 0.2), (1500, 0.2), (2000, 0.3)]


def wind(rule=lambda speed: speed**2, **options):
    sheet = Sheet("wind")
    speed = sheet.variable("speed", "v", "m/s", "Wind speed", **options)
    sheet.equation("Drag", sheet.variable("load", "F", "", "Load"), rule(speed / constant("u", 1, "m/s")))
    return sheet


def test_of_two_roots_the_positive_one_is_taken(tmp_path):
    result = wind().solve(load=9)
    assert (result.number("speed"), result.alternatives[0].number("speed")) == (3, -3)
    result.to_excel(tmp_path / "wind.xlsx")
    (shown,) = recalculated(tmp_path / "wind.xlsx", [{"in_load": 16}])
    assert shown["speed"] == 4 and "second solution" in shown["advice"]
    assert wind(lambda speed: speed**2 + sp.cosh(speed)).solve(load=4 + math.cosh(2)).number("speed") == pytest.approx(
        2
    )
    assert [wind(**each).solve(load=9).number("speed") for each in ({"prefer": "smallest"}, {"typical": -1})] == [
        -3,
        -3,
    ]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_whole_quotient_is_whole_in_spite_of_rounding(program, tmp_path):
    sheet = Sheet("panels")
    span, strip = (sheet.variable(name, name, "m", "", above=0) for name in ("span", "strip"))
    sheet.equation("Cover", sheet.variable("needed", "n", "", ""), sp.ceiling(span / strip))
    sheet.equation("Within", sheet.variable("whole", "k", "", ""), sp.floor(span / strip))
    sheet.equation("Rest", sheet.variable("rest", "r", "m", ""), sp.Mod(span, strip))
    cases = {(2.1, 0.3): (7, 7, 0), (1.2, 0.4): (3, 3, 0), (0.3, 0.1): (3, 3, 0), (1.2001, 0.4): (4, 3, 1e-4)}
    sheet.solve(span="2 m", strip="0.3 m").to_excel(tmp_path / "panels.xlsx")
    books = recalculated(tmp_path / "panels.xlsx", [{"in_span": a, "in_strip": b} for a, b in cases], program)
    for ((a, b), expected), shown in zip(cases.items(), books, strict=True):
        result = sheet.solve(span=f"{a} m", strip=f"{b} m")
        for values in (result.number, shown.get):
            assert tuple(map(values, ("needed", "whole", "rest"))) == pytest.approx(expected, abs=1e-12)


def feeder(rows):
    sheet = Sheet("feeder", example={"frequency": "432 MHz", "length": "10 m"})
    cable = sheet.lookup("cable", "", {"frequency": "MHz", "attenuation": "dB/m"}, example=[(100, 0.04), (1000, 0.13)])
    frequency, length = (sheet.variable(n, n, unit, "", above=0) for n, unit in (("frequency", "MHz"), ("length", "m")))
    sheet.equation("Loss", sheet.variable("loss", "L", "dB", ""), cable.at(frequency) * length)
    table = {"frequency": [f"{row[0]} MHz" for row in rows], "attenuation": [f"{row[1]} dB/m" for row in rows]}
    return sheet, {"cable": table, "length": "10 m"}


@pytest.mark.parametrize(
    ("rows", "loss", "roots"),
    [
        (SPIKE, 3, [1290 + 18 / 7, 1302 - 18 / 7]),
        (SPIKE, 2, [1290 + 6 / 7, 1302 - 6 / 7, 1302 + 1098 * 5 / 7]),
        (NEEDLE, 3, [1295.9 + 0.3 / 7, 1296.1 - 0.3 / 7]),
        (NEEDLE, 5, [1296]),
    ],
)
def test_every_root_in_a_table_is_found(rows, loss, roots):
    sheet, inputs = feeder(rows)
    result = sheet.solve(**inputs, loss=f"{loss} dB")
    assert [each.number("frequency") for each in (result, *result.alternatives)] == pytest.approx(roots, rel=1e-9)


@pytest.mark.parametrize("rows", [SPIKE, NEEDLE])
def test_the_optimiser_sees_every_row_of_a_table(rows):
    sheet, inputs = feeder(rows)
    assert sheet.optimize(inputs, frequency="400..2400 MHz", maximize="loss").number("loss") == pytest.approx(5, 1e-4)


def test_a_level_stretch_of_a_table_is_given_whole():
    sheet, inputs = feeder(FLAT)
    result = sheet.solve(**inputs, loss="2 dB")
    assert "frequency" not in result and "from 1000 MHz to 1500 MHz" in result.warnings[0]


def test_an_example_that_is_one_block_of_several_unknowns_far_from_their_units():
    """Only the matched block solves such an example, and the general search needs it for its typical design."""
    example = {"a": "80 km", "b": "30 km", "c": "-60 km"}
    sheet = Sheet("block", example=example)
    x, y, z = (sheet.variable(name, name, "mm", "", above=0) for name in "xyz")
    for name, side in zip("abc", (x + 2 * y + z, 2 * x - y + z, x + y - 3 * z), strict=True):
        sheet.equation(name, side, sheet.variable(name, name, "mm", ""))
    assert [sheet.solve(**example).base[name] for name in "xyz"] == pytest.approx([1e4, 2e4, 3e4])
