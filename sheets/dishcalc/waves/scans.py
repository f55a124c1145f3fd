"""A far field as a file holds it, direction by direction, and the series in phi that passes through it."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from calcgraph import InputError, listed

from .pattern import LINEAR, FeedPattern, nearest_polarization, to_ludwig

_MOST_ANGLES = 3601
_FAINT = 1e-10  # a field that stands for none, so that it has a level


@dataclass
class Scan:
    """One pattern of a file. Angles are in degrees; a negative theta lies across the axis."""

    theta: np.ndarray
    phi: np.ndarray
    fields: np.ndarray  # Ludwig-3 x and y, by direction; with no phase, x holds the level and y is zero
    frequency: float | None = None
    label: str = ""  # what else tells it from the file's other patterns
    has_phase: bool = True
    measured: bool = False  # the co-polar field alone, each plane perhaps from its own reference
    resolution: float = 0.0  # half the last digit of the levels, in dB
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_spherical(cls, theta: np.ndarray, phi: np.ndarray, e_theta: np.ndarray, e_phi: np.ndarray) -> "Scan":
        return cls(theta, phi, to_ludwig(e_theta, e_phi, np.radians(phi)))

    @property
    def power(self) -> np.ndarray:
        return (np.abs(self.fields) ** 2).sum(axis=0)

    @property
    def levels(self) -> np.ndarray:
        return 10 * np.log10(np.maximum(self.power, _FAINT**2 * self.power.max()))


def joined(scans: list[Scan]) -> Scan:
    theta, phi, fields = (np.hstack([getattr(each, name) for each in scans]) for name in ("theta", "phi", "fields"))
    return replace(scans[0], theta=theta, phi=phi, fields=fields)


def from_circular(right: np.ndarray, left: np.ndarray) -> np.ndarray:
    """The two linear components that a pair of circular ones is built on."""
    return np.array([right + left, -1j * (right - left)]) / np.sqrt(2)


def signed(degrees: np.ndarray) -> np.ndarray:
    """Angles brought into -180..180, either end staying as it is."""
    return np.where(np.abs(degrees) <= 180, degrees, (degrees + 180) % 360 - 180)


def axis_mismatch(theta: np.ndarray, fields: np.ndarray) -> float:
    """How far the cuts disagree on the axis, where they all meet, as a share of the greatest field."""
    on_axis = fields[:, np.abs(theta) < 1e-6]
    return float(np.abs(on_axis - on_axis[:, :1]).max(initial=0) / max(np.abs(fields).max(), 1e-300))


def series_of(scan: Scan) -> FeedPattern:
    """The pattern through the scan, on steps of a degree or less. Symmetry supplies the cuts that are missing."""
    notes, warnings = list(scan.notes), list(scan.warnings)
    halves = _half_planes(scan, warnings)
    theta = _common_angles([angles for angles, _ in halves.values()])
    cuts = _resampled(halves, theta, scan.has_phase, warnings)
    _complete(cuts, notes, warnings)
    phi = np.radians(sorted(cuts))
    x, y = np.stack([cuts[each] for each in sorted(cuts)], axis=1)
    gaps = np.diff(phi, append=phi[0] + 2 * np.pi)
    highest = len(phi) // 2 if np.ptp(gaps) < 1e-4 else max(1, int(np.ceil(np.pi / gaps.max() - 1e-6)) - 1)
    orders = np.arange(-highest, highest + 1)
    weights = np.sqrt(gaps + np.roll(gaps, 1))
    analysis = np.linalg.pinv(np.exp(1j * np.outer(phi, orders)) * weights[:, None], rcond=1e-3) * weights
    terms = analysis @ to_ludwig(x, y, -phi[:, None])
    strength = np.abs(terms).max(axis=(0, 2))
    kept = (strength > 1e-5 * strength.max()) | (np.abs(orders) == 1)
    return FeedPattern(
        np.radians(theta), orders[kept], terms[:, kept], scan.frequency, scan.has_phase, tuple(notes), tuple(warnings)
    )


def _key(phi: float) -> float:
    return round(float(phi) % 360, 3) % 360


def _half_planes(scan: Scan, warnings: list[str]) -> dict[float, tuple[np.ndarray, np.ndarray]]:
    """By phi: rising angles from the axis, and the fields there. Repeats are averaged."""
    theta = signed(scan.theta).round(6)
    poles = (theta == 0) | (np.abs(theta) == 180)  # these belong to both halves of their cut
    phi = np.concatenate([scan.phi + 180 * (theta < 0), (scan.phi + 180 * (theta >= 0))[poles]])
    phi = (phi % 360).round(3) % 360
    theta, fields = np.abs(np.concatenate([theta, theta[poles]])), np.hstack([scan.fields, scan.fields[:, poles]])
    order = np.argsort(phi, kind="stable")
    halves, stray = {}, 0
    for members in np.split(order, np.flatnonzero(np.diff(phi[order])) + 1):
        angles, which = np.unique(theta[members], return_inverse=True)
        between = np.count_nonzero(angles % 180)
        if between < 2:
            stray += between
            continue
        sums = np.zeros((len(angles), 2), complex)
        np.add.at(sums, which, fields[:, members].T)
        mean = sums.T / np.bincount(which)
        # A back lobe borrowed from the other half must not bridge a side that was not measured.
        bridged = angles[-1] == 180 and 180 - angles[-2] > 3 * np.diff(angles[:-1]).max()
        halves[_key(phi[members[0]])] = (angles[:-1], mean[:, :-1]) if bridged else (angles, mean)
    if not halves:
        raise InputError(
            "The pattern has too few directions. It needs cuts through the feed's axis, each at one phi with three "
            "or more values of theta."
        )
    if stray:
        warnings.append(f"{stray} of the directions lie on no cut of three or more angles, and were not used.")
    return halves


def _common_angles(each: list[np.ndarray]) -> np.ndarray:
    given = np.unique(np.concatenate([[0.0], *each]))
    if len(given) > _MOST_ANGLES or np.diff(given).min() < 0.05 * np.median(np.diff(each[0])):
        return np.linspace(0, given[-1], min(_MOST_ANGLES, max(len(given), int(2 * given[-1]) + 1)))
    parts = np.ceil(np.diff(given) - 1e-6).astype(int).clip(1)
    return np.interp(np.arange(parts.sum() + 1), np.append(0, parts.cumsum()), given)


def _resampled(
    halves: dict[float, tuple[np.ndarray, np.ndarray]], theta: np.ndarray, has_phase: bool, warnings: list[str]
) -> dict[float, np.ndarray]:
    cuts, short = {}, []
    for phi, (angles, fields) in halves.items():
        across, beyond = halves.get(_key(phi + 180), (angles, fields))
        if min(angles[0], across[0]) > max(2 * np.diff(angles).min(), 1e-6):
            raise InputError(
                f"The cut at phi = {phi:g} deg starts {angles[0]:g} deg from the axis. Give the pattern from 0 deg on."
            )
        # Where one side of a cut stops, the other stands in.
        further = across > angles[-1]
        angles, fields = np.append(angles, across[further]), np.hstack([fields, beyond[:, further]])
        if has_phase:
            behind = across > 0
            whole = np.append(-across[behind][::-1], angles), np.hstack([beyond[:, behind][:, ::-1], fields])
            cut = CubicSpline(*whole, axis=1)(theta)
        else:
            # A main lobe in decibels is nearly linear in the square of the angle.
            level = np.log(np.maximum(np.abs(fields[0]), _FAINT * np.abs(fields).max() + 1e-300))
            cut = np.exp(PchipInterpolator(angles**2, level)(np.minimum(theta, angles[-1]) ** 2)) * [[1 + 0j], [0]]
        if angles[-1] < theta[-1] - 1.5 * np.diff(angles).max():
            short.append(f"{phi % 180:g} deg (to {angles[-1]:g} deg)")
            cut = cut * (theta <= angles[-1] + 1e-9)
        cuts[phi] = cut
    if short:
        warnings.append(
            f"Some cuts end before {theta[-1]:g} deg and are taken as zero beyond: "
            f"phi = {listed(list(dict.fromkeys(short))[:4])}."
        )
    return cuts


def _complete(cuts: dict[float, np.ndarray], notes: list[str], warnings: list[str]) -> None:
    """Fill the wide gaps in phi with images of the cuts, by the weakest symmetry that does so."""
    given = sorted(cuts)
    kind, vector = nearest_polarization(*np.mean([cut[:, 0] for cut in cuts.values()], axis=0))
    tilt = round(float(np.degrees(np.arctan2(vector[1].real, vector[0].real))) / 45) * 45

    def fill(images: dict[float, np.ndarray]) -> None:
        phi = np.array(sorted(cuts))
        gaps = np.diff(phi, append=phi[0] + 360)
        wide = gaps > min(90, max(30, 1.9 * np.median(gaps))) + 0.01
        for place, cut in images.items():
            gap = np.searchsorted(phi, _key(place), side="right") - 1
            if wide[gap] and 0.5 < (place - phi[gap]) % 360 < gaps[gap] - 0.5:
                cuts[_key(place)] = cut

    def mirror(plane: float, sign: int) -> None:
        c, s = np.cos(np.radians(2 * plane)), np.sin(np.radians(2 * plane))
        fill({2 * plane - phi: sign * np.array([[c, s], [s, -c]]) @ cut for phi, cut in cuts.items()})

    if kind == LINEAR:
        mirror(tilt, 1)
        mirror(tilt + 90, -1)
    else:
        fill({phi + 180: cut for phi, cut in cuts.items()})
        quarter = np.array([[0, -1], [1, 0]])
        fill({phi + 90: quarter @ cut / np.vdot(vector, quarter @ vector) for phi, cut in cuts.items()})
    if len({_key(2 * phi) for phi in cuts}) < 2:
        warnings.append("The pattern has one plane only. The other is taken to be the same, which few feeds are.")
        cuts.update({_key(phi + 90): cut for phi, cut in cuts.items()})
    elif len(cuts) > len(given) and len(cuts) > 4:
        notes.append(f"The feed is taken as symmetric, to go all round from its {len(given)} half cuts.")
