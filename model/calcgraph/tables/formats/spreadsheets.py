"""Reading .xlsx, .ods and .xls into cells, keeping errors, dates and formulas apart from numbers."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from ...errors import InputError
from ..cells import BLANK, MAX_ROWS, NO_STORED_VALUE, Cell, Document, Tab, error_cell, within_limits
from .number_formats import shown_beside

Span = tuple[int, int, int, int]  # first row, past the last; first column, past the last

_REFERENCE = re.compile(r"\$?(?:'((?:[^']|'')+)'|([^!']+?))[!.]\$?([A-Z]{1,3})\$?([0-9]+)")
_MAX_COLUMNS = 16_384
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
_MERGED = re.compile(rb"""mergeCell [^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_SUMMARY = re.compile(r"=(?:SUM|AVERAGE|MEDIAN|STDEV[.A-Z]*|SUBTOTAL)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")


def _named_cells(references: dict[str, str]) -> dict[str, tuple[str, int, int]]:
    found = {name.lower(): _REFERENCE.match(text) for name, text in references.items()}
    return {
        name: (at[2] or at[1].replace("''", "'"), int(at[4]) - 1, column_index_from_string(at[3]) - 1)
        for name, at in found.items()
        if at
    }


def open_xlsx(data: bytes) -> Document:
    data = _transitional(data)

    @cache
    def workbook(values: bool) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
            return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    def cells(title: str, values: bool) -> Iterator[list[Cell]]:
        tab = workbook(values)[title]
        tab.reset_dimensions()  # some programs state a wrong size
        return ([_xlsx_cell(cell) for cell in row] for row in tab.iter_rows())

    def load(title: str) -> list[list[Cell]]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows = within_limits(cells(title, False))
            if any(cell.formula for row in rows for cell in row):
                for row, stored in zip(rows, cells(title, True), strict=False):
                    for column in (column for column, cell in enumerate(row) if cell.formula):
                        fault = NO_STORED_VALUE if stored[column].value is None else stored[column].fault
                        row[column] = stored[column]._replace(formula=True, fault=fault, summary=row[column].summary)
        xml = zipfile.ZipFile(io.BytesIO(data)).read(workbook(False)[title]._worksheet_path)
        ranges: Any = (range_boundaries(found.decode()) for found in _MERGED.findall(xml))
        return _spread(rows, ((top - 1, bottom, left - 1, right) for left, top, right, bottom in ranges))

    names = _named_cells({name: each.attr_text for name, each in workbook(False).defined_names.items()})
    return Document([Tab(tab.title, partial(load, tab.title)) for tab in workbook(False).worksheets], names)


def _xlsx_cell(cell: Any) -> Cell:
    if cell.data_type == "f":
        found = _SUMMARY.fullmatch(str(cell.value))
        return Cell(formula=True, summary=bool(found and found[1] == cell.column_letter))
    if cell.data_type == "e":
        return error_cell(str(cell.value))
    if cell.value is None:
        return Cell("") if cell.data_type == "str" else BLANK
    if cell.data_type == "n":
        return _number_cell(cell.value, cell.number_format)
    return Cell(unescape(cell.value) if isinstance(cell.value, str) else cell.value)


def _number_cell(value: float, number_format: str | None) -> Cell:
    percent, suffix = shown_beside(number_format)
    return Cell(value, percent=percent, suffix=suffix)


def _spread(rows: list[list[Cell]], merged: Iterable[Span]) -> list[list[Cell]]:
    """A merged cell holds for its whole range, as far as the table goes."""
    width = max(map(len, rows), default=0)
    for top, bottom, left, right in merged:
        if top < len(rows) and left < len(rows[top]) and not (cell := rows[top][left]).blank:
            for row in rows[top:bottom]:
                row += [BLANK] * (left - len(row))
                row[left : min(right, width)] = [cell] * (min(right, width) - left)
    return rows


def _transitional(data: bytes) -> bytes:
    """openpyxl knows only the transitional names for the parts of a workbook, not the strict ones."""
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        if b"purl.oclc.org/ooxml" not in source.read("xl/workbook.xml"):
            return data
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as target:
            for member in source.namelist():
                target.writestr(member, _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", source.read(member)))
    return packed.getvalue()


_TABLE, _OFFICE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "text"))
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def open_ods(archive: zipfile.ZipFile) -> Document:
    root = ElementTree.fromstring(archive.read("content.xml"))

    def load(table: ElementTree.Element) -> list[list[Cell]]:
        merged: list[Span] = []
        return _spread(within_limits(_ods_rows(table, merged)), merged)

    tabs = [Tab(table.get(f"{_TABLE}name", ""), partial(load, table)) for table in root.iter(f"{_TABLE}table")]
    ranges = root.iter(f"{_TABLE}named-range")
    return Document(
        tabs, _named_cells({r.get(f"{_TABLE}name", ""): r.get(f"{_TABLE}cell-range-address", "") for r in ranges})
    )


def _ods_rows(table: ElementTree.Element, merged: list[Span]) -> Iterator[list[Cell]]:
    blank_rows = top = 0
    for element in table.iter(f"{_TABLE}table-row"):
        row: list[Cell] = []
        for each in element:
            down, across = (int(each.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                merged.append((top, top + down, len(row), len(row) + across))
            repeats = int(each.get(f"{_TABLE}number-columns-repeated", 1))
            row += [_ods_cell(each)] * min(repeats, _MAX_COLUMNS - len(row))
        repeats = min(int(element.get(f"{_TABLE}number-rows-repeated", 1)), MAX_ROWS + 1)
        top += repeats
        if row.count(BLANK) == len(row):
            blank_rows += repeats  # a tab ends with a million of these
            continue
        yield from ([] for _ in range(blank_rows))
        yield from (list(row) for _ in range(repeats))
        blank_rows = 0


def _ods_cell(element: ElementTree.Element) -> Cell:
    kind, formula = element.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in element.attrib
    paragraphs = element.findall(f"{_TEXT}p")
    for space in (space for paragraph in paragraphs for space in paragraph.iter(f"{_TEXT}s")):
        space.text = " "
    text = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if element.get(_CALC_TYPE) == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_cell(text, formula)
    if kind in ("float", "percentage", "currency"):
        suffix = re.sub(r"(?s).*\d", "", text).strip() if kind == "float" else ""
        return Cell(float(element.attrib[f"{_OFFICE}value"]), formula, percent=kind == "percentage", suffix=suffix)
    if kind == "date":
        return Cell(datetime.datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]), formula)
    if kind == "time":
        return Cell(text, formula, "holds a time: set the cell's format to General and type the number again")
    return Cell(text or None, formula)


def open_xls(data: bytes) -> Document:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    except xlrd.XLRDError as error:
        cause = "encrypted. Save a copy without the password" if "encrypted" in str(error) else "not a workbook"
        raise InputError(f"It is {cause}.") from None

    def converted(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return Cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _number_cell(cell.value, shown and shown.format_str)
        return Cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value or None)

    def load(tab: Any) -> list[list[Cell]]:
        return _spread(within_limits([converted(cell) for cell in row] for row in tab.get_rows()), tab.merged_cells)

    names = {}
    for each in book.name_obj_list:
        try:
            tab, row, _, column, _ = each.area2d(clipped=False)
        except xlrd.XLRDError:
            continue  # a name for a constant or a formula
        names[each.name.lower()] = (tab.name, row, column)
    return Document([Tab(tab.name, partial(load, tab)) for tab in book.sheets()], names, knows_formulas=False)
