"""Optimising a horn, against the coarsest grid that reaches the same value."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pint
from timing import Row, faster, in_turn

from dishcalc import pyramidal_horn

HORN = {"diameter": "600 mm", "f_over_d": "0.6", "frequency": "10368 MHz", "waveguide": "WR-90"}
AIM, LONGEST_CORNER = "total_efficiency", 40  # mm: the sheet metal in hand
TOLERANCES = (1e-4, 1e-6)  # in efficiency: enough to build by, and the digits that are printed
MOST_STEPS = 150


def _optimum(limited: bool, tables: bool = False) -> float:
    limits = [f"corner_length <= {LONGEST_CORNER} mm"] if limited else []
    best = pyramidal_horn.optimize(
        HORN, horn_length="10..60 mm", edge_taper="6..16 dB", maximize=AIM, subject_to=limits
    )
    return best.to_dict()["values"][AIM]["value"] if tables else best.number(AIM)


def _grid(limited: bool, steps: int) -> float:
    axes = {
        "horn_length": pint.Quantity(np.linspace(10, 60, steps)[:, None], "mm"),
        "edge_taper": pint.Quantity(np.linspace(6, 16, steps), "dB"),
    }
    designs = pyramidal_horn.solve_points(HORN | axes, wanted=[AIM, "corner_length"])
    allowed = designs.number("corner_length") <= (LONGEST_CORNER if limited else np.inf)
    return np.nanmax(np.where(allowed, designs.number(AIM), np.nan))


def horn_optimum() -> Iterator[Row]:
    for limited, which in ((True, "under a limit"), (False, "with no limit")):
        best, steps = _optimum(limited), 6
        for tolerance in TOLERANCES:
            while (short := best - _grid(limited, steps)) > tolerance and steps < MOST_STEPS:
                steps = min(MOST_STEPS, round(steps * 1.3))
            works = {"ours": partial(_optimum, limited), "tables": partial(_optimum, limited, True)}
            times = in_turn(works | {"grid": partial(_grid, limited, steps)}, 2)
            what = f"Optimising a horn over two inputs {which}, against a grid that comes within {tolerance:g}"
            row = faster(what, times["ours"], times["grid"], 10)
            more = f"{steps} x {steps} points fall {short:.1g} short; ours with its tables {times['tables']:.2g} s"
            yield row._replace(detail=f"{row.detail}; {more}")
