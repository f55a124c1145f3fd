"""The names and labels that a workbook and its reader agree on. Changing one needs a new format version."""

FORMAT_VERSION = 1
FORMAT_NAME, FORMAT_LABEL = "workbook_format", "Workbook format"
SHEET_NAME, SHEET_LABEL = "workbook_sheet", "Sheet name"
# Optional, beside the sheet's name: who declared the sheet.
PUBLISHER_NAME, NO_PUBLISHER = "workbook_publisher", "own sheet"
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
