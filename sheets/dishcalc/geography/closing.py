"""Lines as the edges of regions: joined end to end, nested, and closed along the horizon."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce

import numpy as np
import shapely

from .outlines import HORIZON, Shape, around, less, overlapping, wrapped

_NEAR_HORIZON = 75.0  # degrees of arc; contours are often cut off at an elevation of 5 degrees, which is 76.3
_BEYOND = 85.0


def is_closed(line: np.ndarray) -> bool:
    return len(line) > 3 and abs(wrapped(line[0, 0] - line[-1, 0])) < 1e-3 and abs(line[0, 1] - line[-1, 1]) < 1e-3


def is_nearly_closed(line: np.ndarray) -> bool:
    """As a path drawn by hand round an area is."""
    path = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])
    return len(line) > 3 and bool(np.hypot(*(path[-1] - path[0])) < 0.05 * shapely.LineString(path).length)


def joined(lines: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Open lines that meet end to end, as at the date line, become one."""
    closed = [line for line in lines if is_closed(line)]
    pieces = [
        shapely.LineString(np.column_stack([wrapped(line[:, 0].round(6)), line[:, 1]]).round(5))
        for line in lines
        if len(line) > 1 and not is_closed(line)
    ]
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
    return closed + [_unbroken(shapely.get_coordinates(line)) for line in merged]


def _unbroken(line: np.ndarray) -> np.ndarray:
    east = np.unwrap(line[:, 0], period=360)
    return np.column_stack([east - 360 * round((east.min() + east.max()) / 720), line[:, 1]])


def _polar(places: np.ndarray, satellite: float) -> tuple[np.ndarray, np.ndarray]:
    """The arc from the point under the satellite in degrees, and the turn about it in radians."""
    east, north = np.radians(places - (satellite, 0)).T
    arc = np.degrees(np.arccos(np.cos(east) * np.cos(north)))
    return arc, np.arctan2(np.sin(north), np.sin(east) * np.cos(north))


def _rim(turns: np.ndarray, arc: float, satellite: float) -> np.ndarray:
    reach = np.radians(arc)
    east, north = np.arctan(np.tan(reach) * np.cos(turns)), np.arcsin(np.sin(reach) * np.sin(turns))
    return np.degrees([east, north]).T + (satellite, 0)


def ends_on_horizon(line: np.ndarray, satellite: float | None) -> bool:
    if satellite is None or is_closed(line):
        return False
    arcs = _polar(line[[0, -1]], satellite)[0]
    return bool(((arcs > _NEAR_HORIZON) & (arcs < _BEYOND)).all())


def nested(rings: Sequence[Shape]) -> list[Shape]:
    """A ring inside another is a hole, and one inside that an island."""
    pairs = [pair for pair in overlapping(rings, rings, "within") if rings[pair[0]].area < rings[pair[1]].area * 0.9999]
    depths = Counter(inner for inner, _, _ in pairs)
    holes = defaultdict(list)
    for inner, outer, moved in pairs:
        if depths[inner] % 2 and depths[inner] > depths[outer]:
            holes[outer].append(moved)
    return [part for index, ring in enumerate(rings) if not depths[index] % 2 for part in less(ring, holes[index])]


def cut_from_earth(
    arcs: Sequence[np.ndarray], rings: Sequence[Shape], satellite: float, inside: np.ndarray, outside: np.ndarray
) -> tuple[Shape, bool]:
    """One side of lines that run from horizon to horizon, and whether the places known to be in or out settled which.

    If they do not, it is the smaller side.
    """

    def beside_satellite(places: np.ndarray) -> np.ndarray:
        return np.column_stack([wrapped(places[:, 0], satellite), places[:, 1]])

    earth = shapely.Polygon(_rim(np.linspace(0, 2 * np.pi, 720, endpoint=False), HORIZON, satellite))
    sides = [around(nested(rings), satellite)]
    for arc in map(beside_satellite, arcs):
        first, last = _polar(arc[[0, -1]], satellite)[1]
        back = _rim(np.linspace(last, last + (first - last) % (2 * np.pi), 360), _BEYOND, satellite)
        sides.append(shapely.make_valid(shapely.Polygon(np.vstack([arc, back]))).buffer(0))
    one = reduce(shapely.symmetric_difference, sides)  # each line crossed changes the side
    both = [earth & one, earth - one]
    for places, sign in ((inside, 1), (outside, -1)):
        first, second = (sign * shapely.contains_xy(side, *beside_satellite(places).T).sum() for side in both)
        if first != second:
            return both[int(second > first)], True
    return min(both, key=lambda side: side.area), False
