"""Each row that docs/accuracy.md gives for the dish and the horns is computed again here."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import j0

from dishcalc import dish, pyramidal_horn, round_horn
from dishcalc.feeds.round_feed import solve_round_feed
from dishcalc.patterns.efficiency import on_dish
from spreadsheets import ROOT

WAVELENGTH = 299_792_458 / 10.368e9
# The mouth and the flare's length in wavelengths, and f/D.
ROUND = [(0.65, 0, 0.35), (0.75, 0, 0.4), (0.9, 1, 0.45), (1, 1, 0.5), (1.2, 1, 0.6), (1.2, 1, 0.4)]
ROUND += [(1.5, 0.5, 0.6), (1.5, 1.5, 0.75), (2, 1, 1), (2, 3, 1), (3, 6, 1.5)]
SIZES = [{"f_over_d": 0.45}, {}, {"f_over_d": 1.5, "horn_length": "200 mm"}]
# From openEMS 0.0.35: the gain, the levels at the rim in the E and H planes, and the efficiency.
RECTANGULAR = {(36.40, 26.65, 0.6): (10.93, -8.19, -8.94, 0.718), (26.42, 19.51, 0.45): (8.86, -7.61, -9.49, 0.670)}


def errors(result, gain, e_level, h_level, total):
    levels = 20 * np.log10([result.base["e_edge_field"], result.base["h_edge_field"]]) - [e_level, h_level]
    decibels = "".join(f"{error:+.1f} | " for error in (result.base["horn_gain"] - gain, *levels))
    return f"{decibels}{result.base['total_efficiency'] - total:+.2f} |"


def round_row(mouth, length, f_over_d):
    sizes = {"waveguide_diameter": 0.7, "aperture_diameter": mouth, "horn_length": length}
    sizes = sizes if length else {"waveguide_diameter": mouth}
    given = {name: f"{size * WAVELENGTH} m" for name, size in sizes.items()}
    result = round_horn.solve(frequency="10368 MHz", f_over_d=f_over_d, **given)
    solved = solve_round_feed(10.368e9, *(size * WAVELENGTH for size in sizes.values()))
    verdict = on_dish(solved.pattern, result.base["half_angle"])
    found = errors(result, solved.gain, verdict.e_level, verdict.h_level, verdict.total)
    return f"| {mouth} | {length or 'open guide'} | {f_over_d} | {found}"


def rectangular_row(width, height, f_over_d):
    given = {"aperture_width": f"{width} mm", "aperture_height": f"{height} mm", "f_over_d": f_over_d}
    result = pyramidal_horn.solve(**pyramidal_horn.example | given)
    size = f"{width / WAVELENGTH / 1e3:.2f} × {height / WAVELENGTH / 1e3:.2f}"
    return f"| {size} | {f_over_d} | {errors(result, *RECTANGULAR[width, height, f_over_d])}"


def beamwidth_row(taper):
    """Against the transform of an aperture 100 wavelengths across, lit by a parabola on a pedestal."""
    edge = 10 ** (-taper / 20)

    def field(u):
        return quad(lambda r: (edge + (1 - edge) * (1 - r * r)) * j0(u * r) * r, 0, 1)[0]

    exact = 2 * np.arcsin(brentq(lambda u: field(u) - field(0) / np.sqrt(2), 1, 3) / (100 * np.pi))
    result = dish.solve(diameter="3 m", f_over_d=0.5, wavelength="30 mm", edge_taper=f"{taper} dB")
    return f"| {taper} dB | {100 * (result.base['beamwidth'] / exact - 1):+.0f} % |"


@pytest.mark.parametrize(
    ("row", "case"),
    [
        *((beamwidth_row, (taper,)) for taper in (3, 6, 10, 15, 20)),
        *((rectangular_row, case) for case in RECTANGULAR),
        *(pytest.param(round_row, case, marks=pytest.mark.slow) for case in ROUND),
    ],
)
def test_the_published_error_is_the_true_one(row, case):
    assert row(*case) in (ROOT / "docs/accuracy.md").read_text("utf-8").splitlines()


@pytest.mark.parametrize("sheet", [round_horn, pyramidal_horn], ids=lambda sheet: sheet.name)
def test_a_small_mouth_is_warned_of_and_a_middling_one_is_mentioned(sheet):
    small, middling, large = (sheet.solve(**sheet.example | changes) for changes in SIZES)
    assert "full-wave" in " ".join(small.warnings)
    assert "full-wave" not in " ".join(middling.warnings) and "full-wave" in " ".join(middling.advice)
    assert "full-wave" not in " ".join(large.warnings + large.advice)
