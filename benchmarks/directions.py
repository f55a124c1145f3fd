"""How many swaps are solved: a seeded design, with outputs given in place of one or two of its inputs."""

from collections import Counter
from collections.abc import Iterator
from multiprocessing import Pool

from timing import Row

from dishcalc.catalog import BUILT_IN, load_sheet
from spreadsheets import recalculated, template_of
from swaps import SOLVED, swaps

COUNT, SEED = 48, 2026


def verdicts(name: str) -> tuple[Counter, Counter]:
    cases = swaps(name, COUNT, SEED)
    shown = recalculated(template_of(load_sheet(name)), [each.entries for each in cases])
    in_workbook = (each.in_workbook(cells) for each, cells in zip(cases, shown, strict=True))
    return Counter(each.in_python() for each in cases), Counter(in_workbook)


def swaps_solved() -> Iterator[Row]:
    with Pool() as pool:
        python, books = (
            dict(zip(BUILT_IN, side, strict=True)) for side in zip(*pool.map(verdicts, BUILT_IN, 1), strict=True)
        )
    plain = {name: books[name] for name in BUILT_IN if not any(e.has_integral for e in load_sheet(name).equations)}

    def solved(tally: Counter) -> float:
        return 100 * sum(tally[each] for each in SOLVED) / tally.total()

    for where, tallies, target in (
        ("Python", python, 97),
        ("the templates", books, 85),
        ("those without integrals", plain, 95),
    ):
        total, worst = sum(tallies.values(), Counter()), min(tallies, key=lambda name: solved(tallies[name]))
        detail = f"of {total.total()}; lowest `{worst}`, {solved(tallies[worst]):.0f} %"
        yield Row(f"Swaps solved by {where}, in %", solved(total), "at least", target, detail)
    total = sum([*python.values(), *books.values()], Counter())
    yield Row("Wrong values and false refusals", total["wrong"] + total["refused"], "at most", 0)
    yield Row("Other valid solutions, given with no word of a second", total["another, silent"], "at most", 0)
