"""A table with its names down a column: one design, or designs or readings side by side."""

import re
from typing import NamedTuple

from ...declare.naming import reads
from ...declare.records import Choice
from ...errors import InputError, listed
from ..cells import Cell, Tab, TurnedTab
from .labels import ERROR_HEADER, LABEL_HEADER, UNIT_HEADER, Label, split_bracket, unbracketed
from .records import Field, Table
from .sections import name_unused, table_of_rows
from .summaries import SUMMARY, number_in
from .vocabulary import LEFT_OUT, Vocabulary

_VALUE_HEADER = re.compile(r"(?:values?|entry|readings?)(?:[ _#]*\d+)?", re.IGNORECASE)
_MEAN_HEADER = re.compile(r"mean|average|avg|median", re.IGNORECASE)
_TARGET_HEADER = re.compile(r"nominal|expected|target|spec(?:ified)?|drawing|datasheet", re.IGNORECASE)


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

    def may_head(cells: list[Cell]) -> bool:
        return len(cells) > names + 1 or any(_VALUE_HEADER.fullmatch(cell.text) for cell in cells)

    header_row = next((row for row in reversed(range(min(found))) if may_head(tab.rows[row])), None)
    headers = {} if header_row is None else {c: cell.text for c, cell in enumerate(tab.rows[header_row]) if cell.text}
    above = [(c, split_bracket(cell.text)[0]) for row in tab.rows[: min(found)] for c, cell in enumerate(row)]
    unit, error = (
        next((column for column, text in reversed(above) if column != names and pattern.fullmatch(text)), None)
        for pattern in (UNIT_HEADER, ERROR_HEADER)
    )
    signs = [c for row in found for c, cell in enumerate(tab.rows[row]) if cell.text in ("±", "+/-", "+-")]
    error = signs[0] + 1 if signs else error
    titled = {column: text.lower() for column, text in above if _VALUE_HEADER.fullmatch(text)}
    # Beside a 'Value', a 'Reading' counts the rows.
    values = sorted(column for column, text in titled.items() if text != "reading" or "value" not in titled.values())
    if not values:
        free = [c for c in range(names + 1, max(len(tab.rows[row]) for row in found)) if c not in (unit, error)]
        values = [column for column in free if any(is_value(row, column) for row in found)]
        if values:  # names further right start a second list
            end = next((c for c in free if c > values[0] and _names_values(tab, words, found, c)), values[-1] + 1)
            values = [column for column in values if column < end]
        if not headers and not words.repeats:  # then only an unbroken block is sure to be values
            values = [c for i, c in enumerate(values) if not i or all(is_value(row, c) for row in found)]
        values = [column for column in values if not LABEL_HEADER.fullmatch(headers.get(column, ""))] or values
        if words.repeats:
            values = _readings(tab, words, found, values, headers)
    if unit is None and values and (len(values) > 1 or signs):
        beside = (max(values[-1], error or 0) + 1, values[-1] + 1, values[0] - 1)
        unit = next((c for c in beside if c > names and _holds_units(tab, words, found, c)), None)
    return _Columns(values or [names + 1], unit, error, headers, header_row)


def _holds_units(tab: Tab, words: Vocabulary, found: dict[int, Label], column: int) -> bool:
    texts = [(label.name, text) for row, label in found.items() if (text := unbracketed(tab.at(row, column).text))]
    return bool(texts) and all(words.is_unit(name, text) for name, text in texts)


def _names_values(tab: Tab, words: Vocabulary, found: dict[int, Label], column: int) -> bool:
    return any(
        words.match(text := tab.at(row, column).text)
        and tab.at(row, column + 1).numeric
        and not words.is_unit(label.name, text)
        and not isinstance(words.declared[label.name], Choice)
        for row, label in found.items()
    )


def _readings(
    tab: Tab, words: Vocabulary, found: dict[int, Label], columns: list[int], headers: dict[int, str]
) -> list[int]:
    """The columns that repeat a measurement: no statistic of it, and no other quantity such as a temperature."""

    def agrees(column: int, first: int) -> bool:
        for row, label in found.items():
            units = split_bracket(headers.get(column, ""))[1], tab.at(row, column).text.lstrip("-+0123456789., ")
            if any(unit and words.is_unit(label.name, unit) for unit in units):
                return True
        pairs = [(number_in(tab.at(row, first)), number_in(tab.at(row, column))) for row in found]
        close = [abs(a - b) <= 0.5 * max(abs(a), abs(b)) for a, b in pairs if a is not None and b is not None]
        return 2 * sum(close) > len(close) or not close

    titles = {column: split_bracket(headers.get(column, ""))[0] for column in columns}
    means = [column for column in columns if _MEAN_HEADER.fullmatch(titles[column])]
    raw = [c for c in columns if not any(each.fullmatch(titles[c]) for each in (SUMMARY, _TARGET_HEADER))]
    return [c for c in raw if agrees(c, (means or raw)[0])] or (means or raw or columns)[:1]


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
            free = not columns.headers.get(after) and columns.error != after + 1
            unheaded = free and (not has_own or tab.at(row, after).numeric)
            unit = beside[0] if beside and beside[0] != names else after if unheaded else None
        error = None
        if columns.error is not None:
            error = Field(label.name, columns.error, _headed_unit(words, label, columns, columns.error))
        table.rows[row] = [
            Field(label.name, column, label.unit or _headed_unit(words, label, columns, column), unit, error)
            for column in columns.values
        ]
    _account(table, words, names, found, columns)
    return table


def _headed_unit(words: Vocabulary, label: Label, columns: _Columns, column: int) -> str:
    """The unit in a header such as 'Value (mm)', for the rows that it fits. Not every ratio is meant by a %."""
    unit = split_bracket(columns.headers.get(column, ""))[1]
    fits = column == columns.error if unit == "%" else words.is_unit(label.name, unit)
    return unit if fits else ""


def _is_header(tab: Tab, row: int, names: int, columns: _Columns) -> bool:
    """The row above the first known name may as well be a value whose name is not known."""
    numbers = [cell.text for column in columns.values if (cell := tab.at(row, column)).numeric]
    counts = len(numbers) > 1 and numbers[:2] == ["1", "2"]
    return row == columns.header_row and (counts or not numbers or tab.at(row, names).blank)


def _account(table: Table, words: Vocabulary, names: int, found: dict[int, Label], columns: _Columns) -> None:
    tab, remarks = table.tab, []
    for row, cells in enumerate(tab.rows):
        text = tab.at(row, names).text
        if row in found or _is_header(tab, row, names, columns) or words.settled([text]):
            continue
        if text and any(not tab.at(row, column).blank for column in columns.values):
            table.notes.append(f"{table.where(row)} was not used: '{text}' is not known.{words.remedy(text)}")
        elif cells:
            remarks.append(row)
    used = {row: {names}.union(*(each.columns for each in fields)) for row, fields in table.rows.items()}
    passed = []
    nothing_read = all(tab.at(row, column).blank for row in found for column in columns.values)
    for column in range(max(map(len, tab.rows))):
        cells = [cell for row in used if column not in used[row] and not (cell := tab.at(row, column)).blank]
        named = f"'{columns.headers[column]}'" if column in columns.headers else tab.column_name(column)
        if (column > names or nothing_read) and any(cell.numeric for cell in cells):
            table.notes.append(f"The numbers in {named} were not used.")
        elif cells:
            passed.append(named)
    meanings = {f"'{tab.at(row, names).text}' is {fields[0].name}": 0 for row, fields in table.rows.items()}
    renamed = [text for text in meanings if not re.fullmatch(r"'(\w+)' is \1", text)]
    count = sum(len(fields) for fields in table.rows.values())
    parts = [f"a list of {count} values", *renamed, *([f"{listed(passed)} passed over"] if passed else [])]
    table.understanding.append("; ".join(parts) + ".")
    name_unused(table, "as a remark", remarks, quiet=True)
