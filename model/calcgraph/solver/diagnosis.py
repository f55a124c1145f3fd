"""Words for what went wrong or needs saying: no solution, a conflict, a second solution."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ..declare.definition import Definition
from ..declare.records import Equation, Rule
from ..errors import listed
from ..quantities.typed import Reading
from ..quantities.units import Numeric
from .plan import Plan, needed_for
from .search import Shot
from .steps import Searched, Simultaneous, Step, Torn, Values


def rule_text(sheet: Definition, rule: Rule, values: Values) -> str:
    pieces = list(rule.pieces)
    for position in range(1, len(pieces), 2):
        value = values.get(pieces[position], np.nan)
        shown = sheet.variables[pieces[position]].show(value, 5) if np.isfinite(value) else "unknown"
        pieces[position] = shown
    return "".join(pieces)


def as_typed(sheet: Definition, readings: Mapping[str, Reading], names: Iterable[str]) -> str:
    """'diameter = 45 cm and depth = 64 mm', in the sheet's order."""
    wanted = set(names) & readings.keys()
    return listed(
        f"{name} = {variable.show(readings[name].value, 10, readings[name].unit)}"
        for name, variable in sheet.variables.items()
        if name in wanted
    )


def no_solution(
    sheet: Definition, plan: Plan, readings: Mapping[str, Reading], step: Step, candidates: list[tuple[Numeric, ...]]
) -> str:
    if isinstance(step, Shot) and not any(np.isfinite(candidate[0]) for candidate in candidates):
        inputs = as_typed(sheet, readings, plan.rests_on(step.inputs)) or "the defaults"
        varied = listed(variable.name for variable in step.selection.free)
        goal = f"give that {listed(step.matched)}" if step.matched else "satisfy the equations"
        remedy = next((e.remedy for e in step.equations if e.has_integral and e.remedy), "Check these inputs.")
        cause = f"no value of {varied} was found to {goal}"
        return f"No solution for {inputs}: {cause}.{took_part(sheet, plan, step.inputs)} {remedy}"
    deciding = [e for e in step.equations if e.has_integral] or (
        step.closing if isinstance(step, Torn) else step.equations
    )
    equations, remedy = listed(equation.cited for equation in deciding), remedy_for(step)
    outside = [
        (target, value)
        for candidate in candidates
        for target, value in zip(step.targets, candidate, strict=True)
        if np.isfinite(value) and not target.range.holds(value)
    ]
    target = step.target
    if outside:
        target, value = outside[0]
        for link in getattr(step, "chain", ()):
            if link.target is target:
                equations, remedy = link.equations[0].cited, link.equations[0].remedy or remedy
        cause = f"by {equations}, {target.name} would be {target.show(value)}, and it must be {target.allowed}"
    else:
        span = target.allowed
        if target.search and isinstance(step, Searched):
            span = f"from {target.show(target.search[0])} to {target.show(target.search[1])}"
        verb = "was found to satisfy" if isinstance(step, Simultaneous) else "satisfies"
        cause = " ".join(filter(None, ["no value of", target.name, span, verb, equations]))
    inputs = as_typed(sheet, readings, plan.rests_on(step.inputs)) or "the defaults"
    return f"No solution for {inputs}: {cause}.{took_part(sheet, plan, step.inputs)} {remedy or 'Check these inputs.'}"


def defaults_behind(plan: Plan, names: Iterable[str]) -> list[str]:
    """The defaulted variables that `names` rest on."""
    behind = {
        name for step in needed_for(plan.steps, names) for name in (*step.inputs, *(t.name for t in step.targets))
    }
    return [name for name in plan.sources if name in plan.defaults and name in {*behind, *names}]


def took_part(sheet: Definition, plan: Plan, names: Iterable[str], equations: Iterable[Equation] = ()) -> str:
    """A sentence on the defaults and the options that `names` and `equations` rest on; nothing if there are none."""
    names = list(names)
    equations = [*equations, *(equation for step in needed_for(plan.steps, names) for equation in step.equations)]
    gates = plan.rests_on(names) | {name for equation in equations for name, _ in equation.when.options}
    options = [f"{n}={sheet.choices[n].word(i)}" for n, i in plan.chosen.items() if n in gates]
    defaults = [f"the default {n} = {sheet.variables[n].shown_default}" for n in defaults_behind(plan, names)]
    extents = "".join(
        f" {each.extent(plan.chosen[n])}" for n, each in sheet.lookups.items() if n in gates & {*plan.chosen}
    )
    return (f" This is with {listed([*options, *defaults])}." if options or defaults else "") + extents


def level_stretch(step: Step, stretch: tuple[float, float], others: Iterable[float]) -> str:
    target = step.target
    low, high = max(stretch[0], target.range.low), min(stretch[1], target.range.high)
    span = f"from {target.show(low)} to {target.show(high)}"
    if math.isinf(low) or math.isinf(high):
        span = f"from {target.show(low)} up" if math.isinf(high) else f"up to {target.show(high)}"
    elsewhere = [target.show(root) for root in others if not low - 1e-6 * abs(low) <= root <= high + 1e-6 * abs(high)]
    also = f", and so does {listed(elsewhere[:3])}" if elsewhere else ""
    return f"{target.name} is not determined: any value {span} satisfies {step.equations[-1].cited}{also}."


def remedy_for(step: Step) -> str:
    """The remedy of the step's integral, else of its last equation."""
    return next(
        (e.remedy for e in step.equations if e.has_integral and e.remedy),
        step.equations[-1].remedy if step.equations else "",
    )


def noise_of(sheet: Definition, name: str) -> float:
    return sheet.variables[name].noise_scale if name in sheet.variables else 1.0


def other_solutions(sheet: Definition, taken: Values, others: list[Values]) -> str:
    differing = [
        name
        for name in sheet.input_names
        if name in taken
        and any(
            not np.isclose(taken[name], each[name], rtol=1e-6, atol=1e-12 * noise_of(sheet, name), equal_nan=True)
            for each in others
        )
    ]
    names = differing[:3] or [name for name in taken if name in sheet.variables and taken[name] != others[0][name]][:1]

    def shown(values: Values) -> str:
        return ", ".join(f"{name} = {sheet.variables[name].show(values[name])}" for name in names)

    return (
        f"These inputs have {len(others) + 1} solutions. Taken: {shown(taken)}. "
        f"Also possible: {'; or '.join(map(shown, others[:3]))}. Give one of those values to choose."
    )
