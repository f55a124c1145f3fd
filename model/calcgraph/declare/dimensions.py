"""Dimension checks through Pint. Angles, ratios and levels are all dimensionless here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp
from pint.util import UnitsContainer

from ..errors import DeclarationError
from ..quantities.measures import own_registry
from ..quantities.units import Kind, kind_of
from .definition import Definition
from .nodes.rules import rules_for
from .nodes.writers import Dimension
from .records import Equation, Rule
from .symbols import variables_in


class _Mismatch(Exception):
    pass


@cache
def _of_kind(kind: Kind) -> UnitsContainer:
    return own_registry().Unit("dimensionless" if kind.level else kind.base).dimensionality


def _pure() -> UnitsContainer:
    return _of_kind(kind_of(""))


def check_equation(equation: Equation, sheet: Definition) -> Dimension:
    """The dimension that both sides have, or a DeclarationError that gives each side's."""
    owner = f"Equation '{equation.name}'"
    checker = _Checker(_declared((equation.lhs, equation.rhs), sheet, owner))
    try:
        left, right = checker.of(equation.lhs), checker.of(equation.rhs)
    except _Mismatch as mismatch:
        raise DeclarationError(f"{owner} is wrong in its dimensions: {mismatch}.") from None
    if left is not None and right is not None and left != right:
        raise DeclarationError(
            f"{owner} is wrong in its dimensions: the left side, {equation.lhs}, is {left} and the right "
            f"side, {equation.rhs}, is {right}. A number with a unit is written constant('c', 3e8, 'm/s')."
        )
    return right if left is None else left


def check_condition(rule: Rule, sheet: Definition) -> None:
    owner = f"The advice '{rule.text}'"
    for name in rule.pieces[1::2]:
        if name not in sheet.variables:
            raise DeclarationError(f"{owner} quotes {{{name}}}, which is no variable of {sheet.name}.")
    try:
        _Checker(_declared([rule.condition], sheet, owner)).of(rule.condition)
    except _Mismatch as mismatch:
        raise DeclarationError(f"{owner} is wrong in its dimensions: {mismatch}.") from None


def _declared(expressions: Iterable[sp.Basic], sheet: Definition, owner: str) -> dict[sp.Symbol, Dimension]:
    known = {}
    for free in (free for expression in expressions for free in variables_in(expression)):
        declared = sheet.variables.get(free.name) or sheet.choices.get(free.name)
        if declared is None or declared.symbol != free:
            raise DeclarationError(
                f"{owner} uses {free}, which is no variable of {sheet.name}. Declare it or include its sheet."
            )
        known[free] = _of_kind(sheet.variables[free.name].kind) if free.name in sheet.variables else _pure()
    return known


@cache
def _of_body(body: sp.Expr, parameters: tuple[sp.Symbol, ...], arguments: tuple[Dimension, ...]) -> Dimension:
    return _Checker(dict(zip(parameters, arguments, strict=True))).of(body)


@dataclass
class _Checker:
    known: Mapping[sp.Symbol, Dimension]

    def of(self, node: sp.Basic) -> Dimension:
        rules = rules_for(node)
        rules.check_known(node)
        return rules.dimension(node, self)

    def of_symbol(self, node: sp.Symbol) -> Dimension:
        return self.known[node]

    def of_unit(self, unit: str) -> Dimension:
        return _of_kind(kind_of(unit))

    def of_call(self, body: sp.Expr, parameters: Sequence[sp.Symbol], arguments: Sequence[sp.Basic]) -> Dimension:
        return _of_body(body, tuple(parameters), tuple(map(self.of, arguments)))

    def binding(self, bound: sp.Symbol, dimension: Dimension) -> "_Checker":
        return _Checker({**self.known, bound: dimension})

    def all_pure(self, node: sp.Basic) -> Dimension:
        for arg in node.args:
            if found := self.of(arg):
                raise _Mismatch(f"in {node}, {arg} must be dimensionless but is {found}")
        return _pure()

    def product(self, factors: Iterable[Dimension]) -> Dimension:
        result = _pure()
        for factor in factors:
            if factor is None:
                return None
            result = result * factor if factor else result
        return result

    def common(self, terms: Iterable[sp.Basic]) -> Dimension:
        found = [(term, size) for term in terms if (size := self.of(term)) is not None]
        for term, size in found[1:]:
            if size != found[0][1]:
                raise _Mismatch(f"it joins {found[0][0]}, which is {found[0][1]}, with {term}, which is {size}")
        return found[0][1] if found else None
