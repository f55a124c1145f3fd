"""The forward model in cells: one column for each evaluation, serving every variant of the options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import sympy as sp

from ...declare.nodes.branches import Select
from ...declare.nodes.formulas import samples_in
from ...declare.symbols import symbol
from ...solver.recipe import ClosedForm
from ...solver.structure.scales import FORMS, ORIGIN, SIZE, VALUE, Scale, imbalance
from ...solver.structure.step import Step
from ...tables.output.styles import Live
from ..cells.book import Book, address, write
from ..cells.calculator import Calculator, Sampling
from ..cells.printer import Term, Terms, cell
from .rank import Item, Survey

S = TypeVar("S", bound=Step)
# An equation that takes more cells than this is left out: the search evaluates the model some thirty times.
_DEAREST_LINK = 600
_COLUMNS_IN_A_BAND = 100
# A search range reaches past the first root, to bracket it. Beyond this share of it lie later roots.
_FIRST_ROOTS_WITHIN = 0.75
_FORM = symbol("scale's form")


def merged(chains: Sequence[Sequence[S]]) -> list[tuple[S, list[bool]]]:
    """One order that serves every chain, with which chains take each step. Repeats fall on cheap steps first."""
    waiting = [list(chain) for chain in chains]
    order = []

    def is_ready(step: S, chain: list[S]) -> bool:
        return step in chain and all(each.target.name not in step.inputs for each in chain[: chain.index(step)])

    while steps := list(dict.fromkeys(step for chain in waiting for step in chain)):
        everywhere = (s for s in steps if all(is_ready(s, chain) for chain in waiting if s in chain))
        step = next(everywhere, None) or min((chain[0] for chain in waiting if chain), key=lambda s: s.has_integral)
        takers = [is_ready(step, chain) for chain in waiting]
        order.append((step, takers))
        waiting = [
            [each for each in chain if each is not step or not took]
            for chain, took in zip(waiting, takers, strict=True)
        ]
    return order


def scaled(calculator: Calculator, direction: int, value: Term, form: Term, origin: Term, size: Term) -> Term:
    """The coordinate of a value (`direction` 0), or the value of a coordinate (1)."""
    options = [pair[direction] for pair in FORMS]
    expression = options[int(form.text)] if form.text.isdigit() else Select(_FORM, *options)
    return calculator.whole(expression, {VALUE: value, _FORM: form, ORIGIN: origin, SIZE: size})


@dataclass
class Evaluation:
    terms: Terms
    column: str  # the range that `Model.places` counts in


class Model:
    def __init__(self, calculator: Calculator, survey: Survey, known: Terms) -> None:
        """`known` has the cells of what closed forms found."""
        self.calculator, self.survey, self.known = calculator, survey, known
        self.landscapes = survey.variants.landscapes
        self.links: list[tuple[ClosedForm, list[bool]]] = []
        self.conditions: list[Item] = []
        self.coarse: set[ClosedForm] = set()  # links that are affordable only at half their nodes
        self.cells = self._afford()
        names = [*survey.base, *(link.target.name for link, _ in self.links)]
        self.places = {Item(name): place for place, name in enumerate(names, 1)}
        self.places |= {item: place for place, item in enumerate(self.conditions, len(names) + 1)}
        self.tab = calculator.book.tab(
            "Search", "The equations run forward, a column for each trial of the search.", [30]
        )
        self._labels = [*names, *(item.equation.name for item in self.conditions if item.equation)]
        self._written = 0

    def _afford(self) -> int:
        """Keep the links and conditions that are cheap enough, by writing each on scrap. Returns their cells."""
        scrap, sheet = Calculator(Book()), self.survey.sheet
        terms = {symbol(name): cell(f"Scrap!{name}") for name in (*sheet.choices, *sheet.variables)}
        scrap.add_tables(sheet, room=2)
        dear: set[str] = set()

        def cost(expression: sp.Expr, names: Sequence[str], sampling: Sampling = Sampling.SERIES) -> int | None:
            if dear.intersection(names) or samples_in(expression) > 20 * _DEAREST_LINK:
                return None
            before = scrap.book.formula_count
            with scrap.sampled(sampling):
                scrap.formula(expression, terms)
            return spent if (spent := 1 + scrap.book.formula_count - before) <= _DEAREST_LINK else None

        total = len(self.survey.base)
        for link, takers in merged([each.model.chain for each in self.landscapes]):
            cells = cost(link.guarded[0], link.inputs)
            if cells is None and (cells := cost(link.guarded[0], link.inputs, Sampling.COARSE)):
                self.coarse.add(link)
            if cells is None:
                dear.add(link.target.name)
            else:
                self.links.append((link, takers))
                total += cells
        for item in self.survey.items:
            if item.equation and (cells := cost(item.equation.residual, item.equation.names)):
                self.conditions.append(item)
                total += cells
        return total

    def scales(self, item: Item) -> list[Scale]:
        """The item's scale in each variant; where it has none, that of another."""
        rows = [item.row_in(each) for each in self.landscapes]
        usual = next((row.scale for row in rows if row), Scale(0, 0.0, 1.0))
        return [row.scale if row else usual for row in rows]

    def by_variant(self, numbers: Sequence[float]) -> Term:
        return self.survey.constants.term(self.survey.variant, numbers)

    def scale(self, item: Item) -> list[Term]:
        return [self.by_variant(column) for column in zip(*self.scales(item), strict=True)]

    @cached_property
    def integrated(self) -> set[str]:
        """The variables that rest on an integral. The search may match them, but later steps give their values."""
        found: set[str] = set()
        for link, _ in self.links:
            if (link.has_integral or found.intersection(link.inputs)) and link.target.name not in self.survey.base:
                found.add(link.target.name)
        return found

    def _formula(self, expression: sp.Expr, terms: Terms, sampling: Sampling = Sampling.SERIES) -> str:
        with self.calculator.sampled(sampling):
            return self.calculator.formula(expression, terms)

    def _link(self, link: ClosedForm, terms: Terms, sampling: Sampling) -> str:
        formula, target = self._formula(link.guarded[0], terms, sampling), link.target
        if target.prefer != "first" or target.search is None:
            return formula
        low, high = target.search
        near = f"{formula}<{low + _FIRST_ROOTS_WITHIN * (high - low):.6G}"
        return f'IF(OR(COUNT({self.known[target.symbol].text})=1,{near}),{formula},"")'

    def evaluate(self, base: Mapping[str, str], coarse_links: Sampling | None) -> Evaluation:
        """Write a column from the formulas of the base variables. None leaves the coarse links out."""
        band, across = divmod(self._written, _COLUMNS_IN_A_BAND)
        self._written += 1
        top, column = 2 + band * (len(self._labels) + 2), across + 2
        terms, row = dict(self.known), top - 1
        for below, label in enumerate(self._labels if across == 0 else (), top):
            write(self.tab, below, 1, label)

        def put(formula: str) -> Term:
            nonlocal row
            row += 1
            write(self.tab, row, column, Live(formula))
            return cell(address(self.tab, row, column))

        never = cell(address(self.tab, 1, 2))
        terms |= {symbol(name): never for name in self.survey.sheet.variables}
        for name in self.survey.base:
            terms[symbol(name)] = put(base[name])
        for link, takers in self.links:
            sampling = coarse_links if link in self.coarse else Sampling.SERIES
            formula = self._link(link, terms, sampling) if sampling else '""'
            before = terms[link.target.symbol]
            otherwise = '""' if before is never else before.text
            terms[link.target.symbol] = put(
                formula if all(takers) else f"IF({self.by_variant(takers).text}=1,{formula},{otherwise})"
            )
        for item in self.conditions:
            put(self._formula(imbalance(item.equation), terms | {SIZE: self.scale(item)[2]}))
        return Evaluation(terms, address(self.tab, top, column, (max(row, top + 1), column)))
