"""Patterns in a CSV file or a workbook: finding the header, and the numbers under it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from calcgraph import Document, InputError, Sheet, Tab, Variable, current_options, listed

from .pattern_columns import scans_of_columns
from .pattern_headers import Column, column_of, is_unit
from .scans import Scan

_HEADER_ROWS = 200
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_WITH_UNIT = re.compile(r"([-+−–]? ?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?(\D.*)")
_MISSING = ("", "-", "–", "—", "nan", "n/a", "na")
_PLANES = {"e": 0.0, "h": 90.0}


def scans_of_document(document: Document, tab: str | None = None) -> list[Scan] | None:
    """The patterns of the first tab that holds any, or of `tab`. None if no header looks like a pattern's."""
    options = current_options()
    wanted = tab or options.tab
    chosen = [each for each in document.tabs if wanted and each.title.lower() == wanted.lower()]
    if tab and not chosen:
        raise InputError(f"There is no tab '{tab}'. The tabs are {listed(each.title for each in document.tabs)}.")
    if chosen:
        options.unmet.pop(f"--tab {wanted}", None)
    found = [(each, head) for each in chosen or document.tabs if (head := _first_header(each, options.columns))]
    if not found:
        return None
    best, (start, columns) = found[0]
    scans = _scans(best, start, columns, options.columns)
    others = [each.title for each in document.tabs if each is not best and each.rows and not chosen]
    for scan in scans:
        scan.warnings += document.notes
        if others:
            scan.warnings.append(f"The tab {best.title} was read, and not {listed(others, 'or')}: choose with --tab.")
    return scans


def _first_header(tab: Tab, renamed: Mapping[str, str]) -> tuple[int, list[Column]] | None:
    found = (_header(tab, row, renamed) for row in range(min(len(tab.rows), _HEADER_ROWS)))
    return next(filter(None, found), None)


def _header(tab: Tab, row: int, renamed: Mapping[str, str]) -> tuple[int, list[Column]] | None:
    """If this row is a header, the first row of numbers and the columns. A row of units may lie between."""
    texts = [cell.text for cell in tab.rows[row]]
    if sum(map(bool, texts)) < 2 or sum(bool(_PLAIN.fullmatch(text)) for text in texts) > len(texts) / 2:
        return None
    under = [tab.at(row + 1, at).text for at in range(len(texts))]
    two_rows = any(under) and not any(re.match(r"[-+−]?[.,]?\d", text) for text in under)
    if two_rows and all(is_unit(text.strip("[]()")) for text in under if text):
        texts = [f"{a} [{b.strip('[]()')}]" if b else a for a, b in zip(texts, under, strict=True)]
        row += 1
    elif two_rows and any(not a and b for a, b in zip(texts, under, strict=True)) or two_rows and not under[0]:
        return _joined_header(tab, row, renamed)
    return _understood(texts, row + 1, renamed, tab)


def _joined_header(tab: Tab, row: int, renamed: Mapping[str, str]) -> tuple[int, list[Column]] | None:
    """A header of two rows, in which a label above holds until the next."""
    texts, above = [], ""
    for at in range(max(len(tab.rows[row]), len(tab.rows[row + 1]))):
        above = tab.at(row, at).text or above
        texts.append(f"{above} {tab.at(row + 1, at).text}")
    return _understood(texts, row + 2, renamed, tab)


def _understood(texts: list[str], start: int, renamed: Mapping[str, str], tab: Tab) -> tuple[int, list[Column]] | None:
    columns, met = [], []
    for at, text in enumerate(texts):
        column = column_of(text)
        bare = re.split(r"[(\[]", text)[0].strip().lower()
        for header, name in renamed.items():
            if header.lower() in (text.lower(), bare, str(at + 1)):
                told = column_of(name)
                column = replace(told, header=text, unit=told.unit or column.unit) if name else Column("")
                met.append(header)
        if column.unit is None and (typed := _WITH_UNIT.fullmatch(tab.at(start, at).text)) and is_unit(typed[2]):
            column = replace(column, unit=typed[2])
        columns.append(column)
    if not any(column.role == "theta" for column in columns) or not any(column.is_value for column in columns):
        return None
    for header in met:
        current_options().unmet.pop(f"--column {header}", None)
    return start, columns


def _scans(tab: Tab, start: int, columns: list[Column], renamed: Mapping[str, str]) -> list[Scan]:
    """A header that comes again starts another pattern."""
    scans: list[Scan] = []
    rows: list[list[float]] = []
    skipped, unheaded, decimals = [], set(), 0

    def close() -> None:
        shown = [at for at, column in enumerate(columns) if column.header]
        table = np.array(rows).reshape(len(rows), len(columns))[:, shown]
        step = 0.5 * 10.0**-decimals if any(column.in_decibels for column in columns) else 0.0
        scans.extend(scans_of_columns([columns[at] for at in shown], table, step))
        rows.clear()

    for row in range(start, len(tab.rows)):
        cells = tab.rows[row]
        if row < start or all(cell.blank for cell in cells):
            continue
        angles = [tab.at(row, at) for at, column in enumerate(columns) if column.role == "theta"]
        if not any(cell.fault or re.match(r"[-+−–]? ?[.,]?\d", cell.text) for cell in angles):
            if again := _header(tab, row, renamed):
                if again[1] != columns or (rows and _starts_over(tab, again[0], columns, rows)):
                    close()
                start, columns = again
                continue
            if not any(_PLAIN.fullmatch(cell.text) for cell in cells) or not all(cell.blank for cell in angles):
                skipped.append(tab.row_number(row))
                continue
        if not tab.title and tab.separator == "," and len(cells) > max(len(columns), tab.widths[start - 1]):
            raise InputError(
                f"line {tab.row_number(row)} has more fields than the header. If a number has a decimal comma, "
                "put it in quotes or separate the columns with semicolons."
            )
        unheaded |= {at + 1 for at in range(len(columns), len(cells)) if not cells[at].blank}
        rows.append([_number(tab, row, at, column) if column.role else np.nan for at, column in enumerate(columns)])
        if len(rows) < 200:
            typed = [tab.at(row, at).text for at, column in enumerate(columns) if column.role == "level"]
            decimals = max([decimals, *(len(found[1]) for text in typed if (found := re.search(r"[.,](\d+)", text)))])
    close()
    for scan in scans:
        if skipped:
            more = f" and {len(skipped) - 5} more" if len(skipped) > 5 else ""
            where = f"{'row' if tab.title else 'line'}{'s' * (len(skipped) > 1)} {', '.join(map(str, skipped[:5]))}"
            scan.warnings.append(f"Not used, for want of an angle: {where}{more}.")
        if unheaded:
            scan.warnings.append(f"Not used, for want of a header: column {listed(map(str, sorted(unheaded)))}.")
    return scans


def _starts_over(tab: Tab, row: int, columns: list[Column], rows: list[list[float]]) -> bool:
    """Whether the direction in this row is the table's first again. If not, the header only tops a new page."""
    places = [at for at, column in enumerate(columns) if column.role in ("theta", "phi", "plane", "frequency")]
    return all(_number(tab, row, at, columns[at]) == rows[0][at] for at in places)


@cache
def _any_number() -> Variable:
    sheet = Sheet("pattern")
    sheet.variable("value", "x", "", "A number")
    return sheet.variables["value"]


def _number(tab: Tab, row: int, at: int, column: Column) -> float:
    cell = tab.at(row, at)
    text = cell.text
    if not cell.fault and not cell.percent and _PLAIN.fullmatch(text) and (tab.decimal != "," or "." not in text):
        return float(text) if np.isfinite(float(text)) else _refuse(tab, row, at)
    if text.lower() in _MISSING and not cell.fault:
        return np.nan
    if column.role == "plane":
        return _PLANES[text[0].lower()] if re.fullmatch(r"(?i)[eh](\W?plane)?", text) else _refuse(tab, row, at)
    if text.lower() in ("-inf", "-infinity") and column.in_decibels:
        return -1000.0
    variable = replace(_any_number(), name=f"'{column.header}'")
    if (typed := _WITH_UNIT.fullmatch(text)) and is_unit(typed[2]):
        if typed[2].lower().replace("°", "deg") != (column.unit or "").lower().replace("°", "deg"):
            raise InputError(f"{tab.place(row, at)} is in {typed[2]}, unlike its column. Keep to one unit.")
        return float(variable.read(typed[1], None, tab.decimal).value)
    reading = tab.reading(row, at, variable, None)
    return float(reading.value) if reading else np.nan


def _refuse(tab: Tab, row: int, at: int) -> float:
    raise InputError(f"Cannot read {tab.place(row, at)}, '{tab.at(row, at).text[:60]}'.")
