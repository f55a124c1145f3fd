"""Which model gives the beams. Physical optics is imported only where it is asked for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from calcgraph import Choice, InputError, NoSolutionError, Result, check_range, evaluate, read_input

from ...reflectors.gaussian import gaussian_rate
from ...satellite import antenna
from ...satellite.beam import TOO_EVEN, span, taper
from .pattern import Pattern
from .powers import Progress

if TYPE_CHECKING:
    from ...optics.antenna import Antenna

MODEL = "footprint_model"  # the name of the cell in which a workbook keeps it
_MODELS = Choice("model", ("tomati", "physical-optics"), "", aliases={"po": "physical-optics"})
_POLARIZATION = Choice("polarization", ("x", "y", "rhcp", "lhcp"), "", aliases={"linear": "x", "circular": "rhcp"})


@dataclass
class Model:
    polarization: str = ""  # empty for Tomati's model, which has none
    feed_taper: float | None = None  # only where the sheet cannot take it

    @classmethod
    def taken_from(cls, inputs: dict[str, Any]) -> "Model":
        """Removes its own from the inputs."""
        name, polarization = inputs.pop("model", None), inputs.pop("polarization", None)
        if name is not None and _MODELS.index(str(name)):
            return cls(_POLARIZATION.options[_POLARIZATION.index(str(polarization or "x"))])
        if polarization is not None:
            raise InputError("Tomati's model has no polarization: add model=physical-optics, or leave it out.")
        return cls()

    @property
    def is_optical(self) -> bool:
        return bool(self.polarization)

    @property
    def words(self) -> dict[str, str]:
        """As inputs."""
        own = {} if self.feed_taper is None else {"feed_taper": f"{self.feed_taper:.10g}dB"}
        return {"model": "physical-optics", "polarization": self.polarization, **own} if self.is_optical else {}

    def solve(self, inputs: dict[str, Any], remarks: list[str]) -> Result:
        """The sheet. A taper too even for Tomati's Eq. 9 is kept here for the feeds, and taken out of `inputs`."""
        try:
            return antenna.sheet.solve(**inputs)
        except (InputError, NoSolutionError) as error:
            if not self.is_optical or "feed_taper" not in inputs or TOO_EVEN not in str(error):
                raise
        declared = antenna.sheet.variables["feed_taper"]
        check_range(declared, reading := read_input(declared, inputs.pop("feed_taper")))
        self.feed_taper, design = float(reading.value), antenna.sheet.solve(**inputs)
        remarks.append(
            f"The feeds have the feed_taper of {self.feed_taper:g} dB that was given. Tomati's Eq. 9 cannot describe "
            f"so little on this dish, so the sheet's values and the mesh are for {design.base['feed_taper']:.3g} dB."
        )
        return design

    def rate(self, design: Result) -> float:
        own = {} if self.feed_taper is None else {taper.name: self.feed_taper}
        return float(evaluate(gaussian_rate(taper, span), design.base | own))

    def _antenna(self, design: Result) -> "Antenna":
        from .optical import antenna_of

        return antenna_of(design, self.polarization, self.rate(design))

    def pattern(self, plain: Pattern, progress: Progress, wanted: np.ndarray | None = None) -> Pattern:
        """These feeds' beams. In synthesis, `wanted` are the directions to optimise for, and the feeds are aimed."""
        if not self.is_optical:
            return plain
        from .optical import OpticalPattern, aimed

        optics = self._antenna(plain.design)
        if wanted is None:
            return OpticalPattern.of(plain, optics, np.zeros((0, 3)), progress)
        return OpticalPattern.of(aimed(plain, optics, progress), optics, wanted, progress)
