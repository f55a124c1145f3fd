"""Tables of feeds and of sites, from a file or from Python."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from calcgraph import KINDS, InputError, Kind, Range, Unit, Variable, listed, located, understood

from ...geography.features import Drawing, Wanted, counted, some
from ...geography.files import MAP_FORMATS, FormatError, open_drawing
from ...geography.locators import locator_centre, locator_size
from ...geography.outlines import wrapped
from ...geography.places import FEEDS, PLACE_ALIASES, PLACE_COLUMNS, SITES
from ...satellite.beam import beam
from .rows import Layout, Row, TabOf, rows_of

__all__ = ["FEED_LAYOUT", "SITE_LAYOUT", "Feeds", "Site", "TabOf", "feeds_in", "read_feeds", "read_sites"]

MAX_FEEDS_GIVEN = 20_000
SITE_RESULTS = ("gain (dBi)", "eirp (dBW)", "pfd (dBW/m^2)")
_POWER = Kind(
    "relative power", "dimensionless", (*KINDS["ratio"].units, *KINDS["power"].units, Unit("dB", decibel=True))
)
_AMPLITUDE = Kind(
    "relative amplitude",
    "dimensionless",
    (
        *KINDS["ratio"].units,
        Unit("dB", decibel=True, decade=20),
        Unit("V", aliases=("linear", "lin")),
        Unit("mV", 1e-3),
    ),
)
_PHASE = Kind("phase", "rad", (Unit("", math.pi / 180), *KINDS["angle"].units))
_STRENGTHS = ("power", "amplitude", "weight")
FEED_LAYOUT = Layout(
    FEEDS,
    {
        "x": replace(beam.variables["feed_x"], name="x"),
        "y": replace(beam.variables["feed_y"], name="y"),
        "power": Variable("power", "", _POWER.units[0], _POWER, "", range=Range(0, low_open=False)),
        "amplitude": Variable("amplitude", "", _AMPLITUDE.units[0], _AMPLITUDE, ""),
        "phase": Variable("phase", "", _PHASE.units[1], _PHASE, ""),
        "weight": Variable("weight", "", _POWER.units[0], _POWER, ""),
        "feed": None,
    },
    {"feed x": "x", "feed y": "y"}
    | dict.fromkeys(["relative power", "power weight", "pwr"], "power")
    | dict.fromkeys(
        ["relative amplitude", "amplitude weight", "amp", "ampl", "magnitude", "mag", "voltage"], "amplitude"
    )
    | dict.fromkeys(["relative phase", "phase shift", "pha"], "phase")
    | dict.fromkeys(["name", "no", "number", "id", "horn", "element"], "feed"),
    ("x", "y"),
    (
        "share",
        "u",
        "v",
        "w",
        "d_n (m)",
        "amplitude",
        "in phase",
        "quadrature",
        "overlap",
        "latitude",
        "longitude",
        "scan loss (dB)",
    ),
    ("share", "u"),
)
_LABELS = ("name", "site", "station", "callsign", "label", "place", "location", "city", "town", "qth", "id")
SITE_LAYOUT = Layout(
    SITES,
    PLACE_COLUMNS | dict.fromkeys(["locator", *_LABELS]),
    PLACE_ALIASES
    | {f"{label} name": label for label in ("site", "station", "place", "city")}
    | {"call": "callsign", "earth station": "station"}
    | dict.fromkeys(
        ["maidenhead", "maidenhead locator", "qth locator", "grid", "grid square", "grid locator", "loc"], "locator"
    ),
    (),
    (*SITE_RESULTS, "note", "u", "v", "w", "range (m)", "field"),
    SITE_RESULTS[:1],
)


class Site(NamedTuple):
    name: str
    latitude: float  # degrees
    longitude: float


class Feeds(NamedTuple):
    positions: np.ndarray  # metres
    shares: np.ndarray  # of the power
    phases: np.ndarray | None  # radians; None if all are zero


def feeds_in(source: Any, notes: list[str]) -> Feeds:
    """Doubts about the file are added to `notes`."""
    with rows_of(source, FEED_LAYOUT, notes) as (rows, doubts):
        if not 0 < len(rows) <= MAX_FEEDS_GIVEN:
            raise InputError(f"The table of feeds has {len(rows)} rows; it needs 1 to {MAX_FEEDS_GIVEN}.")
        fields = _fields(rows, doubts)
        phases = _phases(rows, doubts) + np.where(fields < 0, math.pi, 0)
    positions = np.array([[row.values["x"].value, row.values["y"].value] for row in rows])
    return Feeds(positions, fields**2, phases if phases.any() else None)


def read_feeds(source: Any, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Positions in metres, and each feed's share of the power. `feeds_in` gives the phases too."""
    positions, shares, phases = feeds_in(source, notes)
    notes += [] if phases is None else ["The feeds' phases were not used."]
    return positions, shares


def _fields(rows: list[Row], doubts: list[str]) -> np.ndarray:
    """Signed amplitudes whose squares sum to 1."""
    found = {}
    for name in (name for name in _STRENGTHS if any(name in row.values for row in rows)):
        if missing := [row.where for row in rows if name not in row.values]:
            raise InputError(f"{some(missing)} has no {name}. Give every feed one (0 turns it off), or none.")
        values = np.array([row.values[name].value for row in rows], dtype=float)
        negative = [row.where for row, value in zip(rows, values, strict=True) if value < 0]
        if negative and (name == "weight" or values.max() <= 0):
            raise InputError(
                f"{some(negative)} has a negative {name}. Head the column '{name} (dB)' if it is in decibels; "
                "for a feed in antiphase, give a phase of 180 deg."
            )
        if not values.any():
            raise InputError(f"Every feed has zero {name}. Give at least one of them some.")
        if negative:
            doubts.append(f"A negative amplitude, as in {negative[0]}, was taken as antiphase and not as decibels.")
        values = values / np.abs(values).max()
        values = values if name == "amplitude" else np.sqrt(values)
        found[name] = values / np.linalg.norm(values)
    if not found:
        understood("The feeds have equal powers, since their table has no column of power, amplitude or weight.")
        return np.full(len(rows), len(rows) ** -0.5)
    (name, fields), *others = sorted(found.items(), key=lambda each: each[0] != "amplitude")
    for other, theirs in others:
        if np.abs(np.abs(fields) - theirs).max() > 0.02 * theirs.max():
            raise InputError(f"The columns {name} and {other} disagree. Leave one out, as with --column {other}=")
    if name == "weight" and np.ptp(fields) and not rows[0].values[name].unit.symbol:
        doubts.append("The weights were taken as powers. If they are voltages, head their column 'amplitude'.")
    return fields


def _phases(rows: list[Row], doubts: list[str]) -> np.ndarray:
    given = [row.values["phase"] for row in rows if "phase" in row.values]
    bare = [abs(math.degrees(each.value)) for each in given if not each.unit.symbol]
    if bare and 0 < max(bare) < 6.3:
        raise InputError("The phases may be in degrees or in radians. Give their unit, as in 'phase (deg)'.")
    if any(bare):
        understood("The feeds' phases were taken as degrees.")
    if any(each.value for each in given) and len(given) < len(rows):
        doubts.append(f"The phase was taken as 0 in {some(row.where for row in rows if 'phase' not in row.values)}.")
    return np.array([row.values["phase"].value if "phase" in row.values else 0.0 for row in rows])


def read_sites(source: Any, notes: list[str]) -> list[Site]:
    if isinstance(source, str | os.PathLike):
        try:
            drawing = open_drawing(Path(source), Wanted(option="sites", file=Path(source).name))
        except FormatError as error:
            raise InputError(
                f"{error} Sites are read from a CSV or workbook, or the points of {MAP_FORMATS}."
            ) from None
        if drawing:
            return _marked(Path(source), drawing, notes)
    with rows_of(source, SITE_LAYOUT, notes) as (rows, doubts):
        if not rows and not isinstance(source, TabOf):
            doubts.append("The list of sites is empty.")
        labels = [label for label in _LABELS if any(label in row.values for row in rows)]
        if len(labels) > 1:
            doubts.append(
                f"The sites are named by {labels[0]}, and by {listed(labels[1:], 'or')} only where that is blank."
            )
        sites = [
            Site(next((row.values[n] for n in (*labels, "locator") if n in row.values), f"site {number}"), *_place(row))
            for number, row in enumerate(rows, 1)
        ]
        if astray := [row.where for row, site in zip(rows, sites, strict=True) if not _in_its_square(row, site)]:
            doubts.append(f"The locator is not that of the latitude and longitude, which were used, in {some(astray)}.")
    return sites


def _place(row: Row) -> Iterable[float]:
    missing = [name for name in PLACE_COLUMNS if name not in row.values]
    if not missing:
        return [round(math.degrees(row.values[name].value), 10) for name in PLACE_COLUMNS]
    if len(missing) == 1 or "locator" not in row.values:
        raise InputError(f"{row.where} has no {listed(missing)}. A site needs latitude and longitude, or a locator.")
    with located(row.where):
        return [round(each, 10) for each in locator_centre(row.values["locator"])]


def _in_its_square(row: Row, site: Site) -> bool:
    if "locator" not in row.values:
        return True
    try:
        (north, east), (height, width) = locator_centre(row.values["locator"]), locator_size(row.values["locator"])
    except InputError:
        return False
    return abs(site.latitude - north) < height / 2 + 0.06 and abs(wrapped(site.longitude - east)) < width / 2 + 0.06


def _marked(path: Path, drawing: Drawing, notes: list[str]) -> list[Site]:
    """The points of a map file."""
    places = [
        (each.names[0] if each.names else each.label, point) for each in drawing.features for point in each.points
    ]
    if not places:
        raise InputError(f"{path} holds no point. Sites are points, or rows of a table; give outlines as area=.")
    drawing.leave_out([each for each in drawing.features if each.edges or not each.points], "being no points")
    notes += [f"{path.name}: {note}" for note in dict.fromkeys(drawing.notes)]
    understood(f"{path.name}: {counted(len(places), 'point')} taken as sites.")
    return [Site(name, float(north), float(east)) for name, (east, north) in places]
