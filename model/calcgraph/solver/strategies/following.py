"""Following the plan."""

from ...numeric.time_limit import OutOfTime
from ..findings.kinds import SearchCutShort
from ..judging.redundancy import Redundancy
from ..judging.runs import forward_fault, refusal_of, runs_of, unbalanced
from ..solution import Solution
from .attempt import Attempt

_MOST_RECONCILED = 6


def follow_the_plan(attempt: Attempt) -> list[Solution]:
    """Run each way through the plan's forks. A run that meets every equation exactly is a design."""
    problem, given = attempt.problem, attempt.problem.given()
    plan, first = problem.first_run(given)
    attempt.plan, attempt.followed = plan, True
    designs: list[Solution] = []
    inexact = {}
    try:
        for later_roots_too in (False, True) if first.spare_roots else (False,):
            for run in runs_of(plan, given, first, later_roots_too):
                if (off := unbalanced(plan, run)) or run.failure:
                    inexact[tuple(run.picks.items())] = Redundancy(
                        problem.sheet, plan, problem.readings, given, run, off
                    )
                elif fault := refusal_of(problem, plan, run) or forward_fault(problem, plan, run):
                    attempt.error = fault if run is first else attempt.error
                else:
                    designs.append(problem.solution(plan, run))
                if len(designs) >= attempt.most:
                    break
            if designs:
                return designs
    except OutOfTime:
        if not designs:
            raise
        designs[0].findings.append(SearchCutShort())
    attempt.inexact = list(inexact.values())[:_MOST_RECONCILED]
    return designs
