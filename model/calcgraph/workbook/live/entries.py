"""The Entries tab: each entry cell checked and converted to its base unit."""

from dataclasses import dataclass

from ...declare.definition import Definition
from ...declare.naming import SOUGHT
from ...declare.nodes.rules import derivative
from ...declare.records import LOOSEST_AGREEMENT, Choice, Variable
from ...declare.symbols import symbol
from ...solver.judging.redundancy import COVERAGE
from ...tables.output.styles import Live
from .. import layout
from ..cells.book import address, local, write, write_row
from ..cells.calculator import Calculator
from ..cells.conversions import Conversion
from ..cells.printer import cell, if_known, quoted
from ..common.lists_tab import Lists

_HEADER = ["Name", "In base units", "Filled", "Problem", "Unit row", "Scale", "Offset", "dB a decade", "Precision"]
_VALUE, _FILLED, _PROBLEM, _UNIT_ROW, _SCALE, _OFFSET, _DECADE, _PRECISION, _SIGMA, _SLOT, _SOUGHT = range(2, 13)
_FIRST_ROW = 3
_PERCENT_TWICE = (
    "with the unit % this is 1 % or less. If you typed a % sign, or do mean so little, pick the unit - and type the "
    "share itself: 55% or 0.55."
)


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
    sought: str = "0"  # 1 if the entry is a ?, which does not count as filled


def loosest_agreement(variable: Variable, value: str) -> str:
    """The formula for the most that rounding may excuse in the cell `value`."""
    return f"{LOOSEST_AGREEMENT}*MAX(ABS({value}),{variable.least_size:.6g})"


class Entries:
    def __init__(self, calculator: Calculator, sheet: Definition, lists: Lists) -> None:
        self.calculator, self.sheet, self.lists = calculator, sheet, lists
        self.names = layout.names_of(sheet)
        self.conversions: dict[str, Conversion] = {}  # by the unit picked in each row
        self.tab = calculator.book.tab(
            "Entries", "Each entry, checked and converted to SI units, radians or decibels.", [28, 14, 8, 40]
        )
        write_row(self.tab, 2, [*_HEADER, "±", "± number", "Sought"], "header")
        rows = {name: row for row, name in enumerate(sheet.input_names, _FIRST_ROW)}
        self.cells = {name: self._entry(name, row) for name, row in rows.items()}
        for name, row in rows.items():
            declared = sheet.find(name)
            texts = self._choice(declared, row) if isinstance(declared, Choice) else self._number(declared, row)
            write_row(self.tab, row, [name, *map(Live, texts)])
            is_sought = f'IFERROR(IF(TRIM({self.names[name].entry}&"")={quoted(SOUGHT)},1,0),0)'
            write(self.tab, row, _SOUGHT, 0 if isinstance(declared, Choice) else Live(is_sought))
        self.problems = [address(self.tab, row, _PROBLEM) for row in rows.values()]
        self.errors_stated = f"MAX({address(self.tab, _FIRST_ROW, _SLOT, (_FIRST_ROW + len(rows), _SLOT))})"

    def _entry(self, name: str, row: int) -> Entry:
        value = self.calculator.book.name(self.names[name].version(0), self.tab, row, _VALUE)
        entry = Entry(
            value, *(address(self.tab, row, c) for c in (_FILLED, _SCALE, _OFFSET, _PRECISION, _SIGMA, _SLOT, _SOUGHT))
        )
        if name in self.sheet.variables:
            self.conversions[name] = self._conversion(self.sheet.variables[name], row)
        return entry

    def _choice(self, choice: Choice, row: int) -> list[str]:
        if table := self.calculator.tables.get(choice.name):
            entry = self.names[choice.name].entry
            typed = f"AND({_is_filled(entry)}=1,{entry}<>{quoted(layout.SEE_TAB)})"
            remedy = quoted(f"Entry {choice.name}: clear this cell, and paste the rows into '{table.tabs.tab.title}'.")
            filled = f'IF(AND({table.tabs.count}=0,{table.tabs.problem}=""),0,1)'
            return [table.tabs.handle, filled, f"IF({typed},{remedy},{table.tabs.problem})"]
        entry, (words, indices) = self.names[choice.name].entry, self.lists.options(choice)
        unfilled = str(choice.index(choice.default)) if choice.default else '""'
        if choice.yields and choice.default:
            unfilled = self._yielding(choice, choice.index(choice.default))
        for option, names in reversed(list(choice.implied.items())):
            filled = "+".join(f"{self.cells[name].filled}+{self.cells[name].sought}" for name in names)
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

    def _conversion(self, variable: Variable, row: int) -> Conversion:
        scale, offset, decade = (address(self.tab, row, column) for column in (_SCALE, _OFFSET, _DECADE))
        all_affine = all(unit.is_affine for unit in variable.kind.units)
        return Conversion(scale, offset, "0" if all_affine else decade, variable.kind.level)

    def _unit_row(self, variable: Variable, unit: str) -> str:
        """MATCH ignores letter case, so it alone cannot tell mW from MW."""
        symbols = self.lists.units(variable.kind)[0]
        found = f"MATCH({unit},{symbols},0)"
        formula = f'IFERROR(IF(EXACT({unit},INDEX({symbols},{found})),{found},""),"")'
        labels = [layout.unit_label(each) for each in layout.units_offered(variable.kind)]
        for index, label in enumerate(labels):
            if label.lower() in map(str.lower, labels[:index]) or not label.replace("-", "").isalpha():
                formula = f"IF(EXACT({unit},{quoted(label)}),{index + 1},{formula})"  # MATCH takes * for a wildcard
        return formula

    def _number(self, variable: Variable, row: int) -> list[str]:
        name, names, conversion = variable.name, self.names[variable.name], self.conversions[variable.name]
        entry, error = names.entry, names.entry_error
        value, filled, unit_row, scale, sigma = (local(row, c) for c in (_VALUE, _FILLED, _UNIT_ROW, _SCALE, _SIGMA))
        unit, number = f'TRIM({names.unit}&"")', entry
        problems = [
            (f"COUNT({scale})=0", f"Unit of {name}: pick one from its drop-down."),
            (
                f"AND({filled}=1,NOT(ISNUMBER({entry})))",
                f"Entry {name} is not a number: type the number alone, and pick its unit beside it; or ? to find it.",
            ),
        ]
        if variable.kind.name == "ratio":
            unit = f'IF({unit}="","{layout.NO_UNIT}",{unit})'
            if layout.is_seldom_under_one_percent(self.sheet, variable):
                doubtful = f'IF(ISNUMBER({entry}),AND({unit}="%",{entry}<>0,ABS({entry})<=1),FALSE)'
                problems.append((doubtful, f"Entry {name}: {_PERCENT_TWICE}"))
            else:
                number = f'({entry}*IF(AND({unit}="%",{_shows_percent(entry)}),100,1))'
        problems.append((f"AND({filled}=1,COUNT({value})=0)", f"Entry {name} is out of range: {_allowed(variable)}."))
        base, step = conversion.to_base(number), conversion.step_at(value)
        in_range = self.calculator.term(variable.range.condition(variable.symbol), {variable.symbol: cell(base)})
        half_digit = "0"
        for decimals in range(8, -1, -1):
            half_digit = f"IF({number}=ROUND({number},{decimals}),5E-{decimals + 1},{half_digit})"
        loosest = loosest_agreement(variable, value)
        stated = "0"
        if self.sheet.error_bars:
            is_share = f'OR(RIGHT(TRIM({error}&""),1)="%",{_shows_percent(error)})'
            size = f'IF(ISNUMBER({error}),{error},VALUE(SUBSTITUTE({error}," ","")))'
            whole = "NA()" if variable.kind.level else f"ABS({value})"
            whole = f'IF({unit}="%",1,{whole})' if variable.kind.name == "ratio" else whole
            stated = f"IF({_is_filled(error)}=0,0,IFERROR({size}*IF({is_share},{whole},{step}),-1))"
            stated = if_known([value], stated, f"-{_is_filled(error)}")
            such_as = "1" if variable.kind.level else "1 or 2%"
            problems.append(
                (f"{sigma}<0", f"The ± of {name} must be positive, such as {such_as}, beside a filled entry.")
            )
        problem = '""'
        for test, text in reversed(problems):
            problem = f"IF({test},{quoted(text)},{problem})"
        return [
            f'IF(AND(ISNUMBER({entry}),ISNUMBER({scale})),IFERROR(IF({in_range.text},{base},""),""),"")',
            f"{_is_filled(entry)}-{local(row, _SOUGHT)}",
            problem,
            self._unit_row(variable, unit),
            *(if_known([unit_row], f"INDEX({each},{unit_row})") for each in self.lists.units(variable.kind)[1:]),
            if_known([value], f"IF({sigma}>0,{COVERAGE}*{sigma},MIN({half_digit}*{step},{loosest}))", "0"),
            stated,
            f"IF({sigma}>0,MAX({local(_FIRST_ROW - 1, _SLOT)}:{local(row - 1, _SLOT)})+1,0)",
        ]


def _is_filled(entry: str) -> str:
    return f'IFERROR(IF(TRIM({entry}&"")="",0,1),1)'


def _shows_percent(entry: str) -> str:
    """A typed 2% is stored as 0.02, and only the cell's format tells."""
    return f'IFERROR(LEFT(CELL("format",{entry}),1)="P",FALSE)'


def _allowed(variable: Variable) -> str:
    return f"it must be {variable.allowed}" if variable.allowed else "a level in a linear unit must be above zero"
