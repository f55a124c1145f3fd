"""Interpolating and integrating a pasted table in cells."""

from typing import Protocol

import sympy as sp

from ...declare.nodes.integrals import integration_variable
from ...declare.nodes.tabulated import Column, End, Interpolated, Tabulated
from ...declare.symbols import variables_in
from ...numeric.tabulated import END_SLACK
from .lookup_tabs import LookupTabs
from .printer import ATOM, PRODUCT, SUM, Term, Terms, if_known, joined

_PLACE = integration_variable("x", 32, 24)


class Cells(Protocol):
    def whole(self, expression: sp.Basic, terms: Terms) -> Term: ...
    def stored(self, term: Term, always: bool = False) -> Term: ...


class TableFormulas:
    def __init__(self, cells: Cells, tabs: LookupTabs) -> None:
        self.cells, self.tabs = cells, tabs
        self._columns: dict[sp.Expr, int] = {tabs.lookup[name]: column for name, column in tabs.given.items()}
        self._sums: dict[tuple[object, ...], int] = {}
        self._axis = tabs.lookup.tables.axis

    def term(self, node: Tabulated, terms: Terms) -> Term:
        if isinstance(node, End):
            row = self.tabs.count if node.args[2] else "1"
            return self.cells.stored(Term(f"INDEX({self._range(node.args[1])},{row})", frozenset([self.tabs.handle])))
        if isinstance(node, Interpolated):
            return self._between(node.args[1], self.cells.whole(node.args[2], terms))
        table, body, low, high = node.args
        if node.sampled and not node.is_running:
            sampled = body.xreplace(
                {c: _PLACE if c is self._axis else Interpolated(table, c, _PLACE) for c in node.columns}
            )
            ends = [self._located(self.cells.whole(end, terms))[0] for end in (low, high)]
            whole = self.cells.whole(sp.Integral(sampled, (_PLACE, low, high)), terms)
            return joined(whole.text, [whole, *ends], whole.binding)
        parameters = {free: terms[free] for free in sorted(variables_in(body) - {*node.columns}, key=str)}
        upper = self._up_to(node, self.cells.whole(high, terms), parameters)
        if low == End(table, self._axis, 0):
            return upper
        lower = self._up_to(node, self.cells.whole(low, terms), parameters)
        return joined(f"{upper.text}-{lower.text}", [upper, lower], SUM)

    def _range(self, column: Column) -> str:
        return self.tabs.range(self._column(column))

    def _column(self, column: Column) -> int:
        if column not in self._columns:
            sources = {each: self._column(each) for each in sorted(variables_in(column.definition), key=str)}

            def formula(row: int) -> str:
                at_row = {each: self.tabs.at(place, row) for each, place in sources.items()}
                value = _or_error(self.cells.whole(column.definition, at_row))
                if not (column.unwrapped and row):
                    return value
                above = self.tabs.next_cell(row - 1)
                return f"{above}+MOD({value}-{above}+PI(),2*PI())-PI()"

            self._columns[column] = self.tabs.add_column(column.name, formula)
        return self._columns[column]

    def _located(self, x: Term) -> tuple[Term, Term]:
        """The row at or before x, and x's share of the step to the next. Both are empty outside the table."""
        x, along, count = self.cells.stored(x), self._range(self._axis), self.tabs.count
        first, last = f"INDEX({along},1)", f"INDEX({along},{count})"
        outside = f"ABS(2*{x.inside(ATOM)}-{first}-{last})>({last}-{first})*{1 + 2 * END_SLACK!r}"
        found = f"IF({outside},NA(),MIN(MATCH(MAX({x.text},{first}),{along},1),{count}-1))"
        row = self.cells.stored(Term(found, x.needs | {self.tabs.handle}))
        before, after = f"INDEX({along},{row.text})", f"INDEX({along},{row.text}+1)"
        return row, self.cells.stored(joined(f"({x.text}-{before})/({after}-{before})", [row]))

    def _between(self, column: Column, x: Term) -> Term:
        row, share = self._located(x)
        before, after = (f"INDEX({self._range(column)},{row.text}{more})" for more in ("", "+1"))
        return self.cells.stored(joined(f"{before}+({after}-{before})*{share.text}", [share]))

    def _simpson(self, node: Tabulated, start: Terms, end: Terms, parameters: Terms) -> Term:
        """From one set of the columns' values to another, with no row between them."""
        middle = {c: joined(f"({start[c].text}+{end[c].text})/2", [start[c], end[c]], PRODUCT) for c in start}
        samples = [self.cells.whole(node.args[1], {**parameters, **each}) for each in (start, middle, end)]
        weighted = "{}+4*({})+({})".format(*(each.text for each in samples))
        width = f"{end[self._axis].text}-{start[self._axis].text}"
        return joined(f"({width})*({weighted})/6", [*samples, start[self._axis], end[self._axis]], PRODUCT)

    def _up_to(self, node: Tabulated, x: Term, parameters: Terms) -> Term:
        places = {column: self._column(column) for column in (self._axis, *node.columns)}

        def at_row(row: int) -> Terms:
            return {column: self.tabs.at(place, row) for column, place in places.items()}

        def running(row: int) -> str:
            step = row and _or_error(self._simpson(node, at_row(row - 1), at_row(row), parameters))
            return f"{self.tabs.next_cell(row - 1)}+{step}" if row else "0"

        if (key := (node.args[1], *parameters.values())) not in self._sums:
            self._sums[key] = self.tabs.add_column(f"sum of {node.args[1]}"[:250], running)
        row = self._located(x)[0]
        start = {c: self.cells.stored(joined(f"INDEX({self._range(c)},{row.text})", [row])) for c in places}
        rest = self._simpson(node, start, {column: self._between(column, x) for column in places}, parameters)
        total = self.cells.stored(joined(f"INDEX({self.tabs.range(self._sums[key])},{row.text})", [row]))
        return self.cells.stored(joined(f"{total.text}+{rest.text}", [total, rest], SUM))


def _or_error(term: Term) -> str:
    return if_known(term.needs, f"({term.text})", "NA()")
