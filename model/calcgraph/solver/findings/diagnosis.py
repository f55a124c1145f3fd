"""From a plan and its values to findings, and to the words of a refusal."""

from collections.abc import Iterable, Mapping

import numpy as np

from ...declare.definition import Definition
from ...declare.records import Equation, Rule
from ...errors import listed
from ...quantities.typed import Reading
from ...quantities.units import Numeric
from ..structure.plan import Plan, needed_for
from ..structure.step import Method, Step, Values
from .kinds import LevelStretch, SeveralSolutions, typed_values


def rule_text(sheet: Definition, rule: Rule, values: Values) -> str:
    pieces = list(rule.pieces)
    for position in range(1, len(pieces), 2):
        value = values.get(pieces[position], np.nan)
        shown = sheet.variables[pieces[position]].show(value, 5) if np.isfinite(value) else "unknown"
        pieces[position] = shown
    return "".join(pieces)


def as_typed(sheet: Definition, readings: Mapping[str, Reading], names: Iterable[str]) -> str:
    """'diameter = 45 cm and depth = 64 mm', in the sheet's order."""
    return typed_values(sheet.variables, {name: readings[name] for name in names if name in readings})


def no_solution(
    sheet: Definition, plan: Plan, readings: Mapping[str, Reading], step: Step, candidates: list[tuple[Numeric, ...]]
) -> str:
    if step.method is Method.SEARCH and not any(np.isfinite(candidate[0]) for candidate in candidates):
        inputs = as_typed(sheet, readings, plan.rests_on(step.inputs)) or "the defaults"
        varied = listed(variable.name for variable in step.varied)
        goal = f"give that {listed(step.matched)}" if step.matched else "satisfy the equations"
        remedy = next((e.remedy for e in step.equations if e.has_integral and e.remedy), "Check these inputs.")
        cause = f"no value of {varied} was found to {goal}"
        return f"No solution for {inputs}: {cause}.{took_part(sheet, plan, step.inputs)} {remedy}"
    deciding = [e for e in step.equations if e.has_integral] or step.balanced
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
        for link in step.followers:
            if link.target is target:
                equations, remedy = link.equations[0].cited, link.equations[0].remedy or remedy
        cause = f"by {equations}, {target.name} would be {target.show(value)}, and it must be {target.allowed}"
    else:
        span = target.allowed
        if target.search and step.scan:
            span = f"from {target.show(target.search[0])} to {target.show(target.search[1])}"
        verb = "was found to satisfy" if len(step.varied) > 1 else "satisfies"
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


def stretch_of(step: Step, stretch: tuple[float, float], others: Iterable[float]) -> LevelStretch:
    return LevelStretch(step.target.name, step.equations[-1].cited, *stretch, tuple(others))


def level_stretch(step: Step, stretch: tuple[float, float], others: Iterable[float]) -> str:
    return stretch_of(step, stretch, others).text({step.target.name: step.target})


def remedy_for(step: Step) -> str:
    """The remedy of the step's integral, else of its last equation."""
    return next(
        (e.remedy for e in step.equations if e.has_integral and e.remedy),
        step.equations[-1].remedy if step.equations else "",
    )


def noise_of(sheet: Definition, name: str) -> float:
    return sheet.variables[name].noise_scale if name in sheet.variables else 1.0


def several_solutions(sheet: Definition, taken: Values, others: list[Values]) -> SeveralSolutions:
    differing = [
        name
        for name in sheet.input_names
        if name in taken
        and any(
            not np.isclose(taken[name], each[name], rtol=1e-6, atol=1e-12 * noise_of(sheet, name), equal_nan=True)
            for each in others
        )
    ]
    names = (
        sorted(differing, key=lambda name: name not in sheet.main_inputs)[:3]
        or [name for name in taken if name in sheet.variables and taken[name] != others[0][name]][:1]
    )
    first, *rest = ({name: float(values[name]) for name in names} for values in (taken, *others))
    return SeveralSolutions(first, rest)


def other_solutions(sheet: Definition, taken: Values, others: list[Values]) -> str:
    return several_solutions(sheet, taken, others).text(sheet.variables)
