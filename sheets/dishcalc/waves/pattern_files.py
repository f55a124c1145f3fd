"""Reading a feed's pattern from a file, by what the file holds rather than by its name."""

from dataclasses import replace
from pathlib import Path

from calcgraph import InputError, PathLike, current_options, decode, listed, located, read_bytes, understood

from .pattern import FeedPattern
from .scans import Scan
from .sense import sensible_levels, sensible_pattern
from .simulator_files import reader_for

FORMATS = (
    "A pattern is read from GRASP .cut, HFSS .ffd or CSV, NEC2 output, CST text, FEKO .ffe, "
    "or a table with the columns angle (deg), E (dB) and H (dB)."
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAME_FREQUENCY = 0.01


def read_pattern(path: PathLike, frequency: float | None = None, number: int | None = None) -> FeedPattern:
    """The feed's pattern, scaled to directivity, with its beam along z and a linear polarization along x.

    Of several patterns, it takes the one that `number` counts to from 1, else the nearest to `frequency` in hertz,
    else the first. The caller shows its `warnings`; its `notes` have gone to `calcgraph.understood`.
    """
    return pattern_of(read_scan(path, frequency, number), path)


def pattern_of(scan: Scan, path: PathLike) -> FeedPattern:
    with located(path):
        pattern = sensible_pattern(scan)
    name = Path(path).name
    understood(f"{name}: {' '.join(pattern.notes)}")
    return replace(pattern, warnings=tuple(f"{name}: {text}" for text in pattern.warnings))


def read_scan(
    path: PathLike,
    frequency: float | None = None,
    number: int | None = None,
    *,
    tab: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Scan:
    """The chosen pattern at the file's own angles."""
    scans = read_scans(path, tab=tab, decimal=decimal, encoding=encoding)
    with located(path):
        scan = _chosen(scans, frequency, number)
        if not scan.power.any():
            raise InputError("Every field in it is zero.")
        return sensible_levels(scan) if scan.measured and len(set(scan.phi)) <= 2 else scan


def read_scans(
    path: PathLike, *, tab: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> list[Scan]:
    """Every pattern in the file, unscaled and unchecked, so a dish's cuts too."""
    data = read_bytes(path)
    if not data.startswith(_WORKBOOKS):
        with located(path):
            try:
                lines = decode(data, encoding or current_options().encoding)[0].splitlines()
            except InputError as error:
                if "not a workbook" not in str(error):
                    raise
                raise InputError(f"It is neither text nor a workbook. {FORMATS}") from None
            if known := reader_for(lines):
                return [replace(scan, notes=[f"{known[0]}.", *scan.notes]) for scan in known[1](lines)]
    from calcgraph import open_document

    from .pattern_tables import scans_of_document

    document = open_document(path, decimal, encoding)
    with located(path):
        if scans := scans_of_document(document, tab):
            return scans
        raise InputError(f"No header in it names an angle and a level, and it is no simulator's file. {FORMATS}")


def _described(scan: Scan) -> str:
    return " ".join(filter(None, [f"{scan.frequency / 1e9:.6g} GHz" if scan.frequency else "", scan.label]))


def _chosen(scans: list[Scan], frequency: float | None, number: int | None) -> Scan:
    if number is not None and number not in range(1, len(scans) + 1):
        raise InputError(f"It holds {len(scans)} pattern{'s' * (len(scans) > 1)}, so pattern_number={number} is none.")
    if number is None and frequency:
        number = 1 + min(range(len(scans)), key=lambda at: abs((scans[at].frequency or 0) - frequency))
    number = int(number or 1)
    scan = scans[number - 1]
    notes, warnings = list(scan.notes), list(scan.warnings)
    if scan.frequency:
        notes.append(f"It is for {_described(scan)}.")
    if len(scans) > 1:
        names = [f"{at} ({text})" if (text := _described(s)) else str(at) for at, s in enumerate(scans, 1)]
        taken, others = names[number - 1], names[: number - 1] + names[number:]
        others = others if len(others) <= 12 else [*others[:6], f"so on to {others[-1]}"]
        by = "frequency or pattern_number" if len({each.frequency for each in scans}) > 1 else "pattern_number"
        unlabelled = "" if scan.frequency else " The file does not give their frequencies."
        warnings.append(
            f"Of its {len(scans)} patterns, number {taken} was used, and not {listed(others)}.{unlabelled} "
            f"Choose with {by}."
        )
    if frequency and scan.frequency and abs(scan.frequency / frequency - 1) > _SAME_FREQUENCY:
        warnings.append(
            f"The pattern is for {scan.frequency / 1e9:.6g} GHz, not {frequency / 1e9:.6g} GHz. It holds only if the "
            "feed is scaled with the wavelength."
        )
    return replace(scan, notes=notes, warnings=warnings)
