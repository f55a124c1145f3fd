"""Writing far-field cuts, of a feed or of a dish, as a GRASP .cut file or as a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from calcgraph import InputError, PathLike, check_output, write_atomically

from .pattern import FeedPattern

SUFFIXES = (".cut", ".csv", ".xlsx")
_FLOOR = 1e-15  # -300 dB stands for no field


@dataclass(frozen=True, eq=False)
class Cuts:
    """Cuts through the axis. The squared field is gain, and the time factor is exp(+jwt)."""

    theta: np.ndarray  # radians, in even steps; a negative one lies across the axis
    phi: np.ndarray  # radians, one a cut
    co: np.ndarray  # complex, by cut and by angle: Ludwig-3 along x, or right-hand if `circular`
    cross: np.ndarray  # along y, or left-hand
    frequency: float | None = None  # hertz
    circular: bool = False

    @classmethod
    def of_feed(cls, pattern: FeedPattern, phi: Sequence[float] | None = None) -> "Cuts":
        """Unless `phi` is given: at 0, 45 and 90 deg, or as many cuts as a feed with no symmetry needs."""
        if phi is None:
            count = 4 * (int(np.abs(pattern.orders).max()) // 4 + 1)
            even = np.abs(pattern.orders).max() == 1 and 0 not in pattern.orders
            angles = np.radians([0, 45, 90]) if even else np.arange(count) * np.pi / count
        else:
            angles = np.array(phi, float)
        steps = min(1800, round(pattern.theta[-1] / np.median(np.diff(pattern.theta))))
        theta = np.linspace(-pattern.theta[-1], pattern.theta[-1], 2 * steps + 1)
        co, cross = pattern.ludwig(theta, angles[:, None])
        return cls(theta, angles, co, cross, pattern.frequency)

    def rows(self) -> list[list[str | float]]:
        """A header, then a row a direction."""
        names = ("RHCP", "LHCP") if self.circular else ("co", "cross")
        header = ["theta (deg)", "phi (deg)"] + [f"{n} {part}" for n in names for part in ("(dBi)", "phase (deg)")]
        columns = [np.degrees(each).round(9) for each in np.meshgrid(self.theta, self.phi)]
        for field in (self.co, self.cross):
            columns += [(20 * np.log10(np.maximum(abs(field), _FLOOR))).round(6), np.angle(field, deg=True).round(5)]
        if self.frequency:
            header.append("frequency (GHz)")
            columns.append(np.full(self.co.shape, self.frequency / 1e9))
        return [[*header], *(np.column_stack([each.ravel() for each in columns]) + 0.0).tolist()]

    def text(self) -> str:
        """As GRASP writes polar cuts."""
        theta = np.degrees(self.theta)
        step = (theta[-1] - theta[0]) / (len(theta) - 1)
        if not np.allclose(np.diff(theta), step, rtol=1e-6, atol=0):
            raise InputError("A .cut file needs even steps in theta. Write a .csv file.")
        title = "Field data in cuts" + (f", frequency {self.frequency / 1e9:.10g} GHz" if self.frequency else "")
        lines = []
        for phi, co, cross in zip(np.degrees(self.phi), self.co, self.cross, strict=True):
            kind = 2 if self.circular else 3
            lines += [title, f" {theta[0]:17.10E} {step:17.10E} {len(theta):4d} {phi:17.10E} {kind:4d}    1    2"]
            rows = np.column_stack([co.real, co.imag, cross.real, cross.imag])
            lines += ["".join(f" {value:17.10E}" for value in row) for row in np.where(abs(rows) < 1e-99, 0, rows)]
        return "\n".join(lines) + "\n"

    def write(self, path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
        """A .cut, .csv or .xlsx file, which `read_pattern` reads. It refuses to replace one of `inputs`."""
        if check_output(path, SUFFIXES, inputs).suffix.lower() == ".cut":
            write_atomically(path, self.text())
        else:
            from calcgraph import write_table

            write_table(path, self.rows())


def write_pattern(path: PathLike, pattern: FeedPattern, inputs: Iterable[PathLike] = ()) -> None:
    """A feed's pattern as cuts, in a .cut, .csv or .xlsx file."""
    Cuts.of_feed(pattern).write(path, inputs)
