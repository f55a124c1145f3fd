"""Reading the table for a lookup, from a file or from Python."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..declare.inputs import read_input
from ..declare.lookups import TableRows
from ..declare.records import Variable
from ..errors import InputError, listed, located, suggestion
from .cells import Document
from .formats.opening import open_document
from .recognition.tab_choice import find_table


def read_rows(columns: Mapping[str, Variable], source: object) -> TableRows:
    if isinstance(source, Mapping):
        for name in source.keys() - columns.keys():
            raise InputError(f"'{name}' is none of the columns {listed(columns)}.{suggestion(str(name), columns)}")
        return TableRows({name: np.asarray(read_input(columns[name], each).value) for name, each in source.items()})
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give the path of a table, or a dictionary of lists for {listed(columns)}.")
    document = open_document(source)
    with located(source):
        found = rows_in(document, columns)
    return TableRows(found.columns, Path(source).name, found.warnings, os.fspath(source))


def rows_in(document: Document, columns: Mapping[str, Variable], tab: str | None = None, below: int = 0) -> TableRows:
    """With `tab`, an empty table is no error. That many rows at its top, if they hold no header, are our own words."""
    table = find_table(document, columns, tab=tab, lists=False, empty=tab is not None)
    if table.header == below:
        table.notes = [note for note in table.notes if not note.startswith("Left out above the header")]
    rows = [row for _, row in table.complete_rows(*(name for name, each in columns.items() if each.default is None))]
    filled = [name for name in columns if any(name in row for row in rows)]
    values = {name: np.array([row[name].value if name in row else np.nan for row in rows]) for name in filled}
    return TableRows(values, warnings=tuple(table.notes))
