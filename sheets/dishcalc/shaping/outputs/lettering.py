"""Users' names in drawings and XML: always text, in a font that has their letters."""

import unicodedata
from functools import cache


def printable(text: str) -> str:
    """Line breaks become spaces; other controls, which XML does not allow, are spelled out."""
    return "".join(
        _spelled(each) if unicodedata.category(each) in ("Cc", "Cs") or each in "\ufffe\uffff" else each
        for each in " ".join(text.split())
    )


def _spelled(character: str) -> str:
    return ascii(character)[1:-1]


def lettered(text: str) -> tuple[str, list[str]]:
    """The text and the font families for it. A letter that no installed font has is spelled out as its code."""
    from matplotlib import rcParams

    text, families = printable(text), list(rcParams["font.family"])
    missing = {each for each in text if ord(each) not in _letters(families[0])}
    for family in _installed() if missing else ():
        if found := {each for each in missing if ord(each) in _letters(family)}:
            families.append(family)
            missing -= found
        if not missing:
            break
    return "".join(_spelled(each) if each in missing else each for each in text), families


@cache
def _installed() -> list[str]:
    from matplotlib.font_manager import fontManager

    upright = {font.name for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")}
    # The Last Resort font has a box for every letter.
    return sorted((name for name in upright if "Last Resort" not in name), key=lambda name: ("Sans" not in name, name))


@cache
def _letters(family: str) -> frozenset[int]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        font = get_font(findfont(FontProperties(family=[family])))
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
