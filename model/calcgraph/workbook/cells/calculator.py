"""Expressions that need more than one cell: integrals, named formulas and long repeated parts."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from functools import cache
from itertools import accumulate

import sympy as sp

from ...declare.definition import Definition
from ...declare.limits import with_limits
from ...declare.nodes.integrals import nodes_of, outermost
from ...declare.nodes.rules import rules_for
from ...declare.nodes.tabulated import Tabulated
from ...declare.symbols import variables_in
from ...errors import InputError
from ...numeric.quadrature import PARABOLAS, unit_nodes
from ...tables.output.styles import Live
from ..layout import names_of
from .bessel import BesselSeries
from .book import Book, address, local, write, write_row
from .lookup_tabs import MOST_ROWS, LookupTabs, table_cells
from .printer import ATOM, PRODUCT, SUM, Printer, Term, Terms, cell, if_known, joined
from .tabulated import TableFormulas
from .transforms import REACH, TERMS, Transform, transform_of

_PARTS_IN_A_ROW = 12
# Text longer than this gets a cell of its own when it is used twice, or at any rate past _LONGEST.
_LONG, _LONGEST = 70, 1500
_DEEPEST, _BRANCHES_IN_A_CELL = 36, 12  # Excel nests functions 64 deep at most


class Sampling(Enum):
    """How integrals are written."""

    DIRECT = auto()  # a cell for each node
    SERIES = auto()  # the same, but a transform as a series, for integrals that come many times
    COARSE = auto()  # at half the nodes


@cache
def _repeated(expression: sp.Basic) -> frozenset[sp.Basic]:
    uses: Counter[sp.Basic] = Counter()
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        uses[node] += 1
        if uses[node] == 1 and not (rules_for(node).encloses and rules_for(node).spills):
            waiting.extend(node.args)
    return frozenset(node for node, count in uses.items() if count > 1 and node.args)


def _depth(text: str) -> int:
    if text.count("(") <= _DEEPEST:
        return 0
    return max(accumulate(1 if each == "(" else -1 for each in text if each in "()"))


@cache
def _variables(expression: sp.Basic) -> tuple[sp.Symbol, ...]:
    return tuple(variables_in(expression))


class Calculator(Printer):
    """Equal formulas share one cell, so a part that does not depend on a node is computed once."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._parts: dict[str, Term] = {}
        self._strips: dict[tuple[str, ...], Term] = {}
        self._printed: dict[tuple[object, ...], Term] = {}
        self._bessel = BesselSeries(book)
        self._rules: dict[int, tuple[list[str], str]] = {}
        self._shared: frozenset[sp.Basic] = frozenset()
        self._sampling = Sampling.DIRECT
        self.subject = ""  # labels the integrals that are written next
        self._series: dict[tuple[Transform, Term], str] = {}
        self._kernels: dict[bytes, list[str]] = {}
        self._samples: dict[Term, str] = {}
        self.tables: dict[str, TableFormulas] = {}

    def add_tables(self, sheet: Definition, inputs: Mapping[str, object] | None = None, room: int = 0) -> None:
        """A tab for each lookup, with its rows if they are among the inputs. `room` replaces the declared rows."""
        for name, lookup in sheet.lookups.items():
            given = (inputs or {}).get(name)
            cells = table_cells(lookup, lookup.index(given)) if given else {}
            rows = max(room or lookup.workbook_rows, len(cells) // len(lookup.tables.columns))
            if rows > MOST_ROWS:
                raise InputError(f"A workbook holds {MOST_ROWS} rows of {name}, not {rows}. Thin the table out.")
            self.tables[name] = TableFormulas(self, LookupTabs(self.book, lookup, names_of(sheet)[name].stem, rows))
            for (row, column), value in cells.items():
                self.tables[name].tabs.tab.cell(row, column).value = value

    def tabulated(self, node: Tabulated, terms: Terms) -> Term:
        return self.tables[node.args[0].name].term(node, terms)

    def peak(self, node: sp.Basic, terms: Terms) -> Term:
        body, bound, low, high = node.args
        last = nodes_of(bound)[1] - 1
        low, high = (self.stored(self.term(end, terms), True) for end in (low, high))
        step = self.stored(joined(f"({high.text}-{low.text})/{last}", [low, high]), True)
        best = joined(f"({low.text}+{high.text})/2", [low, high])
        if self._sampling is Sampling.DIRECT:
            places = [f"({k}/{last})" for k in range(last + 1)]
            index = self._strip(node.args, terms, places, "MATCH(MAX({strip}),{strip},0)-1")
            best = joined(f"{low.text}+{step.text}*{index.text}", [step, index])
        for share in PARABOLAS:
            best, width = self.stored(best), f"{step.text}*{share!r}"
            centre = self.stored(joined(f"MEDIAN({low.text}+{width},{best.text},{high.text}-{width})", [best, step]))
            points = (self.stored(joined(f"{centre.text}{sign}{width}", [centre])) for sign in "-+")
            samples = [self.stored(self.whole(body, {**terms, bound: each}), True) for each in (centre, *points)]
            middle, below, above = (each.text for each in samples)
            bend = f"(2*{middle}-{below}-{above})"
            moved = f"{centre.text}+MEDIAN(-{step.text},{width}*({above}-{below})/(2*{bend}),{step.text})"
            best = joined(f"IF({bend}>0,MEDIAN({low.text},{moved},{high.text}),{best.text})", samples)
        return self.stored(best)

    @contextmanager
    def sampled(self, sampling: Sampling) -> Iterator[None]:
        before, self._sampling = self._sampling, sampling
        try:
            yield
        finally:
            self._sampling = before

    def formula(self, expression: sp.Basic, terms: Terms) -> Live:
        """A cell's content: the value, or empty text where it is unknown or undefined."""
        return Live(self.whole(expression, terms).guarded)

    def whole(self, expression: sp.Basic, terms: Terms) -> Term:
        expression = with_limits(expression)
        outer, self._shared = self._shared, _repeated(expression)
        try:
            return self.term(expression, terms)
        finally:
            self._shared = outer

    def stored(self, term: Term, always: bool = False) -> Term:
        """The term in a cell of its own, unless it is a cell or, without `always`, a plain number."""
        if term.text in term.needs or (not term.needs and term.binding == ATOM and not always):
            return term
        if term.text not in self._parts:
            tab = self.book.tab("Parts", "Parts of longer formulas. Nothing here needs editing.")
            row, column = divmod(len(self._parts), _PARTS_IN_A_ROW)
            write(tab, row + 2, column + 1, Live(term.guarded))
            self._parts[term.text] = cell(address(tab, row + 2, column + 1))
        return self._parts[term.text]

    def term(self, node: sp.Basic, terms: Terms) -> Term:
        if rules_for(node).spills:
            key = (node, self._sampling, *(terms[free].text for free in _variables(node)))
            if key not in self._printed:
                self._printed[key] = super().term(node, terms)
            return self._printed[key]
        printed = super().term(node, terms)
        limit = _LONG if node in self._shared else _LONGEST
        is_large = len(printed.text) > limit or _depth(printed.text) > _DEEPEST
        return self.stored(printed) if is_large and isinstance(node, sp.Expr) else printed

    def piecewise(self, node: sp.Piecewise, terms: Terms) -> Term:
        """A long one as a cell for each few branches, which passes on to the next."""
        if len(node.args) <= _BRANCHES_IN_A_CELL:
            return super().piecewise(node, terms)
        rest, later = sp.Dummy(), Term("NA()")
        for start in reversed(range(0, len(node.args), _BRANCHES_IN_A_CELL)):
            branches = [*node.args[start : start + _BRANCHES_IN_A_CELL], (rest, True)]
            passed_on = Term(if_known(later.needs, later.text, "NA()"))
            later = self.stored(super().piecewise(sp.Piecewise(*branches, evaluate=False), {**terms, rest: passed_on}))
        return later

    def integral(self, node: sp.Integral, terms: Terms) -> Term:
        parts = outermost(node)
        least, usual = nodes_of(parts[1])
        nodes, weights = self._rule(math.ceil(least / 2) if self._sampling is Sampling.COARSE else usual)
        if self._sampling is Sampling.SERIES and (transform := transform_of(node)):
            return self._transformed(transform, parts[1], terms, nodes)
        return self._strip(parts, terms, nodes, f"{{span}}*SUMPRODUCT({{strip}},{weights})")

    def greatest(self, node: sp.Basic, terms: Terms) -> Term:
        last = nodes_of(node.args[1])[0] - 1
        return self._strip(node.args, terms, [f"({k}/{last})" for k in range(last + 1)], "MAX({strip})")

    def bessel(self, node: sp.besselj, terms: Terms) -> Term:
        arguments = [self.term(arg, terms) for arg in node.args]
        return self.stored(self._bessel.term(*map(self.stored, arguments)))

    def inlined(self, node: sp.Basic, terms: Terms) -> Term:
        """A named formula's body, with its arguments put in."""
        arguments = [self.term(arg, terms) for arg in node.args]
        short = [self.stored(each) if len(each.text) > _LONG else each for each in arguments]
        # A table's tab goes by its name, which an included sheet may have changed.
        names = {p: a for p, a in zip(node.parameters, node.args, strict=True) if a.is_Symbol and a.name in self.tables}
        parameters = (names.get(each, each) for each in node.parameters)
        printed = self.whole(node.body.xreplace(names), dict(zip(parameters, short, strict=True)))
        return self.stored(printed) if len(printed.text) > 2 * _LONG else printed

    def _strip(self, parts: tuple[sp.Expr, ...], terms: Terms, nodes: list[str], total: str) -> Term:
        """A row that samples a body at `nodes`, which run from 0 to 1, and reduces them by `total`."""
        body, bound, low, high = parts
        start, span = self.stored(self.term(low, terms)), self.stored(self.term(high - low, terms))
        sampled = []
        for unit_node in nodes:
            point = Term(unit_node)
            if span.text != "1":
                point = joined(f"{span.text}*{unit_node}", [span], PRODUCT)
            if start.text != "0":
                point = joined(f"{start.text}+{point.text}", [start, point], SUM)
            sampled.append(self.whole(body, {**terms, bound: point}))
        # What every sample needs is checked once, in the total: that halves the length of their formulas.
        common = frozenset.intersection(*(each.needs for each in sampled))
        samples = [Live(Term(each.text, each.needs - common).guarded) for each in sampled]
        key = (total, span.text, *sorted(common), *samples)
        if key not in self._strips:
            tab = self.book.tab(
                "Integrals", "A row an integral or a peak: its value, then its samples at the nodes.", [30]
            )
            row = len(self._strips) + 2
            strip = f"{local(row, 3)}:{local(row, len(samples) + 2)}"
            whole = f'IF(COUNT({strip})={len(samples)},IFERROR({total.format(span=span.text, strip=strip)},""),"")'
            write_row(tab, row, [self.subject or None, Live(if_known(common | span.needs, whole)), *samples])
            self._strips[key] = cell(address(tab, row, 2))
            self._samples[self._strips[key]] = address(tab, row, 3, (row, len(samples) + 2))
        return self._strips[key]

    def _transformed(self, transform: Transform, bound: sp.Symbol, terms: Terms, nodes: list[str]) -> Term:
        first = self._strip((transform.weight, bound, sp.S.Zero, sp.S.One), terms, nodes, "SUM({strip})")
        if (transform, first) not in self._series:
            tab = self.book.tab("Series", "Transforms as power series: the coefficients, a row each.")
            row, samples = len(self._series) + 2, self._samples[first]
            moments = (if_known(first.needs, f"SUMPRODUCT({samples},{each})") for each in self._kernel(transform))
            write_row(tab, row, map(Live, moments))
            self._series[transform, first] = address(tab, row, 1, (row, TERMS))
        rate = self.term(transform.frequency, terms)
        near = self.stored(Term(f"IF(ABS({rate.text})>{REACH},NA(),MAX(ABS({rate.text}),1E-9))", rate.needs), True)
        return joined(f"SERIESSUM({near.text},0,2,{self._series[transform, first]})", [near, first])

    def _kernel(self, transform: Transform) -> list[str]:
        """The addresses of the transform's rows of numbers."""
        key = transform.rows.tobytes()
        if key not in self._kernels:
            tab = self.book.tab("Kernels", "Quadrature weights times the terms of a kernel's power series.")
            rows = range(top := 2 + len(self._kernels) * (TERMS + 1), top + TERMS)
            for row, numbers in zip(rows, transform.rows.tolist(), strict=True):
                write_row(tab, row, numbers)
            self._kernels[key] = [address(tab, row, 1, (row, transform.rows.shape[1])) for row in rows]
        return self._kernels[key]

    def _rule(self, count: int) -> tuple[list[str], str]:
        """The addresses of a quadrature rule's nodes, and of its row of weights."""
        if count not in self._rules:
            tab = self.book.tab("Nodes", "Gauss-Legendre nodes and weights on 0 to 1.", [14])
            row = 2 * len(self._rules) + 2
            nodes, weights = unit_nodes(count)
            write_row(tab, row, [f"{count} nodes", *map(float, nodes)])
            write_row(tab, row + 1, ["weights", *map(float, weights)])
            cells = [address(tab, row, column + 2) for column in range(count)]
            self._rules[count] = cells, address(tab, row + 1, 2, (row + 1, count + 1))
        return self._rules[count]
