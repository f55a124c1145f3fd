"""Depths under a straightedge, fitted to a prime-focus or an offset parabola.

The straightedge lies across the rim, along the long axis of an offset dish. Where its scale starts does not matter.
"""

import os
from typing import Any

import numpy as np
from sympy import cos, sin, symbols

from calcgraph import (
    CalcError,
    Fit,
    InputError,
    LeastSquares,
    Reading,
    Sheet,
    attach_covariance,
    evaluate,
    read_inputs,
    solve_least_squares,
    with_unit,
)

from ..reflectors.dish import dish, height_at
from ..reflectors.offset import offset, section, tilt, x1, z1
from .points import read_points

columns = Sheet("profile")
columns.variable("position", "s", "mm", "Along the straightedge")
columns.variable("depth", "d", "mm", "From the straightedge to the surface")
_ALIASES = dict.fromkeys(["x", "s", "distance", "along", "radius"], "position") | dict.fromkeys(
    ["z", "y", "d"], "depth"
)

_along, _down = symbols("along down", real=True)
_across = x1 + _along * cos(tilt) + _down * sin(tilt)
_GAP = height_at(_across) - (z1 + _along * sin(tilt) - _down * cos(tilt))
_DEPTH_ERROR = _GAP / _GAP.diff(_down)
_NORMAL_SHARE = abs(_GAP.diff(_down)) / (_GAP.diff(_down) ** 2 + _GAP.diff(_along) ** 2) ** 0.5
_SHAPE = ("height", "depth", "tilt_angle")


def fit_profile(points: Any, sheet: str = "dish", options: dict[str, Any] | None = None, **inputs: Any) -> Fit:
    """`points` has the columns position and depth. An offset dish's `width` or `tilt_angle` steadies the fit."""
    if sheet not in ("dish", "offset"):
        raise InputError(f"A profile is fitted to the sheet dish or offset, not {sheet}.")
    target = dish if sheet == "dish" else offset
    data = read_points(points, columns, ("position", "depth"), _ALIASES, **(options or {}))
    given = read_inputs(target, inputs)[0]
    geometry = [
        name
        for name in given
        if name in section.variables or name in ("diameter", "f_over_d", "half_angle", "surface_error")
    ]
    if sheet == "dish" and geometry or len(geometry) > 1 or not set(geometry) <= {"width", "tilt_angle"}:
        raise InputError(
            f"The fit finds {geometry[-1]} itself: leave it out. "
            "Only an offset dish's width or tilt_angle may be given."
        )
    held = (
        {"tilt_angle": "0 deg"}
        if sheet == "dish"
        else {name: Reading(given[name].value, given[name].unit) for name in geometry}
    )
    free = _SHAPE[: 2 if held else 3]
    if len(np.unique(data["position"].value)) < len(free) + 3:
        raise InputError(f"The fit needs depths at {len(free) + 3} or more places, spread across the dish.")
    # The bottom rim may be at either end of the scale.
    attempts = [
        _attempt(sign * data["position"].value, data["depth"], free, held)
        for sign in ((1,) if sheet == "dish" else (1, -1))
    ]
    if not any(attempts):
        raise InputError(
            "The points do not fit a dish. Depths are measured down from "
            "the straightedge, and are largest near the middle."
        )
    best = min(
        filter(None, attempts),
        key=lambda found: np.median(np.abs(found[1])) if not found[0].kept.all() else found[0].scatter,
    )
    solution, errors, normal = best
    scatter = max(solution.scatter, np.min(data["depth"].half_digit) / np.sqrt(3))
    names = ["diameter" if name == "height" and sheet == "dish" else name for name in free]
    fitted = {
        name: Reading(value, target.variables[name].unit)
        for name, value in zip(names, solution.parameters, strict=False)
    }
    rms = solution.scatter * np.sqrt(np.mean(normal[solution.kept] ** 2))
    result = target.solve(**inputs, **fitted, surface_error=Reading(rms, data["depth"].unit))
    covariance = np.zeros((len(free) + 1,) * 2)
    covariance[:-1, :-1] = solution.covariance[:-1, :-1] * scatter**2
    covariance[-1, -1] = rms**2 / (2 * (solution.kept.sum() - len(solution.parameters)))
    attach_covariance(result, [*names, "surface_error"], covariance)
    unit, place = data["depth"].unit, data["position"].unit
    labels = (with_unit("position", place.symbol), with_unit("depth", unit.symbol), with_unit("residual", unit.symbol))
    table = zip(
        place.from_base(data["position"].value).tolist(),
        *(unit.from_base(v).tolist() for v in (data["depth"].value, errors)),
        strict=True,
    )
    rows = [
        dict(zip(labels, row, strict=True)) | {"outlier": not kept}
        for row, kept in zip(table, solution.kept, strict=True)
    ]
    result.tables = {"residuals": rows}
    result.remarks += [
        f"The point at {row[labels[0]]:g} {place.symbol} is an outlier, "
        f"{row[labels[2]]:+.3g} {unit.symbol} off, and was left out. "
        "Measure it again: if it is a dent, the surface error is larger than shown."
        for row in rows
        if row["outlier"]
    ]
    if not held and result.error_bars.sigma["tilt_angle"] > np.radians(1):
        result.remarks.append("The profile alone fixes the tilt poorly. Give the dish's width as well.")
    return Fit(result, (labels[0], [labels[2]]), [points] if isinstance(points, str | os.PathLike) else [])


def _attempt(
    along: np.ndarray, depth: Reading, free: tuple[str, ...], held: dict[str, Any]
) -> tuple[LeastSquares, np.ndarray, np.ndarray] | None:
    """The fit, each depth's residual, and the share of a depth error that is normal to the surface."""

    def at_points(parameters: np.ndarray) -> dict[str, Any]:
        shape = {
            name: Reading(value, section.variables[name].unit) for name, value in zip(free, parameters, strict=False)
        }
        return section.solve(**shape, **held).base | {"along": along - parameters[-1], "down": depth.value}

    curve = np.polynomial.Polynomial.fit(along, depth.value, 2)
    rims = curve.roots()
    if np.iscomplexobj(rims) or len(rims) < 2 or curve(rims.mean()) <= 0:
        return None
    height = max(float(abs(rims[1] - rims[0])), 1.01 * held["width"].value if "width" in held else 0)
    start = np.array([*[height, curve(rims.mean()), 0.35][: len(free)], rims.min()])
    try:
        # A shift of the scale keeps the rim's place away from zero, where a relative step would vanish.
        along, start[-1] = along - rims.min() + height, height
        solution = solve_least_squares(
            lambda parameters: evaluate(_DEPTH_ERROR, at_points(parameters)), start, depth.half_digit
        )
    except CalcError:
        return None
    values = at_points(solution.parameters)
    return solution, evaluate(_DEPTH_ERROR, values), evaluate(_NORMAL_SHARE, values)
