"""A picture of what to measure, as plain points. It is not to scale and not live."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Point = tuple[float, float]


@dataclass
class Sketch:
    lines: list[tuple[Sequence[Point], str]] = field(default_factory=list)
    lengths: list[tuple[Point, Point]] = field(default_factory=list)
    angles: list[tuple[Point, Point, Point, float]] = field(default_factory=list)
    labels: list[tuple[Point, str, str]] = field(default_factory=list)
    dots: list[Point] = field(default_factory=list)

    def line(self, *points: Point, style: Literal["solid", "thin", "dashed"] = "solid") -> None:
        self.lines.append((points, style))

    def label(self, place: Point, text: str, side: Literal["left", "center", "right"] = "center") -> None:
        """`side` is the end of the text that lies at `place`."""
        self.labels.append((place, text, side))

    def length(self, start: Point, end: Point) -> None:
        self.lengths.append((start, end))

    def angle(self, corner: Point, first: Point, second: Point, radius: float) -> None:
        """An arc, counterclockwise from the direction of `first` to that of `second`."""
        self.angles.append((corner, first, second, radius))
