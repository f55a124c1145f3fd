"""The Entries tab: each entry cell checked and converted to its base unit."""

from dataclasses import dataclass

from ..declare.definition import Definition
from ..declare.nodes.rules import derivative
from ..declare.records import Choice, Variable
from ..declare.symbols import symbol
from ..solver.redundancy import COVERAGE
from ..tables.styles import Live
from . import layout
from .book import address, local, write_row
from .calculator import Calculator
from .lists import Lists
from .printer import cell, if_known, quoted

_HEADER = ["Name", "In base units", "Filled", "Problem", "Unit row", "Scale", "Offset", "Precision", "±", "± number"]
_VALUE, _FILLED, _PROBLEM, _UNIT_ROW, _SCALE, _OFFSET, _PRECISION, _SIGMA, _SLOT = range(2, 11)
_FIRST_ROW = 3


@dataclass(frozen=True)
class Entry:
    """Addresses of one input's working cells."""

    value: str
    filled: str
    scale: str
    offset: str
    precision: str  # half the last digit typed, or the stated error
    sigma: str
    slot: str  # which of the stated errors this is, counting from 1


class Entries:
    def __init__(self, calculator: Calculator, sheet: Definition, lists: Lists) -> None:
        self.calculator, self.sheet, self.lists = calculator, sheet, lists
        self.tab = calculator.book.tab(
            "Entries", "Each entry, checked and converted to SI units, radians or decibels.", [28, 14, 8, 40]
        )
        write_row(self.tab, 2, _HEADER, "header")
        rows = {name: row for row, name in enumerate(sheet.input_names, _FIRST_ROW)}
        self.cells = {
            name: Entry(
                calculator.book.name(f"w_{name}_0", self.tab, row, _VALUE),
                *(address(self.tab, row, c) for c in (_FILLED, _SCALE, _OFFSET, _PRECISION, _SIGMA, _SLOT)),
            )
            for name, row in rows.items()
        }
        for name, row in rows.items():
            declared = sheet.find(name)
            texts = self._choice(declared, row) if isinstance(declared, Choice) else self._number(declared, row)
            write_row(self.tab, row, [name, *map(Live, texts)])
        self.problems = [address(self.tab, row, _PROBLEM) for row in rows.values()]
        self.errors_stated = f"MAX({address(self.tab, _FIRST_ROW, _SLOT, (_FIRST_ROW + len(rows), _SLOT))})"

    def _choice(self, choice: Choice, row: int) -> list[str]:
        entry, (words, indices) = layout.entry_name(choice.name), self.lists.options(choice)
        unfilled = str(choice.index(choice.default)) if choice.default else '""'
        if choice.yields and choice.default:
            unfilled = self._yielding(choice, choice.index(choice.default))
        for option, names in reversed(list(choice.implied.items())):
            filled = "+".join(self.cells[name].filled for name in names)
            unfilled = f"IF({filled}>0,{choice.index(option)},{unfilled})"
        value, filled = local(row, _VALUE), local(row, _FILLED)
        problem = quoted(f"Entry {choice.name}: pick one of the options in its drop-down.")
        return [
            f'IF({filled}=0,{unfilled},IFERROR(INDEX({indices},MATCH(TRIM({entry}&""),{words},0)),""))',
            _is_filled(entry),
            f'IF(AND({filled}=1,COUNT({value})=0),{problem},"")',
        ]

    def _yielding(self, choice: Choice, default: int) -> str:
        """The default option, or the next if the entries alone break one of its equations."""
        terms, formula = {symbol(name): cell(each.value) for name, each in self.cells.items()}, str(default)
        for equation in self.sheet.equations:
            gates = dict(equation.when.options)
            if (
                gates.keys() == {choice.name}
                and default in gates[choice.name]
                and self.cells.keys() >= set(equation.names) - {choice.name}
            ):
                slopes = {
                    n: self.calculator.whole(derivative(equation.residual, symbol(n)), terms) for n in equation.names
                }
                slack = "+".join(f"ABS({slope.text})*{self.cells[name].precision}" for name, slope in slopes.items())
                residual, other = self.calculator.whole(equation.residual, terms), (default + 1) % len(choice.options)
                broken = if_known(residual.needs, f"IFERROR(ABS({residual.text})>{slack}+1E-12,FALSE)", "FALSE")
                formula = f"IF({broken},{other},{formula})"
        return formula

    def _number(self, variable: Variable, row: int) -> list[str]:
        name = variable.name
        entry, error = layout.entry_name(name), layout.entry_error_name(name)
        symbols, scales, offsets = self.lists.units(variable.kind)
        value, filled, unit_row, scale, offset, sigma = (
            local(row, column) for column in (_VALUE, _FILLED, _UNIT_ROW, _SCALE, _OFFSET, _SIGMA)
        )
        unit = f'TRIM({layout.unit_name(name)}&"")'
        if variable.kind.name == "ratio":
            unit = f'IF({unit}="","{layout.NO_UNIT}",{unit})'
        found = f"MATCH({unit},{symbols},0)"
        base = f"({entry}*{scale}+{offset})"
        in_range = self.calculator.term(variable.range.condition(variable.symbol), {variable.symbol: cell(base)})
        half_digit = "0"
        for decimals in range(8, -1, -1):
            half_digit = f"IF({entry}=ROUND({entry},{decimals}),5E-{decimals + 1},{half_digit})"
        problems = [
            (f"COUNT({scale})=0", f"Unit of {name}: pick one from its drop-down."),
            (
                f"AND({filled}=1,NOT(ISNUMBER({entry})))",
                f"Entry {name} is not a number: type the number alone, and pick its unit beside it.",
            ),
            (f"AND({filled}=1,COUNT({value})=0)", f"Entry {name} is out of range: it must be {variable.allowed}."),
        ]
        stated = "0"
        if self.sheet.error_bars:
            stated = if_known([value, error], f"MAX({error},0)*{scale}", "0")
            unusable = f"AND({_is_filled(error)}=1,{if_known([value, error], f'{error}<0', 'TRUE')})"
            problems.append((unusable, f"The ± of {name} must be a positive number beside a filled entry."))
        problem = '""'
        for test, text in reversed(problems):
            problem = f"IF({test},{quoted(text)},{problem})"
        return [
            f'IF(AND(ISNUMBER({entry}),ISNUMBER({scale})),IF({in_range.text},{base},""),"")',
            _is_filled(entry),
            problem,
            f'IFERROR(IF(EXACT({unit},INDEX({symbols},{found})),{found},""),"")',
            if_known([unit_row], f"INDEX({scales},{unit_row})"),
            if_known([unit_row], f"INDEX({offsets},{unit_row})"),
            if_known([value], f"MAX({half_digit}*{scale},{COVERAGE}*{sigma})", "0"),
            stated,
            f"IF({sigma}>0,MAX({local(_FIRST_ROW - 1, _SLOT)}:{local(row - 1, _SLOT)})+1,0)",
        ]


def _is_filled(entry: str) -> str:
    return f'IFERROR(IF(TRIM({entry}&"")="",0,1),1)'
