import math

import numpy as np
import pytest

from calcgraph.solver.uncertainty import first_order, monte_carlo
from dishcalc import beam, dish, offset, pyramidal_horn

RCA = {"height": "500 ± 1 mm", "width": "460 ± 1 mm", "depth": "43 ± 1 mm"}


def test_the_focus_has_the_error_and_shares_of_its_power_law():
    # f = W^3 / (16 H t), so the relative errors add in quadrature with weights 3, 1 and 1.
    parts = {"height": (1 / 500) ** 2, "width": (3 / 460) ** 2, "depth": (1 / 43) ** 2}
    result = offset.solve(**RCA)
    assert result.uncertainty("focal_length").m_as("mm") == pytest.approx(
        282.953 * math.sqrt(sum(parts.values())), rel=1e-5
    )
    assert result.error_bars.shares["focal_length"] == pytest.approx(
        {n: p / sum(parts.values()) for n, p in parts.items()}
    )
    assert "depth gives 92 % of the error in focal_length" in str(result)


def test_a_spare_input_that_agrees_exactly_leaves_the_error_bars_linear():
    result = dish.solve(diameter="400 ± 2 mm", depth="50 mm", f_over_d=0.5)
    assert result.sigma("focal_length") == pytest.approx(2) and not result.warnings


def test_a_slope_that_is_infinite_gives_no_infinite_error_bar():
    assert dish.solve(surface_loss="0 dB", frequency="1000 ± 1 MHz").sigma("surface_error") == 0


def test_first_order_agrees_with_monte_carlo_for_the_rca_dish():
    result = offset.solve(**RCA)
    linear, sampled = first_order(result).sigma, monte_carlo(result).sigma
    del sampled["bottom_z"]  # the square of a clearance that is within two sigma of zero
    assert len(sampled) > 15 and {name: linear[name] for name in sampled} == pytest.approx(sampled, rel=0.05)
    assert result.error_bars.sampled == ["bottom_z"]


@pytest.mark.parametrize("height", [500, 501])
def test_a_nearly_round_dish_gets_a_seeded_monte_carlo(height):
    inputs = {"height": f"{height} ± 1 mm", "width": "500 ± 1 mm", "depth": "50 ± 1 mm"}
    result = offset.solve(**inputs)
    ratio = np.divide(*np.random.default_rng(5).normal([500, height], 1, (200_000, 2)).T)
    assert result.sigma("tilt_angle") == pytest.approx(np.degrees(np.arccos(ratio[ratio <= 1])).std(), rel=0.03)
    assert result.sigma("tilt_angle") == offset.solve(**inputs).sigma("tilt_angle")
    assert any("Monte Carlo" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("sheet", "name", "value", "unit", "outputs"),
    [
        (
            pyramidal_horn,
            "f_over_d",
            0.6,
            "",
            ["aperture_width", "aperture_height", "horn_gain", "e_beamwidth", "total_efficiency"],
        ),
        (beam, "feed_taper", 20, "dB", ["beamwidth", "gain"]),
    ],
)
def test_errors_pass_through_roots_and_integrals(sheet, name, value, unit, outputs):
    step = value / 1000
    result, up, down = (
        sheet.solve(**sheet.example | {name: f"{text} {unit}"})
        for text in (f"{value} ± {step}", value + step, value - step)
    )
    assert not result.error_bars.sampled
    for output in outputs:
        assert result.sigma(output) == pytest.approx(abs(up.number(output) - down.number(output)) / 2, rel=1e-3)
