"""The rows of a table of feeds or sites: from a file, from one of our workbooks, or from Python."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from calcgraph import (
    Declared,
    Document,
    InputError,
    Tab,
    Variable,
    check_range,
    find_table,
    listed,
    located,
    open_document,
    read_input,
)

from ...geography.features import some
from ...geography.places import IN_DEGREES, alone


class TabOf(NamedTuple):
    """One tab of an open workbook."""

    document: Document
    title: str


class Layout(NamedTuple):
    name: str  # of the table, in our workbook
    columns: Mapping[str, Declared]
    aliases: dict[str, str]
    required: Sequence[str]
    computed: Sequence[str]  # the headers that any release writes after the entries
    first_computed: Sequence[str]


class Row(NamedTuple):
    where: str
    values: dict[str, Any]  # a Reading for a variable, else text


@contextmanager
def rows_of(source: Any, layout: Layout, notes: list[str]) -> Iterator[tuple[list[Row], list[str]]]:
    """The rows, and a list for doubts about them. The block's errors and doubts get the file's name."""
    doubts: list[str] = []
    if isinstance(source, str | os.PathLike):
        document = open_document(source)
        with located(source):
            own = document.named(layout.name)
            rows = _from_table(TabOf(document, own[0].title if own else ""), layout, doubts)
            try:
                yield rows, doubts
            except InputError as error:  # a column that was not understood may be the cause
                raise InputError(" ".join([str(error), *doubts])) from None
        doubts = [f"{Path(source).name}: {doubt}" for doubt in doubts]
    else:
        yield (_from_table if isinstance(source, TabOf) else _from_python)(source, layout, doubts), doubts
    notes += doubts


def _from_table(source: TabOf, layout: Layout, doubts: list[str]) -> list[Row]:
    document, title = source
    tabs = [tab for tab in document.tabs if tab.title == title or not title]
    if len(tabs) == 1 and (own := _computed(tabs[0], layout)):
        if document.knows_formulas and document.named(layout.name):
            doubts += _typed_over(tabs[0], *own)
        document = alone(document, tabs[0], *own)
    table = find_table(
        document, layout.columns, tab=title or None, aliases=layout.aliases, lists=False, units=IN_DEGREES, empty=True
    )
    rows = [Row(table.where(row), values) for row, values in table.complete_rows(*layout.required)]
    doubts += table.notes
    return rows


def _computed(tab: Tab, layout: Layout) -> tuple[int, set[int]] | None:
    """The header's row and the computed columns, if the table is one that we wrote."""
    for row, cells in enumerate(tab.rows[:30]):
        texts = [cell.text for cell in cells]
        first = next((column for column, text in enumerate(texts) if text in layout.first_computed), len(texts))
        columns = {column for column in range(first, len(texts)) if texts[column] in layout.computed}
        if len(columns) > 3:
            return row, columns
    return None


def _typed_over(tab: Tab, header: int, columns: set[int]) -> Iterator[str]:
    for row in range(header + 1, len(tab.rows)):
        for column in sorted(columns):
            if not (cell := tab.at(row, column)).blank and not cell.formula:
                yield f"{cell.text} was typed over the result in {tab.place(row, column)}. It was not used."


def _from_python(source: Any, layout: Layout, doubts: list[str]) -> list[Row]:
    given: list[Any] = list(source) if isinstance(source, Iterable) else [None]
    if not all(isinstance(row, Mapping) and row.keys() >= set(layout.required) for row in given):
        keys = layout.required or list(layout.columns)[:2]
        raise InputError(f"Give the path of a table, or a list of dictionaries with {listed(keys)}.")
    rows, unknown = [], {}
    for number, entries in enumerate(given, 1):
        rows.append(Row(f"row {number}", {}))
        for key, value in entries.items():
            name = key if key in layout.columns else layout.aliases.get(key, key)
            if name not in layout.columns or name in rows[-1].values:
                unknown[repr(key)] = True
            elif value is not None:
                with located(f"row {number}"):
                    rows[-1].values[name] = _value(layout.columns[name], value)
    if unknown:
        doubts.append(f"Not used: the key {some(unknown)}. Known are {listed(list(layout.columns)[:6])}.")
    return rows


def _value(column: Declared, value: Any) -> Any:
    if not isinstance(column, Variable):
        return str(value)
    reading = read_input(
        column, f"{value} deg" if column.name in IN_DEGREES and isinstance(value, int | float) else value
    )
    check_range(column, reading)
    return reading
