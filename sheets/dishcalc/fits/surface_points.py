"""A cloud of x, y, z points from a file or from Python. Plain numeric text takes a fast path."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calcgraph import (
    KINDS,
    InputError,
    Sheet,
    Unit,
    as_quantity,
    decode,
    find_table,
    listed,
    located,
    open_document,
    read_bytes,
    read_input,
)

AXES = ("x", "y", "z")
columns = Sheet("cloud")
for _axis in AXES:
    columns.variable(_axis, _axis, "mm", f"Coordinate {_axis} of a point on the surface")

_LENGTH = KINDS["length"]
_NUMBER = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_LABEL = re.compile(r"([xyz])(?:[ _/]*[(\[](.+)[)\]]|[ _/]+(.+))?", re.IGNORECASE)
_HEAD_LINES = 200
# Beyond this the general reader would take long to arrive at the same bad line.
_MOST_LINES_TO_RETRY = 50_000
_NO_UNIT = "The coordinates have no unit. Add unit=mm (or m, in), or head the columns as in 'x (mm)'."


@dataclass
class Cloud:
    points: np.ndarray  # a row a point, in metres
    unit: Unit  # as the user wrote them
    notes: list[str]

    @property
    def half_digit(self) -> float:
        """Half the last decimal place that the coordinates use, in metres."""
        typed = self.unit.from_base(self.points[:: max(1, len(self.points) // 2000)])
        places = next((n for n in range(9) if np.abs(typed - typed.round(n)).max() < 1e-3 * 10.0**-n), 9)
        return 0.5 * 10.0**-places * self.unit.scale


def read_cloud(source: Any, unit: str | None, options: Mapping[str, Any]) -> Cloud:
    """`source` is a path, a mapping of x, y and z, or an array with a row a point."""
    with located(f"Cannot read unit={unit}"):
        stated = None if unit is None else _LENGTH.unit(str(unit))
    if unknown := [name for name, value in options.items() if value and name not in ("tab", "decimal", "encoding")]:
        raise InputError(f"A cloud of points is read without the option {listed(unknown)}: leave it out.")
    if isinstance(source, str | os.PathLike):
        cloud = _from_plain_text(source, stated, options) or _from_table(source, stated, options)
    else:
        cloud = _from_python(source, stated)
    if stated and cloud.unit != stated:
        raise InputError(f"The points are in {cloud.unit.symbol}, but unit={unit} was given. Keep one unit.")
    finite = np.isfinite(cloud.points).all(axis=1)
    if not finite.all():
        cloud.notes.append(
            f"{(~finite).sum():,} points have a coordinate that is no finite number and were not used; "
            f"the first is point {finite.argmin() + 1}."
        )
        cloud.points = cloud.points[finite]
    return cloud


def _from_python(source: Any, stated: Unit | None) -> Cloud:
    if not isinstance(source, Mapping):
        table = source if hasattr(source, "shape") else np.array(source, dtype=object)
        if len(table.shape) != 2 or table.shape[1] != 3:
            raise InputError("Give the path of a file, a dictionary of x, y and z, or an array with three columns.")
        source = {axis: table[:, index] for index, axis in enumerate(AXES)}
    if set(source) != set(AXES):
        raise InputError(f"Give lists for x, y and z and nothing else, not {listed(map(str, source))}.")
    readings = []
    for axis in AXES:
        values = source[axis]
        if not hasattr(values, "units"):
            values = values.tolist() if getattr(values, "dtype", None) == np.dtype(object) else values
            if np.ndim(values) == 1 and not any(isinstance(v, str) or hasattr(v, "units") for v in values[:1]):
                if stated is None:
                    raise InputError(_NO_UNIT)
                values = as_quantity(stated.to_base(np.asarray(values, float)), _LENGTH, stated)
        readings.append(read_input(columns.variables[axis], values))
    if len({np.shape(each.value) for each in readings}) > 1:
        raise InputError("Give lists of equal length for x, y and z.")
    return Cloud(np.column_stack([np.ravel(each.value) for each in readings]), readings[2].unit, [])


def _from_table(path: Any, stated: Unit | None, options: Mapping[str, Any]) -> Cloud:
    document = open_document(path, options.get("decimal"), options.get("encoding"))
    with located(path):
        units = dict.fromkeys(AXES, stated.symbol) if stated else None
        table = find_table(document, columns.variables, tab=options.get("tab"), lists=False, units=units)
        try:
            rows = [row for _, row in table.complete_rows(*AXES)]
        except InputError as error:
            raise InputError(f"{error} {_NO_UNIT}" if "has no unit" in str(error) else str(error)) from None
    fields = next(iter(table.rows.values()))
    used = {column for each in fields for column in (each.column, each.unit_column)}
    header = table.header or 0
    filled = [[column for column, cell in enumerate(row) if not cell.blank] for row in table.tab.rows]
    spare = sorted({column for row in filled[header:] for column in row} - used)
    notes = [*table.notes, *_unused_columns([table.tab.at(header, c).text or f"number {c + 1}" for c in spare])]
    skipped = [row for row, cells in enumerate(filled) if cells and row != header and row not in table.rows]
    notes += _unused_lines([table.where(row) for row in skipped])
    if any(row[axis].uncertainty for row in rows for axis in AXES):
        notes.append("The ± of the points was not used: every point has the same weight.")
    return Cloud(np.array([[row[axis].value for axis in AXES] for row in rows]), rows[0]["z"].unit, notes)


def _unused_columns(names: list[str]) -> list[str]:
    return [f"Only x, y and z were read. Columns not used: {listed(names)}."] if names else []


def _unused_lines(places: list[str]) -> list[str]:
    more = f" and {len(places) - 5:,} more" if places[5:] else ""
    return [f"Not read as points: {', '.join(places[:5])}{more}."] if places else []


def _fields(line: str, separator: str | None) -> list[str]:
    return [field.strip().strip('"') for field in line.split(separator)]


def _separator(line: str) -> str | None:
    """None stands for any run of blanks."""
    if marked := next((mark for mark in ";\t|" if mark in line.strip()), None):
        return marked
    return "," if "," in line and not re.search(r"[^,\s] +[^,\s]", line) else None


def _from_plain_text(path: Any, stated: Unit | None, options: Mapping[str, Any]) -> Cloud | None:
    """None if the file needs the general reader."""
    data = read_bytes(path)
    if options.get("tab") or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    with located(path):
        text, guessed = decode(data, options.get("encoding"))
        del data
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        head = text[:100_000].split("\n")[:_HEAD_LINES]
        counts = (sum(bool(_NUMBER.fullmatch(f)) for f in _fields(line, _separator(line))) for line in head)
        first = next((i for i, n in enumerate(counts) if n >= 3 and not head[i].lstrip().startswith(("#", "//"))), None)
        if first is None:
            return None
        separator = _separator(head[first])
        above = [index for index in range(first) if head[index].strip()]
        labels = _labels(head[above[-1]], separator) if above else []
        named = [(found[1].lower(), i, found[2] or found[3]) for i, f in enumerate(labels) if (found := _is_axis(f))]
        width = len(_fields(head[first], separator))
        notes = [guessed] if guessed else []
        if sorted(axis for axis, _, _ in named) == list(AXES) and len(labels) == width:
            places, spelled = zip(*((index, unit) for _, index, unit in sorted(named)), strict=True)
            notes += _unused_columns([f or f"number {i + 1}" for i, f in enumerate(labels) if i not in places])
            above.pop()
        elif any(re.search(r"(?i)(?<![a-z])[xyz](?![a-z])", head[index]) for index in above) or len(labels) == width:
            return None  # a header of another form, which is not to be passed over
        else:
            places, spelled = _unnamed_places(head[first:], separator), (None,) * 3
            if width > 3:
                taken = listed([str(index + 1) for index in places])
                notes.append(f"There is no header: of {width} columns, {taken} were taken as x, y, z and no other.")
        units = [_LENGTH.unit(each) if each else stated for each in spelled]
        if None in units:
            raise InputError(_NO_UNIT)
        body = text[sum(len(line) + 1 for line in head[:first]) :]
        del text
        numbers = _numbers(body, separator, width, places, options.get("decimal"))
        if numbers is None:
            if named and body.count("\n") < _MOST_LINES_TO_RETRY:
                return None
            raise InputError(_first_fault(body, first, separator, width, places))
    known = [unit for unit in units if unit]
    notes += _unused_lines([f"line {index + 1} ('{head[index].strip()[:40]}')" for index in above])
    return Cloud(numbers * [unit.scale for unit in known], known[2], notes)


def _labels(line: str, separator: str | None) -> list[str]:
    line = line.lstrip("#/ ")
    return _fields(re.sub(r" +(?=[(\[])", "", line) if separator is None else line, separator)


def _is_axis(label: str) -> re.Match[str] | None:
    """'x', 'X (mm)' or 'x_mm'; not 'x error'."""
    found = _LABEL.fullmatch(label)
    if found and found[3]:
        try:
            _LENGTH.unit(found[3])
        except InputError:
            return None
    return found


def _unnamed_places(lines: list[str], separator: str | None) -> tuple[int, ...]:
    """The first three columns, or the next three if the first holds the points' names or rising serial numbers."""
    rows = [_fields(line, separator) for line in lines[:-1] or lines if line.strip()]
    firsts = [row[0] for row in rows]
    serial = all(map(str.isdecimal, firsts)) and bool((np.diff([float(each) for each in firsts]) > 0).all())
    return (1, 2, 3) if len(rows[0]) > 3 and (serial or not _NUMBER.fullmatch(firsts[0])) else (0, 1, 2)


def _numbers(
    body: str, separator: str | None, width: int, places: tuple[int, ...], decimal: str | None
) -> np.ndarray | None:
    if separator != "," and "," in body:
        # 1,234 may be a thousand; 0,5 and 12,34 settle it.
        settled = decimal == "," or re.search(r"(?<!\d)0,\d|,(?:\d\d?|\d{4,})(?!\d)", body)
        if decimal == "." or "." in body or not settled:
            return None
        body = body.replace(",", ".")
    elif decimal == "," and "." in body:
        return None
    # A field for every column, so that a line with one too many or too few is refused.
    layout = np.dtype([(str(index), "f8" if index in places else "U1") for index in range(width)])
    try:
        table = np.loadtxt(io.BytesIO(body.encode()), layout, None, separator, ndmin=1, encoding="utf-8", quotechar='"')
    except ValueError:
        return None
    return np.column_stack([table[str(index)] for index in places])


def _first_fault(body: str, skipped: int, separator: str | None, width: int, places: tuple[int, ...]) -> str:
    for number, line in enumerate(body.split("\n"), skipped + 1):
        fields = _fields(line, separator)
        if line and fields and (len(fields) != width or not all(_NUMBER.fullmatch(fields[i]) for i in places)):
            return (
                f"line {number} ('{line.strip()[:40]}') is not {width} fields with numbers for x, y and z, "
                "like the lines above it. Correct it or remove it."
            )
    return "The decimal mark is unclear. Use one mark and no thousands separators, and for a comma give --decimal ,"
