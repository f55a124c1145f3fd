"""The best single elliptical beam for an area: what a shaped beam has to beat."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import minimize

from calcgraph import Reading, Result, evaluate

from ...geography.outlines import Shape
from ...satellite.beam import beam, beam_pattern, m, rho, x

SINGLE_FEED_TAPER = 10  # dB; one feed has room for the usual taper, whatever the array's feeds have


@dataclass(frozen=True)
class EllipticalBeam:
    min_gain: float  # dBi
    widths: tuple[float, float]  # at -3 dB, in degrees


def best_ellipse(area: Shape, design: Result) -> EllipticalBeam:
    """An elliptical aperture no larger than the reflector, at the best size, turn and aim."""
    geometry = {
        n: Reading(design.base[n], design.unit(n)) for n in ("diameter", "focal_length", "clearance", "frequency")
    }
    taper = max(SINGLE_FEED_TAPER, design.number("feed_taper"))
    single = beam.solve(**geometry, feed_taper=f"{taper} dB").base
    hull = shapely.get_coordinates(area.convex_hull) * np.pi * single["diameter"] / single["wavelength"]
    hull -= hull.mean(axis=0)
    arguments = np.linspace(0, 2 * single["half_power_x"], 400)
    levels = 20 * np.log10(np.abs(evaluate(beam_pattern(x, rho, m), single | {x.name: arguments})))

    def sizes(trial: np.ndarray) -> np.ndarray:
        return np.exp(-np.abs(trial[:2]))  # the aperture's axes over the reflector's diameter

    def loss(trial: np.ndarray) -> float:
        cosine, sine = np.cos(trial[2]), np.sin(trial[2])
        edge = np.hypot(*((hull - trial[3:]) @ [[cosine, -sine], [sine, cosine]] * sizes(trial)).T).max()
        return float(
            10 * max(0, edge - arguments[-1]) - np.interp(edge, arguments, levels) - 10 * np.log10(sizes(trial).prod())
        )

    axes = np.linalg.svd(hull, full_matrices=False)[2]
    start = np.array(
        [*np.log(np.maximum(1.05, np.abs(hull @ axes.T).max(axis=0) / 2)), np.arctan2(axes[0, 1], axes[0, 0]), 0, 0]
    )
    for _ in range(5):  # the loss has creases, on which a simplex stalls until it is restarted
        simplex = np.vstack([start, start + 0.3 * np.eye(5)])
        start = minimize(loss, start, method="Nelder-Mead", options={"initial_simplex": simplex}).x
    narrow, wide = sorted(np.degrees(single["beamwidth"]) / sizes(start))
    return EllipticalBeam(float(single["gain"] - loss(start)), (float(wide), float(narrow)))
