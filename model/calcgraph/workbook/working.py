"""The Working tab: a row for each step of the schedule."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from ..declare.definition import Definition
from ..declare.nodes.rules import derivative
from ..declare.records import Variable
from ..declare.symbols import symbol
from ..errors import DeclarationError, listed
from ..solver.steps import Defaulted, Step, Torn, substituted
from ..tables.styles import Live
from .book import address, local, write, write_row
from .calculator import Calculator
from .entries import Entries
from .printer import Term, all_known, cell, if_known, number, quoted
from .schedule import when_of
from .solutions import if_in_range, solution

# How many entries may have a ± at once: each takes a column.
ERROR_SLOTS = 8
_VALUE, _FOUND, _TRIED, _HOW, _PRECISION, _FIRST_EFFECT = range(2, 8)


@dataclass(frozen=True)
class Version:
    """A variable as far as it is known after some row."""

    value: str
    precision: str
    effects: Sequence[str]  # its change for each stated error


@dataclass
class Outcome:
    """What the Checks tab needs to know of one row."""

    step: Step
    value: str
    found: str
    tried: str
    other_solution: str  # a condition


@cache
def _slopes(step: Step) -> list[sp.Expr]:
    """d(target)/d(input) for each input, by the implicit function theorem."""
    residual = (
        substituted(step.closing[0].residual, step.chain) if isinstance(step, Torn) else step.equations[0].residual
    )
    own = derivative(residual, step.target.symbol)
    return [-derivative(residual, symbol(name)) / own for name in step.inputs]


class Working:
    def __init__(self, calculator: Calculator, sheet: Definition, entries: Entries, steps: Sequence[Step]) -> None:
        self.calculator, self.sheet = calculator, sheet
        self.tab = calculator.book.tab(
            "Working",
            "A row acts if its inputs are known and its variable is not yet. w_depth_0 is the entry for depth, "
            "w_depth_1 what is known after its first row, and so on. Units are SI, radians and decibels.",
            [28, 14, 14, 7, 44, 12],
        )
        self.slots = ERROR_SLOTS if sheet.error_bars else 0
        effects = [f"Effect of ± {slot + 1}" for slot in range(self.slots)]
        write_row(
            self.tab,
            2,
            ["Variable", "Known so far", "This row gives", "Tried", "By", "Precision", *effects, "Slopes"],
            "header",
        )
        self.tab.freeze_panes = "B3"
        self.latest = {
            name: Version(e.value, e.precision, [f"IF({e.slot}={slot + 1},{e.sigma},0)" for slot in range(self.slots)])
            for name, e in entries.cells.items()
        }
        self.outcomes: list[Outcome] = []
        self._versions: Counter[str] = Counter()
        for row, step in enumerate(steps, 3):
            self._write_step(row, step)

    @property
    def terms(self) -> dict[sp.Symbol, Term]:
        """The latest cell of every variable. One that no step finds is a blank cell, never a number."""
        never = address(self.tab, 1, 2)
        names = (*self.sheet.choices, *self.sheet.variables)
        return {symbol(name): cell(self.latest[name].value if name in self.latest else never) for name in names}

    def _write_step(self, row: int, step: Step) -> None:
        target, terms, before = step.target, self.terms, self.latest.get(step.target.name)
        condition = self.sheet.use_of(target.name) if isinstance(step, Defaulted) else when_of(step).condition
        applies = self.calculator.term(condition, terms)
        needs = [*(terms[symbol(name)].text for name in step.inputs), *applies.needs]
        tests = [all_known(needs), applies.text, *([f"COUNT({before.value})=0"] if before else [])]
        found, tried = local(row, _FOUND), local(row, _TRIED)
        self._versions[target.name] += 1
        value = self.calculator.book.name(f"w_{target.name}_{self._versions[target.name]}", self.tab, row, _VALUE)
        formula, other_solution = solution(self.calculator, step, terms, f"{address(self.tab, row, _TRIED)}=1")
        outcome = Outcome(step, value, address(self.tab, row, _FOUND), address(self.tab, row, _TRIED), other_solution)
        accepted = if_in_range(self.calculator, target, found)
        contents = [
            target.name,
            Live(f"IF({tried}=1,{accepted},{before.value if before else quoted('')})"),
            formula,
            Live(f"IF(AND({','.join(test for test in tests if test != 'TRUE') or 'TRUE'}),1,0)"),
            "default" if isinstance(step, Defaulted) else listed(equation.name for equation in step.equations),
        ]
        write_row(self.tab, row, contents)
        self._write_errors(row, step, before, terms | {target.symbol: cell(value)})
        effects = [address(self.tab, row, _FIRST_EFFECT + slot) for slot in range(self.slots)]
        self.latest[target.name] = Version(value, address(self.tab, row, _PRECISION), effects)
        self.outcomes.append(outcome)

    def _write_errors(self, row: int, step: Step, before: Version | None, terms: dict[sp.Symbol, Term]) -> None:
        """Carry the precision typed, and each stated error, through the step to first order."""
        if step.has_integral and self.slots:
            raise DeclarationError(f"The workbook of {self.sheet.name} cannot have error bars: it has integrals.")
        tried, precision, effects = local(row, _TRIED), [], [["0"] for _ in range(self.slots)]
        slopes = [] if step.has_integral else list(zip(step.inputs, _slopes(step), strict=True))
        for column, (name, slope) in enumerate(slopes, _FIRST_EFFECT + self.slots):
            if name in self.sheet.variables and slope != 0:
                write(self.tab, row, column, self.calculator.formula(slope, terms))
                source, here = self.latest[name], local(row, column)
                precision.append(f"IFERROR(ABS({here}*{source.precision}),0)")
                for slot, effect in enumerate(source.effects):
                    effects[slot].append(f"IF({effect}=0,0,{here}*{effect})")
        write(
            self.tab,
            row,
            _PRECISION,
            Live(f"IF({tried}=1,{'+'.join(precision) or 0},{before.precision if before else 0})"),
        )
        for slot, parts in enumerate(effects):
            total = f'IFERROR({"+".join(parts[1:] or parts)},"")'
            write(
                self.tab,
                row,
                _FIRST_EFFECT + slot,
                Live(f"IF({tried}=1,{total},{before.effects[slot] if before else 0})"),
            )

    def shown(self, variable: Variable, reference: str | None = None) -> str:
        """A formula for the variable's value in words, with its declared unit."""
        value = reference or self.terms[variable.symbol].text
        scaled = f"({value}-{number(variable.unit.offset).inside(1)})" if variable.unit.offset else value
        text = f"ROUND({scaled}/{number(variable.unit.scale).text},3)&{quoted(f' {variable.unit.symbol}'.rstrip())}"
        return if_known([value], text, '"unknown"')
