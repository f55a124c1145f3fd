"""Solving one design: run its plans, check each outcome forward, and take the best."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import check_range
from ..declare.records import Equation
from ..errors import CalcError, ConflictError, NoSolutionError, listed
from ..numeric.patience import OutOfTime
from ..quantities.typed import Reading
from .diagnosis import as_typed, level_stretch, no_solution, other_solutions, rule_text
from .execution import Dependent, Run, applies, is_off, run_plan
from .plan import Plan
from .planning import Terms
from .plans import plan_on
from .ranking import comes_back, distinct, doubts
from .redundancy import Redundancy, disagreement, met_halfway, precision
from .search import Shot
from .solution import Solution
from .steps import Rearranged, Step, Values

_MAX_RUNS, _MAX_RECONCILED, _MAX_SECOND_OPINIONS = 48, 6, 4


@dataclass
class Problem:
    sheet: Definition
    readings: dict[str, Reading]
    words: dict[str, int]
    chosen: dict[str, int]
    terms: Terms
    notes: list[str] = field(default_factory=list)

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
        while True:
            plan = self.plan()
            try:
                return plan, run_plan(plan, given)
            except Dependent as dependent:
                self.terms = replace(self.terms, banned=self.terms.banned | {dependent.equations})
                if dependent.cause and dependent.cause.stretch:
                    self.notes = [
                        *self.notes,
                        level_stretch(dependent.step, dependent.cause.stretch, dependent.cause.others),
                    ]

    def solution(self, plan: Plan, run: Run, shape: tuple[int, ...] = ()) -> Solution:
        result = Solution(self.sheet, plan, self.readings, self.words, run.values, shape)
        result.refinement, result.picks = run.refinement, run.picks
        result.remarks += [note for note in self.notes if note.split()[0] not in result]
        for step in run.absent:
            target = next(target for target in step.targets if target.optional)
            result.remarks.append(f"{target.name} has no value{' at some points' if shape else ''}: {target.optional}")
        for equation in run.unsettled:
            result.remarks.append(
                f"The integral in {equation.cited} did not settle to 1e-6: its last digits are doubtful."
            )
        return result

    def solve(self) -> Solution:
        for name, reading in self.readings.items():
            check_range(self.sheet.variables[name], reading)
        try:
            return self._best()
        except ConflictError:
            if result := self._with_another_option():
                return result
            raise
        except NoSolutionError as error:
            if not isinstance(error, OutOfTime) and (result := self._with_a_default_at_its_bound()):
                return result
            raise

    def _best(self) -> Solution:
        """Closed forms and torn blocks first. If they picked a root and found no sound design, the general search."""
        if result := self._without_a_spare_input():
            return result
        plan, outcomes, error = self._outcomes()
        settled = any(not each.set_aside and (plan.scans_as_declared or not doubts(each)) for each in outcomes)
        if plan.may_miss_roots and not (settled or self.terms.search_first or self.is_usual):
            searching = self.with_terms(search_first=True, banned=frozenset())
            with suppress(*([OutOfTime] if outcomes else [])):
                if _searches(searching.plan()) and not (_searches(plan) and any(map(comes_back, outcomes))):
                    found = searching._outcomes(_MAX_SECOND_OPINIONS if outcomes else _MAX_RUNS)[1]
                    outcomes += [each for each in found if each.base.keys() >= plan.sources.keys()]
        if not outcomes:
            may_be_dependent = plan.may_miss_roots and not (self.terms.by_rank or self.is_usual)
            if may_be_dependent and (result := self.with_terms(by_rank=True)._without_a_spare_input()):
                return result
            if not self.terms.withheld and (result := self._with_a_later_default(plan)):
                return result
            assert error is not None
            raise error
        taken, *others = distinct(outcomes)
        if others:
            taken.remarks.append(other_solutions(self.sheet, taken.base, [other.base for other in others]))
        taken.alternatives = others
        return taken

    def _without_a_spare_input(self) -> Solution | None:
        """Inputs that are tied through open unknowns meet in no check: one of them is computed from the others."""
        spare = self.plan().spare
        for name in spare:
            if result := self._setting_aside(name, {}):
                return result
        implied = {name: values[name] for name in spare for values in [self._implied_without(name)] if name in values}
        if not implied:
            return None
        name, moved = next(iter(implied)), met_halfway(self.readings, implied)
        if moved.pop(name, None) is not None and (result := self._setting_aside(name, moved)):
            return result
        raise ConflictError(disagreement(self.sheet, self.readings, spare, name, implied[name]))

    def movable_defaults(self, plan: Plan) -> dict[str, Reading]:
        """The defaults at an end of their range that the plan computes or varies."""
        moved = {target.name for step in plan.steps for target in step.targets} - plan.defaults
        moved |= {each.name for step in plan.steps if isinstance(step, Shot) for each in step.selection.free}
        return {
            each.name: Reading(float(each.default), each.unit)
            for each in self.sheet.defaulted
            if each.name in moved and each.default is not None and each.default.is_number
            if float(each.default) in (each.range.low, each.range.high)
        }

    def _with_a_default_at_its_bound(self) -> Solution | None:
        """Rounding in the inputs may push a default that yields just out of range, as a loss below zero."""
        for name, reading in self.movable_defaults(self.plan()).items():
            with suppress(ConflictError, NoSolutionError):
                if name not in (result := replace(self, readings=self.readings | {name: reading}).solve()).set_aside:
                    result.origins[name] = "default"
                    return result
        return None

    def _with_a_later_default(self, plan: Plan) -> Solution | None:
        """If a search or a check could not meet a default, that default yields to one that had yielded to it."""
        if plan.silencing and (result := self._with_a_default_at_its_bound()):
            return result
        for name in plan.silencing:
            with suppress(ConflictError, NoSolutionError):
                result = self.with_terms(withheld=self.terms.withheld | {name})._best()
                if name not in result:
                    default = self.sheet.variables[name].shown_default
                    result.remarks.append(f"The inputs do not fit the default {name} = {default}, so it is left open.")
                return result
        for name in (name for step in plan.steps if isinstance(step, Shot) for name in step.matched):
            if name in plan.defaults:
                other = self.with_terms(withheld=self.terms.withheld | {name})
                with suppress(ConflictError, NoSolutionError):
                    if other.plan().sources.keys() >= plan.sources.keys():
                        return other._best()
        return None

    def _outcomes(self, most: int = _MAX_RUNS) -> tuple[Plan, list[Solution], CalcError | None]:
        """Where a step has several solutions, later steps and spare inputs may rule some out."""
        given = self.given()
        plan, first = self.first_run(given)
        outcomes: list[Solution] = []
        unsound: list[Run] = []
        errors: list[CalcError] = []
        try:
            for spare_too in (False, True):
                for run in _runs(plan, given, first, spare_too) if first.spare_roots or not spare_too else ():
                    exact = not run.failure and not any(is_off(equation, run.values) for equation in plan.checks)
                    if exact:
                        outcomes += self._tried(plan, given, run, [], errors)
                    else:
                        unsound.append(run)
                    if len(outcomes) >= most:
                        break
                if outcomes:
                    return plan, outcomes, None
        except OutOfTime:
            if not outcomes:
                raise
            outcomes[0].remarks.append("The search ran out of time before it had tried every other solution.")
            return plan, outcomes, None
        # Reconciling spare inputs takes further solves, so it waits until no run has proved exact.
        first_errors: list[CalcError] = []
        for run in list({tuple(run.picks.items()): run for run in unsound}.values())[:_MAX_RECONCILED]:
            off = [equation for equation in plan.checks if is_off(equation, run.values)]
            if outcomes := self._tried(plan, given, run, off, first_errors if run is first else errors):
                break
        return plan, outcomes, next(iter(first_errors + errors), None)

    def _tried(
        self, plan: Plan, given: Values, run: Run, off: list[Equation], errors: list[CalcError]
    ) -> list[Solution]:
        try:
            return [self._judge(plan, given, run, off)]
        except OutOfTime:
            raise
        except CalcError as error:
            errors.append(error)
            return []

    def _judge(self, plan: Plan, given: Values, run: Run, off: list[Equation]) -> Solution:
        redundancy = Redundancy(self.sheet, plan, self.readings, given, run, off)
        for name in redundancy.defaults_at_fault():
            with suppress(ConflictError, NoSolutionError):
                if name in (result := self.with_terms(withheld=self.terms.withheld | {name})._best()).base:
                    return result
        spare = redundancy.least_precise(self._implied_without) if off else []
        for rule in plan.rules:
            if rule.level == "error" and applies(rule, run.values):
                raise NoSolutionError(rule_text(self.sheet, rule, run.values))
        if run.failure:
            raise NoSolutionError(no_solution(self.sheet, plan, self.readings, *run.failure))
        if off:
            return self._reconciled(redundancy, spare)
        self._check_forward(plan, run)
        return self.solution(plan, run)

    def _check_forward(self, plan: Plan, run: Run) -> None:
        """The values must satisfy each equation that was not evaluated as written, and be the roots that are meant."""
        for equation in _inverted(plan):
            if equation not in run.unsettled and is_off(equation, run.values, run.refinement.get(equation, 1)):
                inputs = as_typed(self.sheet, self.readings, plan.rests_on(equation.names)) or "the defaults"
                remedy = equation.remedy or "Check these inputs."
                raise NoSolutionError(f"No solution for {inputs}: {equation.cited} has no finite one. {remedy}")
        for step in plan.first_roots:
            target, value = step.target, run.values[step.target.name]
            first = run_plan(plan.with_steps([step]), run.values).values[target.name]
            if np.isfinite(value) and not np.isclose(first, value, rtol=1e-4):
                inputs = as_typed(self.sheet, self.readings, plan.rests_on(step.equations[0].names))
                actual = target.show(first) if np.isfinite(first) else "no value"
                raise NoSolutionError(
                    f"No solution for {inputs}: the design found meets {step.equations[0].cited} at a later root, "
                    f"and its {target.name} is {actual}. Check these inputs."
                )

    def _with_another_option(self) -> Solution | None:
        for name, choice in self.sheet.choices.items():
            if choice.yields and name not in self.words and self.chosen.get(name) == choice.index(choice.default or ""):
                for index in (index for index in range(len(choice.options)) if index != self.chosen[name]):
                    with suppress(ConflictError, NoSolutionError):
                        result = replace(self, chosen=self.chosen | {name: index})._best()
                        result.origins[name] = "computed"
                        result.remarks.append(
                            f"The inputs do not fit {name}={choice.default}, so {name}={result[name]} was taken."
                        )
                        return result
        return None

    def _without(self, name: str, moved: Mapping[str, float] | None = None) -> "Problem":
        readings = {key: each for key, each in self.readings.items() if key != name}
        return replace(
            self, readings=readings | {n: replace(readings[n], value=v, half_digit=0) for n, v in (moved or {}).items()}
        )

    def _implied_without(self, name: str) -> Values:
        """What the other inputs say of `name`; nothing if they leave it open."""
        rest = self._without(name)
        plan, run = rest.first_run(rest.given())
        return (
            run.values if plan.sources.get(name) and name not in plan.defaults and np.isfinite(run.values[name]) else {}
        )

    def _reconciled(self, redundancy: Redundancy, spare: list[str]) -> Solution:
        """One consistent design that gives every input within its own precision."""
        for name in spare:
            if result := self._setting_aside(name, {}):
                return result
        for name in spare:
            if result := self._setting_aside(name, redundancy.shared_out(name)):
                return result
        raise ConflictError(redundancy.conflict(redundancy.equations[0], self._implied_without))

    def _setting_aside(self, name: str, moved: Mapping[str, float]) -> Solution | None:
        try:
            found = self._without(name, moved)._best()
        except (ConflictError, NoSolutionError):
            return None
        variable, reading = self.sheet.variables[name], self.readings[name]
        fitting = [
            each
            for each in (found, *found.alternatives)
            if name in each.base
            and each.origin(name) == "computed"
            and abs(each.base[name] - reading.value) <= precision(reading) * (1 + 1e-6)
        ]
        if not fitting:
            return None
        result, *others = fitting
        result.remarks = [text for text in result.remarks if "solutions. Taken" not in text]
        result.alternatives = others
        if moved:
            values = [
                f"{n} = {self.sheet.variables[n].show(result.base[n], 6, self.readings[n].unit)}"
                for n in (*moved, name)
            ]
            result.remarks.append(
                f"{as_typed(self.sheet, self.readings, [*moved, name])} agree only within the precision given, all "
                f"taken together. The results rest on {listed(values)}."
            )
        else:
            result.remarks.append(
                f"{as_typed(self.sheet, self.readings, [name])} agrees with the other inputs within the precision "
                f"given. They give {variable.show(result.base[name], 6, reading.unit)}, and the results rest on them."
            )
        result.set_aside.update({each: self.readings[each] for each in (*moved, name)})
        return result


def _runs(plan: Plan, given: Values, first: Run, spare_too: bool) -> Iterator[Run]:
    """A run for each way through the plan's forks, the preferred way first."""
    waiting: deque[dict[Step, int]] = deque([{}])
    for _ in range(_MAX_RUNS):
        if not waiting:
            return
        picks = waiting.popleft()
        try:
            run = run_plan(plan, given, picks) if picks else first
        except Dependent:
            continue
        yield run
        forks = run.forks | run.spare_roots if spare_too else run.forks
        later = plan.steps[max(map(plan.steps.index, picks)) + 1 :] if picks else plan.steps if forks else ()
        waiting += [picks | {step: rank} for step in later if step in forks for rank in range(1, forks[step])]


@cache
def _inverted(plan: Plan) -> list[Equation]:
    as_written = lambda step: isinstance(step, Rearranged) and step.equations[0].lhs == step.target.symbol  # noqa: E731
    return [equation for step in plan.steps if not as_written(step) for equation in step.equations]


def _searches(plan: Plan) -> bool:
    return any(isinstance(step, Shot) for step in plan.steps)
