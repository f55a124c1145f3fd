"""A coverage's figures, and warnings about its feeds."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from calcgraph import InputError, Numeric, evaluate

from ..geography.features import some
from ..geography.outlines import Shape
from ..satellite import antenna
from .beams.ellipse import best_ellipse
from .beams.pattern import Pattern
from .coverage import ON_AXIS, ShapedBeam

if TYPE_CHECKING:
    from .beams.optical import OpticalPattern

_MUCH_SCAN_LOSS = 3.0  # dB


def within_reach(pattern: Pattern) -> Pattern:
    if np.abs(pattern.positions).max() > pattern.design.base["centre_distance"] / 2:
        raise InputError(
            "A feed lies more than half the reflector's distance from the focus. Check the units of x and y."
        )
    return pattern


def check_feeds(coverage: ShapedBeam) -> None:
    design, pattern = coverage.design, within_reach(coverage.pattern)
    show = design.sheet.variables["smallest_feed_diameter"].show
    taper = coverage.model.feed_taper or design.base["feed_taper"]
    mouth = design.base["smallest_feed_diameter"] * math.sqrt(taper / design.base["feed_taper"])
    if len(pattern.shares) > 1:
        gap = KDTree(pattern.positions).query(pattern.positions, k=2)[0][:, 1].min()
        # Feeds that were aimed by physical optics lie a little off their even mesh.
        if gap < (0.9 if coverage.optics else 0.98) * mouth:
            coverage.remarks.append(
                f"The feeds do not fit: a feed_taper of {taper:.3g} dB needs mouths of {show(mouth, 3)}, which "
                f"would overlap at a spacing of {show(gap, 3)}. Lower feed_taper or space them wider."
            )
    scan = math.acos(pattern.directions[:, 2].min()) / design.base["beamwidth"]
    if scan > 12 and not coverage.optics:
        coverage.remarks.append(
            f"A beam points {scan:.0f} beamwidths off the axis, where aberrations that the model ignores will lower "
            "its gain. model=physical-optics counts them."
        )


def _measure_optics(coverage: ShapedBeam, optics: "OpticalPattern", served: Numeric) -> None:
    figures = coverage.figures
    figures["scan_loss"] = optics.focal_gain - float(optics.own_gains.min())
    figures["cross_polar_peak"] = coverage.cross_survey.peak[0] - figures["peak_gain"]
    if served is not None:
        figures["min_discrimination"] = float((optics.gain(served) - optics.crossed.gain(served)).min())
    if figures["scan_loss"] > _MUCH_SCAN_LOSS:
        coverage.remarks.append(
            f"The worst beam loses {figures['scan_loss']:.1f} dB by scanning. A longer focal_length would lose less."
        )


def measure(
    coverage: ShapedBeam, outline: Shape | None, served: Numeric, spared: Numeric, equal: Pattern | None
) -> None:
    pattern, figures = coverage.pattern, coverage.figures
    figures.update(
        feed_count=len(pattern.shares), peak_gain=coverage.survey.peak[0], overlap_loss=10 * math.log10(pattern.scale)
    )
    if coverage.optics:
        _measure_optics(coverage, coverage.optics, served)
    fields = pattern.excitations * pattern.beams(ON_AXIS[None])[:, 0]
    own = np.abs(fields).argmax()
    at_aim = coverage.design.base | {
        "field": abs(fields.sum()),
        "own_field": abs(fields[own]),
        "share": pattern.shares[own],
    }
    figures["aim_gain"] = float(pattern.gain(ON_AXIS))
    figures["aim_xi"], figures["aim_gain_estimate"] = (
        float(evaluate(each, at_aim)) for each in (antenna.XI, antenna.AIM_GAIN_ESTIMATE)
    )
    if served is not None:
        lowest = figures["min_gain"] = float(pattern.gain(served).min())
        ellipse = best_ellipse(outline, coverage.design)
        figures.update(elliptical_min_gain=ellipse.min_gain, gain_over_elliptical=lowest - ellipse.min_gain)
        figures["elliptical_major_width"], figures["elliptical_minor_width"] = ellipse.widths
        if equal is not None:
            figures["equal_power_min_gain"] = float(equal.gain(served).min())
            figures["gain_over_equal_powers"] = lowest - figures["equal_power_min_gain"]
        if lowest < ellipse.min_gain:
            coverage.remarks.append(
                f"A single elliptical beam would give {ellipse.min_gain - lowest:.1f} "
                "dB more at the area's weakest point."
            )
    if spared is not None:
        figures["protected_max_gain"] = float(pattern.gain(spared).max())
        reached = figures.get("min_gain", math.inf) - figures["protected_max_gain"]
        if reached < coverage.design.base["isolation"] - 0.2:
            coverage.remarks.append(
                f"The protected areas are only {reached:.1f} dB below the minimum "
                f"gain, not {coverage.design.base['isolation']:g} dB: "
                "they lie too close to the service area for this antenna."
            )
    if "power" in coverage.design:
        figures["peak_eirp"] = float(coverage.eirp(figures["peak_gain"]))
        if served is not None:
            east, north = coverage.view.ground(served[:, :2]).T
            figures.update(
                min_eirp=float(coverage.eirp(figures["min_gain"])),
                min_pfd=float(np.nanmin(coverage.at(north, east)["pfd"])),
            )
    if hidden := [row["name"] for row in coverage.tables.get("sites", ()) if row["gain"] is None]:
        coverage.remarks.append(f"Beyond the horizon, and so without values: {some(hidden, 10)}.")
