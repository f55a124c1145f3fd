"""Numbers, symbols, sums, products, powers and comparisons."""

from collections.abc import Mapping

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

from ..symbols import Constant
from .rules import Rules, register
from .writers import Cell, CellWriter, Checker, CodeWriter, Dimension


class _Number(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return None if node is sp.S.Zero or node is sp.nan else checker.of_unit("")

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.number(float(node))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        if node is sp.pi or node is sp.nan:
            return writer.literal("PI()" if node is sp.pi else "NA()")
        return writer.number(node)


register(_Number(), sp.Number, sp.NumberSymbol)


class _Constant(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.of_unit(node.unit)

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.number(node.value)

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.number(node.value)


register(_Constant(), Constant)


class _Symbol(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.of_symbol(node)


register(_Symbol(), sp.Symbol)


class _Undefined(Rules):
    """What SymPy makes of a division by zero."""

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.number(float("nan"))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.literal("NA()")


register(_Undefined(), type(sp.zoo))


class _Truth(Rules):
    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return str(bool(node))

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.literal(str(node).upper())


register(_Truth(), BooleanAtom)


class _Sum(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.common(node.args)

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return f"({' + '.join(map(writer.code, node.args))})"

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.sum(node, terms)


register(_Sum(), sp.Add)


class _Product(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.product([checker.of(arg) for arg in node.args])

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.product(node)

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.product(node, terms)


register(_Product(), sp.Mul)


class _Power(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        if not node.exp.is_Number:
            return checker.all_pure(node)
        base = checker.of(node.base)
        return base and base ** (int(node.exp) if node.exp.is_Integer else float(node.exp))

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.power(node.base, node.exp)

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        if node.exp.is_Number and node.exp < 0:
            return writer.product(node, terms)
        return writer.power(node.base, node.exp, terms)


register(_Power(), sp.Pow)


class _Comparison(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        checker.common(node.args)
        return checker.of_unit("")

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return f"({writer.code(node.lhs)} {node.rel_op} {writer.code(node.rhs)})"

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.comparison({"==": "=", "!=": "<>"}.get(node.rel_op, node.rel_op), node, terms)


register(_Comparison(), sp.Rel)


class _Tuple(Rules):
    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return f"({''.join(writer.code(arg) + ', ' for arg in node.args)})"


register(_Tuple(), sp.Tuple)
