"""Plans, cached on their sheet."""

from collections.abc import Mapping
from functools import partial

from ...declare.definition import Definition
from ..structure.plan import Banned, Plan, Terms
from .step_order import structural_plan, tied_equations
from .typical_design import landscape_for


def plan_for(
    sheet: Definition,
    given: frozenset[str],
    chosen: Mapping[str, int],
    wanted: frozenset[str] | None = None,
    banned: Banned = frozenset(),
) -> Plan:
    return plan_on(sheet, given, chosen, Terms(wanted, banned))


def plan_on(sheet: Definition, given: frozenset[str], chosen: Mapping[str, int], terms: Terms) -> Plan:
    key = (given, tuple(chosen.items()), terms)
    if key not in sheet.plans:
        plan = None
        if given <= sheet.example.keys() and not terms.search_first:
            # The example's own inputs need no survey of the model, unless steps leave some of them unconnected.
            plan = structural_plan(sheet, given, chosen, terms)
            if _may_determine_more(sheet, plan):
                plan = None
        landscape = partial(landscape_for, sheet, chosen)
        sheet.plans[key] = plan or structural_plan(sheet, given, chosen, terms, landscape)
    return sheet.plans[key]


def _may_determine_more(sheet: Definition, plan: Plan) -> bool:
    if tied_equations(sheet, plan.equations, plan.sources.keys()):
        return True
    return bool(plan.checks) and not any(e.follows for e in plan.equations)
