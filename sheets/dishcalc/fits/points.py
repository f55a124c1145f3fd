"""Columns of measured points, from a file or from Python."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from calcgraph import InputError, Reading, Sheet, find_table, listed, located, open_document, read_input


def read_points(
    source: Any, columns: Sheet, required: tuple[str, ...], aliases: dict[str, str], **options: Any
) -> dict[str, Reading]:
    """A Reading of arrays for each column found; NaN where a cell is blank.

    `source` is a path, or a mapping from column names to lists or Pint arrays. `options` are tab, decimal,
    encoding and `notes`, a list that takes the names of what was not used.
    """
    if isinstance(source, Mapping):
        found = {
            name: read_input(columns.variables[columns.find(name).name], values) for name, values in source.items()
        }
        if not found.keys() >= set(required) or len({np.shape(each.value) for each in found.values()}) > 1:
            raise InputError(f"Give lists of equal length for {listed(required)}.")
        return found
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give the path of a table, or a dictionary of lists for {listed(required)}.")
    document = open_document(source, options.get("decimal"), options.get("encoding"))
    with located(source):
        table = find_table(document, columns.variables, tab=options.get("tab"), aliases=aliases, lists=False)
        rows = [row for _, row in table.complete_rows(*required)]
    options.get("notes", []).extend(table.notes)
    return {
        name: Reading(
            np.array([row[name].value if name in row else np.nan for row in rows]),
            filled[0].unit,
            min(r.half_digit for r in filled),
        )
        for name in columns.variables
        if (filled := [row[name] for row in rows if name in row])
    }
