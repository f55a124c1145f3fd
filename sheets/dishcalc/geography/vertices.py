"""Outlines from a table with a row for each corner."""

import math
import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from calcgraph import Document, InputError, Tab, find_table, located, understood

from .features import counted, some
from .files import FormatError
from .outlines import Shape, less, outline, overlapping, wrapped
from .places import IN_DEGREES, PLACE_ALIASES, PLACE_COLUMNS

_ALIASES = PLACE_ALIASES | dict.fromkeys(["ring", "polygon", "outline"], "part")
_HOLE = dict.fromkeys(["", "no", "n", "0", "false", "outer"], False) | dict.fromkeys(
    ["yes", "y", "1", "true", "x", "hole", "inner"], True
)

Corners = dict[int, tuple[float, float]]  # longitude and latitude, by row


def outlines_in(document: Document, tab: str | None, notes: list[str]) -> list[Shape]:
    """A `part` column or a blank line tells outlines apart, and `hole` marks one to cut out."""
    columns = PLACE_COLUMNS | dict.fromkeys(["part", "hole"])
    try:
        table = find_table(document, columns, tab=tab, aliases=_ALIASES, lists=False, units=IN_DEGREES)
    except InputError:
        texts = (cell.text for each in document.tabs for cells in each.rows[:200] for cell in cells)
        if any(re.search(r"\b(lat|lon|lng)", text, re.IGNORECASE) for text in texts):
            raise
        raise FormatError("It has no header that names latitude and longitude.") from None
    groups: dict[tuple[str, bool], Corners] = defaultdict(dict)
    part, hole = "", False
    for row, values in table.complete_rows("latitude", "longitude"):
        if (word := values.get("hole", "").lower()) not in _HOLE:
            raise InputError(f"{table.where(row)}: hole is {word[:40]!r}. Write yes or no.")
        if "part" in values or word or not part:  # a part may be named on its first row alone
            part, hole = values.get("part", part), _HOLE[word]
        groups[part, hole][row] = math.degrees(values["longitude"].value), math.degrees(values["latitude"].value)
    notes += table.notes
    solids: dict[int, Shape] = {}
    holes: dict[int, Shape] = {}
    rings = [(hole, ring) for (_, hole), corners in groups.items() for ring in _rings(table.tab, corners, notes)]
    for order, (hole, ring) in enumerate(rings):
        with located(table.where(min(ring))):
            (holes if hole else solids)[order] = outline(np.array(list(ring.values())), notes)
    understood(f"{table.tab.source}: {counted(len(solids), 'outline')} and {counted(len(holes), 'hole')}.")
    return _cut(solids, holes, notes)


def _blocks(tab: Tab, corners: Corners, notes: list[str]) -> list[list[int]]:
    """The rows between blank lines. A piece too short for an outline joins the nearer of its neighbours."""

    def step(first: int, second: int) -> float:
        return math.hypot(wrapped(corners[first][0] - corners[second][0]), corners[first][1] - corners[second][1])

    rows = list(corners)
    spacing = min((row - before for before, row in pairwise(rows)), default=1)  # some files are double-spaced
    pieces = [[rows[0]]]
    for before, row in pairwise(rows):
        if row > before + spacing and any(all(cell.blank for cell in cells) for cells in tab.rows[before + 1 : row]):
            pieces.append([])
        pieces[-1].append(row)
    blocks, stray = [pieces[0]], []
    for piece, after in zip(pieces[1:], [*pieces[2:], []], strict=False):
        leans_back = not after or step(blocks[-1][-1], piece[0]) <= step(piece[-1], after[0])
        if len(blocks[-1]) < 3 or (len(piece) < 3 and leans_back):
            blocks[-1] += piece
            stray.append(tab.where(piece[0]))
        else:
            blocks.append(piece)
    if stray:
        notes.append(f"Blank lines before {some(stray)} were passed over: they would leave an outline too few corners.")
    doubtful = [
        tab.where(after[0])
        for block, after in pairwise(blocks)
        if step(block[0], block[-1])
        and step(block[-1], after[0]) <= 1.5 * max(step(*pair) for each in (block, after) for pair in pairwise(each))
    ]
    if doubtful:
        notes.append(f"A new outline starts after the blank line before {some(doubtful)}. Remove it if that is wrong.")
    return blocks


def _rings(tab: Tab, corners: Corners, notes: list[str]) -> list[Corners]:
    """Split at blank lines, and where an outline has come back to its start."""
    rings: list[Corners] = []
    for block in _blocks(tab, corners, notes):
        start = 0
        for index, row in enumerate(block):
            if index == start:
                rings.append({})
            rings[-1][row] = corners[row]
            if start + 3 <= index < len(block) - 3 and corners[row] == corners[block[start]]:
                start = index + 1
    return rings


def _cut(solids: dict[int, Shape], holes: dict[int, Shape], notes: list[str]) -> list[Shape]:
    """A hole cuts the parts above it in the table, so that an island in a lake can follow."""
    solid_order, hole_order, cuts, used = list(solids), list(holes), defaultdict(list), set()
    for hole, solid, moved in overlapping(list(holes.values()), list(solids.values()), "intersects"):
        if hole_order[hole] > solid_order[solid]:
            cuts[solid].append(moved)
            used.add(hole)
    if len(used) < len(holes):
        notes.append(f"Not used, lying in no outline above it in the table: {counted(len(holes) - len(used), 'hole')}.")
    return [part for index, solid in enumerate(solids.values()) for part in less(solid, cuts[index])]
