"""`simulate` against other programs, theory, and a plain sum written here."""

import numpy as np
import pytest
from scipy.integrate import quad

from dishcalc.optics.bends import Bends, in_dents
from dishcalc.simulation.runner import simulate

# TICRA GRASP's output, in Smithsonian/python-graspfile and Smithsonian/compare-grasp-pypo (both MIT).
GRASP_OFFSET = {"focal_length": "600 mm", "width": "1 m", "clearance": "20 mm"}
GRASP_OFFSET |= {"gaussian_taper": "12 dB", "gaussian_angle": "39.4097 deg"}
GRASP_CASSEGRAIN = {"diameter": "6 m", "f_over_d": 0.42, "eccentricity": 1.061861232, "wavelength": "1.3 mm"}
GRASP_CASSEGRAIN |= {"interfocal_distance": "4992.92667 mm", "gaussian_waist": "13.671 mm"}
COSINE = {"diameter": "1 m", "f_over_d": 0.5, "wavelength": "20 mm", "feed_exponent": 4}


def numbers(simulation, names):
    return [simulation.number(name) for name in names.split()]


@pytest.fixture(scope="module")
def focused():
    return simulate("cosine-feed", **COSINE)


@pytest.mark.parametrize(("frequency", "gain"), [(10, 39.2812), (12, 40.8648), (14, 42.2037)])
def test_the_gain_of_grasps_offset_dish(frequency, gain):
    assert simulate("offset", frequency=f"{frequency} GHz", **GRASP_OFFSET).number("gain") == pytest.approx(
        gain, abs=1e-3
    )


def test_the_pattern_of_grasps_offset_dish():
    found = simulate("offset", frequency="12 GHz", span="7.1570178 deg", points=161, **GRASP_OFFSET)
    assert numbers(found, "beamwidth_x beamwidth_y") == pytest.approx([1.705, 1.708], abs=0.002)
    assert numbers(found, "sidelobe_level cross_polar_peak") == pytest.approx([-26.7, -20.87], abs=0.05)
    cuts = found.cuts
    ours = [cuts.co[0, 50], cuts.co[0, 80], cuts.co[0, 92], cuts.co[2, 110], cuts.cross[2, 92]]
    theirs = [2.88 + 3.98j, -19.88 - 108.66j, -14.52 - 61.09j, 0.50 + 4.02j, 9.85 - 1.51j]
    assert ours == pytest.approx(theirs, abs=10 ** ((40.86 - 55) / 20))


@pytest.mark.parametrize(
    ("direct", "gain", "width", "sidelobe"),
    [("on", 82.1586, 0.014653, -24.65), pytest.param("off", 82.1739, 0.014667, -24.93, marks=pytest.mark.slow)],
)
def test_grasps_cassegrain(direct, gain, width, sidelobe):
    found = simulate("cassegrain", direct_field=direct, **GRASP_CASSEGRAIN)
    assert found.number("gain") == pytest.approx(gain, abs=1e-3)
    assert found.number("beamwidth_x") == pytest.approx(width, rel=2e-4)
    assert found.number("sidelobe_level") == pytest.approx(sidelobe, abs=0.01)


def test_balanis_example_15_3():
    found = simulate("cosine-feed", diameter="10 m", f_over_d=0.5, frequency="3 GHz", feed_exponent=2)
    assert numbers(found, "spillover_efficiency taper_efficiency") == pytest.approx([0.7840, 0.9575], abs=1e-4)
    assert found.number("gain") == pytest.approx(48.70, abs=0.005)


@pytest.mark.slow
def test_the_feeds_of_openems():
    """openEMS 0.0.35, with the edge tapers as its levels plus 2.864 dB of space loss."""
    common = {"frequency": "10368 MHz", "f_over_d": 0.4, "guide_length": "28 mm"}
    choke = {"choke_diameter": "44 mm", "choke_depth": "9 mm", "choke_setback": "2 mm"}
    for inputs, (gain, *tapers, total) in (
        ({"waveguide_diameter": "21.51 mm", "diameter": "1 m"}, (8.46, 11.44, 12.10, 0.694)),
        ({"waveguide_diameter": "22 mm", **choke}, (9.51, 14.28, 13.34, 0.744)),
    ):
        found = simulate("round-horn", **common, **inputs)
        assert found.number("horn_gain") == pytest.approx(gain, abs=0.1)
        assert numbers(found, "e_edge_taper h_edge_taper") == pytest.approx(tapers, abs=0.3)
        assert found.number("total_efficiency") == pytest.approx(total, abs=0.01)


def plain_gain(direction, feed, rise=lambda x, y: 0 * x):
    """Of the COSINE dish, on a square mesh, with the feed's field written in Cartesian form."""
    steps, k = (np.arange(300) + 0.5) / 300 - 0.5, 2 * np.pi / 0.02
    x, y = np.meshgrid(steps, steps, indexing="ij")
    z = (x**2 + y**2) / 2 + rise(x, y)
    normals = np.stack([*(-slope for slope in np.gradient(z, 1 / 300)), x * 0 + 1], -1)[np.hypot(x, y) < 0.5] / 300**2
    points = np.stack([x, y, z], -1)[np.hypot(x, y) < 0.5]
    far = np.linalg.norm(points - feed, axis=1, keepdims=True)
    rays = (points - feed) / far
    cosine = -rays[:, 2:]
    unit = [1, 0, 0] - rays[:, :1] * (rays + [0, 0, -1]) / (1 + cosine)
    magnetic = np.cross(rays, unit) * np.sqrt(10) * cosine**2 * np.exp(-1j * k * far) / far
    summed = np.exp(1j * k * points @ direction) @ (2 * np.cross(normals, magnetic))
    return 20 * np.log10(np.linalg.norm(np.cross(direction, summed)) * k / (4 * np.pi))


def peak_of(found):
    direction = np.append(np.tan(np.radians(numbers(found, "squint_x squint_y"))), 1)
    return direction / np.linalg.norm(direction)


def test_a_feed_moved_every_way_gives_the_plain_sums_peak():
    found = simulate("cosine-feed", feed_x="70 mm", feed_y="-40 mm", feed_z="15 mm", **COSINE)
    peak, feed = peak_of(found), [0.07, -0.04, 0.485]
    assert peak[0] < 0 < peak[1]
    assert found.number("gain") == pytest.approx(plain_gain(peak, feed), abs=0.01)
    for step in 0.002 * np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]):
        assert plain_gain((peak + step) / np.linalg.norm(peak + step), feed) < plain_gain(peak, feed)


def over_the_aperture(weight):
    """The COSINE dish's aperture field, integrated with a weight in t = r / 2f."""
    return quad(lambda t: ((1 - t * t) / (1 + t * t)) ** 2 / (1 + t * t) * t * weight(t), 0, 0.5, complex_func=True)[0]


def test_the_beam_deviation_factor_is_los():
    factor = over_the_aperture(lambda t: t**2 / (1 + t * t)).real / over_the_aperture(lambda t: t**2).real
    found = simulate("cosine-feed", feed_y="5 mm", **COSINE)
    assert found.number("squint_y") == pytest.approx(-factor * np.degrees(0.01), rel=0.003)


def test_a_small_defocus_costs_what_its_phase_error_says(focused):
    loss = abs(
        over_the_aperture(lambda t: np.exp(1j * np.pi * (1 - t * t) / (1 + t * t))) / over_the_aperture(lambda t: 1)
    )
    gains = [simulate("cosine-feed", feed_z=move, **COSINE).number("gain") for move in ("10 mm", "-10 mm")]
    assert np.mean(gains) - focused.number("gain") == pytest.approx(20 * np.log10(loss), abs=0.01)


def test_a_shadow_takes_its_share_of_the_field(focused):
    found = simulate("cosine-feed", blockage_diameter="200 mm", **COSINE)
    inner = quad(lambda t: (1 - t * t) ** 2 / (1 + t * t) ** 3 * t, 0, 0.1)[0]
    assert found.number("blockage_efficiency") == pytest.approx((1 - inner / over_the_aperture(lambda t: 1).real) ** 2)
    assert found.number("sidelobe_level") > focused.number("sidelobe_level") + 3


def bent(tmp_path, rise, count):
    x, y = np.meshgrid(*[np.linspace(-0.5, 0.5, count)] * 2)
    points = np.column_stack([x.ravel(), y.ravel(), ((x**2 + y**2) / 2 + rise(x, y)).ravel()])
    points = points[np.hypot(*points[:, :2].T) <= 0.51]
    np.savetxt(tmp_path / "dish.csv", 1000 * points, "%.5f", ",", header="x (mm),y (mm),z (mm)", comments="")
    return simulate("cosine-feed", surface=tmp_path / "dish.csv", **COSINE)


def test_a_warp_gives_the_plain_sums_gain(tmp_path):
    def rise(x, y):
        return 0.012 * (x**3 - 3 * x * y**2) + 0.005 * (x**2 - y**2)

    found = bent(tmp_path, rise, 25)
    assert found.number("surface_efficiency") < 0.95
    assert found.number("gain") == pytest.approx(plain_gain(peak_of(found), [0, 0, 0.5], rise), abs=0.01)


def test_a_dent_that_the_fit_sets_aside_is_still_simulated(tmp_path):
    def rise(x, y):
        return 0.004 * np.exp(-((x - 0.15) ** 2 + y**2) / 0.08**2)

    found = bent(tmp_path, rise, 31)
    assert found.number("surface_efficiency") < 0.95 and "simulated as dents" in " ".join(found.warnings)
    assert found.number("gain") == pytest.approx(plain_gain(peak_of(found), [0, 0, 0.5], rise), abs=0.02)


def test_stray_points_are_no_dents():
    random = np.random.default_rng(0)
    places, stray = random.random((2000, 2)), np.arange(2000) < 200
    assert not in_dents(places, np.where(stray, 5, random.normal(0, 0.1, 2000)), stray).any()


def test_a_surface_is_as_rough_as_its_scattered_points():
    random = np.random.default_rng(0)
    bends = Bends(random.uniform(-0.5, 0.5, (4000, 2)), random.normal(size=4000), 0, 1)
    assert bends.at(*random.uniform(-0.5, 0.5, (2, 5000)))[0].var() == pytest.approx(1, abs=0.15)


@pytest.mark.slow
def test_random_ripples_cost_what_ruze_says(tmp_path):
    random = np.random.default_rng(3)
    turns, lags = random.uniform(0, 2 * np.pi, (2, 60, 1, 1))
    rates = random.uniform(30, 70, (60, 1, 1))

    def rise(x, y):
        return 0.0006 * np.cos(rates * (x * np.cos(turns) + y * np.sin(turns)) + lags).sum(axis=0) / np.sqrt(30)

    slant = over_the_aperture(lambda t: (1 + t * t) ** -2).real / over_the_aperture(lambda t: 1).real
    loss = -np.log(bent(tmp_path, rise, 71).number("surface_efficiency"))
    assert loss == pytest.approx((4 * np.pi * 0.6 / 20) ** 2 * slant, rel=0.12)


@pytest.mark.parametrize(("hand", "sense"), [("rhcp", 1), ("lhcp", -1)])
def test_a_circular_beam_of_an_offset_dish_squints_as_adatia_and_rudge_found(hand, sense):
    found = simulate("offset", frequency="12 GHz", polarization=hand, **GRASP_OFFSET)
    squint = np.degrees(np.sin(2 * np.arctan(520 / 1200)) * 24.98 / (4 * np.pi * 600))
    # Seen from behind the dish with the offset upward, a right-hand beam turns left: that is -y.
    assert found.number("squint_y") == pytest.approx(-sense * squint, rel=0.03)
    assert found.number("cross_polar_peak") < -40
    x, y = found.lit.components(np.array([0, 0, 1.0]))
    assert y / x == pytest.approx(-1j * sense, abs=0.01)


def test_a_large_cassegrain_scans_as_its_equivalent_paraboloid():
    common = {"diameter": "1 m", "wavelength": "1 mm", "feed_x": "4 mm", "feed_exponent": 60}
    dual = simulate(
        "cassegrain", f_over_d=0.4, magnification=4, subreflector_diameter="80 mm", blockage_diameter="0 mm", **common
    )
    single = simulate("cosine-feed", f_over_d=1.6, **common)
    assert dual.number("squint_x") == pytest.approx(single.number("squint_x"), rel=0.003)
    assert 0 < single.number("gain") - dual.number("gain") < 0.4  # the subreflector's diffraction


def test_the_whole_sphere_holds_the_feeds_power():
    found = simulate("dish", diameter="240 mm", f_over_d=0.4, wavelength="20 mm", span="180 deg", points=1441)
    cuts = found.cuts
    power, theta = (np.abs(cuts.co) ** 2 + np.abs(cuts.cross) ** 2)[1], np.radians(cuts.theta)
    assert (power * np.abs(np.sin(theta))).sum() * (theta[1] - theta[0]) / 4 == pytest.approx(1, abs=0.02)


def test_a_horns_pattern_lights_the_dish_as_its_sheet_says():
    found = simulate(
        "pyramidal-horn", diameter="1 m", f_over_d=0.6, frequency="10368 MHz", waveguide="WR-90", horn_length="30 mm"
    )
    assert numbers(found, "e_edge_taper h_edge_taper") == pytest.approx([10, 10], abs=1e-3)
    assert found.number("phase_efficiency") > 0.9999  # so the sheet's phase centre is at the focus, not in front
    assert found.number("gain") == pytest.approx(found.design.number("illuminated_gain"), abs=0.15)


def test_tomatis_first_case():
    """The widths and the gain are from an independent integration."""
    inputs = {
        "diameter": "3 m",
        "focal_length": "3 m",
        "clearance": "0.3 m",
        "frequency": "12 GHz",
        "feed_taper": "20 dB",
    }
    found = simulate("beam", **inputs)
    assert numbers(found, "beamwidth_x beamwidth_y") == pytest.approx([0.603, 0.603], abs=0.002)
    assert found.number("gain") == pytest.approx(50.2, abs=0.05)
    moved = simulate("beam", feed_x="60 mm", feed_y="-40 mm", **inputs)
    theirs = [moved.design.number(name) for name in ("beam_beta", "beam_alpha")]
    assert numbers(moved, "squint_x squint_y") == pytest.approx(theirs, rel=0.03)
