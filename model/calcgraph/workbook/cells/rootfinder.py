"""An implicit step as a table: a scan for a change of sign, then a fixed number of Pegasus steps."""

import math

import sympy as sp

from ...numeric.roots import scan_grid
from ...solver.structure.step import Step
from ...tables.output.styles import Live
from .book import address, local, write, write_row
from .calculator import Calculator, Sampling
from .printer import Term, Terms, cell, if_known, number

# Scan intervals and Pegasus steps. A step raises the correct digits by a factor of about 1.6.
_PLAIN, _WITH_INTEGRALS = (24, 14), (6, 9)
_X, _LEFT, _RIGHT, _RESIDUAL, _FITS, _BRACKET, _LEVEL = range(2, 9)
_A, _AT_A, _B, _AT_B = range(7, 11)
_LATER = 1000  # multiples of this, added to a bracket's number, put it behind the others


def follow(calculator: Calculator, step: Step, trial: Term, terms: Terms) -> tuple[Terms, sp.Basic]:
    """The block's variables for a trial value, and the condition that they are all in range."""
    followed = {**terms, step.target.symbol: trial}
    for link in step.followers:
        followed[link.target.symbol] = calculator.stored(calculator.whole(link.guarded[0], followed))
    return followed, sp.And(*(target.range.condition(target.symbol) for target in step.targets))


def write_search(calculator: Calculator, step: Step, terms: Terms, active: str) -> tuple[Live, str]:
    """The root, and the count of roots seen."""
    return write_scan(calculator, step, terms, active, step.target.unit.scale)[:2]


def write_scan(calculator: Calculator, step: Step, terms: Terms, active: str, size: float) -> tuple[Live, str, str]:
    """Write the table, which works while `active` is true, about values of that `size` if the range is open.

    Returns the root, the count of roots seen, and the condition that the residual is zero all along a stretch.
    """
    tab = calculator.book.tab("Roots", "Root finders: a scan for a change of sign, then Pegasus steps.", [26])
    top = tab.max_row + 2
    closing, scan = step.balanced[0], step.scan
    assert scan is not None
    write_row(tab, top, [f"{step.target.name} from '{closing.name}'", *[None] * 9], "group")
    write_row(tab, top + 1, ["needed", Live(f"IF({active},1,0)")])
    write_row(tab, top + 2, ["scan", "trial", "left side", "right side", "residual", "in range", "bracket"], "header")

    @calculator.sampled(Sampling.SERIES)
    def evaluate(row: int, trial: str) -> None:
        write(tab, row, _X, Live(trial))
        followed, fits = follow(calculator, step, cell(address(tab, row, _X)), terms)
        left, right = local(row, _LEFT), local(row, _RIGHT)
        rounding = f"ABS({left}-{right})<=1E-14*(ABS({left})+ABS({right}))"
        contents = [
            calculator.formula(closing.lhs, followed),
            calculator.formula(closing.rhs, followed),
            Live(if_known([left, right], f"IF({rounding},0,{left}-{right})")),
            calculator.formula(sp.Piecewise((1, fits), (0, True)), followed),
        ]
        write_row(tab, row, contents, start=_LEFT)

    low, high = scan.over.search or (scan.over.range.low, scan.over.range.high)
    intervals, iterations = _WITH_INTEGRALS if scan.is_dear else _PLAIN
    grid, first = (
        scan_grid(scan.over, intervals // 2 if math.isinf(high - low) else intervals, (-5, 5), size),
        top + 3,
    )
    last = first + len(grid) - 1
    for row, x in enumerate(grid, first):
        point = calculator.formula(scan.trial, {**terms, step.target.symbol: number(float(f"{x:.13g}"))})
        evaluate(row, f'IF({local(top + 1, 2)}=1,{point},"")')
        here, below = local(row, _RESIDUAL), local(row + 1, _RESIDUAL)
        crossing = f"AND(SIGN({here})*SIGN({below})<=0,SUM({local(row, _FITS)}:{local(row + 1, _FITS)})>0)"
        if row < last:
            is_last_resort = step.target.prefer == "positive" and scan.over is step.target and x < 0
            key = row - first + 1 + (_LATER * (last - row) if is_last_resort else 0)
            write(tab, row, _BRACKET, Live(if_known([here, below], f'IF({crossing},{key},"")')))

    def scanned(column: int) -> str:
        return f"{local(first, column)}:{local(last, column)}"

    pick, picked = "MAX" if step.target.prefer == "largest" else "MIN", local(last + 1, 2)
    taken = f"MOD({pick}({scanned(_BRACKET)}),{_LATER})"
    write_row(tab, last + 1, ["bracket taken", Live(f'IF(COUNT({scanned(_BRACKET)})>0,{taken},"")')])
    write_row(
        tab,
        last + 2,
        ["steps", "trial", "left side", "right side", "residual", "in range", "a", "at a", "b", "at b"],
        "header",
    )
    ends = [if_known([picked], f"INDEX({scanned(c)},{picked}{by})") for by in ("", "+1") for c in (_X, _RESIDUAL)]
    for row in range(last + 3, last + 3 + iterations):
        write_row(tab, row, map(Live, ends), start=_A)
        a, at_a, b, at_b, x, at_x = (local(row, column) for column in (_A, _AT_A, _B, _AT_B, _X, _RESIDUAL))
        evaluate(row, if_known([at_a, at_b], f"IF({at_b}={at_a},{b},{b}-{at_b}*({b}-{a})/({at_b}-{at_a}))"))
        crossed, shrunk = f"SIGN({at_x})*SIGN({at_b})<0", f"IF({at_x}=0,{at_a},{at_a}*({at_b}/({at_b}+{at_x})))"
        moved = (f"IF({crossed},{b},{a})", f"IF({crossed},{at_b},{shrunk})", x, at_x)
        ends = [if_known([at_x], each) for each in moved]
    left, right, residual, fits, root = (address(tab, row, c) for c in (_LEFT, _RIGHT, _RESIDUAL, _FITS, _X))
    scale = f"ABS({left})+ABS({right})+ABS({address(tab, last + 3, _AT_A)})"
    converged = f"AND({fits}=1,ABS({residual})<=1E-9*({scale}))"
    zeros = address(tab, first + 1, _RESIDUAL, (last - 1, _RESIDUAL))  # a root on a scan point brackets twice
    count = f"COUNT({address(tab, first, _BRACKET, (last, _BRACKET))})-COUNTIF({zeros},0)"
    level = "FALSE"
    if scan.has_corners:
        for row in range(first, last):
            both = f"{local(row, _RESIDUAL)}:{local(row + 1, _RESIDUAL)}"
            write(tab, row, _LEVEL, Live(f"IF(COUNT({both})=2,IF(SUMPRODUCT({both},{both})=0,1,0),0)"))
        level = f"SUM({address(tab, first, _LEVEL, (last - 1, _LEVEL))})>0"
    return Live(if_known([residual, fits], f'IF(AND({converged},NOT({level})),{root},"")')), count, level
