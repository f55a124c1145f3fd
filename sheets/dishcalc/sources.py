"""The literature that the sheets cite, and the constants they share."""

from pathlib import Path

from calcgraph import Paper, constant

HUELSENBUSCH = Paper("Hülsenbusch", "U. Hülsenbusch (DK2RV), Feeding parabolic dishes with horn antennas, part II")
OTYPKA = Paper("Otypka", "J. Otypka, Calculating the focal point of an offset dish antenna")
DIJK = Paper(
    "Dijk et al.",
    "J. Dijk, C. T. W. van Diepenbeek, E. J. Maanders and L. F. G. Thurlings, "
    "The polarization losses of offset paraboloid antennas",
)
TOMATI = Paper(
    "Tomati et al.",
    "L. Tomati, M. D'Onofrio and G. Carere, Simplified procedure for evaluating the coverage area "
    "of a multifeed shaped antenna",
)

PUBLISHER = "dishcalc"  # marks the workbooks of the built-in sheets
SPEED_OF_LIGHT = constant("c", 299_792_458, "m/s")

# A wheel holds the templates inside the package; a checkout, at its top.
_PACKAGE = Path(__file__).parent
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent.parent / "templates"
