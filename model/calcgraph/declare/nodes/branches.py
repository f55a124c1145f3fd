"""Expressions that take one of several values: by conditions, or by a choice."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from ...quantities.units import Numeric
from .rules import Rules, derivative, register
from .writers import Cell, CellWriter, Checker, CodeWriter, Dimension


class Select(sp.Function):
    """Select(choice, a, b, ...) is a for the choice's first option, b for its second, and so on."""

    @classmethod
    def eval(cls, index: sp.Expr, *options: sp.Expr) -> sp.Expr | None:
        if index.is_Integer:
            return options[int(index)]
        return options[0] if len(set(options)) == 1 else None


def _piecewise(*pairs: Numeric) -> Numeric:
    return np.select(np.broadcast_arrays(*pairs[1::2]), pairs[0::2], np.nan)[()]


class _Piecewise(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        for _, condition in node.args:
            checker.of(condition)
        return checker.common([value for value, _ in node.args])

    def slope(self, node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        return sp.Piecewise(*((derivative(value, variable), when) for value, when in node.args))

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.call(_piecewise, *(writer.code(part) for pair in node.args for part in pair))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.piecewise(node, terms)


register(_Piecewise(), sp.Piecewise)


class _Select(Rules):
    encloses = True

    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.common(node.args[1:])

    def slope(self, node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        return Select(node.args[0], *(derivative(option, variable) for option in node.args[1:]))

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        index = writer.code(node.args[0])
        calls = [f"{writer.apart(option)} if {index} == {i} else " for i, option in enumerate(node.args[1:])]
        return f"({''.join(calls)}nan)"

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.choose(node, terms)


register(_Select(), Select)
