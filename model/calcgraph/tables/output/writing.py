"""Plain tables as CSV or .xlsx, in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..files import PathLike, atomic_path

SUFFIXES = (".csv", ".xlsx")
_EXCEL_ROWS = 1_048_576
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")


def write_table(
    path: PathLike, rows: Iterable[Sequence[Any]], header: int = 0, separator: str = ",", decimal: str = "."
) -> None:
    """`header` is the index of the header row. The separator and decimal mark apply to CSV."""
    with atomic_path(path) as scratch:
        if Path(path).suffix.lower() == ".xlsx":
            _write_xlsx(scratch, rows, header)
            return
        with open(scratch, "w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark to see UTF-8
            csv.writer(file, delimiter=separator).writerows([_csv_field(v, decimal) for v in row] for row in rows)


def _csv_field(value: Any, decimal: str) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}".replace(".", decimal) if math.isfinite(value) else ""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return value if _PLAIN_NUMBER.fullmatch(value.strip()) else f"'{value}"
    return value


def _write_xlsx(path: Path, rows: Iterable[Sequence[Any]], header: int) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    from .styles import in_schema_order, set_content

    listed_rows = list(rows)
    if len(listed_rows) > _EXCEL_ROWS:
        raise InputError(f"A worksheet holds {_EXCEL_ROWS:,} rows at most. Write a .csv file.")
    workbook = Workbook(write_only=True)
    tab = workbook.create_sheet("Results")
    tab.freeze_panes = f"A{header + 2}"
    for column, label in enumerate(listed_rows[header], 1):
        tab.column_dimensions[get_column_letter(column)].width = min(40, max(12, len(str(label or "")) + 3))

    def converted(value: Any, *styles: str) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None
        return set_content(WriteOnlyCell(tab), value, *styles) if styles or isinstance(value, str) else value

    for index, row in enumerate(listed_rows):
        tab.append([converted(value, "header") if index == header else converted(value) for value in row])
    workbook.save(stream := io.BytesIO())
    path.write_bytes(in_schema_order(stream.getvalue()))
