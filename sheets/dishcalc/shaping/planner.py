"""`dishcalc.footprint`: synthesis of a shaped beam for an area, or analysis of given feeds."""

import math
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from calcgraph import Choice, InputError, Result, listed, located, suggestion

from ..geography.areas import Region, find_regions
from ..geography.features import Wanted
from ..geography.levels import read_level
from ..geography.outlines import Shape, wrapped
from ..satellite import antenna
from .assessment import check_feeds, measure, within_reach
from .beams.models import Model
from .beams.pattern import Pattern
from .beams.powers import Progress, optimised
from .beams.synthesis import feeds_for, mesh_over
from .beams.view import View, sample_points
from .coverage import LEVELS
from .inputs.lists import feeds_in, read_sites
from .result import Coverage

OPTIONS = {
    "area": "countries by name or ISO code, joined by commas, or a file: GeoJSON, KML, KMZ, GXT, shapefile or table",
    "protect": "areas in which to hold the gain down, given the same way",
    "territories": "main (the default) leaves out a country's far-off parts; all keeps them",
    "area_level": "which contour of a file is the area, such as -4dB, 43dBi or 50dBW",
    "area_name": "which diagram of a GXT file, by name or number, or which features of another map file",
    "protect_name": "the same for the protected areas",
    "feeds": "a table of x (mm), y (mm), power or amplitude, and phase: analysis in place of synthesis",
    "sites": "a table with columns name, and latitude and longitude or locator; or the points of a map file",
    "model": "tomati (the default), or physical-optics for scan loss, coma and cross-polarization",
    "polarization": "with physical optics: x (the default, north-south), y, rhcp or lhcp",
    "levels": "contour levels below the peak, such as 3,6,10",
}
_NEEDED = ("satellite_longitude", "diameter", "focal_length", "clearance", "frequency")
_SAMPLES_PER_BEAMWIDTH = 14
MAX_FEEDS_OPTIMISED = 600


def footprint(
    *,
    area: Any = None,
    protect: Any = None,
    territories: str = "main",
    area_level: str | None = None,
    feeds: Any = None,
    sites: Any = None,
    levels: str | Sequence[float] = LEVELS,
    progress: Progress = lambda items, description: items,
    **inputs: Any,
) -> Coverage:
    """`inputs` are those of the footprint sheet. Give `area` to design the feeds, or `feeds` to analyse them.

    `area_name` and `protect_name` pick a diagram or features of those files. `model` and `polarization` are in OPTIONS.
    """
    area_name, protect_name = inputs.pop("area_name", None), inputs.pop("protect_name", None)
    model = Model.taken_from(inputs)
    inputs = {name: value for name, value in inputs.items() if value is not None}
    for name in inputs:
        if not antenna.sheet.knows(name):
            raise InputError(
                f"footprint has no input '{name}'.{suggestion(name, [*antenna.sheet.input_names, *OPTIONS])}"
            )
    inputs = antenna.sheet.named(inputs)
    if area is None and feeds is None:
        raise InputError("Give area=COUNTRY to design the feeds, or feeds=FILE to analyse feeds that you have.")
    everything = bool(Choice("territories", ("main", "all"), "").index(territories))
    with located("area_level"):
        level = None if area_level is None else read_level(area_level)
    unused: list[str] = []
    design = model.solve(inputs, unused)
    slot = math.degrees(design.base["satellite_longitude"]) if "satellite_longitude" in design else None
    regions, guarded = (
        _regions(given, everything, Wanted(level, None if name is None else str(name).strip(), slot, option), unused)
        for option, given, name in (("area", area, area_name), ("protect", protect, protect_name))
    )
    if level is not None and not any(region.is_contour for region in regions + guarded):
        unused.append("area_level was not used: no area is a file of contours with levels.")
    design, ground, remarks = _aimed(design, inputs, regions)
    remarks += unused
    if design.has_uncertain_inputs:
        remarks.append("The beam and its contours leave out the ± of the inputs.")
    files = [region.file for region in regions + guarded if region.file]
    design.input_files += files + [each for each in (feeds, sites) if isinstance(each, str | os.PathLike)]
    view, step = View(design), design.base["beamwidth"] / _SAMPLES_PER_BEAMWIDTH
    kept_clear, notes = view.visible_part(guarded, must_see=False)
    remarks += notes
    if guarded and kept_clear.is_empty:
        remarks.append("The protected areas are beyond the horizon.")
    outline = view.projected(ground) if regions else None
    served = None if outline is None else sample_points(outline, step)
    spared = None if kept_clear.is_empty else sample_points(view.projected(kept_clear), step)
    equal = None
    if feeds is not None:
        pattern = model.pattern(within_reach(Pattern(design, *feeds_in(feeds, remarks))), progress)
    else:
        assert served is not None
        wanted = served if spared is None else np.vstack([served, spared])
        pattern = equal = model.pattern(within_reach(feeds_for(mesh_over(outline, design), design)), progress, wanted)
        if design["powers"] == "optimised" and len(equal.shares) > MAX_FEEDS_OPTIMISED:
            remarks.append(f"The powers were left equal: over {MAX_FEEDS_OPTIMISED} feeds are too many to optimise.")
        elif design["powers"] == "optimised":
            pattern = optimised(equal, served, spared, design.base["isolation"], progress)
    name = listed(region.name for region in regions)
    places = [] if sites is None else read_sites(sites, remarks)
    coverage = Coverage(
        design, pattern, name, ground, None if spared is None else kept_clear, places, _levels(levels), remarks=remarks
    )
    coverage.model = model
    check_feeds(coverage)
    measure(coverage, outline, served, spared, equal)
    return coverage


def _regions(given: Any, all_territories: bool, wanted: Wanted, unused: list[str]) -> list[Region]:
    regions = [] if given is None else find_regions(given, all_territories, wanted=wanted)
    if wanted.name is not None and not any(region.is_picked for region in regions):
        unused.append(f"{wanted.option}_name was not used: {wanted.option} is not a map file with names to pick from.")
    return regions


def _levels(given: str | Sequence[float]) -> list[float]:
    try:
        parts = re.split(r"[,; ]+", given.lower().replace("db", "").strip(" ,;")) if isinstance(given, str) else given
        levels = sorted({-abs(float(part)) for part in parts}, reverse=True)
    except (TypeError, ValueError):
        levels = []
    if not levels or not all(-60 <= level < 0 for level in levels):
        raise InputError(f"Cannot read levels={given}: give decibels below the peak, up to 60, as in levels=3,6,10.")
    return levels


def _aimed(design: Result, inputs: dict[str, Any], regions: list[Region]) -> tuple[Result, Shape | None, list[str]]:
    """The antenna, pointed as given or else at the middle of the area; the visible area; warnings."""
    if missing := [name for name in _NEEDED if name not in design]:
        raise InputError(f"A footprint needs {listed(missing)} too.")
    aimed = "aim_alpha" in design and "aim_beta" in design
    if not aimed and (half := [name for name in inputs if name.startswith("aim_")]):
        raise InputError(f"{half[0]} alone does not aim the antenna: give both aim_latitude and aim_longitude.")
    if not aimed:
        design = antenna.sheet.solve(**inputs, aim_alpha="0 deg", aim_beta="0 deg")
    view = View(design)
    if not view.toward(view.aim)[2]:
        raise InputError("aim_latitude and aim_longitude lie beyond the satellite's horizon. Aim at a place in sight.")
    ground, remarks = view.visible_part(regions) if regions else (None, [])
    if not aimed:
        middle = view.projected(ground).convex_hull.centroid.coords[0] if regions else (0, 0)
        east, north = view.ground(middle)[0]
        design = antenna.sheet.solve(
            **inputs, aim_latitude=f"{north:.4f} deg", aim_longitude=f"{wrapped(east):.4f} deg"
        )
        design.origins.update(aim_latitude="default", aim_longitude="default")
        if not regions:
            remarks.append("With no area and no aim, the antenna points straight down.")
    return design, ground, remarks
