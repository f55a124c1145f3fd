"""A file's contents, whatever its format: tabs of cells."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from openpyxl.utils import get_column_letter

from ..declare.records import Variable
from ..errors import InputError
from ..quantities.typed import Reading, bare_unit, read_number, stated_error
from ..quantities.units import KINDS, Unit

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
_WITH_MARK = re.compile(r"[-+−]?([0-9]+)([.,])([0-9]+)(?: ?(?:[cmk]?m|in|[GMk]?Hz|dBi?|deg|°|%))?")


class Cell(NamedTuple):
    value: Any = None  # text, a number, a boolean, a date or time, or None
    formula: bool = False
    fault: str = ""  # why it has no usable value
    percent: bool = False  # shown as a percentage, so 55 % is stored as 0.55

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value:.15g}"
        return "" if self.value is None else str(self.value).strip()

    @property
    def blank(self) -> bool:
        return not self.fault and not self.text


BLANK = Cell()
NO_STORED_VALUE = "holds a formula with no stored value: open the file in a spreadsheet program and save it"


def error_cell(code: str, formula: bool = False) -> Cell:
    return Cell(code, formula, f"holds the error {code}: correct or clear it")


@dataclass
class Tab:
    title: str  # empty for a text file
    load: Callable[[], list[list[Cell]]]
    stated_decimal: str | None = None
    # Of a text file: its separator, and each row's first line and number of fields.
    separator: str = ","
    lines: list[int] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return self.load()

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark of numbers typed as text, where the user or the table's own numbers settle it."""
        texts = (cell.value.strip() for row in self.rows[:5000] for cell in row if isinstance(cell.value, str))
        found = [match for text in texts if (match := _WITH_MARK.fullmatch(text))]
        marks = {match[2] for match in found if len(match[3]) != 3 or len(match[1]) > 3 or match[1] == "0"}
        if not marks and self.separator == ";" and all(match[2] == "," for match in found):
            marks = {match[2] for match in found}  # the comma is why it has semicolons
        return self.stated_decimal or (marks.pop() if len(marks) == 1 else None)

    def at(self, row: int, column: int) -> Cell:
        """Counting from zero."""
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else BLANK

    def row_number(self, row: int) -> int:
        return self.lines[row] if self.lines else row + 1

    def place(self, row: int, column: int) -> str:
        if not self.title:
            return f"line {self.row_number(row)}, column {column + 1}"
        return f"cell {self.title}!{get_column_letter(column + 1)}{row + 1}"

    def word(self, row: int, column: int) -> str:
        cell = self.at(row, column)
        if cell.fault:
            raise InputError(f"{self.place(row, column)} {cell.fault}.")
        return cell.text

    def reading(self, row: int, column: int, variable: Variable, unit: Unit | None) -> Reading | None:
        """The cell as a value of `variable`, or None if it is blank. `unit` is its header's or unit cell's."""
        cell, where = self.at(row, column), f"{variable.name} in {self.place(row, column)}"
        if cell.fault:
            raise InputError(f"{where} {cell.fault}.")
        if cell.blank:
            return None
        if isinstance(cell.value, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(
                f"{where} holds a date or time. Spreadsheets turn 1/4 or 1.5 into one: set the cell's format "
                "to General and type the number again, as 0.25."
            )
        try:
            if isinstance(cell.value, str | bool):
                return variable.read(cell.text, unit, self.decimal)
            if cell.percent:
                return read_number(float(f"{cell.value * 100:.15g}"), variable.kind.unit("%"))
            return read_number(cell.value, unit or bare_unit(variable.kind))
        except InputError as error:
            raise InputError(f"Cannot read {where}, '{cell.text[:60]}': {error}.") from None

    def error(self, row: int, column: int, variable: Variable, unit: Unit, reading: Reading) -> float | None:
        """The cell as the ± of `reading`, in base units. A percentage is of the value, unless that is in % itself."""
        cell = self.at(row, column)
        if (cell.percent or cell.text.endswith("%") or unit.symbol == "%") and reading.unit.symbol != "%":
            if variable.kind.level or reading.unit.offset:
                raise InputError(f"Give the ± of {variable.name} in {self.place(row, column)} in its unit, not in %.")
            share = self.reading(row, column, replace(variable, kind=KINDS["ratio"]), KINDS["ratio"].unit("%"))
            return None if share is None else share.value * abs(reading.value)
        error = self.reading(row, column, variable, unit)
        return None if error is None else stated_error(reading, error)


@dataclass
class Document:
    tabs: list[Tab]
    names: dict[str, tuple[str, int, int]] = field(default_factory=dict)  # lower case: tab, row, column
    knows_formulas: bool = True
    notes: list[str] = field(default_factory=list)

    def named(self, name: str) -> tuple[Tab, int, int] | None:
        title, row, column = self.names.get(name.lower(), (None, 0, 0))
        return next(((tab, row, column) for tab in self.tabs if tab.title == title), None)


def within_limits(rows: Iterator[list[Cell]]) -> list[list[Cell]]:
    kept, cells = [], 0
    for row in rows:
        while row and row[-1] == BLANK:
            row.pop()
        kept.append(row)
        cells += len(row)
        if (row and len(kept) > MAX_ROWS) or len(kept) > 2 * MAX_ROWS or cells > MAX_CELLS:
            raise InputError(f"The table has over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.")
    while kept and not kept[-1]:
        kept.pop()
    return kept
