"""Formulas between a unit and its kind's base unit."""

import math
from dataclasses import dataclass

from ...declare.records import Variable
from ...quantities.units import Unit
from .printer import PRODUCT, number

_DEGREE, _SUBMULTIPLES = number(math.pi / 180).text, {"0.01": 100, "0.001": 1000}


@dataclass(frozen=True)
class Conversion:
    """`Unit`'s own fields as cells or numbers. Each argument is a cell, a name, or a formula in brackets."""

    scale: str = "1"
    offset: str = "0"
    decade: str = "0"  # zero for a unit that only scales and shifts
    of_level: bool = False  # whether the base is the side in decibels

    @classmethod
    def of(cls, unit: Unit) -> "Conversion":
        scale, offset = (number(each).inside(PRODUCT) for each in (unit.scale, unit.offset))
        return cls(scale, offset, "0" if unit.is_affine else str(unit.decade), unit.linear)

    def _either(self, affine: str, otherwise: str) -> str:
        if self.decade.isdigit():
            return affine if self.decade == "0" else otherwise
        return f"IF({self.decade}=0,{affine},{otherwise})"

    def _across(self, value: str, to_decibels: bool) -> str:
        return self._either(
            value, f"({self.decade}*LOG10({value}))" if to_decibels else f"(10^({value}/{self.decade}))"
        )

    def to_base(self, shown: str) -> str:
        if self.scale == _DEGREE:
            return f"RADIANS({shown})"
        scaled = shown if self.scale == "1" else f"{shown}*{self.scale}"
        shifted = scaled if self.offset == "0" else f"{scaled}+{self.offset}"
        return self._across(shown if shifted == shown else f"({shifted})", self.of_level)

    def from_base(self, base: str) -> str:
        value = self._across(base, not self.of_level)
        shifted = value if self.offset == "0" else f"({value}-{self.offset})"
        if self.scale == _DEGREE:
            return f"DEGREES({shifted})"
        if self.scale in _SUBMULTIPLES:
            return f"({shifted}*{_SUBMULTIPLES[self.scale]})"
        return shifted if self.scale == "1" else f"({shifted}/{self.scale})"

    def step_at(self, base: str) -> str:
        curved = f"({self.decade}/LN(10)/{self.from_base(base)})" if self.of_level else f"({base}*LN(10)/{self.decade})"
        return self._either(self.scale, curved)


def bare(formula: str) -> str:
    """Without brackets round the whole."""
    inner = formula[1:-1]
    depths = (inner[:end].count("(") - inner[:end].count(")") for end in range(len(inner) + 1))
    return inner if formula[0] + formula[-1] == "()" and min(depths) == 0 else formula


def converted(value: str, source: Unit, target: Unit) -> str:
    if source == target:
        return value
    if source.is_affine and target.is_affine and not source.offset and not target.offset:
        return f"{value}*{number(float(f'{source.scale / target.scale:.15g}')).text}"
    return bare(Conversion.of(target).from_base(Conversion.of(source).to_base(value)))


def base_label(variable: Variable) -> str:
    if variable.kind.reference:
        return f"dB({variable.kind.reference.unit})"
    return variable.kind.base if len(variable.kind.base) < 5 else "" if variable.kind.name == "ratio" else "SI"
