"""What is said when a default yields too far. As rules, these hold for arrays and stay live in workbooks."""

from functools import cache

import sympy as sp

from ...declare.records import Rule, Variable
from .kinds import MovedFact, Placeholder, UnusualAssumption

_ROUNDING = 1e-9


@cache
def beyond_usual(variable: Variable) -> Rule | None:
    """For an assumption that has a usual range."""
    if variable.fact or variable.usual is None:
        return None
    finding = UnusualAssumption(variable.name, Placeholder(f"{{{variable.name}}}"))
    return Rule(_outside(variable, *variable.usual), finding.text({variable.name: variable}), "warning")


@cache
def fact_moved(variable: Variable) -> Rule:
    finding = MovedFact(variable.name, Placeholder(f"{{{variable.name}}}"))
    condition = _outside(variable, *(variable.usual or (variable.default, variable.default)))
    return Rule(condition, finding.text({variable.name: variable}), "warning")


def _outside(variable: Variable, low: sp.Expr, high: sp.Expr) -> sp.Basic:
    below, above = (_ROUNDING * (abs(end) if end != 0 else 1 / variable.range.magnifier) for end in (low, high))
    return sp.Or(sp.Lt(variable.symbol, low - below), sp.Gt(variable.symbol, high + above))
