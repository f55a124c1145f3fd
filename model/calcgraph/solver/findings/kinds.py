"""What a solve found worth saying. The solver goes by a finding's type; only `text` has words.

A workbook's cells take their words from here too: there a value is a `Placeholder` for a formula.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...declare.records import Variable
from ...errors import listed
from ...quantities.typed import Reading
from ...quantities.units import Unit, digits

Variables = Mapping[str, Variable]
DOUBTFUL = "Doubtful: "  # how a status starts when a fact has moved


class Placeholder(str):
    """Stands in a finding for a value that is put in later, with its unit."""


def _shown(variable: Variable, value: float | Placeholder, significant: int = 6, unit: Unit | None = None) -> str:
    return value if isinstance(value, Placeholder) else variable.show(value, significant, unit)


def moved_status(fact: str) -> str:
    """A MovedFact in brief, for one row of a table."""
    return f"{DOUBTFUL}{fact} has moved"


def typed_values(variables: Variables, readings: Mapping[str, Reading]) -> str:
    """'diameter = 45 cm and depth = 64 mm', in the sheet's order."""
    return listed(
        f"{name} = {variable.show(readings[name].value, 10, readings[name].unit)}"
        for name, variable in variables.items()
        if name in readings
    )


@dataclass(frozen=True)
class Finding:
    def text(self, variables: Variables) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class NoValue(Finding):
    """An optional variable has no solution."""

    name: str
    at_some_points: bool = False

    def text(self, variables: Variables) -> str:
        where = " at some points" if self.at_some_points else ""
        return f"{self.name} has no value{where}: {variables[self.name].optional}"


@dataclass(frozen=True)
class UnsettledIntegral(Finding):
    equation: str  # as cited

    def text(self, variables: Variables) -> str:
        return f"The integral in {self.equation} did not settle to 1e-6: its last digits are doubtful."


@dataclass(frozen=True)
class LevelStretch(Finding):
    """Every value from `low` to `high` is a solution."""

    name: str
    equation: str
    low: float
    high: float
    other_roots: Sequence[float] = ()

    def text(self, variables: Variables) -> str:
        target = variables[self.name]
        low, high = max(self.low, target.range.low), min(self.high, target.range.high)
        span = f"from {target.show(low)} to {target.show(high)}"
        if math.isinf(low) or math.isinf(high):
            span = f"from {target.show(low)} up" if math.isinf(high) else f"up to {target.show(high)}"
        apart = [root for root in self.other_roots if not low - 1e-6 * abs(low) <= root <= high + 1e-6 * abs(high)]
        also = f", and so does {listed(map(target.show, apart[:3]))}" if apart else ""
        return f"{self.name} is not determined: any value {span} satisfies {self.equation}{also}."


@dataclass(frozen=True)
class SeveralSolutions(Finding):
    """Each is given by a few values in which they differ."""

    taken: Mapping[str, float]
    others: Sequence[Mapping[str, float]]

    def text(self, variables: Variables) -> str:
        def shown(values: Mapping[str, float]) -> str:
            return ", ".join(f"{name} = {variables[name].show(value)}" for name, value in values.items())

        return (
            f"These inputs have {len(self.others) + 1} solutions. Taken: {shown(self.taken)}. "
            f"Also possible: {'; or '.join(map(shown, self.others[:3]))}. Give one of those values to choose."
        )


@dataclass(frozen=True)
class SeveralAtSomePoints(Finding):
    name: str
    by_search: bool

    def text(self, variables: Variables) -> str:
        taken = "nearest to the example" if self.by_search else variables[self.name].preferred
        return (
            f"{self.name} has several solutions at some points; "
            f"of those with the fewest warnings, the {taken} was taken."
        )


@dataclass(frozen=True)
class SearchCutShort(Finding):
    def text(self, variables: Variables) -> str:
        return "The search ran out of time before it had tried every other solution."


@dataclass(frozen=True)
class DefaultLeftOpen(Finding):
    name: str

    def text(self, variables: Variables) -> str:
        return (
            f"The inputs do not fit the default {self.name} = {variables[self.name].shown_default}, so it is left open."
        )


@dataclass(frozen=True)
class OtherOption(Finding):
    name: str
    default: str
    taken: str

    def text(self, variables: Variables) -> str:
        return f"The inputs do not fit {self.name}={self.default}, so {self.name}={self.taken} was taken."


@dataclass(frozen=True)
class SetAside(Finding):
    """Spare inputs as they were typed, and the values on which the results rest in their place."""

    typed: Mapping[str, Reading]
    used: Mapping[str, float]
    within: str = ""  # the fact whose usual range makes up for the inputs' own precision

    def text(self, variables: Variables) -> str:
        typed = typed_values(variables, self.typed)
        used = {name: variables[name].show(value, 6, self.typed[name].unit) for name, value in self.used.items()}
        if len(used) > 1:
            values = listed(f"{name} = {value}" for name, value in used.items())
            return f"{typed} agree only within the precision given, all taken together. The results rest on {values}."
        within = f"the usual range of {self.within}" if self.within else "the precision given"
        return (
            f"{typed} agrees with the other inputs within {within}. "
            f"They give {listed(used.values())}, and the results rest on them."
        )


@dataclass(frozen=True)
class Disagreement(Finding):
    """An input, and what the others make of it."""

    name: str
    typed: Reading
    implied: float

    def text(self, variables: Variables) -> str:
        variable, unit = variables[self.name], self.typed.unit
        gap = abs(variable.difference(self.implied, self.typed.value))
        by = f"{digits(gap / unit.step_at(self.typed.value), 3)} {unit.symbol}".strip()
        has_share = self.implied and not (variable.kind.level or variable.is_direction)
        share = f" ({digits(100 * gap / abs(self.implied), 3)} %)" if has_share else ""
        return f"the others give {self.name} = {variable.show(self.implied, 5, unit)}, a difference of {by}{share}"


@dataclass(frozen=True)
class MovedFact(Finding):
    name: str
    value: float | Placeholder
    otherwise: Disagreement | None = None  # what the fact's own value would make of an input

    def text(self, variables: Variables) -> str:
        fact, usual = variables[self.name], ""
        if other := self.otherwise:
            usual = f", which gives {other.name} = {variables[other.name].show(other.implied, 5, other.typed.unit)}"
        return (
            f"{DOUBTFUL}these inputs fit only {self.name} = {_shown(fact, self.value, 5)}, and the results rest on "
            f"that. It is in fact {fact.shown_default}{usual}. Check the inputs; or, if you mean to find {self.name}, "
            "give it as ?."
        )


@dataclass(frozen=True)
class UnusualAssumption(Finding):
    name: str
    value: float | Placeholder

    def text(self, variables: Variables) -> str:
        variable = variables[self.name]
        return (
            f"{self.name} comes out at {_shown(variable, self.value, 5)} in place of its default, "
            f"{variable.shown_default}. That is outside its usual range, {variable.shown_usual}: check the inputs."
        )


@dataclass(frozen=True)
class YieldedOutOfTurn(Finding):
    """The assumption that usually yields could not, so another did."""

    name: str
    others: Sequence[str] = ()  # that were found to fit as well

    def text(self, variables: Variables) -> str:
        either = f" So would {listed(self.others, 'or')}." if self.others else ""
        return (
            f"These inputs do not fit the defaults, and {self.name} was changed to make them fit.{either} "
            "To choose which default yields, give it as ?."
        )


@dataclass(frozen=True)
class NotFixed(Finding):
    """A variable was sought, and the inputs leave it open."""

    name: str
    remedies: Sequence[Sequence[str]]  # sets of further inputs, any one of which would do

    def text(self, variables: Variables) -> str:
        either = listed(map(listed, self.remedies[:4]), "or")
        remedy = f"Give {either} too." if either else "Give a value that rests on it."
        return f"The inputs do not fix {self.name}. {remedy}"


@dataclass(frozen=True)
class NotInUse(Finding):
    names: Sequence[str]

    def text(self, variables: Variables) -> str:
        return f"With the options chosen, {listed(self.names)} had no effect."


@dataclass(frozen=True)
class AtPoint(Finding):
    """A finding of one point of an array."""

    index: tuple[int, ...]
    finding: Finding

    def text(self, variables: Variables) -> str:
        return f"At index {', '.join(map(str, self.index))}: {self.finding.text(variables)}"


@dataclass(frozen=True)
class MoreAtOtherPoints(Finding):
    count: int

    def text(self, variables: Variables) -> str:
        return f"There are {self.count} more such remarks."
