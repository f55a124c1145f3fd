"""The formula for one step's solution, whatever kind of step it is."""

import sympy as sp

from ..declare.records import Variable
from ..solver.steps import Eliminated, Rearranged, Searched, Step
from ..tables.styles import Live
from .calculator import Calculator
from .printer import Terms, cell, if_known, number
from .rootfinder import follow, write_search


def solution(calculator: Calculator, step: Step, terms: Terms, active: str) -> tuple[Live, str]:
    """The target's value, which may be out of range, and a condition for there being another solution.

    A root finder works only while the condition `active` holds.
    """
    if isinstance(step, Searched):
        root, count = write_search(calculator, step, terms, active)
        return root, f"{count}>1"
    assert isinstance(step, Rearranged | Eliminated)
    branches = (step.solved if isinstance(step, Eliminated) else step).guarded
    if len(branches) == 1:
        return calculator.formula(branches[0], terms), ""
    candidates = []
    for branch in branches:
        trial = calculator.stored(calculator.whole(branch, terms))
        followed: Terms = {step.target.symbol: trial}
        fits = step.target.range.condition(step.target.symbol)
        if isinstance(step, Eliminated):
            followed, fits = follow(calculator, step, trial, terms)
        kept = calculator.whole(sp.Piecewise((step.target.symbol, fits), (sp.nan, True)), followed)
        candidates.append(calculator.stored(kept, always=True).text)
    cells, pick = ",".join(candidates), "MAX" if step.target.prefer == "largest" else "MIN"
    noise = f"{1e-13 / step.target.range.magnifier:.0E}"
    return Live(f'IF(COUNT({cells})>0,{pick}({cells}),"")'), f"MAX({cells})-MIN({cells})>1E-7*ABS(MAX({cells}))+{noise}"


def if_in_range(calculator: Calculator, variable: Variable, reference: str) -> str:
    """The cell's number if the variable may have that value, else empty text."""
    fits = calculator.term(variable.range.condition(variable.symbol), {variable.symbol: cell(reference)})
    clipped = reference  # rounding may have carried it just past a closed bound
    for function, bound, is_open in (
        ("MAX", variable.range.low, variable.range.low_open),
        ("MIN", variable.range.high, variable.range.high_open),
    ):
        clipped = clipped if is_open else f"{function}({clipped},{number(bound).text})"
    return reference if fits.text == "TRUE" else if_known([reference], f'IF({fits.text},{clipped},"")')
