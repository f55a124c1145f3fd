"""Solving a sheet, for one design or for arrays of them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import at_point, choose, common_shape, read_inputs
from ..errors import CalcError
from ..numeric.patience import timed
from ..quantities.units import Numeric
from .execution import Run, applies, is_off, is_refused, run_plan
from .judgement import Problem
from .multiples import in_fixed_units
from .plan import Plan
from .planning import Terms
from .solution import Solution
from .steps import Rearranged, Values

# Root finders hold a whole scan for each point, so they take arrays in pieces.
_SEARCH_CHUNK = 4096
# When a closer look has saved none of this many impossible points in a row, the rest stay impossible.
_MOST_IN_VAIN = 20
_PLAIN = Terms()


def find_solution(
    sheet: Definition, inputs: Mapping[str, Any], wanted: Iterable[str] | None = None, mark_failures: bool = False
) -> Solution:
    if sheet.yardsticks:
        inputs = in_fixed_units(sheet, sheet.named(inputs), lambda few: find_solution(sheet, few, None, mark_failures))
    readings, words = read_inputs(sheet, inputs)
    terms = _PLAIN if wanted is None else Terms(frozenset(map(sheet.resolve, wanted)))
    problem = Problem(sheet, readings, words, choose(sheet, words, readings), terms)
    shape = common_shape(readings)
    if not shape:
        return _solve_one(replace(problem, terms=_PLAIN) if wanted is not None else problem)
    with np.errstate(all="ignore"):
        result = _solve_arrays(problem, shape, mark_failures)
    if result.plan.partial:
        result.in_full = cache(lambda: find_solution(sheet, {**readings, **result.words}, None, mark_failures))
    return result


def trial_solution(sheet: Definition, inputs: Mapping[str, Any], wanted: Iterable[str]) -> Solution:
    """One design for a search to look at. Where no root has to be chosen, steps that cannot fail it are left out."""
    with suppress(CalcError):  # the whole solve has the last word on a failure
        readings, words = read_inputs(sheet, inputs)
        problem = Problem(sheet, readings, words, choose(sheet, words, readings), Terms(frozenset(wanted)))
        if problem.is_usual and not (design := _solve_one(problem)).alternatives and not design.set_aside:
            return design
    return find_solution(sheet, inputs)


def _solve_one(problem: Problem) -> Solution:
    with np.errstate(all="ignore"), timed():
        return problem.solve()


def _solve_arrays(problem: Problem, shape: tuple[int, ...], mark_failures: bool) -> Solution:
    """All points together. Those where that is not the whole story are then solved one at a time."""
    given = problem.given()
    outside: Numeric = np.False_
    for name in problem.readings:
        bounds, value = problem.sheet.variables[name].range, given[name]
        if not (bounds.holds(value.min()) and bounds.holds(value.max())):
            outside = outside | ~bounds.holds(value)
            given[name] = np.where(bounds.holds(value), value, np.nan)
    plan, run = _run_in_pieces(problem, given, shape)
    impossible = run.failed | is_refused(plan, run.values)
    doubtful: Numeric = np.bool_(bool(plan.spare))
    for equation in plan.checks:
        doubtful = doubtful | is_off(equation, run.values)
    for step in plan.first_roots:
        first = run_plan(plan.with_steps([step]), run.values).values[step.target.name]
        doubtful = doubtful | ~np.isclose(first, run.values[step.target.name], rtol=1e-4, equal_nan=True)
    searchable = plan.may_miss_roots and not problem.is_usual
    if run.forks or searchable:
        # Another root may be the possible one, or the one within the model's validity.
        forked: Numeric = np.any(np.broadcast_arrays(searchable, *(n > 1 for n in run.forks.values())), axis=0)
        for rule in plan.rules:
            if rule.level == "warning":
                doubtful = doubtful | (forked & applies(rule, run.values))
        savable = doubtful | (impossible & forked)
    else:
        savable = doubtful & ~impossible
    if problem.movable_defaults(plan):
        savable = savable | impossible
    result = problem.solution(plan, run, shape)
    for step in run.forks:
        taken = "nearest to the example" if step.ranked else step.target.prefer
        result.remarks.append(
            f"{step.target.name} has several solutions at some points; "
            f"of those with the fewest warnings, the {taken} was taken."
        )
    if np.any(doubtful := doubtful | impossible | outside):
        masks = (np.broadcast_to(mask, shape) for mask in (doubtful, savable & ~outside, impossible))
        _settle(problem, result, mark_failures, *masks)
    return result


def _run_in_pieces(problem: Problem, given: Values, shape: tuple[int, ...]) -> tuple[Plan, Run]:
    plan, size = problem.plan(), int(np.prod(shape))
    if size <= _SEARCH_CHUNK or all(isinstance(s, Rearranged) and not s.has_integral for s in plan.steps):
        return replace(problem).first_run(given)
    flat = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items() if np.ndim(value)}
    starts = range(0, size, _SEARCH_CHUNK)
    pieces = [given | {name: value[at : at + _SEARCH_CHUNK] for name, value in flat.items()} for at in starts]
    plan, first = replace(problem).first_run(pieces[0])
    runs = [first, *(run_plan(plan, piece) for piece in pieces[1:])]

    def joined(parts: list[Numeric]) -> np.ndarray:
        lengths = [min(_SEARCH_CHUNK, size - at) for at in starts]
        return np.concatenate(list(map(np.broadcast_to, parts, lengths))).reshape(shape)

    return plan, Run(
        {name: joined([run.values[name] for run in runs]) for name in first.values if name not in given} | given,
        failed=joined([run.failed for run in runs]),
        absent=list(dict.fromkeys(step for run in runs for step in run.absent)),
        forks={step: joined([each.forks.get(step, 1) for each in runs]) for run in runs for step in run.forks},
        unsettled=list(dict.fromkeys(equation for run in runs for equation in run.unsettled)),
    )


def _settle(
    problem: Problem,
    result: Solution,
    mark_failures: bool,
    doubtful: np.ndarray,
    savable: np.ndarray,
    impossible: np.ndarray,
) -> None:
    """Solve the doubtful points one at a time, where there are words for what is wrong."""
    shape = result.shape

    def alone(index: tuple[int, ...]) -> Solution:
        return _solve_one(replace(problem, readings=at_point(problem.readings, shape, index), terms=_PLAIN))

    computed = [name for name in result.base if name not in problem.readings and name not in problem.chosen]
    for name in computed:
        result.base[name] = np.where(doubtful, np.nan, result.base[name])
    result.base.update({name: reading.value for name, reading in problem.readings.items()})
    result.failed, result.solve_alone = doubtful.copy(), alone
    remarks: list[str] = []
    in_vain = 0
    for position in np.argwhere(savable if mark_failures else doubtful):
        index = tuple(map(int, position))
        if in_vain >= _MOST_IN_VAIN and impossible[index]:
            continue
        try:
            single = alone(index)
        except CalcError as error:
            if not mark_failures:
                raise type(error)(f"At index {', '.join(map(str, index))}: {error}") from None
            in_vain += impossible[index]
            continue
        in_vain *= not impossible[index]
        result.failed[index] = False
        for name in computed:
            result.base[name][index] = single.base.get(name, np.nan)
        remarks += [f"At index {', '.join(map(str, index))}: {text}" for text in single.remarks]
    result.remarks += remarks[:3] + ([f"There are {len(remarks) - 3} more such remarks."] if remarks[3:] else [])
