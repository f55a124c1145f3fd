"""What a map file holds, whatever its format, and the area that this stands for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from calcgraph import InputError, listed, located, suggestion, understood

from .closing import cut_from_earth, ends_on_horizon, is_closed, is_nearly_closed, joined, nested
from .levels import RELATIVE, Level, Levels, chosen_level, level_text, levels_among, settled
from .outlines import Shape, less, outline, overlapping, polygons_of


@dataclass(frozen=True)
class Wanted:
    """What the user said of a file."""

    level: Level | None = None
    name: str | None = None  # of a diagram, or of features
    satellite: float | None = None  # its longitude, for a file that gives none
    option: str = "area"  # the input that names the file: area, protect or sites
    file: str = ""

    def hint(self, name: object) -> str:
        return "" if self.option == "sites" else f" To pick one, give its name, as in {self.option}_name={name}."


@dataclass
class Feature:
    """Coordinates are rows of longitude and latitude."""

    label: str  # for messages
    names: list[str] = field(default_factory=list)  # its own first, then those of its other texts and folders
    polygons: list[list[np.ndarray]] = field(default_factory=list)  # each an outline, then its holes
    lines: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    levels: Levels = field(default_factory=dict)

    def describe(self, properties: Mapping[str, object]) -> None:
        """Take the names and the level from the file's properties, once the geometry is in."""
        ordered = sorted(properties, key=lambda key: (key.lower() != "name", "name" not in key.lower()))
        texts = (properties[key] for key in ordered)
        self.names = [text.strip() for text in texts if isinstance(text, str) and 0 < len(text.strip()) < 100]
        self.label += f" ({self.names[0]})" if self.names else ""
        self.levels = levels_among(properties, bool(self.lines))

    @property
    def edges(self) -> list[np.ndarray]:
        return [*(rings[0] for rings in self.polygons), *(line for line in self.lines if len(line) > 1)]


@dataclass
class Drawing:
    features: list[Feature] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    planar: bool = False  # edges are straight on the flat map, however long
    satellite: float | None = None
    boresights: list[np.ndarray] = field(default_factory=list)
    peak: float = 0.0  # absolute; zero if it is not given

    def leave_out(self, features: Sequence[Feature], why: str) -> None:
        if features:
            self.notes.append(f"Not used, {why}: {some(each.label for each in features)}.")

    def keep_named(self, name: str) -> None:
        """Only the features of that name, or of any of several joined by commas."""
        known = {each.casefold(): each for feature in self.features for each in feature.names}
        names = [name] if name.casefold() in known else [each.strip() for each in name.split(",")]
        if missing := [each for each in names if each.casefold() not in known]:
            every = dict.fromkeys(feature.names[0] for feature in self.features if feature.names)
            hint = suggestion(missing[0], known.values()) or f" Its names: {some(every, 12) or 'none'}."
            raise InputError(f"It has no feature called '{missing[0]}'.{hint}")
        folded = {each.casefold() for each in names}
        self.features = [each for each in self.features if folded & set(map(str.casefold, each.names))]

    def outline(self, ring: np.ndarray) -> Shape:
        return outline(ring, self.notes, self.planar, self.satellite)


def some(items: Iterable[object], most: int = 6) -> str:
    """A list for a message, cut short with a count."""
    texts = [str(each) for each in items]
    return listed(texts if len(texts) <= most else [*texts[:most], f"{len(texts) - most:,} more"])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def area_of(drawing: Drawing, wanted: Wanted) -> list[Shape]:
    """The outlines that have no level, or else one level's contours. All else is named in the drawing's notes."""
    features = drawing.features
    drawing.leave_out([each for each in features if not each.edges and not each.points], "being empty")
    drawing.leave_out([each for each in features if each.points], "since points enclose nothing")
    contours = [each for each in features if each.edges and each.levels]
    plain = [each for each in features if each.edges and not each.levels]
    parts = [] if contours and wanted.level else _outlined(drawing, plain)
    if parts:
        understood(f"{wanted.file}: the area is {counted(len(parts), 'outline')}.")
        drawing.leave_out(contours, "being contours, of which area_level would pick one")
    elif contours:
        drawing.leave_out(plain if wanted.level else [], "having no level")
        parts = _within_contour(drawing, contours, wanted)
    return parts


def _polygons(drawing: Drawing, features: Iterable[Feature]) -> list[Shape]:
    parts = []
    for feature in features:
        with located(feature.label):
            for shell, *holes in (map(drawing.outline, rings) for rings in feature.polygons):
                parts += less(
                    shell, [hole for _, _, hole in overlapping(holes, [shell], "intersects")] if holes else []
                )
    return parts


def _outlined(drawing: Drawing, features: Sequence[Feature]) -> list[Shape]:
    parts, rings, arcs, loose = _polygons(drawing, features), [], [], set()
    for line in joined([line for each in features for line in each.lines]):
        if is_closed(line):
            rings.append(drawing.outline(line))
        elif is_nearly_closed(line):
            rings.append(drawing.outline(line))
            drawing.notes.append("A line whose ends nearly meet was closed by a straight line between them.")
        elif ends_on_horizon(line, drawing.satellite):
            arcs.append(line)
        else:
            loose |= set(line[:, 1].round(5))
    unclosed = [
        each
        for each in features
        if any(len(line) > 1 and not is_closed(line) and loose >= set(line[:, 1].round(5)) for line in each.lines)
    ]
    drawing.leave_out(unclosed, "since a line encloses nothing unless it ends where it began")
    if any(inner != outer for inner, outer, _ in overlapping(rings, rings, "within")):
        drawing.notes.append("A closed line inside another was taken as part of the area. For a hole, use a polygon.")
    return parts + [part for ring in rings for part in polygons_of(ring)] + _to_horizon(drawing, arcs, [], [], [])


def _within_contour(drawing: Drawing, contours: Sequence[Feature], wanted: Wanted) -> list[Shape]:
    widths = [float(np.ptp(np.vstack(each.edges)[:, 1])) for each in contours]
    levels = settled([each.levels for each in contours], widths, drawing.peak)
    taken = chosen_level(levels, wanted.level)
    above, at, below = (
        [each for each, own in zip(contours, levels, strict=True) if np.sign(own[RELATIVE] - taken[RELATIVE]) == side]
        for side in (1, 0, -1)
    )
    understood(f"{wanted.file}: the area is the contour at {level_text(taken)}.")
    if (above or below) and wanted.level is None:
        others = {own[RELATIVE]: level_text(own) for own in levels if own[RELATIVE] != taken[RELATIVE]}
        drawing.notes.append(
            f"The area is the {level_text(taken)} contour; area_level picks another of "
            f"{some((others[level] for level in sorted(others, reverse=True)), 20)}."
        )
    rings, arcs = [], []
    for line in joined([line for each in at for line in each.lines]):
        if ends_on_horizon(line, drawing.satellite):
            arcs.append(line)
        elif len(line) < 3:
            drawing.notes.append(f"The contour from {line[0, 0]:g}, {line[0, 1]:g} has two points and was not used.")
        else:
            rings.append(drawing.outline(line))
            if not is_closed(line):
                drawing.notes.append("An open contour was closed by a straight line between its ends.")
    # Filled contours are often bands, each with a hole for the one above.
    filled = _polygons(drawing, [*at, *above]) if any(each.polygons for each in at) else []
    return filled + (_to_horizon(drawing, arcs, rings, above, below) if arcs else nested(rings))


def _to_horizon(
    drawing: Drawing, arcs: list[np.ndarray], rings: list[Shape], above: list[Feature], below: list[Feature]
) -> list[Shape]:
    if not arcs or drawing.satellite is None:
        return []
    higher, lower = ([edge[len(edge) // 2] for each in side for edge in each.edges] for side in (above, below))
    inside, outside = (np.reshape(places, (-1, 2)) for places in ([*drawing.boresights, *higher], lower))
    shape, sure = cut_from_earth(arcs, rings, drawing.satellite, inside, outside)
    understood(f"Lines that end on the horizon were closed along it, as seen from {drawing.satellite:g} deg east.")
    if not sure:
        drawing.notes.append("No boresight tells which side of its open lines is the area. The smaller was taken.")
    return polygons_of(shape)
