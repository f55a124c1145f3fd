"""Hülsenbusch's tables of horns that light a dish alike."""

from typing import Any

import numpy as np

from calcgraph import Reading, Result, solve, with_unit


def candidates(result: Result) -> list[dict[str, Any]]:
    """The paper's tables: other horns that light this dish the same way, by their phase error."""
    sheet = result.sheet
    kept = ["frequency", "half_angle", "e_edge_taper", "h_edge_taper", "waveguide_height"]
    if "h_flare" in sheet.variables:
        kept.append("waveguide_width")
    if (
        not {"frequency", "half_angle", "aperture_height"} <= result.keys()
        or result.origin("aperture_height") == "given"
    ):
        return []
    inputs = {name: Reading(result.base[name], result.unit(name)) for name in kept if name in result}
    names = [
        "e_phase_error",
        "aperture_height",
        "e_apex_length",
        "h_phase_error",
        "aperture_width",
        "h_apex_length",
        "horn_length",
        "horn_gain",
    ]
    if "h_flare" not in sheet.variables:
        del inputs["h_edge_taper"]
        inputs["waveguide_width"] = Reading(result.base["waveguide_width"], result.unit("waveguide_width"))
        names = [name for name in names if not name.startswith("h_")]
    errors = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20]) / 100
    horns = solve(
        sheet, inputs | {"e_phase_error": errors, "obliquity": result["obliquity"]}, names, mark_failures=True
    )
    horns.display_units = result.display_units
    return [
        {with_unit(name, horns.unit(name).symbol): float(horns.number(name)[row]) for name in names if name in horns}
        for row in np.flatnonzero(~np.broadcast_to(horns.failed, errors.shape))
    ]
