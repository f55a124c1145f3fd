"""Finding a user's table in a file: which tab, and whether its names run across or down."""

from collections.abc import Mapping

from ...errors import InputError, listed
from ..cells import BLANK, Document, Tab
from ..options import current_options, understood
from .labels import Declared, near_miss
from .lists import table_of_list
from .records import Table
from .sections import table_of_rows
from .vocabulary import Vocabulary

HEADER_SEARCH_ROWS = 200


def find_table(
    document: Document,
    declared: Mapping[str, Declared],
    *,
    tab: str | None = None,
    aliases: dict[str, str] | None = None,
    lists: bool = True,
    units: Mapping[str, str] | None = None,
    empty: bool = False,
    repeats: bool = False,
    keeps_labels: bool = False,
) -> Table:
    """The table that names the most of `declared`. All that it leaves unused is named in its `notes`.

    With `lists`, a name-value-unit list counts too. `units` stand in where the table gives none. With `empty`, a
    header alone is no error. With `repeats`, a name may have several columns. With `keeps_labels`, the caller
    passes on the columns of text, so they need no note.
    """
    words = Vocabulary(declared, aliases, repeats)
    tabs = _tabs(document, tab)
    scored = [(*_best_layout(each, words), each) for each in tabs]
    score, header, column, best = max(scored, key=lambda found: found[0])
    if not score:
        raise _no_header(tabs, declared)
    if column is None:
        table = table_of_rows(best, words, header, keeps_labels)
    else:
        table = table_of_list(best, words, column, lists, keeps_labels)
    if others := [each.title for each in tabs if each is not best and each.rows]:
        table.notes.append(f"The tab {best.title} was read, and not {listed(others, 'or')}: choose with --tab.")
    table.notes += document.notes
    table.units = units or {}
    if not table.rows and not empty:
        raise InputError(" ".join(["The table has a header but no rows under it.", *table.notes]))
    source = ", tab ".join(filter(None, [best.source, best.title]))
    understood(" ".join([f"{source}:", *table.understanding]))
    return table


def _tabs(document: Document, wanted: str | None) -> list[Tab]:
    """A tab named for the whole run need not be in each of its files."""
    options = current_options()
    title = options.tab if wanted is None else wanted
    named = [each for each in document.tabs if title is not None and each.title.lower() == title.lower()]
    if named and title == options.tab:
        options.unmet.pop(f"--tab {title}", None)
    if wanted is not None and not named:
        titles = listed(each.title for each in document.tabs)
        raise InputError(
            f"There is no tab '{wanted}'. " + (f"The tabs are {titles}." if titles else "It is a text file.")
        )
    if not document.tabs:
        raise InputError("The workbook has no tab with cells.")
    return named or document.tabs


def _no_header(tabs: list[Tab], declared: Mapping[str, Declared]) -> InputError:
    first = next((row for each in tabs for row in each.rows if sum(not c.blank for c in row) > 1), [])
    hints = "".join(f" '{c.text}' is not known.{near}" for c in first[:20] if (near := near_miss(c.text, declared)))
    name, example = next(((n, d) for n, d in declared.items() if hasattr(d, "unit")), (next(iter(declared)), None))
    unit = getattr(getattr(example, "unit", None), "symbol", "")
    return InputError(
        f"No header names any of {listed(list(declared)[:8], 'or')}.{hints} Label each column with a name and a "
        f"unit, as in '{name}{f' ({unit})' if unit else ''}', or give --column HEADER=NAME. "
        "This reads tables: .xlsx, .ods, .xls and CSV or other text."
    )


def _best_layout(tab: Tab, words: Vocabulary) -> tuple[float, int, int | None]:
    """(How many names, the header row, None) for names across; (how many, 0, their column) for names down."""
    best: tuple[float, int, int | None] = (0, 0, None)
    down: dict[int, set[str]] = {}
    for row, cells in enumerate(tab.rows[:HEADER_SEARCH_ROWS]):
        found = {
            column: label.name
            for column, cell in enumerate(cells)
            if isinstance(cell.value, str) and (label := words.match(cell.value)) and label.name
        }
        beside_numbers = {c for c in found if any(cell.numeric for cell in cells[c + 1 : c + 4])}
        for column in found if len(found) == 1 < len(cells) else beside_numbers:
            down.setdefault(column, set()).add(found[column])
        # The first header counts, though a later one may name more; a name beside its value is no header.
        count = len(set(found.values())) - 0.5 * bool(beside_numbers)
        if count > best[0] and not (best[0] >= 2 and _has_data(tab, best[1], row)):
            best = (count, row, None)
    for column, names in down.items():
        if len(names) > best[0] and not (best[0] >= 2 and _has_data(tab, best[1], best[1] + 4)):
            best = (len(names), 0, column)
    if not best[0] and tab.rows and any(words.settled([], tab, column, mark=False) for column in range(50)):
        first = next((row for row, cells in enumerate(tab.rows) if len(cells) > 1), 0)
        if any(cell.numeric for cell in tab.rows[first]):  # it has no header, so give it an empty one
            tab.lines = tab.lines or list(range(1, len(tab.rows) + 1))
            tab.rows.insert(first, [BLANK] * len(tab.rows[first]))
            for numbers in filter(None, (tab.lines, tab.widths)):
                numbers.insert(first, numbers[first])
        return 0.5, first, None
    return best


def _has_data(tab: Tab, header: int, end: int) -> bool:
    return any(sum(cell.numeric for cell in cells) > 1 for cells in tab.rows[header + 1 : end])
