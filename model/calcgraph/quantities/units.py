"""Kinds of quantity and the units each accepts.

Pint alone cannot tell an angle from a ratio or a level, and reads dBi as a current. So every variable
has a kind, which fixes its base unit (SI, radians or decibels) and the spellings it takes.
"""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pint

from ..errors import DeclarationError, InputError, listed

Numeric = Any  # a NumPy scalar or array; NumPy's stubs cannot type arithmetic that takes either
Quantity: TypeAlias = pint.Quantity

_SPELLINGS = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\t", " ")
    | dict.fromkeys("′’‘", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("µμ", "u")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"²": "^2", "³": "^3", "⁄": "/", "½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
    | {"⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
    | {chr(0xFF01 + index): chr(0x21 + index) for index in range(94)}  # full-width forms
)


def plain_spelling(text: str) -> str:
    """The text with typographic and full-width signs as their plain forms."""
    return text.translate(_SPELLINGS).replace("''", '"').strip()


@dataclass(frozen=True)
class Unit:
    """base = number * scale + offset; for a decibel unit of a linear kind, 10 ** (that / 10)."""

    symbol: str
    scale: float = 1.0
    offset: float = 0.0
    aliases: tuple[str, ...] = ()
    decibel: bool = False

    def to_base(self, number: Numeric) -> Numeric:
        if self.scale == 1 and not self.offset:
            linear = number
        elif isinstance(number, Fraction):
            # Exact, so that 45 cm and 450 mm are the same float.
            linear = float(number * Fraction(repr(self.scale))) + self.offset
        else:
            linear = number * self.scale + self.offset if self.offset else number * self.scale
        linear = float(linear) if isinstance(linear, Fraction) else linear
        return np.power(10.0, linear / 10) if self.decibel else linear

    def from_base(self, value: Numeric) -> Numeric:
        linear = 10 * np.log10(value) if self.decibel else value
        shifted = linear - self.offset if self.offset else linear
        return shifted if self.scale == 1 else shifted / self.scale


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    base: str  # Pint's spelling of the base unit
    units: tuple[Unit, ...]
    level: bool = False
    hemispheres: str = ""  # the letters for positive and negative, as in 19W
    open_ended: bool = False  # also takes any Pint unit of the same dimension

    def unit(self, text: str) -> Unit:
        """The unit that `text` spells, or an InputError that lists the ones this kind takes."""
        return _find_unit(self, text)

    @property
    def spellings(self) -> str:
        return listed([unit.symbol or "a plain number" for unit in self.units], "or")

    @property
    def described(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"


def _unit(symbol: str, scale: float = 1.0, aliases: str = "", offset: float = 0.0) -> Unit:
    return Unit(symbol, scale, offset, tuple(aliases.split()))


def _metric(symbol: str, scale: float, prefix: str, more: str = "") -> Unit:
    names = " ".join(prefix + stem for stem in ("meter", "meters", "metre", "metres"))
    return _unit(symbol, scale, f"{names} {more}")


_ANGLES = (_unit("deg", math.pi / 180, "° degree degrees degs"), _unit("rad", 1, "radian radians"))
_FINE_ANGLES = (_unit("mrad", 1e-3), _unit("arcmin", math.pi / 10800, "'"), _unit("arcsec", math.pi / 648000, '"'))
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "length",
            "m",
            (
                _metric("mm", 1e-3, "milli"),
                _metric("cm", 1e-2, "centi"),
                _metric("m", 1, ""),
                _metric("km", 1e3, "kilo"),
                _metric("um", 1e-6, "micro", "micron microns"),
                _unit("in", 0.0254, '" inch inches in.'),
                _unit("ft", 0.3048, "' foot feet ft."),
                _unit("mil", 2.54e-5, "mils thou"),
                _unit("mi", 1609.344, "mile miles"),
            ),
        ),
        Kind(
            "frequency",
            "Hz",
            (
                _unit("MHz", 1e6, "megahertz"),
                _unit("GHz", 1e9, "gigahertz"),
                _unit("kHz", 1e3, "kilohertz"),
                _unit("Hz", 1, "hertz"),
                _unit("THz", 1e12, "terahertz"),
            ),
        ),
        Kind("angle", "rad", _ANGLES + _FINE_ANGLES),
        Kind("latitude", "rad", _ANGLES + _FINE_ANGLES, hemispheres="NS"),
        Kind("longitude", "rad", _ANGLES + _FINE_ANGLES, hemispheres="EW"),
        Kind("ratio", "dimensionless", (_unit("", 1, "- ratio"), _unit("%", 0.01, "percent"))),
        Kind("level", "dB", (_unit("dB", 1, "decibel decibels"),), level=True),
        Kind("gain", "dB", (_unit("dBi", 1, "dB decibel"), _unit("dBd", offset=2.15)), level=True),
        Kind(
            "power level",
            "dBW",
            (_unit("dBW", 1, "decibelwatt"), _unit("dBm", 1, "decibelmilliwatt", offset=-30)),
            level=True,
        ),
        Kind("flux level", "dB", (_unit("dBW/m^2", 1, "dBW/m2 dB(W/m^2) dB(W/m2) decibel"),), level=True),
        Kind(
            "power",
            "W",
            (
                _unit("W", 1, "watt watts"),
                _unit("mW", 1e-3, "milliwatt milliwatts"),
                _unit("kW", 1e3, "kilowatt kilowatts"),
                _unit("MW", 1e6, "megawatt megawatts"),
                Unit("dBW", decibel=True),
                Unit("dBm", offset=-30, decibel=True),
            ),
        ),
    )
}


def registry() -> pint.UnitRegistry:
    return pint.get_application_registry()


@cache
def kind_of(unit: str) -> Kind:
    """The kind that a variable declared in `unit` has."""
    for kind in KINDS.values():
        if any(unit == known.symbol for known in kind.units):
            return kind
    if unit.startswith("dB"):
        return Kind(f"level in {unit}", "dB", (Unit(unit, aliases=("decibel",)),), level=True)
    parsed = _pint_unit(unit)
    if parsed is None:
        raise DeclarationError(f"'{unit}' is not a unit. Use one that Pint knows, such as mm, K or m/s.")
    return Kind(f"quantity in {unit}", parsed[1], (parsed[0],), open_ended=True)


def _pint_unit(text: str) -> tuple[Unit, str] | None:
    """A unit outside the tables, with its SI base. Only a bare unit expression reaches Pint."""
    factor = r"[A-Za-z°Ω_]{1,30}(?:(?:\^|\*\*)-?\d)?"
    if not re.fullmatch(rf"(?:1/)?{factor}(?:[*/]{factor}){{0,5}}", text):
        return None
    try:
        zero, one = (registry().Quantity(number, text).to_base_units() for number in (0.0, 1.0))
    except (pint.PintError, ValueError, TypeError, AttributeError):
        return None
    return Unit(text, float(one.magnitude - zero.magnitude), float(zero.magnitude)), str(one.units)


@cache
def _find_unit(kind: Kind, text: str) -> Unit:
    text = plain_spelling(text)
    for unit in kind.units:
        if text == unit.symbol or text in unit.aliases:
            return unit
    loose = [u for u in kind.units if text.lower() in (s.lower() for s in (u.symbol, *u.aliases))]
    if len(loose) > 1:
        raise InputError(f"'{text}' is ambiguous: write {listed([u.symbol for u in loose], 'or')}")
    if text in ("mHz", "Mm") and loose:
        raise InputError(f"'{text}' is ambiguous between milli and mega: write {loose[0].symbol} if you mean it")
    if loose and not kind.open_ended:
        return loose[0]
    if kind.open_ended and "dB" not in text and (parsed := _pint_unit(text)) and parsed[1] == kind.base:
        return parsed[0]
    for other in KINDS.values():
        if any(text.lower() == unit.symbol.lower() for unit in other.units):
            raise InputError(f"{text} is a unit of {other.name}, and this is {kind.described}: use {kind.spellings}")
    raise InputError(f"'{text}' is not a unit of {kind.name}: use {kind.spellings}")


@cache
def unit_of_quantity(kind: Kind, pint_unit: pint.Unit) -> Unit:
    """Our unit for a Pint unit. Root units keep the radian, so Hz and rad/s stay apart."""
    name = str(pint_unit)
    if kind.level or "decibel" in name:
        return kind.unit({"decibelwatt": "dBW", "decibelmilliwatt": "dBm"}.get(name, name))
    zero, one = (registry().Quantity(number, name).to_base_units() for number in (0.0, 1.0))
    if one.to_root_units().units != registry().Quantity(1.0, kind.base).to_root_units().units:
        raise InputError(f"{name} is not a unit of {kind.name}: use {kind.spellings}")
    scale, offset = float(one.magnitude - zero.magnitude), float(zero.magnitude)
    same = (u for u in kind.units if not u.decibel and math.isclose(u.scale, scale) and u.offset == offset)
    return next(same, Unit(name, scale, offset))


def as_quantity(value: Numeric, kind: Kind, unit: Unit) -> Quantity:
    """A base value as a Pint quantity. Pint has no dBi or dBW/m^2, so those are plain dB."""
    if kind.level and kind.base == "dB":
        return registry().Quantity(value, _parsed("dB", registry().get()))
    return registry().Quantity(unit.from_base(value), _parsed(unit.symbol, registry().get()))


@cache
def _parsed(symbol: str, owner: pint.UnitRegistry) -> pint.Unit:
    return owner.Unit("thou" if symbol == "mil" else symbol)  # Pint's mil is an angle


def digits(number: float, significant: int = 6) -> str:
    """A number for people: no exponent in the everyday range, no trailing zeros."""
    if 10**significant <= abs(number) < 1e12:
        return f"{number:.0f}"
    return f"{number + 0.0:.{significant}g}"


def with_unit(label: str, symbol: str) -> str:
    return f"{label} ({symbol})" if symbol else label
