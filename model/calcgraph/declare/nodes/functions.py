"""The functions that equations may call, a row each."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
import sympy as sp
from sympy.printing.printer import Printer

from ...quantities.units import Numeric
from .rules import Rules, Slope, derivative, difference, register
from .writers import Cell, CellWriter, Checker, CodeWriter, Dimension


class log10(sp.Function):
    """The common logarithm, kept whole so that it prints as engineers write it."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return sp.S.Zero if argument == 1 else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (self.args[0] * sp.log(10))

    def _eval_rewrite_as_log(self, argument: sp.Expr, **hints: object) -> sp.Expr:
        return sp.log(argument) / sp.log(10)

    def _eval_evalf(self, precision: int) -> sp.Expr:
        return self._eval_rewrite_as_log(*self.args)._eval_evalf(precision)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = rf"\log_{{10}}{{\left({printer._print(self.args[0])} \right)}}"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


def _snapped(value: Numeric) -> Numeric:
    """A sine or cosine that rounding moved just off 1, put back: acos magnifies that error to 1e-8."""
    return np.where(np.abs(np.abs(value) - 1) < 5e-15, np.sign(value), value)


def _leeway(value: Numeric) -> Numeric:
    """How far rounding may have moved a quotient off a whole number, as it does 1.2 / 0.4. `_LEEWAY` is its formula."""
    return np.minimum(1e-11 * np.abs(value), 1e-6)


_LEEWAY = "MIN(1E-11*ABS({0}),1E-6)"


def _special(name: str) -> Callable[..., Numeric]:
    return lambda *args: getattr(importlib.import_module("scipy.special"), name)(*args)


def _bessel(order: Numeric, x: Numeric) -> Numeric:
    from scipy import special

    if np.ndim(order) == 0 and order in (0, 1):  # ten times faster than the general routine
        return special.j1(x) if order else special.j0(x)
    if np.ndim(order) == 0 and order == 2:  # the recurrence cancels near zero, where the series is exact
        square = x * x
        return np.where(
            square < 1e-4, square / 8 * (1 - square / 12), 2 * special.j1(x) / np.where(x == 0, 1, x) - special.j0(x)
        )[()]
    return special.jv(order, x)


def _pure(node: sp.Basic, checker: Checker) -> Dimension:
    return checker.all_pure(node)


def _like_arguments(node: sp.Basic, checker: Checker) -> Dimension:
    return checker.common(node.args)


def _pure_of_like_arguments(node: sp.Basic, checker: Checker) -> Dimension:
    checker.common(node.args)
    return checker.of_unit("")


def _flat(node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.S.Zero


def _slope_of_size(node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.sign(node.args[0], evaluate=False) * derivative(node.args[0], variable)


def _slope_of_remainder(node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    value, period = node.args
    return derivative(value - period * sp.floor(value / period), variable)


def _slope_of_extreme(node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    pieces = [(derivative(arg, variable), sp.Eq(arg, node, evaluate=False)) for arg in node.args]
    return sp.Piecewise(*pieces[:-1], (pieces[-1][0], True))


@dataclass
class _Function(Rules):
    numpy: Callable[..., Numeric]
    pattern: str  # the workbook's formula: {0} is the first argument, and {all} is all of them
    own_slope: Slope | None = None
    units: Callable[[sp.Basic, Checker], Dimension] = _pure

    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return self.units(node, checker)

    def slope(self, node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        return (self.own_slope or super().slope)(node, variable)

    @property
    def has_own_slope(self) -> bool:
        return self.own_slope is not None

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.call(self.numpy, *map(writer.code, node.args))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.function(self.pattern, node, terms)


class _Bessel(_Function):
    spills = True

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.bessel(node, terms)


class _Remainder(_Function):
    """One that rounding left just short of the divisor is zero. In a turn of angle that makes no difference."""

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        if node.args[1].has(sp.pi):
            return super().code(node, writer)
        return writer.call(_remainder, *map(writer.code, node.args))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        short = f"1-{self.pattern}/({{1}})<={_LEEWAY.format('({0})/({1})')}"
        return writer.function(
            self.pattern if node.args[1].has(sp.pi) else f"IF({short},0,{self.pattern})", node, terms
        )


def _remainder(value: Numeric, divisor: Numeric) -> Numeric:
    left = np.mod(value, divisor)
    return np.where(1 - left / divisor <= _leeway(value / divisor), 0.0, left)[()]


_FUNCTIONS = {
    sp.sin: _Function(np.sin, "SIN({0})"),
    sp.cos: _Function(np.cos, "COS({0})"),
    sp.tan: _Function(np.tan, "TAN({0})"),
    sp.cot: _Function(lambda value: 1 / np.tan(value), "(1/TAN({0}))"),
    sp.sec: _Function(lambda value: 1 / np.cos(value), "(1/COS({0}))"),
    sp.csc: _Function(lambda value: 1 / np.sin(value), "(1/SIN({0}))"),
    sp.sinc: _Function(lambda value: np.sinc(value / np.pi), "IF(({0})=0,1,SIN({0})/({0}))"),
    # Rounding, so that 45 cm over 450 mm is 1 and not a hair over it.
    sp.asin: _Function(lambda value: np.arcsin(_snapped(value)), "ASIN(ROUND({0},14))"),
    sp.acos: _Function(lambda value: np.arccos(_snapped(value)), "ACOS(ROUND({0},14))"),
    sp.atan: _Function(np.arctan, "ATAN({0})"),
    sp.atan2: _Function(np.arctan2, "ATAN2({1},{0})", units=_pure_of_like_arguments),
    sp.sinh: _Function(np.sinh, "SINH({0})"),
    sp.cosh: _Function(np.cosh, "COSH({0})"),
    sp.tanh: _Function(np.tanh, "TANH({0})"),
    sp.asinh: _Function(np.arcsinh, "ASINH({0})"),
    sp.acosh: _Function(np.arccosh, "ACOSH({0})"),
    sp.atanh: _Function(np.arctanh, "ATANH({0})"),
    sp.exp: _Function(np.exp, "EXP({0})"),
    sp.log: _Function(np.log, "LN({0})"),
    log10: _Function(np.log10, "LOG10({0})"),
    sp.gamma: _Function(_special("gamma"), "EXP(GAMMALN({0}))", difference),
    sp.loggamma: _Function(_special("gammaln"), "GAMMALN({0})", difference),
    sp.erf: _Function(_special("erf"), "ERF({0})"),
    sp.erfc: _Function(_special("erfc"), "ERFC({0})"),
    sp.besselj: _Bessel(_bessel, "", difference),
    sp.sign: _Function(np.sign, "SIGN({0})", _flat, _pure_of_like_arguments),
    sp.floor: _Function(lambda value: np.floor(value + _leeway(value)), f"INT({{0}}+{_LEEWAY})", _flat),
    sp.ceiling: _Function(lambda value: np.ceil(value - _leeway(value)), f"(-INT({_LEEWAY}-({{0}})))", _flat),
    sp.Abs: _Function(np.abs, "ABS({0})", _slope_of_size, _like_arguments),
    sp.Mod: _Remainder(np.mod, "MOD({0},{1})", _slope_of_remainder, _like_arguments),
    sp.Min: _Function(lambda *values: reduce(np.minimum, values), "MIN({all})", _slope_of_extreme, _like_arguments),
    sp.Max: _Function(lambda *values: reduce(np.maximum, values), "MAX({all})", _slope_of_extreme, _like_arguments),
    sp.And: _Function(lambda *values: reduce(np.logical_and, values), "AND({all})"),
    sp.Or: _Function(lambda *values: reduce(np.logical_or, values), "OR({all})"),
    sp.Not: _Function(np.logical_not, "NOT({0})"),
    sp.ITE: _Function(np.where, "IF({0},{1},{2})"),
}
for _node, _rules in _FUNCTIONS.items():
    register(_rules, _node)
