import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import j0

from calcgraph import NoSolutionError
from calcgraph.numeric.codegen import evaluate
from dishcalc import beam, look
from dishcalc.satellite.beam import beam_overlap, beam_pattern, m, rho, x

TOMATI = {"diameter": "3 m", "clearance": "0.3 m", "frequency": "12 GHz"}


def test_roddy_example_3_1():
    result = look.solve(latitude="35N", longitude="100W", satellite_longitude="90W")
    assert [result.number(n) for n in ("azimuth", "elevation")] == pytest.approx([162.91, 47.96], abs=0.005)
    assert result.number("slant_range") == pytest.approx(37_210, abs=0.5)
    assert result.number("spreading_loss") == pytest.approx(10 * math.log10(4 * math.pi * 37_210e3**2), abs=1e-3)


@given(st.integers(-65, 65).filter(bool), st.integers(-60, 60), st.integers(-179, 179))
def test_look_angles_against_vectors_and_back(north, east, slot):
    lat, rel = math.radians(north), math.radians(east)
    up = np.array([math.cos(lat) * math.cos(rel), math.cos(lat) * math.sin(rel), math.sin(lat)])
    eastward = np.array([-math.sin(rel), math.cos(rel), 0])
    ray = np.array([42_164.137, 0, 0]) - 6378.137 * up
    ray /= np.linalg.norm(ray)
    longitude = (slot + east + 180) % 360 - 180
    result = look.solve(latitude=f"{north} deg", longitude=f"{longitude} deg", satellite_longitude=f"{slot} deg")
    assert result.base["elevation"] == pytest.approx(math.asin(ray @ up))
    assert np.exp(1j * result.base["azimuth"]) == pytest.approx(
        np.exp(1j * math.atan2(ray @ eastward, ray @ np.cross(up, eastward)))
    )
    # The polar axis against the site's vertical, both seen along the ray.
    skew = math.atan(np.cross(up, (0, 0, 1)) @ ray / (up[2] - (up @ ray) * ray[2]))
    assert result.base["skew"] == pytest.approx(skew, abs=1e-9)
    for names in (("alpha", "beta"), ("azimuth", "elevation")):
        back = look.solve(satellite_longitude=f"{slot} deg", **{name: result[name] for name in names})
        assert back.number("latitude") == pytest.approx(north, abs=1e-6)
        assert np.exp(1j * back.base["longitude"]) == pytest.approx(np.exp(1j * math.radians(longitude)), abs=1e-7)


def test_the_edges_of_the_view():
    below = look.solve(latitude="0 deg", longitude="13E", satellite_longitude="13E")
    assert (below.number("elevation"), below.number("slant_range")) == pytest.approx(
        (90, 35_786)
    ) and not below.warnings
    assert "below the horizon" in look.solve(latitude="10N", longitude="120E", satellite_longitude="13E").warnings[0]
    with pytest.raises(NoSolutionError, match="misses the Earth"):
        look.solve(alpha="10 deg", beta="0 deg")


@pytest.mark.parametrize(
    ("focus", "taper", "expected"),
    [(3, 20, (0.8913, 2.005, 0.9784)), (4.5, 5, (0.4158, 1.060, 0.9951)), (4.5, 30, (0.9671, 3.003, 0.9951))],
)
def test_rho_m_and_bdf_of_tomatis_cases(focus, taper, expected):
    result = beam.solve(**TOMATI, focal_length=f"{focus} m", feed_taper=f"{taper} dB")
    found = [result.number(name) for name in ("pedestal_rho", "taper_exponent", "beam_deviation_factor")]
    assert [round(value, digits) for value, digits in zip(found, (4, 3, 4), strict=True)] == list(expected)
    assert not result.warnings


def test_the_papers_gain_estimate_stands_beside_ours():
    result = beam.solve(**beam.example)
    assert result.number("gain_estimate") == pytest.approx(48.7, abs=0.05)
    assert result.number("gain") == pytest.approx(50.2, abs=0.35) and round(result.number("gain"), 1) == 49.9


@pytest.mark.parametrize("exponent", [0.37, 1.06, 2.005, 3.7])
@pytest.mark.parametrize(("function", "power"), [(beam_pattern, 1), (beam_overlap, 2)])
def test_the_closed_form_is_appendix_2s_integral(exponent, function, power):
    def integral(argument):
        return quad(
            lambda r: r * (0.2 + 0.8 * (1 - r * r) ** exponent) ** power * j0(argument * r),
            0,
            1,
            epsabs=1e-13,
            epsrel=1e-13,
            limit=300,
        )[0]

    arguments = np.array([0, 1e-7, 0.5, 2.1, 7.3, 40])
    closed = evaluate(function(x, rho, m), {"x": arguments, rho.name: 0.8, m.name: exponent})
    assert closed == pytest.approx([integral(each) / integral(0) for each in arguments], abs=1e-9)


def test_the_grasp_antenna():
    result = beam.solve(
        diameter="1 m", focal_length="0.6 m", clearance="0.02 m", frequency="12 GHz", feed_taper="15.61 dB"
    )
    assert result.number("gain") == pytest.approx(40.865, abs=0.05)
    assert result.number("beamwidth") == pytest.approx(1.7065, rel=0.01)
    assert (round(result.number("gain"), 2), round(result.number("beamwidth"), 3)) == (40.91, 1.719)  # as published
    assert "f/D is below 1" in result.warnings[0]


def test_a_feed_moved_one_way_turns_the_beam_the_other_and_back():
    result = beam.solve(**beam.example, feed_x="100 mm", feed_y="-50 mm")
    assert [math.tan(result.base[n]) for n in ("beam_beta", "beam_alpha")] == pytest.approx(
        [-0.9784 * 100 / 3270, 0.9784 * 50 / 3270], rel=1e-4
    )
    assert beam.solve(**beam.example, beam_beta=result["beam_beta"]).number("feed_x") == pytest.approx(100)
    in_plane = beam.solve(**beam.example, beam_beta="2 deg")
    half = in_plane.base["feed_angle"] / 2
    assert in_plane.number("scanned_diameter") == pytest.approx(
        3000 * math.cos(half + math.radians(2)) / math.cos(half)
    )


def test_the_fitted_aperture_field_meets_the_feeds_at_the_centre_and_the_lower_rim():
    base = beam.solve(**beam.example).base
    true, fitted = ([evaluate(y, base) for _, y in curve.points] for curve in beam.plots[1].curves())
    assert [true[0], true[10]] == pytest.approx([1 - 0.8913, 1], abs=1e-4)
    assert [fitted[0], fitted[10]] == pytest.approx([true[0], true[10]])
    assert true[-1] != pytest.approx(fitted[-1], rel=0.05)
