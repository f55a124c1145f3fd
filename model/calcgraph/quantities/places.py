"""The usual spellings of a latitude or longitude, turned into the one that the value reader knows."""

import re

from .units import Kind, plain_spelling

_SIDE = r"(?:north|south|east|west|[NSEW])"
_PART = r"\d{1,2}(?:[.,]\d+)?"
_LETTERED = re.compile(rf"(\d+) ?d ?({_PART}) ?m(?: ?({_PART}) ?s)?")
_PARTS = re.compile(
    rf"(?i)(?<![\d.,])(\d{{1,3}})(?: ?° ?| +|[:-])({_PART})"
    rf"""(?:(?: ?' ?| +|[:-])({_PART}) ?"?| ?')?(?=\s*(?:[NSEW]\s*)?$)"""
)


def plain_place(text: str) -> str:
    """'41 54 30 North', '41:54:30N', '41d54m30sN' and '41N54' as degrees and minutes with their signs."""
    text = re.sub(r"(?i)(?<![a-z])(north|south|east|west)\b", lambda word: word[0][0], text)
    text = re.sub(rf"^(\d{{1,3}}) ?([NSEW]) ?({_PART}'?(?: ?{_PART}\"?)?)$", r"\1 \3 \2", text)

    def signed(parts: re.Match[str]) -> str:
        return f"{parts[1]}° {parts[2]}' " + (f'{parts[3]}" ' if parts[3] else "")

    return (_LETTERED if _LETTERED.search(text) else _PARTS).sub(signed, text).strip()


def without_hemisphere(unit: str, kind: Kind) -> tuple[str, str]:
    """The unit of a header such as '°N' or 'deg west', and its letter."""
    found = kind.hemispheres and re.fullmatch(rf"(?i)(|.*?(?:[^a-z]|deg))[ ,]*\+?({_SIDE})", plain_spelling(unit))
    if not found or found[2][0].upper() not in kind.hemispheres:
        return unit, ""
    return found[1].strip(" ,+_") or "deg", found[2][0].upper()
