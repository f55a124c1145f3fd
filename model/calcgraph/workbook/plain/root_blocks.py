"""A plain workbook's block for a step with no closed form: a scan where the sheet gives a range, else Newton steps."""

import sympy as sp

from ...declare.nodes.formulas import samples_in
from ...errors import listed
from ...solver.recipe import system_of
from ...solver.solution import Solution
from ...solver.structure.plan import needed_for
from ...solver.structure.scales import VALUE, scale_of
from ...solver.structure.step import Step
from ..cells.book import address, write, write_row
from ..cells.calculator import Calculator, Sampling
from ..cells.newton import Newton, Vector
from ..cells.printer import Term, Terms, cell, number
from ..cells.rootfinder import write_scan

_STEPS, _STEPS_WITH_INTEGRALS = 12, 9


def write_block(calculator: Calculator, step: Step, result: Solution, terms: Terms, count: int) -> Terms:
    """Returns `terms` with the cell of each value found, which is empty text if there is no root."""
    is_bounded = step.scan and step.target.search and all(link.is_sure for link in step.links)
    if not is_bounded or result.picks.get(step) or samples_in(step.balanced[0].rhs) > 200:
        return _NewtonBlock(calculator, step, result, terms).write(f"Root {count}")
    root = write_scan(calculator, step, terms, "TRUE", step.target.unit.scale)[0]
    tab = calculator.book.tab("Roots")
    write_row(tab, tab.max_row + 1, [f"{step.target.name} in base units", root], "result")
    return {**terms, step.target.symbol: cell(address(tab, tab.max_row, 2))}


class _NewtonBlock:
    def __init__(self, calculator: Calculator, step: Step, result: Solution, terms: Terms) -> None:
        system = system_of(step, result)
        self.calculator, self.values, self.unknowns = calculator, system.start, system.unknowns
        self.links, self.misses = system.links, system.misses
        self.terms = {**terms, **{each.symbol: number(self.values[each.name]) for each in system.held}}
        self.terms |= {goal: self.terms[known] for goal, known in system.goals.items()}
        self.samples = sum(samples_in(each) for each in (*self.misses, *(value for _, value in self.links)))
        needed = {link.target.symbol for link in needed_for(step.links, (each.name for each in step.targets))}
        self.final_links = [(target, value) for target, value in self.links if target in needed]

    def _followed(self, point: Vector, links: list[tuple[sp.Symbol, sp.Expr]]) -> Terms:
        terms, calculator = dict(self.terms), self.calculator
        for unknown, coordinate in zip(self.unknowns, point.cells, strict=True):
            value = scale_of(unknown, self.values[unknown.name]).value_of(VALUE)
            terms[unknown.symbol] = calculator.stored(calculator.whole(value, {VALUE: cell(coordinate)}))
        for target, expression in links:
            terms[target] = calculator.stored(calculator.whole(expression, terms))
        return terms

    def _residuals(self, point: Vector) -> list[str]:
        with self.calculator.sampled(Sampling.SERIES if self.samples > 200 else Sampling.DIRECT):
            terms = self._followed(point, self.links)
            return [self.calculator.formula(each, terms) for each in self.misses]

    def write(self, title: str) -> Terms:
        count = len(self.unknowns)
        newton = Newton(self.calculator.book, ["1"] * count, self._residuals, title)
        tab, starts = newton.tab, []
        about = f"{listed(each.name for each in self.unknowns)} by Newton's method, from the starts in column A."
        write(tab, 1, 1, f"{about} A column is a step: a trial, its misses, their slopes and the next move.", "quiet")
        tab.column_dimensions["A"].width = 34
        for row, unknown in zip(range(3, 3 + 2 * count, 2), self.unknowns, strict=True):
            write(tab, row, 1, f"Start of {unknown.name}, in base units")
            write(tab, row + 1, 1, float(self.values[unknown.name]), "entry")
            coordinate = scale_of(unknown, self.values[unknown.name]).coordinate_of(VALUE)
            starts.append(self.calculator.whole(coordinate, {VALUE: Term(address(tab, row + 1, 1))}).text)
        newton.start_column("start")
        slopes = [newton.vector([str(int(i == j)) for i in newton.slots]) for j in newton.slots]
        measuring = [step in (1, 4) for step in range(_STEPS_WITH_INTEGRALS)] if self.samples else [True] * _STEPS
        reached = newton.run(newton.trial("TRUE", starts), slopes, measuring)
        newton.start_column("root")
        root = newton.vector([f'IF({reached.converged},{each},"")' for each in reached.point.cells])
        found = Vector([*map(newton.absolute, root.cells)], "")
        return self._followed(found, self.final_links)
