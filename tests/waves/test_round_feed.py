"""The full-wave solver against openEMS, aperture theory and the conservation of power."""

import numpy as np
import pytest
from scipy.special import j1, jnp_zeros, jvp

from calcgraph import InputError
from dishcalc.feeds.round_feed import read_wall, solve_round_feed
from dishcalc.patterns.efficiency import on_dish, plane_levels

FREQUENCY = 10.368e9
WAVELENGTH = 299_792_458 / FREQUENCY
RIM = 2 * np.arctan(1 / 1.6)


@pytest.mark.parametrize(
    ("feed", "gain", "levels", "centre", "total"),
    [  # From openEMS 0.0.35, with walls of 1 mm and 28 mm of guide, on f/D 0.4.
        ({"bore": 0.02151}, 8.46, (-8.58, -9.24), -0.0006, 0.694),
        ({"bore": 0.022, "choke": (0.044, 0.009, 0.002)}, 9.51, (-11.42, -10.48), 0.002, 0.744),
    ],
)
def test_it_agrees_with_openems(feed, gain, levels, centre, total):
    solved = solve_round_feed(FREQUENCY, guide_length=0.028, half_angle=RIM, **feed)
    verdict = on_dish(solved.pattern, RIM)
    assert solved.gain == pytest.approx(gain, abs=0.02) and verdict.total == pytest.approx(total, abs=0.005)
    assert (verdict.e_level, verdict.h_level) == pytest.approx(levels, abs=0.25)
    assert verdict.phase_centre == pytest.approx(centre, abs=5e-4)
    assert 0 < solved.grid_change < 0.03 and not solved.warnings


@pytest.mark.slow
def test_what_is_not_reflected_is_radiated():
    """Near cutoff a third of the power returns, so the far field is a sharp check on the return loss."""
    solved = solve_round_feed(FREQUENCY, 0.0172)
    assert 3 < solved.return_loss < 6 and solved.power_balance == pytest.approx(1, abs=0.005)


@pytest.mark.slow
def test_a_wide_guide_radiates_as_its_aperture_and_its_back_absorbs():
    solved, root = solve_round_feed(FREQUENCY, 4 * WAVELENGTH), jnp_zeros(1, 1)[0]
    u, obliquity = 4 * np.pi * np.sin(0.15), (1 + np.cos(0.15)) / 2
    expected = 20 * np.log10(obliquity * np.array([2 * j1(u) / u, 2 * jvp(1, u) / (1 - (u / root) ** 2)]))
    assert solved.gain == pytest.approx(10 * np.log10(2 / (root**2 - 1) * (4 * np.pi) ** 2), abs=0.3)
    assert plane_levels(solved.pattern, np.array([0.15]))[:, 0] == pytest.approx(expected, abs=0.3)
    assert 0.97 < solved.power_balance < 1.005 and "overmoded" in solved.warnings[0]


@pytest.mark.slow
def test_a_cone_is_the_limit_of_fine_steps():
    z, r = np.linspace(0, 0.03, 31), np.linspace(0.01, 0.017, 31)
    steps = np.column_stack([np.repeat(z, 2)[1:-1], np.repeat((r[1:] + r[:-1]) / 2, 2)])
    cone, stepped = solve_round_feed(FREQUENCY, 0.02, 0.034, 0.03), solve_round_feed(FREQUENCY, 0.02, wall=steps)
    assert stepped.gain == pytest.approx(cone.gain, abs=0.15)
    assert stepped.return_loss == pytest.approx(cone.return_loss, abs=1.5)


@pytest.mark.slow
def test_quarter_wave_grooves_make_the_planes_equal():
    wall = [(0, 0.011)]
    for groove in range(30):
        z, r, depth = 0.004 * (groove + 1), 0.011 + 0.0012 * groove, 0.0072 + 0.006 * max(0, 1 - groove / 5)
        wall += [(z, r), (z, r + depth), (z + 0.003, r + depth), (z + 0.003, r + 0.0012)]
    grooved = solve_round_feed(FREQUENCY, 0.022, wall=[*wall, (0.124, 0.047)])
    smooth = solve_round_feed(FREQUENCY, 0.022, 0.094, 0.124)
    assert on_dish(grooved.pattern, 0.4).polarization > 0.999 > 0.98 > on_dish(smooth.pattern, 0.4).polarization
    assert grooved.power_balance == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"bore": 0.016}, "cutoff, which is 16.95 mm"),
        ({"bore": float("nan")}, "bore must be above zero"),
        ({"mouth": 0.03}, "give horn_length"),
        ({"mouth": 0.6, "horn_length": 1}, "limit is 80"),
        ({"choke": (0.023, 0.009, 0)}, "does not clear"),
        ({"choke": (0.044, 0.009, 0.03), "guide_length": 0.028}, "not on the feed"),
        ({"guide_length": 0.001}, "tenth of a wavelength"),
        ({"wall": [(0, 0.011), (0.02, 0.015), (0.01, 0.02)]}, "turns back at row 3"),
    ],
)
def test_an_impossible_feed_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        solve_round_feed(FREQUENCY, **{"bore": 0.022} | changes)


def test_a_wall_is_read_by_radius_or_by_diameter(tmp_path):
    path = tmp_path / "wall.csv"
    for text in ("z (mm),r (mm)\n0,11\n10,11\n10,15\n40,15\n", "z (cm);diameter (cm)\n0;2,2\n1;2,2\n1;3\n4;3\n"):
        path.write_text(text)
        assert np.asarray(read_wall(path)) == pytest.approx(np.array([[0, 11], [10, 11], [10, 15], [40, 15]]) / 1e3)
    path.write_text("z (mm),r (mm)\n0,11\n10,11\n5,15\n")
    with pytest.raises(InputError, match="turns back at line 4"):
        read_wall(path)
