"""Tables of feeds and of sites, from a file or from Python."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from calcgraph import (
    KINDS,
    Declared,
    Document,
    InputError,
    Kind,
    Range,
    Unit,
    Variable,
    check_range,
    find_table,
    listed,
    located,
    open_document,
    read_input,
)

from ..geography.areas import IN_DEGREES, PLACE_ALIASES, PLACE_COLUMNS
from ..satellite.beam import beam

MAX_FEEDS_GIVEN = 20_000
_WEIGHT = Kind(
    "relative power", "dimensionless", (*KINDS["ratio"].units, *KINDS["power"].units, Unit("dB", decibel=True))
)
_FEED_COLUMNS = {
    "x": replace(beam.variables["feed_x"], name="x"),
    "y": replace(beam.variables["feed_y"], name="y"),
    "power": Variable("power", "", _WEIGHT.units[0], _WEIGHT, "", range=Range(0, low_open=False)),
}


class Site(NamedTuple):
    name: str
    latitude: float  # degrees
    longitude: float


class TabOf(NamedTuple):
    """One tab of an open workbook."""

    document: Document
    title: str


def _rows(
    source: Any, columns: Mapping[str, Declared], required: tuple[str, ...], aliases: dict[str, str], notes: list[str]
) -> list[dict[str, Any]]:
    if isinstance(source, str | os.PathLike):
        document = open_document(source)
        with located(source):
            return _rows(TabOf(document, ""), columns, required, aliases, notes)
    if isinstance(source, TabOf):
        table = find_table(
            source.document,
            columns,
            tab=source.title or None,
            aliases=aliases,
            lists=False,
            units=IN_DEGREES,
            empty=True,
        )
        notes += table.notes
        return [values for _, values in table.complete_rows(*required)]
    if not isinstance(source, Iterable) or not all(
        isinstance(row, Mapping) and row.keys() >= set(required) for row in source
    ):
        raise InputError(f"Give the path of a table, or a list of dictionaries with {listed(required)}.")
    return [{name: _value(columns[name], value) for name, value in row.items() if name in columns} for row in source]


def _value(column: Declared, value: Any) -> Any:
    if not isinstance(column, Variable):
        return str(value)
    reading = read_input(
        column, f"{value} deg" if column.name in IN_DEGREES and isinstance(value, int | float) else value
    )
    check_range(column, reading)
    return reading


def read_feeds(source: Any, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Positions in metres, and each feed's share of the power. Doubts about the file are added to `notes`."""
    rows = _rows(source, _FEED_COLUMNS, ("x", "y"), {"feed x": "x", "feed y": "y", "relative power": "power"}, notes)
    if not 0 < len(rows) <= MAX_FEEDS_GIVEN:
        raise InputError(f"The table of feeds has {len(rows)} rows; it needs 1 to {MAX_FEEDS_GIVEN}.")
    unpowered = [str(number) for number, row in enumerate(rows, 1) if "power" not in row]
    if 0 < len(unpowered) < len(rows):
        raise InputError(f"Feed {listed(unpowered[:5])} has no power. Give every feed one (0 turns it off), or none.")
    powers = np.array([row["power"].value if "power" in row else 1.0 for row in rows])
    if not powers.any():
        raise InputError("Every feed has zero power. Give at least one of them some.")
    return np.array([[row["x"].value, row["y"].value] for row in rows]), powers / powers.sum()


def read_sites(source: Any, notes: list[str]) -> list[Site]:
    aliases = PLACE_ALIASES | dict.fromkeys(["site", "city", "station", "place"], "name")
    rows = _rows(source, PLACE_COLUMNS | {"name": None}, ("latitude", "longitude"), aliases, notes)
    return [
        Site(
            row.get("name", f"site {number}"),
            *(round(math.degrees(row[n].value), 10) for n in ("latitude", "longitude")),
        )
        for number, row in enumerate(rows, 1)
    ]
