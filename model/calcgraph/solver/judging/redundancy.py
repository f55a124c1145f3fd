"""More inputs than needed: accept them within the precision typed, or name the conflict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...declare.definition import Definition
from ...declare.records import LOOSEST_AGREEMENT, Equation, Variable, short_way
from ...errors import CalcError, ConflictError
from ...numeric.balance import balance
from ...numeric.time_limit import OutOfTime
from ...quantities.typed import Reading
from ...quantities.units import digits
from ..findings.diagnosis import as_typed, defaults_behind, took_part
from ..findings.kinds import Disagreement
from ..running.execution import Dependent, Run, run_plan
from ..structure.plan import Plan, needed_for
from ..structure.step import NEAR, Values

# Stated uncertainties are standard deviations; inputs agree within this many.
COVERAGE = 2
_BEYOND_DIGITS = "That is more than rounding explains. Leave one out, correct it, or state its ± error."


def precision(reading: Reading, variable: Variable | None = None) -> float:
    """How far the true value may lie from the one given: twice its ±, or else its last digit within reason."""
    size = max(abs(reading.value), variable.least_size if variable else 0)
    typed = COVERAGE * reading.uncertainty if reading.uncertainty else min(reading.half_digit, LOOSEST_AGREEMENT * size)
    return max(typed, 1e-10 * abs(reading.value))


def is_held_to_a_share(sheet: Definition, equation: Equation) -> bool:
    """Whether, with no ± stated, several inputs together may excuse no more than LOOSEST_AGREEMENT of it."""
    return not any(sheet.variables[name].is_direction for name in equation.names if name in sheet.variables)


def met_halfway(
    readings: Mapping[str, Reading], implied: Values, variables: Mapping[str, Variable] | None = None
) -> Values:
    """Each input moved toward what the others imply, by one share of its precision; none if that is too little."""
    declared = {name: (variables or {}).get(name) for name in implied}
    widths = {name: precision(readings[name], each) for name, each in declared.items()}
    gaps = {
        name: short_way(implied[name] - readings[name].value, each.period if each else 0)
        for name, each in declared.items()
    }
    reach = sum(widths[name] / np.abs(gap) for name, gap in gaps.items())
    moves = {name: np.sign(gap) * widths[name] / reach for name, gap in gaps.items()}
    return {name: readings[name].value + move for name, move in moves.items()} if reach >= 1 else {}


def disagreement(
    sheet: Definition, readings: Mapping[str, Reading], involved: Sequence[str], name: str, implied: float
) -> str:
    gap = Disagreement(name, readings[name], implied).text(sheet.variables)
    return f"The inputs {as_typed(sheet, readings, involved)} conflict: {gap}. {_BEYOND_DIGITS}"


@dataclass
class Redundancy:
    """A run whose leftover `equations` do not balance exactly."""

    sheet: Definition
    plan: Plan
    readings: Mapping[str, Reading]
    given: Values
    run: Run
    equations: Sequence[Equation]

    @property
    def names_at_fault(self) -> list[str]:
        """Those in the equations that are off, and the inputs of a step that failed."""
        failed = self.run.failure[0].inputs if self.run.failure else ()
        return [*failed, *(name for equation in self.equations for name in equation.names)]

    def slack(self, equation: Equation) -> dict[str, float]:
        """How far each input can move the residual toward zero within its own precision."""
        moves = {}
        for name in sorted(self.plan.rests_on(equation.names) & self.readings.keys()):
            moves[name] = max(0.0, *self._toward_zero(equation, name))
        return moves

    def _precision(self, name: str) -> float:
        return precision(self.readings[name], self.sheet.variables[name])

    def _residual(self, equation: Equation, moved: Values) -> float:
        """With some inputs or defaults moved."""
        steps = [step for step in needed_for(self.plan.steps, equation.names) if step.target.name not in moved]
        picks = {step: rank for step, rank in self.run.picks.items() if not step.ranked}
        try:
            return balance(
                equation,
                run_plan(self.plan.with_steps(steps), self.given | moved | {NEAR: self.run.values}, picks).values,
            )[0]
        except Dependent:
            return np.nan

    def _toward_zero(self, equation: Equation, name: str) -> np.ndarray:
        """What lowering and raising an input by its precision take off the residual."""
        centre, width = balance(equation, self.run.values)[0], self._precision(name)
        moved = [self._residual(equation, {name: self.given[name] + sign * width}) for sign in (-1, 1)]
        return np.nan_to_num(np.sign(centre) * (centre - np.array(moved)), posinf=0, neginf=0)

    def defaults_at_fault(self) -> list[str]:
        """The defaults on which a residual hangs. Such a default was determined after all, and must yield."""
        found = []
        for equation in self.equations:
            centre, size = balance(equation, self.run.values)
            for name in defaults_behind(self.plan, equation.names):
                value = self.run.values[name]
                if (
                    value
                    and abs(self._residual(equation, {name: value * 1.01}) - centre) > 0.05 * abs(centre) + 1e-9 * size
                ):
                    found.append(name)
        return list(dict.fromkeys(reversed(found)))

    def shared_out(self, spare: str) -> Values:
        """The other inputs, each moved by the one share of its precision that brings `spare` within its own."""
        equation = self.equations[0]
        slack = self.slack(equation)
        share = abs(balance(equation, self.run.values)[0]) / sum(slack.values())
        return {
            name: self.given[name]
            + (2 * self._toward_zero(equation, name).argmax() - 1) * share * self._precision(name)
            for name, move in slack.items()
            if name != spare and move > 1e-6 * sum(slack.values())
        }

    def least_precise(self, solve_without: Callable[[str], Values]) -> list[str]:
        """The inputs that could be set aside, least precise first. Raises if the inputs conflict."""
        slacks = {equation: self.slack(equation) for equation in self.equations}
        for equation, slack in slacks.items():
            (residual, size), allowed = balance(equation, self.run.values), sum(slack.values())
            if is_held_to_a_share(self.sheet, equation) and not any(self.readings[n].uncertainty for n in slack):
                allowed = max([min(allowed, LOOSEST_AGREEMENT * size / 2), *slack.values()])
            if not abs(residual) <= allowed * (1 + 1e-9):
                raise self.error(equation, solve_without)
        first = slacks[self.equations[0]]
        return sorted(
            (name for name in first if first[name] > 1e-6 * sum(first.values())), key=lambda name: -first[name]
        )

    def conflict(self, equation: Equation, solve_without: Callable[[str], Values]) -> str:
        return str(self.error(equation, solve_without))

    def error(self, equation: Equation, solve_without: Callable[[str], Values]) -> ConflictError:
        involved = self.plan.rests_on(equation.names)
        words = [
            f"{name}={choice.word(int(self.given[name]))}"
            for name, choice in self.sheet.choices.items()
            if name in involved and not choice.default
        ]
        opening = f"The inputs {', '.join([*words, as_typed(self.sheet, self.readings, involved)])} conflict"
        closing = " ".join(
            [took_part(self.sheet, self.plan, equation.names, [equation]), _BEYOND_DIGITS, equation.remedy]
        ).strip()
        for name in reversed([name for name in self.sheet.variables if name in involved and name in self.readings]):
            try:
                implied = solve_without(name)[name]
            except OutOfTime:
                break
            except (CalcError, KeyError):
                continue
            found = Disagreement(name, self.readings[name], float(implied))
            return ConflictError(f"{opening}: {found.text(self.sheet.variables)}. {closing}", finding=found)
        residual, size = balance(equation, self.run.values)
        by = f" by {digits(200 * abs(residual) / size, 3)} %" if np.isfinite(residual) else ""
        return ConflictError(f"{opening}: the sides of {equation.cited} differ{by}. {closing}")
