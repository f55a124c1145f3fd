"""Sheets and results pass between processes."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

from calcgraph import Sheet
from dishcalc import dish, load_sheet, measured_feed, offset, pyramidal_horn, read, simulate
from dishcalc.catalog import BUILT_IN


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_sheet_and_its_result_pickle(name):
    sheet = load_sheet(name)
    result = sheet.solve(**sheet.example)
    again = pickle.loads(pickle.dumps(result))
    assert again.sheet is sheet is pickle.loads(pickle.dumps(sheet))
    assert again.to_dict() == result.to_dict()


def test_results_of_other_kinds_pickle(tmp_path):
    (tmp_path / "t.csv").write_text("diameter (cm),depth (mm)\n45,64\n45,-1\n")
    results = [
        offset.sweep({"height": "500 mm", "width": "440..520 mm", "depth": "43 mm"}),
        dish.optimize(diameter="0.3..2 m", frequency="10 GHz", maximize="gain"),
        dish.reconcile([("diameter", "45 cm"), ("diameter", "45.2 cm"), ("depth", "64 mm")]),
        dish.solve(diameter="45 cm", depth="64 ± 1 mm", f_over_d="0.44").explain(),
        read(tmp_path / "t.csv", sheet=dish),
        simulate("dish", diameter="30 cm", f_over_d=0.5, frequency="10 GHz"),
    ]
    assert [str(pickle.loads(pickle.dumps(each))) for each in results] == list(map(str, results))


@pytest.mark.slow
def test_a_fresh_process_solves_our_sheets_and_a_users_own():
    """The other process knows neither the sheet nor the table."""
    own = Sheet("own")
    own.include(pyramidal_horn)
    pattern = {"angle": [f"{angle} deg" for angle in range(0, 181, 5)]}
    pattern |= dict.fromkeys(
        list(measured_feed.lookups["pattern"].tables.columns)[1:3], [f"{-a / 5} dB" for a in range(0, 181, 5)]
    )
    jobs = [(own, pyramidal_horn.example), (measured_feed, measured_feed.example | {"pattern": pattern})]
    here = [sheet.solve(**inputs) for sheet, inputs in jobs]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = list(pool.map(Sheet.solve_points, *zip(*jobs, strict=True)))
        texts = list(pool.map(str, here))
    assert list(map(str, there)) == texts == list(map(str, here))
    assert there[1].inputs["pattern"].rows.columns["angle"].size == 37 and str(there[0].explain())


def test_a_deep_copy_of_a_sheet_is_its_own():
    mine = copy.deepcopy(dish)
    mine.variable("mass", "m", "kg", "Mass")
    assert "mass" not in dish.variables and mine.solve(**dish.example, mass="1 kg").number("mass") == 1
