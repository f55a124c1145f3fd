"""Solving a sheet: run the plan, then judge the outcome."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import at_point, check_range, choose, common_shape, read_inputs
from ..errors import CalcError, NoSolutionError
from ..quantities.typed import Reading
from .diagnosis import as_typed, no_solution, other_solutions, rule_text
from .execution import Dependent, Run, applies, is_off, is_refused, run_plan
from .plan import Plan
from .planning import Banned, plan_for
from .redundancy import Redundancy
from .solution import Solution
from .steps import Rearranged, Values

_MAX_ALTERNATIVES = 16
# Root finders hold a whole scan for each point, so they take arrays in pieces.
_SEARCH_CHUNK = 4096


def find_solution(
    sheet: Definition, inputs: Mapping[str, Any], wanted: Iterable[str] | None = None, mark_failures: bool = False
) -> Solution:
    readings, words = read_inputs(sheet, inputs)
    names = None if wanted is None else frozenset(sheet.find(name).name for name in wanted)
    problem = _Problem(sheet, readings, words, choose(sheet, words, readings), names)
    shape = common_shape(readings)
    with np.errstate(all="ignore"):
        return problem.solve_arrays(shape, mark_failures) if shape else problem.solve_single()


@dataclass
class _Problem:
    sheet: Definition
    readings: dict[str, Reading]
    words: dict[str, int]
    chosen: dict[str, int]
    wanted: frozenset[str] | None

    def _given(self) -> Values:
        values = {name: np.asarray(reading.value, dtype=float)[()] for name, reading in self.readings.items()}
        return values | {name: np.float64(index) for name, index in self.chosen.items()}

    def _first_run(self, given: Values) -> tuple[Plan, Run]:
        banned: Banned = frozenset()
        while True:
            plan = plan_for(self.sheet, frozenset(self.readings), self.chosen, self.wanted, banned)
            try:
                return plan, run_plan(plan, given)
            except Dependent as dependent:
                banned |= {dependent.equations}

    def _result(self, plan: Plan, run: Run, shape: tuple[int, ...] = ()) -> Solution:
        result = Solution(self.sheet, plan, self.readings, self.words, run.values, shape)
        result.refinement, result.picks = run.refinement, run.picks
        for step in run.absent:
            target = next(target for target in step.targets if target.optional)
            result.remarks.append(f"{target.name} has no value{' at some points' if shape else ''}: {target.optional}")
        for equation in run.unsettled:
            result.remarks.append(
                f"The integral in {equation.cited} did not settle to 1e-6: its last digits are doubtful."
            )
        return result

    def solve_single(self) -> Solution:
        for name, reading in self.readings.items():
            check_range(self.sheet.variables[name], reading)
        given = self._given()
        plan, first = self._first_run(given)
        if not first.forks:
            return self._judge(plan, given, first)
        # Where a step has several solutions, later steps and spare inputs may rule some out.
        ranks = itertools.product(*(range(count) for count in first.forks.values()))
        outcomes: list[Solution] = []
        errors: list[CalcError] = []
        for ranked in itertools.islice(ranks, _MAX_ALTERNATIVES):
            picks = dict(zip(first.forks, ranked, strict=True))
            try:
                outcomes.append(self._judge(plan, given, run_plan(plan, given, picks) if any(ranked) else first))
            except CalcError as error:
                errors.append(error)
        if not outcomes:
            raise errors[0]
        exact = [outcome for outcome in outcomes if not outcome.set_aside]
        taken, *others = exact or outcomes[:1]
        if others := [other for other in others if other.base.keys() == taken.base.keys()]:
            taken.remarks.append(other_solutions(self.sheet, taken.base, [other.base for other in others]))
        taken.alternatives = others
        return taken

    def _judge(self, plan: Plan, given: Values, run: Run) -> Solution:
        off = [equation for equation in plan.checks if is_off(equation, run.values)]
        redundancy = Redundancy(self.sheet, plan, self.readings, given, run, off)
        spare = redundancy.least_precise(self._implied_without) if off else []
        for rule in plan.rules:
            if rule.level == "error" and applies(rule, run.values):
                raise NoSolutionError(rule_text(self.sheet, rule, run.values))
        if run.failure:
            raise NoSolutionError(no_solution(self.sheet, plan, self.readings, *run.failure))
        if not off:
            return self._result(plan, run)
        for name in spare:
            if (result := self._setting_aside(name)) is not None:
                return result
        result = self._result(plan, run)
        inputs = as_typed(self.sheet, self.readings, plan.rests_on(off[0].names))
        result.remarks.append(f"{inputs} agree only within the precision given, and so do the results.")
        return result

    def _without(self, name: str) -> "_Problem":
        return replace(self, readings={key: value for key, value in self.readings.items() if key != name})

    def _implied_without(self, name: str) -> Values:
        """What the other inputs say of `name`; nothing if they leave it open."""
        rest = replace(self._without(name), wanted=frozenset([name]))
        plan, run = rest._first_run(rest._given())
        return run.values if plan.sources.get(name) and np.isfinite(run.values[name]) else {}

    def _setting_aside(self, name: str) -> Solution | None:
        """Solve from the other inputs, so that the results are consistent with each other."""
        try:
            result = self._without(name).solve_single()
        except CalcError:
            return None
        if name not in result.base or result.origin(name) != "computed" or result.alternatives:
            return None
        variable, reading = self.sheet.variables[name], self.readings[name]
        result.remarks.append(
            f"{as_typed(self.sheet, self.readings, [name])} agrees with the other inputs within the precision "
            f"given. They give {variable.show(result.base[name], 6, reading.unit)}, and the results rest on them."
        )
        result.set_aside[name] = reading
        return result

    def solve_arrays(self, shape: tuple[int, ...], mark_failures: bool) -> Solution:
        given = self._given()
        doubtful: Any = False
        for name in self.readings:
            bounds, value = self.sheet.variables[name].range, given[name]
            if not (bounds.holds(value.min()) and bounds.holds(value.max())):
                doubtful = doubtful | ~bounds.holds(value)
                given[name] = np.where(bounds.holds(value), value, np.nan)
        plan, run = self._run_in_pieces(given, shape)
        doubtful = impossible = doubtful | run.failed | is_refused(plan, run.values)
        for equation in plan.checks:
            doubtful = doubtful | is_off(equation, run.values)
        result = self._result(plan, run, shape)
        result.remarks += [
            f"{step.target.name} has several solutions at some points; the {step.target.prefer} was taken."
            for step in run.forks
        ]
        if np.any(doubtful):
            # Only a second solution or the precision typed can save a point; the others need just a reason.
            savable = np.broadcast_to(doubtful if run.forks else doubtful & ~impossible, shape)
            self._settle(result, np.broadcast_to(doubtful, shape), savable, mark_failures)
        return result

    def _run_in_pieces(self, given: Values, shape: tuple[int, ...]) -> tuple[Plan, Run]:
        plan, size = (plan_for(self.sheet, frozenset(self.readings), self.chosen, self.wanted), int(np.prod(shape)))
        if size <= _SEARCH_CHUNK or all(isinstance(s, Rearranged) and not s.has_integral for s in plan.steps):
            return self._first_run(given)
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items() if np.ndim(value)}
        starts = range(0, size, _SEARCH_CHUNK)
        pieces = [given | {name: value[at : at + _SEARCH_CHUNK] for name, value in flat.items()} for at in starts]
        plan, first = self._first_run(pieces[0])
        runs = [first, *(run_plan(plan, piece) for piece in pieces[1:])]

        def joined(parts: list[Any]) -> np.ndarray:
            lengths = [min(_SEARCH_CHUNK, size - at) for at in starts]
            return np.concatenate(list(map(np.broadcast_to, parts, lengths))).reshape(shape)

        return plan, Run(
            {name: joined([run.values[name] for run in runs]) for name in first.values if name not in given} | given,
            failed=joined([run.failed for run in runs]),
            absent=list(dict.fromkeys(step for run in runs for step in run.absent)),
            forks={step: count for run in runs for step, count in run.forks.items()},
            unsettled=list(dict.fromkeys(equation for run in runs for equation in run.unsettled)),
        )

    def _settle(self, result: Solution, doubtful: np.ndarray, savable: np.ndarray, mark_failures: bool) -> None:
        """Solve the doubtful points one at a time, where there are words for what is wrong."""
        shape = result.shape

        def alone(index: tuple[int, ...]) -> Solution:
            with np.errstate(all="ignore"):
                return replace(self, readings=at_point(self.readings, shape, index)).solve_single()

        computed = [name for name in result.base if name not in self.readings and name not in self.chosen]
        for name in computed:
            result.base[name] = np.where(doubtful, np.nan, result.base[name])
        result.base.update({name: reading.value for name, reading in self.readings.items()})
        result.failed, result.solve_alone = doubtful.copy(), alone
        for position in np.argwhere(savable if mark_failures else doubtful):
            index = tuple(map(int, position))
            try:
                single = alone(index)
            except CalcError as error:
                if not mark_failures:
                    raise type(error)(f"At index {', '.join(map(str, index))}: {error}") from None
                continue
            result.failed[index] = False
            for name in computed:
                result.base[name][index] = single.base.get(name, np.nan)
