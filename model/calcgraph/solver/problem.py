"""One question to a sheet: its inputs, and the terms on which it is planned."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import choose, read_inputs, sought_in
from ..quantities.typed import Reading
from .findings.diagnosis import stretch_of
from .findings.kinds import LevelStretch, NoValue, UnsettledIntegral
from .planning.cache import plan_on
from .running.execution import Dependent, Run, run_plan
from .solution import Solution
from .structure.plan import Plan, Terms
from .structure.step import Values

_PLAIN = Terms()


@dataclass
class Problem:
    sheet: Definition
    readings: dict[str, Reading]
    words: dict[str, int]
    chosen: dict[str, int]
    terms: Terms
    notes: list[LevelStretch] = field(default_factory=list)

    @classmethod
    def of(cls, sheet: Definition, inputs: Mapping[str, Any]) -> "Problem":
        (readings, words), sought = read_inputs(sheet, inputs), sought_in(sheet, inputs)
        chosen = choose(sheet, words, readings | dict.fromkeys(sought))
        return cls(sheet, readings, words, chosen, Terms(sought=sought) if sought else _PLAIN)

    def given(self) -> Values:
        values = {name: np.asarray(reading.value, dtype=float)[()] for name, reading in self.readings.items()}
        return values | {name: np.float64(index) for name, index in self.chosen.items()}

    def plan(self) -> Plan:
        zeros = [
            name for name, each in self.readings.items() if not isinstance(each.value, np.ndarray) and each.value == 0
        ]
        may_move = any(self.readings[name].uncertainty for name in zeros)
        terms = replace(self.terms, zeros=frozenset(zeros), zeros_may_move=may_move) if zeros else self.terms
        return plan_on(self.sheet, frozenset(self.readings), self.chosen, terms)

    def with_terms(self, **changes: object) -> "Problem":
        return replace(self, terms=replace(self.terms, **changes), notes=[])  # type: ignore[arg-type]

    @property
    def is_usual(self) -> bool:
        """Whether the inputs are a set that the sheet names, whose steps are known to find what there is."""
        names = {name for name in self.readings if self.sheet.variables[name].default is None}
        return any(names <= self.sheet.example.keys() | each.keys() for each in self.sheet.usual_inputs)

    def first_run(self, given: Values) -> tuple[Plan, Run]:
        """Equations that prove to say nothing at these values are banned, and the plan is made again."""
        while True:
            plan = self.plan()
            try:
                return plan, run_plan(plan, given)
            except Dependent as dependent:
                self.terms = replace(self.terms, banned=self.terms.banned | {dependent.equations})
                if dependent.cause and dependent.cause.stretch:
                    stretch = stretch_of(dependent.step, dependent.cause.stretch, dependent.cause.others)
                    self.notes = [*self.notes, stretch]

    def solution(self, plan: Plan, run: Run, shape: tuple[int, ...] = ()) -> Solution:
        result = Solution(self.sheet, plan, self.readings, self.words, run.values, shape)
        result.refinement, result.picks = run.refinement, run.picks
        result.findings += [stretch for stretch in self.notes if stretch.name not in result]
        for step in run.absent:
            result.findings.append(NoValue(next(each.name for each in step.targets if each.optional), bool(shape)))
        result.findings += [UnsettledIntegral(equation.cited) for equation in run.unsettled]
        return result

    def withholding(self, name: str) -> "Problem":
        return self.with_terms(withheld=self.terms.withheld | {name})

    def without(self, name: str, moved: Mapping[str, float] | None = None) -> "Problem":
        """With one input less, and others `moved` to exact values."""
        readings = {key: each for key, each in self.readings.items() if key != name}
        for key, value in (moved or {}).items():
            readings[key] = replace(readings[key], value=self.sheet.variables[key].wrapped(value), half_digit=0)
        return replace(self, readings=readings)

    def implied_without(self, name: str) -> Values:
        """The design that the other inputs give; nothing if they leave `name` open."""
        rest = self.without(name)
        plan, run = rest.first_run(rest.given())
        is_fixed = plan.sources.get(name) and name not in plan.defaults and np.isfinite(run.values[name])
        return run.values if is_fixed else {}

    def movable_defaults(self, plan: Plan) -> dict[str, Reading]:
        """The defaults at an end of their range that the plan computes or varies."""
        moved = {target.name for step in plan.steps for target in step.targets} - plan.defaults
        moved |= {each.name for step in plan.steps for each in step.varied}
        return {
            each.name: Reading(float(each.default), each.unit)
            for each in self.sheet.defaulted
            if each.name in moved and each.default is not None and each.default.is_number
            if float(each.default) in (each.range.low, each.range.high)
        }
