"""Slips in measured cuts, mended or named: attenuation in place of level, and an axis that is not at 0 deg."""

import numpy as np

from .samples import Samples


def made_sensible(samples: Samples, may_be_attenuation: bool) -> None:
    """For samples with one component, in one or two planes."""
    size = np.maximum(np.abs(samples.values).sum(axis=0), 1e-30)
    level, signed = 20 * np.log10(size), _signed(samples.theta)
    on_axis = _on_axis(signed, level)
    both_sides = samples.theta.min() < 0 or samples.theta.max() > 270
    even = both_sides and _is_even(signed, level)
    upside_down = on_axis.min() < level.min() + 1 and level.max() > on_axis.max() + 3 and level.min() > -1
    behind = both_sides and abs(signed[np.argmax(level)]) > 135 and level[np.abs(signed) < 90].max() < level.max() - 10
    if may_be_attenuation and upside_down and (on_axis.max() < 1 or even) and not behind:
        samples.values, level = samples.values / size**2, -level
        samples.warnings.append("The levels rise away from the axis, so they were read as attenuation: dB below it.")
    elif level.max() - on_axis.max() >= (3 if both_sides else 6) and (behind or not even):
        _centre(samples, level)
    _name_doubts(samples, level)


def _signed(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


def _on_axis(signed: np.ndarray, level: np.ndarray) -> np.ndarray:
    return level[np.abs(signed) <= np.abs(signed).min() + 1e-9]


def _is_even(signed: np.ndarray, level: np.ndarray) -> bool:
    """Whether both sides of 0 deg reach about the same height."""
    return abs(level[signed < 0].max(initial=-999) - level[signed > 0].max(initial=-999)) < 2.5


def _beam(theta: np.ndarray, level: np.ndarray) -> tuple[float, float] | None:
    """The centre and the width of a single beam that falls away on both sides."""
    peak, height = theta[np.argmax(level)], level - level.max() + 6
    from_peak = _signed(theta - peak)
    beam = from_peak[height > 0]
    if not (from_peak.min() < beam.min() and beam.max() < from_peak.max() and np.ptp(beam) < 200):
        return None
    if (height[(from_peak >= beam.min()) & (from_peak <= beam.max())] < -6).any():
        return None
    return float(peak + np.average(beam, weights=height[height > 0])), float(np.ptp(beam))


def _centre(samples: Samples, level: np.ndarray) -> None:
    if beam := _beam(samples.theta, level):
        nearest = samples.theta[np.argmin(np.abs(samples.theta - beam[0]))]
        centre = nearest if abs(nearest - beam[0]) < 1 else round(beam[0], 1)
        samples.theta = _signed(samples.theta - centre)
        samples.warnings.append(
            f"The peak is at {centre:g} deg, not at 0, so that was taken as the feed's axis and angles count from it."
        )


def _name_doubts(samples: Samples, level: np.ndarray) -> None:
    signed = _signed(samples.theta)
    for phi in np.unique(samples.phi):
        front = (samples.phi == phi) & (np.abs(signed) < 179)  # 180 deg belongs to neither side
        beam = _beam(signed[front], level[front]) if front.any() else None
        if beam and abs(beam[0]) > 0.04 * beam[1] > 0:
            plane = f"{'H' if phi else 'E'} plane" if samples.in_planes else f"cut at phi {phi:g} deg"
            samples.warnings.append(
                f"In the {plane} the beam is centred at {beam[0]:.1f} deg, not at 0. If the feed does not squint, "
                "correct the angles: the efficiency depends on it."
            )
    if abs(level[np.abs(signed) > 150].max(initial=-999) - _on_axis(signed, level).max()) < 3:
        samples.warnings.append(
            "The pattern is as strong behind as in front. Check that it gives levels, not attenuation, "
            "and that 0 deg is the feed's axis."
        )
