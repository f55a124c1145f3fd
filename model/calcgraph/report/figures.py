"""A sheet's plots as Matplotlib figures."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.sweeps import Grid
from ..declare.records import Curve, Plot
from ..declare.symbols import names_in, symbol
from ..numeric.codegen import evaluate
from ..numeric.quadrature import refined
from ..quantities.units import kind_of
from ..solver.solution import Solution
from ..tables.files import PathLike, write_atomically

IMAGE_SUFFIXES = (".svg", ".pdf", ".png")
_SMOOTH_POINTS, _PANELS = 361, 9


def figure_bytes(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with matplotlib.rc_context({"svg.hashsalt": "0"}):
        figure.savefig(stream, format=kind, dpi=150, metadata=undated, bbox_inches="tight", pad_inches=0.15)
    return stream.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    write_atomically(path, figure_bytes(figure, Path(path).suffix.lower()[1:]))


def curve_points(curve: Curve, result: Solution) -> np.ndarray | None:
    """x and y in base units, smoother than in a workbook; None if the result lacks a variable of it."""
    along = symbol("along the curve")
    points = [sp.Tuple(*point) for point in ([curve.trace[0](along)] if curve.trace else curve.points)]
    needed = set(names_in(*points)) - {along.name}
    if not curve.when.holds(result.base) or not all(name in result for name in needed):
        return None
    with refined(2):
        if curve.trace:
            values = result.base | {
                along.name: np.linspace(float(curve.trace[1]), float(curve.trace[2]), _SMOOTH_POINTS)
            }
            return np.array(np.broadcast_arrays(*evaluate(points[0], values)))
        return np.array([evaluate(point, result.base) for point in points], dtype=float).T


def drawable(result: Solution) -> list[Plot]:
    """The plots whose first curve the result determines."""
    return [plot for plot in result.sheet.plots if curve_points(plot.curves()[0], result) is not None]


def draw_plot(axes: Axes, plot: Plot, result: Solution) -> None:
    units = [kind_of(unit).unit(unit) for _, unit in (plot.x_axis, plot.y_axis)]
    for curve in plot.curves():
        if (points := curve_points(curve, result)) is not None:
            style = {"line": "-", "dashed": "--", "markers": "o"}[curve.style]
            x, y = (unit.from_base(values) for unit, values in zip(units, points, strict=True))
            axes.plot(x, y, style, label=curve.label, linewidth=2 if curve.style == "line" else 1)
    axes.set(title=plot.title, xlabel=plot.x_title, ylabel=plot.y_title)
    if plot.y_limits:
        axes.set_ylim(plot.y_limits)
    if plot.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
    axes.grid(color="#e3e3e3")
    axes.legend(fontsize=9)


def plot_figure(result: Solution, plots: Sequence[Plot]) -> Figure:
    figure = Figure(figsize=(7 if len(plots) == 1 else 5.5 * len(plots), 4.6), layout="constrained")
    for axes, plot in zip(figure.subplots(1, len(plots), squeeze=False)[0], plots, strict=True):
        draw_plot(axes, plot, result)
    return figure


def sweep_figure(sweep: Grid) -> Figure:
    """A panel for each output: a curve for one swept input, filled contours for two."""
    names, result = sweep.outputs[: len(sweep.show) or _PANELS], sweep.result
    across = min(3, len(names))
    down = -(-len(names) // across)
    figure = Figure(figsize=(4.6 * across + 1, 3.4 * down + 0.6), layout="constrained")
    figure.suptitle(result.sheet.title, parse_math=False)
    inputs = [result.number(name) for name in sweep.swept]
    for axis, name in enumerate(sweep.swept):  # an angle counts on past its wrap, so that the axis has no jump
        if (period := result.sheet.variables[name].period) and name in sweep.spans:
            inputs[axis] = np.unwrap(inputs[axis], axis=axis, period=period / result.unit(name).scale)
    for index, name in enumerate(names, 1):
        axes, values = figure.add_subplot(down, across, index), result.number(name)
        if len(inputs) == 1:
            axes.plot(inputs[0], values, marker="." if values.size < 60 else None)
            axes.set_ylabel(sweep.label(name))
            axes.grid(color="#e3e3e3")
        else:
            figure.colorbar(axes.contourf(*inputs, np.ma.masked_invalid(values), 12), ax=axes, label=sweep.label(name))
            axes.set(ylabel=sweep.label(sweep.swept[1]), yscale="log" if sweep.log else "linear")
        axes.set(xlabel=sweep.label(sweep.swept[0]), xscale="log" if sweep.log else "linear")
        if sweep.failed.any():
            marks = [each[sweep.failed] for each in inputs]
            frame = axes.get_xaxis_transform() if len(inputs) == 1 else axes.transData
            heights = marks[1] if len(inputs) == 2 else np.full(len(marks[0]), 0.03)
            axes.plot(marks[0], heights, "x", color="#c62828", markersize=4, label="impossible", transform=frame)
            axes.legend(fontsize=8)
    return figure


def residual_figure(title: str, rows: Sequence[Mapping[str, Any]], x: str, ys: Sequence[str]) -> Figure:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    for y in ys:
        style = "-" if "computed" in y else "o"
        axes.plot(
            [row[x] for row in rows],
            [np.nan if row[y] is None else row[y] for row in rows],
            style,
            label=y,
            markersize=4,
        )
    if wild := [row for row in rows if row.get("outlier")]:
        axes.plot(
            [row[x] for row in wild],
            [row[ys[0]] for row in wild],
            "x",
            color="#c62828",
            markersize=11,
            label="outlier, left out",
        )
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(x)
    axes.grid(color="#e3e3e3")
    axes.legend(fontsize=9)
    return figure
