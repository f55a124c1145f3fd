"""The aperture's field lines, and the families of curves of Dijk's Figs. 9 to 15."""

from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from calcgraph import InputError, Reading, Result, evaluate

from ..crosspolar.aperture import POLARIZED_ALONG_Y, cross_field, main_field
from ..crosspolar.fields import X, Y
from ..crosspolar.sheet import ARGUMENTS, polarization

_OFFSETS = {f"offset {angle}°": {"cone_axis_angle": f"{angle} deg"} for angle in (0, 15, 30, 45, 60)}
_DIPOLE, _OPEN = {"source": "electric-dipole"}, {"antenna": "open-cassegrain", "eccentricity": 1.5}
# Title: the inputs in common, and those of each curve.
FAMILIES: dict[str, tuple[dict[str, Any], dict[str, dict[str, Any]]]] = {
    "Fig. 9: front-fed": ({}, {"electric dipole": _DIPOLE, "Huygens": {"source": "huygens"}}),
    "Fig. 10: Cassegrain, electric dipole": (_DIPOLE, {f"M = {m}": {"magnification": m} for m in (1.5, 2, 3, 5)}),
    "Fig. 11A: offset, dipole x": (_DIPOLE, _OFFSETS),
    "Fig. 11B: offset, dipole y": (_DIPOLE | {"orientation": "y"}, _OFFSETS),
    "Fig. 12: offset, Huygens": ({}, _OFFSETS),
    "Fig. 13A: open Cassegrain, dipole x": (_OPEN | _DIPOLE, _OFFSETS),
    "Fig. 13B: open Cassegrain, dipole y": (_OPEN | _DIPOLE | {"orientation": "y"}, _OFFSETS),
    "Fig. 14: open Cassegrain, Huygens": (_OPEN, _OFFSETS),
    "Fig. 15: front-fed, open WR-90": (
        {"waveguide": "WR-90"},
        {f"{f} GHz": {"frequency": f"{f} GHz"} for f in (8.2, 10, 12.4)},
    ),
}


def _draw_field(axes: Axes, result: Result) -> None:
    centre, radius = result.base["disc_centre"], result.base["disc_radius"]
    steps = np.linspace(-1, 1, 121)
    across, up = np.meshgrid(steps, steps)  # the plane of the offset is upright
    fields = sp.Tuple(*(each(X, Y, *ARGUMENTS[2:]) for each in (main_field, cross_field)))
    main, cross = evaluate(fields, result.base | {X.name: centre + radius * up, Y.name: radius * across})
    along_x, along_y = (cross, main) if result.base["arrangement"] in POLARIZED_ALONG_Y else (main, cross)
    outside = np.hypot(across, up) > 1.02
    level = np.ma.masked_where(
        outside, np.maximum(20 * np.log10(np.abs(cross) / np.abs(main[~outside]).max() + 1e-9), -49.9)
    )
    rim = Circle((0, 0), 1, fill=False, linewidth=1.5, transform=axes.transData)
    shaded = axes.contourf(across, up, level, np.arange(-50, 1, 5), cmap="Oranges")
    lines = axes.streamplot(
        steps,
        steps,
        np.ma.masked_where(outside, along_y),
        np.ma.masked_where(outside, along_x),
        color="#1f2a44",
        density=0.55,
        linewidth=0.8,
        broken_streamlines=False,
    )
    for artist in (shaded, lines.lines):
        artist.set_clip_path(rim)
    axes.add_patch(rim)
    axes.figure.colorbar(shaded, ax=axes, shrink=0.8, label="Cross-polar field (dB from the main peak)")
    title = f"Aperture field: {result['antenna']}, {result['source']} along {result['orientation']}"
    numbers = (
        f"efficiency {result.number('polarization_efficiency'):.4f}, far-field "
        f"cross-polar peak {result.number('cross_polar_peak'):.1f} dB"
    )
    axes.set(
        aspect=1,
        xlim=(-1.05, 1.05),
        ylim=(-1.05, 1.05),
        xlabel="y / radius",
        ylabel="x / radius",
        title=f"{title}\n{numbers}",
    )


def field_figure(result: Result) -> Figure:
    if "polarization_efficiency" not in result:
        raise InputError(
            " ".join(["The field lines need a whole antenna; --view curves needs none.", *result.hints[:1]])
        )
    figure = Figure(figsize=(7.5, 6.4), layout="constrained")
    _draw_field(figure.subplots(), result)
    return figure


def curves_figure(result: Result) -> Figure:
    figure = Figure(figsize=(13, 10.5), layout="constrained")
    figure.suptitle(
        "Polarization efficiency, computed for the cases of Dijk et al. (open Cassegrain: eccentricity 1.5)"
    )
    degrees = np.arange(5.0, 91, 5)
    angles = Reading(np.radians(degrees), polarization.variables["half_angle"].unit)
    for axes, (title, (shared, curves)) in zip(figure.subplots(3, 3).flat, FAMILIES.items(), strict=True):
        for label, inputs in curves.items():
            solved = polarization.solve_points(shared | inputs | {"half_angle": angles}, ["polarization_efficiency"])
            axes.plot(degrees, 100 * solved.number("polarization_efficiency"), label=label)
        axes.set(title=title, xlabel="Half angle (deg)", ylabel="Efficiency (%)", xlim=(0, 90))
        axes.grid(color="#e3e3e3")
        axes.legend(fontsize=8)
    return figure
