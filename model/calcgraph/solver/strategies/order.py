"""All the strategies, in the order in which they are tried. Most designs need only `follow_the_plan`."""

import numpy as np

from ...declare.inputs import check_range
from ...errors import ConflictError, NoSolutionError
from ...numeric.time_limit import timed
from ..problem import Problem
from ..solution import Solution
from .attempt import Attempt, InRetries, Strategy
from .defaults import (
    free_a_default_at_fault,
    free_a_default_that_the_search_missed,
    free_a_zero_default,
    hold_a_default_at_its_bound,
    take_another_option,
)
from .facts import keep_the_facts, let_a_fact_yield
from .following import follow_the_plan
from .searching import may_have_missed_a_root, search_thoroughly
from .spare_inputs import look_for_ties_by_rank, set_a_spare_input_aside, set_a_tied_input_aside


def a_fact_is_determined(attempt: Attempt) -> bool:
    return bool(attempt.plan.moved_facts)


def nothing_is_settled(attempt: Attempt) -> bool:
    return not attempt.designs and attempt.error is None


def the_plan_failed(attempt: Attempt) -> bool:
    return not attempt.designs and attempt.followed


def a_block_may_be_dependent(attempt: Attempt) -> bool:
    return the_plan_failed(attempt) and attempt.plan.may_miss_roots and not attempt.problem.is_usual


def a_bound_may_be_at_fault(attempt: Attempt) -> bool:
    return the_plan_failed(attempt) and (isinstance(attempt.error, NoSolutionError) or bool(attempt.plan.silencing))


def the_inputs_conflict(attempt: Attempt) -> bool:
    return not attempt.designs and isinstance(attempt.error, ConflictError)


STRATEGIES = (
    Strategy(keep_the_facts, a_fact_is_determined),
    Strategy(set_a_tied_input_aside, nothing_is_settled),
    Strategy(follow_the_plan, nothing_is_settled),
    Strategy(free_a_default_at_fault, the_plan_failed),
    Strategy(set_a_spare_input_aside, the_plan_failed),
    Strategy(search_thoroughly, may_have_missed_a_root, InRetries.BUT_ITS_OWN),
    Strategy(look_for_ties_by_rank, a_block_may_be_dependent, InRetries.BUT_ITS_OWN),
    Strategy(hold_a_default_at_its_bound, a_bound_may_be_at_fault),
    Strategy(free_a_zero_default, the_plan_failed, InRetries.BUT_ITS_OWN),
    Strategy(free_a_default_that_the_search_missed, the_plan_failed, InRetries.BUT_ITS_OWN),
    Strategy(take_another_option, the_inputs_conflict, InRetries.NEVER),
    Strategy(let_a_fact_yield, the_plan_failed, InRetries.NEVER),
)


def solve_one(problem: Problem) -> Solution:
    for name, reading in problem.readings.items():
        check_range(problem.sheet.variables[name], reading)
    with np.errstate(all="ignore"), timed():
        return Attempt(problem, STRATEGIES).work().best()
