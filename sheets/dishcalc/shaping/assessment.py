"""A coverage's figures, and warnings about its feeds."""

import math

import numpy as np
from scipy.spatial import KDTree

from calcgraph import InputError, Numeric, evaluate

from ..geography.features import some
from ..geography.outlines import Shape
from ..satellite import antenna
from .coverage import ON_AXIS, ShapedBeam
from .ellipse import best_ellipse
from .pattern import Pattern


def check_feeds(coverage: ShapedBeam) -> None:
    design, pattern = coverage.design, coverage.pattern
    show = design.sheet.variables["smallest_feed_diameter"].show
    if np.abs(pattern.positions).max() > design.base["centre_distance"] / 2:
        raise InputError(
            "A feed lies more than half the reflector's distance from the focus. Check the units of x and y."
        )
    if len(pattern.shares) > 1:
        gap = KDTree(pattern.positions).query(pattern.positions, k=2)[0][:, 1].min()
        if gap < 0.98 * design.base["smallest_feed_diameter"]:
            coverage.remarks.append(
                f"The feeds do not fit: a feed_taper of {design.number('feed_taper'):.3g} dB needs mouths of "
                f"{show(design.base['smallest_feed_diameter'], 3)}, which "
                f"would overlap at a spacing of {show(gap, 3)}. "
                "Lower feed_taper or space them wider."
            )
    scan = math.acos(pattern.directions[:, 2].min()) / design.base["beamwidth"]
    if scan > 12:
        coverage.remarks.append(
            f"A beam points {scan:.0f} beamwidths off the axis, where "
            "aberrations that the model ignores will lower its gain."
        )


def measure(
    coverage: ShapedBeam, outline: Shape | None, served: Numeric, spared: Numeric, equal: Pattern | None
) -> None:
    pattern, figures = coverage.pattern, coverage.figures
    figures.update(
        feed_count=len(pattern.shares), peak_gain=coverage.survey.peak[0], overlap_loss=10 * math.log10(pattern.scale)
    )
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
