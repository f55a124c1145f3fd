"""The formula for one step's solution, whatever kind of step it is."""

import sympy as sp

from ...declare.records import Variable
from ...solver.structure.step import Step
from ...tables.output.styles import Live
from .calculator import Calculator
from .printer import Term, Terms, cell, if_known, number
from .rootfinder import follow, write_search


def solution(calculator: Calculator, step: Step, terms: Terms, active: str) -> tuple[Live, str]:
    """The target's value, which may be out of range, and a condition for there being another solution.

    A root finder works only while the condition `active` holds.
    """
    if step.formula is None:
        root, count = write_search(calculator, step, terms, active)
        return root, f"{count}>1"
    branches = step.formula.guarded
    if len(branches) == 1:
        return calculator.formula(branches[0], terms), ""
    candidates = []
    for branch in branches:
        trial = calculator.stored(calculator.whole(branch, terms))
        followed: Terms = {step.target.symbol: trial}
        fits = step.target.range.condition(step.target.symbol)
        if step.varied:
            followed, fits = follow(calculator, step, trial, terms)
        kept = calculator.whole(sp.Piecewise((step.target.symbol, fits), (sp.nan, True)), followed)
        candidates.append(calculator.stored(kept, always=True).text)
    cells, pick = ",".join(candidates), "MAX" if step.target.prefer == "largest" else "MIN"
    noise = f"{1e-13 / step.target.range.magnifier:.0E}"
    taken = f"{pick}({cells})"
    if step.target.prefer == "positive":
        positive = (Term(if_known([each], f'IF({each}>=0,{each},"")')) for each in candidates)
        taken = (
            f"IF(MAX({cells})<0,MAX({cells}),MIN({','.join(calculator.stored(t, always=True).text for t in positive)}))"
        )
    return Live(f'IF(COUNT({cells})>0,{taken},"")'), f"MAX({cells})-MIN({cells})>1E-7*ABS(MAX({cells}))+{noise}"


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
