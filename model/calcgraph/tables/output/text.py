"""Tables and paragraphs as aligned plain text."""

import math
import shutil
import textwrap
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from ...quantities.units import digits


def _places(text: str) -> int:
    """How wide a terminal shows it."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def columns(rows: Sequence[Sequence[str] | str], right: Sequence[int] = ()) -> str:
    """Aligned rows. A row that is a plain string is a heading."""
    cells = [row for row in rows if not isinstance(row, str)]
    widths = [max(map(_places, column)) for column in zip(*cells, strict=True)]

    def line(row: Sequence[str]) -> str:
        gaps = (" " * (width - _places(cell)) for width, cell in zip(widths, row, strict=True))
        padded = (gap + cell if i in right else cell + gap for i, (cell, gap) in enumerate(zip(row, gaps, strict=True)))
        return "  " + "  ".join(cell for cell in padded if cell).rstrip()

    return "\n".join(row if isinstance(row, str) else line(row) for row in rows)


def records(rows: Sequence[Mapping[str, Any]]) -> str:
    """A list of like dictionaries as a table with a header."""
    header = list(rows[0])
    body = [[_cell(row.get(key)) for key in header] for row in rows]
    return columns([header, *body], [i for i, key in enumerate(header) if not isinstance(rows[0][key], str)])


def _cell(value: Any) -> str:
    return "" if value is None else digits(value, 5) if isinstance(value, float) else " ".join(str(value).split())


def _width() -> int:
    return max(60, shutil.get_terminal_size((110, 24)).columns - 1)


def side_by_side(texts: Sequence[str]) -> str:
    """In as many columns as the terminal holds, to be read downward."""
    count = max(1, _width() // (max(map(len, texts)) + 2))
    down = math.ceil(len(texts) / count)
    return columns([[*texts[start::down], *[""] * count][:count] for start in range(down)])


def paragraph(label: str, text: str) -> str:
    return textwrap.fill(f"{label}: {text}", _width(), subsequent_indent="  ", break_on_hyphens=False)
