"""Finding a pattern's table in a CSV file or a workbook."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calcgraph import Document, InputError, Tab, current_options, listed

from .columns import UNIT, Column, column_of, plain_text, samples_of
from .samples import HERTZ, Samples

FORMATS = (
    "A pattern is a GRASP .cut, HFSS .ffd or CSV, NEC2 output, CST text or FEKO .ffe file; or a table with the "
    "columns 'angle (deg)', 'E (dB)' and 'H (dB)', or theta, phi, co_re, co_im, cx_re and cx_im."
)
_HEADER_ROWS = 200
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_CELL = re.compile(rf"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|-inf\w*)\s*({UNIT})?")


def read_tables(document: Document, title: str | None, renamed: Mapping[str, str]) -> list[Samples]:
    """`renamed` gives, for a header that is not understood, the one to read in its place."""
    options = current_options()
    if title is None and any(tab.title.lower() == (options.tab or "").lower() != "" for tab in document.tabs):
        title = options.tab  # the flag may be meant for another file of the run
    tabs = [tab for tab in document.tabs if title is None or tab.title.lower() == title.lower()]
    renamed = {**options.columns, **renamed}
    if not tabs:
        raise InputError(f"There is no tab '{title}'. The tabs are {listed(tab.title for tab in document.tabs)}.")
    names = {header.strip().lower(): name for header, name in renamed.items()}
    found = [(tab, row, _header(tab, row, names)) for tab in tabs for row in range(min(len(tab.rows), _HEADER_ROWS))]
    usable = [each for each in found if {bool(column.part) for column in each[2].values()} == {True, False}]
    if not usable:
        first = next((row for tab in tabs for row in tab.rows if sum(not cell.blank for cell in row) > 1), [])
        seen = f" Its first row has {listed(repr(cell.text[:30]) for cell in first[:6])}." if first else ""
        raise InputError(f"No header names both an angle and a level.{seen} {FORMATS}")
    tab, header, columns = max(usable, key=lambda each: len(each[2]))
    options.unmet.pop(f"--tab {title}", None)
    for given in options.columns:
        if any(given.strip().lower() in (cell.text.lower(), _bare(cell.text)) for cell in tab.rows[header]):
            options.unmet.pop(f"--column {given}", None)
    notes = list(document.notes)
    unused: list[str] = []
    table = _numbers(tab, header, columns, unused)
    above = " ".join(cell.text for row in tab.rows[:header] for cell in row if cell.text)
    blocks = samples_of(
        table, bool(re.search(r"\b(?:E|polari[sz]ed) along y\b|phi\W*90\W*E.plane", above, re.IGNORECASE))
    )
    stated = {float(n.replace(",", ".")) * HERTZ[u.lower()] for n, u in re.findall(r"(\d+[.,]?\d*) ?([MGT]Hz)", above)}
    if above:
        notes.append(f"Above the header: '{above[:200]}'.")
    if others := [each.title for each in document.tabs if each is not tab and title is None]:
        unused.append(f"The tab {tab.title} was read, and not {listed(others, 'or')}: choose with --tab.")
    for block in blocks:
        block.notes += notes
        block.warnings += unused
        if block.frequency is None and len(stated) == 1:
            (block.frequency,) = stated
    return blocks


def _bare(header: str) -> str:
    return _BRACKETS.sub("", header).strip().lower()


def _header(tab: Tab, row: int, names: Mapping[str, str]) -> dict[int, Column]:
    columns = {}
    for index, cell in enumerate(tab.rows[row]):
        if isinstance(cell.value, str) and re.search(r"[^\d\s.,+-]", cell.text) and not _CELL.fullmatch(cell.text):
            text, under = cell.text, tab.at(row + 1, index).text.strip("[]() ").lower()
            if (name := names.get(text.lower(), names.get(_bare(text)))) is not None:
                unit = _BRACKETS.search(text)
                text = f"{name} {unit[0]}" if name and unit and not _BRACKETS.search(name) else name
            if column := column_of(text):
                if re.fullmatch(UNIT, under) and column.unit not in ("", "field", under):
                    raise InputError(f"The column '{cell.text}' has the unit {under} under it. Keep one unit.")
                unit_of_row = under.rstrip(".") if re.fullmatch(UNIT, under) else column.unit
                columns[index] = replace(column, header=cell.text, unit=unit_of_row)
    return columns


def _numbers(tab: Tab, header: int, columns: dict[int, Column], warnings: list[str]) -> dict[Column, np.ndarray]:
    titles = [cell.text for cell in tab.rows[header]]
    units = {index: column.unit for index, column in columns.items()}
    rows, skipped, stray = [], [], set()
    for row in range(header + 1, len(tab.rows)):
        texts = {index: plain_text(tab.word(row, index)) for index in columns}
        if not any(re.match(r"[-+−–]?[.,]?\d", text) for text in texts.values()):
            is_units = row == header + 1 and any(re.fullmatch(UNIT, t.strip("[]() ").lower()) for t in texts.values())
            again = {index: column_of(text) for index, text in texts.items()}
            if tab.rows[row] != tab.rows[header] and all(again.values()):
                raise InputError(f"{tab.place(row, min(columns))} starts a second table. Keep one pattern in a file.")
            if not is_units and tab.rows[row] != tab.rows[header] and any(cell.text for cell in tab.rows[row]):
                skipped.append(str(tab.row_number(row)))
            continue
        if not tab.title and len(tab.rows[row]) > tab.widths[header]:
            raise InputError(
                f"line {tab.row_number(row)} has more fields than the header. If a number has a decimal comma, "
                "put it in quotes or separate the columns with semicolons."
            )
        stray |= {index for index, cell in enumerate(tab.rows[row]) if index not in columns and cell.text}
        rows.append([_number(tab, row, index, text, columns[index], units) for index, text in texts.items()])
    if not rows:
        raise InputError("The table has a header but no rows under it.")
    table = {replace(c, unit=units[i]): v for (i, c), v in zip(columns.items(), np.array(rows).T, strict=True)}
    unused = [f"'{titles[i]}'" if i < len(titles) and titles[i] else f"column {i + 1}" for i in sorted(stray)]
    if unused := unused + [f"'{column.header}'" for column, values in table.items() if np.isnan(values).all()]:
        warnings.append(f"Not used: {listed(unused)}.")
    if skipped:
        more = [f"{len(skipped) - 8} more"] if len(skipped) > 8 else []
        kind = "row" if tab.title else "line"
        warnings.append(f"Not used, for lack of numbers: {kind} {listed(skipped[:8] + more)}.")
    return {column: values for column, values in table.items() if not np.isnan(values).all()}


def _number(tab: Tab, row: int, index: int, text: str, column: Column, units: dict[int, str]) -> float:
    """A unit in a cell becomes its column's, if that has none."""
    if not text and column.part:
        return np.nan
    found = _CELL.fullmatch(text.lower().replace("−", "-").replace("–", "-"))
    typed = isinstance(tab.at(row, index).value, str)
    if (
        found
        and not tab.at(row, index).percent
        and not (typed and {",": ".", ".": ","}.get(tab.stated_decimal or "", "?") in text)
    ):
        shown = tab.at(row, index).suffix.strip().lower()
        unit = (found[2] or (shown if re.fullmatch(UNIT, shown) else "")).rstrip(".")
        units[index] = units[index] or unit
        same = not unit or unit == units[index] or {unit, units[index]} <= {"deg", "°", "degrees"}
        value = -999.0 if found[1].startswith("-inf") else float(found[1].replace(",", "."))
        if same and np.isfinite(value):
            return value
    raise InputError(
        f"Cannot read '{text[:60]}' in {tab.place(row, index)}, under '{column.header}'. Give a number in the "
        f"column's unit{', or leave the cell blank' if column.part else ''}."
    )
