"""Defaults that the plan took or freed wrongly. Planning goes by names, and only the numbers can show this."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...declare.symbols import names_in
from ...numeric.codegen import evaluate
from ..findings.kinds import DefaultLeftOpen, OtherOption, YieldedOutOfTurn
from ..solution import Solution
from .attempt import Attempt

_MOST_COMPARED = 3


def free_a_default_at_fault(attempt: Attempt) -> list[Solution]:
    """A default on which a leftover equation hangs was determined after all."""
    for name in attempt.assumptions(name for run in attempt.inexact for name in run.defaults_at_fault()):
        if (result := attempt.retry(attempt.problem.withholding(name))) and name in result.base:
            return [result]
    return []


def hold_a_default_at_its_bound(attempt: Attempt) -> list[Solution]:
    """A default that yields may come out beyond the bound at which it stood, as a loss below zero.

    Held there, it either agrees with the inputs within their rounding, or leaves the misfit to another assumption.
    """
    problem = attempt.problem
    for name, reading in problem.movable_defaults(attempt.plan).items():
        result = attempt.retry(replace(problem, readings=problem.readings | {name: reading}))
        if result and name not in result.set_aside:
            result.origins[name] = "default"
            instead = [each.name for each in result.plan.yielded if each.name in attempt.plan.defaults]
            return [(instead and least_unusual(attempt, attempt.assumptions([*instead, *attempt.suspects]))) or result]
    return []


def free_a_zero_default(attempt: Attempt) -> list[Solution]:
    """A default of zero takes what it multiplies out of an equation, which other inputs may then break."""
    for name in attempt.assumptions([*attempt.plan.silencing, *_zeros_at_the_failure(attempt)]):
        if result := attempt.retry(attempt.problem.withholding(name)):
            result.findings += [] if name in result else [DefaultLeftOpen(name)]
            return [result]
    return []


def _zeros_at_the_failure(attempt: Attempt) -> Iterator[str]:
    """Zero defaults that leave a formula with no finite value, as when it divides by one."""
    for each in attempt.inexact:
        step, candidates = each.run.failure or (None, [])
        if step and step.formula and any(np.isinf(candidate[0]) or candidate[0] == 0 for candidate in candidates):
            yield from (name for name in step.inputs if name in each.plan.defaults and each.run.values[name] == 0)


def free_a_default_that_the_search_missed(attempt: Attempt) -> list[Solution]:
    """If the search could not meet a default, that default yields to one that had yielded to it."""
    plan = attempt.plan
    missed = attempt.assumptions(name for step in plan.steps for name in step.matched if name in plan.defaults)
    return [result] if (result := least_unusual(attempt, missed)) else []


def least_unusual(attempt: Attempt, names: Sequence[str]) -> Solution | None:
    """The first of these assumptions that can yield within its usual range, or of the first few the least far out."""
    fitting: dict[str, tuple[float, Solution]] = {}
    for name in names:
        if result := yielding(attempt, name):
            fitting[name] = _stray(result, name), result
            if not fitting[name][0] or len(fitting) == _MOST_COMPARED:
                break
    if not fitting:
        return None
    name = min(fitting, key=lambda each: fitting[each][0])
    result = fitting.pop(name)[1]
    result.findings.append(YieldedOutOfTurn(name, list(fitting)))
    return result


def yielding(attempt: Attempt, name: str) -> Solution | None:
    """A whole design in which this default takes up the misfit."""
    problem = attempt.problem.withholding(name)
    if not problem.plan().sources.keys() >= attempt.plan.sources.keys():
        return None
    result = attempt.retry(problem)
    return result if result and name in result else None


def _stray(result: Solution, name: str) -> float:
    """How far it lies outside its usual range, in widths of that range."""
    usual = result.sheet.variables[name].usual
    if usual is None or not result.base.keys() >= set(names_in(*usual)):
        return 0.0
    low, high = (evaluate(end, result.base) for end in usual)
    return float(max(0, low - result.base[name], result.base[name] - high) / (high - low))


def take_another_option(attempt: Attempt) -> list[Solution]:
    """For a choice whose default was declared to yield."""
    problem = attempt.problem
    for name, choice in problem.sheet.choices.items():
        default = choice.default or ""
        if choice.yields and name not in problem.words and problem.chosen.get(name) == choice.index(default):
            for index in (index for index in range(len(choice.options)) if index != problem.chosen[name]):
                if result := attempt.retry(replace(problem, chosen=problem.chosen | {name: index})):
                    result.origins[name] = "computed"
                    result.findings.append(OtherOption(name, default, result[name]))
                    return [result]
    return []
