"""The first tab: a row for each variable, with the status and advice above."""

import math
from collections.abc import Mapping

from openpyxl.cell.cell import Cell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule, Rule
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ..declare.definition import Definition, grouped
from ..declare.notation import plain_symbol
from ..declare.records import Choice, Variable
from ..quantities.typed import Reading
from ..quantities.units import Unit
from ..tables.styles import Live, fill, set_content
from . import layout
from .book import Book, fit_one_page_wide, local, write, write_row
from .checks import Checks
from .filling import entry_cells
from .layout import unit_label, units_offered
from .lists import Lists
from .printer import if_known, quoted

_MEANING, _SYMBOL, _ORIGIN = "Quantity", "Symbol", "Origin"
_STATUS_ROW, _ADVICE_ROW, _HEADER_ROW = 3, 4, 6
_RULE = Border(bottom=Side(style="hair", color="BFBFBF"))
# Fewer decimals for larger values, as conditional formats: a condition inside a number format loses the minus sign.
_DECIMALS, _FEWER_DECIMALS = "0.0000", ((100, "0.00"), (10, "0.000"))


def _typeset(latex: str) -> str | CellRichText:
    letter, _, subscript = plain_symbol(latex).partition("_")
    low = TextBlock(InlineFont(rFont="Calibri", sz=11, vertAlign="subscript"), subscript)
    return CellRichText(letter, low) if letter and subscript else letter


class Front:
    def __init__(self, book: Book, sheet: Definition, lists: Lists, checks: Checks) -> None:
        self.book, self.sheet, self.lists, self.checks = book, sheet, lists, checks
        words = max((len(option) for choice in sheet.choices.values() for option in choice.options), default=0)
        widths = {
            _MEANING: 62,
            layout.NAME: 4 + 0.8 * max(map(len, sheet.input_names), default=0),
            _SYMBOL: 8,
            layout.ENTRY: max(12, words + 2),
            layout.ENTRY_ERROR: 8,
            layout.UNIT: 10,
            layout.VALUE: max(13, words + 2),
            layout.VALUE_ERROR: 11,
            _ORIGIN: 10,
        }
        if not sheet.error_bars:
            del widths[layout.ENTRY_ERROR], widths[layout.VALUE_ERROR]
        self.columns = {label: column for column, label in enumerate(widths, 1)}
        self.tab = book.tab(f"{sheet.name[:26]} sheet", widths=list(widths.values()))
        self.tab.sheet_view.showGridLines = False
        fit_one_page_wide(self.tab)
        self.rows: dict[str, int] = {}
        self._write_top()
        self.next_row = _HEADER_ROW + 1
        for heading, names in grouped(sheet, sheet.input_names).items():
            if heading:
                write_row(self.tab, self.next_row, [heading, *[None] * (len(widths) - 1)], "group")
                self.next_row += 1
            for name in names:
                self._write_variable(sheet.find(name), self.next_row)
                self.next_row += 1

        column = get_column_letter(self.columns[layout.VALUE])
        first, span = f"{column}{_HEADER_ROW + 1}", f"{column}{_HEADER_ROW + 1}:{column}{self.next_row}"
        for index, (size, code) in enumerate(_FEWER_DECIMALS):
            style = DifferentialStyle(numFmt=NumberFormat(200 + index, code))
            rule = Rule(
                "expression", formula=[f"IF(ISNUMBER({first}),ABS({first})>={size},FALSE)"], dxf=style, stopIfTrue=True
            )
            self.tab.conditional_formatting.add(span, rule)

    def _write_top(self) -> None:
        write(self.tab, 1, 1, self.sheet.title, "title")
        how = "Type what you know into the yellow cells and leave the rest empty. The sheet solves for what it can."
        errors = " ± is one standard deviation, carried to first order." if self.sheet.error_bars else ""
        write(self.tab, 2, 1, how + errors, "quiet")
        for row, name, formula, height in (
            (_STATUS_ROW, "status", self.checks.status, 32),
            (_ADVICE_ROW, "advice", self.checks.advice, min(80, 16 + 5 * len(self.sheet.rules))),
        ):
            banner = write(self.tab, row, 1, formula)
            banner.alignment = Alignment(wrap_text=True, vertical="center" if name == "status" else "top")
            banner.font = (
                Font(name="Calibri", size=11, bold=True)
                if name == "status"
                else Font(name="Calibri", size=10, color="7F4F00")
            )
            self.tab.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(self.columns))
            self.tab.row_dimensions[row].height = height
            self.book.name(name, self.tab, row, 1)
        status = f"$A${_STATUS_ROW}"
        for test, colour in (
            (f'{status}="OK"', "C6EFCE"),
            (f'OR(LEFT({status},7)="Missing",LEFT({status},4)="Not ")', "FFEB9C"),
            ("TRUE", "FFC7CE"),
        ):
            self.tab.conditional_formatting.add(
                f"A{_STATUS_ROW}", FormulaRule([test], stopIfTrue=True, fill=fill(colour))
            )
        self.tab.row_dimensions[_HEADER_ROW - 1].height = 4
        for label, column in self.columns.items():
            side = "right" if label.startswith((layout.ENTRY, layout.VALUE)) else "centre"
            write(self.tab, _HEADER_ROW, column, label, "header", *([side] if column > 2 else []))
        self.tab.freeze_panes = f"A{_STATUS_ROW + 1}"

    def _put(self, row: int, label: str, content: str | CellRichText | None, *styles: str, name: str = "") -> Cell:
        if name:
            self.book.name(name, self.tab, row, self.columns[label])
        cell = write(self.tab, row, self.columns[label], content, *styles)
        if "entry" not in styles:
            cell.border = _RULE
        return cell

    def _drop_down(self, row: int, label: str, source: str) -> None:
        validation = DataValidation(type="list", formula1=source, allow_blank=True, showErrorMessage=True)
        validation.error = "Pick one from the list."
        validation.add(local(row, self.columns[label]))
        self.tab.add_data_validation(validation)

    def _meaning(self, declared: Variable | Choice) -> str:
        """Live, where it depends on the options."""
        special, formula = () if isinstance(declared, Choice) else declared.meanings, quoted(declared.meaning)
        for when, text in reversed(special):
            formula = (
                f"IF({self.checks.calculator.term(when.condition, self.checks.terms).text},{quoted(text)},{formula})"
            )
        return Live(formula) if special else declared.meaning

    def _write_variable(self, declared: Variable | Choice, row: int) -> None:
        name, names = declared.name, layout.names_of(self.sheet)[declared.name]
        self.rows[name] = row
        for label in self.columns:
            self._put(row, label, None)
        self._put(row, _MEANING, self._meaning(declared), "left")
        self.tab.row_dimensions[row].height = 15.5 * math.ceil(max(1, len(declared.meaning)) / 72)
        self._put(row, layout.NAME, name, "quiet", "left")
        self._put(row, layout.ENTRY, None, "entry", "right", name=names.entry)
        self._put(row, _ORIGIN, self.checks.origin(name), "quiet", "centre")
        entry, latest = self.checks.entries.cells[name], self.checks.working.latest[name]
        if isinstance(declared, Choice):
            words = self.lists.options(declared)[0]
            self._drop_down(row, layout.ENTRY, words)
            self._put(
                row,
                layout.VALUE,
                Live(if_known([latest.value], f"INDEX({words},{latest.value}+1)")),
                "result",
                "right",
                name=names.value,
            )
            return
        self._put(row, _SYMBOL, _typeset(declared.latex), "centre")
        self._put(row, layout.UNIT, unit_label(declared.unit), "entry", "centre", name=names.unit)
        self._drop_down(row, layout.UNIT, f'"{",".join(map(unit_label, units_offered(declared.kind)))}"')
        conversion = self.checks.entries.conversions[name]
        # While there is a problem, only the entries show: nobody should cut metal by the rest.
        trusted = f'IF({self.checks.sound}+{entry.filled}>0,IFERROR({conversion.from_base(latest.value)},""),"")'
        shown = Live(
            if_known([latest.value, entry.scale], f'IF(AND({entry.filled}=1,COUNT({entry.value})=0),"",{trusted})')
        )
        self._put(row, layout.VALUE, shown, "result", "right", name=names.value).number_format = _DECIMALS
        if self.sheet.error_bars:
            self._put(row, layout.ENTRY_ERROR, None, "entry", "right", name=names.entry_error).number_format = "@"
            squares = "+".join(f"({effect})^2" for effect in latest.effects)
            step = conversion.step_at(latest.value)
            sigma = Live(if_known([names.value], f'IFERROR(IF({squares}>0,SQRT({squares})/{step},""),"unbounded")'))
            cell = self._put(row, layout.VALUE_ERROR, sigma, "right", name=names.value_error)
            cell.number_format = '[>=10]"± "0;[>=0.1]"± "0.00;"± "0.0000'

    def enter(self, inputs: Mapping[str, Reading | str], units: Mapping[str, Unit]) -> None:
        for name, content in entry_cells(self.sheet, inputs, units).items():
            set_content(self.book.cells[name], content)

    def set_print_area(self) -> None:
        self.tab.print_area = f"A1:{get_column_letter(len(self.columns))}{self.next_row}"
        if self.next_row < 90:
            self.tab.page_setup.fitToHeight = 1
