"""More inputs than needed: one is left out, and must then come back within its precision."""

import math
from collections.abc import Mapping

from ...errors import ConflictError, NoSolutionError
from ..findings.kinds import Disagreement, SetAside
from ..judging.redundancy import Redundancy, disagreement, met_halfway, precision
from ..judging.runs import refusal_of
from ..problem import Problem
from ..solution import Solution
from .attempt import Attempt


def set_a_tied_input_aside(attempt: Attempt) -> list[Solution]:
    """Inputs that are tied through open unknowns meet in no check: one of them is computed from the others."""
    return _tied(attempt, attempt.problem) if attempt.plan.spare else []


def look_for_ties_by_rank(attempt: Attempt) -> list[Solution]:
    """A block may have failed because its equations are not independent, which makes one of its inputs spare."""
    return _tied(attempt, attempt.problem.with_terms(by_rank=True))


def _tied(attempt: Attempt, problem: Problem) -> list[Solution]:
    spare = problem.plan().spare
    for name in spare:
        if result := setting_aside(attempt, problem, name, {}):
            return [result]
    implied = {name: values[name] for name in spare if name in (values := problem.implied_without(name))}
    if not implied:
        return []
    name, moved = next(iter(implied)), met_halfway(problem.readings, implied, problem.sheet.variables)
    if moved.pop(name, None) is not None and (result := setting_aside(attempt, problem, name, moved)):
        return [result]
    message = disagreement(problem.sheet, problem.readings, spare, name, implied[name])
    raise ConflictError(message, finding=Disagreement(name, problem.readings[name], float(implied[name])))


def set_a_spare_input_aside(attempt: Attempt) -> list[Solution]:
    """Where a leftover equation is off by no more than the inputs' precision, the least precise input gives way."""
    for run in attempt.inexact:
        outcome = _reconciled(attempt, run)
        if isinstance(outcome, Solution):
            return [outcome]
        attempt.error = attempt.error or outcome
    return []


def _reconciled(attempt: Attempt, inexact: Redundancy) -> Solution | ConflictError | NoSolutionError:
    """One consistent design that gives every input within its own precision, or why there is none."""
    problem = attempt.problem
    try:
        spare = inexact.least_precise(problem.implied_without) if inexact.equations else []
    except ConflictError as conflict:
        return conflict
    if refusal := refusal_of(problem, inexact.plan, inexact.run):
        return refusal
    for name in spare:
        if result := setting_aside(attempt, problem, name, {}):
            return result
    for name in spare:
        if result := setting_aside(attempt, problem, name, inexact.shared_out(name)):
            return result
    return inexact.error(inexact.equations[0], problem.implied_without)


def setting_aside(
    attempt: Attempt, problem: Problem, name: str, moved: Mapping[str, float], within: str = ""
) -> Solution | None:
    """The design of the other inputs, some of them `moved`, if it gives `name` back.

    `within` names a fact whose usual range is already known to cover the gap.
    """
    if (found := attempt.retry(problem.without(name, moved))) is None:
        return None
    reading, variable = problem.readings[name], problem.sheet.variables[name]
    allowed = math.inf if within else precision(reading, variable) * (1 + 1e-6)
    fitting = [
        each
        for each in (found, *found.alternatives)
        if name in each.base
        and each.origin(name) == "computed"
        and abs(variable.difference(each.base[name], reading.value)) <= allowed
    ]
    if not fitting:
        return None
    result, *others = fitting
    typed = {each: problem.readings[each] for each in (*moved, name)}
    result.alternatives = others
    result.findings.append(SetAside(typed, {each: float(result.base[each]) for each in typed}, within))
    result.set_aside.update(typed)
    return result
