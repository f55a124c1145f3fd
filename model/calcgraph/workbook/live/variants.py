"""The structures that a sheet's choices give it, and cells that hold a number for each."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from openpyxl.worksheet.worksheet import Worksheet

from ...declare.definition import Definition
from ...declare.lookups import Lookup
from ...declare.records import Choice, Equation
from ...numeric.codegen import evaluate
from ...solver.planning.typical_design import landscape_for
from ...solver.structure.forward_model import shorthand_choices
from ...solver.structure.rank import Landscape
from ...tables.output.styles import Live
from ..cells.book import Book, address, write, write_row
from ..cells.printer import Term, number

_TINY, _ALIKE = 1e-6, 1e-9
Options = list[int | None]


def _classes(sheet: Definition, choice: Choice) -> list[Options]:
    """The options that switch on the same equations, the usual one first. None is the choice left open."""
    gates = [indices for each in sheet.equations for name, indices in each.when.options if name == choice.name]
    word = None if isinstance(choice, Lookup) else sheet.example.get(choice.name)
    usual = choice.index(str(word or choice.default or choice.options[0]))
    classes: dict[tuple[bool, ...], Options] = {}
    for index in sorted(range(len(choice.options)), key=lambda each: each != usual):
        classes.setdefault(tuple(index in gate for gate in gates), []).append(index)
    return (
        [*classes.values()]
        if choice.default or (isinstance(choice, Lookup) and choice.required)
        else [*classes.values(), [None]]
    )


class Variants:
    def __init__(self, sheet: Definition) -> None:
        shorthand = shorthand_choices(sheet)
        self.classes = {name: _classes(sheet, each) for name, each in sheet.choices.items() if name not in shorthand}
        self.landscapes: list[Landscape] = [
            landscape_for(sheet, {n: each[0] for n, each in zip(self.classes, way, strict=True) if each[0] is not None})
            for way in itertools.product(*self.classes.values())
        ]

    def size(self, name: str) -> float:
        """How large the variable usually is."""
        return next((each.scale(name).size for each in self.landscapes if name in each.variables), 1.0)

    def magnified(self, equation: Equation) -> Equation:
        """With tiny sides brought near 1, so that no allowance for rounding swallows a conflict."""
        points = [each.point for each in self.landscapes if each.point.keys() >= set(equation.names)]
        size = float(evaluate(equation.size, points[0])) if points and not equation.has_integral else 1.0
        typical = math.prod(min(self.size(name), 1) for name in equation.names)
        if not (0 < size < _TINY and typical < _TINY):  # sides that merely vanish there stay as they are
            return equation
        factor = sp.Float(10.0 ** -round(math.log10(size)))
        return replace(equation, lhs=factor * equation.lhs, rhs=factor * equation.rhs)

    def index(self, cells: dict[str, str]) -> str:
        """A formula for which of the landscapes applies, counting from 1, given each choice's cell."""
        parts, stride = ["1"], len(self.landscapes)
        for name, classes in self.classes.items():
            stride //= len(classes)
            if len(classes) > 1:
                places = {option: place * stride for place, options in enumerate(classes) for option in options}
                chosen = ",".join(str(places[option]) for option in range(len(places) - (None in places)))
                parts.append(f"IF(COUNT({cells[name]})=1,CHOOSE({cells[name]}+1,{chosen}),{places.get(None, 0)})")
        return "+".join(parts)


class Constants:
    """The Slopes tab: numbers that describe the sheet's equations, each with a column for every variant."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._rows: dict[tuple[float, ...], str] = {}
        self._cells: dict[Live, Term] = {}

    def _tab(self) -> Worksheet:
        note = "Numbers that describe the equations at a typical design, a column for each variant of the options."
        return self.book.tab("Slopes", note)

    def content(self, which: str, numbers: Sequence[float], noise: float = 0) -> float | Live:
        """What a cell holds to show the number that the cell `which` picks.

        Numbers within `noise` or rounding count as equal, so that the layout is the same on every processor.
        """
        key = tuple(float(f"{each:.13g}") for each in numbers)

        def is_like(other: Sequence[float]) -> bool:
            pairs = zip(key, other, strict=False)
            return len(other) == len(key) and all(math.isclose(a, b, rel_tol=_ALIKE, abs_tol=noise) for a, b in pairs)

        if is_like(key[:1] * len(key)):
            return key[0]
        if key not in self._rows and (key := next(filter(is_like, self._rows), key)) not in self._rows:
            row = len(self._rows) + 2
            write_row(self._tab(), row, key, start=2)
            self._rows[key] = address(self._tab(), row, 2, (row, len(key) + 1))
        return Live(f"INDEX({self._rows[key]},1,{which})")

    def term(self, which: str, numbers: Sequence[float]) -> Term:
        """That number for use in a formula."""
        content = self.content(which, numbers)
        if not isinstance(content, Live):
            return number(content)
        if content not in self._cells:
            write(self._tab(), row := len(self._cells) + 2, 1, content)
            self._cells[content] = Term(address(self._tab(), row, 1))
        return self._cells[content]
