"""More inputs than needed: accept them within the precision typed, or name the conflict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..declare.definition import Definition
from ..declare.records import Equation, Variable
from ..errors import CalcError, ConflictError
from ..numeric.balance import balance
from ..numeric.patience import OutOfTime
from ..quantities.typed import Reading
from ..quantities.units import digits
from .diagnosis import as_typed, defaults_behind, took_part
from .execution import Dependent, Run, run_plan
from .plan import Plan, needed_for
from .steps import NEAR, Values

# Stated uncertainties are standard deviations; inputs agree within this many.
COVERAGE = 2
_BEYOND_DIGITS = "That is more than the digits typed allow. Leave one out, correct it, or state its ± error."


def precision(reading: Reading) -> float:
    """How far the true value may lie from the one given."""
    return max(reading.half_digit, COVERAGE * (reading.uncertainty or 0), 1e-10 * abs(reading.value))


def met_halfway(readings: Mapping[str, Reading], implied: Values) -> Values:
    """Each input moved toward what the others imply, by one share of its precision; none if that is too little."""
    gaps = {name: value - readings[name].value for name, value in implied.items()}
    reach = sum(precision(readings[name]) / np.abs(gap) for name, gap in gaps.items())
    moves = {name: np.sign(gap) * precision(readings[name]) / reach for name, gap in gaps.items()}
    return {name: readings[name].value + move for name, move in moves.items()} if reach >= 1 else {}


def _gap(variable: Variable, reading: Reading, implied: float) -> str:
    gap = abs(implied - reading.value)
    by = f"{digits(gap / reading.unit.step_at(reading.value), 3)} {reading.unit.symbol}".strip()
    share = f" ({digits(100 * gap / abs(implied), 3)} %)" if implied and not variable.kind.level else ""
    return f"the others give {variable.name} = {variable.show(implied, 5, reading.unit)}, a difference of {by}{share}"


def disagreement(
    sheet: Definition, readings: Mapping[str, Reading], involved: Sequence[str], name: str, implied: float
) -> str:
    gap = _gap(sheet.variables[name], readings[name], implied)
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

    def slack(self, equation: Equation) -> dict[str, float]:
        """How far each input can move the residual toward zero within its own precision."""
        moves = {}
        for name in sorted(self.plan.rests_on(equation.names) & self.readings.keys()):
            moves[name] = max(0.0, *self._toward_zero(equation, name))
        return moves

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
        centre, width = balance(equation, self.run.values)[0], precision(self.readings[name])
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
            + (2 * self._toward_zero(equation, name).argmax() - 1) * share * precision(self.readings[name])
            for name, move in slack.items()
            if name != spare and move > 1e-6 * sum(slack.values())
        }

    def least_precise(self, solve_without: Callable[[str], Values]) -> list[str]:
        """The inputs that could be set aside, least precise first. Raises if the inputs conflict."""
        slacks = {equation: self.slack(equation) for equation in self.equations}
        for equation, slack in slacks.items():
            if not abs(balance(equation, self.run.values)[0]) <= sum(slack.values()) * (1 + 1e-9):
                raise ConflictError(self.conflict(equation, solve_without))
        first = slacks[self.equations[0]]
        return sorted(
            (name for name in first if first[name] > 1e-6 * sum(first.values())), key=lambda name: -first[name]
        )

    def conflict(self, equation: Equation, solve_without: Callable[[str], Values]) -> str:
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
            return f"{opening}: {_gap(self.sheet.variables[name], self.readings[name], implied)}. {closing}"
        residual, size = balance(equation, self.run.values)
        by = f" by {digits(200 * abs(residual) / size, 3)} %" if np.isfinite(residual) else ""
        return f"{opening}: the sides of {equation.cited} differ{by}. {closing}"
