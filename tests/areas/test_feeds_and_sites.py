import json
import warnings
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

import dishcalc
from calcgraph import InputError, evaluate
from dishcalc.geography.areas import find_regions
from dishcalc.satellite import antenna
from dishcalc.shaping.beams.lattice import lattice_over
from dishcalc.shaping.beams.pattern import Pattern
from dishcalc.shaping.beams.view import unit_vectors
from dishcalc.shaping.inputs.lists import feeds_in, read_sites
from spreadsheets import ROOT, edited, recalculated

ANTENNA = antenna.sheet.example
ANT = " ".join(f"{name}={value.replace(' ', '')}" for name, value in ANTENNA.items())
SITES = [{"name": "Rome", "latitude": 41.9, "longitude": 12.5}, {"name": "Graz", "latitude": 47.1, "longitude": 15.4}]


@pytest.fixture
def file(tmp_path):
    def written(text, name="table.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("header", "first", "second", "phase", "words"),
    [
        ("Amplitude (dB),Phase (deg)", "-10,180", "0,0", 180, ""),
        ("power (dBm),phase (rad)", "20,1", "30,0", 57.29578, ""),
        ("mag,Phase", "1,-90", "3.162278,0", -90, ""),
        ("amplitude,power", "1,2", "3.162278,20", 0, ""),
        ("weight (dB)", "-10", "0", 0, ""),
        ("weight", "0.1", "1", 0, "taken as powers"),
        ("amplitude", "-1", "3.162278", 180, "antiphase"),
        ("power,phase (deg)", "1,30", "10,", 30, "line 3"),
        ("power,colour", "1,red", "10,blue", 0, "colour"),
    ],
)
def test_feeds_take_amplitudes_weights_and_phases(file, header, first, second, phase, words):
    feeds = feeds_in(file(f"x (mm),y (mm),{header}\n-41,0,{first}\n0,0,{second}\n"), notes := [])
    assert feeds.shares == pytest.approx([1 / 11, 10 / 11])
    assert np.degrees(feeds.phases) == pytest.approx([phase, 0]) if phase else feeds.phases is None
    assert words in notes[0] if words else not notes


@pytest.mark.parametrize(
    ("header", "first", "second", "words"),
    [
        ("amplitude", "-10", "0", r"amplitude \(dB\)"),
        ("amplitude,power", "1,1", "2,2", "disagree"),
        ("phase", "3.14", "0", "radians"),
        ("weight", "1", "", "line 3 has no weight"),
    ],
)
def test_doubtful_feeds_are_refused(file, header, first, second, words):
    with pytest.raises(InputError, match=words):
        feeds_in(file(f"x (mm),y (mm),{header}\n-41,0,{first}\n0,0,{second}\n"), [])


def pair(phase, **more):
    feeds = [{"x": "0 mm", "y": "-25 mm", "phase": f"{phase} deg"}, {"x": "0 mm", "y": "25 mm", "phase": "0 deg"}]
    return dishcalc.footprint(**ANTENNA, feeds=feeds, **more)


def test_midway_between_two_feeds_the_field_is_the_cosine_of_half_their_phase():
    def unscaled(coverage):
        return coverage.figures["aim_gain"] + coverage.figures["overlap_loss"]

    assert unscaled(pair(120)) - unscaled(pair(0)) == pytest.approx(20 * np.log10(0.5))
    opposed = pair(180)
    assert opposed.figures["aim_gain"] < -100 and json.dumps(opposed.to_dict(), allow_nan=False)


def phased(side, **more):
    random = np.random.default_rng(3)
    positions = (np.array(list(np.ndindex(side, side))) - side / 3) * 0.03
    shares, phases = random.dirichlet(np.ones(side**2)), random.uniform(-1.5, 1.5, side**2)
    return Pattern(antenna.sheet.solve(**ANTENNA | more), positions, shares, phases)


def test_the_power_radiated_is_the_declared_sum_over_pairs():
    pattern = phased(6)
    pairs = {
        "cosine": pattern.directions @ pattern.directions.T,
        "diameter_n": np.add.outer(pattern.diameters, pattern.diameters) / 2,
        "share": pattern.shares[:, None],
        "other_share": pattern.shares,
        "phase": pattern.phases[:, None],
        "other_phase": pattern.phases,
    }
    assert pattern.radiated == pytest.approx(evaluate(antenna.PAIR_POWER, pattern.design.base | pairs).sum(), rel=1e-5)


@pytest.mark.parametrize(("frequency", "reach"), [("12 GHz", 0.1), ("4 GHz", 0.25)])
def test_the_sampled_field_is_the_sum_of_the_beams(frequency, reach):
    pattern = phased(20, frequency=frequency)
    directions = unit_vectors(np.random.default_rng(0).uniform(-reach, reach, (100_000, 2)))
    bandwidth = np.pi * pattern.diameters.max() / pattern.design.base["wavelength"]
    assert lattice_over(directions, bandwidth).is_cheaper(400, len(directions))
    weights = np.sqrt(pattern.shares) * np.exp(1j * pattern.phases) * pattern.diameters / 3
    summed = weights @ pattern.beams(directions[:3000])
    assert 0 < np.abs(pattern.field(directions)[:3000] - summed).max() < 3e-5 * np.abs(summed).max()


@pytest.mark.parametrize("suffix", ["csv", pytest.param("xlsx", marks=pytest.mark.slow)])
def test_the_feeds_that_we_write_read_back(tmp_path, suffix):
    pair(70).write(tmp_path / f"ours.{suffix}")
    feeds = feeds_in(tmp_path / f"ours.{suffix}", notes := [])
    assert np.degrees(feeds.phases) == pytest.approx([70, 0]) and not notes


def test_the_computed_amplitudes_of_a_released_workbook_are_not_taken_for_entries():
    path = ROOT / "tests/files/format-1/footprint.xlsx"
    rows = openpyxl.load_workbook(path, read_only=True)["Feeds"].iter_rows(min_row=5, values_only=True)
    powers = np.array([row[2] for row in rows if row[2] is not None])
    coverage = dishcalc.read(path)
    assert coverage.pattern.shares == pytest.approx(powers / powers.sum())
    assert not [text for text in coverage.warnings if "elliptical" not in text]
    assert feeds_in(path, notes := []).shares == pytest.approx(powers / powers.sum())
    assert read_sites(path, notes) == coverage.sites and not notes
    assert sum(part.area for part in find_regions(path)[0].parts) == pytest.approx(coverage.area.area)


@pytest.mark.slow
def test_amplitudes_and_phases_in_the_workbook_give_pythons_gains_and_read_back(tmp_path):
    pair(40, sites=SITES, feed_taper="12 dB").write(tmp_path / "pair.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "pair.xlsx")
    cells = {"heading": "C$4", "one": "C$5", "two": "C$6", "turn": "D$5", "new_x": "A$7", "new_y": "B$7", "new": "C$7"}
    cells = {name: f"Feeds!${cell}" for name, cell in cells.items()} | {"rome": "Sites!$D$5", "graz": "Sites!$D$6"}
    for name, cell in cells.items():
        workbook.defined_names[f"at_{name}"] = DefinedName(f"at_{name}", attr_text=cell)
    workbook.save(named := tmp_path / "named.xlsx")
    third = {"at_new_x": -35, "at_new_y": 0, "at_turn": -50}
    cases = [
        third | {"at_heading": "amplitude", "at_one": 1, "at_two": 10, "at_new": 10},
        third | {"at_heading": "amplitude (dB)", "at_one": -20, "at_two": 0, "at_new": 0},
    ]
    feeds = [(0, -25, 1, -50), (0, 25, 100, 0), (-35, 0, 100, 0)]
    feeds = [{"x": f"{x} mm", "y": f"{y} mm", "power": power, "phase": f"{turn} deg"} for x, y, power, turn in feeds]
    expected = dishcalc.footprint(**ANTENNA, feeds=feeds, sites=SITES, feed_taper="12 dB")
    gains = [row["gain"] for row in expected.tables["sites"]]
    *shown, broken = recalculated(named, [*cases, {"at_turn": "late"}], "libreoffice")
    assert expected.figures["overlap_loss"] > 0.2  # so that the phases in the overlaps count
    for case, cells in zip(cases, shown, strict=True):
        assert [cells["at_rome"], cells["at_graz"]] == pytest.approx(gains, abs=0.002)
        back = dishcalc.read(edited(named, {tmp_path / "edited.xlsx": case})[0])
        assert [row["gain"] for row in back.tables["sites"]] == pytest.approx(gains)
    assert broken["at_rome"] == "" and "A phase is a number" in broken["feeds_status"]


ROME = ("Rome", 41 + 54.5 / 60, 12 + 29 / 60 + 47 / 3600)
BERLIN = (52 + 31.25 / 60, 13 + 22.5 / 60)


@pytest.mark.parametrize(
    ("text", "sites", "words"),
    [
        ("Site,Lat,N/S,Lon,E/W\nLima,12,S,77,W\nOslo,59.9,N,10.7,E\n", [("Lima", -12, -77), ("Oslo", 59.9, 10.7)], ""),
        ("Site,Lat deg,Lat min,Lon deg,Lon min\nRome,41,54,12,30\n", [("Rome", 41.9, 12.5)], ""),
        ("Site,Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec\nRome,41,54,30,12,29,47\n", [ROME], ""),
        ("name,lat,lon\nRome,41 54 30 N,12 29 47 E\n", [ROME], ""),
        ("Site,Lat (°N),Lon (°E)\nPorto,41.1,-8.6\n", [("Porto", 41.1, -8.6)], ""),
        (
            "City,Station,lat,lon\nGraz,Lustbühel,47,15\nLinz,,48,14\n",
            [("Lustbühel", 47, 15), ("Linz", 48, 14)],
            "city",
        ),
        ("Call,QTH locator\nBeacon,jo62QM\n,JO\n", [("Beacon", *BERLIN), ("JO", 55, 10)], ""),
        ("[C1]\ngain=-3\np1=1;2\n[SR1]\nrgn_name=Test\ndiscrete=Y\np1=12;42\n", [("Test", 42, 12)], "contours"),
        ("name,lat,lon\n", [], "empty"),
        ("Locator\nJO62qm\n", [("JO62qm", *BERLIN)], ""),
        ("name,lat,lon,grid\nA,52.5,13.4,JO62\nB,,,JO62qm\n", [("A", 52.5, 13.4), ("B", *BERLIN)], ""),
        ("name,lat,lon,locator\nA,52.5,-13.4,JO62\n", [("A", 52.5, -13.4)], "line 2"),
    ],
)
def test_sites_as_people_list_them(file, text, sites, words):
    assert read_sites(file(text), notes := []) == [pytest.approx(site) for site in sites]
    assert words in notes[0] if words else not notes


@pytest.mark.parametrize(
    ("text", "words"),
    [("name,locator\nA,JO6\n", "line 2.*Maidenhead"), ("name,lat\nA,4\n", "no longitude"), ("name\nA\n", "latitude")],
)
def test_a_site_without_a_place_is_refused(file, text, words):
    with pytest.raises(InputError, match=words):
        read_sites(file(text), [])


def test_the_encoding_of_a_site_list_can_be_given(run, file):
    file("x (mm),y (mm)\n0,0\n", "feeds.csv")
    file("name,lat,lon\nРим,41.9,12.5\n".encode("cp1251"))
    outcome = run(f"footprint {ANT} feeds=feeds.csv sites=table.csv --encoding cp1251 --json").json
    assert outcome["tables"]["sites"][0]["name"] == "Рим" and not outcome["warnings"]


def test_any_name_stays_text_in_maps_and_sites_read_back_from_kml(file, tmp_path):
    names = ["東京 <&>--", "a\x1b[2J\x00\uffffb", "$\\bad{$ \U0010fffd"]
    sites = [{"name": name, "latitude": 42 + index / 2, "longitude": 12} for index, name in enumerate(names)]
    coverage = pair(0, sites=sites, area=file("lat,lon\n41,12\n42,14\n43,12\n"))
    coverage.name = "地域\x07\udcff"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in ("a-map.svg", "a.kml"):
            coverage.write(tmp_path / name)
            ElementTree.parse(tmp_path / name)
    back = read_sites(tmp_path / "a.kml", [])
    assert back[:2] == [(names[0], 42, 12), (r"a\x1b[2J\x00\uffffb", 42.5, 12)]
