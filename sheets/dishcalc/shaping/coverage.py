"""A shaped beam: its design, pattern, contours and figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from calcgraph import InputError, Numeric, Result, as_quantity, columns, digits, evaluate, kind_of, paragraph, records

from ..geography.outlines import Shape, wrapped
from ..satellite import antenna
from ..satellite.beam import TOO_DEEP
from .beams.contours import Contour, Survey
from .beams.models import Model
from .beams.pattern import Pattern
from .beams.view import View
from .inputs.lists import Site

if TYPE_CHECKING:
    from .beams.optical import OpticalPattern

ON_AXIS = np.array([0.0, 0.0, 1.0])
LEVELS = (-2.0, -4.0, -6.0, -10.0, -20.0)
RESULTS = {
    "feed_count": ("", "Feeds"),
    "peak_gain": ("dBi", "Highest gain"),
    "aim_gain": ("dBi", "Gain at the aim point, the reference of Tomati's Eq. 10"),
    "aim_xi": ("", "His ξ: the power there from all feeds over that from the strongest alone"),
    "aim_gain_estimate": ("dBi", "His estimate of the gain there, for comparison"),
    "min_gain": ("dBi", "Lowest gain over the area"),
    "equal_power_min_gain": ("dBi", "The same with equal powers on the whole mesh"),
    "gain_over_equal_powers": ("dB", "What the feeds' powers add"),
    "elliptical_min_gain": ("dBi", "Lowest gain of the best single elliptical beam"),
    "gain_over_elliptical": ("dB", "What shaping adds"),
    "elliptical_major_width": ("deg", "That beam's wider width at -3 dB"),
    "elliptical_minor_width": ("deg", "That beam's narrower width"),
    "protected_max_gain": ("dBi", "Highest gain over the protected areas"),
    "overlap_loss": ("dB", "Taken off so that no more power is radiated than fed in"),
    "scan_loss": ("dB", "By physical optics: the weakest beam's peak, below that of a feed at the focus"),
    "cross_polar_peak": ("dB", "By physical optics: the highest cross-polar gain, from peak_gain"),
    "min_discrimination": ("dB", "By physical optics: the least co- over cross-polar gain in the area"),
    "peak_eirp": ("dBW", "Highest EIRP"),
    "min_eirp": ("dBW", "Lowest EIRP over the area"),
    "min_pfd": ("dBW/m^2", "Lowest power flux density over the area"),
}
_FEEDS_PRINTED = 40
_CROSS_STEP, _CROSS_LEVELS = 5, 2  # dB between the cross-polar contours, and how many


@dataclass
class ShapedBeam:
    """`coverage["min_gain"]` is a Pint quantity, as is any variable of the footprint sheet."""

    design: Result
    pattern: Pattern
    name: str = ""
    area: Shape | None = None  # longitudes within 180 degrees of the satellite's
    protected: Shape | None = None
    sites: Sequence[Site] = ()
    levels: Sequence[float] = LEVELS
    figures: dict[str, float] = field(default_factory=dict)  # by the names and in the units of RESULTS
    remarks: list[str] = field(default_factory=list)
    model: Model = field(default_factory=Model)

    def __getitem__(self, name: str) -> Any:
        if name not in self.figures:
            return self.design[name]
        kind = kind_of(RESULTS[name][0])
        return as_quantity(kind.unit(RESULTS[name][0]).to_base(self.figures[name]), kind, kind.unit(RESULTS[name][0]))

    @cached_property
    def view(self) -> View:
        return View(self.design)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.pattern, min(self.levels))

    @cached_property
    def contours(self) -> list[Contour]:
        return self.survey.contours(self.view, self.levels)

    @property
    def optics(self) -> "OpticalPattern | None":
        return cast("OpticalPattern", self.pattern) if self.model.is_optical else None

    @cached_property
    def cross_survey(self) -> Survey:
        if self.optics is None:
            raise InputError("Tomati's model has no cross-polar field: add model=physical-optics.")
        return Survey(self.optics.crossed, -_CROSS_STEP * _CROSS_LEVELS - 1)

    @property
    def cross_levels(self) -> list[float]:
        """The round levels next below the cross-polar peak, in dB from the co-polar one."""
        top = math.floor((self.cross_survey.peak[0] - self.survey.peak[0] - 0.5) / _CROSS_STEP)
        return [float(_CROSS_STEP * (top - step)) for step in range(_CROSS_LEVELS)]

    @cached_property
    def cross_contours(self) -> list[Contour]:
        below = self.survey.peak[0] - self.cross_survey.peak[0]
        return [
            Contour(level, contour.places)
            for level in self.cross_levels
            for contour in self.cross_survey.contours(self.view, [level + below])
        ]

    @property
    def warnings(self) -> list[str]:
        first = self.design.moved_facts
        others = (text for text in self.design.warnings if text not in first and not (self.optics and text == TOO_DEEP))
        return [*first, *self.remarks, *others]

    def eirp(self, gain: Numeric) -> Numeric:
        """In dBW; NaN if no power was given."""
        return evaluate(antenna.EIRP, {"power": np.nan} | self.design.base | {"site_gain": gain})

    def at(self, latitude: Numeric, longitude: Numeric) -> dict[str, Any]:
        """Gain (dBi), EIRP (dBW), PFD (dBW/m^2) and dB over the aim point, at places in degrees; NaN out of sight."""
        directions, distance, visible = self.view.toward(np.stack(np.broadcast_arrays(longitude, latitude), axis=-1))
        gain = np.where(visible, self.pattern.gain(directions), np.nan)[()]
        pfd = evaluate(antenna.PFD, {"power": np.nan} | self.design.base | {"site_gain": gain, "distance": distance})
        relative = evaluate(antenna.RELATIVE_GAIN, {"site_gain": gain, "aim_gain": self.pattern.gain(ON_AXIS)})
        found = {"gain": gain, "eirp": self.eirp(gain), "pfd": pfd, "relative_to_aim": relative}
        if self.optics:
            found["cross_polar_gain"] = np.where(visible, self.optics.crossed.gain(directions), np.nan)[()]
        return found

    @cached_property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        beams = self.pattern.directions[:, :2]
        places = self.view.ground(beams)
        feeds = {
            "x (mm)": 1000 * self.pattern.positions[:, 0],
            "y (mm)": 1000 * self.pattern.positions[:, 1],
            "power": self.pattern.shares,
            **({} if self.pattern.phases is None else {"phase (deg)": np.degrees(self.pattern.phases)}),
            "u": beams[:, 0],
            "v": beams[:, 1],
            "latitude": places[:, 1],
            "longitude": wrapped(places[:, 0]),
        }
        if self.optics:
            feeds["scan loss (dB)"] = self.optics.focal_gain - self.optics.own_gains
        tables = {"feeds": [{"feed": number} | row for number, row in enumerate(_rows(feeds), 1)]}
        if self.sites:
            levels = _rows(self.at([site.latitude for site in self.sites], [site.longitude for site in self.sites]))
            tables["sites"] = [site._asdict() | row for site, row in zip(self.sites, levels, strict=True)]
        return tables

    def to_dict(self) -> dict[str, Any]:
        content = self.design.to_dict()
        for name, (unit, _) in RESULTS.items():
            if name in self.figures:
                content["values"][name] = {
                    "value": self.figures[name],
                    "unit": unit,
                    "given": False,
                    "origin": "computed",
                }
        content["choices"] |= {name: word for name, word in self.model.words.items() if name != "feed_taper"}
        unsolved = content["unsolved"] + (["min_gain"] if self.area is None else [])
        return content | {"unsolved": unsolved, "warnings": self.warnings, "tables": self.tables}

    def __repr__(self) -> str:
        design = self.design
        shown = ["aim_latitude", "aim_longitude", "feed_taper", "beamwidth", "gain", "feed_spacing"]
        rows = [
            [name, digits(design.number(name)), design.unit(name).symbol, design.sheet.find(name).meaning]
            for name in shown
        ]
        if self.optics:
            rows.insert(0, ["polarization", self.model.polarization, "", "Of the beams, which are by physical optics"])
        rows += [[name, digits(self.figures[name], 5), *RESULTS[name]] for name in RESULTS if name in self.figures]
        parts = [f"{design.sheet.title}: {self.name}" if self.name else design.sheet.title, columns(rows, right=[1])]
        for title, table in self.tables.items():
            long = title == "feeds" and len(table) > _FEEDS_PRINTED
            parts.append(
                "Use --json or -o FILE.csv for the table of feeds."
                if long
                else f"{title.capitalize()}\n{records(table)}"
            )
        return "\n\n".join([*parts, "\n".join(paragraph("Warning", text) for text in self.warnings)]).rstrip()


def _rows(by_column: dict[str, np.ndarray]) -> list[dict[str, float | None]]:
    return [
        {
            name: round(float(value), 12) + 0.0 if np.isfinite(value) else None
            for name, value in zip(by_column, row, strict=True)
        }
        for row in zip(*by_column.values(), strict=True)
    ]
