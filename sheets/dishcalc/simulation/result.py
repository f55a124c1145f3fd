"""What `simulate` returns: its figures, its pattern and its files."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from calcgraph import PathLike, check_output, write_table

from ..waves.cuts import Cuts
from ..waves.lobes import BeamMap
from ..waves.optics import POLARIZATIONS, Lit
from ..waves.radiation import co_and_cross, ludwig, toward
from .feeds import Feed
from .figures import Figures
from .settings import Settings

IMAGES = (".png", ".svg", ".pdf")
SUFFIXES = (".cut", ".csv", ".xlsx", *IMAGES)
_PLANES = np.radians([0, 45, 90])
_BEHIND = math.pi - 1e-4  # straight behind, Ludwig's components depend on the way there


class Simulation(Figures):
    """`lit` holds the currents and `beam` the map about the peak; a feed with no dish has neither."""

    def __init__(
        self, settings: Settings, method: str, feed: Feed, lit: Lit | None = None, beam: BeamMap | None = None
    ) -> None:
        super().__init__(settings, method)
        self.feed, self.lit, self.beam = feed, lit, beam

    def _components(self, theta: np.ndarray, phi: float) -> np.ndarray:
        directions = toward(theta.clip(-_BEHIND, _BEHIND), phi)
        if self.lit:
            return self.lit.components(directions)
        at_origin = replace(self.feed.source, depth=0.0)  # type: ignore[type-var]
        return ludwig(at_origin.far(directions), directions)

    @cached_property
    def cuts(self) -> Cuts:
        """Through the axis at phi 0, 45 and 90 deg, in Ludwig's x and y. Of the feed, if there is no dish."""
        frequency = self.design.base["frequency"]
        if "span" not in self and self.feed.pattern:
            return Cuts.of_feed(replace(self.feed.pattern.normalized(), frequency=frequency))
        theta = np.linspace(-1, 1, int(self.number("points"))) * self._found.base["span"]
        x, y = np.moveaxis([self._components(theta, phi) for phi in _PLANES], -1, 0)
        return Cuts(theta, _PLANES, x, y, frequency)

    def _resolved(self) -> Cuts:
        """The cuts in the beam's own co- and cross-polar components."""
        jones = POLARIZATIONS[self.lit.antenna.polarization if self.lit else "x"]
        co, cross = np.moveaxis(co_and_cross(np.stack([self.cuts.co, self.cuts.cross], -1), jones), -1, 0)
        return replace(self.cuts, co=co, cross=cross)

    def write(self, path: PathLike) -> None:
        """By extension: the cuts (.cut, .csv), the figures and the cuts (.xlsx), or a drawing (.png, .svg, .pdf)."""
        suffix = check_output(path, SUFFIXES, self.input_files).suffix.lower()
        if suffix in IMAGES:
            from calcgraph import save_figure

            from .plots import beam_figure, feed_figure

            save_figure(beam_figure(self, self.lit, self.beam) if self.lit and self.beam else feed_figure(self, self.feed), path)
        elif suffix == ".xlsx":
            left = self.as_rows()
            notes = [["notes"], *([text] for text in (self.method, *self.limits, *self.warnings))]
            cuts = self._resolved().rows()
            rows = (
                [*(values or [None] * len(left[0])), None, *(cut or [None] * len(cuts[0])), None, *(note or [])]
                for values, cut, note in zip_longest(left, cuts, notes)
            )
            write_table(path, rows)
        else:
            (self.cuts if suffix == ".cut" else self._resolved()).write(path)
