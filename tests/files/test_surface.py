"""Paraboloids through clouds of points that are made here, with a known focus, place and error."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from calcgraph import InputError, write_table
from dishcalc.cli import main
from dishcalc.fits.surface import fit_surface

TURN, VERTEX = Rotation.from_euler("xyz", [130, -40, 75], degrees=True), np.array([1500.0, -300.0, 820.0])


def cloud(count, centre=0.0, noise=0.0, seed=0, focus=600.0, relief=lambda x, y: 0, turn=TURN):
    """In millimetres: a dish 1 m across, with noise along its normals."""
    random = np.random.default_rng(seed)
    radius, angle = 500 * np.sqrt(random.random(count)), random.uniform(0, 2 * np.pi, count)
    x, y = centre + radius * np.cos(angle), radius * np.sin(angle)
    normals = np.column_stack([-x, -y, np.full(count, 2 * focus)])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    points = np.column_stack([x, y, (x**2 + y**2) / (4 * focus) + relief(x, y)])
    return turn.apply(points + normals * random.normal(0, noise, (count, 1))) + VERTEX


def misses(fit, turn=TURN):
    """Each fitted value's distance from the truth, in its own error bars."""
    names = ["focal_length", *(f"{part}_{axis}" for part in ("vertex", "axis") for axis in "xyz")]
    truth = [600, *VERTEX, *turn.apply([0, 0, 1])]
    return np.array([(fit.result.number(n) - true) / fit.result.sigma(n) for n, true in zip(names, truth, strict=True)])


@pytest.mark.parametrize("centre", [0, 520])
def test_a_tilted_dish_is_found_among_stray_points(centre):
    points = cloud(3000, centre, noise=0.3)
    points[:300] += np.random.default_rng(1).normal(0, 400, (300, 3))
    fit = fit_surface(points, unit="mm", frequency="10 GHz")
    assert np.abs(misses(fit)).max() < 4
    assert fit.result.number("surface_error") == pytest.approx(0.3, rel=0.05)
    assert fit.result.number("surface_loss") == pytest.approx(685.81 * (0.3 / 29.979) ** 2, rel=0.1)
    assert fit.kept[300:].all() and fit.kept[:300].sum() < 6
    assert len(fit.result.warnings) == 1 and "outliers" in fit.result.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(("count", "centre"), [(25, 0), (25, 520), (400, 0), (400, 520)])
def test_the_error_bars_are_the_scatter_of_repeated_fits(count, centre):
    turns = Rotation.random(30, 1)
    fits = [fit_surface(cloud(count, centre, 0.2, seed, turn=turns[seed]), unit="mm") for seed in range(30)]
    assert 0.75 < np.std([misses(fit, turns[seed]) for seed, fit in enumerate(fits)]) < 1.35
    assert sum(not fit.kept.all() for fit in fits) <= 2


@pytest.mark.parametrize("count", [600, 30_000])
def test_the_deviation_is_the_relief_in_the_parents_frame(count):
    def relief(x, y):
        return 0.5 * np.sin((x - 520) / 45) * np.sin(y / 55)

    fit = fit_surface(cloud(count, 520, relief=relief), unit="mm")
    x, y = np.meshgrid(np.linspace(250, 800, 23), np.linspace(-280, 280, 19))
    assert np.std(1000 * fit.deviation(x / 1000, y / 1000) - relief(x, y)) < 0.05
    assert fit.covers([0.5, -0.5], 0).tolist() == [True, False]


def test_a_dent_can_be_kept():
    points = cloud(2000, noise=0.05, relief=lambda x, y: -3 * np.exp(-((x - 200) ** 2 + y**2) / 40**2))
    assert "outliers=keep" in fit_surface(points, unit="mm").result.warnings[0]
    kept = fit_surface(points, unit="mm", outliers="keep")
    assert kept.kept.all() and kept.result.number("surface_error") > 0.12


@pytest.mark.parametrize(
    ("header", "line", "inputs", "named"),
    [
        ("x (mm),y (mm),z (mm)\n", "{x},{y},{z}", {}, ""),
        ("", "  {x}  {y} {z}", {"unit": "mm"}, ""),
        ("", "{n} {x} {y} {z}", {"unit": "mm"}, "2, 3 and 4"),
        ("", "{x}\t{y}\t{z}\t0.5", {"unit": "mm"}, "1, 2 and 3"),
        ("scan of Monday\nname;Z [mm];x_mm;y (mm);glow\n", "P{n};{z};{x};{y};7", {}, "name and glow"),
        ("//X Y Z\n", "{x} {y} {z}", {"unit": "mm"}, ""),
        ("x,y,z,glow\n", "{x} mm,{y} mm,{z} mm,7", {}, "glow"),
    ],
)
def test_text_layouts_give_the_same_points_and_name_what_is_unused(tmp_path, header, line, inputs, named):
    points = cloud(40).round(4)
    body = "\r\n".join(line.format(n=n, x=x, y=y, z=z) for n, (x, y, z) in enumerate(points))
    (tmp_path / "scan.txt").write_text(header + (body.replace(".", ",") if ";" in line else body))
    fit = fit_surface(tmp_path / "scan.txt", **inputs)
    assert fit.cloud.points == pytest.approx(points / 1000)
    assert named in " ".join(fit.result.warnings) if named else not fit.result.warnings


def test_the_command_reads_a_workbook_and_writes_a_map_and_a_table(tmp_path, capsys):
    write_table(tmp_path / "scan.xlsx", [["x", "y", "z"], *cloud(60, noise=0.1).tolist()])
    words = ["fit", "surface", str(tmp_path / "scan.xlsx"), "diameter=1m", "--sheet", "dish", "--json"]
    assert main(words) == 2 and "unit=mm" in capsys.readouterr().err
    assert main([*words, "unit=mm", "-o", str(tmp_path / "map.png"), "-o", str(tmp_path / "out.csv")]) == 0
    values = json.loads(capsys.readouterr().out)["values"]
    assert values["f_over_d"]["value"] == pytest.approx(0.6, abs=4 * values["f_over_d"]["uncertainty"])
    assert (tmp_path / "out.csv").read_text().count("False") == 60
    assert main([*words, "unit=mm", "-o", str(tmp_path / "scan.xlsx")]) == 2


@pytest.mark.parametrize(
    ("text", "inputs", "message"),
    [
        ("1 2 3\n4 5 6\n", {}, "unit=mm"),
        ("1 2 3\n4 5 6\n", {"unit": "mm"}, "9 or more"),
        ("1,2,3\n4,5,6,7\n", {"unit": "mm"}, "line 2"),
        ("1 2 3\n4 five 6\n", {"unit": "mm"}, "line 2"),
        ("1,234;2,345;3,456\n", {"unit": "mm"}, "decimal"),
        ("x (m),y (m),z (m)\n1,2,3\n", {"unit": "mm"}, "Keep one unit"),
        ("1 2 3\n", {"focal_length": "1 m"}, "finds focal_length itself"),
        ("".join(f"{i % 7} {i // 7} {i % 7 + 2}\n" for i in range(49)), {"unit": "m"}, "do not fix|too flat"),
        ("".join(f"{i} 0 {i * i / 100}\n" for i in range(-20, 20)), {"unit": "m"}, "line|too flat"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, inputs, message):
    (tmp_path / "scan.xyz").write_text(text)
    with pytest.raises(InputError, match=message):
        fit_surface(tmp_path / "scan.xyz", **inputs)
