"""Facts: defaults that stay if they can, and yield last."""

from itertools import combinations

from ...errors import ConflictError
from ..findings.kinds import Disagreement
from ..findings.roles import fact_moved
from ..judging.runs import unbalanced
from ..problem import Problem
from ..running.execution import applies
from ..solution import Solution
from .attempt import Attempt
from .defaults import least_unusual, yielding
from .spare_inputs import setting_aside

_MOST_SETS_OF_FACTS = 8


def keep_the_facts(attempt: Attempt) -> list[Solution]:
    """Where the inputs determine a fact, take it all the same. One input is then spare, and must agree."""
    problem, facts = attempt.problem, [each.name for each in attempt.plan.moved_facts]
    facts = [name for name in facts if name not in problem.terms.withheld]
    sets = [each for size in range(len(facts), 0, -1) for each in combinations(facts, size)]
    for names in sets[:_MOST_SETS_OF_FACTS]:
        held = attempt.on(problem.with_terms(held=problem.terms.held | {*names})).work()
        if held.designs:
            return [held.best()]
        if isinstance(held.error, ConflictError) and isinstance(held.error.finding, Disagreement):
            attempt.objection = held.error.finding
            if _hardly_move(problem, names) and (
                result := setting_aside(attempt, held.problem, attempt.objection.name, {}, within=names[0])
            ):
                return [result]
    return []


def _hardly_move(problem: Problem, facts: tuple[str, ...]) -> bool:
    """Whether the inputs as typed put these within their usual ranges, as a range rounded to 38,600 km does."""
    copy = problem.with_terms()
    plan, run = copy.first_run(copy.given())
    moved = (applies(fact_moved(problem.sheet.variables[name]), run.values) for name in facts)
    return plan.sources.keys() >= set(facts) and not run.failure and not any(moved) and not unbalanced(plan, run)


def let_a_fact_yield(attempt: Attempt) -> list[Solution]:
    """The last resort. If a fact could make the inputs fit, every assumption first gets the same chance."""
    assumptions = attempt.assumptions(attempt.suspects)
    for fact in (name for name in attempt.suspects if name not in assumptions):
        if moved := yielding(attempt, fact):
            return [least_unusual(attempt, assumptions) or moved]
    return []
