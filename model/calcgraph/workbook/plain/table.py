"""A table of designs as a live workbook: the user's own columns, and beside them formulas that can be filled down."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from openpyxl.utils import get_column_letter

from ...declare.limits import with_limits
from ...declare.nodes.formulas import has_integral, unfold
from ...declare.records import Variable
from ...declare.symbols import names_in, symbol
from ...errors import listed
from ...quantities.units import Unit, with_unit
from ...solver.findings.kinds import moved_status
from ...solver.recipe import Line, as_chosen, constraints, recipe
from ...solver.solution import Solution
from ...solver.structure.plan import Plan
from ...tables.output.styles import Live
from .. import layout
from ..cells.book import Book, local, write, write_row
from ..cells.conversions import Conversion, bare, base_label, converted
from ..cells.printer import Printer, Term, quoted
from ..common.equations_tab import write_equations
from .own_units import holds_in, is_base

MAX_ROWS = 5000
_ROW = "\0"  # stands for the row's number in a formula
_STALE = "Not live: the grey values are for the earlier inputs. Run dishcalc read again."


@dataclass
class TableRow:
    """`sources` has the column and the unit of each input that stands in the row as a plain number."""

    cells: Sequence[Any]
    result: Solution | None = None
    error: str = ""
    sources: Mapping[str, tuple[int, Unit]] = field(default_factory=dict)
    words: Mapping[str, int] = field(
        default_factory=dict
    )  # the columns that must stay as they are: choices, units, texts


@dataclass
class _Formulas:
    """Of all rows that are solved alike."""

    values: dict[str, str] = field(default_factory=dict)
    in_base: dict[str, str] = field(default_factory=dict)
    frozen: list[str] = field(default_factory=list)
    tests: list[str] = field(default_factory=list)
    warnings: str = '""'


class LiveTable:
    def __init__(self, rows: Sequence[TableRow], header: int, shared: Sequence[str]) -> None:
        """`shared` are the inputs that every row has from the command line."""
        results = [row.result for row in rows if row.result is not None]
        self.sheet, self.shared, self.book = results[0].sheet, shared, Book()
        self.names = [name for name in self.sheet.variables if any(name in each.base for each in results)]
        self.units = {name: results[0].unit(name) for name in self.names}
        first = max(len(row.cells) for row in rows) + 1
        self.status = first + len(self.names)
        self.columns = {name: column for column, name in enumerate(self.names, first)}
        twins = [name for name in self.names if not is_base(self.units[name])]
        self.base_columns = self.columns | {name: column for column, name in enumerate(twins, self.status + 2)}
        self.tab = self.book.tab("Designs", widths=[16] * (self.status - 1) + [34, 34] + [16] * len(twins))
        self.common = self.book.tab("Common", "Inputs and defaults that hold for every row.", [28, 14, 8])
        self._alike: dict[tuple[object, ...], _Formulas] = {}
        self.frozen: dict[str, None] = {}
        for number, row in enumerate(rows, 1):
            write_row(self.tab, number, row.cells)
            if row.result is not None:
                self._write_row(number, row, row.result)
            elif row.error:
                write(self.tab, number, self.status, f"Not live. {row.error}")
        self._write_header(header + 1, rows[header].cells, twins)
        self.book.lead_with(self.tab, self.common, write_equations(self.book, self.sheet))

    def _write_header(self, row: int, own: Sequence[Any], twins: list[str]) -> None:
        write_row(self.tab, row, own, "header")
        for name, column in self.columns.items():
            label = with_unit(f"solved {name}", self.units[name].symbol)
            write(self.tab, row, column, f"{label}, not live" if name in self.frozen else label, "header")
        write_row(self.tab, row, ["status", "warnings"], "header", start=self.status)
        for name in twins:
            label = f"{name} in base units ({base_label(self.sheet.variables[name]) or '-'})"
            write(self.tab, row, self.base_columns[name], label, "header")
        self.tab.row_dimensions[row].height, self.tab.freeze_panes = 48, local(row + 1, 2)

    def _at(self, column: int) -> str:
        return f"${get_column_letter(column)}{_ROW}"

    def _terms(self, columns: Mapping[str, int]) -> dict[sp.Symbol, Term]:
        return {symbol(name): Term(self._at(column)) for name, column in columns.items()}

    def _printed(self, expression: sp.Basic, result: Solution, in_base: bool = True) -> str:
        columns = self.base_columns if in_base else self.columns
        return Printer().term(with_limits(unfold(as_chosen(expression, result))), self._terms(columns)).text

    def _common(self, variable: Variable, value: float) -> str:
        name, unit = layout.names_of(self.sheet)[variable.name].entry, self.units[variable.name]
        if name not in self.book.cells:
            row = self.common.max_row + 1
            write_row(self.common, row, [variable.name, None, layout.unit_label(unit)])
            write(self.common, row, 2, float(f"{unit.from_base(value):.15g}"), "entry")
            self.book.name(name, self.common, row, 2)
        return name

    def _formulas(self, row: TableRow, result: Solution, lines: list[Line]) -> _Formulas:
        made = _Formulas()
        for name, (column, unit) in row.sources.items():
            if name in result.readings:
                made.values[name] = converted(self._at(column + 1), unit, self.units[name])
                made.tests.append(f"ISNUMBER({self._at(column + 1)})")
        for name in (name for name in self.shared if name in result.readings):
            made.values[name] = self._common(self.sheet.variables[name], result.base[name])
        live = set(result.readings)
        for line in lines:
            name, expression = line.variable.name, line.expression
            if has_integral(expression) or unfold(expression).has(sp.besselj) or set(names_in(expression)) - live:
                continue
            live.add(name)
            if line.is_default and expression.is_number:
                made.values[name] = self._common(line.variable, result.base[name])
            elif is_base(self.units[name]) or holds_in(line, self.units, result.base):
                made.values[name] = self._printed(expression, result, not holds_in(line, self.units, result.base))
            else:
                made.in_base[name] = self._printed(expression, result)
                made.values[name] = bare(Conversion.of(self.units[name]).from_base(self._at(self.base_columns[name])))
            made.tests.append(self._printed(line.condition, result))
        made.frozen = [name for name in self.names if name in result and name not in live]
        for name in (name for name in self.names if name in live):
            variable = self.sheet.variables[name]
            made.tests += [
                f"ISNUMBER({self._at(self.columns[name])})",
                self._printed(variable.range.condition(variable.symbol), result),
            ]
        self._add_conditions(made, result, live | result.plan.chosen.keys())
        return made

    def _add_conditions(self, made: _Formulas, result: Solution, live: set[str]) -> None:
        warnings = []
        for rule in (
            rule for rule in (*result.fact_rules.values(), *result.rules) if all(name in result for name in rule.names)
        ):
            if has_integral(rule.condition):  # the status says when the grey values are stale
                continue
            if rule.level == "error":
                made.tests.append(f"NOT({self._printed(rule.condition, result)})")
            elif rule.level == "warning":
                text = "".join(f"[{piece}]" if position % 2 else piece for position, piece in enumerate(rule.pieces))
                warnings.append(f'IF({self._printed(rule.condition, result)},{quoted(text + " ")},"")')
        for equation in (e for e in constraints(result) if live.issuperset(e.names) and not e.has_integral):
            miss, size = (self._printed(each, result) for each in (equation.gap, equation.size))
            made.tests.append(f"ABS({miss})<=1E-6*({size})")
        made.warnings = f'IFERROR({"&".join(warnings)},"")' if warnings else '""'

    def _write_row(self, number: int, row: TableRow, result: Solution) -> None:
        lines = [each for each in recipe(result) if isinstance(each, Line)] if _forks(result.plan) else []
        key = (result.plan, *row.sources.items(), *(line.expression for line in lines))
        if key not in self._alike:
            self._alike[key] = self._formulas(row, result, [each for each in recipe(result) if isinstance(each, Line)])
        made = self._alike[key]

        def put(column: int, formula: str) -> None:
            write(self.tab, number, column, Live(formula.replace(_ROW, str(number))))

        for name in (name for name in self.names if name in result or name in made.values):
            unit, column = self.units[name], self.columns[name]
            if name in made.values:
                put(column, made.values[name])
            else:  # an input that the row holds as text with its unit, or a value that is not live
                write(
                    self.tab,
                    number,
                    column,
                    float(unit.from_base(result.base[name])),
                    "frozen" if name in made.frozen else "entry",
                )
            if not is_base(unit):
                put(
                    self.base_columns[name],
                    made.in_base.get(name) or bare(Conversion.of(unit).to_base(self._at(column))),
                )
        self.frozen |= dict.fromkeys(made.frozen)
        put(self.status, self._status(row, result, made))
        put(self.status + 1, made.warnings)

    def _status(self, row: TableRow, result: Solution, made: _Formulas) -> str:
        formula = '"OK"'
        if made.frozen:
            used = [name for name in self.names if name in result.readings or name in result.plan.defaults]
            shown = {name: float(self.units[name].from_base(result.base[name])) for name in used if name in result}
            same = [f"ABS({self._at(self.columns[n])}-({v!r}))<={1e-9 * abs(v):.1E}".upper() for n, v in shown.items()]
            formula = f'IF(AND({",".join(same) or "TRUE"}),"OK, but the grey values are not live",{quoted(_STALE)})'
        for fact, rule in result.fact_rules.items():
            formula = f"IF({self._printed(rule.condition, result)},{quoted(moved_status(fact))},{formula})"
        # The formulas rest on the words, and on the text of any input that is not a plain number.
        for name, column in row.words.items():
            kept = quoted(str(row.cells[column] or ""))
            changed = quoted(f"Not live: {name} was changed. Run dishcalc read again.")
            formula = f'IF(EXACT({self._at(column + 1)}&"",{kept}),{formula},{changed})'
        tests = [test for test in made.tests if test != "TRUE"]
        groups = [f"AND({','.join(tests[at : at + 100])})" for at in range(0, len(tests), 100)] or ["TRUE"]
        return f'IF(IFERROR(AND({",".join(groups)}),FALSE),{formula},"Impossible, or an input is missing")'

    @property
    def warnings(self) -> list[str]:
        if not self.frozen:
            return []
        names = [name for name in self.frozen if not self.sheet.variables[name].hidden]
        more = f" and {len(names) - 6} more" if len(names) > 6 else ""
        return [
            f"{', '.join(names[:6]) if more else listed(names)}{more} need a root finder or an integral, so in the "
            "workbook they are grey numbers and not live. A row's status says when its inputs have changed."
        ]


def _forks(plan: Plan) -> bool:
    return not all(step.is_sure for step in plan.steps)
