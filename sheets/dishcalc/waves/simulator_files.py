"""The text files of GRASP, HFSS, NEC2, FEKO and CST. Each reader gives all the patterns in its file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from calcgraph import InputError

from .pattern import to_ludwig
from .pattern_columns import scans_of_columns
from .pattern_headers import frequency_in
from .scans import Scan, from_circular, joined

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_GAP = r"[ \t,]+"
_CUT_HEAD = re.compile(
    rf"[ \t]*({_NUMBER}){_GAP}({_NUMBER}){_GAP}(\d+){_GAP}({_NUMBER}){_GAP}(-?\d){_GAP}(\d){_GAP}([23])\s*"
)
_FFD_RANGE = re.compile(rf"[ \t]*({_NUMBER}){_GAP}({_NUMBER}){_GAP}(\d+)\s*")
_CST_COLUMN = re.compile(r"[^\s\[][^\[]*\[[^\]]*\]")
_STARTS_WITH_NUMBER = re.compile(r"\s*[-+]?\.?\d")
_COMPONENTS = {1: "theta and phi", 2: "circular", 3: "Ludwig-3"}


def reader_for(lines: list[str]) -> tuple[str, Callable[[list[str]], list[Scan]]] | None:
    """The format's name and its reader, by what the text holds."""
    head = [line for line in lines[:200] if line.strip()][:40]
    if any(line.lstrip().lower().startswith("##file type") for line in head):
        return "FEKO .ffe", read_ffe
    if any(map(_is_cst_header, head)):
        return "CST text", read_cst
    if any(_CUT_HEAD.fullmatch(line) for line in head[:2]):
        return "GRASP .cut", read_cut
    if (
        len(head) > 2
        and all(map(_FFD_RANGE.fullmatch, head[:2]))
        and (head[2].lstrip().lower().startswith("freq") or len(head[2].split()) == 4)
    ):
        return "HFSS .ffd", read_ffd
    if any("NUMERICAL ELECTROMAGNETIC" in line for line in head) or any("- RADIATION PATTERNS -" in x for x in lines):
        return "NEC2 output", read_nec
    return None


def _numbers(lines: list[str], rows: Sequence[int], width: int) -> np.ndarray:
    """These lines as rows of `width` numbers."""
    try:
        table = np.loadtxt([lines[row] for row in rows], ndmin=2, comments=None) if len(rows) else np.zeros((0, width))
        if table.shape == (len(rows), width) and np.isfinite(table).all():
            return table
    except ValueError:
        pass
    return np.array([_row(lines[row], row, width) for row in rows])


def _row(line: str, row: int, width: int) -> list[float]:
    # Fortran writes 1.0D-03, and 1.0-100 where the exponent leaves no room for its letter.
    text = re.sub(r"(?<=\d)(?:[dD]|(?=[-+]\d{3}\b))", "E", line)
    words = text.replace(",", "." if len(text.split()) == width and "." not in text else " ").split()
    if len(words) != width or not all(re.fullmatch(_NUMBER, word) and np.isfinite(float(word)) for word in words):
        raise InputError(f"line {row + 1} should hold {width} numbers, but reads '{line.strip()[:70]}'.")
    return [float(word) for word in words]


def _filled(lines: list[str], start: int, stop: int) -> list[int]:
    return [row for row in range(start, stop) if lines[row].strip()]


def read_cut(lines: list[str]) -> list[Scan]:
    """A new pattern starts where a cut's angle comes again, or the title names another frequency."""
    sets: list[dict[tuple[str, float], Scan]] = []
    rows, at = _filled(lines, 0, len(lines)), 0
    while at < len(rows):
        titled = at + 1 < len(rows) and _CUT_HEAD.fullmatch(lines[rows[at + 1]])
        title, at = (lines[rows[at]], at + 1) if titled else ("", at)
        if not (head := _CUT_HEAD.fullmatch(lines[rows[at]])):
            raise InputError(
                f"line {rows[at] + 1} should start a cut, with a title and then seven numbers, but reads "
                f"'{lines[rows[at]].strip()[:70]}'."
            )
        start, step, _, fixed = _row(" ".join(head.groups()[:4]), rows[at], 4)
        count, kind, width = int(head[3]), int(head[5]), 2 * int(head[7])
        if kind not in _COMPONENTS or head[6] not in "12" or not count:
            raise InputError(
                f"The cut at line {rows[at] + 1} has {count} points, components of type {kind} and the shape "
                f"{head[6]}. Export polar or conical cuts of type 1 (theta and phi), 2 (circular) or 3 (Ludwig-3)."
            )
        if at + count >= len(rows):
            raise InputError(f"The cut at line {rows[at] + 1} has under {count} rows: the file is cut short.")
        table = _numbers(lines, rows[at + 1 : at + 1 + count], width)
        running, still = start + step * np.arange(count), np.full(count, fixed)
        theta, phi = (running, still) if head[6] == "1" else (still, running)
        fields = (table[:, 0:4:2] + 1j * table[:, 1:4:2]).T
        if kind != 3:
            fields = to_ludwig(fields[0], fields[1], np.radians(phi)) if kind == 1 else from_circular(*fields)
        cut = Scan(theta, phi, fields, frequency_in(title), notes=[f"The components are {_COMPONENTS[kind]}."])
        if table[:, 4:].any():
            cut.warnings.append("The third, radial component was not used: these cuts may be of a near field.")
        first = next(iter(sets[-1].values())) if sets else None
        if not first or (head[6], fixed) in sets[-1] or cut.frequency not in (None, first.frequency):
            sets.append({})
        sets[-1][head[6], fixed] = cut
        at += 1 + count
    return [joined(list(cuts.values())) for cuts in sets]


def read_ffd(lines: list[str]) -> list[Scan]:
    rows = _filled(lines, 0, len(lines))
    ranges = _numbers(lines, rows[:2], 3)
    count = int(ranges[0, 2]) * int(ranges[1, 2])
    blocks: list[tuple[float | None, list[int]]] = []
    promised = 0
    for row in rows[2:]:
        word, *values = lines[row].lower().split()
        if word == "frequencies":
            promised = int(_row(" ".join(values), row, 1)[0])
        elif word == "frequency":
            blocks.append((frequency_in(lines[row]) or _row(" ".join(values), row, 1)[0], []))
        else:
            blocks = blocks or [(None, [])]
            blocks[-1][1].append(row)
    if len(blocks) < max(promised, 1):
        raise InputError(f"It promises {promised} frequencies and holds {len(blocks)}: the file is cut short.")
    scans = []
    for frequency, members in blocks:
        if len(members) != count or not count:
            raise InputError(
                f"Its first two lines promise {count:,} directions, but a pattern has {len(members):,}. "
                "Export it again."
            )
        theta, phi = np.meshgrid(*(np.linspace(a, b, int(n)) for a, b, n in ranges), indexing="ij")
        table = _numbers(lines, members, 4)
        scan = Scan.of_spherical(theta.ravel(), phi.ravel(), *(table[:, ::2] + 1j * table[:, 1::2]).T)
        scans.append(replace(scan, frequency=frequency))
    return scans


def read_nec(lines: list[str]) -> list[Scan]:
    """The RP cards that follow one solution of the currents make one pattern."""
    blocks: list[tuple[float | None, list[list[float]]]] = []
    frequency, solved_anew, state = None, True, "outside"
    for row, line in enumerate(lines):
        if state != "outside" and _STARTS_WITH_NUMBER.match(line):
            words = re.findall(_NUMBER, line)  # Fortran's columns may touch
            if len(words) != 11:
                raise InputError(f"line {row + 1} is not a whole row of a radiation pattern: '{line.strip()[:70]}'.")
            blocks[-1][1].append([float(word) for word in words[:2] + words[-4:]])
            state = "rows"
        elif "- RADIATION PATTERNS -" in line:
            if solved_anew:
                blocks.append((frequency, []))
            solved_anew, state = False, "header"
        elif state == "rows" and line.strip() or "DATA CARD" in line:
            state = "outside"
        if re.search(r"FREQUENCY\s*[:=]", line):
            frequency, solved_anew, state = frequency_in(line), True, "outside"
        solved_anew = solved_anew or "ANTENNA INPUT PARAMETERS" in line
    scans = []
    for frequency, table in ((f, np.array(rows)) for f, rows in blocks if rows):
        fields = table[:, 2::2] * np.exp(1j * np.radians(table[:, 3::2]))
        scans.append(replace(Scan.of_spherical(table[:, 0], table[:, 1], *fields.T), frequency=frequency))
    if not scans:
        raise InputError("It holds no radiation pattern. Add an RP card to the model and run it again.")
    return scans


def read_ffe(lines: list[str]) -> list[Scan]:
    heads = [row for row, line in enumerate(lines) if re.match(r'\s*#\s*"', line) and re.search(r"\w", line)]
    keys = [(row, line.strip("# \t").partition(":")) for row, line in enumerate(lines) if line.lstrip()[:1] == "#"]
    scans = []
    for head, end in zip(heads or [0], [*heads[1:], len(lines)], strict=True):
        facts = {key.lower(): value.strip() for row, (key, _, value) in keys if row <= head}
        kind, system = facts.get("file type", "far field"), facts.get("coordinate system", "spherical")
        if kind.lower() != "far field" or system.lower() != "spherical" or not heads:
            raise InputError(f"It holds '{kind}' in {system} coordinates. Export a far field over theta and phi.")
        headers = re.findall(r'"([^"]*)"', lines[head])
        rows = [row for row in _filled(lines, head + 1, end) if lines[row].lstrip()[0] not in "#*"]
        counts = [facts.get(f"no. of {angle} samples", "") for angle in ("theta", "phi")]
        if all(map(str.isdigit, counts)) and len(rows) != int(counts[0]) * int(counts[1]):
            raise InputError(
                f"The block at line {head + 1} promises {counts[0]} by {counts[1]} directions and has {len(rows)}. "
                "Export it again."
            )
        # The gains only repeat the fields.
        used = [at for at, name in enumerate(headers) if not re.match(r"(?i)(realised ?)?(gain|directivity)", name)]
        names = [headers[at] + " [deg]" * (headers[at].lower() in ("theta", "phi")) for at in used]
        for scan in scans_of_columns(names, _numbers(lines, rows, len(headers))[:, used]):
            frequency = frequency_in(f"{facts.get('frequency')} Hz")
            scans.append(replace(scan, frequency=frequency, label=facts.get("request name", "")))
    return scans


def _is_cst_header(line: str) -> bool:
    return bool(re.match(r"\s*Theta\s*\[[^\]]*\] +Phi\s*\[[^\]]*\] +Abs\(", line))


def read_cst(lines: list[str]) -> list[Scan]:
    heads = [row for row, line in enumerate(lines) if _is_cst_header(line)]
    scans = []
    for head, end in zip(heads, [*heads[1:], len(lines)], strict=True):
        headers = [" ".join(each.split()) for each in _CST_COLUMN.findall(lines[head])]
        headers = [re.sub(r"^(Abs.*)\[ ?\]", r"\1[linear power]", each) for each in headers]
        rows = [row for row in _filled(lines, head + 1, end) if lines[row].strip("- \t")]
        scans += scans_of_columns(headers, _numbers(lines, rows, len(headers)))
    return scans
