"""Values from a table: between its rows, at its ends, and integrated. The first argument says which table."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np
import sympy as sp
from sympy.printing.printer import Printer

from ..symbols import Tagged, variables_in
from .rules import Rules, difference, register
from .writers import Cell, CellWriter, Checker, CodeWriter, Dimension


class Store(Protocol):
    """The tables that have been given for one declaration, each known by a number."""

    axis: "Column"

    def given(self, handle: int, column: "Column") -> np.ndarray: ...


class Column(Tagged):
    """A column that is given, or one computed at each row from others."""

    store: Store
    unit: str = ""
    definition: sp.Expr | None = None
    unwrapped: bool = False  # whole turns are added, so that it moves less than half a turn from row to row

    def _latex(self, printer: Printer) -> str:
        return self.name if len(self.name) == 1 else rf"\mathrm{{{self.name.replace('_', '-')}}}"


class Tabulated(sp.Expr):
    is_commutative = True

    def __new__(cls, *args: sp.Expr | float) -> "Tabulated":
        return super().__new__(cls, *map(sp.sympify, args))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {free for arg in self.args for free in arg.free_symbols if not isinstance(free, Column)}

    @property
    def columns(self) -> list[Column]:
        return sorted((free for free in self.args[1].free_symbols if isinstance(free, Column)), key=str)

    @property
    def store(self) -> Store:
        return self.columns[0].store

    def _eval_is_extended_real(self) -> bool:
        return True


class Interpolated(Tabulated):
    """Interpolated(table, column, x): on the straight line between the rows on either side."""

    def _latex(self, printer: Printer) -> str:
        table, column, x = map(printer._print, self.args)
        return rf"{{{column}}}_{{{table}}}\left({x}\right)"

    def _sympystr(self, printer: Printer) -> str:
        return f"{printer._print(self.args[0])}.{self.args[1].name}({printer._print(self.args[2])})"


class End(Tabulated):
    """End(table, column, 0) is the value in the first row, and End(table, column, 1) that in the last."""

    def _latex(self, printer: Printer) -> str:
        return rf"{{{printer._print(self.args[1])}}}_{{\mathrm{{{'last' if self.args[2] else 'first'}}}}}"

    def _sympystr(self, printer: Printer) -> str:
        return f"{printer._print(self.args[0])}.{'last' if self.args[2] else 'first'}_{self.args[1].name}"


class TableIntegral(Tabulated):
    """TableIntegral(table, body, low, high) over the first column, with each column in the body interpolated."""

    sampled = False  # a workbook takes it at Gauss-Legendre nodes, not row by row

    @property
    def is_running(self) -> bool:
        """Whether the body rests on the table alone, so that one running sum serves all limits."""
        return all(isinstance(free, Column) for free in variables_in(self.args[1]))

    def _latex(self, printer: Printer) -> str:
        _, body, low, high = map(printer._print, self.args)
        return rf"\int_{{{low}}}^{{{high}}} \left({body}\right)\, d{printer._print(self.store.axis)}"

    def _sympystr(self, printer: Printer) -> str:
        table, body, low, high = map(printer._print, self.args)
        return f"integral({body}, {table}.{self.store.axis.name} = {low} .. {high})"


class SampledIntegral(TableIntegral):
    sampled = True


def table_span(expressions: Iterable[sp.Basic], place: sp.Symbol) -> tuple[End, End] | None:
    """The ends of a table that is read at this very variable: no solution lies beyond them."""
    nodes = sorted((node for each in expressions for node in each.atoms(Tabulated) if place in node.args[2:]), key=str)
    return next(
        ((End(node.args[0], node.store.axis, 0), End(node.args[0], node.store.axis, 1)) for node in nodes), None
    )


def table_rows(node: Tabulated, values: Mapping[str, Any]) -> np.ndarray:
    """The first column of the table that the node reads, given the values of the choices."""
    return node.store.given(int(np.ravel(values[node.args[0].name])[0]), node.store.axis)


class _Column(Rules):
    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.of_unit(node.unit) if node.definition is None else checker.of(node.definition)

    def text(self, node: sp.Basic, printed: object) -> str:
        return node.name


register(_Column(), Column)


class _Tabulated(Rules):
    encloses = spills = True

    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        span = checker.common([node.store.axis, *(() if isinstance(node, End) else node.args[2:])])
        return checker.product([checker.of(node.args[1]), *([span] if isinstance(node, TableIntegral) else [])])

    def slope(self, node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        return difference(node, variable)

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        return writer.tabulated(node)

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        return writer.tabulated(node, terms)


register(_Tabulated(), Tabulated)
