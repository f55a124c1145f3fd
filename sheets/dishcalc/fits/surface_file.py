"""A cloud of x, y, z points from a file.

Any table goes through the engine's reader. Of long plain text that reader sees the head, and NumPy parses the rest.
"""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calcgraph import (
    KINDS,
    InputError,
    PathLike,
    Sheet,
    Unit,
    current_options,
    decode,
    find_table,
    listed,
    located,
    open_document,
    read_bytes,
    understood,
)

AXES = ("x", "y", "z")
columns = Sheet("points")
for _axis in AXES:
    columns.variable(_axis, _axis, "mm", f"The point's {_axis}")
_ALIASES = {
    form.format(axis): axis
    for axis in AXES
    for form in ("{} coordinate", "{} coord", "{} position", "{} pos", "position {}", "pos {}", "point {}")
} | {"easting": "x", "northing": "y", "height": "z"}

_HEAD_LINES, _LONG_FILE_LINES = 300, 2000
_FIRST_MARK = 7000  # unlike the number of any column, which may stand for its header
_COMMENT = re.compile(r"\s*(?:#+|//|%|!)\s*")
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?|nan|inf)", re.IGNORECASE)
_NAMES_AXES = re.compile(r"\W*(?:\w+\W+)?x(?![a-z]).*(?<![a-z])y(?![a-z]).*(?<![a-z])z(?![a-z])", re.IGNORECASE)
_FORMATS = "A cloud is a table with the columns x (mm), y (mm) and z (mm), or lines of x y z with unit=mm."


@dataclass
class Cloud:
    points: np.ndarray  # a row a point, in metres
    unit: Unit
    warnings: list[str]


@dataclass
class _Layout:
    """Of plain text: lines of equal width from `first` on."""

    first: int
    separator: str | None  # None for any blanks
    width: int
    numeric: list[int]
    decimal_comma: bool


def read_cloud(path: PathLike, unit: str | None = None, **options: str | None) -> Cloud:
    """`unit` serves where the file states none. `options` are tab, decimal and encoding."""
    with located("unit"):
        stated = KINDS["length"].unit(unit) if unit else None
    lines = _text_lines(path, options.get("encoding"))
    decimal = options.get("decimal") or current_options().decimal
    layout = None if options.get("tab") else _layout(lines[:_HEAD_LINES], decimal)
    cloud = _plain(path, lines, layout, stated) if layout else None
    cloud = cloud or _table(path, stated, **options)[0]
    if stated and stated != cloud.unit:
        raise InputError(f"{path} gives its points in {cloud.unit.symbol}, not {stated.symbol}. Leave unit= out.")
    return cloud


def _text_lines(path: PathLike, encoding: str | None) -> list[str]:
    """Empty for what is not text."""
    data = read_bytes(path)
    if data.startswith((b"ply", b"LASF", b"ASTM-E57", b"solid")) or Path(path).suffix.lower() in (".stl", ".obj"):
        raise InputError(f"{path} is a mesh or a scanner's own format. Export its points as text. {_FORMATS}")
    try:
        return [] if data.startswith((b"PK\x03\x04", b"\xd0\xcf")) else decode(data, encoding)[0].splitlines()
    except InputError:
        return []


def _fields(line: str, separator: str | None) -> list[str]:
    return [field.strip().strip('"') for field in line.split(separator)]


def _layout(head: list[str], decimal: str | None) -> _Layout | None:
    for separator in (";", "\t", None, ","):
        rows = {index: _fields(line, separator) for index, line in enumerate(head) if line.strip()}
        numeric = {
            index: [column for column, field in enumerate(row) if _NUMBER.fullmatch(field)]
            for index, row in rows.items()
            if not _COMMENT.match(head[index])
        }
        first = next((index for index, found in numeric.items() if len(found) >= 3), None)
        if first is None:
            continue
        body = [index for index in numeric if index >= first]
        shared = sorted(set.intersection(*(set(numeric[index]) for index in body)))
        numbers = [rows[index][column] for index in body for column in shared]
        with_comma = [number for number in numbers if "," in number]
        if with_comma and decimal != ",":
            may_be_thousands = all(re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", each) for each in with_comma)
            if decimal or may_be_thousands:
                return None
        if (with_comma or decimal == ",") and any("." in number for number in numbers):
            return None
        if len(shared) >= 3 and len({len(rows[index]) for index in body}) == 1:
            return _Layout(first, separator, len(rows[first]), shared, bool(with_comma))
    return None


def _plain(path: PathLike, lines: list[str], layout: _Layout, unit: Unit | None) -> Cloud | None:
    """None where the engine's reader should have the whole file."""
    above = [line for line in lines[: layout.first] if line.strip()]
    commented_header = bool(above and _COMMENT.match(above[-1]) and _NAMES_AXES.match(above[-1]))
    headerless = not commented_header and all(_COMMENT.match(line) or line.strip().isdigit() for line in above)
    short = len(lines) < _LONG_FILE_LINES
    if short and not (headerless or commented_header or layout.separator is None):
        return None
    try:
        numbers = _numbers(lines[layout.first :], layout)
    except ValueError:
        if not headerless and len(lines) < 100 * _LONG_FILE_LINES:
            return None
        raise InputError(f"{path}: {_odd_line(lines, layout)}. Correct or remove it.") from None
    if headerless and not current_options().columns:
        cloud = _by_position(path, numbers, layout, unit)
    elif (found := _by_header(path, [] if headerless else above, numbers, layout, unit)) is None:
        return None
    else:
        cloud = found
    if (blank := ~np.isfinite(cloud.points).all(axis=1)).any():
        cloud.warnings.append(f"{blank.sum():,} points have a coordinate that is not a number, and were left out.")
        cloud.points = cloud.points[~blank]
    return cloud


def _numbers(lines: list[str], layout: _Layout) -> dict[int, np.ndarray]:
    """Each numeric column. A line of another width is an error."""
    kinds = [(str(column), "f8" if column in layout.numeric else "U1") for column in range(layout.width)]
    filled = (line for line in lines if line and not line.isspace() and not line.startswith(("//", "%", "!")))
    table = np.loadtxt(
        (line.replace(",", ".") for line in filled) if layout.decimal_comma else filled,
        kinds,
        delimiter=layout.separator,
        quotechar='"',
        ndmin=1,
    )
    return {column: table[str(column)] for column in layout.numeric}


def _odd_line(lines: list[str], layout: _Layout) -> str:
    low, high = layout.first, len(lines)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            _numbers([lines[layout.first], *lines[low:middle]], layout)
            low = middle
        except ValueError:
            high = middle
    return f"line {low + 1}, {lines[low][:60]!r}, is not a point like those above it"


def _by_position(path: PathLike, numbers: dict[int, np.ndarray], layout: _Layout, unit: Unit | None) -> Cloud:
    if unit is None:
        raise InputError(f"{path} has no header, and so no unit. Add unit=mm, or whichever it is in.")
    first = numbers[layout.numeric[0]]
    numbered = len(numbers) > 3 and (first == first.round()).all() and (np.diff(first) > 0).all()
    taken = layout.numeric[1:4] if numbered else layout.numeric[:3]
    used = listed([str(column + 1) for column in taken])
    others = [str(column + 1) for column in range(layout.width) if column not in taken]
    understood(f"{Path(path).name}: columns {used} are x, y and z, in {unit.symbol}.")
    warnings = [f"Not used: column {listed(others)}. To take others as the point, give --column."] if others else []
    return Cloud(unit.to_base(np.column_stack([numbers[column] for column in taken])), unit, warnings)


def _by_header(
    path: PathLike, above: list[str], numbers: dict[int, np.ndarray], layout: _Layout, unit: Unit | None
) -> Cloud | None:
    """The engine reads the header over one row of marks, which show the column and the unit that it takes for each."""

    def labels(line: str) -> list[str]:
        line = (
            line[comment.end() :] if (comment := _COMMENT.match(line)) and line[:2] != f"#{layout.separator}" else line
        )
        if layout.separator:
            return _fields(line, layout.separator)
        return [label.strip('"') for label in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)]

    marks = [str(_FIRST_MARK + column) if column in numbers else "text" for column in range(layout.width)]
    with tempfile.TemporaryDirectory() as scratch:
        sample = Path(scratch, Path(path).name)
        sample.write_text("\n".join("\t".join(row) for row in (*map(labels, above), marks)) + "\n", "utf-8")
        try:
            head, units = _table(sample, unit, encoding="utf-8")
        except InputError as error:
            raise InputError(str(error).replace(str(sample), str(path))) from None
    taken = [round(each.from_base(mark)) - _FIRST_MARK for each, mark in zip(units, head.points[-1], strict=True)]
    if len(head.points) > 1 or not set(taken) <= numbers.keys():
        return None
    scaled = [each.to_base(numbers[column]) for each, column in zip(units, taken, strict=True)]
    return Cloud(np.column_stack(scaled), head.unit, head.warnings)


def _table(path: PathLike, unit: Unit | None, **options: str | None) -> tuple[Cloud, list[Unit]]:
    """The cloud, and the unit of each axis."""
    document = open_document(path, options.get("decimal"), options.get("encoding"))
    units = dict.fromkeys(AXES, unit.symbol) if unit else None
    try:
        with located(path):
            table = find_table(
                document, columns.variables, tab=options.get("tab"), aliases=_ALIASES, lists=False, units=units
            )
            rows = [row for _, row in table.complete_rows(*AXES)]
    except InputError as error:
        raise InputError(f"{error} {_FORMATS}") from None
    points = np.array([[row[axis].value for axis in AXES] for row in rows])
    return Cloud(points, rows[0]["z"].unit, list(table.notes)), [rows[0][axis].unit for axis in AXES]
