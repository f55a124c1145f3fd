"""How a step finds its value, in a line of words and names."""

import sympy as sp

from ...declare.notation import as_text
from ...declare.records import Equation
from ...errors import listed
from ...solver.structure.step import Step

_LONGEST = 150
BY_THE_SEARCH = "By the search, which varies the design until it gives the entries back"


def statement(lhs: sp.Expr, rhs: sp.Expr) -> str:
    text = f"{as_text(lhs)} = {as_text(rhs)}"
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 30]} ... (see the tab Equations)"


def titles(equations: tuple[Equation, ...]) -> str:
    return listed(dict.fromkeys(equation.name for equation in equations))


def how_found(step: Step) -> str:
    target, formula = step.target, step.formula
    if formula and formula.is_sure:
        value = formula.branches[0].value
        if step.is_default:
            return "" if value.is_number else f"Default: {statement(target.symbol, value)}"
        return f"{titles(step.equations)}: {statement(target.symbol, value)}"
    closing = step.balanced[0]
    return f"{titles(step.equations)}: the {target.name} for which {statement(closing.lhs, closing.rhs)}"
