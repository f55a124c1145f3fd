"""`dishcalc.read`: solve from a workbook or a table."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from calcgraph import (
    Designs,
    InputError,
    PathLike,
    Progress,
    Result,
    Sheet,
    is_workbook_of,
    located,
    open_document,
    read_document,
    stored_sheet_name,
)

from .catalog import BUILT_IN, key_of, load_sheet

if TYPE_CHECKING:
    from .shaping.result import Coverage


def read(
    path: PathLike,
    inputs: Mapping[str, Any] | None = None,
    *,
    sheet: Sheet | str | None = None,
    tab: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress = iter,
) -> "Result | Designs | Coverage":
    """A Result for a filled workbook or a list of values, Designs for a table, Coverage for a footprint.

    `inputs` override the file's; None clears one.
    """
    document = open_document(path, decimal, encoding)
    chosen = load_sheet(sheet) if isinstance(sheet, str) else sheet

    def built_in(name: str) -> Sheet:
        if name not in BUILT_IN or not is_workbook_of(document, load_sheet(name)):
            whose = "is not the built-in one" if name in BUILT_IN else "is not built in"
            raise InputError(
                f"The workbook is of the sheet '{name}', which {whose}, and a workbook may not name code "
                "to run. Give that sheet's file with --sheet FILE.py."
            )
        return load_sheet(name)

    with located(path):
        stored = stored_sheet_name(document)
        is_footprint = stored == "footprint" and key_of(chosen or built_in(stored)) == stored
    if is_footprint:
        from .shaping.reading import has_feeds, read_footprint

        if has_feeds(document):
            return read_footprint(path, document, inputs or {})
    return read_document(path, document, chosen, built_in, inputs or {}, tab, progress)
