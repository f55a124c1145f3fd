"""Two slips in measured cuts, mended aloud: attenuation in place of level, and an axis that is not at 0 deg."""

import numpy as np

from .samples import Samples


def made_sensible(samples: Samples, may_be_attenuation: bool) -> None:
    """For samples with one component, in one or two planes."""
    size = np.maximum(np.abs(samples.values).sum(axis=0), 1e-30)
    level, signed = 20 * np.log10(size), (samples.theta + 180) % 360 - 180
    on_axis = level[np.abs(signed) <= np.abs(signed).min() + 1e-9]
    both_sides = samples.theta.min() < 0 or samples.theta.max() > 270
    upside_down = on_axis.min() < level.min() + 1 and level.max() > on_axis.max() + 3 and level.min() > -1
    if may_be_attenuation and upside_down and (on_axis.max() < 1 or (both_sides and _is_even(signed, level))):
        samples.values = samples.values / size**2
        samples.warnings.append("The levels rise away from the axis, so they were read as attenuation: dB below it.")
        return
    if level.max() - on_axis.max() < (3 if both_sides else 6) or (both_sides and _is_even(signed, level)):
        return
    peak = samples.theta[np.argmax(level)]
    from_peak = (samples.theta - peak + 180) % 360 - 180
    beam = from_peak[level >= level.max() - 3]
    # Only a single beam that falls away on both sides shows where its axis is.
    if from_peak.min() < beam.min() and beam.max() < from_peak.max() and np.ptp(beam) < 150:
        centre = peak + np.average(beam, weights=level[level >= level.max() - 3] - level.max() + 3 + 1e-9)
        nearest = samples.theta[np.argmin(np.abs(samples.theta - centre))]
        centre = nearest if abs(nearest - centre) < 1 else round(centre, 1)
        samples.theta = (samples.theta - centre + 180) % 360 - 180
        samples.warnings.append(
            f"The peak is at {centre:g} deg, not at 0, so that was taken as the feed's axis and angles count from it."
        )


def _is_even(signed: np.ndarray, level: np.ndarray) -> bool:
    """Whether both sides of 0 deg reach about the same height."""
    return (
        abs(level[signed <= 0].max(initial=-999) - level[signed >= 0].max(initial=-999))
        < 0.3 * np.ptp(level[level > level.max() - 10]) + 1
    )
