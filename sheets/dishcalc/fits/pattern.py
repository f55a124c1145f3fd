"""A measured feed pattern beside the computed one, as in Hülsenbusch's section 7.4, and its efficiency on the dish."""

import os
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.integrate import trapezoid
from sympy import symbols

from calcgraph import Fit, InputError, PathLike, Result, Sheet, evaluate, located, understood

from ..catalog import load_sheet
from ..horns.efficiency import carried, co_polar, focused, gathered_from
from ..patterns.assembling import assemble
from ..patterns.columns import Column, samples_of
from ..patterns.efficiency import OnDish, on_dish, plane_levels
from ..patterns.files import read_samples, write_pattern
from ..patterns.pattern import FeedPattern
from ..patterns.samples import Samples, choose
from ..reflectors.dish import half_angle
from .points import read_points

columns = Sheet("pattern")
columns.variable("angle", r"\theta", "deg", "From the feed's axis", at_least=-180, at_most=360)
columns.variable("E", "E", "dB", "Level in the E plane")
columns.variable("H", "H", "dB", "Level in the H plane")
_ALIASES = {"theta": "angle", "e plane": "E", "h plane": "H"}
_e, _h, _theta, _sum = symbols("e h theta sum", real=True)
_DRAWS = 200


@dataclass(repr=False)
class PatternFit(Fit):
    pattern: FeedPattern | None = None

    def write(self, path: PathLike) -> None:
        """As any fit, or the feed's pattern itself as a .cut file."""
        if self.pattern and os.fspath(path).lower().endswith(".cut"):
            return write_pattern(self.pattern, path, self.input_files)
        super().write(path)


def fit_pattern(
    points: Any, sheet: str = "pyramidal-horn", options: dict[str, Any] | None = None, **inputs: Any
) -> Fit:
    """`points` is a pattern file, or has the columns angle, E and H, in dB from any reference.

    `inputs` describe the horn and the dish. `options` are tab, decimal, encoding, columns and the pattern's number.
    """
    result = load_sheet(sheet).solve(**inputs)
    is_file = isinstance(points, str | os.PathLike)
    samples = _samples(points, result, options or {})
    if "half_angle" not in result:
        raise InputError("The efficiency depends on the dish: give f_over_d, or its measurements.")
    rim, levels_only = result.base["half_angle"], samples.in_planes and not samples.has_phase
    with located(points) if is_file else nullcontext():
        if levels_only:
            signed, levels = _table_levels(samples, rim)
            theta = np.linspace(0, np.abs(signed).max(), 181)
            e_plane, h_plane = (_field(np.abs(signed), plane, theta) for plane in levels)
            pattern = FeedPattern.of_planes(theta, e_plane, h_plane, has_phase=False)
            pattern = replace(pattern, terms=pattern.terms / np.sqrt(pattern.power_within(np.pi)))
        else:
            pattern = assemble(samples)
            signed, levels = pattern.theta, list(plane_levels(pattern, pattern.theta))
        own_wavelength = pattern.frequency or "wavelength" not in result
        verdict = on_dish(pattern, rim, None if own_wavelength else result.base["wavelength"])
        if (rise := 10 * np.log10(pattern.power.max() / pattern.power[0])) > 10:
            raise InputError(
                f"The peak is off the axis, {rise:.0f} dB above the level at 0 deg, so this is no beam toward the "
                "dish. Count angles from the feed's axis, and give levels, not attenuation."
            )
    angles = np.abs(signed)
    scatter = _compare(result, signed, levels)
    if levels_only:
        figures = _efficiency(angles, levels, rim)
    else:
        figures = np.array([verdict.spillover, verdict.total / verdict.spillover, verdict.total])
    result.tables["measured_efficiency"] = _efficiencies(result, figures, angles, levels, scatter)
    if pattern.has_phase:
        result.tables["phase"] = [_phase_row(verdict, result)]
    result.remarks += [*samples.warnings, *verdict.warnings]
    if is_file:
        understood(f"{os.path.basename(points)}: {' '.join(samples.notes)}")
    if levels_only and (highest := np.nanmax(levels)) > 1:
        result.remarks.append(f"The peak is off the axis, {highest:.1f} dB above it. Check where 0 deg was set.")
    if levels_only and (last := np.degrees(angles.max())) < 179:
        held = _efficiency(angles, levels, rim, hold=True)[-1]
        result.remarks.append(
            f"The measured pattern ends at {last:.0f} deg and is taken as zero beyond. "
            f"Had it kept its last level, the total efficiency would be {held:.3f}."
        )
    if all(row["E computed (dB)"] is None for row in result.tables["residuals"]):
        result.remarks.append("These inputs do not fix a horn, so there is no computed pattern to compare with.")
    shown = [f"{plane} {what} (dB)" for plane in "EH" for what in ("measured", "computed")]
    return PatternFit(result, ("angle (deg)", shown), [points] if is_file else [], pattern)


def _samples(points: Any, result: Result, options: dict[str, Any]) -> Samples:
    if isinstance(points, str | os.PathLike):
        blocks = read_samples(points, *map(options.get, ("tab", "decimal", "encoding", "columns")))
        with located(points):
            return choose(blocks, result.base["frequency"] if "frequency" in result else None, options.get("number"))
    data = read_points(points, columns, ("angle",), _ALIASES)
    if not data.keys() >= {"E", "H"}:
        raise InputError("The table needs levels for both planes, in columns E (dB) and H (dB).")
    table = {Column(plane, plane, "level", "db"): np.asarray(data[plane].value) for plane in "EH"}
    return samples_of(table | {Column("angle", "theta", "", "rad"): np.asarray(data["angle"].value)})[0]


def _table_levels(samples: Samples, rim: float) -> tuple[np.ndarray, list[np.ndarray]]:
    """The table's signed angles, and each plane's levels from the axis; NaN where it has none."""
    if np.abs(samples.theta).max() > 360.001:
        raise InputError(f"An angle of {np.abs(samples.theta).max():g} deg is more than a turn. Check its column.")
    rows: dict[tuple[float, int], list[float]] = {}
    seen: Counter[tuple[float, float]] = Counter()
    for theta, phi, field in zip(samples.theta, samples.phi, samples.values[0], strict=True):
        seen[theta, phi] += 1  # a repeated reading keeps a row of its own
        rows.setdefault((theta, seen[theta, phi]), [np.nan, np.nan])[int(phi > 0)] = 20 * np.log10(max(field, 1e-15))
    signed = np.radians([(theta + 180) % 360 - 180 if theta > 180 else theta for theta, _ in rows])
    angles, levels = np.abs(signed), []
    for plane, level in zip("EH", np.transpose(list(rows.values())), strict=True):
        taken = angles[np.isfinite(level)]
        if (taken <= rim).sum() < 3 or taken.min() > rim / 4 or taken.max() < rim * (1 - 1e-9):
            raise InputError(
                f"The {plane} plane needs levels from the axis out to the rim at "
                f"{np.degrees(rim):.1f} deg, three or more within it."
            )
        levels.append(level - np.nanmean(level[angles == taken.min()]))
    return signed, levels


def _compare(result: Result, signed: np.ndarray, levels: list[np.ndarray]) -> list[float]:
    """Fill in the residuals and the planes, and return how far each plane's points scatter."""
    angles, rim = np.abs(signed), result.base["half_angle"]
    rows: list[dict[str, Any]] = [{"angle (deg)": _plain(np.degrees(angle))} for angle in signed]
    scatter, planes = [], []
    for plane, measured, computed in zip("EH", levels, _computed(result, angles), strict=True):
        miss = (measured - computed)[np.isfinite(measured) & (angles <= rim)]
        spread = np.nan_to_num(np.std(miss, ddof=1)) if len(miss) > 1 else 0
        scatter.append(max(spread, _half_digit(measured) / np.sqrt(3)))
        for row, pair in zip(rows, zip(measured, computed, measured - computed, strict=True), strict=True):
            row |= {
                f"{plane} {what} (dB)": _plain(value)
                for what, value in zip(("measured", "computed", "residual"), pair, strict=True)
            }
        at_rim, expected = (_field(angles, measured, rim), result.base.get(f"{plane.lower()}_edge_field", np.nan))
        planes.append(
            {"plane": plane, "rms residual (dB)": _plain(np.sqrt(np.mean(miss**2))), "field at the rim": float(at_rim)}
        )
        planes[-1] |= {"computed field": _plain(expected), "difference (%)": _plain(100 * (at_rim / expected - 1))}
    result.tables = {"residuals": rows, "planes": planes}
    return scatter


def _half_digit(levels: np.ndarray) -> float:
    """Half of the last place to which the levels were written."""
    steps = np.diff(levels[np.isfinite(levels)])
    return 0.5 * 10.0 ** -next((places for places in range(4) if np.abs(steps - steps.round(places)).max() < 1e-7), 4)


def _phase_row(verdict: OnDish, result: Result) -> dict[str, Any]:
    return {
        "phase efficiency": verdict.phase,
        "polarization efficiency": verdict.polarization,
        "phase centre, inside the origin (mm)": _plain(1e3 * verdict.phase_centre),
        "computed (mm)": _plain(1e3 * result.base.get("phase_centre", np.nan)),
    }


def _plain(value: float) -> float | None:
    return round(float(value), 9) + 0.0 if np.isfinite(value) else None


def _computed(result: Result, angles: np.ndarray) -> list[np.ndarray]:
    """The sheet's own E- and H-plane curves at these angles, in dB; NaN if it has none."""
    curves = {curve.label: curve.trace[0] for plot in result.sheet.plots for curve in plot.curves() if curve.trace}
    values = dict.fromkeys(result.sheet.variables, np.nan) | result.base | {_theta.name: angles}
    return [
        evaluate(curves[label](_theta)[1], values) if label in curves else angles * np.nan
        for label in ("E plane", "H plane")
    ]


def _field(angles: np.ndarray, levels: np.ndarray, at: Any, hold: bool = True) -> Any:
    """The field between the measured points, both sides of the axis averaged."""
    taken = np.isfinite(levels)
    distinct, which = np.unique(angles[taken].round(9), return_inverse=True)
    mean = np.bincount(which, levels[taken]) / np.bincount(which)
    # A main lobe in decibels is nearly linear in the square of the angle.
    return 10 ** (np.interp(np.square(at), distinct**2, mean, right=None if hold else -np.inf) / 20)


def _efficiency(angles: np.ndarray, levels: list[np.ndarray], rim: float, hold: bool = False) -> np.ndarray:
    """Spillover, taper and total."""

    def integral(integrand: Any, low: float, high: float, held: bool) -> float:
        theta = np.linspace(low, high, 1000)
        fields = {name: _field(angles, plane, theta, held) for name, plane in zip("eh", levels, strict=True)}
        return trapezoid(evaluate(integrand, fields | {"theta": theta}), theta)

    within, past = (
        integral(carried(_e, _h, _theta), 0, rim, True),
        integral(carried(_e, _h, _theta), rim, np.pi, hold),
    )
    gathered = evaluate(
        gathered_from(_sum, half_angle),
        {"sum": integral(focused(co_polar(_e, _h), _theta), 0, rim, True), "half_angle": rim},
    )
    return np.array([within / (within + past), gathered / within, gathered / (within + past)])


def _efficiencies(
    result: Result, figures: np.ndarray, angles: np.ndarray, levels: list[np.ndarray], scatter: list[float]
) -> list[dict[str, Any]]:
    """With error bars from seeded draws that scatter as the points do about the computed pattern."""
    random, rim = np.random.default_rng(0), result.base["half_angle"]
    noisy = (
        [plane + random.normal(0, sigma, len(angles)) for plane, sigma in zip(levels, scatter, strict=True)]
        for _ in range(_DRAWS)
    )
    spread = np.std([_efficiency(angles, each, rim) for each in noisy], axis=0)
    names = ("spillover_efficiency", "taper_efficiency", "total_efficiency")
    return [
        {"name": name, "measured": float(value), "±": float(sigma), "computed": _plain(result.base.get(name, np.nan))}
        for name, value, sigma in zip(names, figures, spread, strict=True)
    ]
