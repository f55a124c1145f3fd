"""Least squares over a sheet's inputs, with error bars, residuals and outliers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import least_squares

from ..declare.definition import Definition
from ..declare.inputs import choose, read_inputs
from ..declare.naming import is_sought
from ..errors import CalcError, InputError, NoSolutionError
from ..quantities.typed import Reading
from ..solver.planning.cache import plan_for
from ..solver.solution import Solution
from ..solver.solving import find_solution, fixed_units
from ..solver.uncertainty import ErrorBars, sensitivities

# The chance that a set of good measurements has one flagged as an outlier.
FALSE_ALARM = 0.005
_FAR_OFF = 1e6
_FEW = 100


@dataclass
class LeastSquares:
    parameters: np.ndarray
    covariance: np.ndarray  # for residuals of unit variance
    kept: np.ndarray
    scatter: float  # rms residual, allowing for the parameters fitted; NaN with none to spare


def solve_least_squares(
    residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray, resolution: Any, known_scatter: float = 0.0
) -> LeastSquares:
    """Fit, dropping outliers by their studentized residuals.

    No residual within `resolution` is an outlier, nor any that `known_scatter` explains.
    """
    kept = np.ones(len(residuals(start)), bool)
    scale = np.where(start == 0, 1e-3, np.abs(start))

    def scaled(relative: np.ndarray) -> np.ndarray:
        try:
            return np.nan_to_num(residuals(relative * scale)[kept], nan=_FAR_OFF)
        except CalcError:
            return np.full(kept.sum(), _FAR_OFF)

    guess = start / scale
    while True:
        fit = least_squares(scaled, guess, xtol=1e-14, ftol=1e-14, gtol=None, x_scale="jac")
        spare = kept.sum() - len(start)
        if np.linalg.matrix_rank(fit.jac) < len(start) or np.abs(fit.fun).max() >= _FAR_OFF:
            raise NoSolutionError("The measurements do not fix the result. Add some, spread more widely.")
        inverse = np.linalg.pinv(fit.jac)
        solution = LeastSquares(
            fit.x * scale,
            inverse @ inverse.T * np.outer(scale, scale),
            kept,
            np.sqrt(2 * fit.cost / spare) if spare else np.nan,
        )
        if spare < 2 or kept.mean() <= 0.75:
            return solution
        standard = fit.fun**2 / np.maximum(1 - np.einsum("ij,ji->i", fit.jac, inverse), 1e-9)
        worst = standard.argmax()
        without = max((2 * fit.cost - standard[worst]) / (spare - 1), 1e-300)
        chance = 1 - FALSE_ALARM / 2 / kept.sum()
        limit = max(stats.t.ppf(chance, spare - 1) ** 2 * without, (stats.norm.ppf(chance) * known_scatter) ** 2)
        if standard[worst] <= limit or abs(fit.fun[worst]) <= np.broadcast_to(resolution, kept.shape)[kept][worst]:
            return solution
        dropped = np.array([worst])
        if kept.sum() > _FEW:  # no one point then moves the fit much, so all that are nearly as bad can go together
            bad = (standard > max(limit, standard[worst] / 4)) & (
                abs(fit.fun) > np.broadcast_to(resolution, kept.shape)[kept]
            )
            dropped = np.argsort(-standard * bad)[: min(bad.sum(), math.ceil(kept.sum() - 0.75 * kept.size))]
            guess = fit.x
        kept[np.flatnonzero(kept)[dropped]] = False


def attach_covariance(result: Solution, names: Sequence[str], covariance: np.ndarray) -> None:
    """Give the result error bars from its fitted inputs, and from any others that have a ±."""
    others = {n: r.uncertainty for n, r in result.readings.items() if r.uncertainty and n not in names}
    whole = np.diag([*np.zeros(len(names)), *np.square(list(others.values()))])
    whole[: len(names), : len(names)] = covariance
    slopes = sensitivities(result, [*names, *others])
    sigma = {name: float(np.sqrt(max(0, slope @ whole @ slope))) for name, slope in slopes.items()}
    result.error_bars = ErrorBars({name: each for name, each in sigma.items() if np.isfinite(each) and name in result})
    result.origins.update(dict.fromkeys(names, "fitted"))


def reconciled(
    sheet: Definition, measurements: Sequence[tuple[str, Any]], fixed: Mapping[str, Any] | None = None
) -> Solution:
    """The one design that best fits repeated or redundant measurements, each a (name, value).

    A measurement is weighted by its ±; without one, by the scatter of its repeats or half its last digit.
    """
    fixed = dict(fixed or {}) | {name: value for name, value in measurements if name in sheet.choices}
    taken = [
        (name, _measurement(sheet, fixed, name, value)) for name, value in measurements if name not in sheet.choices
    ]
    variables, firsts = sheet.variables, {name: each.value for name, each in reversed(taken)}
    # Repeats of an angle that wraps are counted on from the first, so that 359 and 1 lie 2 apart.
    taken = [
        (n, replace(r, value=firsts[n] + variables[n].difference(r.value, firsts[n])) if variables[n].period else r)
        for n, r in taken
    ]
    groups = {name: [reading for other, reading in taken if other == name] for name, _ in taken}
    if not taken or groups.keys() & fixed.keys():
        raise InputError("Give some measurements, and none of a variable that is also given as fixed.")
    sigmas = np.array([reading.uncertainty or _unstated_error(groups[name]) for name, reading in taken])
    free = _independent(sheet, list(groups), fixed)

    def design(parameters: np.ndarray) -> Solution:
        return find_solution(
            sheet,
            fixed
            | {n: Reading(variables[n].wrapped(x), groups[n][0].unit) for n, x in zip(free, parameters, strict=True)},
        )

    def residuals(parameters: np.ndarray) -> np.ndarray:
        base = design(parameters).base
        return np.array([variables[name].difference(each.value, base[name]) for name, each in taken]) / sigmas

    start = np.array([np.median([reading.value for reading in groups[name]]) for name in free])
    stated = all(reading.uncertainty for _, reading in taken)
    solution = solve_least_squares(
        residuals, start, [reading.half_digit for _, reading in taken] / sigmas, known_scatter=float(stated)
    )
    result, widened = design(solution.parameters), max(1.0, np.nan_to_num(solution.scatter))
    attach_covariance(result, free, solution.covariance * widened**2)
    rows = []
    for (name, reading), sigma, kept in zip(taken, sigmas, solution.kept, strict=True):
        variable = variables[name]
        gap = variable.difference(reading.value, result.base[name])
        measured, fitted = (
            float(reading.unit.from_base(variable.wrapped(x))) for x in (reading.value, result.base[name])
        )
        rows.append(
            {
                "name": name,
                "unit": reading.unit.symbol,
                "measured": measured,
                "fitted": fitted,
                "residual": gap / reading.unit.scale if variable.period else measured - fitted,
            }
            | {"in sigmas": float(gap / sigma), "outlier": not kept}
        )
        if not kept:
            result.remarks.append(
                f"{name} = {measured:g} {reading.unit.symbol} is an outlier "
                f"and was left out: the rest give {fitted:.6g}."
            )
    if widened > 1.5:
        result.remarks.append(
            f"The measurements disagree {widened:.1f} times more than their "
            "errors allow; the error bars were widened to match."
        )
    result.tables = {"residuals": rows}
    return result


def _measurement(sheet: Definition, fixed: Mapping[str, Any], name: str, value: Any) -> Reading:
    if value is None or is_sought(value):
        raise InputError(f"A measurement of {name} needs a value. Fill it in, or leave it out.")
    return read_inputs(sheet, {name: fixed_units(sheet, {**fixed, name: value})[name]})[0][name]


def _unstated_error(repeats: list[Reading]) -> float:
    values = np.array([reading.value for reading in repeats])
    # The median deviation, so that one wild repeat does not excuse itself.
    scatter = (
        stats.median_abs_deviation(values, scale="normal")
        if len(values) > 4
        else values.std(ddof=1)
        if len(values) > 1
        else 0
    )
    return max(scatter, min(reading.half_digit for reading in repeats), 1e-9 * np.abs(values).max(), 1e-300)


def _independent(sheet: Definition, names: list[str], fixed: Mapping[str, Any]) -> list[str]:
    """The names that the earlier ones, in the sheet's order, leave open without any default."""
    readings, words = read_inputs(sheet, fixed_units(sheet, fixed))
    chosen = choose(sheet, words, {**readings, **dict.fromkeys(names)})
    free: list[str] = []
    for name in (name for name in sheet.variables if name in names):
        if name not in plan_for(sheet, frozenset([*readings, *free]), chosen).found_without_defaults:
            free.append(name)
    if not free:
        raise InputError("The fixed inputs determine every measured value, so there is nothing to fit.")
    return free
