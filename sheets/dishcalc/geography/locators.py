"""Maidenhead locators, such as JO62qm."""

import math
from string import ascii_uppercase, digits

from calcgraph import InputError

# Each pair, longitude first, divides the cell of the pair before it.
_PAIRS = (ascii_uppercase[:18], digits, ascii_uppercase[:24], digits, ascii_uppercase[:24])


def locator_centre(text: str) -> tuple[float, float]:
    """The latitude and longitude, in degrees, of the middle of the locator's cell."""
    code = "".join(str(text).split()).upper()
    pairs = list(zip(code[::2], code[1::2], _PAIRS, strict=False))
    if not code or len(code) != 2 * len(pairs) or any(a not in signs or b not in signs for a, b, signs in pairs):
        raise InputError(
            f"{str(text)[:40]!r} is not a Maidenhead locator. Give 2 to 10 characters in pairs, as in JO62qm: "
            "letters A to R, then digits and letters A to X in turn."
        )
    east, north, size = 0.0, 0.0, 1.0
    for across, up, signs in pairs:
        size /= len(signs)
        east, north = east + size * signs.index(across), north + size * signs.index(up)
    return 180 * (north + size / 2) - 90, 360 * (east + size / 2) - 180


def locator_size(text: str) -> tuple[float, float]:
    """The height and width of its cell, in degrees."""
    cells = math.prod(map(len, _PAIRS[: len("".join(text.split())) // 2]))
    return 180 / cells, 360 / cells
