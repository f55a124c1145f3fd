"""The footprint's workbook: the sheet's own tabs, with editable feeds and sites on top."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from calcgraph import InputError, Live, SheetBook, Term, address, cell, if_known, local, symbol, write, write_row

from ..geography.outlines import polygons_of, wrapped
from ..satellite import antenna
from .coverage import ShapedBeam
from .lists import Site

# Every pair of feeds, and every feed at every site, takes several cells.
MAX_FEEDS, MAX_FEEDS_TIMES_SITES = 200, 20_000
SPARE_FEEDS, SPARE_SITES, FEWEST_FEED_ROWS = 3, 8, 20
FEEDS, SITES, AREA, PROTECTED = "feeds_table", "sites_table", "area_table", "protected_table"
SITE_RESULTS = ("gain (dBi)", "eirp (dBW)", "pfd (dBW/m^2)")
_HEADER, _FIRST = 4, 5


def workbook_bytes(coverage: ShapedBeam | None) -> bytes:
    """None gives the empty template."""
    feeds, sites = (len(coverage.pattern.shares), len(coverage.sites)) if coverage else (0, 0)
    if feeds > MAX_FEEDS or feeds * sites > MAX_FEEDS_TIMES_SITES:
        raise InputError(
            f"A live workbook holds at most {MAX_FEEDS} feeds and {MAX_FEEDS_TIMES_SITES:,} feeds times sites; "
            f"this has {feeds} feeds and {sites} sites. Write the feeds as .csv, or use --json."
        )
    return _FootprintBook(coverage).built.book.to_bytes()


class _FootprintBook:
    def __init__(self, coverage: ShapedBeam | None) -> None:
        design = coverage.design if coverage else antenna.sheet.solve()
        self.built = SheetBook(design.sheet, design.inputs, design.display_units)
        self.book = self.built.book
        self.feeds = self._table(
            FEEDS,
            "Feeds",
            "Powers are relative. Set one to 0 to turn its feed off; use the spare rows for more.",
            ["x (mm)", "y (mm)", "power", "share", "u", "v", "w", "d_n (m)", "amplitude", "overlap"],
        )
        self.sites = self._table(
            SITES,
            "Sites",
            "Degrees, north and east positive. Use the spare rows for more sites.",
            ["name", "latitude (deg)", "longitude (deg)", *SITE_RESULTS, "note", "u", "v", "w", "range (m)", "field"],
        )
        self.sites.column_dimensions["A"].width = self.sites.column_dimensions["G"].width = 24
        feeds = (
            np.column_stack([1000 * coverage.pattern.positions, coverage.pattern.shares]).tolist() if coverage else []
        )
        self.rows = range(_FIRST, _FIRST + max(FEWEST_FEED_ROWS, len(feeds) + SPARE_FEEDS))
        self._write_feeds(feeds)
        aim = [Site("Aim point", *coverage.view.aim[::-1])] if coverage else []
        self._write_sites(list(coverage.sites if coverage else ()) or aim)
        outlines = ((AREA, "Area", coverage.area), (PROTECTED, "Protected", coverage.protected)) if coverage else ()
        self.built.show(self.built.front.tab, self.feeds, self.sites)
        for name, title, shape in outlines:
            if shape is not None:
                self._write_outline(name, title, shape)
                self.book.tab(title).sheet_state = "hidden"

    def _table(self, name: str, title: str, note: str, header: list[str]) -> Any:
        tab = self.book.tab(title, widths=[15] * len(header))
        write(tab, 1, 1, title, "title")
        write(tab, 2, 1, note, "quiet")
        write_row(tab, _HEADER, header, "header", "right")
        self.book.name(name, tab, _HEADER, 1)
        tab.freeze_panes = f"A{_FIRST}"
        return tab

    def _formula(self, expression: sp.Expr, **terms: Term) -> Live:
        return self.built.calculator.formula(expression, self.built.terms | {symbol(n): t for n, t in terms.items()})

    def _feed(self, row: int, column: int) -> str:
        return address(self.feeds, row, column)

    def _column(self, column: int) -> str:
        return address(self.feeds, self.rows[0], column, (self.rows[-1], column))

    def _toward(self, row: int, direction: list[str]) -> Term:
        """The cosine between a feed's beam and a direction."""
        own = [self._feed(row, column) for column in (5, 6, 7)]
        product = "+".join(f"{a}*{b}" for a, b in zip(own, direction, strict=True))
        return self.built.calculator.stored(Term(f"({product})", frozenset([own[0], direction[0]])))

    def _write_feeds(self, given: list[list[float]]) -> None:
        tab = self.feeds
        overlaps = self.book.tab("Overlaps", "Each pair of beams: their overlap times the roots of their shares.")
        for index, row in enumerate(self.rows):
            write_row(
                tab,
                row,
                [round(n, digits) + 0.0 for n, digits in zip(given[index], (4, 4, 8), strict=True)]
                if index < len(given)
                else [None] * 3,
                "entry",
            )
            x, y, power, share, *_, diameter, _ = (self._feed(row, column) for column in range(1, 10))
            place = {
                name: Term(f"({each}/1000)", frozenset([x, y, power])) for name, each in (("feed_x", x), ("feed_y", y))
            }
            for earlier in self.rows[:index]:
                other_share, other = self._feed(earlier, 4), self._feed(earlier, 8)
                cosine = self._toward(earlier, [self._feed(row, column) for column in (5, 6, 7)])
                mean = Term(f"(({diameter}+{other})/2)", frozenset([diameter, other]))
                both = Term(f"({share}*{other_share})", frozenset([share, other_share]))
                overlap = self._formula(
                    sp.sqrt(antenna.share) * antenna.BEAM_OVERLAP, cosine=cosine, diameter_n=mean, share=both
                )
                write(overlaps, row, earlier - _FIRST + 1, overlap)
            pairs = address(overlaps, row, 1, (row, max(1, index)))
            formulas = [
                Live(
                    if_known(
                        [x, y, power], f'IF(AND({power}>=0,SUM({self._column(3)})>0),{power}/SUM({self._column(3)}),"")'
                    )
                ),
                *(self._formula(part, **place) for part in (*antenna.FEED_DIRECTION, antenna.FEED_DIAMETER)),
                self._formula(antenna.AMPLITUDE, share=cell(share), diameter_n=cell(diameter)),
                Live(if_known([share], f"{share}+2*SUM({pairs})")),
            ]
            self._write_results(tab, row, 4, formulas, "0.00000")
        # Counted well past the table, so that a row inserted or added without formulas is noticed.
        typed = f"COUNTA({address(tab, _FIRST, 1, (self.rows[-1] + 500, 3))})"
        working = f"COUNT({self._column(9)})"
        problem = "Each feed needs numbers for x, y and power (0 or more), in one of the yellow rows."
        status = (
            'IF(status<>"OK","See the status on the first '
            f'tab.",IF(AND({working}>0,{typed}=3*{working}),"OK","{problem}"))'
        )
        write(tab, 3, 1, Live(status), "result")
        self.book.name("feeds_status", tab, 3, 1)

    @staticmethod
    def _write_results(tab: Any, row: int, start: int, formulas: list[Live], number_format: str, *styles: str) -> None:
        for column, formula in enumerate(formulas, start):
            write(tab, row, column, formula, *styles).number_format = number_format

    def _write_sites(self, sites: list[Site]) -> None:
        tab, fields = (
            self.sites,
            self.book.tab("Beams", "Each beam's field at each site: a row a site, a column a feed."),
        )
        write(tab, 3, 1, Live('IF(feeds_status="OK","OK","No values: "&feeds_status)'), "result")
        radiated = Term(f"SUM({self._column(10)})")
        for index in range(len(sites) + SPARE_SITES):
            row = _FIRST + index
            write_row(tab, row, sites[index] if index < len(sites) else [None] * 3, "entry")
            _, north, east, gain, *_, u, v, w, distance, field = (address(tab, row, column) for column in range(1, 13))
            place: Mapping[str, Term] = {
                name: Term(f"({each}*PI()/180)", frozenset([north, east]))
                for name, each in (("site_latitude", north), ("site_longitude", east))
            }
            for column, feed in enumerate(self.rows, 1):
                terms = {"cosine": self._toward(feed, [u, v, w]), "diameter_n": cell(self._feed(feed, 8))}
                write(
                    fields,
                    row,
                    column,
                    self._formula(antenna.share * antenna.BEAM_FIELD, share=cell(self._feed(feed, 9)), **terms),
                )
            strip = address(fields, row, 1, (row, len(self.rows)))
            seen = self._formula(sp.Piecewise((1, antenna.SITE_VISIBLE), (0, True)), **place)
            unusable = f'IF(COUNTA({north}:{local(row, 3)})=0,"","Type both as numbers")'
            note = if_known(
                [north, east],
                f'IF(ABS({north})>90,"Latitude is over 90",IF({seen}=0,"Beyond the horizon",""))',
                unusable,
            )
            total = (
                f'IF(AND(feeds_status="OK",{local(row, 7)}="",COUNT({strip})=COUNT({self._column(9)})),SUM({strip}),"")'
            )
            levels = {"site_gain": cell(gain), "distance": cell(distance)}
            results = [
                self._formula(antenna.GAIN, field=cell(field), radiated=radiated),
                self._formula(antenna.EIRP, **levels),
                self._formula(antenna.PFD, **levels),
            ]
            self._write_results(tab, row, 4, results, "0.00", "result")
            write(tab, row, 7, Live(note))
            geometry = [self._formula(part, **place) for part in (*antenna.SITE_DIRECTION, antenna.SITE_RANGE)]
            self._write_results(tab, row, 8, [*geometry, Live(total)], "General", "quiet")

    def _write_outline(self, name: str, title: str, shape: Any) -> None:
        note = "The outline, for 'dishcalc read'. No formula uses it."
        tab = self._table(name, title, note, ["part", "hole", "latitude (deg)", "longitude (deg)"])
        parts = sorted(polygons_of(shape), key=lambda part: -part.envelope.area)
        rings = [
            (ring, "yes" if hole else None)
            for part in parts
            for hole, ring in enumerate((part.exterior, *part.interiors))
        ]
        points = [
            (number, hole, y, wrapped(x)) for number, (ring, hole) in enumerate(rings, 1) for x, y in ring.coords[:-1]
        ]
        for row, (number, hole, north, east) in enumerate(points, _FIRST):
            write_row(tab, row, [number, hole, round(north, 6), round(east, 6)])
