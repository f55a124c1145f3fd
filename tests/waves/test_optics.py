"""The fast sums against plain ones, and the feeds against Maxwell's equations."""

import numpy as np
import pytest

from dishcalc.optics.antenna import Antenna
from dishcalc.optics.mirrors import Grid, Hyperboloid, Paraboloid
from dishcalc.optics.multipoles import Multipoles
from dishcalc.optics.radiation import Currents, far_field, far_window, ludwig, toward, window
from dishcalc.optics.sources import GaussianFeed

K = 2 * np.pi


def plain_far_field(currents, directions):
    summed = np.exp(1j * K * directions @ currents.points.T) @ currents.moments
    return 1j * K / (4 * np.pi) * np.cross(directions, np.cross(directions, summed))


@pytest.fixture(scope="module")
def cloud():
    random = np.random.default_rng(1)
    return Currents(random.uniform(-1, 1, (700, 3)) * [9, 7, 3] + [20, 0, 5], random.normal(size=(700, 3, 2)) @ [1, 1j])


@pytest.mark.parametrize("half_width", [1e-4, 0.1, 0.68])
def test_a_window_is_the_plain_sum(cloud, half_width):
    expected = plain_far_field(cloud, window(half_width, 21))
    assert np.abs(far_window(cloud, K, half_width, 21) - expected).max() < 1e-4 * np.abs(expected).max()


@pytest.mark.parametrize("phi", [0.0, 0.7, np.linspace(0, 40, 301)], ids=["cut", "slanted cut", "scattered"])
def test_any_directions_are_the_plain_sum(cloud, phi):
    directions = toward(np.linspace(-3, 3, 301), phi)
    expected = plain_far_field(cloud, directions)
    assert np.abs(far_field(cloud, K, directions) - expected).max() < 1e-4 * np.abs(expected).max()


def test_ludwigs_components_are_theta_and_phi_turned_back():
    theta, phi = 2.1, 0.8
    down, around = toward(np.array(theta + np.pi / 2), phi), np.array([-np.sin(phi), np.cos(phi), 0])
    assert ludwig(down * np.cos(phi) - around * np.sin(phi), toward(np.array(theta), phi)) == pytest.approx([1, 0])


def test_the_gaussian_feed_obeys_faradays_law_and_tends_to_its_pattern():
    feed, point, step = GaussianFeed.of_taper(12, 0.5), np.array([0.7, -0.4, 1.5]), 1e-5
    slopes = (feed.near(point + step * np.eye(3), K)[0] - feed.near(point - step * np.eye(3), K)[0]) / (2 * step)
    curl = [slopes[1, 2] - slopes[2, 1], slopes[2, 0] - slopes[0, 2], slopes[0, 1] - slopes[1, 0]]
    assert curl == pytest.approx(-1j * K * feed.near(point, K)[1], rel=1e-6)
    directions = toward(np.array([0, 0.5]), 1.0)
    far = feed.near(1e6 * directions, K)[0] * 1e6
    assert far == pytest.approx(feed.far(directions), abs=1e-4)
    assert 20 * np.log10(np.linalg.norm(far[1]) / np.linalg.norm(far[0])) == pytest.approx(-12, abs=1e-4)


@pytest.mark.parametrize("size", [1.5, 12])
def test_spherical_waves_give_the_subreflectors_near_field(size):
    mirror, dish = Hyperboloid(1.6, 1.4 * size, size), Paraboloid(2.5 * size, 7 * size)
    antenna = Antenna(1, dish, GaussianFeed(12), subreflector=mirror, move=(0.1 * size, -0.05 * size, 0.2))
    currents = antenna.lit(Grid(4, 8), Grid(30, 96)).scattered
    targets = dish.patch(Grid(5, 7)).points
    electric, magnetic = Multipoles(currents, K, currents.points[-1, 0, 2]).on_rings(targets)
    points, moments = Currents.joined(currents)

    def plain(places):
        apart = places[..., None, :] - points
        far = np.linalg.norm(apart, axis=-1, keepdims=True)
        return (np.cross(moments, apart) * (1j * K + 1 / far) * np.exp(-1j * K * far) / far**2).sum(-2) / (4 * np.pi)

    assert np.abs(magnetic - plain(targets)).max() < 1e-4 * np.abs(magnetic).max()
    curl = sum(np.cross(axis, plain(targets + 1e-4 * axis) - plain(targets - 1e-4 * axis)) for axis in np.eye(3)) / 2e-4
    assert np.abs(electric - curl / (1j * K)).max() < 1e-4 * np.abs(electric).max()
