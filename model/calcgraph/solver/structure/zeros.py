"""A factor of zero takes the variables that it multiplies out of an equation."""

from collections.abc import Set
from dataclasses import replace
from functools import cache

import sympy as sp

from ...declare.records import Equation
from ...declare.symbols import names_in, symbol


def silenced(equation: Equation, zeros: Set[str]) -> set[str]:
    """The other variables of which the equation says nothing while `zeros` are zero."""
    if zeros.isdisjoint(equation.names):
        return set()
    return set(equation.names) - zeros - set(at_zero(equation, zeros).names)


def is_zero_at(value: sp.Expr, zeros: Set[str]) -> bool:
    names = zeros & set(names_in(value))
    return bool(names) and _at_zero(Equation("", sp.S.Zero, value), frozenset(names)).rhs == 0


def at_zero(equation: Equation, zeros: Set[str]) -> Equation:
    """What is left of the equation; all of it where that cannot be told, as at a pole."""
    return _at_zero(equation, frozenset(name for name in equation.names if name in zeros))


@cache
def _at_zero(equation: Equation, zeros: frozenset[str]) -> Equation:
    if equation.has_integral:
        return equation
    try:
        lhs, rhs = (side.xreplace({symbol(name): sp.S.Zero for name in zeros}) for side in (equation.lhs, equation.rhs))
    except (TypeError, ValueError):  # a condition compares with a pole
        return equation
    is_finite = not any(side.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I) for side in (lhs, rhs))
    return replace(equation, lhs=lhs, rhs=rhs) if is_finite else equation
