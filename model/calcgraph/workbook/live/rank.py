"""The Rank tab: which entries are independent, what they determine, and so which defaults yield.

A probe is a fixed direction among the base variables. Each round takes the first row that the probe is not square
to, and removes that row's direction from the probe. In the end, a variable is determined if its row is square to it.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...declare.definition import Definition
from ...declare.records import Equation
from ...solver.structure.forward_model import entries_behind, shorthand_choices
from ...solver.structure.rank import INDEPENDENT, Landscape, Row, weight
from ...tables.output.styles import Live
from ..cells.book import Book, address, local, write, write_row
from .entries import Entries
from .variants import Constants, Variants

_DEFAULTS_FROM = 10_000  # a row's priority is its place; a default's is this and more
_MOST_ZEROS = 3
_NOISE = 1e-9  # in a scaled slope, from taking differences
_SQUARE = f"{INDEPENDENT:.0E}"


@dataclass(frozen=True)
class Item:
    """A row of the landscapes: a variable, an implicit equation, or a default that is an expression."""

    owner: str
    equation: Equation | None = None
    is_default: bool = False

    def row_in(self, landscape: Landscape) -> Row | None:
        if self.is_default:
            return landscape.defaults.get(self.owner)
        if self.equation is None:
            return landscape.variables.get(self.owner)
        return next((row for row in landscape.conditions if row.equation is self.equation), None)


class Table:
    """The items' slopes along the base for the variant in use, each row scaled to a length of 1 or less."""

    def __init__(self, survey: "Survey", title: str, which: str, zero_sets: Sequence[frozenset[str]]) -> None:
        self.tab, self.width, self.items = survey.tab, len(survey.base), survey.items
        self.top = survey.start_block(title, survey.base)
        self.rows = {item: self.top + index for index, item in enumerate(self.items)}
        cases = list(itertools.product(survey.variants.landscapes, zero_sets))
        self.weights: dict[Item, list[float]] = {}
        for item, row in self.rows.items():
            slopes = np.zeros((len(cases), self.width))
            for filled, (landscape, zeros) in zip(slopes, cases, strict=True):
                if (own := item.row_in(landscape)) is not None:
                    filled[[survey.base.index(name) for name in landscape.base_names]] = landscape.slopes(zeros)[own]
            self.weights[item] = [weight(each) for each in slopes]
            columns = (slopes / np.array(self.weights[item])[:, None]).T
            label = item.equation.name if item.equation else item.owner
            write_row(self.tab, row, [label, *(survey.constants.content(which, each, _NOISE) for each in columns)])
        self.free_column = self.width + 3
        survey.next_row += len(self.items)

    def across(self, row: int) -> str:
        return address(self.tab, row, 2, (row, self.width + 1))

    def down(self, column: int) -> str:
        return address(self.tab, self.top, column, (self.top + len(self.items) - 1, column))

    def new_column(self, header: str, contents: Mapping[Item, str | float]) -> int:
        column, self.free_column = self.free_column, self.free_column + 1
        write(self.tab, self.top - 1, column, header, "header")
        for item, content in contents.items():
            write(self.tab, self.rows[item], column, Live(content) if isinstance(content, str) else content)
        return column

    def lean(self, item: Item, probe: str) -> str:
        return f"ABS(SUMPRODUCT({self.across(self.rows[item])},{probe}))"


class Rounds:
    """`priorities` are formulas, empty text for a row that does not count. `unknown` is 1 or 0 along the base."""

    def __init__(
        self,
        survey: "Survey",
        table: Table,
        title: str,
        priorities: Mapping[Item, str],
        unknown: Sequence[str],
        count: int,
        deciding: bool = False,
    ) -> None:
        self.table, self.tab, self.count = table, table.tab, count
        width, tab = table.width, table.tab
        self._unknown = survey.start_block(title, [*survey.base, "priority", "row", "length"])
        self._probes, self._taken, self._rests, self._units = (
            self._unknown + 1 + n * count + (n > 0) for n in range(4)
        )
        survey.next_row = self._units + count
        write_row(tab, self._unknown, ["unknown", *map(Live, unknown)])
        generic = np.random.default_rng(0).uniform(0.5, 1.5, width) * (-1.0) ** np.arange(width)
        write_row(
            tab,
            self._probes,
            ["probe", *(Live(f"{each:.6f}*{local(self._unknown, c)}") for c, each in enumerate(generic, 2))],
        )
        first = table.new_column("priority", priorities)
        for turn in range(count):
            probe = table.across(self._probes + turn)
            offers = {}
            for item in priorities:
                lean, here = table.lean(item, probe), local(table.rows[item], first)
                if item.is_default and deciding:  # its equation counts, but only where its variable is still open
                    lean = f"MIN({lean},{table.lean(Item(item.owner), probe)})"
                offers[item] = f'IF({here}="","",IF({lean}>{_SQUARE},{here},""))'
            self._write_round(turn, table.down(table.new_column(f"round {turn + 1}", offers)))

    def _write_round(self, turn: int, offers: str) -> None:
        table, tab, columns = self.table, self.tab, range(2, self.table.width + 2)
        taken, rest, unit, probe = (top + turn for top in (self._taken, self._rests, self._units, self._probes))
        priority, place, length = (local(taken, table.width + c) for c in (2, 3, 4))
        picked = [f"IF({place}=0,0,INDEX({table.down(c)},{place})*{local(self._unknown, c)})" for c in columns]
        found = [f"MIN({offers})", f"IF({priority}=0,0,MATCH({priority},{offers},0))"]
        size = f"SQRT(SUMPRODUCT({table.across(rest)},{table.across(rest)}))"
        write_row(tab, taken, [f"row taken {turn + 1}", *map(Live, [*picked, *found, size])])
        shares = table.width + 5 + turn  # how much of each earlier direction the row has
        for earlier in range(self._units, unit):
            write(tab, earlier, shares, Live(f"SUMPRODUCT({table.across(taken)},{table.across(earlier)})"))

        def above(column: int) -> str:
            return f"{local(self._units, column)}:{local(unit - 1, column)}"

        rests = [local(taken, c) + (f"-SUMPRODUCT({above(c)},{above(shares)})" if turn else "") for c in columns]
        write_row(tab, rest, [f"its rest {turn + 1}", *map(Live, rests)])
        units = [f"IF({length}<1E-12,0,{local(rest, c)}/{length})" for c in columns]
        along = f"SUMPRODUCT({table.across(unit)},{table.across(probe)})"
        write_row(tab, unit, [f"direction {turn + 1}", *map(Live, [*units, along])])
        probes = [f"{local(probe, c)}-{local(unit, table.width + 2)}*{local(unit, c)}" for c in columns]
        write_row(tab, probe + 1, [f"probe {turn + 1}", *map(Live, probes)])

    @cached_property
    def priorities(self) -> str:
        column = self.table.width + 2
        return address(self.tab, self._taken, column, (self._taken + self.count - 1, column))

    def place(self, turn: int) -> str:
        """Which item the round took, counting from 1; 0 for none."""
        return address(self.tab, self._taken + turn, self.table.width + 3)

    def unknown(self, index: int) -> str:
        return address(self.tab, self._unknown, index + 2)

    def taken(self, turn: int) -> str:
        return self.table.across(self._taken + turn)

    def direction(self, turn: int) -> str:
        return self.table.across(self._units + turn)

    def directions(self, index: int) -> str:
        """One base variable's part in each direction."""
        return address(self.tab, self._units, index + 2, (self._units + self.count - 1, index + 2))

    def determines(self, name: str, among: str | None = None) -> str:
        """A condition. A variable that no unknown moves is left out, unless it is moved along `among`."""
        moves = self.table.lean(Item(name), among or self.table.across(self._probes))
        left = self.table.lean(Item(name), self.table.across(self._probes + self.count))
        return f"AND({moves}>{_SQUARE},{left}<={_SQUARE})"


class Survey:
    """What the entries determine. It looks at which cells are filled, and at no value but a zero."""

    def __init__(self, book: Book, sheet: Definition, entries: Entries, variants: Variants) -> None:
        self.sheet, self.variants, self.constants = sheet, variants, Constants(book)
        self.tab = book.tab("Rank", "What the entries determine, by the slopes of the equations.", [30])
        self.next_row = 2
        landscapes = variants.landscapes
        self.base = list(dict.fromkeys(name for each in landscapes for name in each.base_names))
        conditions = {row.equation: Item(row.owner, row.equation) for each in landscapes for row in each.conditions}
        defaults = {name: Item(name, row.equation, True) for each in landscapes for name, row in each.defaults.items()}
        self.items = [*conditions.values(), *map(Item, sheet.variables), *defaults.values()]
        self.variant = self.line(
            "Variant of the options", variants.index({n: e.value for n, e in entries.cells.items()})
        )
        self.entered = {name: f"{cells.filled}=1" for name, cells in entries.cells.items() if name in sheet.variables}
        self.sought = {name: f"{cells.sought}=1" for name, cells in entries.cells.items()}
        count = [entries.cells[name].filled for name in self.entered]
        for choice in (name for name in sheet.choices if name in shorthand_choices(sheet)):
            for name in entries_behind(sheet, choice):
                chosen = f"COUNT({entries.cells[choice].value})"
                self.entered[name] = f"OR({self.entered.get(name, 'FALSE')},{chosen}=1)"
                count.append(chosen)
        self.table = Table(self, "Slopes", self.variant, [frozenset()])
        self.case, rounds = self.variant, self._rounds()
        if zeros := self._telling_zeros():
            # A default of zero cuts other variables off, so the rounds are played again with it in place.
            flags = [f"IF({self.entered[n]},IF({entries.cells[n].value}=0,1,0),{self._took(rounds, n)})" for n in zeros]
            bits = "".join(f"+{flag}*{2**bit}" for bit, flag in enumerate(flags))
            self.case = self.line("With the zeros", f"({self.variant}-1)*{2 ** len(zeros)}+1{bits}")
            sets = [frozenset(n for bit, n in enumerate(zeros) if mask >> bit & 1) for mask in range(2 ** len(zeros))]
            self.table = Table(self, "Slopes with the zeros", self.case, sets)
            generic, rounds = rounds, self._rounds()
        self.taken = {
            each.name: self.line(
                f"Default of {each.name} taken", self._took(generic if each.name in zeros else rounds, each.name)
            )
            for each in sheet.defaulted
        }
        masked = "+".join(f"1-{rounds.unknown(index)}" for index in range(len(self.base))) or "0"
        picked = "-".join(f'COUNTIF({rounds.priorities},">{limit}")' for limit in (len(conditions), _DEFAULTS_FROM - 1))
        self.spare = self.line("Spare entries", f"{'+'.join(count) or 0}-({masked})-({picked})")
        everywhere = self.start_block("A probe along all the base", self.base)
        write_row(self.tab, everywhere, ["probe", *np.random.default_rng(1).uniform(0.5, 1.5, len(self.base)).round(6)])
        self.next_row += 1
        tests = {
            Item(name): f"IF({rounds.determines(name, self.table.across(everywhere))},1,0)" for name in sheet.variables
        }
        column = self.table.new_column("determined", tests)
        self.determined = {item.owner: address(self.tab, self.table.rows[item], column) for item in tests}

    def start_block(self, title: str, header: Sequence[str]) -> int:
        write_row(self.tab, self.next_row + 1, [title, *header], "header")
        self.next_row += 2
        return self.next_row

    def line(self, label: str, formula: str) -> str:
        write_row(self.tab, self.next_row, [label, Live(formula)])
        self.next_row += 1
        return address(self.tab, self.next_row - 1, 2)

    def _priority_of_default(self, name: str) -> int:
        return _DEFAULTS_FROM + self.sheet.defaulted.index(self.sheet.variables[name])

    def _offered_default(self, name: str) -> str:
        return f'IF({self.sought.get(name, "FALSE")},"",{self._priority_of_default(name)})'

    def _took(self, rounds: Rounds, name: str) -> str:
        return f"COUNTIF({rounds.priorities},{self._priority_of_default(name)})"

    def in_base(self, name: str) -> str:
        """1 or 0."""
        return self.constants.term(self.variant, [name in each.base_names for each in self.variants.landscapes]).text

    def _rounds(self) -> Rounds:
        priorities = {}
        for place, item in enumerate(self.items, 1):
            default, entered = self.sheet.variables[item.owner].default, self.entered.get(item.owner, "FALSE")
            if item.is_default:
                priorities[item] = f'IF({entered},"",{self._offered_default(item.owner)})'
            elif item.equation:
                priorities[item] = str(place)
            elif default is not None and default.is_number:
                priorities[item] = f"IF({entered},{place},{self._offered_default(item.owner)})"
            elif item.owner in self.entered:
                priorities[item] = f'IF({entered},{place},"")'
        unknown = [f"IF({self.entered.get(name, 'FALSE')},1-{self.in_base(name)},1)" for name in self.base]
        count = max(1, *(len(each.base_names) for each in self.variants.landscapes))
        return Rounds(self, self.table, "Entries, then defaults", priorities, unknown, count, deciding=True)

    def _telling_zeros(self) -> list[str]:
        """The base variables with a default of zero that, at zero, cut one variable off from another."""

        def cuts(landscape: Landscape, name: str) -> bool:
            others = [each != name for each in landscape.base_names]
            generic, special = landscape.slopes(), landscape.slopes([name])
            return any(((generic[row] != 0) & (special[row] == 0) & others).any() for row in landscape.rows)

        zero = [v.name for v in self.sheet.defaulted if v.default is not None and v.default.is_zero and not v.hidden]
        return [name for name in zero if any(cuts(each, name) for each in self.variants.landscapes)][:_MOST_ZEROS]
