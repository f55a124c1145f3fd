"""Which of several solutions comes first."""

import numpy as np

from ...numeric.time_limit import OutOfTime
from ..findings.diagnosis import noise_of
from ..findings.kinds import NoValue, UnsettledIntegral
from ..planning.cache import plan_on
from ..running.execution import Dependent, applies, run_plan
from ..solution import Solution
from ..structure.plan import Terms


def doubts(result: Solution) -> int:
    """How many of the sheet's limits of validity the design is beyond."""
    broken = sum(
        bool(applies(rule, result.base)) for rule in result.plan.rules if rule.level == "warning" and not rule.if_given
    )
    return broken + len(result.found(UnsettledIntegral, NoValue))


def comes_back(result: Solution) -> bool:
    """Whether the sheet, solved its usual way from this design's values, gives this design and not another."""
    sheet, chosen = result.sheet, result.plan.chosen
    usual = frozenset(name for name in sheet.example if name in sheet.variables and name in result)
    defaults = plan_on(sheet, usual, chosen, Terms()).defaults
    plan = plan_on(sheet, usual | {name for name in defaults if name in result}, chosen, Terms())
    try:
        again = run_plan(plan, {name: result.base[name] for name in (*plan.given, *chosen)}).values
    except (Dependent, OutOfTime):
        return True
    return all(
        np.isclose(again[name], result.base[name], rtol=1e-4, atol=1e-9 * noise_of(result.sheet, name))
        for name in result
        if name in again
    )


def distinct(outcomes: list[Solution]) -> list[Solution]:
    """The best first: exact, given back by a forward solve, and within the model's validity."""
    if len(outcomes) == 1:
        return [outcomes[0], *outcomes[0].alternatives]
    exact = [outcome for outcome in outcomes if not outcome.set_aside]
    settled = [each for each in exact if not each.found(UnsettledIntegral)]
    kept: list[Solution] = []
    for outcome in sorted(settled or exact or outcomes, key=lambda each: (not comes_back(each), doubts(each))):
        shown = [name for name in outcome.sheet.variables if name in outcome]
        if not any(
            all(
                np.isclose(
                    outcome.base[n], other.base.get(n, np.nan), rtol=1e-5, atol=1e-9 * noise_of(outcome.sheet, n)
                )
                for n in shown
            )
            for other in kept
        ):
            kept.append(outcome)
    return kept if exact else kept[:1]
