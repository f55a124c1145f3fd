"""Checks that a file's numbers are those of a feed looking along z, and the repairs that have one meaning."""

from dataclasses import replace

import numpy as np
from scipy.integrate import trapezoid

from calcgraph import InputError

from .pattern import LINEAR, FeedPattern
from .scans import Scan, axis_mismatch, series_of, signed

_LOST = 6.0  # dB under the peak at which the axis no longer lies in the main beam
_DIP = 1.0  # dB under the peak that is worth a warning
# For a beam along another axis: the file's directions that become x, y and z.
_FRAMES = {
    "+x": [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
    "-x": [[0, -1, 0], [0, 0, 1], [-1, 0, 0]],
    "+y": [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
    "-y": [[0, 0, -1], [1, 0, 0], [0, -1, 0]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
}


def sensible_levels(scan: Scan) -> Scan:
    """A scan of levels in a few planes, with attenuations turned over, each beam on the axis, and that at 0 dB."""
    theta, levels, warnings = signed(scan.theta), scan.levels, list(scan.warnings)
    planes = [scan.phi == phi for phi in np.unique(scan.phi)]
    if all(_is_attenuation(theta[plane], levels[plane]) for plane in planes):
        levels = -levels
        warnings.append(
            "The levels are 0 dB on the axis and rise away from it, so they were taken as attenuations: "
            f"{-levels.min():.4g} dB means {levels.min():.4g} dB."
        )
    for plane in planes:
        if np.ptp(levels[plane]) > 0 and (centre := _beam_centre(theta[plane], levels[plane])):
            theta[plane] = signed(theta[plane] - centre)
            warnings.append(f"The beam lies at {centre:g} deg, not at 0. The angles were counted from there.")
    on_axis = [_on_axis(theta[plane], levels[plane]) for plane in planes]
    notes, phase = list(scan.notes), np.angle(scan.fields[0])
    if np.ptp(on_axis) > 0.1:
        notes.append(f"The planes differ by {np.ptp(on_axis):.3g} dB on the axis; each was referred to its own level.")
    for plane, level in zip(planes, on_axis, strict=True):
        levels[plane] -= level
        phase[plane] -= phase[plane][np.abs(theta[plane]).argmin()]
    fields = 10 ** (levels / 20) * np.exp(1j * phase) * np.array([[1], [0]])
    return replace(scan, theta=theta, fields=fields, notes=notes, warnings=list(dict.fromkeys(warnings)))


def _on_axis(theta: np.ndarray, levels: np.ndarray) -> float:
    return float(levels[np.abs(theta) == np.abs(theta).min()].mean())


def _is_attenuation(theta: np.ndarray, levels: np.ndarray) -> bool:
    """Not so if the levels come back down at the far end, as they do past a beam that lies off the axis."""
    far = levels[np.abs(theta).argmax()]
    return bool(abs(_on_axis(theta, levels)) <= 0.5 and levels.min() >= -1 and far > max(2, levels.max() / 4))


def _beam_centre(theta: np.ndarray, levels: np.ndarray) -> float:
    """Zero if the axis lies in the main beam; else the angle of a lone beam."""
    peak, top = theta[levels.argmax()], levels.max()
    reaches_axis = np.abs(theta).min() <= max(10, np.median(np.diff(np.unique(theta))))
    if reaches_axis and _on_axis(theta, levels) > top - _LOST:
        return 0.0
    away = signed(theta - peak)
    low, beam = away[levels < top - _LOST], levels >= top - 3
    if low.size and low.min() < 0 < low.max():
        lobe = (away > low[low < 0].max()) & (away < low[low > 0].min())
        if not (beam & ~lobe).any():
            centre = peak + np.average(away[lobe], weights=10 ** ((levels[lobe] - top) / 10) - 10 ** (-_LOST / 10))
            return float(min(theta, key=lambda angle: abs((angle - centre + 180) % 360 - 180)))
    elif not reaches_axis and abs(peak) in (90, 180):
        return float(peak)
    elif not reaches_axis:
        raise InputError(f"The angles start {np.abs(theta).min():g} deg from the axis. Give the pattern from 0 deg on.")
    raise InputError(
        f"The pattern peaks at {peak:g} deg, and is {top - _on_axis(theta, levels):.3g} dB weaker on the axis. "
        "Count the angles from the feed's axis. If the levels are attenuations, say so in the header, "
        "as in 'E attenuation (dB)'."
    )


def sensible_pattern(scan: Scan) -> FeedPattern:
    """The scan's pattern with its beam along z, a linear polarization along x, and directivity as its scale."""
    pattern = series_of(scan)
    if scan.has_phase and (mismatch := axis_mismatch(scan.theta, scan.fields)) > 0.1:
        pattern = _warned(
            pattern,
            f"The cuts disagree on the axis, where they all meet, by {mismatch:.0%} of the peak field. "
            "Check that the components are what the file calls them, and that the cuts share one reference.",
        )
    pattern = _pointed(pattern).normalized()
    kind, vector = pattern.polarization
    if not pattern.has_phase:
        pattern = replace(pattern, notes=(*pattern.notes, "It has no phase, which is taken as even."))
    elif not scan.measured:
        tilt = float(np.arctan2(vector[1].real, vector[0].real)) if kind == LINEAR else 0.0
        share = abs(np.vdot(vector, pattern.ludwig(np.zeros(1), np.zeros(1)))) ** 2 / pattern.mean_power()[0]
        note = f"The feed's polarization is {kind}"
        if kind == LINEAR:
            note += f", with the E plane at phi = {round(np.degrees(tilt), 1) % 180:g} deg"
        pattern = replace(pattern.turned(-tilt), notes=(*pattern.notes, f"{note}."))
        if share < 0.98:
            pattern = _warned(
                pattern, f"The polarization on the axis is elliptical: {1 - share:.0%} of it counts as cross-polar."
            )
    end, behind = pattern.theta[-1], pattern.mean_power()[-1] * (1 + np.cos(pattern.theta[-1])) / 2
    if end < np.radians(179):
        text = f"The pattern ends at {np.degrees(end):.4g} deg and is taken as zero beyond."
        if behind < 0.005:
            return replace(pattern, notes=(*pattern.notes, text))
        return _warned(
            pattern, f"{text} Had it kept its last level, the efficiency would be {behind / (1 + behind):.1%} lower."
        )
    return pattern


def _warned(pattern: FeedPattern, text: str) -> FeedPattern:
    return replace(pattern, warnings=(*pattern.warnings, text))


def _frame(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The unit vectors along r, theta and phi."""
    st, ct, sp, cp = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    return np.array([[st * cp, st * sp, ct], [ct * cp, ct * sp, -st], [-sp, cp, 0 * sp]])


def _pointed(pattern: FeedPattern, may_turn: bool = True) -> FeedPattern:
    theta, phi = np.meshgrid(pattern.theta[:: len(pattern.theta) // 360 + 1], np.radians(np.arange(0, 360, 5)))
    power = (np.abs(pattern.field(theta, phi)) ** 2).sum(axis=0)
    weights = power * np.sin(theta)
    heading = trapezoid(_frame(theta, phi)[0] * weights, theta[0]).sum(axis=1) / trapezoid(weights, theta[0]).sum()
    whole = pattern.theta[-1] > np.radians(175) and (pattern.has_phase or len(pattern.orders) > 8)
    for name, axes in _FRAMES.items() if may_turn and whole else ():
        if heading @ axes[2] > max(0.2, 0.9 * np.linalg.norm(heading)):
            turned = _warned(_seen_from(pattern, np.array(axes)), f"The beam points along {name} and was turned to +z.")
            return _pointed(turned, may_turn=False)
    peak = np.unravel_index(power.argmax(), power.shape)
    drop = 10 * np.log10(power.max() / max(power[0, 0], 1e-10 * power.max()))
    where = (
        f"The pattern peaks at theta = {np.degrees(theta[peak]):.4g}, phi = {np.degrees(phi[peak]):.4g} deg, "
        f"and is {drop:.3g} dB weaker on the axis."
    )
    if drop > _LOST and (drop > 15 or np.linalg.norm(heading[:2]) > 0.05 or heading[2] < 0.2):
        raise InputError(f"{where} A feed must point along theta = 0: turn it, or export the whole sphere.")
    return _warned(pattern, f"{where} The dish is taken to lie along theta = 0.") if drop > _DIP else pattern


def _seen_from(pattern: FeedPattern, axes: np.ndarray) -> FeedPattern:
    theta, phi = (each.ravel() for each in np.meshgrid(np.arange(0.0, 181), np.arange(0.0, 360, 7.5)))
    outward, *across = np.einsum("ji,kjn->kin", axes, _frame(np.radians(theta), np.radians(phi)))
    old = np.arccos(outward[2].clip(-1, 1)).clip(0, pattern.theta[-1]), np.arctan2(outward[1], outward[0])
    fields = pattern.field(*old)
    if pattern.has_phase:
        vector = np.einsum("kn,kin->in", fields, _frame(*old)[1:])
        scan = Scan.of_spherical(theta, phi, *((vector * unit).sum(axis=0) for unit in across))
    else:
        scan = Scan(theta, phi, np.linalg.norm(fields, axis=0) * np.array([[1], [0]]), has_phase=False)
    turned = series_of(scan)
    return replace(pattern, theta=turned.theta, orders=turned.orders, terms=turned.terms)
