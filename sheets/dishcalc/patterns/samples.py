"""A far field as a file lists it, before it is checked and completed, and the choice among a file's frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from calcgraph import InputError, listed

from .pattern import RIGHT_HAND, turned

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_BY_NUMBER = "its number: pattern_number=2, or pattern=FILE#2 on measured-feed"
_FAR = 0.01  # of the frequency


@dataclass
class Samples:
    theta: np.ndarray  # degrees; negative across the axis
    phi: np.ndarray
    values: np.ndarray  # Ludwig's third x and y components, by sample
    frequency: float | None = None
    has_phase: bool = True
    label: str = ""  # what else tells it from the file's other patterns
    in_planes: bool = False  # from a table of the E plane, at phi 0, and the H plane, at phi 90
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return " ".join(filter(None, [gigahertz(self.frequency) if self.frequency else "", self.label]))


def gigahertz(frequency: float) -> str:
    return f"{frequency / 1e9:.6g} GHz"


def ludwig(basis: str, pair: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The x and y components from a 'spherical' pair (theta, phi), a 'circular' one (right, left) or 'ludwig'."""
    if basis == "spherical":
        return turned(pair, np.radians(phi))
    return np.outer(RIGHT_HAND, pair[0]) + np.outer(RIGHT_HAND.conj(), pair[1]) if basis == "circular" else pair


def numbers_in(lines: Sequence[tuple[int, str]], width: int, what: str) -> np.ndarray:
    """Numbered lines of `width` finite numbers each, by column."""
    rows = []
    for number, line in lines:
        try:
            row = [float(word) for word in line.replace("D", "E").replace("−", "-").replace(",", " ").split()]
        except ValueError:
            row = []
        if len(row) != width or not abs(sum(row)) < 1e100:
            raise InputError(
                f"line {number}, '{line.strip()[:60]}', should hold {width} numbers with decimal points: {what}. "
                "Export the file again."
            )
        rows.append(row)
    if not rows:
        raise InputError(f"There are no rows of {what}. Export the file again.")
    return np.array(rows).T


def choose(blocks: list[Samples], frequency: float | None, number: int | None) -> Samples:
    """The pattern with this number, counted from 1; else the nearest in frequency; else the first."""
    labelled = [block.frequency for block in blocks if block.frequency]
    if number is not None:
        if number != int(number) or not 1 <= number <= len(blocks):
            raise InputError(f"There is no pattern number {number:g}: the file holds {len(blocks)}, counted from 1.")
        index, settled = int(number) - 1, True
    elif frequency and len(labelled) == len(blocks):
        index = int(np.argmin(np.abs(np.array(labelled) - frequency)))
        settled = labelled.count(labelled[index]) == 1
    else:
        index, settled = 0, False
    chosen = blocks[index]
    if len(blocks) > 1:
        names = [block.name for block in blocks if block.name]
        held = listed(names if len(names) <= 24 else [*names[:22], "others", names[-1]]) or "frequencies not given"
        said = f"The file holds {len(blocks)} patterns ({held}). Number {index + 1} was used"
        said += f", {chosen.name}." if chosen.name else "."
        if settled:
            chosen.notes.append(said)
        else:
            chosen.warnings.append(f"{said} Choose another by {'frequency or ' if labelled else ''}{_BY_NUMBER}.")
    if frequency and chosen.frequency and abs(chosen.frequency / frequency - 1) > _FAR:
        chosen.warnings.append(
            f"The pattern is for {gigahertz(chosen.frequency)}, not {gigahertz(frequency)}, and was used as it is."
        )
    return chosen
