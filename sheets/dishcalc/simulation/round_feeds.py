"""The round-horn sheet's feed, solved full-wave."""

import os

from calcgraph import InputError

from ..feeds.round_feed import read_wall, solve_round_feed
from ..optics.convergence import Progress
from ..patterns.pattern import FeedPattern
from .settings import Settings

_CHOKE = ("choke_diameter", "choke_depth", "choke_setback")
_USUAL_WALL = 1e-3


def solved_pattern(settings: Settings, rim: float | None, progress: Progress) -> FeedPattern:
    settings.needs("waveguide_diameter")
    design, wall, choke = settings.design, settings.file("wall"), None
    conical = design["horn"] == "conical"
    if conical and wall is None:
        settings.needs("aperture_diameter", "horn_length")
    if settings.has(*_CHOKE):
        choke = settings.number(_CHOKE[0]), settings.number(_CHOKE[1]), settings.number(_CHOKE[2], 0.0)
    length = design.base["horn_length"] if conical and "horn_length" in design else 0.0
    guide: float | None = design.base["guide_length"]
    if choke and design.origin("guide_length") == "default" and sum(choke[1:]) > length + design.base["guide_length"]:
        guide = None  # the solver then takes enough to carry the choke
    if wall is not None and not isinstance(wall, str | os.PathLike | list) and not hasattr(wall, "shape"):
        raise InputError("wall must be the path of a table, or rows of z and radius in metres.")
    for _ in progress([None], "Solving the feed"):
        solved = solve_round_feed(
            design.base["frequency"],
            design.base["waveguide_diameter"],
            design.base["aperture_diameter"] if "aperture_diameter" in design else None,
            length,
            settings.number("wall_thickness", _USUAL_WALL),
            guide,
            choke,
            read_wall(wall) if isinstance(wall, str | os.PathLike) else wall,
            rim,
        )
    settings.found(return_loss=solved.return_loss, feed_grid_change=solved.grid_change)
    settings.warnings += solved.warnings
    settings.limits += [*solved.notes, "Gains are directivities: the mismatch of return_loss is not taken off."]
    return solved.pattern
