"""The coverage on a map, and in the u-v plane as in Tomati's Fig. 10."""

from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter
from shapely.affinity import translate

from ...geography.countries import CREDIT, all_land
from ...geography.outlines import Shape, polygons_of, wrapped
from ..coverage import ShapedBeam
from .lettering import lettered

_INK, _AREA, _PROTECTED, _HORIZON = "#1f2a44", "#b2182b", "#6a3d9a", "#444444"
_CROSS = "#00796b"
_HALO = [withStroke(linewidth=2.5, foreground="white")]
_SHADES = ListedColormap(colormaps["YlOrBr"](np.linspace(0.03, 0.62, 64)))
_SHADED_RANGE = 12  # dB
_SITES_NAMED = 60


def coverage_figure(coverage: ShapedBeam, view: str = "both") -> Figure:
    figure = Figure(figsize=(13.5, 7.2) if view == "both" else (9, 7.6), layout="compressed")
    if view == "both":
        left, right = figure.subplots(1, 2, width_ratios=[1.55, 1])
        _draw_map(left, coverage)
        _draw_uv(right, coverage)
    else:
        (_draw_map if view == "map" else _draw_uv)(figure.subplots(), coverage)
    design, figures = coverage.design, coverage.figures
    facts = [
        f"{design.base['frequency'] / 1e9:g} GHz",
        f"{design.base['diameter']:g} m reflector",
        f"{figures['feed_count']} feed{'s' if figures['feed_count'] > 1 else ''}",
        *([f"{design.base['power']:g} W"] if "power" in design else []),
        *([f"physical optics ({coverage.model.polarization})"] if coverage.optics else []),
        f"peak {figures['peak_gain']:.1f} dBi",
        *([f"minimum over the area {figures['min_gain']:.1f} dBi"] if "min_gain" in figures else []),
    ]
    title, fonts = lettered(f"{coverage.name or 'Coverage'} from {_degrees(coverage.view.longitude, 'EW')}")
    figure.suptitle(f"{title}\n{', '.join(facts)}", fontsize=13, fontfamily=fonts, parse_math=False)
    return figure


def _degrees(value: float, letters: str) -> str:
    value = wrapped(value)
    return f"{abs(value):g}°{letters[int(value < 0)] if abs(value) not in (0, 180) else ''}"


def _rings(shape: Shape) -> list[np.ndarray]:
    return [np.array(ring.coords) for part in polygons_of(shape) for ring in (part.exterior, *part.interiors)]


def _patch(shapes: list[Shape], **style: Any) -> PathPatch:
    oriented = [shapely.geometry.polygon.orient(part) for shape in shapes for part in polygons_of(shape)]
    return PathPatch(
        Path.make_compound_path(*(Path(ring, closed=True) for part in oriented for ring in _rings(part))), **style
    )


def _window(coverage: ShapedBeam) -> tuple[float, float, float, float]:
    """West, south, east, north: the area and the main contours, with a margin, in a pleasing shape."""
    points = [contour.places for contour in coverage.contours if contour.level >= min(-10, max(coverage.levels))]
    points += [shapely.get_coordinates(coverage.area)] if coverage.area is not None else []
    every = np.vstack(points or [coverage.view.ground((0, 0))])
    (west, south), (east, north) = every.min(axis=0), every.max(axis=0)
    squeeze = np.cos(np.radians((south + north) / 2))
    width, height = max(4, 1.25 * (east - west) * squeeze), max(4, 1.25 * (north - south))
    width, height = max(width, height) / squeeze, max(height, 0.62 * width)
    middle = (west + east) / 2, (south + north) / 2
    return (
        middle[0] - width / 2,
        max(-88, middle[1] - height / 2),
        middle[0] + width / 2,
        min(88, middle[1] + height / 2),
    )


def _draw_map(axes: Axes, coverage: ShapedBeam) -> None:
    west, south, east, north = _window(coverage)
    frame = shapely.box(west - 1, south - 1, east + 1, north + 1)
    turned = (
        translate(part, 360 * turn)
        for part in all_land()
        for turn in (-1, 0, 1)
        if part.bounds[0] + 360 * turn < east and part.bounds[2] + 360 * turn > west
    )
    land = [part & frame for part in turned if part.intersects(frame)]
    axes.set(
        xlim=(west, east), ylim=(south, north), aspect=1 / np.cos(np.radians((south + north) / 2)), facecolor="#d5e5f0"
    )
    if land:
        axes.add_patch(_patch(land, facecolor="#f7f6f2", linewidth=0))
    longitudes, latitudes = np.meshgrid(np.linspace(west, east, 360), np.linspace(south, north, 360))
    quantity, label = ("pfd", "Power flux density (dBW/m²)") if "power" in coverage.design else ("gain", "Gain (dBi)")
    values = coverage.at(latitudes, longitudes)[quantity]
    if np.isfinite(values).any():
        top = np.ceil(np.nanmax(values))
        shaded = axes.contourf(
            longitudes, latitudes, values, np.arange(top - _SHADED_RANGE, top + 0.5), cmap=_SHADES, alpha=0.62
        )
        axes.figure.colorbar(shaded, ax=axes, label=label, location="bottom", shrink=0.7, aspect=35, pad=0.02)
    axes.add_collection(
        LineCollection([ring for part in land for ring in _rings(part)], colors="#5c5c5c", linewidths=0.5, zorder=2)
    )
    legend = [Line2D([], [], color=_INK, linewidth=1, label="Gain, dB from the peak")]
    horizon = coverage.view.horizon()
    outlines = (
        (coverage.area, "Service area", _AREA, "-"),
        (coverage.protected, "Protected area", _PROTECTED, "-"),
        (None if horizon.contains(frame) else horizon, "Horizon", _HORIZON, "--"),
    )
    for shape, name, colour, dashes in outlines:
        if shape is not None:
            axes.add_collection(
                LineCollection(_rings(shape), colors=colour, linewidths=1.2, linestyles=dashes, zorder=3)
            )
            legend.append(Line2D([], [], color=colour, linestyle="--" if name == "Horizon" else "-", label=name))
    if coverage.optics:
        styles = dict(zip(coverage.cross_levels, ("--", ":"), strict=True))
        for contour in coverage.cross_contours:
            axes.plot(*contour.places.T, styles[contour.level], color=_CROSS, linewidth=1.1, zorder=4)
        for level, style in styles.items():
            label = f"Cross-polar, {level:g} dB".replace(" -", " −")
            legend += axes.plot([], [], style, color=_CROSS, linewidth=1.1, label=label)
    _draw_contours(axes, coverage, (west, south, east, north))
    _draw_sites(axes, coverage, frame)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _degrees(round(value, 3), "EW")))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _degrees(round(value, 3), "NS")))
    axes.grid(color="white", linewidth=0.5, alpha=0.6)
    axes.legend(handles=legend, loc="lower left", fontsize=8, framealpha=0.92).set_zorder(7)
    axes.text(
        0.995,
        0.005,
        CREDIT,
        transform=axes.transAxes,
        ha="right",
        va="bottom",
        fontsize=7,
        color="#555555",
        path_effects=_HALO,
        zorder=7,
    )


def _draw_sites(axes: Axes, coverage: ShapedBeam, frame: Shape) -> None:
    """All are marked, and named if they are few enough to read."""
    places = np.reshape([(wrapped(s.longitude, coverage.view.longitude), s.latitude) for s in coverage.sites], (-1, 2))
    shown = np.flatnonzero(shapely.contains_xy(frame, *places.T))
    named = len(shown) <= _SITES_NAMED
    axes.plot(*places[shown].T, "o", color="black", markersize=3.5 if named else 1.5, zorder=5)
    for index in shown.tolist() if named else ():
        name, fonts = lettered(coverage.sites[index].name)
        axes.annotate(
            name,
            tuple(places[index]),
            xytext=(4, 3),
            textcoords="offset points",
            fontsize=8,
            fontfamily=fonts,
            path_effects=_HALO,
            parse_math=False,
            zorder=6,
        )


def _draw_contours(axes: Axes, coverage: ShapedBeam, window: tuple[float, float, float, float]) -> None:
    corner, size = np.array(window[:2]), np.subtract(window[2:], window[:2])
    labels = [np.array([0.1, 0.05])]  # the legend
    for contour in sorted(coverage.contours, key=lambda each: (-each.level, -len(each.places))):
        faint = contour.level < -10
        axes.plot(*contour.places.T, color=_INK, linewidth=0.5 if faint else 0.9, alpha=0.6 if faint else 1, zorder=4)
        on_page = (contour.places - corner) / size
        on_page = on_page[((on_page > 0.04) & (on_page < 0.96)).all(axis=1)]
        if len(on_page) and np.ptp(on_page, axis=0).max() > (0.2 if faint else 0.05):
            room = np.linalg.norm(on_page[:, None] - np.array(labels), axis=2).min(axis=1)
            labels.append(on_page[room.argmax()])
            text = f"{contour.level:g}".replace("-", "−")
            x, y = corner + labels[-1] * size
            axes.text(x, y, text, fontsize=8.5, color=_INK, ha="center", va="center", path_effects=_HALO, zorder=6)


def _draw_uv(axes: Axes, coverage: ShapedBeam) -> None:
    u, v, gain = coverage.survey.grid
    lines = axes.contour(
        v,
        u,
        gain.T - coverage.figures["peak_gain"],
        sorted(coverage.levels),
        colors=_INK,
        linewidths=0.8,
        linestyles="solid",
    )
    axes.clabel(lines, fmt=lambda level: f"{level:g}".replace("-", "−"), fontsize=8)
    if coverage.optics:
        north, east, cross = coverage.cross_survey.grid
        levels = cross.T - coverage.figures["peak_gain"]
        axes.contour(
            east, north, levels, coverage.cross_levels[::-1], colors=_CROSS, linewidths=1, linestyles=[":", "--"]
        )
    for shape, colour in (
        (coverage.area, _AREA),
        (coverage.protected, _PROTECTED),
        (coverage.view.horizon(), _HORIZON),
    ):
        if shape is not None:
            rings = [ring[:, ::-1] for ring in _rings(coverage.view.projected(shape))]
            axes.add_collection(
                LineCollection(rings, colors=colour, linewidths=0.8, linestyles="--" if colour == _HORIZON else "-")
            )
    beams, shares = coverage.pattern.directions, coverage.pattern.shares
    axes.scatter(
        beams[:, 1],
        beams[:, 0],
        s=4 + 60 * shares / shares.max(),
        color="#e08214",
        alpha=0.8,
        linewidths=0,
        zorder=3,
        label="Beams, sized by power",
    )
    rows, columns = np.nonzero(gain > coverage.figures["peak_gain"] + min(coverage.levels))
    margin = 0.7 * coverage.design.base["beamwidth"] * np.array([-1, 1])
    axes.set(
        xlim=v[[rows.min(), rows.max()]] + margin,
        ylim=u[[columns.min(), columns.max()]] + margin,
        aspect=1,
        xlabel="v (east)",
        ylabel="u (north)",
        title="From the satellite, dB from the peak",
    )
    axes.title.set_fontsize(10)
    axes.locator_params(nbins=6)
    axes.legend(loc="lower left", fontsize=8)
