"""The general search, as a second opinion on steps that can miss a root."""

from contextlib import suppress

from ...numeric.time_limit import OutOfTime
from ..judging.preference import comes_back, doubts
from ..judging.runs import MAX_RUNS
from ..solution import Solution
from ..structure.plan import Plan
from ..structure.step import Method
from .attempt import Attempt
from .defaults import free_a_default_at_fault
from .following import follow_the_plan
from .spare_inputs import set_a_spare_input_aside

_MOST_SECOND_OPINIONS = 4


def may_have_missed_a_root(attempt: Attempt) -> bool:
    plan = attempt.plan
    if not (attempt.followed and plan.may_miss_roots) or attempt.problem.is_usual:
        return False
    return not any(not each.set_aside and (plan.scans_as_declared or not doubts(each)) for each in attempt.designs)


def search_thoroughly(attempt: Attempt) -> list[Solution]:
    """Plan again with the search ahead of every step that picks a root, and from more starts."""
    problem, so_far = attempt.problem.with_terms(search_first=True, banned=frozenset()), attempt.designs
    with suppress(*([OutOfTime] if so_far else [])):
        if _searches(problem.plan()) and not (_searches(attempt.plan) and any(map(comes_back, so_far))):
            retry = attempt.on(problem, _MOST_SECOND_OPINIONS if so_far else MAX_RUNS)
            found = retry.work(only=(follow_the_plan, free_a_default_at_fault, set_a_spare_input_aside)).designs
            return [each for each in found if each.base.keys() >= attempt.plan.sources.keys()]
    return []


def _searches(plan: Plan) -> bool:
    return any(step.method is Method.SEARCH for step in plan.steps)
