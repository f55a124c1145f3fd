"""Released functions that declare a horn, or a flare, for a sheet of the user's own."""

from sympy import Expr

from calcgraph import Sheet, Source

from .flare import CLOSURE, NO_FLARE, PLATES, length_of, phase_error_of
from .pyramidal import pyramidal_horn
from .sector import sector_horn


def rectangular_horn(name: str, title: str, example: dict[str, str], flared_h: bool) -> Sheet:
    """A pyramidal or sector horn, with its tapers not yet tied to edge_taper."""
    horn, sheet = pyramidal_horn if flared_h else sector_horn, Sheet(name, title, example=example)
    sheet.include(
        horn, without=["taper_difference", "Mean edge taper"] if flared_h else ["The flare sets the edge taper"]
    )
    sheet.amend("h_edge_taper", default=None)
    sheet.plots, sheet.claims, sheet.tables = list(horn.plots), list(horn.claims), dict(horn.tables)
    sheet.names_own_input_sets = True
    sheet.lead_with(*horn.first_groups)
    sheet.needs(*horn.essential)
    return sheet


def add_flare(
    sheet: Sheet, prefix: str, symbols: tuple[str, str, str], mouth: Expr, throat: Expr, source: Source | str
) -> Expr:
    """Declare one flare's apex length and phase error, tied to horn_length. Returns the phase error."""
    where = f" in the {prefix[0].upper()} plane" if prefix else ""
    error = sheet.variable(
        f"{prefix}phase_error", symbols[0], "", f"Path error at the edge{where}, in wavelengths", above=0
    )
    apex = sheet.variable(
        f"{prefix}apex_length", symbols[1], "mm", f"From the flare's apex to the mouth{where}", above=0
    )
    flare = sheet.variable(f"{prefix}flare", symbols[2], "mm", f"Mouth less guide{where}", above=0)
    sheet.equation(f"Flare{where}", flare, mouth - throat, source=PLATES, remedy=NO_FLARE)
    sheet.equation(f"Phase error{where}", error, phase_error_of(mouth, apex), source=source)
    sheet.equation(f"Length of the flare{where}", sheet["horn_length"], length_of(mouth, apex, flare), source=CLOSURE)
    return error
