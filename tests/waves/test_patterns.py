"""Pattern files, written here from one feed whose field is known in closed form."""

import numpy as np
import pytest
from scipy.integrate import quad

from calcgraph import InputError
from dishcalc.patterns.cuts import cut_text
from dishcalc.patterns.efficiency import on_dish
from dishcalc.patterns.files import read_pattern, write_pattern
from dishcalc.patterns.pattern import FeedPattern

RIM, WAVELENGTH, DEPTH = np.radians(60), 0.03, 0.007
HALF, WHOLE, AROUND = np.arange(0, 181, 5.0), np.arange(-180, 181, 5.0), np.arange(0, 360, 45.0)
LINEAR, ALONG_Y, RIGHT, LEFT = (1, 0), (0, 1), (1, -1j), (1, 1j)


def planes(theta):
    """Unequal planes, and a phase centre DEPTH behind the origin."""
    delay = np.exp(-2j * np.pi * DEPTH / WAVELENGTH * np.cos(theta))
    return np.cos(theta / 2) ** 6 * delay, np.cos(theta / 2) ** 10 * delay


# The power is the integral of (cos¹² + cos²⁰) / 2 over the sphere, which is (1/7 + 1/11) / 2.
DIRECTIVITY = 2 / (1 / 7 + 1 / 11)
TOTAL = DIRECTIVITY * (quad(lambda t: np.abs(planes(t)).mean() * np.tan(t / 2), 0, RIM)[0] / np.tan(RIM / 2)) ** 2


def spherical(theta, phi, drive=LINEAR):
    (e, h), cos, sin = planes(np.radians(theta)), np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return e * (drive[0] * cos + drive[1] * sin), h * (drive[1] * cos - drive[0] * sin)


def ludwig(theta, phi, drive=LINEAR):
    (a, b), cos, sin = spherical(theta, phi, drive), np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return a * cos - b * sin, a * sin + b * cos


def circular(theta, phi, drive):
    x, y = ludwig(theta, phi, drive)
    return (x + 1j * y) / np.sqrt(2), (x - 1j * y) / np.sqrt(2)


def parts(pair, between=" "):
    return between.join(f"{part:.7E}" for each in pair for part in (each.real, each.imag))


def polar(pair, between=" ", decibels=True):
    sizes = [20 * np.log10(abs(each) + 1e-12) if decibels else abs(each) for each in pair]
    return between.join(f"{s:.6E}{between}{np.degrees(np.angle(v)):.4f}" for s, v in zip(sizes, pair, strict=True))


def cut(kind=3, thetas=HALF, phis=(0, 45, 90), drive=LINEAR):
    field = {1: spherical, 2: circular, 3: ludwig}[kind]
    return "".join(
        f"Field data\n{thetas[0]} 5.0 {len(thetas)} {phi} {kind} 1 2\n"
        + "".join(parts(field(theta, phi, drive)) + "\n" for theta in thetas)
        for phi in phis
    )


def rows(row, phis=AROUND):
    return "".join(f"{row(theta, phi)}\n" for phi in phis for theta in HALF)


def ffd(drives=(LINEAR,)):
    text = f"0 180 37\n0 315 8\nFrequencies {len(drives)}\n"
    for number, drive in enumerate(drives):
        text += f"Frequency {10 + number}e9\n" + "".join(
            parts(spherical(t, p, drive)) + "\n" for t in HALF for p in AROUND
        )
    return text


CST = "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs({0})[dBi   ]  Phase({0})[deg.]"
CST += "  Abs({1})[dBi   ]  Phase({1})[deg.]  Ax.Ratio[dB    ]\n" + "-" * 100 + "\n"
FILES = {
    "cut, spherical": cut(1),
    "cut, spherical, through the axis": cut(1, WHOLE),
    "cut, along y": cut(3, WHOLE, drive=ALONG_Y),
    "cut, the diagonal alone": cut(3, phis=(45,)),
    "cut, slanted": cut(3, phis=AROUND, drive=(0.8, 0.6)),
    "cut, right hand": cut(2, WHOLE, drive=RIGHT),
    "cut, left hand, one plane": cut(2, phis=(0,), drive=LEFT),
    "cut, right hand, one plane": cut(1, phis=(30,), drive=RIGHT),
    "ffd": ffd(),
    "nec": " FREQUENCY : 1.0000E+04 MHz\n ---- RADIATION PATTERNS ----\n\n THETA PHI\n DEGREES DEGREES VOLTS/M\n"
    + rows(lambda t, p: f" {t:.2f} {p:.2f} 1.00 -999.99 1.00 0.0 0.00 LINEAR {polar(spherical(t, p), decibels=False)}")
    + "\n TOTAL RUN TIME: 1 msec",
    "cst": CST.format("Theta", "Phi  ") + rows(lambda t, p: f"{t} {p} 1.0 {polar(spherical(t, p))} 40"),
    "cst, circular": CST.format("Left ", "Right")
    + rows(lambda t, p: f"{t} {p} 1 {polar(circular(t, p, LEFT)[::-1])} 0"),
    "cst, Ludwig": CST.format("Cross", "Copol") + rows(lambda t, p: f"{t} {p} 1 {polar(ludwig(t, p, ALONG_Y))} 40"),
    "ffe": "##File Type: Far field\n**\n#Frequency: 1.0E+010\n#No. of Theta Samples: 37\n#No. of Phi Samples: 8\n"
    '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
    + rows(lambda t, p: f"{t} {p} {parts(spherical(t, p))} 0"),
    "hfss, long": "Freq [GHz],Phi [deg],Theta [deg],"
    + "re(rETheta) [mV],im(rETheta) [mV],re(rEPhi) [V],im(rEPhi) [V]\n"
    + rows(lambda t, p: f"10,{p},{t},{parts(np.multiply(spherical(t, p), [1000, 1]), ',')}"),
    "hfss, wide": "Theta [deg],"
    + ",".join(
        f"\"{what}(rE{part}) [{unit}] - Freq='10GHz' Phi='{phi}deg'\""
        for phi in (0, 90)
        for part in ("Theta", "Phi")
        for what, unit in (("mag", "mV"), ("ang_deg", "deg"))
    )
    + "\n"
    + "".join(f"{t},{polar([*spherical(t, 0), *spherical(t, 90)], ',', False)}\n" for t in WHOLE),
    "planes with phase": "angle (deg);E (dBm);E phase (deg);H (dBm);H phase (deg)\n"
    + "".join(f"{t};{polar(planes(np.radians(t)), ';')}\n".replace(".", ",") for t in WHOLE),
    "co and cross, along y": "# E along y\n# theta,phi,co_re,co_im,cx_re,cx_im\n"
    + rows(lambda t, p: f"{t},{p},{parts(ludwig(t, p, ALONG_Y)[::-1], ',')}", (0, 22.5, 45, 67.5, 90)),
}


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, **options):
        (tmp_path / "feed.txt").write_text(text, encoding="utf-8")
        return read_pattern(tmp_path / "feed.txt", *arguments, **options)

    return read


def said(pattern):
    return " ".join(pattern.notes + pattern.warnings)


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_feed(name, read):
    pattern = read(FILES[name])
    e_plane, h_plane, rest = pattern.planes()
    expected = np.sqrt(DIRECTIVITY) * np.array(planes(pattern.theta))
    assert np.array([e_plane, h_plane]) == pytest.approx(expected * e_plane[0] / expected[0, 0], abs=2e-4)
    assert abs(e_plane[0]) ** 2 == pytest.approx(DIRECTIVITY, rel=1e-4) and rest.max() < 1e-6
    verdict = on_dish(pattern, RIM, WAVELENGTH)
    assert (verdict.total, verdict.phase, verdict.phase_centre) == pytest.approx((TOTAL, 1, DEPTH), rel=2e-4)
    assert not pattern.warnings and not verdict.warnings
    assert pattern.circular == ("hand" in name or "circular" in name)
    assert ("right-handed" in said(pattern)) == ("right" in name)


@pytest.mark.parametrize("suffix", ["cut", "csv"])
@pytest.mark.parametrize("name", ["ffd", "cut, left hand, one plane"])
def test_what_is_written_is_read(name, suffix, read, tmp_path):
    pattern = read(FILES[name])
    write_pattern(pattern, tmp_path / f"out.{suffix}")
    again, (theta, phi) = read_pattern(tmp_path / f"out.{suffix}"), np.array([[0.3, 1.0, 2.5], [0.2, 2.0, 5.0]])
    assert again.field(theta, phi) == pytest.approx(pattern.field(theta, phi), abs=1e-7)
    assert again.frequency == pattern.frequency
    with pytest.raises(InputError, match="over the input"):
        write_pattern(pattern, tmp_path / f"out.{suffix}", [tmp_path / f"out.{suffix}"])


def test_one_quadrant_is_mirrored_and_a_squint_is_kept(read):
    def square(theta, phi):
        return np.cos(theta / 2) ** 6 * (1 + 0.5j * np.sin(theta) ** 2 * np.cos(4 * phi))

    def squinted(theta, phi):
        return np.cos(theta / 2) ** 6 * np.exp(1j * np.sin(theta) * np.cos(phi))

    for field, angles, phis in ((square, WHOLE, np.arange(0, 91, 22.5)), (squinted, HALF, np.arange(0, 181, 15.0))):
        cuts = {phi: (field(np.radians(angles), np.radians(phi)), 0j * angles) for phi in phis}
        pattern, theta, phi = read(cut_text(angles, cuts)), np.array([0, 1.0, 1.0, 0.7]), np.array([0, 2.4, 5.5, 4.0])
        found = pattern.co_polar(theta, phi)
        assert found / found[0] == pytest.approx(field(theta, phi), abs=1e-3) and "mirror symmetry" in said(pattern)
        e_plane, h_plane, rest = pattern.planes()
        mean = np.mean(np.abs(found[0] * field(np.pi / 3, np.arange(64) * np.pi / 32)) ** 2)
        assert ((np.abs(e_plane) ** 2 + np.abs(h_plane) ** 2) / 2 + rest)[12] == pytest.approx(mean, rel=1e-3)


def test_the_efficiency_is_that_of_balanis_15_3():
    theta = np.radians(np.arange(0, 90.1, 0.5))
    verdict = on_dish(FeedPattern.of_planes(theta, np.cos(theta), np.cos(theta)), 2 * np.arctan(0.5))
    assert (verdict.spillover, verdict.taper, verdict.polarization) == pytest.approx((0.7840, 0.9575, 1), abs=1e-4)
    assert (verdict.e_level, verdict.h_level) == pytest.approx([20 * np.log10(0.6)] * 2)


def test_a_frequency_is_chosen_aloud(read):
    labelled, unlabelled = ffd((LINEAR, RIGHT, LINEAR)), cut() + cut(drive=RIGHT)
    near = read(labelled, 11.02e9)
    assert near.circular and not near.warnings and "10 GHz, 11 GHz and 12 GHz" in said(near)
    assert "12 GHz, not 14 GHz" in read(labelled, 14e9).warnings[0]
    assert "2 patterns" in read(unlabelled, 11e9).warnings[0] and not read(unlabelled).circular
    assert read(unlabelled, number=2).circular and not read(unlabelled, number=2).warnings
    with pytest.raises(InputError, match="holds 2"):
        read(unlabelled, number=3)


def table(header, level, angles=range(0, 181, 5)):
    return header + "\n" + "".join(f"{a},{level(np.radians(a))},{level(np.radians(a))}\n" for a in angles)


def lobe(theta):
    return np.cos(theta / 2) ** 6


@pytest.mark.parametrize(
    ("unit", "level"),
    [("dBµV/m", lambda t: 60 + 20 * np.log10(lobe(t))), ("mV", lobe), ("field", lobe), ("mW", lambda t: lobe(t) ** 2)],
)
def test_levels_come_in_any_unit(unit, level, read):
    pattern = read(table(f"angle (deg),E ({unit}),H ({unit})", level))
    assert pattern.power[0] == pytest.approx(7, rel=2e-3) and "no phase" in pattern.warnings[0]


def test_doubtful_data_are_named(read):
    header = "angle (deg),E (field),H (field)"
    assert "ends at 70 deg" in read(table(header, lobe, range(0, 71, 5))).warnings[-1]
    assert "null inside the rim" in on_dish(read(table(header, lambda t: abs(np.sinc(1.5 * t)))), RIM).warnings[0]
    assert "one plane only" in read(cut(phis=(0,))).warnings[0]
    backward = {phi: (1.1 - lobe(np.radians(HALF)) + 0.1j, 0j * HALF) for phi in AROUND}
    assert "off the axis, at theta 180" in read(cut_text(HALF, backward)).warnings[0]
    extra = table(f"{header},Operator", lobe).replace("\n5,", ",me\nrain\n5,")
    assert "Not used: 'Operator'" in read(extra).warnings[0] and "line 3" in read(extra).warnings[1]
    renamed = read(table("angle (deg),Upright (V),Flat (V)", lobe), columns={"Upright (V)": "E", "flat (v)": "H"})
    assert renamed.power[0] == pytest.approx(7, rel=2e-3)
    with pytest.raises(InputError, match="short of the rim"):
        on_dish(read(table(header, lobe, range(0, 51, 5))), RIM)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cut()[:-200], "cut short"),
        (cut().replace(" 3 1 2", " 5 1 2"), "type 5"),
        (cut().replace("E-01", "X-01", 1), r"line \d"),
        (ffd().rsplit("\n", 3)[0], "cut short"),
        (FILES["ffe"].rsplit("\n", 3)[0], "cut short"),
        ("NUMERICAL ELECTROMAGNETICS CODE\n", "RP card"),
        ("name,depth\na,3\n", "GRASP .cut, HFSS"),
        (table("angle (deg),E,H", lobe), "unit of its levels"),
        (table("angle (deg),E (dB),E (dB)", lobe), "say the same"),
        ("angle (deg),E (dB)\n0,0\n10,-1\n20,-4\n", "both planes"),
        ("angle (deg),E (dB),H (dB)\n0,0,0\n10,low,-1\n20,-4,-4\n", "line 3, column 2"),
        ("angle (deg),E (dB),H (dB)\n0,0,0\n10,-1,5,-1\n20,-4,-4\n", "more fields"),
        (table("angle (deg),E (field),H (field)", lambda t: np.sin(t) * (t < 1.6), range(0, 91, 5)), "off the axis"),
    ],
    ids=lambda value: value[:12],
)
def test_a_refusal_names_its_cause(text, cause, read):
    with pytest.raises(InputError, match=cause):
        read(text)
