"""What a column of a pattern holds, from headers such as 'E-plane [dBi]', 'Phase(Theta)[deg.]' or 'co_re'."""

import re
from dataclasses import dataclass

import numpy as np

from calcgraph import InputError

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_DEGREES = dict.fromkeys(["deg", "deg.", "degs", "degree", "degrees", "°", "º"], 1.0) | dict.fromkeys(
    ["rad", "radian", "radians"], 180 / np.pi
)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_LINEAR = re.compile(r"([kmuµμnp]?)(VA|V|A|W)(?:/(?:c?m\^?[2²]?|sr|W))?")
_PLAIN = ("linear", "lin", "ratio", "%", "linear power", "linear field", "power", "field")
_DECIBELS = re.compile(r"(?i)db(?:[a-zµμ]{0,3}(?:/m\^?[2²]?)?| ?\(.*\))|decibels?")
_COMPONENTS = {
    "theta": "theta etheta th",
    "phi": "phi ephi ph",
    "co": "co copol copolar",
    "cross": "cross cx xpol crosspol crosspolar xp",
    "x": "x horiz horizontal",
    "y": "y verti vertical",
    "right": "right rhcp rhc",
    "left": "left lhcp lhc",
}
_PARTS = {"re": "re real", "im": "im imag imaginary", "phase": "phase ang cang arg"}
_POWER = {"gain", "dir", "directivity", "power", "grlz"}
_FIELD = {"field", "amplitude", "voltage", "r"}  # HFSS calls its field rE
_LOSS = {"attenuation", "atten", "att", "loss", "down"}
_LEVEL = _POWER | _FIELD | _LOSS | set("level total tot abs mag magnitude pattern signal e h eplane hplane s".split())
_FILLER = set("plane cut realized realised normalize normalized normalised norm relative rel measured".split())
_FILLER |= {"pol", "polar", "l", "in", "of", "db", "deg", "rad", "val"}
_ANGLE = {"theta", "angle", "θ", "azimuth", "az", "elevation", "el"}


@dataclass(frozen=True)
class Column:
    header: str
    role: str = ""  # theta, phi, frequency, plane; level, phase, re or im; empty if not understood
    unit: str | None = None
    component: str = "total"
    words: frozenset[str] = frozenset()
    phi: float | None = None  # where the header fixes it, in degrees
    frequency: float | None = None
    label: str = ""  # the header's other conditions

    @property
    def is_value(self) -> bool:
        return self.role in ("level", *_PARTS)

    @property
    def plane(self) -> str:
        return "E" if self.words & {"e", "eplane"} else "H" if self.words & {"h", "hplane"} else ""

    @property
    def in_decibels(self) -> bool:
        return bool(_DECIBELS.fullmatch(self.unit or ""))

    def degrees(self, values: np.ndarray) -> np.ndarray:
        if not self.unit and np.nanmax(np.abs(values), initial=0) > 7:  # too much for radians
            return values
        if not self.unit and not np.nan_to_num(values).any():
            return values
        return values * self._factor(_DEGREES, "deg")

    def hertz(self, values: np.ndarray) -> np.ndarray:
        return values * self._factor(_HERTZ, "GHz")

    def _factor(self, factors: dict[str, float], example: str) -> float:
        if (factor := factors.get((self.unit or "").lower())) is None:
            raise InputError(f"The column '{self.header}' needs a unit such as {example} in its header.")
        return factor

    def field(self, values: np.ndarray) -> np.ndarray:
        """A level, or a real or imaginary part, as a field."""
        linear = _LINEAR.fullmatch(self.unit or "")
        scaled = values * (_PREFIXES[linear[1]] if linear else 1)
        if self.role != "level":
            return scaled
        if self.in_decibels:
            if np.nanmax(values, initial=0) > 1000:
                raise InputError(f"The column '{self.header}' reaches {np.nanmax(values):g}: too much for decibels.")
            return 10 ** ((-values if self.words & _LOSS else values).clip(-1000, 1000) / 20)
        words = self.words | set((self.unit or "").split())
        power = linear[2] in ("W", "VA") if linear else bool(words & _POWER)
        stated = self.unit == "" or self.unit in _PLAIN
        if not linear and not (stated and (power or words & _FIELD)) or np.nanmin(values, initial=0) < 0:
            raise InputError(
                f"The column '{self.header}' needs its unit: dB, dBi, dBm or the like; or, for levels that are "
                "never negative, V, W, 'linear field' or 'linear power'."
            )
        return np.sqrt(scaled) if power else scaled


def frequency_in(text: str) -> float | None:
    found = re.search(r"(?i)(?<![\d.,])(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?) *([kmgt]?hz)\b", text)
    return float(found[1].replace(",", ".")) * _HERTZ[found[2].lower()] or None if found else None


def is_unit(text: str) -> bool:
    known = text.lower() in (*_HERTZ, *_DEGREES, *_PLAIN)
    return known or bool(_DECIBELS.fullmatch(text) or _LINEAR.fullmatch(text))


def column_of(header: str) -> Column:
    header = " ".join(header.split())
    if len(header) > 300:
        return Column(header)
    text, phi = header.strip("#: "), None
    frequency = frequency_in(text)
    if found := re.search(r"(?i)(?:phi|φ) ?=? ?'?(-?\d+(?:\.\d+)?) ?(deg\b|°|rad\b)?'?", text):
        phi, text = float(found[1]) * _DEGREES[(found[2] or "deg").lower()], text.replace(found[0], " ")
    labels = [each for each in re.findall(r"[$\w]+='[^']*'", text) if not frequency_in(each)]
    text = re.sub(r"(?i)[$\w]+='[^']*'|(?:at |@ ?|f ?= ?)?[\d.,]+ *[kmgt]?hz\b", " ", text).strip(" -,")
    text, unit = _split_unit(text.replace("()", "").strip())
    if re.match(r"dB(\d\d\w*)? ?\(", text):  # HFSS puts the unit in the function's name
        unit = "dB"
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=rE)(?=[A-Z])", " ", text.replace("dB", "db"))
    words = frozenset(re.findall(r"[^\W\d_]+", spaced.lower()))
    unit = unit or next((each for each in ("deg", "rad") if each in words), unit)
    role, component = _role(words - _FILLER, words, unit, phi is not None or frequency is not None)
    return Column(header, role, unit, component, words, phi, frequency, " ".join(labels))


def _split_unit(text: str) -> tuple[str, str | None]:
    if found := re.fullmatch(r"(.*)\[(.*)\]", text):
        return found[1], found[2].strip()
    for mark in re.finditer(r"[ _,/(]+|^", text):
        unit = text[mark.end() :]
        unit = unit.removesuffix(")").strip() if "(" in mark[0] else unit
        # The word 'power' or 'field' alone says what a column is, not how it is scaled.
        if is_unit(unit) and ("(" in mark[0] or unit.lower() not in ("power", "field", "ratio")):
            return text[: mark.start()], unit
    return text, None


def _role(words: frozenset[str], all_words: frozenset[str], unit: str | None, conditioned: bool) -> tuple[str, str]:
    angular = not unit or unit.lower() in _DEGREES
    if angular and words - {"angle"} in ({"phi"}, {"φ"}):
        return "phi", ""
    if angular and words and words - {"e", "h", "off", "axis"} and words - {"e", "h", "off", "axis"} <= _ANGLE:
        return "theta", ""
    if words in ({"freq"}, {"frequency"}, {"f"}):
        return "frequency", ""
    if not words and unit is None and all_words in ({"plane"}, {"cut"}):
        return "plane", ""
    components = [name for name, spellings in _COMPONENTS.items() if words & set(spellings.split())]
    components = ["cross"] if components == ["x"] and "pol" in all_words else components
    parts = [name for name, spellings in _PARTS.items() if words & set(spellings.split())]
    known = _LEVEL.union(*(each.split() for each in (*_COMPONENTS.values(), *_PARTS.values())))
    named = words or conditioned or not angular
    if not named or not words <= known or len(components) > 1 or len(parts) > 1:
        return "", ""
    if not parts and unit and angular:
        return "", ""
    return (parts or ["level"])[0], (components or ["total"])[0]
