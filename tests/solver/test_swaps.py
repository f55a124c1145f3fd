"""Seeded swaps over every sheet. `python benchmarks/run.py swaps` takes a larger sample."""

import pytest

from dishcalc.catalog import BUILT_IN, load_sheet
from spreadsheets import recalculated, template_of
from swaps import FAULTS, SOLVED, Swap, swaps

QUICK = [(name, 4) for name in BUILT_IN if name not in ("measured-feed", "round-horn")]


@pytest.mark.parametrize(("name", "count"), [*QUICK, *(pytest.param(n, 20, marks=pytest.mark.slow) for n in BUILT_IN)])
def test_python_solves_every_swap(name, count):
    verdicts = [(each.in_python(), each.inputs) for each in swaps(name, count, seed=count)]
    assert [each for each in verdicts if each[0] not in SOLVED] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_template_solves_most_swaps_and_is_never_wrong(name, count=20):
    cases = swaps(name, count, seed=count)
    shown = recalculated(template_of(load_sheet(name)), [each.entries for each in cases])
    verdicts = [(each.in_workbook(cells), each.inputs) for each, cells in zip(cases, shown, strict=True)]
    assert [each for each in verdicts if each[0] in FAULTS] == []
    least = 0.6 if any(equation.has_integral for equation in load_sheet(name).equations) else 0.95
    assert sum(verdict in SOLVED for verdict, _ in verdicts) >= int(least * count)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "program"),
    [
        *((name, "libreoffice") for name in ("dish", "offset", "pyramidal-horn", "measured-feed", "look", "beam")),
        *((name, "gnumeric") for name in ("dish", "cassegrain", "cosine-feed", "polarization")),
        ("dish", "ironcalc"),
    ],
)
def test_other_programs_search_alike(name, program):
    path, cases = template_of(load_sheet(name)), swaps(name, 8, seed=2)
    first = recalculated(path, [each.entries for each in cases])
    searched = [pair for pair in zip(cases, first, strict=True) if "by a search" in pair[1]["advice"]]
    case, expected = (searched or [(cases[0], first[0])])[0]
    (shown,) = recalculated(path, [case.entries], program)
    assert shown["status"] == expected["status"] == "OK" and case.in_workbook(shown) in SOLVED


def test_the_verdict_can_fail():
    design = {"diameter": 450, "depth": 64}
    truth = design | {"focal_length": 450**2 / 1024}
    swap = Swap(load_sheet("dish"), design, truth, ["depth"], {"diameter": 450, "focal_length": 450**2 / 1024})
    assert swap.verdict(truth | {"depth": 65}, True, 1e-4) == "wrong"
    assert swap.verdict({"diameter": 450}, False, 1e-4) == "left open"
