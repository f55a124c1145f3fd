"""Inputs typed as a multiple of another variable, such as diameter=20λ."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..errors import InputError, listed, located
from ..quantities.typed import Reading, read_value
from ..quantities.units import KINDS, Numeric, Unit
from .solution import Solution


@dataclass(frozen=True)
class Multiple:
    count: Reading
    yardstick: str

    def of(self, size: Numeric, unit: Unit) -> Reading:
        if np.ndim(size):
            return Reading(self.count.value * size, unit)
        size, count = float(size), self.count
        return Reading(
            count.value * size, unit, count.half_digit * size, count.uncertainty and count.uncertainty * size
        )


def is_multiple(sheet: Definition, value: object) -> bool:
    """Whether the text ends in a unit such as λ."""
    return isinstance(value, str) and value.strip().endswith(sheet.yardstick_units)


def multiple_in(text: object, yardsticks: Mapping[str, str]) -> Multiple | None:
    found = re.fullmatch(r"(.*[\d)]) *(\S+)", text.strip()) if isinstance(text, str) else None
    if not found or found[2] not in yardsticks:
        return None
    return Multiple(read_value(found[1], KINDS["ratio"], share=False), yardsticks[found[2]])


def in_fixed_units(
    sheet: Definition, inputs: Mapping[str, Any], solve: Callable[[Mapping[str, Any]], Solution]
) -> dict[str, Any]:
    """The inputs with each multiple worked out, from the inputs that alone fix its yardstick."""
    fixed = dict(inputs)
    for name in (name for name in inputs if name in sheet.variables and is_multiple(sheet, inputs[name])):
        variable = sheet.variables[name]
        with located(f"Cannot read {name}={inputs[name]}"):
            if multiple := multiple_in(inputs[name], sheet.yardsticks_of(variable)):
                sources = sources_of(sheet, multiple.yardstick)
                size = solve({n: inputs[n] for n in sources if n in inputs}).base.get(multiple.yardstick)
                if size is None:
                    raise InputError(f"give {listed(sources, 'or')} too, as one value.")
                fixed[name] = multiple.of(size, variable.unit)
    return fixed


def sources_of(sheet: Definition, yardstick: str) -> list[str]:
    """The yardstick, and each variable that alone fixes it."""
    pairs = (equation.names for equation in sheet.equations if len(equation.names) == 2)
    return list(dict.fromkeys(other for pair in pairs if yardstick in pair for other in pair)) or [yardstick]
