"""The columns of a table of places, and the tables in our own files."""

from collections.abc import Collection
from dataclasses import replace

from calcgraph import Document, Sheet, Tab

_places = Sheet("places")
_places.variable("latitude", "", "deg", "", at_least=-90, at_most=90, kind="latitude")
_places.variable("longitude", "", "deg", "", at_least=-180, at_most=360, kind="longitude")
PLACE_COLUMNS = _places.variables
PLACE_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
IN_DEGREES = {"latitude": "deg", "longitude": "deg"}
# The defined names, at their headers, of the tables in a footprint workbook.
FEEDS, SITES, AREA, PROTECTED = "feeds_table", "sites_table", "area_table", "protected_table"


def alone(document: Document, tab: Tab, header: int, ignored: Collection[int] = ()) -> Document:
    """One table that we wrote, without the lines of help above its header and without its computed columns."""
    blank = tab.at(len(tab.rows), 0)
    rows = [
        [blank if column in ignored else cell for column, cell in enumerate(cells)] if row >= header else []
        for row, cells in enumerate(tab.rows)
    ]
    for cells in rows:
        while cells and cells[-1].blank:
            cells.pop()
    return replace(document, tabs=[replace(tab, load=lambda: rows)])
