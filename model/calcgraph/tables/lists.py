"""A table with its names down a column: one design, or designs or readings side by side."""

import re
from dataclasses import replace
from typing import NamedTuple

from ..declare.naming import reads
from ..declare.records import Choice
from ..errors import InputError, listed
from .cells import Tab, TurnedTab
from .headers import ERROR_HEADER, SUMMARY, UNIT_HEADER, Label
from .records import Field, Table
from .sections import name_unused, table_of_rows
from .vocabulary import LEFT_OUT, Vocabulary

_VALUE_HEADER = re.compile(r"(?:values?|entry|readings?)(?:[ _#]*\d+)?", re.IGNORECASE)


class _Columns(NamedTuple):
    values: list[int]
    unit: int | None
    error: int | None
    headers: dict[int, str]
    header_row: int | None


def table_of_list(tab: Tab, words: Vocabulary, names: int, one_design: bool, keeps_labels: bool) -> Table:
    """With several columns of values, or unless `one_design` is allowed, each column is a record."""
    found = {}
    for row in range(len(tab.rows)):
        text = tab.at(row, names).text
        if (label := words.settled([text]) or words.match(text)) and label is not LEFT_OUT:
            if label.rivals:
                raise words.ask(label, text)
            found[row] = label
    columns = _columns(tab, words, names, found)
    if one_design and (len(columns.values) == 1 or words.repeats):
        return _list(tab, words, names, found, columns)
    if columns.error is not None:
        raise InputError("With several designs side by side, put each ± beside its value, as in 64 ± 1 mm.")
    order = [names, *([] if columns.unit is None else [columns.unit]), *columns.values]
    order += [column for column in range(max(map(len, tab.rows))) if column not in order]
    table = table_of_rows(TurnedTab(tab, order), words, 0, keeps_labels)
    table.understanding.insert(0, "each column is one record;")
    return table


def _columns(tab: Tab, words: Vocabulary, names: int, found: dict[int, Label]) -> _Columns:
    def is_value(row: int, column: int) -> bool:
        declared, cell = words.declared[found[row].name], tab.at(row, column)
        return reads(declared, cell.text) if isinstance(declared, Choice) else cell.numeric

    header_row = next((row for row in reversed(range(min(found))) if len(tab.rows[row]) > names + 1), None)
    headers = {} if header_row is None else {c: cell.text for c, cell in enumerate(tab.rows[header_row]) if cell.text}
    above = [(column, cell.text) for row in tab.rows[: min(found)] for column, cell in enumerate(row)]
    unit, error = (
        next((column for column, text in reversed(above) if pattern.fullmatch(text)), None)
        for pattern in (UNIT_HEADER, ERROR_HEADER)
    )
    values = sorted({column for column, text in above if _VALUE_HEADER.fullmatch(text)})
    if not values:
        free = [c for c in range(names + 1, max(len(tab.rows[row]) for row in found)) if c not in (unit, error)]
        values = [column for column in free if any(is_value(row, column) for row in found)]
        if not headers:  # then only an unbroken block is sure to be values
            values = [c for i, c in enumerate(values) if not i or all(is_value(row, c) for row in found)]
        elif len(values) > 1:
            values = [c for c in values if not SUMMARY.fullmatch(headers.get(c, "")) or not words.repeats]
    return _Columns(values or [names + 1], unit, error, headers, header_row)


def _list(tab: Tab, words: Vocabulary, names: int, found: dict[int, Label], columns: _Columns) -> Table:
    table = Table(tab, words.declared, None, {})
    after = columns.values[-1] + 1
    for row, label in found.items():
        if label.is_error:
            table.notes.append(f"{table.where(row)} was not used: put a ± beside its value, as in 64 ± 1 mm.")
            continue
        unit = columns.unit
        if unit is None:
            # With no header to go by, a remark after a value that has its unit is not a unit.
            has_own = label.unit or re.search(r"[^\d\s.,+-]", tab.at(row, after - 1).text)
            beside = [
                c for c in (after, columns.values[0] - 1) if words.is_unit(label.name, tab.at(row, c).text or "?")
            ]
            unheaded = not columns.headers.get(after) and (not has_own or tab.at(row, after).numeric)
            unit = beside[0] if beside and beside[0] != names else after if unheaded else None
        error = None if columns.error is None else Field(label.name, columns.error)
        first = Field(label.name, 0, label.unit, unit, error)
        table.rows[row] = [replace(first, column=column) for column in columns.values]
    _account(table, words, names, found, columns)
    return table


def _account(table: Table, words: Vocabulary, names: int, found: dict[int, Label], columns: _Columns) -> None:
    tab, remarks = table.tab, []
    for row, cells in enumerate(tab.rows):
        text = tab.at(row, names).text
        if row in found or row == columns.header_row or words.settled([text]):
            continue
        if text and any(not tab.at(row, column).blank for column in columns.values):
            table.notes.append(f"{table.where(row)} was not used: '{text}' is not known.{words.remedy(text)}")
        elif cells:
            remarks.append(row)
    used = {row: {names}.union(*(each.columns for each in fields)) for row, fields in table.rows.items()}
    passed = []
    for column in range(max(map(len, tab.rows))):
        cells = [cell for row in used if column not in used[row] and not (cell := tab.at(row, column)).blank]
        named = f"'{columns.headers[column]}'" if column in columns.headers else tab.column_name(column)
        if column > names and any(cell.numeric for cell in cells):
            table.notes.append(f"The numbers in {named} were not used.")
        elif cells:
            passed.append(named)
    meanings = {f"'{tab.at(row, names).text}' is {fields[0].name}": 0 for row, fields in table.rows.items()}
    renamed = [text for text in meanings if not re.fullmatch(r"'(\w+)' is \1", text)]
    count = sum(len(fields) for fields in table.rows.values())
    parts = [f"a list of {count} values", *renamed, *([f"{listed(passed)} passed over"] if passed else [])]
    table.understanding.append("; ".join(parts) + ".")
    name_unused(table, "as a remark", remarks, quiet=True)
