"""Inputs typed as a multiple of another variable, such as diameter=20λ."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..errors import InputError, listed, located
from ..quantities.typed import Reading, read_value
from ..quantities.units import KINDS
from .solution import Solution


def is_multiple(sheet: Definition, value: object) -> bool:
    return isinstance(value, str) and value.strip().endswith(tuple(sheet.yardsticks))


def in_fixed_units(
    sheet: Definition, inputs: Mapping[str, Any], solve: Callable[[Mapping[str, Any]], Solution]
) -> dict[str, Any]:
    """The inputs with each multiple worked out, from the inputs that alone fix its yardstick."""
    fixed = dict(inputs)
    for name, text in inputs.items():
        found = is_multiple(sheet, text) and re.fullmatch(r"(.*[\d)]) *(\S+)", text.strip())
        if not found or found[2] not in sheet.yardsticks or name not in sheet.variables:
            continue
        variable, yardstick = sheet.variables[name], sheet.variables[sheet.yardsticks[found[2]]]
        if variable.kind is not yardstick.kind or variable is yardstick:
            continue
        pairs = (equation.names for equation in sheet.equations if len(equation.names) == 2)
        sources = [other for pair in pairs if yardstick.name in pair for other in pair] or [yardstick.name]
        with located(f"Cannot read {name}={text}"):
            count = read_value(found[1], KINDS["ratio"], share=False)
            size = solve({n: inputs[n] for n in sources if n in inputs}).base.get(yardstick.name)
            if size is None:
                raise InputError(f"give {listed(dict.fromkeys(sources), 'or')} too.")
        if np.ndim(size):
            fixed[name] = Reading(count.value * size, variable.unit)
        else:
            size, error = float(size), count.uncertainty and count.uncertainty * float(size)
            fixed[name] = Reading(count.value * size, variable.unit, count.half_digit * size, error)
    return fixed
