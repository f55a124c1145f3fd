"""The Checks tab: everything that can make the status not OK, and the advice."""

import sympy as sp

from ..declare.definition import Definition
from ..declare.nodes.rules import derivative
from ..declare.records import Equation, Rule
from ..declare.symbols import symbol
from ..errors import listed
from ..solver.diagnosis import remedy_for
from ..solver.execution import EXACT, ROUNDING
from ..solver.steps import Defaulted
from ..tables.styles import Live
from .book import address, local, write_row
from .calculator import Calculator
from .entries import Entries
from .printer import Term, all_known, if_known, quoted
from .working import ERROR_SLOTS, Outcome, Working

# A workbook uses every entry, so spare ones may differ by this share at most, however few digits they have.
LOOSEST_AGREEMENT = 0.02
# The precision typed is not carried through integrals; this share stands in for it.
AGREEMENT_OF_INTEGRALS = 0.005
_MESSAGE, _FLAG, _RESIDUAL, _SIZE, _SLACK, _EXACT, _LOOSE = range(2, 9)


class Checks:
    def __init__(self, calculator: Calculator, sheet: Definition, entries: Entries, working: Working) -> None:
        self.calculator, self.sheet, self.entries, self.working = calculator, sheet, entries, working
        self.terms = working.terms
        self.tab = calculator.book.tab(
            "Checks", "The first problem listed here is the status.", [36, 80, 8, 12, 12, 12]
        )
        self.row = 2
        self._loose: list[str] = []
        first = self._heading("Problems", "Residual", "Size", "Slack", "Rounding", "Inexact")
        self._write_problems()
        messages, flags = (address(self.tab, first, c, (self.row - 1, c)) for c in (_MESSAGE, _FLAG))
        self._heading("Outcome")
        self.sound = self._line("No problem", f"IF(SUM({flags})=0,1,0)", flag=False)
        self.status = Live(f"IF({self.sound}=0,INDEX({messages},MATCH(1,{flags},0)),{self._missing()})")
        first = self._heading("Advice")
        self._write_advice()
        lines = "&".join(address(self.tab, row, _RESIDUAL) for row in range(first, self.row))
        self.advice = Live(f'IF({self.sound}=1,{lines},"")')

    def _heading(self, title: str, *more: str) -> int:
        write_row(self.tab, self.row + 1, [title, "Message", "Applies", *more], "header")
        self.row += 2
        return self.row

    def _line(self, label: str, message: str, *more: str, flag: bool = True) -> str:
        flagged = [Live(f'IF({local(self.row, _MESSAGE)}="",0,1)')] if flag else []
        write_row(self.tab, self.row, [label, Live(message), *flagged, *map(Live, more)])
        self.row += 1
        return address(self.tab, self.row - 1, _MESSAGE)

    def _advise(self, label: str, message: str) -> None:
        here = local(self.row, _MESSAGE)
        self._line(label, message, f'IF({here}="","",{here}&CHAR(10))')

    def _write_problems(self) -> None:
        for name, problem in zip(self.sheet.input_names, self.entries.problems, strict=True):
            self._line(f"Entry {name}", problem)
        if self.sheet.error_bars:
            crowded = quoted(f"At most {ERROR_SLOTS} entries can have a ±: clear the others.")
            self._line("Error bars", f'IF({self.entries.errors_stated}>{ERROR_SLOTS},{crowded},"")')
        for rule in self.sheet.rules:
            if rule.level == "error":
                self._line("Condition", self._rule(rule))
        for outcome in self.working.outcomes:
            if not outcome.step.target.optional and outcome.step.inputs:
                self._line(f"Solution for {outcome.step.target.name}", self._failure(outcome))
        for equation in self.sheet.equations:
            self._write_balance(equation)

    def _rule(self, rule: Rule) -> str:
        test = self.calculator.whole(sp.And(rule.condition, rule.when.condition), self.terms)
        if rule.if_given:
            test = Term(f"{self.entries.cells[rule.if_given].filled}=1")
        pieces = [
            self.working.shown(self.sheet.variables[piece]) if position % 2 else quoted(piece)
            for position, piece in enumerate(rule.pieces)
            if piece
        ]
        return Term(f'IF({test.text},{"&".join(pieces)},"")', test.needs).guarded

    def _failure(self, outcome: Outcome) -> str:
        step, target = outcome.step, outcome.step.target
        remedy = remedy_for(step) or "Check the entries."
        outside = "&".join(
            [
                quoted(f"No solution: {target.name} would be "),
                self.working.shown(target, outcome.found),
                quoted(f", and it must be {target.allowed}. {remedy}"),
            ]
        )
        none = quoted(f"No solution for {target.name} by '{step.equations[-1].name}'. {remedy}")
        unfound = f'IF(COUNT({self.terms[target.symbol].text})=0,{none},"")'
        return f'IF(AND({outcome.tried}=1,COUNT({outcome.value})=0),{if_known([outcome.found], outside, unfound)},"")'

    def _write_balance(self, equation: Equation) -> None:
        """Every equation whose variables are all known must hold, whichever steps found them."""
        names = [name for name in equation.names if name in self.sheet.variables and name in self.working.latest]
        residual, size, slack, exact = (local(self.row, column) for column in (_RESIDUAL, _SIZE, _SLACK, _EXACT))
        precision = {name: self.working.latest[name].precision for name in names}
        moves, rounding = [], ["1E-14", f"{1e-4 if equation.has_integral else EXACT:.0E}*{size}"]
        if equation.has_integral:
            moves = [
                f"{AGREEMENT_OF_INTEGRALS / 2}*{size}",
                *(precision[n] for n in names if symbol(n) == equation.lhs),
            ]
        for name in () if equation.has_integral else names:
            slope = self.calculator.stored(
                self.calculator.whole(derivative(equation.residual, symbol(name)), self.terms)
            ).text
            moves.append(f"IFERROR(ABS({slope}*{precision[name]}),0)")
            rounding.append(f"IFERROR(ABS({slope}*{self.working.latest[name].value})*{ROUNDING:.0E},0)")
        stated = f"{self.entries.errors_stated}>0"
        allowed = f"IF({stated},{slack},MIN({slack},{LOOSEST_AGREEMENT / 2}*{size}))"
        visible = listed(name for name in names if not self.sheet.variables[name].hidden) or "the entries"
        message = "&".join(
            [
                quoted(f"Conflict: {visible} disagree by "),
                f"ROUND(200*ABS({residual})/{size},2)",
                quoted(f" % in '{equation.name}'. {equation.remedy or 'Clear or correct an entry.'}"),
            ]
        )
        applies = self.calculator.term(equation.when.condition, self.terms).text
        known = all_known(self.terms[symbol(name)].text for name in equation.names)
        undefined = quoted(f"Conflict: {visible} cannot satisfy '{equation.name}'. {equation.remedy}".strip())
        off = f'IF(ABS({residual})>{exact}+{allowed},{message},"")'
        sizes = sp.Add(*(sp.Abs(term, evaluate=False) for term in equation.terms), evaluate=False)
        here = address(self.tab, self.row, _RESIDUAL)
        self._line(
            equation.name,
            f'IF(AND({known},{applies}),{if_known([residual, size], off, undefined)},"")',
            self.calculator.formula(equation.residual, self.terms),
            self.calculator.formula(sizes, self.terms),
            if_known([size], "+".join(moves) or "0", "0"),
            if_known([size], "+".join(rounding), "0"),
            f"IF({applies},{if_known([here, size], f'IF(ABS({here})>{exact},1,0)', '0')},0)",
        )
        self._loose.append(address(self.tab, self.row - 1, _LOOSE))

    def _in_use(self, name: str) -> str:
        return self.calculator.term(self.sheet.use_of(name), self.terms).text

    def _missing(self) -> str:
        names = self.sheet.essential or [
            name for name, variable in self.sheet.variables.items() if not variable.hidden and not variable.optional
        ]
        parts = []
        for name in names:
            unknown = f"AND(COUNT({self.terms[symbol(name)].text})=0,{self._in_use(name)})"
            parts.append(f'IF({unknown},", {name}","")')
        missing = self._line("Still unknown", "&".join(parts) or '""', flag=False)
        example = f" For example: {listed(self.sheet.example)}." if self.sheet.example else ""
        return f'IF({missing}="","OK","Missing: "&MID({missing},3,400)&{quoted(f". Fill in more entries.{example}")})'

    def _write_advice(self) -> None:
        loose = quoted("Spare entries agree only to the digits typed, and so do the results. Clear the least precise.")
        span = f"{self._loose[0]}:{self._loose[-1].partition('!')[2]}" if self._loose else "0"
        self._advise("Spare entries", f'IF(SUM({span})>0,{loose},"")')
        for name, variable in self.sheet.variables.items():
            rows = [outcome for outcome in self.working.outcomes if outcome.step.target is variable]
            forks = [f"IF({row.tried}=1,{row.other_solution},FALSE)" for row in rows if row.other_solution]
            if forks and variable.prefer != "first":
                text = quoted(f"{name} has a second solution; the {variable.prefer} was taken. Enter it to choose.")
                self._advise(f"Solutions for {name}", f'IF(OR({",".join(forks)}),{text},"")')
            if variable.optional and rows:
                absent = f"AND({'+'.join(row.tried for row in rows)}>0,COUNT({self.terms[variable.symbol].text})=0)"
                self._advise(name, f'IF({absent},{quoted(f"{name} has no value: {variable.optional}")},"")')
        idle = [
            f'IF(AND({self.entries.cells[name].filled}=1,NOT({self._in_use(name)})),", {name}","")'
            for name in self.sheet.input_names
            if self._in_use(name) != "TRUE"
        ]
        if idle:
            unused = self._line("Entries not in use", "&".join(idle), '""', '""', flag=False)
            self._advise(
                "Unused", f'IF({unused}="","","With the options chosen, these have no effect: "&MID({unused},3,400))'
            )
        for level in ("warning", "advice"):
            for rule in self.sheet.rules:
                if rule.level == level:
                    self._advise(level.capitalize(), self._rule(rule))

    def origin(self, name: str) -> Live:
        """'given', 'default' or 'computed' for a variable that has a value."""
        rows = [o for o in self.working.outcomes if isinstance(o.step, Defaulted) and o.step.target.name == name]
        defaulted = "1" if name in self.sheet.choices else "+".join(row.tried for row in rows) or "0"
        found = f'IF({self.entries.cells[name].filled}=1,"given",IF({defaulted}>0,"default","computed"))'
        return Live(f'IF({name}="","",{found})')
