"""A lookup in a workbook: a tab to paste its rows into, and a working tab of the same rows in base units."""

from collections.abc import Callable

from ...declare.lookups import Lookup
from ...quantities.units import with_unit
from ...tables.output.styles import Live
from .. import layout
from .book import Book, address, write, write_row
from .conversions import Conversion
from .printer import Term, cell, quoted

HEADER_ROW, MOST_ROWS = layout.TABLE_HEADER_ROW, 5000
_STRAY_ROWS = 5000  # how far below its room a pasted table is still noticed
_COLUMNS_IN_A_BAND = 100
_TOP = 6  # of the working tab's rows


class LookupTabs:
    def __init__(self, book: Book, lookup: Lookup, stem: str, room: int) -> None:
        self.lookup, self.room, self.variables = lookup, room, lookup.tables.variables
        self.tab = book.tab(layout.table_title(stem), widths=[18] * len(self.variables))
        self.working = book.tab(
            f"{stem[:26]} rows", f"The table {lookup.name} in base units, and columns computed from it."
        )
        book.name(layout.table_name(stem), self.tab, HEADER_ROW, 1)
        self.count, self.problem, self.handle = (address(self.working, 2, column) for column in (1, 2, 3))
        self._width = 0
        self._write_entries()
        self.given = {name: self._converted(column, name) for column, name in enumerate(self.variables, 1)}
        self._write_state()

    def _whole(self, column: int) -> str:
        """From the header, so that deleting or inserting rows under the header breaks nothing."""
        return address(self.tab, HEADER_ROW, column, (HEADER_ROW + self.room + _STRAY_ROWS, column))

    def _write_entries(self) -> None:
        optional = [
            f"{n} (then {each.shown_default})" for n, each in self.variables.items() if each.default is not None
        ]
        guide = (
            f"Paste up to {self.room} rows under the header, in its units, with {next(iter(self.variables))} rising."
        )
        write(self.tab, 1, 1, self.lookup.meaning, "title")
        write(
            self.tab,
            2,
            1,
            guide + (f" These may stay empty: {', '.join(optional)}." if optional else ""),
            "quiet",
            "left",
        )
        write(self.tab, 3, 1, Live(f'IF({self.problem}="",{self.count}&" rows",{self.problem})'), "advice")
        for row in (2, 3):
            self.tab.merge_cells(start_row=row, end_row=row, start_column=1, end_column=max(4, len(self.variables)))
            self.tab.row_dimensions[row].height = 28
        write_row(self.tab, HEADER_ROW, self._headers, "header")
        for row in range(HEADER_ROW + 1, HEADER_ROW + 1 + self.room):
            write_row(self.tab, row, [None] * len(self.variables), "entry")
        self.tab.freeze_panes, self.tab.page_setup.orientation = f"A{HEADER_ROW + 1}", "portrait"

    @property
    def _headers(self) -> list[str]:
        return [with_unit(name, each.unit.symbol) for name, each in self.variables.items()]

    def add_column(self, title: str, formula: Callable[[int], str], beyond: str = '""') -> int:
        """A working column from a formula for each row, counted from 0. Rows past the table hold `beyond`."""
        self._width += 1
        write(self.working, *self._place(self._width, -1), title, "header")
        for row in range(self.room):
            content = Live(f"IF({self.count}>{row},IFERROR({formula(row)},{beyond}),{beyond})")
            write(self.working, *self._place(self._width, row), content)
        return self._width

    def _place(self, column: int, row: int) -> tuple[int, int]:
        band, across = divmod(column - 1, _COLUMNS_IN_A_BAND)
        return _TOP + band * (self.room + 2) + row, across + 1

    def at(self, column: int, row: int) -> Term:
        return cell(address(self.working, *self._place(column, row)))

    def next_cell(self, row: int) -> str:
        """In the column that is being added."""
        return self.at(self._width, row).text

    def range(self, column: int) -> str:
        return address(self.working, *self._place(column, 0), self._place(column, self.room - 1))

    def _converted(self, column: int, name: str) -> int:
        variable, filled = self.variables[name], address(self.working, 3, column)
        write(self.working, 3, column, Live(f"COUNTA({self._whole(column)})-1"))
        otherwise = "NA()" if variable.default is None else f"IF({filled}=0,{float(variable.default)!r},NA())"

        def formula(row: int) -> str:
            entry = f"INDEX({self._whole(column)},{row + 2})"
            return f"IF(ISNUMBER({entry}),{Conversion.of(variable.unit).to_base(entry)},{otherwise})"

        # MATCH needs the first column to rise to its very end.
        return self.add_column(name, formula, "1E+300" if column == 1 else '""')

    def _write_state(self) -> None:
        name, where = self.lookup.name, f"on the tab {self.tab.title}"
        filled = [address(self.working, 3, column) for column in self.given.values()]

        def rises(row: int) -> str:
            here, above = self.at(1, row).text, self.at(1, max(row - 1, 0)).text
            return f"IF({here}<1E+299,{f'IF({here}>{above},1,0)' if row else '1'},0)"

        rising = self.range(self.add_column("rises", rises))
        headers = (
            f"EXACT({address(self.tab, HEADER_ROW, c)},{quoted(text)})" for c, text in enumerate(self._headers, 1)
        )
        whole = (f"COUNT({self.range(column)})={self.count}" for column in list(self.given.values())[1:])
        problems = [
            (
                f"NOT(AND({','.join(headers)}))",
                f"Entry {name}: {where}, the header must read {', '.join(self._headers)}.",
            ),
            (f"MAX({','.join(filled)})=0", f"Missing: {name}. Paste its rows {where}." if self.lookup.required else ""),
            (
                f"{self.count}>{self.room}",
                f"Entry {name}: there is room for {self.room} rows. Reading the workbook back takes more.",
            ),
            (
                f"OR({self.count}<2,MAX({','.join(filled)})>{self.count},NOT(AND({','.join(whole)})))",
                f"Entry {name}: {where}, give two or more rows, with a number in each cell and no gap.",
            ),
            (f"SUM({rising})<{self.count}", f"Entry {name}: {where}, the first column must be numbers that rise."),
        ]
        problem = '""'
        for test, text in reversed(problems):
            problem = f"IF({test},{quoted(text)},{problem})"
        write_row(self.working, 2, map(Live, [filled[0], problem, f'IF(AND({self.count}>0,{self.problem}=""),0,"")']))


def table_cells(lookup: Lookup, index: int) -> dict[tuple[int, int], float]:
    """The numbers of a table, by their row and column on its tab."""
    tables = lookup.tables
    return {
        (row, column): float(f"{number:.15g}")
        for column, (name, variable) in enumerate(tables.variables.items(), 1)
        for row, number in enumerate(variable.unit.from_base(tables.given(index, tables.columns[name])), HEADER_ROW + 1)
    }
