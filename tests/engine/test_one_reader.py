"""Values, lists and ranges are read alike by every command."""

import math

import pytest

from calcgraph import InputError, Sheet
from dishcalc import dish, look, simulate

WAVELENGTH = 29.9792458  # mm, at 10 GHz


@pytest.mark.parametrize("command", ["sweep", "optimize"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("60,80,120cm", [600, 800, 1200]),
        ("60, 80cm, 1.2m", [600, 800, 1200]),
        ("0.6,0.8m,120cm", [600, 800, 1200]),
        ("0,6m, 1,2m", [600, 1200]),
        ("10, 20λ, 1m", [10 * WAVELENGTH, 20 * WAVELENGTH, 1000]),
    ],
)
def test_a_bare_number_in_a_list_takes_the_next_unit(text, expected, command):
    if command == "sweep":
        swept = dish.sweep({"diameter": text, "frequency": "10 GHz"}).result
        assert 1000 * swept.base["diameter"] == pytest.approx(expected)
    else:
        rows = dish.optimize(diameter=text, frequency="10 GHz", maximize="gain").tables["choices"]
        assert sorted(row["diameter (mm)"] for row in rows) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["60,80cm,1.2m", "60, 70,80cm", "0,6m,1,2m"])
@pytest.mark.parametrize("command", ["sweep dish", "optimize dish --maximize gain"])
def test_a_comma_that_may_be_decimal_is_asked_about(run, text, command):
    assert "may be one number or a list" in run(command, f"diameter={text}", "frequency=10GHz").err


def test_each_to_is_a_design_of_its_own(run):
    command = "diff dish diameter=85cm frequency=10GHz --to diameter=1m --to diameter=1.2m"
    assert run(f"{command} --json").json["changes"][0]["values"] == [850, 1000, 1200]
    assert run(command).out.splitlines()[1].split()[:4] == ["diameter", "850", "1000", "1200"]
    there_and_back = run("diff dish diameter=1m --to diameter=2m --to diameter=1m --json").json
    assert there_and_back["changes"][0]["values"] == [1000, 2000, 1000]


def test_wavelengths_serve_an_optimum_its_limits_and_its_ranges(run):
    best = run("optimize dish diameter=20λ frequency=5..10GHz --maximize diameter --json").values
    assert (best["diameter"], best["frequency"]) == pytest.approx((40 * WAVELENGTH, 5))
    command = "optimize dish diameter=10..30λ f_over_d=0.4 frequency=10GHz --maximize gain --json --loss 2%"
    best = run(command, "--subject-to", "depth<=3λ")
    assert best.values["diameter"] == pytest.approx(16 * 0.4 * 3 * WAVELENGTH)
    assert best.json["aim"]["loss"] == pytest.approx(-10 * math.log10(0.98))
    assert "as one value" in run("sweep dish diameter=10..30λ frequency=5..10GHz").err


@pytest.mark.parametrize(
    "table",
    [
        "diameter (λ),f/D\n20,0.4\n",
        "diameter,f/D\n20λ,0.4\n",
        "diameter (λ),f/D\n２０,0.4\n",
        "diameter (λ),f/D\n599.584916 mm,0.4\n",
        "diameter (mm);f/D\n20,0 λ;0,4\n",
        "diameter,20,λ\nf/D,0.4,\n",
    ],
)
def test_wavelengths_serve_a_table(run, tmp_path, table):
    (tmp_path / "t.csv").write_text(table, encoding="utf-8")
    found = run("read t.csv --sheet dish frequency=10GHz --json").json
    assert found.get("rows", [found])[0]["values"]["focal_length"]["value"] == pytest.approx(8 * WAVELENGTH)


def test_wavelengths_serve_a_simulation_and_a_fit():
    design = {"diameter": "10λ", "f_over_d": 0.5, "frequency": "10 GHz"}
    moved = simulate("dish", **design, feed_z="0.25λ").to_dict()["values"]
    assert moved["feed_z"]["value"] == pytest.approx(WAVELENGTH / 4)
    fit = dish.reconcile([("diameter", "20.0λ"), ("diameter", "20.2λ")], {"frequency": "10 GHz"})
    assert fit.result.number("diameter") == pytest.approx(20.1 * WAVELENGTH)
    with pytest.raises(InputError, match="give frequency or wavelength"):
        dish.solve(diameter="20λ")


def test_each_instance_has_its_own_wavelength_aliases_and_locator():
    both = Sheet("both")
    for prefix in ("tx_", "rx_"):
        both.include(dish, prefix=prefix)
        both.include(look, prefix=prefix, share=["satellite_longitude", "orbit_height"])
    sizes = {"tx_dia": "20λ", "tx_frequency": "10 GHz", "rx_diameter": "20λ", "rx_freq": "5 GHz"}
    result = both.solve(**sizes, tx_locator="JO62qm", rx_grid="JJ00")
    assert [result.number(f"{end}_diameter") / WAVELENGTH for end in ("tx", "rx")] == pytest.approx([20, 40])
    assert [result.number(f"{end}_latitude") for end in ("tx", "rx")] == pytest.approx([52 + 12.5 / 24, 0.5])


def test_thousands_beside_a_range_are_not_taken_for_a_list(run):
    assert "may be one number" in run("sweep dish diameter=1..2m frequency=1,296,500kHz").err
    assert len(run("sweep dish diameter=1..2m frequency=1,5GHz --steps 2 --json").json["rows"]) == 2


@pytest.mark.parametrize(
    ("diameter", "frequency", "is_said"),
    [
        ("60±1cm, 80cm", "10 GHz", True),
        ("60cm, 80+-1cm", "10 GHz", True),
        ("60±1..80cm", "10 GHz", True),
        ("60..80cm", "10±0.1 GHz", True),
        ("60, 80cm", "10 GHz", False),
    ],
)
def test_a_sweep_says_that_it_leaves_out_an_error_wherever_that_was_typed(diameter, frequency, is_said):
    warnings = dish.sweep({"diameter": diameter, "frequency": frequency}).result.warnings
    assert ("A sweep leaves out the ± of its inputs." in warnings) is is_said


@pytest.mark.parametrize(
    "command",
    [
        "diff dish diameter=60{}cm --to diameter=80cm",
        "diff dish diameter=60cm --to diameter=60{}cm",
        "optimize dish diameter=60{}cm frequency=5..10GHz --maximize gain --maximize beamwidth",
        "draw dish diameter=60{}cm depth=80mm -o dish.svg",
        "footprint area=Austria sat=13E frequency=12GHz diameter=100{}cm focal_length=1.5m clearance=0.3m",
    ],
)
def test_a_command_without_error_bars_says_so(run, command):
    exact, uncertain = run(command.format("")), run(command.format("±1"))
    assert exact.code == uncertain.code == 0
    assert "out the ±" in uncertain.out + uncertain.err
    assert "±" not in exact.out + exact.err
