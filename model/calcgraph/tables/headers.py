"""Recognising a column or row label such as 'Depth (mm)', 'depth [in]' or 'f/D'."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..quantities.units import plain_spelling

_ERROR_MARK = re.compile(r"±|\+/?-|\b(?:uncertainty|error|sigma|tolerance)\b", re.IGNORECASE)


class Label(NamedTuple):
    name: str
    unit: str = ""
    is_error: bool = False  # the ± of that variable


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.replace("/", "over").lower())


def split_unit(text: str) -> Iterator[tuple[str, str, bool]]:
    """Ways to read a label as (name, unit, whether the unit is set off beyond doubt)."""
    if bracketed := re.fullmatch(r"([^(\[]*)[(\[](?:in +(?=\S))?(.*)[)\]]\W*", text):
        yield bracketed[1], bracketed[2].strip(), True
    yield text, "", False
    for mark in reversed(list(re.finditer(r" in (?=\S)|[ _,/]+", text))):
        yield text[: mark.start()], text[mark.end() :], False


class Labels:
    """Matches labels to names, ignoring letter case, spaces and punctuation."""

    def __init__(
        self, names: Iterable[str], is_unit: Callable[[str, str], bool], aliases: dict[str, str] | None = None
    ) -> None:
        self._names = {_key(label): name for label, name in ({n: n for n in names} | (aliases or {})).items()}
        self._is_unit = is_unit

    def match(self, text: str) -> Label | None:
        text = " ".join(plain_spelling(text).split()).strip("#:= ")
        if len(text) > 80 or not re.search(r"[^\W\d]", text):
            return None
        plain = self._match(text) if not re.search(r"±|\+/?-", text) else None
        if plain or not _ERROR_MARK.search(text.replace("_", " ")):
            return plain
        marked = self._match(_ERROR_MARK.sub("", text.replace("_", " ")).strip())
        return marked and marked._replace(is_error=True)

    def _match(self, text: str) -> Label | None:
        for words, unit, certain in split_unit(text):
            name = self._names.get(_key(words))
            if name and (certain or not unit or self._is_unit(name, unit)):
                return Label(name, unit)
        return None
