"""The far-field text files of HFSS, NEC2, FEKO and CST."""

import re
from itertools import groupby, takewhile

import numpy as np

from calcgraph import InputError, listed

from .columns import column_of, samples_of
from .cuts import joined
from .samples import Samples, ludwig, numbers_in

_FIELDS = "the real and imaginary parts of E theta and E phi"
_FEKO = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
_NUMBER = r"[-+]?\d*\.?\d+\.?(?:[Ee][-+]?\d+)?"


def _spherical(theta: np.ndarray, phi: np.ndarray, pair: np.ndarray, frequency: float | None, note: str) -> Samples:
    return Samples(theta, phi, ludwig("spherical", pair, phi), frequency, notes=[note])


def _read_as(kind: str, unused: list[str]) -> str:
    return f"Read as {kind}." + (f" Not used: {listed(unused)}." if unused else "")


def _frequency(number: int, line: str) -> float:
    if not (found := re.fullmatch(rf"\W*frequency\W+({_NUMBER})\s*", line, re.IGNORECASE)):
        raise InputError(f"line {number}, '{line.strip()[:60]}', should give the frequency in hertz.")
    return float(found[1])


def read_ffd(lines: list[str]) -> list[Samples]:
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    starts, stops, counts = numbers_in(filled[:2], 3, "an angle's start, stop and count")
    parts: list[tuple[float | None, list[tuple[int, str]]]] = []
    promised = None
    for number, line in filled[2:]:
        if found := re.fullmatch(r"\s*frequencies\s+(\d+)\s*", line, re.IGNORECASE):
            promised = int(found[1])
        elif line.lstrip().lower().startswith("frequency"):
            parts.append((_frequency(number, line), []))
        else:
            parts = parts or [(None, [])]
            parts[-1][1].append((number, line))
    if not parts or promised not in (None, len(parts)):
        raise InputError(f"It has {len(parts)} of its {promised or 1} frequencies: the file may be cut short.")
    blocks = []
    for frequency, rows in parts:
        if len(rows) != counts.prod() or counts.min() < 1:
            raise InputError(
                f"Its first two lines promise {counts.prod():g} rows a frequency, and there are {len(rows)}: "
                "the file may be cut short. Export it again."
            )
        theta, phi = np.meshgrid(*map(np.linspace, starts, stops, counts.astype(int)), indexing="ij")
        table = numbers_in(rows, 4, _FIELDS)
        pair = table[::2] + 1j * table[1::2]
        blocks.append(_spherical(theta.ravel(), phi.ravel(), pair, frequency, "Read as an HFSS .ffd file."))
    return blocks


def read_nec(lines: list[str]) -> list[Samples]:
    """Several RP cards at one frequency make one pattern."""
    note = (
        "Read as NEC2 output, from E theta and E phi under RADIATION PATTERNS. "
        "The gains and polarization beside them, and the other sections, were not used."
    )
    runs: list[list[Samples]] = [[]]
    frequency = None
    for at, line in enumerate(lines):
        if found := re.search(rf"FREQUENCY\s*[:=]\s*({_NUMBER})\s*MHZ", line, re.IGNORECASE):
            frequency = float(found[1]) * 1e6
        elif "ANTENNA INPUT PARAMETERS" in line:  # another excitation or load
            runs.append([])
        elif re.search(r"- +RADIATION PATTERNS +-", line):
            start = next((n + 1 for n in range(at, min(at + 12, len(lines))) if "VOLTS" in lines[n]), len(lines))
            taken = takewhile(lambda n: re.match(r"\s*-?\d*\.\d", lines[n]), range(start, len(lines)))
            rows = [(n + 1, re.sub(r"LINEAR|RIGHT|LEFT|(?<=\d)(?=-)", " ", lines[n])) for n in taken]
            table = numbers_in(rows, 11, "two angles, three gains, axial ratio, tilt, and E theta and E phi")
            pair = table[7::2] * np.exp(1j * np.radians(table[8::2]))
            runs[-1].append(_spherical(table[0], table[1], pair, frequency, note))
            if rows[-1][0] == len(lines):
                runs[-1][0].warnings.append("The file ends within a pattern, so it may be cut short.")
    if not any(runs):
        raise InputError("This NEC2 output has no RADIATION PATTERNS. Add an RP card and run it again.")
    return [joined(list(same)) for run in runs for _, same in groupby(run, lambda each: each.frequency)]


def read_ffe(lines: list[str]) -> list[Samples]:
    blocks, frequency, names, label, promised = [], None, [], "", 1
    filled = [(n, line.strip()) for n, line in enumerate(lines, 1) if line.strip() and not line.startswith("**")]
    for is_header, group in groupby(filled, lambda each: each[1].startswith("#")):
        rows = list(group)
        if is_header:
            promised = 1
            for number, line in rows:
                if re.match(r"#\s*Frequency", line):
                    frequency = _frequency(number, line)
                elif re.match(r"#\s*Request Name", line):
                    label = line.partition(":")[2].strip()
                elif found := re.fullmatch(r"#\s*No\. of \w+ Samples:\s*(\d+)", line):
                    promised *= int(found[1])
                elif "theta" in line.lower() and '"' in line:
                    names = re.findall(r'"([^"]*)"', line)
            continue
        lower = [name.lower().replace("'", "") for name in names]
        if not set(lower) >= set(_FEKO):
            raise InputError(f"The block at line {rows[0][0]} needs Theta, Phi and {_FIELDS}. Export the fields too.")
        if promised not in (1, len(rows)):
            raise InputError(f"The block at line {rows[0][0]} has {len(rows)} of its {promised} rows: it is cut short.")
        table = numbers_in(rows, len(names), listed(names))[[lower.index(name) for name in _FEKO]]
        unused = [name for name, key in zip(names, lower, strict=True) if key not in _FEKO]
        note = _read_as("a FEKO .ffe file", unused)
        blocks.append(_spherical(table[0], table[1], table[2::2] + 1j * table[3::2], frequency, note))
        blocks[-1].label = label
    if not blocks:
        raise InputError("This FEKO file has no rows of far field. Export it again.")
    return blocks


def read_cst(lines: list[str]) -> list[Samples]:
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip("- \t")]
    headers = [" ".join(text.split()) for text in re.findall(r"[^\[\]]+\[[^\]]*\]", filled[0][1])]
    table = numbers_in(filled[1:], len(headers), listed(headers))
    columns = [column_of(header) for header in headers]
    blocks = samples_of({each: row for each, row in zip(columns, table, strict=True) if each}, co_along_y=True)
    unused = [header for header, column in zip(headers, columns, strict=True) if not column]
    for block in blocks:
        block.notes[:0] = [_read_as("CST far-field text", unused)]
    return blocks
