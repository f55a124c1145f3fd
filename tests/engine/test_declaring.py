import ast
import math
import re

import numpy as np
import pytest
import sympy
import sympy as sp

from calcgraph import DeclarationError, Sheet, constant, formula
from dishcalc import dish
from spreadsheets import ROOT


@pytest.fixture
def sheet():
    made = Sheet("test")
    made.variable("size", "l", "m", "A length", above=0)
    made.variable("rate", "f", "Hz", "A frequency", above=0)
    return made


def test_unequal_sides_are_refused_with_both_dimensions(sheet):
    with pytest.raises(DeclarationError, match=r"'Odd'.*\[length\].*1 / \[time\]"):
        sheet.equation("Odd", sheet["size"], sheet["rate"])


def test_metres_plus_hertz_is_refused(sheet):
    with pytest.raises(DeclarationError, match="'Sum'") as error:
        sheet.equation("Sum", sheet["size"], sheet["size"] + sheet["rate"])
    assert "[length]" in str(error.value) and "1 / [time]" in str(error.value)


def test_dimensions_are_followed_into_functions_integrals_and_advice(sheet):
    size, x = sheet["size"], sp.Symbol("x")
    square = formula("square", [x], x**2)
    sheet.equation("Area", sp.Integral(x, (x, 0, size)), square(size) / 2)
    sheet.equation("Wave", size * sheet["rate"], constant("c", 3, "m/s"))
    for wrong in (
        lambda: sheet.equation("a", square(size), size),
        lambda: sheet.equation("b", sp.sin(size), 1),
        lambda: sheet.advise(size > 1, "c"),
    ):
        with pytest.raises(DeclarationError, match="dimensions"):
            wrong()


def test_text_is_never_taken_as_an_expression(sheet):
    with pytest.raises(DeclarationError, match="not a SymPy expression"):
        sheet.equation("Text", sheet["size"], "2 * size")


def test_an_undeclared_symbol_is_named(sheet):
    with pytest.raises(DeclarationError, match="stray"):
        sheet.equation("Stray", sheet["size"], sp.Symbol("stray"))


def test_an_included_sheet_joins_by_name_and_can_be_renamed():
    square = Sheet("square")
    side, area = square.variable("side", "a", "m", "", above=0), square.variable("area", "A", "m^2", "")
    square.equation("Area", area, side**2)
    two = Sheet("two")
    two.include(square)
    two.include(square)
    two.include(square, rename={"side": "other_side", "area": "other_area"})
    two.equation("Double", two["other_area"], 2 * two["area"])
    assert len(two.equations) == 3
    assert two.solve(side="3 m").number("other_side") == pytest.approx(3 * np.sqrt(2))


def test_the_engine_knows_nothing_of_antennas():
    for path in (ROOT / "model").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
        assert not any("dishcalc" in ast.unparse(node) for node in imports), path
        assert not re.search(r"antenna|\bhorn|reflector|satellite|\bdish(?!calc read)", source, re.IGNORECASE), path


def test_a_function_either_works_or_is_refused_where_it_is_declared():
    sheet = Sheet("own")
    x, y, z = (sheet.variable(name, name, "", "") for name in "xyz")
    sheet.equation("Inverse", y, sympy.acosh(x) + sympy.atanh(1 / x))
    assert sheet.solve(x=2).number("y") == pytest.approx(math.log(2 + math.sqrt(3)) + math.log(3) / 2)
    for unknown in (sympy.zeta(x), sympy.Function("f")(x), sympy.Derivative(x**2, x), x ^ y, x > y):
        with pytest.raises(DeclarationError):
            sheet.equation("Other", z, unknown)


def test_a_variable_may_be_named_by_its_name_or_its_symbol():
    sheet = Sheet("own")
    sheet.include(dish)
    sheet.default("depth", 64)
    sheet.amend(sheet["efficiency"], default=0.6)
    sheet.search("half_angle", (10, 100))
    sheet.needs(sheet["gain"])
    result = sheet.solve(diameter="45 cm")
    assert [result.number(name) for name in ("depth", "efficiency")] == pytest.approx([64, 0.6])
    assert result.status == "Missing: gain."
    with pytest.raises(DeclarationError):
        sheet.amend(2 * sheet["depth"], default=1)


@pytest.mark.parametrize("power", ["x^2", "(2 * x)^2", "x^y"])
def test_a_caret_is_explained_with_its_line(power, run, tmp_path):
    lines = ["from calcgraph import Sheet", "s = Sheet('s')", "x, y = (s.variable(n, n, '', '') for n in 'xy')"]
    (tmp_path / "own.py").write_text("\n".join([*lines, f"s.equation('Power', y, {power})"]))
    message = run("solve own.py x=2").err
    assert "line 4" in message and "Write **" in message
