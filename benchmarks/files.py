"""Tables and workbooks."""

import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import openpyxl
from solving import BARE_IMPORT, solving_example
from timing import Row, at_most, best_of, command, in_turn

import dishcalc
from dishcalc.catalog import BUILT_IN, load_sheet
from spreadsheets import TEMPLATES, edited, entries, saved_by_libreoffice, template_of


def long_table() -> Iterator[Row]:
    def seconds(rows: int, rounds: int) -> float:
        lines = (f"dish {row},{400 + row / 1000:.3f},{50 + row % 997 / 50:.2f}\n" for row in range(rows))
        (folder / "in.csv").write_text("name,diameter (mm),depth (mm)\n" + "".join(lines))
        return best_of(lambda: dishcalc.read(folder / "in.csv", sheet="dish").write(folder / "out.csv"), rounds)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        yield at_most(
            "Reading, solving and writing 100,000 rows over 10,000", seconds(100_000, 1), seconds(10_000, 2), 12
        )


def templates() -> Iterator[Row]:
    sizes = {name: (TEMPLATES / f"{name}.xlsx").stat().st_size / 1e6 for name in BUILT_IN}
    yield Row(f"Largest template (`{max(sizes, key=sizes.__getitem__)}`), in MB", max(sizes.values()), "at most", 2)
    if not shutil.which("soffice"):
        print("LibreOffice is not installed: recalculation was not timed.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        openpyxl.Workbook().save(folder / "empty.xlsx")
        for name in BUILT_IN:
            sheet = load_sheet(name)
            filled = entries(sheet.solve(**sheet.example), sheet.example)
            edited(template_of(sheet), {folder / f"{name}.xlsx": filled})
        # Loading recalculates everything; writing the first tab as CSV adds almost nothing.
        works = {
            name: partial(saved_by_libreoffice, [folder / f"{name}.xlsx"], folder / "out", "csv")
            for name in ("empty", *BUILT_IN)
        }
        times = in_turn(works, 3)
        empty, slowest = times.pop("empty"), max(BUILT_IN, key=times.__getitem__)
        for name, which in (("dish", "`dish`"), (slowest, f"the slowest template (`{slowest}`)")):
            yield at_most(f"LibreOffice recalculating {which}, filled, over an empty workbook", times[name], empty, 4)


def cold_export() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        works = {name: command(*solving_example(name), "-o", f"{scratch}/out.xlsx") for name in BUILT_IN}
        times = in_turn(works | {"bare": BARE_IMPORT}, 2)
    bare, slowest = times.pop("bare"), max(BUILT_IN, key=times.__getitem__)
    yield at_most(f"Slowest cold export (`{slowest}`) over a bare import of SymPy and Pint", times[slowest], bare, 6)
