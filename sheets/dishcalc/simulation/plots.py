"""A simulated beam as cuts and contour maps, and a feed's own pattern."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..optics.antenna import Lit
from ..optics.lobes import BeamMap, axes_about
from ..optics.radiation import toward
from .feeds import Feed
from .figures import Figures

_RANGE = 50  # dB shown below the peak
_COLOURS = ("#1f5fa8", "#2e8b57", "#c2571a")


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-30))


def _titled(figures: Figures, size: tuple[float, float], names: tuple[str, ...]) -> Figure:
    figure = Figure(figsize=size, layout="constrained")
    rows = {row["name"]: row for row in figures.comparison}
    shown = (f"{name} {rows[name]['simulated']:.4g} {rows[name]['unit']}".strip() for name in names if name in rows)
    figure.suptitle(f"{figures.design.sheet.title}: {figures.method}\n{',   '.join(shown)}", parse_math=False)
    return figure


def _finish(axes: Axes, peak: float, span: float, xlabel: str, shown: float = _RANGE) -> None:
    axes.set(xlim=(-span, span), ylim=(peak - shown, peak + 3), xlabel=xlabel, ylabel="Gain (dBi)")
    axes.grid(color="#e3e3e3")
    axes.legend(fontsize=8, loc="upper right")


def beam_figure(figures: Figures, lit: Lit, beam: BeamMap) -> Figure:
    names = ("gain", "beamwidth_x", "beamwidth_y", "sidelobe_level", "cross_polar_peak")
    figure = _titled(figures, (11, 9), names)
    panels = figure.subplot_mosaic([["cuts", "cuts"], ["co", "cross"]], height_ratios=[1, 1.15])
    peak, top = beam.direction(*beam.place), 10 * np.log10(beam.gain)
    span, squint = (figures[name].m_as("rad") for name in ("span", "squint"))
    # The currents hold good out to span from the axis, and over the map.
    span = min(max(span - squint, min(span, beam.half_width)), np.pi - 1e-4)
    count = np.clip(24 * span * lit.antenna.dish.diameter / lit.antenna.wavelength, 601, 20_001)
    shown = _RANGE if span <= beam.half_width else max(_RANGE, min(top + 25, 90))
    theta = np.linspace(-span, span, int(count))
    for phi, colour in zip((0, 45, 90), _COLOURS, strict=True):
        co, cross = _decibels(np.abs(lit.field(toward(theta, np.radians(phi)) @ axes_about(peak))) ** 2).T
        panels["cuts"].plot(np.degrees(theta), co, color=colour, label=f"φ = {phi}°")
        if cross.max() > top - shown:
            panels["cuts"].plot(np.degrees(theta), cross, "--", color=colour, linewidth=1, label=f"{phi}°, cross-polar")
    _finish(panels["cuts"], top, np.degrees(span), "From the peak (deg); φ = 0 is along x", shown)
    steps = np.linspace(-beam.half_width, beam.half_width, max(301, len(beam.steps)))
    directions = beam.direction(steps[:, None], steps)
    x, y = (np.degrees(np.arctan2(directions[..., axis], directions[..., 2])) for axis in (0, 1))
    for name, cross_polar in (("co", False), ("cross", True)):
        axes, levels = panels[name], _decibels(beam.power(steps, steps, cross_polar)) - top
        filled = axes.contourf(x, y, levels.clip(max=0), np.arange(-_RANGE, 1, 5), cmap="viridis", extend="min")
        if not cross_polar:
            axes.contour(x, y, levels, [-3], colors="#c62828", linewidths=1, linestyles="solid")
        title = "Cross-polar" if cross_polar else "Co-polar, with -3 dB in red"
        if levels.max() < -_RANGE:
            title += f": all below -{_RANGE} dB"
        axes.set(title=title, xlabel="From the axis along x (deg)", ylabel="Along y (deg)", aspect="equal")
        axes.set(xlim=(x[0].max(), x[-1].min()), ylim=(y[:, 0].max(), y[:, -1].min()))
    figure.colorbar(filled, ax=[panels["co"], panels["cross"]], label="From the peak (dB)", shrink=0.9)
    return figure


def feed_figure(figures: Figures, feed: Feed) -> Figure:
    figure = _titled(figures, (10, 5.2), ("horn_gain", "e_edge_taper", "h_edge_taper", "total_efficiency"))
    axes, theta = figure.subplots(), np.linspace(-np.pi, np.pi, 721)
    for phi, label, colour in zip((0, 45, 90), ("E plane", "45°", "H plane"), _COLOURS, strict=True):
        power = (np.abs(feed.source.far(toward(theta, np.radians(phi)))) ** 2).sum(axis=-1)
        axes.plot(np.degrees(theta), _decibels(power), color=colour, label=label)
    if "half_angle" in figures.design:
        rim = np.degrees(figures.design.base["half_angle"])
        axes.vlines([-rim, rim], -100, 100, "#595959", "dashed", linewidth=1, label="Rim of the dish")
    _finish(axes, figures.number("horn_gain"), 180, "From the feed's axis (deg)")
    return figure
