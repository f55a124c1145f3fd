"""The first tab: the usual inputs, the main results, and the detail in collapsed groups."""

import math
from collections.abc import Mapping, Sequence

from openpyxl.cell.cell import Cell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import ScatterChart
from openpyxl.styles import Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from ...declare.definition import Definition, grouped
from ...declare.notation import plain_symbol
from ...declare.records import Choice, Variable
from ...quantities.typed import Reading
from ...quantities.units import Unit
from ...solver.planning.step_order import example_point
from ...tables.output.styles import Live, set_content
from .. import layout
from ..cells.book import Book, fit_one_page_wide, local, write, write_row
from ..cells.printer import if_known, quoted
from ..common.charts import CHART_ROWS
from ..common.entering import entry_cells
from ..common.lists_tab import Lists
from ..common.looks import DECIMALS, fit_decimals, prompt_for, validate, write_status
from ..layout import unit_label, units_offered
from .checks import Checks

_MEANING, _SYMBOL, _HOW = "Quantity", "Symbol", "How it was found"
_STATUS_ROW, _GUIDE_ROW, _ADVICE_ROW, _HEADER_ROW = 2, 3, 4, 5
_RULE = Border(bottom=Side(style="hair", color="BFBFBF"))
_MEANING_WIDTH = 50


def _typeset(latex: str) -> str | CellRichText:
    letter, _, subscript = plain_symbol(latex).partition("_")
    low = TextBlock(InlineFont(rFont="Calibri", sz=11, vertAlign="subscript"), subscript)
    return CellRichText(letter, low) if letter and subscript else letter


class Front:
    def __init__(self, book: Book, sheet: Definition, lists: Lists, checks: Checks) -> None:
        self.book, self.sheet, self.lists, self.checks = book, sheet, lists, checks
        words = max((len(option) for choice in sheet.choices.values() for option in choice.options), default=0)
        widths = {
            _MEANING: _MEANING_WIDTH,
            layout.NAME: 3 + 0.8 * max(map(len, sheet.input_names), default=0),
            _SYMBOL: 8,
            layout.ENTRY: max(11, words + 1),
            layout.ENTRY_ERROR: 8,
            layout.UNIT: 9,
            layout.VALUE: max(12, words + 1),
            layout.VALUE_ERROR: 10,
            layout.ORIGIN: 9,
            _HOW: 60,
        }
        if not sheet.error_bars:
            del widths[layout.ENTRY_ERROR], widths[layout.VALUE_ERROR]
        self.columns = {label: column for column, label in enumerate(widths, 1)}
        self.tab = book.tab(f"{sheet.name[:26]} sheet", widths=list(widths.values()))
        self.tab.sheet_view.showGridLines = False
        self.tab.sheet_properties.outlinePr.summaryBelow = False
        fit_one_page_wide(self.tab)
        self.rows: dict[str, int] = {}
        self.next_row = _HEADER_ROW + 1
        self._groups: dict[str, range] = {}  # the rows of the collapsed group that each detail is in
        self._write_group("Start here: the usual inputs", sheet.main_inputs)
        if sheet.first_results:
            self._write_group("Main results", sheet.main_results)
        for heading, names in grouped(sheet, [name for name in sheet.input_names if name not in self.rows]).items():
            self._write_group(heading or "Results", names, collapsed=bool(sheet.first_results))
        self._write_top()
        fit_decimals(self.tab, self.columns[layout.VALUE], _HEADER_ROW + 1, self.next_row)

    def _write_top(self) -> None:
        write(self.tab, 1, 1, self.sheet.title, "title")
        write_status(self.book, self.tab, _STATUS_ROW, len(self.columns), self.checks.status)
        guide = "Type what you know into the yellow cells, and pick each unit. To solve the other way, clear an entry "
        guide += "and fill any other entry cell." if self.sheet.main_inputs else "and fill another."
        guide += " Type ? to find a value in place of its default." if self.sheet.defaulted else ""
        guide += " The + in the margin opens more variables." if self._groups else ""
        guide += " ± is one standard deviation, or a share such as 2%." if self.sheet.error_bars else ""
        guide += " The working tabs are hidden: right-click a tab to unhide them."
        advice_height = 104 if self.sheet.sketch else min(104, 16 + 8 * len(self.sheet.rules))
        write(self.tab, _GUIDE_ROW, 1, guide, "quiet", "left")
        write(self.tab, _ADVICE_ROW, 1, self.checks.advice, "advice")
        for row, height in ((_GUIDE_ROW, 42), (_ADVICE_ROW, advice_height)):
            self.tab.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(self.columns) - 1)
            self.tab.row_dimensions[row].height = height
        self.book.name("advice", self.tab, _ADVICE_ROW, 1)
        if self.sheet.sketch:
            from .sketch import sketch_image

            self.tab.add_image(sketch_image(self.sheet.sketch()), local(_GUIDE_ROW, len(self.columns)))
        for label, column in self.columns.items():
            side = "right" if label.startswith((layout.ENTRY, layout.VALUE)) else "centre"
            write(self.tab, _HEADER_ROW, column, label, "header", *([side] if 2 < column < len(self.columns) else []))
        self.tab.freeze_panes = f"A{_STATUS_ROW + 1}"
        first = local(min(self.rows.values(), default=1), self.columns[layout.ENTRY])
        self.tab.sheet_view.selection[0].activeCell = self.tab.sheet_view.selection[0].sqref = first

    def _write_group(self, heading: str, names: Sequence[str], collapsed: bool = False) -> None:
        if not names:
            return
        top, rows = self.next_row, range(self.next_row + 1, self.next_row + 1 + len(names))
        write_row(
            self.tab, top, [layout.MORE + heading if collapsed else heading, *[None] * (len(self.columns) - 1)], "group"
        )
        for name, row in zip(names, rows, strict=True):
            self._write_variable(self.sheet.find(name), row)
        self.next_row = rows.stop
        if collapsed:  # an entry out of sight must not be forgotten
            filled = "+".join(self.checks.entries.cells[name].filled for name in names)
            write(self.tab, top, self.columns[layout.ENTRY], Live(f'IF({filled}>0,({filled})&" filled","")'), "right")
            self._groups |= dict.fromkeys(names, rows)
            self._fold(rows, True)

    def _fold(self, rows: range, closed: bool) -> None:
        """No heading is marked as collapsed: LibreOffice would take that for the group above it."""
        for row in rows:
            self.tab.row_dimensions[row].outlineLevel, self.tab.row_dimensions[row].hidden = 1, closed

    def _put(self, row: int, label: str, content: str | CellRichText | None, *styles: str, name: str = "") -> Cell:
        if name:
            self.book.name(name, self.tab, row, self.columns[label])
        cell = write(self.tab, row, self.columns[label], content, *styles)
        if not any("entry" in style for style in styles):
            cell.border = _RULE
        return cell

    def _validate(self, row: int, label: str, options: str = "", title: str = "", prompt: str = "") -> None:
        validate(self.tab, local(row, self.columns[label]), options, title, prompt)

    def _meaning(self, declared: Variable | Choice) -> str:
        """Live, where it depends on the options."""
        special, formula = () if isinstance(declared, Choice) else declared.meanings, quoted(declared.meaning)
        for when, text in reversed(special):
            holds = self.checks.calculator.term(when.condition, self.checks.terms).text
            formula = f"IF({holds},{quoted(text)},{formula})"
        return Live(formula) if special else declared.meaning

    def _example(self, name: str) -> float | None:
        points = [example_point(self.sheet), *(each.point for each in self.checks.survey.variants.landscapes)]
        return next((float(point[name]) for point in points if math.isfinite(point.get(name, math.nan))), None)

    def _write_variable(self, declared: Variable | Choice, row: int) -> None:
        name, names = declared.name, layout.names_of(self.sheet)[declared.name]
        self.rows[name] = row
        for label in self.columns:
            self._put(row, label, None)
        longest = max(map(len, [declared.meaning, *(text for _, text in getattr(declared, "meanings", ()))]))
        self.tab.row_dimensions[row].height = max(23, 14.5 * math.ceil(longest / (1.15 * _MEANING_WIDTH)))
        self._put(row, _MEANING, self._meaning(declared), "left")
        self._put(row, layout.NAME, name, "quiet", "left")
        look = "entry" if name in self.sheet.main_inputs or not self.sheet.main_inputs else "rare entry"
        self._put(row, layout.ENTRY, None, look, "right", name=names.entry)
        self._put(row, layout.ORIGIN, self.checks.origin(name), "quiet", "centre")
        latest, prompt = self.checks.working.latest[name], prompt_for(declared, self._example(name))
        if table := self.checks.calculator.tables.get(name):
            self._put(row, layout.ENTRY, layout.SEE_TAB, "quiet", "right").fill = PatternFill()
            self._put(row, _HOW, f"Paste the rows into the tab '{table.tabs.tab.title}'.", "left")
            rows = Live(if_known([latest.value], f'{table.tabs.count}&" rows"'))
            self._put(row, layout.VALUE, rows, "result", "right", name=names.value)
            return
        if isinstance(declared, Choice):
            words = self.lists.options(declared)[0]
            self._validate(row, layout.ENTRY, words, name, prompt)
            word = Live(if_known([latest.value], f"INDEX({words},{latest.value}+1)"))
            self._put(row, layout.VALUE, word, "result", "right", name=names.value)
            return
        self._validate(row, layout.ENTRY, "", name, prompt)
        self._put(row, _SYMBOL, _typeset(declared.latex), "centre")
        self._put(row, layout.UNIT, unit_label(declared.unit), look, "centre", name=names.unit)
        self._validate(row, layout.UNIT, f'"{",".join(map(unit_label, units_offered(declared.kind)))}"')
        story = self._put(row, _HOW, Live(f'IF({names.value}="","",{latest.story})'), "left")
        story.font = Font(name="Calibri", size=8, color="595959")
        entry, conversion = self.checks.entries.cells[name], self.checks.entries.conversions[name]
        # While there is a problem, only the entries show: nobody should cut metal by the rest.
        trusted = f'IF({self.checks.sound}+{entry.filled}>0,IFERROR({conversion.from_base(latest.value)},""),"")'
        shown = if_known([latest.value, entry.scale], f'IF(AND({entry.filled}=1,COUNT({entry.value})=0),"",{trusted})')
        self._put(row, layout.VALUE, Live(shown), "result", "right", name=names.value).number_format = DECIMALS
        if self.sheet.error_bars:
            # As text, a typed 2% stays what it is.
            self._put(row, layout.ENTRY_ERROR, None, "rare entry", "right", name=names.entry_error).number_format = "@"
            squares, step = "+".join(f"({effect})^2" for effect in latest.effects), conversion.step_at(latest.value)
            sigma = Live(if_known([names.value], f'IFERROR(IF({squares}>0,SQRT({squares})/{step},""),"unbounded")'))
            cell = self._put(row, layout.VALUE_ERROR, sigma, "right", name=names.value_error)
            cell.number_format = '[>=10]"± "0;[>=0.1]"± "0.00;"± "0.0000'

    def enter(self, inputs: Mapping[str, Reading | str], units: Mapping[str, Unit]) -> None:
        for name, content in entry_cells(self.sheet, inputs, units).items():
            set_content(self.book.cells[name], content)
        for name in inputs.keys() & self._groups.keys():
            self._fold(self._groups[name], False)

    def add_charts(self, charts: Sequence[ScatterChart]) -> None:
        """Under the variables, two abreast."""
        for index, chart in enumerate(charts):
            chart.width = 17
            column = self.columns[layout.VALUE] if index % 2 else 1
            self.tab.add_chart(chart, local(self.next_row + 1 + index // 2 * (CHART_ROWS + 1), column))
        self.next_row += math.ceil(len(charts) / 2) * (CHART_ROWS + 1)
        self.set_print_area()

    def set_print_area(self) -> None:
        """One page, so that no chart is cut."""
        self.tab.print_area = f"A1:{get_column_letter(len(self.columns))}{self.next_row}"
        self.tab.page_setup.fitToHeight = 1 if self.next_row < 200 else 0
