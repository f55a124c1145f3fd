"""A plain workbook's block for a step with no closed form: a scan where the sheet gives a range, else Newton steps."""

import numpy as np
import sympy as sp

from ..declare.nodes.formulas import samples_in
from ..declare.records import Variable
from ..errors import listed
from ..numeric.codegen import evaluate
from ..solver.scales import FORMS, ORIGIN, SIZE, VALUE, Scale, imbalance, imbalance_scale, scale_of
from ..solver.search import Shot
from ..solver.solution import Solution
from ..solver.steps import Searched, Step, Torn
from .book import address, write, write_row
from .calculator import Calculator, Sampling
from .newton import Newton, Vector
from .printer import Term, Terms, cell, number
from .recipe import as_chosen, line_of
from .rootfinder import write_scan

_STEPS, _STEPS_WITH_INTEGRALS = 12, 9


def write_block(calculator: Calculator, step: Step, result: Solution, terms: Terms, count: int) -> Terms:
    """Returns `terms` with the cell of each value found, which is empty text if there is no root."""
    is_bounded = isinstance(step, Searched) and step.target.search and all(link.is_sure for link in step.chain)
    if (
        not isinstance(step, Searched)
        or not is_bounded
        or result.picks.get(step)
        or samples_in(step.closing[0].rhs) > 200
    ):
        return _NewtonBlock(calculator, step, result, terms).write(f"Root {count}")
    root = write_scan(calculator, step, terms, "TRUE", step.target.unit.scale)[0]
    tab = calculator.book.tab("Roots")
    write_row(tab, tab.max_row + 1, [f"{step.target.name} in base units", root], "result")
    return {**terms, step.target.symbol: cell(address(tab, tab.max_row, 2))}


def _in_scale(scale: Scale, direction: int, value: sp.Expr) -> sp.Expr:
    return FORMS[scale.form][direction].xreplace(
        {VALUE: value, ORIGIN: sp.Float(scale.origin), SIZE: sp.Float(scale.size)}
    )


class _NewtonBlock:
    def __init__(self, calculator: Calculator, step: Step, result: Solution, terms: Terms) -> None:
        self.calculator, self.step, self.terms = calculator, step, dict(terms)
        self.values = dict(result.base)
        if isinstance(step, Shot):
            self.unknowns, self.links, self.misses = self._of_search(step, result)
        else:
            assert isinstance(step, Torn)
            self.unknowns = list(step.tears)
            self.links = [(link.target.symbol, line_of(link, result).expression) for link in step.chain]
            sizes = [imbalance_scale(float(evaluate(each.size, result.base))).size for each in step.closing]
            self.misses = [imbalance(e).xreplace({SIZE: sp.Float(s)}) for e, s in zip(step.closing, sizes, strict=True)]
        self.misses = [as_chosen(each, result) for each in self.misses]
        self.samples = sum(samples_in(each) for each in (*self.misses, *(value for _, value in self.links)))

    def _of_search(
        self, shot: Shot, result: Solution
    ) -> tuple[list[Variable], list[tuple[sp.Symbol, sp.Expr]], list[sp.Expr]]:
        """As many unknowns as there are targets. Any others have no effect on what is found, and stay typical."""
        from scipy.linalg import qr

        landscape, free, rows = shot.landscape, shot.selection.free, shot.selection.rows
        columns = [landscape.base_names.index(each.name) for each in free]
        slopes = np.array([landscape.slopes(shot.selection.zeros)[row][columns] for row in rows])
        unknowns = [free[index] for index in sorted(qr(slopes, pivoting=True)[2][: len(rows)])]
        self.values = landscape.point | {name: value for name, value in self.values.items() if np.isfinite(value)}
        self.terms |= {each.symbol: number(self.values[each.name]) for each in free}
        misses = []
        for row in rows:
            if row.equation:
                misses.append(imbalance(row.equation).xreplace({SIZE: sp.Float(row.scale.size)}))
            else:
                found, goal = result.sheet[row.owner], sp.Symbol(f"goal of {row.owner}", real=True)
                self.terms[goal] = self.terms[found]
                misses.append(_in_scale(row.scale, 0, found) - _in_scale(row.scale, 0, goal))
        return unknowns, [(link.target.symbol, as_chosen(link.guarded[0], result)) for link in shot.links], misses

    def _followed(self, point: Vector) -> Terms:
        terms, calculator = dict(self.terms), self.calculator
        for unknown, coordinate in zip(self.unknowns, point.cells, strict=True):
            value = _in_scale(scale_of(unknown, self.values[unknown.name]), 1, VALUE)
            terms[unknown.symbol] = calculator.stored(calculator.whole(value, {VALUE: cell(coordinate)}))
        for target, expression in self.links:
            terms[target] = calculator.stored(calculator.whole(expression, terms))
        return terms

    def _residuals(self, point: Vector) -> list[str]:
        with self.calculator.sampled(Sampling.SERIES if self.samples > 200 else Sampling.DIRECT):
            terms = self._followed(point)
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
            coordinate = _in_scale(scale_of(unknown, self.values[unknown.name]), 0, VALUE)
            starts.append(self.calculator.whole(coordinate, {VALUE: Term(address(tab, row + 1, 1))}).text)
        newton.start_column("start")
        slopes = [newton.vector([str(int(i == j)) for i in newton.slots]) for j in newton.slots]
        measuring = [step in (1, 4) for step in range(_STEPS_WITH_INTEGRALS)] if self.samples else [True] * _STEPS
        reached = newton.run(newton.trial("TRUE", starts), slopes, measuring)
        newton.start_column("root")
        root = newton.vector([f'IF({reached.converged},{each},"")' for each in reached.point.cells])
        found = Vector([*map(newton.absolute, root.cells)], "")
        if isinstance(self.step, Shot):
            needed = self.step.landscape.model.behind(each.name for each in self.step.targets)
            self.links = [(target, value) for target, value in self.links if target.name in needed]
        return self._followed(found)
