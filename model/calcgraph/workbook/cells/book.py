"""An openpyxl workbook with the house style, and Excel's limits checked as cells are written."""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from ...errors import DeclarationError
from ...tables.output.styles import Live, in_schema_order, set_content
from ..layout import is_illegal
from .package import Package


def write(tab: Worksheet, row: int, column: int, content: Any, *styles: str) -> Cell:
    if isinstance(content, Live) and f"{tab.title}!$" in content:  # a third of a large file would be tabs' own names
        content = Live(re.sub(rf"(?<!\w){re.escape(tab.title)}!(?=\$)", "", content))
    return set_content(tab.cell(row, column), content, *styles)


def write_row(tab: Worksheet, row: int, contents: Iterable[Any], *styles: str, start: int = 1) -> None:
    for column, content in enumerate(contents, start):
        if content is not None or styles:
            write(tab, row, column, content, *styles)


def local(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


def address(tab: Worksheet, row: int, column: int, to: tuple[int, int] | None = None) -> str:
    """An absolute reference from any tab."""
    title = (
        tab.title if tab.title.isalpha() and tab.title.isascii() and len(tab.title) > 4 else quote_sheetname(tab.title)
    )
    corners = [f"${get_column_letter(c)}${r}" for r, c in filter(None, [(row, column), to])]
    return f"{title}!{':'.join(corners)}"


def fit_one_page_wide(tab: Worksheet, landscape: bool = False) -> None:
    tab.sheet_properties.pageSetUpPr.fitToPage = True
    tab.page_setup.fitToWidth, tab.page_setup.fitToHeight = 1, 0
    tab.page_setup.paperSize = tab.PAPERSIZE_A4
    tab.page_setup.orientation = "landscape" if landscape else "portrait"
    tab.page_margins.left = tab.page_margins.right = tab.page_margins.top = tab.page_margins.bottom = 0.5


class Book:
    def __init__(self) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.active)
        self.workbook.properties.creator = None
        self.cells: dict[str, Cell] = {}  # by name
        self._names: set[str] = set()

    def tab(self, title: str, note: str = "", widths: Sequence[float] = ()) -> Worksheet:
        """The tab of that title, made on first use with `note` in its first row."""
        title = re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip()
        if title not in self.workbook:
            tab = self.workbook.create_sheet(title)
            if note:
                write(tab, 1, 1, note, "quiet")
            for column, width in enumerate(widths, 1):
                tab.column_dimensions[get_column_letter(column)].width = width
            fit_one_page_wide(tab, landscape=True)
        return self.workbook[title]

    def name(self, name: str, tab: Worksheet, row: int, column: int) -> str:
        if is_illegal(name) or name.lower() in self._names:
            raise DeclarationError(
                f"'{name}' cannot name a cell: Excel takes it for a cell address, or it is in use already "
                "(names ignore letter case). Rename the variable."
            )
        self._names.add(name.lower())
        self.cells[name] = tab.cell(row, column)
        self.workbook.defined_names[name] = DefinedName(name, attr_text=address(tab, row, column))
        return name

    @property
    def formula_count(self) -> int:
        return sum(each.data_type == "f" for tab in self.workbook for each in tab._cells.values())

    def lead_with(self, *tabs: Worksheet) -> None:
        for position, tab in enumerate(tabs):
            self.workbook.move_sheet(tab, position - self.workbook.index(tab))

    def put_away_all_but(self, *shown: Worksheet) -> None:
        """Mark the other tabs as working ones, and hide them, which alone keeps them out of a print."""
        self.lead_with(*shown)
        for tab in self.workbook:
            if tab not in shown and tab.sheet_state != "hidden":
                tab.sheet_state, tab.sheet_properties.tabColor = "hidden", "A6A6A6"
                write(tab, 1, 1, f"Working tab. {tab.cell(1, 1).value or ''}", "quiet")

    def package(self) -> Package:
        """The file, with no values stored yet."""
        stream = io.BytesIO()
        self.workbook.save(stream)
        return Package(in_schema_order(stream.getvalue()))

    def to_bytes(self) -> bytes:
        """The file, with each formula's value stored."""
        package = self.package()
        for text in package.calculate():
            warnings.warn(text, stacklevel=2)
        return package.to_bytes()
