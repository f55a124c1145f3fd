"""The inner wall of a round feed as a table: dual-mode, corrugated or any other profile."""

from typing import Any

import numpy as np

from calcgraph import InputError, PathLike, Sheet, find_table, located, open_document

columns = Sheet("wall")
columns.variable("z", "z", "mm", "Along the axis, rising toward the mouth")
columns.variable("r", "r", "mm", "Inside radius", above=0)
columns.variable("diameter", "d", "mm", "Inside diameter", above=0)
_ALIASES = {"radius": "r", "inside radius": "r", "inner radius": "r", "d": "diameter", "position": "z"}
_ALIASES |= {"inside diameter": "diameter", "inner diameter": "diameter"}


class Wall(np.ndarray):
    """Rows of z and r in metres, which carry what was noted about their file to the solver's result."""

    notes: tuple[str, ...] = ()


def read_wall(path: PathLike, tab: str | None = None, decimal: str | None = None, encoding: str | None = None) -> Wall:
    """A table of z and r, or z and diameter, from the throat to the mouth. Two rows at one z make a step."""
    document = open_document(path, decimal, encoding)
    with located(path):
        table = find_table(document, columns.variables, tab=tab, aliases=_ALIASES, lists=False)
        name, share = ("diameter", 0.5) if "diameter" in table.names and "r" not in table.names else ("r", 1)
        rows = dict(table.complete_rows("z", name))
        for row, values in rows.items():
            if "diameter" in values and not np.isclose(
                values["diameter"].value / 2, values[name].value * share, 0.01, 0
            ):
                raise InputError(f"In {table.where(row)} the diameter is not twice r. Keep one of the two columns.")
        points = [(values["z"].value, values[name].value * share) for values in rows.values()]
        wall = checked_wall(points, [table.where(row) for row in rows]).view(Wall)
    wall.notes = tuple(table.notes)
    return wall


def checked_wall(points: Any, places: list[str] | None = None) -> np.ndarray:
    try:
        wall = np.array(points, dtype=float)
    except (TypeError, ValueError):
        wall = np.zeros(0)
    if wall.ndim != 2 or wall.shape[1] != 2 or len(wall) < 2 or not np.isfinite(wall).all() or wall[:, 1].min() <= 0:
        raise InputError("The wall needs two rows or more of z and r, with r above zero.")
    if (back := np.flatnonzero(np.diff(wall[:, 0]) < 0)).size:
        raise InputError(
            f"The wall turns back at {places[back[0] + 1] if places else f'row {back[0] + 2}'}. List it from the "
            "throat to the mouth with z rising; a groove must be cut along the radius, not along the axis."
        )
    if wall[-1, 0] == wall[0, 0]:
        raise InputError("The wall has no length: all its rows have the same z.")
    return wall
