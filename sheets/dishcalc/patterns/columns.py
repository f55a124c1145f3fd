"""What the headers of a pattern's table mean, and the field that its columns describe."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from calcgraph import InputError, listed

from .plane_levels import made_sensible
from .samples import HERTZ, Samples, ludwig

_DEGREES = {"": 1.0, "deg": 1.0, "degs": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "º": 1.0}
_DEGREES |= dict.fromkeys(("rad", "radian", "radians"), 180 / np.pi)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
UNIT = r"db[\wµμ/()]*|deg\w*\.?|°|º|rad\w*|[kmgt]?hz|[kmuµμnp]?(?:v/m|[vw])"
_AXES = {
    "theta": "theta|θ|angle|azimuth|az|off axis angle|angle off axis",
    "phi": "phi|φ",
    "frequency": "freq|frequency",
}
_COMPONENTS = {
    "E": "e(?: ?plane)?(?: co(?: ?pol(?:ar)?)?)?",
    "H": "h(?: ?plane)?(?: co(?: ?pol(?:ar)?)?)?",
    "co": "co|co ?pol(?:ar)?",
    "cross": "cx|xp|cross|(?:cross|x) ?pol(?:ar)?",
    "e_theta": "e? ?theta",
    "e_phi": "e? ?phi",
    "x": "l3x|horiz",
    "y": "l3y|verti",
    "right": "rhcp?|right",
    "left": "lhcp?|left",
    "total": "total|dir|gain|grlz|directivity|",
}
_PARTS = {"re": "re|real", "im": "im|imag", "phase": "phase|c?ang (?:deg|rad)|arg"}
_FILLER = (
    r"\b(?:abs|mag|magnitude|level|amplitude|measured|relative|normali[sz]ed?|field|power|db(?:10|20)?(?:normalize)?)\b"
)
_PAIRS = {
    ("e_theta", "e_phi"): "spherical",
    ("x", "y"): "ludwig",
    ("right", "left"): "circular",
    ("co", "cross"): "ludwig",
}


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    name: str  # a key of _AXES or _COMPONENTS
    part: str  # 'level', or a key of _PARTS; empty for an axis
    unit: str  # as written; or 'field' or 'power', for plain numbers
    settings: tuple[tuple[str, str], ...] = ()  # HFSS's Phi='90deg' and the like


def plain_text(text: str) -> str:
    """Without full-width digits and brackets."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.replace("º", "°"))


def column_of(written: str) -> Column | None:
    """None if the header is not a pattern's."""
    header = re.sub(r"(?i)^(?:phi|φ) ?= ?([-\d.]+) ?(?:deg|°)?", r"Phi='\1deg' level", plain_text(written))
    settings = tuple((name.lower(), value) for name, value in re.findall(r"([$\w]+)='([^']*)'", header))
    text = " ".join(re.sub(r"[$\w]+='[^']*'", "", header).lower().replace("_", " ").split()).strip("#-–% ")
    found = (
        re.search(r"\[([^\]]*)\]$", text)
        or re.search(rf"\(\s*({UNIT}|lin\w*|field|power)\s*\)$", text)
        or re.search(rf"(?:[ /,]|\bin )\s*({UNIT})$", text)
    )
    text, unit = (text[: found.start()], found[1].strip(" .")) if found else (text, "")
    text = " ".join(re.sub(r"[-–()., ]", " ", text).split()).removesuffix(" in")
    for name, spelling in _AXES.items():
        if re.fullmatch(spelling, text):
            return Column(written, name, "", unit)
    part = "level"
    for each, spelling in _PARTS.items():
        # 'rE' is HFSS's name for the field, and 're' its real part.
        if (match := re.search(rf"\b(?:{spelling})\b", text)) and part == "level":
            part, unit = each, "rad" if "ang rad" in text else unit
            text = text[: match.start()] + text[match.end() :]
    if part == "level" and re.match(r"db", text):
        unit = "db"
    elif part != "phase" and unit in ("", "lin", "linear"):
        if part != "level" or re.search(r"\bfield\b|\bre\w", text):
            unit = "field"
        elif re.search(r"\bpower\b|(?:gain|dir)\w", text) and "directivity" not in text:
            unit = "power"
    bare = " ".join(re.sub(_FILLER, "", text).split())
    if not bare and "level" not in text and "amplitude" not in text:
        return None
    bare = re.sub(r"^(?:(?:realized ?)?gain|dir(?!ectivity)|re) ?(?=\w)|(?<=\w) gain$", "", bare)
    name = next((name for name, spelling in _COMPONENTS.items() if re.fullmatch(spelling, bare)), "")
    return Column(written, name, part, unit, settings) if name else None


def _scaled(column: Column, values: np.ndarray) -> np.ndarray:
    """Degrees, hertz, or a field."""
    if column.name == "frequency" or column.part in ("", "phase"):
        scales, usual = (HERTZ, "GHz") if column.name == "frequency" else (_DEGREES, "deg")
        small = column.name == "theta" and not column.unit and np.nanmax(np.abs(values)) < 6.3
        if column.unit not in scales or small:
            raise InputError(f"The column '{column.header}' needs its unit, as in '{column.name} ({usual})'.")
        return values * scales[column.unit]
    if column.unit.startswith("db") and column.part == "level":
        if np.nanmax(values) > 400:
            raise InputError(f"The column '{column.header}' has a level of {np.nanmax(values):g} dB. Check it.")
        return 10 ** (values / 20)
    found = re.fullmatch(r"([kmuµμnp]?)(v/m|v|w)|()(field|power)", column.unit)
    if not found:
        raise InputError(
            f"The column '{column.header}' needs the unit of its levels: dB, dBi, dBm or the like; V, V/m or W; "
            "or '(field)' or '(power)' for plain ratios."
        )
    if column.part == "level" and np.nanmin(values) < 0:
        raise InputError(f"The column '{column.header}' has negative levels. If they are decibels, say so: '(dB)'.")
    values = values * _PREFIXES[found[1] or ""]
    return np.sqrt(values) if column.unit.endswith(("w", "power")) else values


def _setting(text: str, scales: dict[str, float], header: str) -> float:
    found = re.fullmatch(r"([-+]?\d*\.?\d+(?:e[-+]?\d+)?) *([a-z]*)", text.lower())
    if not found or found[2] not in scales:
        raise InputError(f"Cannot read '{text}' in the header '{header}'.")
    return float(found[1]) * scales[found[2]]


def samples_of(table: dict[Column, np.ndarray], co_along_y: bool = False) -> list[Samples]:
    """One for each frequency or other variation. Blank cells are NaN."""
    axes: dict[str, np.ndarray] = {}
    groups: dict[tuple[float | None, str], dict[tuple[str, float], list[Column]]] = {}
    for column, values in table.items():
        if not column.part:
            if column.name in axes:
                raise InputError(f"'{column.header}' is a second column of {column.name}. Keep one of them.")
            axes[column.name] = _scaled(column, values)
            continue
        settings = dict(column.settings)
        frequency = _setting(settings.pop("freq"), HERTZ, column.header) if "freq" in settings else None
        cut = next(((n, _setting(settings.pop(n), _DEGREES, column.header)) for n in _AXES if n in settings), ("", 0.0))
        label = " ".join(f"{name}={value}" for name, value in settings.items())
        groups.setdefault((frequency, label), {}).setdefault(cut, []).append(column)
    if not groups:
        raise InputError("The table has angles but no column of levels or fields.")
    blocks = []
    for (frequency, label), cuts in groups.items():
        for each in np.unique(axes["frequency"]) if "frequency" in axes else [frequency]:
            rows = axes["frequency"] == each if "frequency" in axes else slice(None)
            chosen = {column: values[rows] for column, values in table.items()}
            blocks.append(_block(chosen, {name: values[rows] for name, values in axes.items()}, cuts, co_along_y))
            blocks[-1].frequency, blocks[-1].label = float(each) if each else None, label
    return blocks


def _components(table: dict[Column, np.ndarray], columns: list[Column]) -> dict[str, tuple[np.ndarray, list[Column]]]:
    """Each component's field, complex only if its phase is given, and the columns that it came from."""
    found = {}
    for name in dict.fromkeys(column.name for column in columns):
        parts: dict[str, Column] = {}
        for column in (each for each in columns if each.name == name):
            if parts.setdefault(column.part, column) is not column and name != "total":
                raise InputError(f"'{parts[column.part].header}' and '{column.header}' say the same. Keep one of them.")
        if "re" in parts and "im" in parts:
            used = [parts["re"], parts["im"]]
            found[name] = _scaled(used[0], table[used[0]]) + 1j * _scaled(used[1], table[used[1]]), used
        elif "level" in parts:
            used = [parts[part] for part in ("level", "phase") if part in parts]
            level, *phase = (_scaled(column, table[column]) for column in used)
            found[name] = level * np.exp(1j * np.radians(phase[0])) if phase else level, used
    return found


def _block(
    table: dict[Column, np.ndarray],
    axes: dict[str, np.ndarray],
    cuts: dict[tuple[str, float], list[Column]],
    co_along_y: bool,
) -> Samples:
    pieces, used, said, warnings = [], [], "", []
    for (axis, angle), columns in cuts.items():
        found = _components(table, columns)
        at = axes | ({axis: np.full(len(table[columns[0]]), angle)} if axis else {})
        if "theta" not in at:
            raise InputError("The table has no column of angles from the axis. Head it 'angle (deg)' or 'theta (deg)'.")
        phi = at.get("phi", np.zeros(len(at["theta"])))
        whole = [pair for pair in _PAIRS if found.keys() >= set(pair)]
        phased = [pair for pair in whole if all(np.iscomplexobj(found[name][0]) for name in pair)]
        names: tuple[str, ...]
        if "phi" not in at and found.keys() & {"E", "H"}:
            names, said = ("E", "H"), "the E and H planes"
            if not found.keys() >= {"E", "H"}:
                raise InputError("The table needs levels for both planes, in columns E (dB) and H (dB).")
            if np.iscomplexobj(found["E"][0]) != np.iscomplexobj(found["H"][0]):
                raise InputError(
                    "Only one plane has a phase. Give both 'E phase (deg)' and 'H phase (deg)', or neither."
                )
            pieces += [(at["theta"], phi + turn, found[name][0] * [[1], [0]]) for name, turn in (("E", 0), ("H", 90))]
        elif phased:
            names, said = phased[0], "two components with phase"
            pair = np.array([found[name][0] for name in names])
            if names[0] == "co":
                pair = pair[::-1] if co_along_y else pair
                said = f"Ludwig-3 components, with the co-polar one along {'y' if co_along_y else 'x'}"
            pieces.append((at["theta"], phi, ludwig(_PAIRS[phased[0]], pair, phi)))
        else:
            alone = [(name,) for name in ("co", "total", "x", "y", "right", "left") if name in found]
            if not (choices := [each for each in alone if each[0] in ("co", "total")] + whole + alone):
                raise InputError(
                    f"The field cannot be made from {listed(repr(c.header) for c in columns)}. "
                    "Give the total level, or two components with their phases."
                )
            names = choices[0]
            level = found[names[0]][0] if len(names) == 1 else np.hypot(*(np.abs(found[n][0]) for n in names))
            along_y = names == ("y",) or (names == ("co",) and co_along_y)
            said = f"the co-polar field, with the E plane at phi {90 * along_y}"
            warnings = [
                f"The table does not fix the polarization. It is taken as linear and pure, at phi {90 * along_y}."
            ]
            pieces.append((at["theta"], phi, level * ([[0], [1]] if along_y else [[1], [0]])))
        used += [column for name in names for column in found[name][1]]
    if len({np.iscomplexobj(piece[2]) for piece in pieces}) > 1:
        raise InputError("Some cuts have a phase and some have none. Give it for all of them, or for none.")
    theta, phi, values = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
    filled = np.isfinite(values).all(axis=0)
    if not filled.any():
        raise InputError("The table has a header but no levels under it.")
    block = Samples(theta[filled], phi[filled], values[:, filled], None, np.iscomplexobj(values), warnings=warnings)
    headers = [f"'{column.header}'" for column in used]
    block.notes.append(f"{listed(headers if len(headers) < 9 else [*headers[:2], 'the like'])}: read as {said}.")
    if unused := [f"'{c.header}'" for columns in cuts.values() for c in columns if c not in used]:
        block.notes.append(f"Not used: {listed(unused)}.")
    if not filled.all():
        block.notes.append(f"Blank levels were left out: {np.count_nonzero(~filled)} of them.")
    block.in_planes = names == ("E", "H")
    if len(np.unique(block.phi)) <= 2 and len(names) == 1 or block.in_planes:
        made_sensible(block, may_be_attenuation=all(c.unit == "db" for c in used if c.part == "level"))
    return block
