"""A footprint workbook, read back."""

from collections.abc import Mapping
from typing import Any

from calcgraph import Document, FilledWorkbook, InputError, PathLike, Tab, cleared, located

from ..geography.areas import Region
from ..geography.places import AREA, FEEDS, PROTECTED, SITES, alone
from ..geography.vertices import outlines_in
from ..satellite import antenna
from .beams.models import MODEL
from .inputs.rows import TabOf
from .planner import footprint
from .result import Coverage


def _tab(document: Document, name: str, title: str) -> Tab | None:
    place = document.named(name)
    return place[0] if place else next((tab for tab in document.tabs if tab.title == title), None)


def has_feeds(document: Document) -> bool:
    return _tab(document, FEEDS, "Feeds") is not None


def _region(document: Document, tab: Tab) -> Region:
    header = next((row for row in range(len(tab.rows)) if tab.at(row, 0).text == "part"), 0)
    notes: list[str] = []
    parts = outlines_in(alone(document, tab, header), tab.title, notes)
    return Region(tab.title, parts, [f"{tab.title}: {note}" for note in dict.fromkeys(notes)])


def read_footprint(path: PathLike, document: Document, overrides: Mapping[str, Any]) -> Coverage:
    with located(path):
        filled = FilledWorkbook(document, antenna.sheet)
        inputs = filled.inputs(overrides.keys())
        for option, name, title in (("feeds", FEEDS, "Feeds"), ("sites", SITES, "Sites")):
            if (tab := _tab(document, name, title)) is None:
                raise InputError(f"Its {title} tab is gone. Export the workbook again.")
            inputs[option] = TabOf(document, tab.title)
        for option, name, title in (("area", AREA, "Area"), ("protect", PROTECTED, "Protected")):
            if tab := _tab(document, name, title):
                inputs[option] = _region(document, tab)
        if (place := document.named(MODEL)) and str(overrides.get("model", "po")).lower() not in ("", "tomati"):
            stored = (word.partition("=") for word in place[0].at(*place[1:]).text.split())
            inputs |= {name: word for name, _, word in stored if inputs.get(name) is None}
        coverage = footprint(**inputs | cleared(overrides))
        coverage.remarks += filled.typed_over(coverage.design, entries_changed=bool(overrides))
    coverage.design.input_files.append(path)
    return coverage
