"""A map of a fitted surface's residuals, as seen from the focus."""

import numpy as np
from matplotlib.figure import Figure

from calcgraph import PathLike, Result, digits, save_figure, with_unit

_MOST_DOTS, _MOST_CROSSES = 5000, 500


def save_map(result: Result, places: np.ndarray, distances: np.ndarray, kept: np.ndarray, path: PathLike) -> None:
    across, up = result.unit("diameter"), result.unit("surface_error")
    x, y = across.from_base(places[kept].T)
    off = up.from_base(distances[kept])
    limit = max(float(np.quantile(np.abs(off), 0.995)), up.from_base(1e-6))
    figure = Figure(figsize=(7.2, 6), layout="constrained")
    axes = figure.subplots()
    if len(off) <= _MOST_DOTS:
        area = np.clip(40_000 / len(off), 10, 160)
        drawn = axes.scatter(x, y, area, off, cmap="RdBu_r", vmin=-limit, vmax=limit, edgecolors="#777", linewidths=0.2)
        label = "Toward the focus"
    else:
        bins = int(min(200, np.sqrt(len(off) / 8)))
        counts, *edges = np.histogram2d(x, y, bins)
        means = np.histogram2d(x, y, bins, weights=off)[0] / np.where(counts, counts, np.nan)
        drawn = axes.pcolormesh(*edges, means.T, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True)  # type: ignore[assignment]
        label = "Toward the focus, mean of each cell"
    figure.colorbar(drawn, ax=axes, label=with_unit(label, up.symbol), extend="both")
    axes.set(aspect="equal", facecolor="#eeeeee", xlim=axes.get_xlim(), ylim=axes.get_ylim())
    if len(stray := across.from_base(places[~kept])):
        shown = stray[:: -(-len(stray) // _MOST_CROSSES)]
        axes.plot(*shown.T, "kx", markersize=5, markeredgewidth=0.8, label=f"left out: {len(stray):,}")
        axes.legend(fontsize=9, loc="upper right")
    axes.set_xlabel(with_unit("x, from the axis", across.symbol))
    axes.set_ylabel(with_unit("y", across.symbol))
    focal_length = f"{digits(result.number('focal_length'), 5)} {result.unit('focal_length').symbol}"
    axes.set_title(f"Focal length {focal_length}, rms error {digits(result.number('surface_error'), 3)} {up.symbol}")
    save_figure(figure, path)
