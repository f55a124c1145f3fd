"""Error bars: first order by symbolic derivatives, and Monte Carlo where the model is not linear enough."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Protocol

import numpy as np

from ..declare.definition import Definition
from ..declare.nodes.rules import derivative
from ..declare.records import Equation
from ..declare.symbols import symbol
from ..errors import InputError, listed
from ..numeric.codegen import compile_function
from ..quantities.typed import Reading
from .running.execution import is_refused, run_plan
from .running.search import GeneralSearch
from .structure.plan import Plan
from .structure.step import NEAR, Step, Values
from .structure.step_kinds import Simultaneous

SAMPLES = 20_000
SAMPLES_WITH_INTEGRALS = 500
SAMPLES_WITH_SYSTEMS = 60  # each takes a least-squares search of its own
# A straight line through the result may miss by this share of the change at two standard deviations.
NONLINEARITY = 0.15


class Solved(Protocol):
    """What error bars need of a solution."""

    sheet: Definition
    plan: Plan
    shape: tuple[int, ...]
    readings: dict[str, Reading]
    base: Values
    picks: Mapping[Step, int]


@dataclass
class ErrorBars:
    """Standard deviations in base units, taking the inputs' errors as independent and normal."""

    sigma: dict[str, float]
    shares: dict[str, dict[str, float]] = field(default_factory=dict)  # each input's part of the variance
    sampled: list[str] = field(default_factory=list)  # whose sigma is from Monte Carlo
    warnings: list[str] = field(default_factory=list)


@cache
def _gradient(equation: Equation, names: tuple[str, ...]) -> Callable[..., Any]:
    slopes = [derivative(equation.residual, symbol(name)) for name in names]
    return compile_function([symbol(name) for name in equation.names], slopes)


def sensitivities(result: Solved, inputs: list[str]) -> dict[str, np.ndarray]:
    """d(variable)/d(input) for each of `inputs`, by the implicit function theorem at every step."""
    slopes = dict(zip(inputs, np.eye(len(inputs)), strict=True))
    with np.errstate(all="ignore"):
        for step in result.plan.steps:
            moving = [name for name in step.inputs if name in slopes]
            if not moving:
                continue
            if isinstance(step, GeneralSearch):
                through = _slopes_by_search(step, result.base, moving) @ np.array([slopes[name] for name in moving])
                slopes.update(zip((target.name for target in step.targets), through, strict=True))
                continue
            names = [*(target.name for target in step.targets), *moving]
            jacobian = np.array(
                [_gradient(e, tuple(names))(*(result.base[name] for name in e.names)) for e in step.equations]
            )
            own, outer = jacobian[:, : len(step.targets)], jacobian[:, len(step.targets) :]
            try:
                found = -np.linalg.solve(own, outer @ np.array([slopes[name] for name in moving]))
            except np.linalg.LinAlgError:
                found = np.full((len(step.targets), len(inputs)), np.inf)
            slopes.update(zip(names, found, strict=False))
    return slopes


def _slopes_by_search(step: GeneralSearch, base: Values, moving: list[str]) -> np.ndarray:
    """A row a target, a column an input, by central differences."""
    widths = np.array([1e-5 * (abs(base[name]) or step.landscape.scale(name).size) for name in moving])
    nudged = {name: base[name] + row for name, row in zip(moving, np.kron(np.diag(widths), [1, -1]), strict=True)}
    found = np.array(step.candidates(base | nudged | {NEAR: base})[0])
    changes = [each.difference(row[::2], row[1::2]) for each, row in zip(step.targets, found, strict=True)]
    return np.array(changes) / (2 * widths)


def _uncertain(result: Solved) -> dict[str, float]:
    if result.shape:
        raise InputError("Error bars need single values. Solve each point of the array by itself.")
    return {name: reading.uncertainty for name, reading in result.readings.items() if reading.uncertainty}


def first_order(result: Solved) -> ErrorBars:
    errors = _uncertain(result)
    bars = ErrorBars({})
    for name, slope in sensitivities(result, list(errors)).items():
        if np.isfinite(result.base[name]):
            variances = (slope * list(errors.values())) ** 2
            bars.sigma[name] = float(np.sqrt(variances.sum()))
            if 0 < bars.sigma[name] < np.inf:
                bars.shares[name] = dict(zip(errors, map(float, variances / variances.sum()), strict=True))
    return bars


def _shifted(result: Solved, shifts: dict[str, np.ndarray]) -> tuple[Values, np.ndarray]:
    """The result's own steps on shifted inputs, NaN where that is impossible; and where that is."""
    variables = result.sheet.variables
    given = {name: result.base[name] for name in (*result.readings, *result.plan.chosen)}
    given |= {name: variables[name].wrapped(given[name] + shift) for name, shift in shifts.items()}
    with np.errstate(all="ignore"):
        picks = {step: rank for step, rank in result.picks.items() if not isinstance(step, GeneralSearch)}
        run = run_plan(result.plan, given | {NEAR: result.base}, picks)
        del run.values[NEAR]
        impossible = is_refused(result.plan, run.values) | run.failed
    for name in shifts:
        impossible = impossible | ~result.sheet.variables[name].range.holds(given[name])
    for name in (name for name in run.values if name in variables and variables[name].period):
        run.values[name] = result.base[name] + variables[name].difference(run.values[name], result.base[name])
    return {name: np.where(impossible, np.nan, value) for name, value in run.values.items()}, impossible


def monte_carlo(result: Solved, samples: int | None = None, seed: int = 0) -> ErrorBars:
    errors = _uncertain(result)
    slow = [
        SAMPLES_WITH_SYSTEMS if isinstance(s, Simultaneous) else SAMPLES_WITH_INTEGRALS
        for s in result.plan.steps
        if s.has_integral or isinstance(s, Simultaneous | GeneralSearch)
    ]
    samples = samples or min(slow, default=SAMPLES)
    random = np.random.default_rng(seed)
    drawn, impossible = _shifted(result, {name: random.normal(0, sigma, samples) for name, sigma in errors.items()})
    bars = ErrorBars({})
    for name, values in drawn.items():
        kept = values[np.isfinite(values)]
        if len(kept) > 1 and result.plan.sources[name] & errors.keys():
            bars.sigma[name] = errors.get(name) or float(np.std(kept, ddof=1))
            bars.sampled.append(name)
    if (lost := np.mean(impossible)) >= 0.01:
        bars.warnings.append(f"{100 * lost:.0f} % of the Monte Carlo samples have no solution and were left out.")
    return bars


def error_bars(result: Solved) -> ErrorBars:
    """First order, with Monte Carlo in its place for the variables where two sigma shows curvature."""
    errors, bars = _uncertain(result), first_order(result)
    steps = np.kron(np.diag(list(errors.values())), [-2.0, 2.0])
    probed = _shifted(result, dict(zip(errors, steps, strict=True)))[0]
    slopes = sensitivities(result, list(errors))
    curved = []
    with np.errstate(all="ignore"):
        for name, sigma in bars.sigma.items():
            miss = np.abs(probed[name] - result.base[name] - slopes[name] @ steps)
            if (
                name not in errors
                and not np.max(miss) <= NONLINEARITY * 2 * sigma + 1e-9 * abs(result.base[name]) < np.inf
            ):
                curved.append(name)
    if not curved:
        return bars
    sampled = monte_carlo(result)
    for name in curved:
        del bars.sigma[name]
        if name in sampled.sigma:
            bars.sigma[name] = sampled.sigma[name]
            bars.sampled.append(name)
    if shown := [name for name in curved if not result.sheet.variables[name].hidden]:
        bars.warnings = [
            f"The results are not linear over the stated errors, so the error bars of {listed(shown)} "
            "come from a seeded Monte Carlo run and may be lopsided.",
            *sampled.warnings,
        ]
    return bars
