"""The levels of a file's contours, and the choice of one."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from calcgraph import KINDS, InputError, read_value

EDGE_OF_COVERAGE = -4.0
RELATIVE, GAIN, EIRP = "dB", "dBi", "dBW"
UNSTATED = ""  # the file does not say what its figure is
_ABSOLUTE = (GAIN, EIRP, UNSTATED)
_PROPERTIES = {
    RELATIVE: r"rel(ative)?g(ain)?(db)?",  # a shapefile cuts names to ten letters
    GAIN: r"gaindbi",
    EIRP: r"eirp(dbw)?",
    UNSTATED: r"gain|(gain|level|contour)db|db",
}

Levels = dict[str, float]  # by unit


class Level(NamedTuple):
    value: float
    unit: str = RELATIVE


def read_level(given: object) -> Level:
    """Decibels from the peak, or a gain or an EIRP."""
    for kind, unit in (("level", RELATIVE), ("gain", GAIN), ("power level", EIRP)):
        try:
            return Level(read_value(str(given), KINDS[kind]).value, unit)
        except InputError:
            continue
    raise InputError(f"Cannot read '{given}': give dB from the peak, as in -4dB, or a level such as 43dBi or 50dBW.")


def levels_among(properties: Mapping[str, object], is_line: bool) -> Levels:
    """A feature's level from its properties, or from a name such as '-4 dB'."""
    levels: Levels = {}
    for key, value in properties.items():
        key, text = re.sub(r"[\W_]", "", key.lower()), str(value).replace("−", "-").strip()
        figure = r"([-+]?[0-9]+(?:[.,][0-9]+)?)"
        if key in ("name", "description") and re.fullmatch(rf"(?:{figure} ?dB[iW]?[, ]*)+", text):
            for number, unit in re.findall(rf"{figure} ?(dB[iW]?)", text):
                levels.setdefault(UNSTATED if unit == RELATIVE else unit, float(number.replace(",", ".")))
        elif number := re.fullmatch(rf"{figure}(?: ?dB[iW]?)?", text):
            unit = next((unit for unit, names in _PROPERTIES.items() if re.fullmatch(names, key)), None)
            # On a polygon, a "level" is more often a rank of government.
            if unit is not None or (is_line and key in ("level", "contour")):
                levels[unit or UNSTATED] = float(number[1].replace(",", "."))
    return levels


def settled(contours: Sequence[Levels], widths: Sequence[float], peak: float) -> list[Levels]:
    """Each contour's levels with that from the peak among them. `peak` is zero if the file gives no absolute one."""
    unstated = [(each[UNSTATED], width) for each, width in zip(contours, widths, strict=True) if UNSTATED in each]
    is_absolute = any(value > 0 for value, _ in unstated)
    if is_absolute and not peak and min(unstated)[0] >= 0 and max(unstated)[0] <= 30:
        widest = [max(width for value, width in unstated if value == end(unstated)[0]) for end in (min, max)]
        is_absolute = widest[1] <= widest[0]  # figures that grow outward are decibels down
    tops = {unit: max([peak, *(each[unit] for each in contours if unit in each)]) for unit in _ABSOLUTE}
    complete = []
    for levels in map(dict, contours):
        if RELATIVE not in levels and UNSTATED in levels and not is_absolute:
            levels[RELATIVE] = -abs(levels.pop(UNSTATED))
            levels |= {UNSTATED: peak + levels[RELATIVE]} if peak else {}
        if RELATIVE not in levels:
            unit = next(unit for unit in _ABSOLUTE if unit in levels)
            levels[RELATIVE] = levels[unit] - tops[unit]
        complete.append(levels | {RELATIVE: round(levels[RELATIVE], 3)})
    return complete


def level_text(levels: Levels) -> str:
    absolute = next((f" ({levels[unit]:.4g} {unit or 'absolute'})" for unit in _ABSOLUTE if unit in levels), "")
    return f"{levels[RELATIVE]:g} dB{absolute}"


def chosen_level(contours: Sequence[Levels], wanted: Level | None) -> Levels:
    """The level asked for, or else that nearest the usual edge of coverage."""
    if wanted is None:
        return min(contours, key=lambda each: abs(each[RELATIVE] - EDGE_OF_COVERAGE))
    from_peak = [(RELATIVE, -abs(wanted.value)), *((unit, wanted.value) for unit in _ABSOLUTE)]
    for unit, value in from_peak if wanted.unit == RELATIVE else [wanted[::-1], (UNSTATED, wanted.value)]:
        miss, index = min((abs(each.get(unit, float("inf")) - value), i) for i, each in enumerate(contours))
        if miss <= 0.05:
            return contours[index]
    every = dict.fromkeys(map(level_text, sorted(contours, key=lambda each: -each[RELATIVE])))
    raise InputError(
        f"It has no contour at {wanted.value:g} {wanted.unit}. From the peak down, it has {', '.join(every)}."
    )
