"""Tables and paragraphs as aligned plain text."""

import math
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ..quantities.units import digits


def columns(rows: Sequence[Sequence[str] | str], right: Sequence[int] = ()) -> str:
    """Aligned rows. A row that is a plain string is a heading."""
    cells = [row for row in rows if not isinstance(row, str)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]

    def line(row: Sequence[str]) -> str:
        padded = (cell.rjust(widths[i]) if i in right else cell.ljust(widths[i]) for i, cell in enumerate(row))
        return "  " + "  ".join(cell for cell in padded if cell).rstrip()

    return "\n".join(row if isinstance(row, str) else line(row) for row in rows)


def records(rows: Sequence[Mapping[str, Any]]) -> str:
    """A list of like dictionaries as a table with a header."""
    header = list(rows[0])
    body = [[_cell(row.get(key)) for key in header] for row in rows]
    return columns([header, *body], [i for i, key in enumerate(header) if not isinstance(rows[0][key], str)])


def _cell(value: Any) -> str:
    return "" if value is None else digits(value, 5) if isinstance(value, float) else str(value)


def _width() -> int:
    return max(60, shutil.get_terminal_size((110, 24)).columns - 1)


def side_by_side(texts: Sequence[str]) -> str:
    """In as many columns as the terminal holds, to be read downward."""
    count = max(1, _width() // (max(map(len, texts)) + 2))
    down = math.ceil(len(texts) / count)
    return columns([[*texts[start::down], *[""] * count][:count] for start in range(down)])


def paragraph(label: str, text: str) -> str:
    return textwrap.fill(f"{label}: {text}", _width(), subsequent_indent="  ", break_on_hyphens=False)
