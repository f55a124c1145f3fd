"""A footprint workbook, read back."""

from collections.abc import Iterator, Mapping
from typing import Any

from calcgraph import Document, FilledWorkbook, InputError, PathLike, Tab, cleared, located

from ..geography.areas import Region, vertices_in
from ..satellite import antenna
from .lists import TabOf
from .planner import footprint
from .result import Coverage
from .workbook import AREA, FEEDS, PROTECTED, SITE_RESULTS, SITES


def _tab(document: Document, name: str, title: str) -> Tab | None:
    place = document.named(name)
    return place[0] if place else next((tab for tab in document.tabs if tab.title == title), None)


def has_feeds(document: Document) -> bool:
    return _tab(document, FEEDS, "Feeds") is not None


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
                inputs[option] = Region(title, vertices_in(document, tab.title))
        coverage = footprint(**inputs | cleared(overrides))
        coverage.remarks += filled.typed_over(coverage.design, entries_changed=bool(overrides))
        coverage.remarks += _typed_over(document, _tab(document, SITES, "Sites"))
    coverage.design.input_files.append(path)
    return coverage


def _typed_over(document: Document, sites: Tab | None) -> Iterator[str]:
    results: list[int] = []
    for row, cells in enumerate(sites.rows if sites and document.knows_formulas else ()):
        for column in results:
            if sites and not (cell := sites.at(row, column)).blank and not cell.formula:
                yield f"{cell.text} was typed over the result in {sites.place(row, column)}. It was not used."
        results = results or [column for column, cell in enumerate(cells) if cell.text in SITE_RESULTS]
