"""Assembling a sheet's live workbook."""

import math
from collections.abc import Mapping
from typing import Any

import formualizer

from ..declare.definition import Definition
from ..errors import InputError, listed
from ..quantities.typed import Reading
from ..quantities.units import Unit
from ..solver.solution import Solution
from ..tables.files import PathLike, check_output, write_atomically
from . import layout
from .book import Book
from .calculator import Calculator
from .charts import CHART_ROWS, plot_chart
from .checks import Checks
from .entries import Entries
from .front import Front
from .lists import Lists
from .rank import Survey
from .reference import write_equations
from .schedule import stages_of
from .variants import Variants
from .working import Working

# A workbook's fixed quadrature and root finding may differ from Python by this share before we say so.
AGREEMENT = 1e-4


class SheetBook:
    """A sheet's workbook under construction. Callers may add tabs through `calculator` and `terms`."""

    def __init__(
        self,
        sheet: Definition,
        inputs: Mapping[str, Reading | str] | None = None,
        units: Mapping[str, Unit] | None = None,
    ) -> None:
        inputs = inputs or {}
        self.book = Book()
        self.book.workbook.properties.title = sheet.title
        self.calculator = Calculator(self.book)
        lists = Lists(self.book, sheet)
        entries = Entries(self.calculator, sheet, lists)
        variants = Variants(sheet)
        stages = stages_of(sheet, variants)
        working = Working(self.calculator, sheet, entries, stages.sure, Survey(self.book, sheet, entries, variants))
        working.write_tentative(stages.tentative)
        working.write_search(stages.after)
        working.write(stages.after)
        checks = Checks(self.calculator, sheet, entries, working)
        self.terms, self.sound = working.terms, checks.sound
        self.front = Front(self.book, sheet, lists, checks)
        self.front.enter(inputs, units or {})
        for plot in sheet.plots:
            self.front.tab.add_chart(
                plot_chart(self.calculator, plot, self.terms, self.sound), f"A{self.front.next_row + 1}"
            )
            self.front.next_row += CHART_ROWS + 1
        self.front.set_print_area()
        self.book.lead_with(self.front.tab, write_equations(self.book, sheet), entries.tab, working.tab, checks.tab)

    def differences(self, content: bytes, result: Solution) -> list[str]:
        """Where the saved workbook does not show what Python found."""
        saved = formualizer.load_workbook_bytes(content)
        saved.evaluate_all()

        def shown(name: str, label: str) -> Any:
            return saved.get_value(self.front.tab.title, self.front.rows[name], self.front.columns[label])

        blank, other = [], []
        for name in (name for name in result if name in result.sheet.variables):
            value, unit = (shown(name, layout.VALUE), result.sheet.variables[name].kind.unit(shown(name, layout.UNIT)))
            if not isinstance(value, int | float):
                blank.append(name)
            elif not math.isclose(value, unit.from_base(result.base[name]), rel_tol=AGREEMENT, abs_tol=AGREEMENT):
                other.append(name)
        warnings = []
        if blank:
            status = saved.get_value(self.front.tab.title, 3, 1)
            warnings.append(f"From these inputs the workbook does not find {listed(blank)}. Its status: {status}")
        if other:
            cause = "it uses the spare input too" if result.set_aside else "its numerical steps are fixed"
            warnings.append(f"The workbook differs from these results in {listed(other)}, because {cause}.")
        if not result.sheet.error_bars and any(reading.uncertainty for reading in result.readings.values()):
            warnings.append(f"The workbook of {result.sheet.name} has no ± column, so it holds the values alone.")
        return warnings


def export_result(result: Solution, path: PathLike) -> list[str]:
    target = check_output(path, [".xlsx"], result.input_files)
    if result.shape:
        raise InputError("A live workbook holds one design. Solve single values, or write a sweep.")
    built = SheetBook(result.sheet, result.inputs, result.display_units)
    content = built.book.to_bytes()
    write_atomically(target, content)
    return built.differences(content, result)
