"""The names and labels that a workbook and its reader agree on. Changing one needs a new format version."""

from ..quantities.units import Kind, Unit

FORMAT_VERSION = 1
FORMAT_NAME, FORMAT_LABEL = "workbook_format", "Workbook format"
SHEET_NAME, SHEET_LABEL = "workbook_sheet", "Sheet name"
# Optional, beside the sheet's name: who declared the sheet.
PUBLISHER_NAME, NO_PUBLISHER = "workbook_publisher", "own sheet"
FINGERPRINT_NAME = "workbook_fingerprint"
UNSOLVED = "Not solved here: "  # how a status starts when the entries suffice and the workbook does not
NO_UNIT = "-"
NAME, ENTRY, ENTRY_ERROR, UNIT, VALUE, VALUE_ERROR = "Name", "Entry", "Entry ±", "Unit", "Value", "Value ±"


def entry_name(name: str) -> str:
    return f"in_{name}"


def unit_name(name: str) -> str:
    return f"unit_{name}"


def start_name(name: str) -> str:
    return f"w_{name}_start"


def entry_error_name(name: str) -> str:
    return f"pm_{name}"


def value_error_name(name: str) -> str:
    return f"sigma_{name}"


def value_name(name: str) -> str:
    return name


def unit_label(unit: Unit) -> str:
    return unit.symbol or NO_UNIT


def units_offered(kind: Kind) -> list[Unit]:
    """Linear units only, and of two that differ only in letter case the first: MATCH ignores case."""
    linear = [unit for unit in kind.units if not unit.decibel]
    return [unit for i, unit in enumerate(linear) if all(unit.symbol.lower() != u.symbol.lower() for u in linear[:i])]
