"""Coordinates in which every variable is of like size and power laws are straight lines."""

import math
from functools import cache
from typing import NamedTuple

import sympy as sp

from ...declare.records import Equation, Variable
from ...declare.symbols import symbol
from ...numeric.codegen import compile_function
from ...quantities.units import Numeric

VALUE, ORIGIN, SIZE = map(symbol, ("scaled value", "scale's origin", "scale's size"))
LINEAR, LOGARITHMIC, SIGNED = range(3)
# For each form: the coordinate of a value, and the value of a coordinate.
FORMS = (
    (VALUE / SIZE, VALUE * SIZE),
    (sp.log((VALUE - ORIGIN) / SIZE), ORIGIN + SIZE * sp.exp(VALUE)),
    (sp.asinh(VALUE / SIZE), SIZE * sp.sinh(VALUE)),
)
_FARTHEST = 60.0


class Scale(NamedTuple):
    form: int
    origin: float
    size: float

    def coordinate(self, value: Numeric) -> Numeric:
        return compile_function((VALUE, ORIGIN, SIZE), FORMS[self.form][0])(value, self.origin, self.size)

    def value(self, coordinate: Numeric) -> Numeric:
        return compile_function((VALUE, ORIGIN, SIZE), FORMS[self.form][1])(coordinate, self.origin, self.size)

    def coordinate_of(self, value: sp.Expr) -> sp.Expr:
        return self._written_out(FORMS[self.form][0], value)

    def value_of(self, coordinate: sp.Expr) -> sp.Expr:
        return self._written_out(FORMS[self.form][1], coordinate)

    def _written_out(self, form: sp.Expr, argument: sp.Expr) -> sp.Expr:
        return form.xreplace({VALUE: argument, ORIGIN: sp.Float(self.origin), SIZE: sp.Float(self.size)})

    def limits(self, variable: Variable) -> tuple[float, float]:
        """The variable's range as coordinates."""
        low, high = variable.range.low, variable.range.high
        free_below = self.form == LOGARITHMIC or math.isinf(low)
        return (
            -_FARTHEST if free_below else float(self.coordinate(low)),
            _FARTHEST if math.isinf(high) else float(self.coordinate(high)),
        )


def scale_of(variable: Variable, typical: float) -> Scale:
    low, high = variable.range.low, variable.range.high
    size = (
        abs(typical) if math.isfinite(typical) and abs(typical) > 1e-12 * variable.unit.scale else variable.unit.scale
    )
    if variable.range.low_open and (low == 0 or (math.isfinite(low) and math.isinf(high))):
        return Scale(LOGARITHMIC, low, _round(typical - low if typical > low else size))
    if variable.kind.level:
        return Scale(LINEAR, 0.0, 10.0)
    if math.isfinite(high - low) and size > (high - low) / 100:
        return Scale(LINEAR, 0.0, _round((high - low) / 3))
    return Scale(SIGNED, 0.0, _round(size / 30 if low == 0 else size))


@cache
def imbalance(equation: Equation) -> sp.Expr:
    """Zero where the equation holds. Far from there it grows like a logarithm, which tames steep equations."""
    return sp.asinh(equation.lhs / SIZE, evaluate=False) - sp.asinh(equation.rhs / SIZE, evaluate=False)


def imbalance_scale(size: float) -> Scale:
    """For an equation whose terms are typically of that size."""
    return Scale(LINEAR, 0.0, _round(size / 30) if 1e-300 < size < math.inf else 1.0)


def _round(size: float) -> float:
    return float(f"{size:.2g}")
