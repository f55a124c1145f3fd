"""Countries by name or ISO code. See countries.NOTICE for the data's credit."""

import gzip
import json
import re
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from calcgraph import InputError, listed, suggestion

from .outlines import Shape, ground_area, polygons_of, with_holes

CREDIT = "Borders: Natural Earth"
_KM = 6378.0
# A part belongs to the main territory within this gap of it; a part over a quarter of its size, within the wider.
NEAR_KM, LARGE_PART_KM = 380, 1000


@cache
def _atlas() -> tuple[list[np.ndarray], list[dict[str, Any]]]:
    packed = json.loads(gzip.decompress(files(__package__).joinpath("countries.json.gz").read_bytes()))
    scale, origin = packed["transform"]["scale"], packed["transform"]["translate"]
    return [np.cumsum(arc, axis=0) * scale + origin for arc in packed["arcs"]], packed["countries"]


def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return re.sub(r"^the\b|[^a-z0-9]", "", plain)


@cache
def _index() -> dict[str, int]:
    return {_key(name): number for number, country in enumerate(_atlas()[1]) for name in country["names"]}


def is_country(name: str) -> bool:
    return _key(name) in _index()


def find_country(name: str) -> tuple[str, list[Shape]]:
    """The country's usual name and its parts."""
    countries = _atlas()[1]
    if not is_country(name):
        every = [each for country in countries for each in country["names"] if len(each) > 3]
        holding = list(
            dict.fromkeys(c["names"][0] for c in countries if any(_key(name) in _key(n) for n in c["names"]))
        )
        hint = f" Did you mean {listed(holding, 'or')}?" if 0 < len(holding) < 4 else suggestion(name, every)
        raise InputError(
            f"'{name}' is neither a country nor a file.{hint} Give an English name, an ISO code or a path."
        )
    number = _index()[_key(name)]
    return countries[number]["names"][0], _parts(number)


@cache
def _parts(number: int) -> list[Shape]:
    arcs, countries = _atlas()
    polygons = [
        [np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring]) for ring in polygon]
        for polygon in countries[number]["polygons"]
    ]
    # Antarctica's coast is stored as a hole in a ring at the pole.
    polygons = [rings[1:] if len(rings) > 1 and rings[0][:, 1].max() < -89 else rings for rings in polygons]
    return [part for rings in polygons for part in polygons_of(with_holes(rings))]


def all_land() -> list[Shape]:
    return [part for number in range(len(_atlas()[1])) for part in _parts(number)]


def main_territory(parts: list[Shape]) -> tuple[list[Shape], list[Shape]]:
    """The largest part with all that a chain of short gaps joins to it, and the rest, largest first."""
    ordered = sorted(parts, key=ground_area, reverse=True)
    coasts = []
    for part in ordered:
        east, north = np.radians(np.array(part.exterior.coords)).T
        coasts.append(
            _KM * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        )
    reach = [LARGE_PART_KM if ground_area(part) > ground_area(ordered[0]) / 4 else NEAR_KM for part in ordered]
    kept, far = [0], list(range(1, len(ordered)))
    for index in kept:  # grows as it goes
        tree = KDTree(coasts[index])
        near = [
            other for other in far if tree.query(coasts[other], distance_upper_bound=reach[other])[0].min() < np.inf
        ]
        kept += near
        far = [other for other in far if other not in near]
    return [ordered[index] for index in kept], [ordered[index] for index in far]
