"""A solved sheet's mirrors, and the measured surface that bends its dish."""

import math
import re
from typing import TYPE_CHECKING

import numpy as np

from calcgraph import InputError, Reading, digits

from ..optics.bends import Bends, in_dents
from ..optics.mirrors import Hyperboloid, Paraboloid
from ..reflectors.aperture import aperture
from .settings import Settings

if TYPE_CHECKING:
    from ..fits.surface import SurfaceFit


def aperture_name(settings: Settings) -> str:
    return "diameter" if "diameter" in settings.sheet.variables else "width"


def mirrors_of(settings: Settings) -> tuple[Paraboloid, Hyperboloid | None]:
    design, across = settings.design, aperture_name(settings)
    is_offset = "clearance" in design.sheet.variables and design.get("reflector") != "prime-focus"
    dual = ("eccentricity", "interfocal_distance", "subreflector_diameter")
    dual_names = dual if dual[0] in design.sheet.variables else ()
    settings.needs("wavelength", across, "focal_length", *(["clearance"] if is_offset else []), *dual_names)
    diameter = design.base[across]
    dish = Paraboloid(
        design.base["focal_length"], diameter, design.base["clearance"] + diameter / 2 if is_offset else 0
    )
    return dish, Hyperboloid(*(design.base[name] for name in dual)) if dual_names else None


def blockage_of(settings: Settings, dish: Paraboloid, mirror: Hyperboloid | None) -> float:
    shadow = settings.number("blockage_diameter", mirror.diameter if mirror else 0.0)
    clearance = dish.offset - dish.diameter / 2
    if shadow >= dish.diameter:
        raise InputError(f"blockage_diameter must be less than the dish's {digits(1000 * dish.diameter)} mm.")
    if shadow and shadow / 2 <= clearance:
        settings.warnings.append("The shadow of blockage_diameter, about the paraboloid's axis, misses the dish.")
        return 0.0
    if not shadow and clearance < 0:
        settings.limits.append("The feed casts no shadow here: give blockage_diameter.")
    return shadow


def roughness_of(settings: Settings) -> float:
    known = {"surface_error": settings.number("surface_error", 0.0), "wavelength": settings.design.base["wavelength"]}
    if not known["surface_error"]:
        return 1.0
    settings.limits.append("surface_error lowers the whole pattern by Ruze's formula; what it scatters is not drawn.")
    if settings.has("surface"):
        settings.warnings.append(
            "Both surface and surface_error are counted. Leave out one if they are the same error."
        )
    solved = aperture.solve(**{name: Reading(value, aperture.variables[name].unit) for name, value in known.items()})
    if solved.base["surface_loss"] > 60:
        raise InputError("surface_error is so large that no beam is left. Check its unit.")
    return 10 ** (-solved.base["surface_loss"] / 10)


def fitted_surface(settings: Settings) -> "SurfaceFit | None":
    """It also gives the sheet a focal length, if the inputs leave that open."""
    if (source := settings.file("surface")) is None:
        return None
    from ..fits.surface import SurfaceFit, fit_surface

    unit = settings.word("surface_unit")
    try:
        fit = source if isinstance(source, SurfaceFit) else fit_surface(source, unit=unit)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(re.sub(r"\bunit=", "surface_unit=", str(error))) from None
    settings.warnings += [f"surface: {text}" for text in fit.result.warnings]
    if "focal_length" not in settings.design:
        settings.supply("focal_length", fit.result.base["focal_length"], "fitted")
    return fit


def _with_dents(
    settings: Settings, fit: "SurfaceFit", shift: np.ndarray, dish: Paraboloid
) -> tuple[np.ndarray, np.ndarray]:
    """Places and rises. A dent is rightly left out of the fit, but it is still part of the dish."""
    places = fit.in_own_frame[:, :2] + shift
    # What lies further off is a strut, the feed or the mount.
    near = (np.hypot(*(places - [dish.offset, 0]).T) <= dish.diameter / 2) & (abs(fit.distances) < dish.diameter / 50)
    dented = in_dents(places, fit.distances, ~fit.kept & near)
    if dented.any():
        settings.warnings.append(
            f"surface: {dented.sum():,} of the outliers agree with their neighbours, and were simulated as dents. "
            "If they are not part of the dish, crop them from the file."
        )
    taken = fit.kept | dented
    return places[taken], fit.rises[taken]


def bends_of(settings: Settings, fit: "SurfaceFit", dish: Paraboloid) -> Bends:
    places, fitted = fit.points[:, :2], fit.result.base
    shift = np.array([dish.offset, 0]) - (places.max(axis=0) + places.min(axis=0)) / 2
    # A warp moves the fitted vertex, but points that span the whole dish still lie on it.
    if not math.isclose(fitted["diameter"], dish.diameter, rel_tol=0.1) or np.hypot(*shift) >= dish.diameter / 5:
        shift = np.zeros(2)
    bends = Bends(*_with_dents(settings, fit, shift, dish), dish.offset, dish.diameter)
    where = (
        f"The points of surface are {digits(1000 * fitted['diameter'], 4)} mm across and "
        f"{digits(1000 * fitted['offset_distance'], 4)} mm from the axis; they cover {bends.covered:.0%} of this dish"
    )
    if bends.covered < 0.25 or (bends.covered < 0.6 and bends.beyond > len(places) / 3):
        raise InputError(f"{where}. Check that the inputs describe the dish that was measured.")
    if bends.covered < 0.75:
        settings.warnings.append(f"{where}, and the rest is extrapolated.")
    if bends.beyond:
        settings.warnings.append(f"Points of surface outside the dish's rim: {bends.beyond:,}.")
    if abs(fitted["focal_length"] - dish.focal_length) > settings.design.base["wavelength"] / 20:
        settings.warnings.append(
            f"The points of surface fit a focal length of {digits(1000 * fitted['focal_length'])} mm, not the sheet's "
            f"{digits(1000 * dish.focal_length)} mm. Only their residuals are simulated, as if the feed were moved to "
            "the fitted focus. For a feed left where it is, give that focal_length, and the difference as feed_z."
        )
    settings.limits.append("The surface is smooth between the measured points, and the feed is at the fitted focus.")
    return bends
