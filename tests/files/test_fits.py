import math

import numpy as np
import openpyxl
import pint
import pytest

import dishcalc
from calcgraph import InputError
from dishcalc import dish, fit_pattern, fit_profile, offset, pyramidal_horn
from spreadsheets import TEMPLATES


def profile(focus, clearance, width, count, noise, seed=0):
    """Depths under a chord of the parabola z = x^2 / 4f, on a scale that starts 20 mm before the rim."""
    x = np.linspace(clearance, clearance + width, count + 2)
    points = np.column_stack([x, x**2 / (4 * focus)])
    along = (points[-1] - points[0]) / math.dist(points[-1], points[0])
    offsets = points[1:-1] - points[0]
    return 20 + offsets @ along, offsets @ (along[1], -along[0]) + np.random.default_rng(seed).normal(0, noise, count)


def points(position, depth):
    return {"position": pint.Quantity(position, "mm"), "depth": pint.Quantity(depth, "mm")}


def test_the_error_bar_of_a_profile_is_the_scatter_of_its_focus():
    fits = [fit_profile(points(*profile(200, -225, 450, 21, 0.3, seed))).result for seed in range(40)]
    misses = np.array([(fit.number("focal_length") - 200) / fit.sigma("focal_length") for fit in fits])
    assert np.abs(misses).max() < 3.5 and 0.75 < misses.std() < 1.3
    # A depth error counts as surface error by the cosine of the slope, about 0.96 here.
    assert np.mean([fit.number("surface_error") for fit in fits]) == pytest.approx(0.3 * 0.96, rel=0.06)


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("known", [{}, {"width": "800 mm"}])
def test_an_offset_profile_from_either_end(known, flipped):
    position, depth = profile(480, 30, 800, 25, 0.2)
    result = fit_profile(points(1000 - position if flipped else position, depth), "offset", **known).result
    for name, true in (("focal_length", 480), ("clearance", 30)):
        assert abs(result.number(name) - true) < 3 * result.sigma(name) < 30


@pytest.mark.parametrize(("sheet", "clearance"), [("dish", -400), ("offset", 30)])
def test_a_planted_outlier_is_flagged_and_left_out(sheet, clearance):
    position, depth = profile(480, clearance, 800, 21, 0.2)
    depth[6] += 3
    fit = fit_profile(points(position, depth), sheet)
    assert [index for index, row in enumerate(fit.residuals) if row["outlier"]] == [
        6
    ] and "outlier" in fit.result.warnings[0]
    assert abs(fit.result.number("focal_length") - 480) < 3 * fit.result.sigma("focal_length")


@pytest.mark.parametrize(
    ("change", "words"),
    [(lambda s, d: (s[:3], d[:3]), "or more places"), (lambda s, d: (s, 0 * d), "do not fit a dish")],
)
def test_points_that_make_no_dish_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        fit_profile(points(*change(*profile(200, -225, 450, 11, 0.1))))


def test_repeats_give_their_weighted_mean():
    fit = dish.reconcile([("depth", "64 ± 1 mm"), ("depth", "65 ± 2 mm"), ("diameter", "450 ± 1 mm")])
    assert (fit.result.number("depth"), fit.result.sigma("depth")) == pytest.approx((64.2, math.sqrt(0.8)))


def test_a_redundant_measurement_narrows_the_error_and_a_wild_one_is_flagged():
    tape = [
        ("height", "500 ± 1 mm"),
        ("width", "460 ± 1 mm"),
        ("depth", "43 ± 1 mm"),
        ("focus_to_bottom", "283 ± 1 mm"),
        ("focus_to_top", "479 ± 1 mm"),
    ]
    fit = offset.reconcile([*tape, ("depth", "43.3 ± 1 mm"), ("depth", "53 ± 1 mm")])
    assert fit.result.number("focal_length") == pytest.approx(282.95, abs=0.3) and fit.result.sigma("focal_length") < 1
    assert [row["measured"] for row in fit.residuals if row["outlier"]] == pytest.approx([53])


def test_a_measured_cos_squared_pattern_has_the_efficiency_of_balanis_15_3():
    angles = np.arange(-89.0, 90, 1)
    levels = pint.Quantity(20 * np.log10(np.cos(np.radians(angles))) - 37, "dB")
    fit = fit_pattern(
        {"angle": pint.Quantity(angles, "deg"), "E": levels, "H": levels}, **pyramidal_horn.example | {"f_over_d": 0.5}
    )
    assert [row["measured"] for row in fit.result.tables["measured_efficiency"][:2]] == pytest.approx(
        [0.7840, 0.9575], abs=3e-4
    )
    # The horn is designed for a field of 0.3953 at the rim, where this feed has cos(53.13 deg) = 0.6.
    assert fit.result.tables["planes"][0]["difference (%)"] == pytest.approx(100 * (0.6 / 0.3953 - 1), abs=0.1)


@pytest.mark.parametrize(
    ("kind", "rows", "inputs", "name", "expected"),
    [
        (
            "measurements",
            [("depth", 49, "mm"), ("depth", 51, "mm"), ("diameter", 40, "cm", 0.1)],
            "",
            "focal_length",
            200,
        ),
        ("profile", np.transpose(profile(200, -225, 450, 9, 0)).tolist(), "", "focal_length", 200),
        ("pattern", [(a, -a * a / 200, -a * a / 250) for a in range(0, 100, 10)], "f_over_d=0.25", "half_angle", 90),
    ],
)
def test_each_template_feeds_its_fit(run, tmp_path, kind, rows, inputs, name, expected):
    workbook = openpyxl.load_workbook(TEMPLATES / f"fit-{kind}.xlsx")
    for number, row in enumerate(rows, 6):
        for column, value in enumerate(row, 1):
            workbook.active.cell(number, column, value)
    workbook.save(tmp_path / "mine.xlsx")
    outcome = run(f"fit {kind} mine.xlsx {inputs} --json -o out.csv -o out.png")
    assert outcome.values[name] == pytest.approx(expected) and len(outcome.json["tables"]["residuals"]) == len(rows)
    assert (
        "residual" in (tmp_path / "out.csv").read_text("utf-8-sig")
        and (tmp_path / "out.png").read_bytes()[1:4] == b"PNG"
    )


@pytest.mark.parametrize("level", [lambda sag: -sag, lambda sag: sag, lambda sag: 20 - sag])
def test_depths_from_the_centre_give_the_focus_and_no_diameter(run, tmp_path, level):
    lines = [f"{x + 30},{level(x * x / 800):.2f}" for x in range(-200, 201, 50)]
    (tmp_path / "p.csv").write_text("\n".join(["x (mm),z (mm)", *lines, "", "Measured 12 May"]))
    outcome = run("fit profile p.csv --json")
    assert outcome.values["focal_length"] == pytest.approx(200, abs=0.1) and "diameter" not in outcome.values
    assert "Measured 12 May" in " ".join(outcome.json["warnings"])
    assert run("fit profile p.csv dia=50cm --json").values["f_over_d"] == pytest.approx(0.4, abs=1e-3)
    assert "straightedge" in run("fit profile p.csv --sheet offset").err


def test_a_dent_over_many_points_is_one_warning():
    along = np.linspace(-0.3, 0.3, 3000)
    depth = (0.09 - along**2) / 1.2 + np.random.default_rng(3).normal(0, 5e-5, along.size)
    depth[900:960] += 2e-3
    metre = pint.get_application_registry().m
    fit = dishcalc.fit_profile({"position": along * metre, "depth": depth * metre})
    assert fit.result.number("focal_length") == pytest.approx(300, abs=0.05)
    (warning,) = fit.result.warnings
    assert warning.startswith("60 points")


def test_a_profile_names_the_tab_that_it_left(run, tmp_path):
    workbook = openpyxl.Workbook()
    for title in ("Long axis", "Short axis"):
        tab = workbook.create_sheet(title)
        for row in [["position (mm)", "depth (mm)"], *([x, 50 - x * x / 800] for x in range(-200, 201, 50))]:
            tab.append(row)
    workbook.save(tmp_path / "p.xlsx")
    assert "Short axis" in run("fit profile p.xlsx --json").json["warnings"][0]
