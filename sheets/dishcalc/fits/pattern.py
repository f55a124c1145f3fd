"""A measured feed pattern beside the computed one, as in Hülsenbusch's section 7.4, and its efficiency on the dish."""

import os
from typing import Any

import numpy as np
from scipy.integrate import trapezoid
from sympy import symbols

from calcgraph import Fit, InputError, Result, Sheet, evaluate

from ..catalog import load_sheet
from ..horns.efficiency import carried, co_polar, focused, gathered_from
from ..reflectors.dish import half_angle
from .points import read_points

columns = Sheet("pattern")
columns.variable("angle", r"\theta", "deg", "From the feed's axis", at_least=-180, at_most=360)
columns.variable("E", "E", "dB", "Level in the E plane")
columns.variable("H", "H", "dB", "Level in the H plane")
_ALIASES = {"theta": "angle", "e plane": "E", "h plane": "H"}
_e, _h, _theta, _sum = symbols("e h theta sum", real=True)
_DRAWS = 200


def fit_pattern(
    points: Any, sheet: str = "pyramidal-horn", options: dict[str, Any] | None = None, **inputs: Any
) -> Fit:
    """`points` has the columns angle, E and H, in dB from any reference. `inputs` describe the horn and the dish."""
    result = load_sheet(sheet).solve(**inputs)
    data = read_points(points, columns, ("angle",), _ALIASES, **(options or {}))
    if "half_angle" not in result:
        raise InputError("The efficiency depends on the dish: give f_over_d, or its measurements.")
    if not data.keys() >= {"E", "H"}:
        raise InputError("The table needs levels for both planes, in columns E (dB) and H (dB).")
    signed = (data["angle"].value + np.pi) % (2 * np.pi) - np.pi
    angles, rim = np.abs(signed), result.base["half_angle"]
    rows: list[dict[str, Any]] = [{"angle (deg)": float(np.degrees(angle))} for angle in signed]
    levels, scatter, planes = [], [], []
    for plane, computed in zip("EH", _computed(result, angles), strict=True):
        taken = np.isfinite(data[plane].value)
        if angles[taken].min() > rim / 4 or angles[taken].max() < rim * (1 - 1e-9) or (angles[taken] <= rim).sum() < 3:
            raise InputError(
                f"The {plane} plane needs levels from the axis out to the rim at "
                f"{np.degrees(rim):.1f} deg, three or more within it."
            )
        measured = data[plane].value - np.nanmean(data[plane].value[angles == angles[taken].min()])
        levels.append(measured)
        miss = (measured - computed)[taken & (angles <= rim)]
        scatter.append(max(np.nan_to_num(np.std(miss, ddof=1)), np.min(data[plane].half_digit) / np.sqrt(3)))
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
    result.tables = {
        "residuals": rows,
        "planes": planes,
        "measured_efficiency": _efficiencies(result, angles, levels, scatter),
    }
    if (last := np.degrees(angles.max())) < 179:
        held = _efficiency(angles, levels, rim, hold=True)[-1]
        result.remarks.append(
            f"The measured pattern ends at {last:.0f} deg and is taken as zero beyond. "
            f"Had it kept its last level, the total efficiency would be {held:.3f}."
        )
    if all(row["E computed (dB)"] is None for row in rows):
        result.remarks.append("These inputs do not fix a horn, so there is no computed pattern to compare with.")
    shown = [f"{plane} {what} (dB)" for plane in "EH" for what in ("measured", "computed")]
    return Fit(result, ("angle (deg)", shown), [points] if isinstance(points, str | os.PathLike) else [])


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
    result: Result, angles: np.ndarray, levels: list[np.ndarray], scatter: list[float]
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
        for name, value, sigma in zip(names, _efficiency(angles, levels, rim), spread, strict=True)
    ]
