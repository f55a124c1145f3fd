"""The leaves of an expression: variables and constants."""

import sympy as sp

from ..quantities.units import kind_of


def symbol(name: str) -> sp.Symbol:
    """The symbol of the variable `name`; equal names give equal symbols, which is how sheets join."""
    return sp.Symbol(name, real=True)


class Tagged(sp.Dummy):
    """A symbol that carries facts of its own, which SymPy would not pickle."""

    def __getstate__(self) -> dict[str, object]:
        return dict(vars(self))


class Constant(Tagged):
    """A fixed number with a unit. It typesets as a symbol and computes as its value."""

    number: float
    unit: str
    value: float  # in base units


def constant(latex: str, number: float, unit: str = "") -> Constant:
    made = Constant(latex, positive=True) if number > 0 else Constant(latex, real=True)
    made.number, made.unit = number, unit
    made.value = float(kind_of(unit).unit(unit).to_base(number))
    return made


def variables_in(expression: sp.Basic) -> set[sp.Symbol]:
    return {free for free in expression.free_symbols if not isinstance(free, Constant)}


def names_in(*expressions: sp.Basic) -> tuple[str, ...]:
    return tuple(sorted({free.name for expression in expressions for free in variables_in(expression)}))
