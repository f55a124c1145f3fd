"""Finding a user's table in a file: its header or list of names, its units and its rows."""

import re
from collections.abc import Mapping
from dataclasses import replace

from ..declare.records import Variable
from ..errors import CalcError, InputError, listed, located, suggestion
from .cells import Document, Tab
from .headers import Label, Labels, split_unit
from .records import Declared, Field, Table

HEADER_SEARCH_ROWS = 200
_UNIT_HEADER = re.compile(r"(?:.*[ _])?units?", re.IGNORECASE)
_VALUE_HEADER = re.compile(r"values?|entry|readings?", re.IGNORECASE)
_ERROR_HEADER = re.compile(r"(?:entry )?(?:±|\+/?-)|uncertainty|error|sigma", re.IGNORECASE)


def find_table(
    document: Document,
    declared: Mapping[str, Declared],
    *,
    tab: str | None = None,
    aliases: dict[str, str] | None = None,
    lists: bool = True,
    units: Mapping[str, str] | None = None,
    empty: bool = False,
) -> Table:
    """The table that names the most of `declared`. With `lists`, a name-value-unit list counts too.

    `units` stand in where the table gives none. With `empty`, a header alone is no error.
    """
    labels = Labels(declared, lambda name, text: _is_unit(declared[name], text), aliases)
    tabs = [each for each in document.tabs if tab is None or each.title.lower() == tab.lower()]
    if not tabs:
        raise InputError(f"There is no tab '{tab}'. The tabs are {listed(each.title for each in document.tabs)}.")
    scored = [(*_best_layout(each, labels, lists), each) for each in tabs]
    score, header, column, best = max(scored, key=lambda found: found[0])
    if not score:
        first = next((row for each in tabs for row in each.rows if sum(not c.blank for c in row) > 1), [])
        hints = "".join(_hint(cell.text, declared) for cell in first[:20])
        raise InputError(
            f"No header names any of {listed(list(declared)[:8], 'or')}.{hints} "
            "Label each column with a name and a unit, as in 'Depth (mm)'."
        )
    table = _columns(best, declared, labels, header) if column is None else _list(best, declared, labels, column)
    if others := [found[3].title for found in scored if found[0] > 1 and found[3] is not best]:
        table.notes.append(f"The tab {best.title} was read. {listed(others)} may hold inputs too: choose with --tab.")
    table.notes += document.notes
    table.units = units or {}
    if not table.rows and not empty:
        raise InputError("The table has a header but no rows under it.")
    return table


def _is_unit(declared: Declared, text: str) -> bool:
    try:
        return isinstance(declared, Variable) and bool(declared.kind.unit(text))
    except CalcError:
        return False


def _hint(label: str, declared: Mapping[str, Declared]) -> str:
    near = suggestion(next(split_unit(label))[0].strip().replace(" ", "_"), declared, cutoff=0.75)
    return near and f" '{label}' is not known.{near}"


def _best_layout(tab: Tab, labels: Labels, lists: bool) -> tuple[float, int, int | None]:
    """(How many names, the header row, None) for a table; (how many, 0, the column of names) for a list."""
    best: tuple[float, int, int | None] = (0, 0, None)
    down: dict[int, set[str]] = {}
    for row, cells in enumerate(tab.rows[:HEADER_SEARCH_ROWS]):
        found = {
            c: label.name
            for c, cell in enumerate(cells)
            if isinstance(cell.value, str) and (label := labels.match(cell.value))
        }
        if len(set(found.values())) > best[0]:
            best = (len(set(found.values())), row, None)
        for column, name in found.items():
            if any(re.match(r"[-+−(]?[.,]?\d", cell.text) for cell in cells[column + 1 : column + 4]) or len(
                found
            ) == 1 < len(cells):
                down.setdefault(column, set()).add(name)
    for column, names in down.items() if lists else ():
        beside = tab.at(best[1], column + 1).text
        if len(names) > best[0] or (len(names) == best[0] == 1 and re.match(r"[-+.]?\d", beside)):
            best = (len(names), 0, column)
    return best


def _columns(tab: Tab, declared: Mapping[str, Declared], labels: Labels, header: int) -> Table:
    texts = [cell.text for cell in tab.rows[header]]
    found = {column: label for column, text in enumerate(texts) if (label := labels.match(text))}
    under = {column: tab.at(header + 1, column).text.strip("[]()-") for column in found}
    has_unit_row = any(not tab.at(header + 1, column).blank for column in found) and all(
        not text or _is_unit(declared[found[column].name], text) for column, text in under.items()
    )
    fields: dict[tuple[str, bool], Field] = {}
    for column, label in found.items():
        unit = label.unit or (under[column] if has_unit_row else "")
        if label.unit and has_unit_row and under[column] not in ("", label.unit):
            raise InputError(f"The column '{texts[column]}' has the unit {under[column]} under it. Keep one unit.")
        variable = declared[label.name]
        with located(f"The header '{texts[column]}' in {tab.place(header, column)}"):
            if (label.name, label.is_error) in fields:
                raise InputError(f"{label.name} has another column already. Rename one of them.")
            if unit and isinstance(variable, Variable):
                variable.kind.unit(unit)
        beside = tab.at(header, column + 1).text
        unit_column = column + 1 if _UNIT_HEADER.fullmatch(beside) else None
        error = Field(label.name, column + 1) if _ERROR_HEADER.fullmatch(beside) else None
        fields[label.name, label.is_error] = Field(label.name, column, unit, unit_column, error)
    plain = [
        replace(f, error=fields.get((name, True), f.error)) for (name, is_error), f in fields.items() if not is_error
    ]
    if shared := [c for c, text in enumerate(texts) if text.lower() in ("unit", "units")][:2]:
        alone = [each for each in plain if not each.unit and isinstance(declared[each.name], Variable)]
        if len(shared) == 1 and sum(each.unit_column is not None for each in plain) == 0 and len(alone) == 1:
            plain = [replace(each, unit_column=shared[0]) if each in alone else each for each in plain]
    rows = {
        row: plain
        for row in range(header + 1 + has_unit_row, len(tab.rows))
        if any(not tab.at(row, each.column).blank for each in plain) and tab.rows[row] != tab.rows[header]
    }
    hints = (_hint(text, declared) for column, text in enumerate(texts) if text and column not in found)
    return Table(tab, declared, header, rows, [f"A column was not used:{hint}" for hint in hints if hint])


def _list(tab: Tab, declared: Mapping[str, Declared], labels: Labels, names: int) -> Table:
    found: dict[int, Label] = {
        row: label for row in range(len(tab.rows)) if (label := labels.match(tab.at(row, names).text))
    }
    above = [(column, cell.text) for row in tab.rows[: min(found)] for column, cell in enumerate(row)]

    def headed(pattern: re.Pattern[str]) -> int | None:
        return next((column for column, text in reversed(above) if pattern.fullmatch(text)), None)

    value, unit, error = headed(_VALUE_HEADER), headed(_UNIT_HEADER), headed(_ERROR_HEADER)
    table = Table(tab, declared, None, {})
    for row, label in found.items():
        column = names + 1 if value is None else value
        beside = tab.at(row, column + 1).text
        # With no header to go by, a remark after a value that has its unit is not a unit.
        has_own_unit = label.unit or re.search(r"[^\d\s.,+-]", tab.at(row, column).text)
        guessed = None if has_own_unit and not re.match(r"[-+.]?\d", beside) else column + 1
        unit_column = unit if unit is not None or value is not None else guessed
        if label.is_error:
            table.notes.append(f"{table.where(row)} was not used: put a ± beside its value, as in 64 ± 1 mm.")
        else:
            stated = Field(label.name, error) if error is not None else None
            table.rows[row] = [Field(label.name, column, label.unit, unit_column, stated)]
    for row in range(len(tab.rows)):
        label_text = tab.at(row, names).text
        if (
            row not in found
            and label_text
            and re.match(r"[-+.]?\d", tab.at(row, names + 1 if value is None else value).text)
        ):
            table.notes.append(
                f"{table.where(row)} was not used:{_hint(label_text, declared) or f' {label_text!r} is not known.'}"
            )
    return table
