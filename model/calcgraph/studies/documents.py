"""Solving from a file: one of our workbooks, a table of designs, or a list of values."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ..declare.definition import Definition
from ..declare.inputs import cleared
from ..errors import InputError, located
from ..result import Result, solve
from ..tables.cells import Document
from ..tables.files import PathLike
from ..tables.formats.opening import open_document
from ..workbook.reading import FilledWorkbook, stored_sheet_name
from .designs import Designs, Progress, list_inputs, solve_table, table_of

if TYPE_CHECKING:
    from .fit import Fit


def read_document(
    path: PathLike,
    document: Document,
    sheet: Definition | None,
    trusted_sheet: Callable[[str], Definition],
    overrides: Mapping[str, Any],
    tab: str | None = None,
    progress: Progress = iter,
) -> Result | Designs:
    """`trusted_sheet` turns the name stored in a workbook into a sheet. It must never run code by that name.

    An override of None or empty text clears that input.
    """
    overrides = cleared(overrides)
    outcome: Result | Designs
    with located(path):
        stored = stored_sheet_name(document) if tab is None else None
        if stored:
            filled = FilledWorkbook(document, sheet or trusted_sheet(stored))
            overrides = filled.sheet.named(overrides)
            outcome = solve(filled.sheet, filled.inputs(overrides.keys()) | overrides)
            if filled.sheet.name != stored:
                outcome.remarks.append(f"The workbook is of the sheet {stored}; it was read as {filled.sheet.name}.")
            outcome.remarks += filled.typed_over(outcome, entries_changed=bool(overrides))
        elif sheet is None:
            raise InputError("This file does not say which sheet it is for. Name one with --sheet.")
        elif (table := table_of(sheet, document, tab)).header is None:
            outcome = solve(sheet, sheet.named(list_inputs(table)) | sheet.named(overrides))
            outcome.remarks += table.notes
        else:
            outcome = solve_table(sheet, table, overrides, progress)
    outcome.input_files.append(path)
    return outcome


def reconcile_file(
    path: PathLike,
    sheet: Definition,
    fixed: Mapping[str, Any] | None = None,
    *,
    tab: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "Fit":
    """Every value in a list or table is one measurement of the same design."""
    from .fit import reconcile

    document = open_document(path, decimal, encoding)
    with located(path):
        table = table_of(sheet, document, tab, repeats=True)
        fit = reconcile(sheet, [pair for row in table.rows for pair in table.values(row)], fixed)
    fit.result.remarks += table.notes
    fit.input_files.append(path)
    return fit
