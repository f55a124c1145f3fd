"""What follows from the way a variable is declared: its default's role, its period, its size."""

import math
from dataclasses import replace
from typing import Any

import sympy as sp

from ..errors import DeclarationError, InputError
from ..quantities.units import Kind
from .inputs import read_input
from .naming import reads
from .records import Range, Variable
from .symbols import names_in


def with_role(variable: Variable, **role: Any) -> Variable:
    """With any of `default`, `fact` and `usual`, their numbers being in the variable's own unit."""
    name = variable.name
    if role.get("default") is not None:
        role["default"] = default = _in_base_units(variable, role["default"], "default")
        if default.is_number and not variable.range.holds(float(default)):
            raise DeclarationError(f"The default of {name} is outside its range.")
    if role.get("usual") is not None:
        if not isinstance(role["usual"], tuple | list) or len(role["usual"]) != 2:
            raise DeclarationError(f"The usual range of {name} needs two ends, as in usual=(0.4, 0.8).")
        role["usual"] = tuple(_in_base_units(variable, end, "usual range") for end in role["usual"])
    variable = replace(variable, **role)
    if variable.default is None:
        if role.get("fact") or role.get("usual"):
            raise DeclarationError(f"{name} has no default to be a fact or to have a usual range. Give it one.")
        return replace(variable, fact=False, usual=None)
    if variable.fact and names_in(variable.default):
        raise DeclarationError(f"The default of {name} is a fact, so it must be a number. Else write an equation.")
    low, high = variable.usual or (variable.default, variable.default)
    if all(each.is_number for each in (low, variable.default, high)) and not low <= variable.default <= high:
        if "usual" in role:
            raise DeclarationError(f"The default of {name} is outside its usual range, {variable.shown_usual}.")
        return replace(variable, usual=None)  # that range was for the default that this one replaces
    return variable


def _in_base_units(variable: Variable, value: object, what: str) -> sp.Expr:
    if isinstance(value, str):
        try:
            return sp.Float(read_input(variable, value).value, 17)
        except InputError as error:
            raise DeclarationError(
                f"The {what} of {variable.name}: {error} For another variable, give its symbol."
            ) from None
    if isinstance(value, int | float):
        return sp.Float(variable.unit.to_base(value), 17)
    if not isinstance(value, sp.Expr):
        raise DeclarationError(f"The {what} of {variable.name} must be a number in its unit, or an expression.")
    return value


def period_of(name: str, kind: Kind, bounds: Range, wraps: bool | None) -> float:
    width = bounds.high - bounds.low
    if wraps is None:
        is_a_turn = math.isclose(width, 2 * math.pi) and not (bounds.low_open and bounds.high_open)
        wraps = kind.base == "rad" and (is_a_turn or (kind.hemispheres == "EW" and math.isinf(width)))
    if wraps and kind.base != "rad":
        raise DeclarationError(f"{name} is {kind.described}, and only an angle wraps.")
    return 0.0 if not wraps else width if math.isfinite(width) else 2 * math.pi


def magnified(variable: Variable, example: object) -> Variable:
    """If its unit, its typical value or its example is tiny in SI."""
    sizes = [variable.unit.scale if variable.unit.is_affine else 1.0, variable.typical or 1.0]
    size = min(map(abs, [*sizes, _value_of(variable, example) or 1.0]))
    return replace(variable, range=replace(variable.range, magnifier=1 / size)) if size < 1e-9 else variable


def is_likely_positive(variable: Variable, example: object) -> bool:
    """A speed or a size that was declared with no bounds: of two roots, the negative one is seldom meant."""
    unbounded = math.isinf(variable.range.low) and math.isinf(variable.range.high) and not variable.search
    return unbounded and not variable.kind.level and min(variable.typical or 0, _value_of(variable, example)) >= 0


def _value_of(variable: Variable, example: object) -> float:
    is_value = isinstance(example, str) and reads(variable, example)
    return variable.read(str(example)).value if is_value else 0.0
