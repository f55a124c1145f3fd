"""More inputs than needed: accept them within the precision typed, or name the conflict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..declare.definition import Definition
from ..declare.records import Equation
from ..errors import CalcError, ConflictError
from ..numeric.balance import balance
from ..quantities.typed import Reading
from ..quantities.units import digits
from .diagnosis import as_typed
from .execution import Run, run_plan
from .plan import Plan
from .steps import Values

# Stated uncertainties are standard deviations; inputs agree within this many.
COVERAGE = 2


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
        centre = balance(equation, self.run.values)[0]
        moves = {}
        for name in sorted(self.plan.rests_on(equation.names) & self.readings.keys()):
            reading = self.readings[name]
            width = max(reading.half_digit, COVERAGE * (reading.uncertainty or 0), 1e-10 * abs(reading.value))
            runs = [
                run_plan(self.plan, self.given | {name: self.given[name] + sign * width}, self.run.picks)
                for sign in (-1, 1)
            ]
            toward = [np.sign(centre) * (centre - balance(equation, run.values)[0]) for run in runs]
            moves[name] = max([0.0, *filter(np.isfinite, toward)])
        return moves

    def least_precise(self, solve_without: Callable[[str], Values]) -> list[str]:
        """The inputs that could be set aside, least precise first. Raises if the inputs conflict."""
        slacks = {equation: self.slack(equation) for equation in self.equations}
        for equation, slack in slacks.items():
            if not abs(balance(equation, self.run.values)[0]) <= sum(slack.values()) * (1 + 1e-9):
                raise ConflictError(self._conflict(equation, solve_without))
        first = slacks[self.equations[0]]
        return sorted(
            (name for name in first if first[name] > 1e-6 * sum(first.values())), key=lambda name: -first[name]
        )

    def _conflict(self, equation: Equation, solve_without: Callable[[str], Values]) -> str:
        involved = self.plan.rests_on(equation.names)
        words = [
            f"{name}={choice.options[int(self.given[name])]}"
            for name, choice in self.sheet.choices.items()
            if name in involved and not choice.default
        ]
        opening = f"The inputs {', '.join([*words, as_typed(self.sheet, self.readings, involved)])} conflict"
        closing = "That is more than the digits typed allow. Leave one out, correct it, or state its ± error."
        closing = " ".join([closing, equation.remedy]).strip()
        for name in reversed([name for name in self.sheet.variables if name in involved]):
            try:
                implied = solve_without(name)[name]
            except (CalcError, KeyError):
                continue
            variable, reading = self.sheet.variables[name], self.readings[name]
            gap = abs(implied - reading.value)
            by = f"{digits(gap / reading.unit.scale, 3)} {reading.unit.symbol}".strip()
            share = f" ({digits(100 * gap / abs(implied), 3)} %)" if implied and not variable.kind.level else ""
            others = variable.show(implied, 5, reading.unit)
            return f"{opening}: the others give {name} = {others}, a difference of {by}{share}. {closing}"
        residual, size = balance(equation, self.run.values)
        by = f" by {digits(200 * abs(residual) / size, 3)} %" if np.isfinite(residual) else ""
        return f"{opening}: the sides of {equation.cited} differ{by}. {closing}"
