"""Patterns from columns of numbers under headers, whichever kind of file they came from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calcgraph import InputError, listed

from .pattern import to_ludwig
from .pattern_headers import Column, column_of
from .scans import Scan, axis_mismatch, from_circular, joined

_PAIRS = (("theta", "phi"), ("x", "y"), ("co", "cross"), ("right", "left"))
Values = dict[tuple[str, str], tuple[Column, np.ndarray]]  # by component and role


def scans_of_columns(headers: Sequence[str | Column], table: np.ndarray, resolution: float = 0.0) -> list[Scan]:
    """A scan for each frequency and variation. A blank is NaN; a column of planes holds 0 for E and 90 for H."""
    columns = [each if isinstance(each, Column) else column_of(each) for each in headers]
    angles = [at for at, column in enumerate(columns) if column.role == "theta"]
    if not angles or not len(table):
        raise InputError("The table needs a column of angles from the axis, such as 'theta (deg)', and rows under it.")
    phi_at, frequency_at = (_only(columns, roles) for roles in (("phi", "plane"), ("frequency",)))
    phi = None if phi_at is None else table[:, phi_at]
    if phi_at is not None and columns[phi_at].role == "phi":
        phi = columns[phi_at].degrees(table[:, phi_at])
    frequencies = np.zeros(len(table)) if frequency_at is None else columns[frequency_at].hertz(table[:, frequency_at])

    cuts: dict[tuple[float | None, str], dict[tuple[float | None, int], Values]] = {}
    for at, column in enumerate(columns):
        if column.is_value and np.isfinite(table[:, at]).any():
            fixed = column.phi
            if fixed is None and phi is None:
                fixed = {"E": 0.0, "H": 90.0}.get(column.plane) if column.component not in _PAIRS[0] else None
            angle_at = max([each for each in angles if each < at], default=angles[0])
            values = cuts.setdefault((column.frequency, column.label), {}).setdefault((fixed, angle_at), {})
            if (key := (column.component, column.role)) in values:
                raise InputError(
                    f"The columns '{values[key][0].header}' and '{column.header}' hold the same thing. Name each "
                    "one's plane, as in 'E (dB)' and 'H (dB)', or leave one out with --column."
                )
            values[key] = column, table[:, at]
    if not cuts:
        raise InputError("The table needs levels for both planes, in columns E (dB) and H (dB).")

    scans, used = [], {each.header for each in columns if each.role in ("phi", "plane", "frequency")}
    for (stated, label), planes in cuts.items():
        for frequency in dict.fromkeys(np.nan_to_num(frequencies).tolist()):
            pieces = []
            for (fixed, angle_at), values in planes.items():
                rows = np.nan_to_num(frequencies) == frequency
                around = phi if phi is not None and fixed is None else np.full(len(table), fixed or 0.0)
                theta = columns[angle_at].degrees(table[:, angle_at])
                some = {key: (column, numbers[rows]) for key, (column, numbers) in values.items()}
                piece, taken = _scan(theta[rows], around[rows], some)
                used |= {columns[angle_at].header, *(column.header for column in taken)}
                pieces.append(piece)
            scan = _finished(pieces, [column for values in planes.values() for column, _ in values.values()], used)
            scans.append(replace(scan, frequency=stated or frequency or None, label=label, resolution=resolution))
    # The total and the axial ratio follow from a pair of complex components.
    spare = [c.header for c in columns if c.header not in used and not (scans[0].has_phase and _is_derived(c))]
    for scan in scans if spare else ():
        scan.warnings.append(f"Not used: the column{'s' * (len(spare) > 1)} {listed(map(repr, spare))}.")
    return scans


def _is_derived(column: Column) -> bool:
    return (column.role, column.component) == ("level", "total") or {"ax", "axial"} & column.words != set()


def _only(columns: list[Column], roles: tuple[str, ...]) -> int | None:
    found = [at for at, column in enumerate(columns) if column.role in roles]
    if len(found) > 1:
        raise InputError(f"Two columns give the {roles[0]}: {listed(repr(columns[at].header) for at in found)}.")
    return found[0] if found else None


def _complex(values: Values, component: str) -> tuple[np.ndarray, list[Column]] | None:
    real, imaginary, level, phase = (values.get((component, role)) for role in ("re", "im", "level", "phase"))
    if real and imaginary:
        return real[0].field(real[1]) + 1j * imaginary[0].field(imaginary[1]), [real[0], imaginary[0]]
    if level and phase:
        return level[0].field(level[1]) * np.exp(1j * np.radians(phase[0].degrees(phase[1]))), [level[0], phase[0]]
    return None


def _scan(theta: np.ndarray, phi: np.ndarray, values: Values) -> tuple[Scan, list[Column]]:
    """The fullest field that these columns give, and the columns that it took."""
    for pair in _PAIRS:
        first, second = (_complex(values, component) for component in pair)
        if first and second:
            scan = _filled(Scan(theta, phi, np.array([first[0], second[0]])))
            return _in_ludwig(scan, pair, first[1][0]), first[1] + second[1]
    for component in ("co", "total"):
        if alone := _complex(values, component):
            return _filled(Scan(theta, phi, alone[0] * np.array([[1], [0]]), measured=True)), alone[1]
    levels = {name: column.field(numbers) for (name, role), (column, numbers) in values.items() if role == "level"}
    polarized = [name for name in ("co", "right", "left", "x", "y") if name in levels]
    names = [max(polarized, key=lambda name: np.nanmax(levels[name], initial=0))] if polarized else []
    names = names or (["total"] if "total" in levels else [name for name in _PAIRS[0] if name in levels])
    if not names:
        shown = listed(repr(column.header) for column, _ in values.values())
        raise InputError(f"The co-polar level is missing beside {shown}.")
    level = np.linalg.norm([levels[name] for name in names], axis=0)
    scan = Scan(theta, phi, level * np.array([[1], [0]]), has_phase=False, measured=True)
    return _filled(scan), [values[name, "level"][0] for name in names]


def _filled(scan: Scan) -> Scan:
    """Without the rows that are blank in this cut."""
    kept = np.isfinite(scan.fields).all(axis=0)
    if not np.isfinite(scan.theta + scan.phi)[kept].all():
        raise InputError("A row has a level but no angle. Fill it in or remove the row.")
    return replace(scan, theta=scan.theta[kept], phi=scan.phi[kept], fields=scan.fields[:, kept])


def _in_ludwig(scan: Scan, pair: tuple[str, str], column: Column) -> Scan:
    phi, fields = np.radians(scan.phi), scan.fields
    if pair == ("theta", "phi"):
        fields = to_ludwig(fields[0], fields[1], phi)
    elif pair == ("right", "left"):
        # GRASP builds these on x and y, CST and HFSS on theta and phi. Only one way do the cuts meet on the axis.
        linear = from_circular(*fields)
        fields = min(linear, to_ludwig(linear[0], linear[1], phi), key=lambda each: axis_mismatch(scan.theta, each))
    elif pair == ("co", "cross"):
        # A symmetric feed along x has co = a + b cos 2 phi and cross = b sin 2 phi. Along y, one sign turns.
        ring = np.unique(np.abs(scan.theta), return_inverse=True)[1]
        even, odd = np.cos(2 * phi), np.sin(2 * phi)
        even -= (np.bincount(ring, even) / np.bincount(ring))[ring]
        sums = np.zeros((ring.max() + 1, 2), complex)
        np.add.at(sums, ring, (fields * [even, odd]).T)
        agreement = np.vdot(*sums.T).real
        telling = abs(agreement) > 0.5 * np.linalg.norm(sums, axis=0).prod() > 1e-9 * np.abs(sums).max() ** 2
        if agreement < 0 if telling else {"abs", "copol"} <= column.words:  # CST's default is along y
            fields = fields[::-1]
    return replace(scan, fields=fields)


def _finished(pieces: list[Scan], columns: list[Column], used: set[str]) -> Scan:
    scan = joined(pieces)
    if not scan.power.any():
        raise InputError("Every field in it is zero.")
    if not all(piece.has_phase for piece in pieces):
        scan = replace(scan, fields=np.sqrt(scan.power) * np.array([[1], [0]]), has_phase=False, measured=True)
        if any(piece.has_phase for piece in pieces):
            scan.warnings.append("Only some of the planes have a phase, so it was not used.")
    taken = [column for column in columns if column.header in used]
    planes = {column.plane for column in taken}
    if len(np.unique(scan.phi)) == 1 and planes in ({"E"}, {"H"}) and scan.measured:
        raise InputError("The table needs levels for both planes, in columns E (dB) and H (dB).")
    scan.notes.append(f"The pattern is in {listed(repr(column.header) for column in taken[:6])}.")
    if scan.measured and planes != {"E", "H"} and len(np.unique(scan.phi)) > 1:
        scan.notes.append("The E plane is taken to lie at phi = 0.")
    directions, which = np.unique(scan.theta + 1j * scan.phi, return_inverse=True)
    field = np.sqrt(scan.power)
    if np.abs(field - (np.bincount(which, field) / np.bincount(which))[which]).max() > 0.01 * field.max():
        scan.warnings.append(
            f"{len(field) - len(directions)} readings repeat a direction with another level, and were averaged. "
            "If they are of different feeds or frequencies, keep one."
        )
    return scan
