"""An input that is varied: a range such as 50..80mm, or a list such as 60,80,120cm.

Each end or item is read as a single value is, so it may be 20λ or 5 ft 3 in.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import read_input
from ..declare.naming import refuse_inequality
from ..declare.records import Variable
from ..errors import InputError, located
from ..quantities.typed import PLUS_MINUS, Reading
from ..quantities.units import Unit
from ..solver.multiples import is_multiple, sources_of
from ..solver.solving import fixed_units

_MAY_BE_ONE_NUMBER = re.compile(r"[-+]?(?:\d+,\d+(?![\d.])[^,]*|\d{1,3},\d{3}\.[^,]*|[\d,]*,0\d.*)")
_COMMA_AFTER_A_VALUE = re.compile(r",\s+|(?<![\d\s])\s*,|\s,")


@dataclass(frozen=True)
class Span:
    """From `first` to `last` in base units. For an angle that wraps, `last` may lie beyond the variable's range."""

    first: float
    last: float
    unit: Unit
    has_error: bool = False
    note: str = ""  # which way round it was taken


def is_range(value: object) -> bool:
    return isinstance(value, str) and ".." in value


def range_ends(variable: Variable, text: str) -> tuple[Reading, Reading]:
    """'50..80 mm' or '5 cm..80 mm'."""
    first, last = Reader(Definition(""), variable, {}).values(_ends(variable, text), text)
    return first, last


def unclear_commas(name: str, text: str) -> InputError:
    return InputError(
        f"{name}={text} may be one number or a list. Write one number with a point and no commas, "
        "and a list with a space or a unit at each comma."
    )


def _is_bare(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d. /]+(?:[eE][-+]?\d+)?", text))


def _may_be_one_number(text: str) -> bool:
    return "," in text and bool(_MAY_BE_ONE_NUMBER.fullmatch(text.strip()))


def _error_parts(text: str) -> list[str]:
    """The value and its error, if the text has one ±."""
    parts = PLUS_MINUS.split(text)
    return parts if len(parts) == 2 else []


def _ends(variable: Variable, text: str) -> list[str]:
    first, _, last = text.partition("..")
    if last.startswith("."):
        raise InputError(f"Cannot read {variable.name}={text}: write a range with two dots, as in 0.3..0.5.")
    return [first, last]


@dataclass
class Reader:
    """Reads one input. The other `inputs` give the size of a unit such as λ."""

    sheet: Definition
    variable: Variable
    inputs: Mapping[str, Any]

    def span(self, text: str) -> Span:
        variable, (first, last) = self.variable, self.values(_ends(self.variable, text), text)
        # As typed: 170..190 is 20 degrees long, though 190 is read as -170.
        start, end = (each.value - each.wrapped * np.sign(each.value) * 2 * np.pi for each in (first, last))
        has_error, turn = bool(first.uncertainty or last.uncertainty), variable.period
        if not turn or not turn / 2 * (1 + 1e-9) < abs(end - start) < turn * (1 - 1e-9):
            return Span(start, end, last.unit, has_error)
        end += turn if end < start else 0
        way = "the short way" if end - start < turn / 2 else "the long way"
        middle = variable.show(variable.wrapped((start + end) / 2), unit=last.unit)
        note = f"{variable.name}={text} runs {way} round, through {middle}. For the other arc, swap its ends."
        return Span(start, end, last.unit, has_error, note)

    def items(self, value: Any, one_number_is_refused: bool = False) -> list[Reading]:
        """Those of a list; none for a single value. 1,5m is one value, unless that is to be refused as unclear."""
        if isinstance(value, str):
            texts = self._split(value.strip(), one_number_is_refused)
            return self.values(texts, value) if texts else []
        several = list(value) if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0 else []
        readings = [self._value(each) for each in several]
        if any(np.ndim(each.value) for each in readings):
            raise InputError(f"Give the values of {self.variable.name} to choose from as one flat list.")
        return readings

    def _split(self, text: str, one_number_is_refused: bool) -> list[str]:
        if "," not in text or any(map(_may_be_one_number, _error_parts(text))):
            return []
        groups = _COMMA_AFTER_A_VALUE.split(text)
        unclear = [each for each in groups if _may_be_one_number(each)]
        if not unclear:
            return text.split(",")
        if len(groups) == 1 and not one_number_is_refused:
            return []
        # In "0,6m, 1,2m" the spaces tell the commas of the list from the decimal ones.
        is_spaced = len(groups) > 1 and text.count(", ") == len(groups) - 1
        if is_spaced and all(each.count(",") == 1 if each in unclear else not _is_bare(each) for each in groups):
            return groups
        raise unclear_commas(self.variable.name, text)

    def values(self, texts: Sequence[str], whole: str) -> list[Reading]:
        """A bare number takes the unit of the next value that has one."""
        refuse_inequality(self.variable.name, whole)
        readings: list[Reading] = []
        yardstick = ""
        for text in (each.strip() for each in reversed(texts)):
            text = f"{text} {yardstick}" if yardstick and _is_bare(text) else text
            yardstick = re.sub(r".*[\d)] *", "", text) if is_multiple(self.sheet, text) else ""
            if yardstick or not readings:
                readings.append(self._value(text))
            else:
                with located(f"Cannot read {self.variable.name}={whole}"):
                    readings.append(self.variable.read(text, readings[-1].unit))
        return readings[::-1]

    def _value(self, value: Any) -> Reading:
        if is_multiple(self.sheet, value):
            yardsticks = self.sheet.yardsticks_of(self.variable).values()
            sources = {name for each in yardsticks for name in sources_of(self.sheet, each)}
            steady = {n: v for n, v in self.inputs.items() if n in sources and not self._varies(n, v)}
            value = fixed_units(self.sheet, steady | {self.variable.name: value})[self.variable.name]
        return read_input(self.variable, value)

    def _varies(self, name: str, value: Any) -> bool:
        return is_range(value) or bool(Reader(self.sheet, self.sheet.variables[name], {}).items(value))
