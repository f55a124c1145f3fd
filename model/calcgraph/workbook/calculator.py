"""Expressions that need more than one cell: integrals, named formulas and long repeated parts."""

from collections import Counter
from functools import cache

import sympy as sp

from ..declare.limits import with_limits
from ..declare.nodes.integrals import nodes_of, outermost
from ..declare.nodes.rules import rules_for
from ..declare.symbols import variables_in
from ..numeric.quadrature import unit_nodes
from ..tables.styles import Live
from .bessel import BesselSeries
from .book import Book, address, local, write, write_row
from .printer import ATOM, PRODUCT, SUM, Printer, Term, Terms, cell, if_known, joined

_PARTS_IN_A_ROW = 12
# Text longer than this gets a cell of its own when it is used twice, or at any rate past _LONGEST.
_LONG, _LONGEST = 70, 1500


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


@cache
def _variables(expression: sp.Basic) -> tuple[sp.Symbol, ...]:
    return tuple(variables_in(expression))


class Calculator(Printer):
    """Equal formulas share one cell, so a part that does not depend on a node is computed once."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._parts: dict[str, Term] = {}
        self._strips: dict[tuple[str, ...], Term] = {}
        self._printed: dict[tuple[sp.Basic | str, ...], Term] = {}
        self._bessel = BesselSeries(book)
        self._rules: dict[int, tuple[list[str], str]] = {}
        self._shared: frozenset[sp.Basic] = frozenset()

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
            key = (node, *(terms[free].text for free in _variables(node)))
            if key not in self._printed:
                self._printed[key] = super().term(node, terms)
            return self._printed[key]
        printed = super().term(node, terms)
        limit = _LONG if node in self._shared else _LONGEST
        return self.stored(printed) if isinstance(node, sp.Expr) and len(printed.text) > limit else printed

    def integral(self, node: sp.Integral, terms: Terms) -> Term:
        parts = outermost(node)
        nodes, weights = self._rule(nodes_of(parts[1])[1])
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
        printed = self.whole(node.body, dict(zip(node.parameters, short, strict=True)))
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
            tab = self.book.tab("Integrals", "A row an integral or a peak: its value, then its samples at the nodes.")
            row = len(self._strips) + 2
            strip = f"{local(row, 2)}:{local(row, len(samples) + 1)}"
            whole = f'IF(COUNT({strip})={len(samples)},IFERROR({total.format(span=span.text, strip=strip)},""),"")'
            write_row(tab, row, [Live(if_known(common | span.needs, whole)), *samples])
            self._strips[key] = cell(address(tab, row, 1))
        return self._strips[key]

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
