"""A user's table, and its rows read as typed values."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..declare.inputs import check_range
from ..declare.records import Choice, Variable
from ..errors import InputError, listed, located
from ..quantities.units import KINDS, Unit
from .cells import Tab

Declared = Variable | Choice | None  # None for free text, such as the name of a site


@dataclass(frozen=True)
class Field:
    """Where one value stands in a row, and where its unit and its ± come from."""

    name: str
    column: int
    unit: str = ""
    unit_column: int | None = None
    error: "Field | None" = None


@dataclass
class Table:
    """Either a row a record under `header`, or a list with a row a value (`header` is then None)."""

    tab: Tab
    declared: Mapping[str, Declared]
    header: int | None
    rows: dict[int, list[Field]]
    notes: list[str] = field(default_factory=list)
    units: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        first = list(self.rows.values())[: None if self.header is None else 1]
        return {each.name for fields in first for each in fields}

    @cached_property
    def usual_width(self) -> int:
        """Some programs end every row of data, but not the header, with a separator."""
        return min(self.tab.widths[row] for row in self.rows)

    def where(self, row: int) -> str:
        return f"{'row' if self.tab.title else 'line'} {self.tab.row_number(row)}"

    def values(self, row: int) -> Iterator[tuple[str, Any]]:
        """The filled fields of a row: a Reading for a variable, else text."""
        if self.header is not None and not self.tab.title:
            width = self.tab.widths[self.header]
            if len(self.tab.rows[row]) > width or (
                self.tab.separator == "," and self.tab.widths[row] > max(width, self.usual_width)
            ):
                raise InputError(
                    f"{self.where(row)} has more fields than the header. If a number has a decimal comma, "
                    "put it in quotes or separate the columns with semicolons."
                )
        for each in self.rows[row]:
            if (value := self._value(row, each)) is not None:
                yield each.name, value

    def _unit(self, row: int, each: Field, variable: Variable) -> Unit | None:
        text = (
            (self.tab.word(row, each.unit_column) if each.unit_column is not None else "")
            or each.unit
            or self.units.get(each.name)
        )
        with located(f"The unit of {each.name} in {self.where(row)}"):
            return variable.kind.unit(text.strip("[]()") if text[0] in "[(" else text) if text else None

    def _value(self, row: int, each: Field) -> Any:
        declared = self.declared[each.name]
        if not isinstance(declared, Variable):
            word = self.tab.word(row, each.column)
            if declared and word:
                with located(self.tab.place(row, each.column)):
                    declared.index(word)
            return word or None
        if self.tab.at(row, each.column).blank:
            return None
        reading = self.tab.reading(row, each.column, declared, unit := self._unit(row, each, declared))
        if reading is None or each.error is None:
            return reading
        own = KINDS["ratio"].unit("%") if each.error.unit == "%" else self._unit(row, each.error, declared)
        sigma = self.tab.error(row, each.error.column, declared, own or unit or reading.unit, reading)
        return reading if sigma is None else replace(reading, uncertainty=abs(sigma))

    def plain_numbers(self, row: int) -> tuple[dict[str, tuple[int, float, Unit]], dict[str, int]]:
        """For formulas to refer to: each bare number's column, value and unit; and the column of any other field."""
        numbers, others = {}, {}
        for each in self.rows[row]:
            cell, declared = self.tab.at(row, each.column), self.declared[each.name]
            with suppress(InputError):
                reading = self._value(row, each) if isinstance(declared, Variable) else None
                if reading and isinstance(declared, Variable) and re.fullmatch(r"[-+−0-9.,eE ]+", cell.text):
                    unit = declared.kind.unit("") if cell.percent else reading.unit
                    numbers[each.name] = each.column, float(f"{unit.from_base(reading.value):.15g}"), unit
            if each.name not in numbers:
                others[each.name] = each.column
            if each.unit_column is not None:
                others[f"the unit of {each.name}"] = each.unit_column
        return numbers, others

    def complete_rows(self, *required: str) -> Iterator[tuple[int, dict[str, Any]]]:
        """Rows for a table in which any fault is fatal."""
        if self.rows and (missing := [name for name in required if name not in self.names]):
            raise InputError(f"The table has no column for {listed(missing)}. Its header needs {listed(required)}.")
        for row in self.rows:
            values = dict(self.values(row))
            if missing := [name for name in required if name not in values]:
                raise InputError(f"{self.where(row)} has no {listed(missing)}. Fill it in or remove the row.")
            for name, value in values.items():
                if isinstance(variable := self.declared[name], Variable):
                    with located(self.where(row)):
                        check_range(variable, value)
            yield row, values
