"""Which drawings each sheet has."""

import math
from collections.abc import Callable

from matplotlib.figure import Figure

from calcgraph import (
    IMAGE_SUFFIXES,
    InputError,
    PathLike,
    Plot,
    Result,
    check_output,
    drawable,
    listed,
    plot_figure,
    save_figure,
    write_atomically,
)

from ..catalog import BUILT_IN, key_of
from .parts import profile_template, rectangular_plates, round_plates
from .printing import PAPERS, Template

View = Callable[[Result], Figure | Template]


def _plotted(plot: Plot) -> View:
    def view(result: Result) -> Figure:
        if plot not in drawable(result):
            raise InputError(" ".join([f"These inputs are too few to draw '{plot.title}'.", *result.hints[:1]]))
        return plot_figure(result, [plot])

    return view


def _side_view(result: Result) -> Figure:
    """The offset sheet's plot, with the lengths to cut and the angle to set."""
    figure = _plotted(result.sheet.plots[0])(result)
    assert isinstance(figure, Figure)
    axes, mm = figure.axes[0], {name: 1000 * value for name, value in result.base.items()}
    focus, bottom, top = ((mm["focal_length"], 0.0), (mm["bottom_z"], mm["clearance"]), (mm["top_z"], mm["top_x"]))
    axes.plot(*zip(bottom, top, strict=True), ":", color="#777777", label="Rim plane")
    for rim, name, offset in ((bottom, "focus_to_bottom", (0, -12)), (top, "focus_to_top", (30, 4))):
        axes.annotate(
            f"{mm[name]:.1f} mm",
            ((focus[0] + rim[0]) / 2, rim[1] / 2),
            xytext=offset,
            textcoords="offset points",
            ha="center",
        )
    axes.annotate(
        f"feed: {math.degrees(result.base['feed_angle']):.1f}° from the axis",
        focus,
        xytext=(8, -3),
        textcoords="offset points",
    )
    axes.set_title(
        f"Offset dish: focal length {mm['focal_length']:.1f} mm, rim "
        f"tilted {math.degrees(result.base['tilt_angle']):.1f}°"
    )
    axes.margins(0.1)
    axes.legend(fontsize=9, loc="upper right")
    return figure


def views_of(result: Result) -> dict[str, View]:
    """The default view comes first."""
    sheet = result.sheet
    plots = [_plotted(plot) for plot in sheet.plots]
    key = key_of(sheet)
    drawings = BUILT_IN[key].drawings if key else "plots"
    if drawings == "polarization":
        from .crosspolar import curves_figure, field_figure

        views: dict[str, View] = {"field": field_figure, "curves": curves_figure}
        return views if result.readings else dict(reversed(views.items()))
    if drawings in ("rectangular", "round"):
        plates = round_plates if drawings == "round" else rectangular_plates
        return {"plates": plates, "patterns": plots[0], "efficiency": plots[1]}
    if drawings == "dish":
        return {"template": profile_template, "profile": plots[0]}
    if drawings == "beam":
        return {"pattern": plots[0], "aperture": plots[1]}
    if drawings == "offset":
        return {"side": _side_view}
    return {
        plot.title.split()[0].lower() if len(plots) == 1 else plot.title.lower(): view
        for plot, view in zip(sheet.plots, plots, strict=True)
    }


def draw(result: Result, path: PathLike, view: str | None = None, paper: str = "a4") -> None:
    """Write one of the sheet's drawings as SVG, PDF or PNG; parts also as DXF. `paper` is "a4" or "letter"."""
    kind = check_output(path, (*IMAGE_SUFFIXES, ".dxf"), result.input_files).suffix.lower()[1:]
    views = views_of(result)
    if not views or result.shape or paper.lower() not in PAPERS:
        raise InputError(
            "A drawing is of a single design, on a4 or letter paper, from a sheet that has one; "
            f"{result.sheet.name} has {len(views) or 'none'}."
        )
    if view is not None and view not in views:
        raise InputError(f"{result.sheet.name} has no view '{view}'. Use {listed(views, 'or')}.")
    drawing = views[view or next(iter(views))](result)
    if isinstance(drawing, Template):
        write_atomically(path, getattr(drawing, kind)(paper.lower()))
    elif kind == "dxf":
        raise InputError("A DXF file is for parts to cut, and this view is a chart. Write .svg, .pdf or .png.")
    else:
        save_figure(drawing, path)
