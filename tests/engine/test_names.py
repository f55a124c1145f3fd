"""Inputs as people type them: aliases, coordinates, multiples of the wavelength."""

import json
import os
import subprocess
import sys

import pytest

from calcgraph import KINDS, InputError, Sheet, read_value
from dishcalc import dish, look


@pytest.mark.parametrize(
    ("text", "kind", "degrees"),
    [
        ("41 54 30 N", "latitude", 41 + 54.5 / 60),
        ("41 54 30 S", "latitude", -41 - 54.5 / 60),
        ("41d54m30s", "latitude", 41 + 54.5 / 60),
        ("41:54:30N", "latitude", 41 + 54.5 / 60),
        ("41-54-30S", "latitude", -41 - 54.5 / 60),
        ("41°54'30\"N", "latitude", 41 + 54.5 / 60),
        ("N41 54.0", "latitude", 41.9),
        ("N 50 02.883", "latitude", 50 + 2.883 / 60),
        ("N 50° 02,5", "latitude", 50 + 2.5 / 60),
        ("41N54", "latitude", 41.9),
        ("-0 30", "latitude", -0.5),
        ("19.2 East", "longitude", 19.2),
        ("19.2 degrees west", "longitude", -19.2),
        ("359.2E", "longitude", -0.8),
        ("180E", "longitude", 180),
    ],
)
def test_the_usual_spellings_of_a_place(text, kind, degrees):
    assert KINDS[kind].unit("deg").from_base(read_value(text, KINDS[kind]).value) == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["41 64 N", "41 54 61 N", "41.5 30 N", "41 54 East"])
def test_a_place_that_cannot_be(text):
    with pytest.raises(InputError):
        read_value(text, KINDS["latitude"])


def test_a_locator_is_the_centre_of_its_square(run):
    values = run("solve look locator=JO62qm sat=19.2E --json").values
    assert (values["latitude"], values["longitude"]) == pytest.approx((52 + 12.5 / 24, 12 + 16.5 / 12))
    assert "given twice" in run("solve look locator=JO62qm lat=5N").err
    swept = look.sweep({"lat": "0N", "lon": "170E", "sat": "170..190 deg"}, 5).result
    assert swept.number("satellite_longitude") == pytest.approx([170, 175, 180, -175, -170])


def test_an_error_in_brackets_counts_in_the_last_digits():
    assert dish.solve(depth="64(1) mm").sigma("depth") == pytest.approx(1)
    assert dish.solve(depth="64.30(12) mm").sigma("depth") == pytest.approx(0.12)


def test_aliases_serve_every_command(run):
    values = run("solve dish dia=20λ f/D=0.4 freq=10GHz --json").values
    assert values["focal_length"] == pytest.approx(8 * 29.9792458)
    assert run("solve dish D=1m f=400mm --json").values["f_over_d"] == 0.4
    assert run("solve dish f=10GHz --json").values["frequency"] == 10_000
    swept = run("sweep dish Dia=2λ f/D=0.4 freq=1..2GHz --steps 2 --json").json["rows"]
    assert [row["values"]["diameter"]["value"] for row in swept] == pytest.approx([599.584916, 299.792458])
    assert run("diff dish diameter=1m f/D=0.4 --to dia=2m").code == 0


@pytest.mark.parametrize(
    ("inputs", "remedy"),
    [
        ("dish edge_taper=-10dB", "edge_taper=10dB"),
        ("dish efficiency=65", "efficiency=65%"),
        ("dish frequency=23cm", "wavelength=23cm"),
        ("dish diameter=20λ", "frequency"),
        ("dish taper=10dB", "feed_taper"),
        ("dish freq=1GHz frequency=2GHz", "given twice"),
        ("offset diameter=80cm", "width"),
        ("offset offset_angle=25deg", "tilt_angle"),
    ],
)
def test_a_slip_gets_its_remedy(run, inputs, remedy):
    outcome = run(f"solve {inputs}")
    assert outcome.code == 2 and remedy in outcome.err


def test_a_users_sheet_declares_aliases_and_a_prefixed_copy_drops_them():
    cable, pair = Sheet("cable"), Sheet("pair")
    cable.variable("length", "l", "m", "Length")
    cable.also_called(length="len, run")
    pair.include(cable)
    pair.include(cable, prefix="spare_")
    assert pair.solve(RUN="3 m").number("length") == 3


def test_control_characters_do_not_reach_the_terminal(run, tmp_path):
    (tmp_path / "t.csv").write_text("Name,diameter (m),f/D\n\x1b[2J天线,1,0.4\nB,2,0.4\n", encoding="utf-8")
    out = run("read t.csv --sheet dish").out
    assert "\x1b" not in out and "\\x1b[2J天线" in out


def test_a_sweeps_json_is_written_a_row_at_a_time():
    sweep = dish.sweep({"diameter": "1 m", "depth": "-10..100 mm", "efficiency": "50 %"}, 12)
    pieces = list(sweep.json_pieces())
    rows = json.loads("".join(pieces))["rows"]
    assert len(pieces) == 14 and rows[0]["at"]["depth"]["value"] == -10 and "error" in rows[1]
    assert rows[-1]["values"]["focal_length"] == {"value": 625, "unit": "mm", "given": False}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_closed_pipe_is_quiet_and_a_full_disk_is_one_line():
    command = [sys.executable, "-m", "dishcalc", "list"]
    settings = {"stderr": subprocess.PIPE, "env": os.environ | {"PYTHONUNBUFFERED": ""}, "text": True}
    reading, writing = os.pipe()
    os.close(reading)
    assert not subprocess.run(command, stdout=writing, **settings).stderr
    os.close(writing)
    with open("/dev/full", "w") as full:
        outcome = subprocess.run(command, stdout=full, **settings)
    assert outcome.returncode == 2 and len(outcome.stderr.splitlines()) == 1


def test_an_interrupt_at_the_start_is_quiet(run, monkeypatch):
    def interrupted(name):
        raise KeyboardInterrupt

    monkeypatch.setattr("dishcalc.cli.import_module", interrupted)
    assert run("list").code == 130
