"""Checking a sheet: every equation's dimensions, its short cuts, and the derivations that it claims."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..declare.definition import Definition
from ..declare.dimensions import check_equation
from ..declare.inputs import choose, read_inputs
from ..declare.nodes.formulas import has_integral, unfold
from ..declare.records import Claim
from ..declare.symbols import names_in, symbol
from ..errors import CalcError, InputError, listed
from ..numeric.codegen import evaluate
from ..quantities.typed import Reading
from ..solver.planning.cache import plan_for
from ..solver.recipe import in_inputs
from ..solver.solution import Solution
from ..solver.solving import find_solution
from .simplifying import positive_in, simplified
from .unit_slips import slips

SAMPLES, TOLERANCE, SPREAD = 12, 1e-8, 0.03
_FEWEST_POINTS = 4
PROVED, NUMERIC, FAILED = "proved symbolically", "checked numerically", "FAILED"


class Finding(NamedTuple):
    sheet: str
    subject: str
    verdict: str
    detail: str = ""
    source: str = ""


def verify(sheet: Definition) -> Iterator[Finding]:
    try:
        for equation in sheet.equations:
            check_equation(equation, sheet)
        yield Finding(sheet.name, f"The dimensions of {len(sheet.equations)} equations agree", "checked by Pint")
    except CalcError as error:
        yield Finding(sheet.name, "The dimensions of the equations agree", FAILED, str(error))
    found = list(slips(sheet))
    subject = "No angles, ratios, cycles or unlike levels are mixed"
    yield Finding(sheet.name, subject, FAILED if found else "checked by kind", " ".join(found))
    for claim in [*sheet.claims, *_short_cuts(sheet)]:
        try:
            verdict, detail = _judge(sheet, claim)
        except CalcError as error:
            verdict, detail = FAILED, str(error)
        yield Finding(sheet.name, claim.name, verdict, detail, str(claim.source or ""))


def _short_cuts(sheet: Definition) -> list[Claim]:
    """A claim for the equations marked `follows`, if the example uses any."""
    readings, words = read_inputs(sheet, sheet.example)
    plan = plan_for(sheet, frozenset(readings), choose(sheet, words, readings))
    if not any(e.follows and plan.sources.keys() >= set(e.names) for e in plan.equations) or not plan.checks:
        return []
    # The plan takes some of them as steps, so it is the equations left over that tell.
    sides = sp.Matrix([e.lhs for e in plan.checks]), sp.Matrix([e.rhs for e in plan.checks])
    return [Claim("The short cuts agree with the other equations", lambda: sides)]


def _judge(sheet: Definition, claim: Claim) -> tuple[str, str]:
    left, right = (
        list(side) if isinstance(side, sp.MatrixBase) else [sp.sympify(side, strict=True)] for side in claim.sides()
    )
    if len(left) != len(right):
        return FAILED, "Its two sides have different sizes."
    random = np.random.default_rng(0)
    if claim.over is not None:
        result = None
        points = [{each.name: random.uniform(*span) for each, span in claim.over.items()} for _ in range(SAMPLES)]
    else:
        result = find_solution(sheet, claim.given or sheet.example)
        points = [result.base, *_neighbours(result, _stated_zeros(claim, result), random)]
    if missing := set(names_in(*left, *right)) - points[0].keys():
        raise InputError(
            f"Nothing gives {listed(sorted(missing))} a value: "
            "add `over` or `given` to the claim, or an example to the sheet."
        )
    for a, b in zip(left, right, strict=True):
        pairs = np.array([[evaluate(a, point), evaluate(b, point)] for point in points], dtype=float)
        scale = max(
            np.abs(pairs).max(), *(abs(evaluate(t, points[0])) for side in (a, b) for t in sp.Add.make_args(side))
        )
        floor = 1e-12 if a == 0 or b == 0 else 0
        if not (agree := np.abs(pairs[:, 0] - pairs[:, 1]) <= TOLERANCE * scale + floor).all():
            first = int(agree.argmin())
            at = listed(f"{name} = {points[first][name]:.6g}" for name in names_in(a, b))
            return (
                FAILED,
                f"The sides are {pairs[first, 0]:.9g} and {pairs[first, 1]:.9g} at {at or 'any point'}, in base units.",
            )
    zeros = _stated_zeros(claim, result) if result else []
    special = f"for {listed(f'{name} = 0' for name in zeros)}" if zeros else ""
    if all(_vanishes(a - b, result, zeros, claim.over or {}) for a, b in zip(left, right, strict=True)):
        return PROVED, special
    if len(points) < _FEWEST_POINTS:
        return FAILED, "It holds at its own inputs, but too few designs near them have a solution to try it on."
    return NUMERIC, f"at {len(points)} points, to {TOLERANCE:.0e} {special}".strip()


def _stated_zeros(claim: Claim, result: Solution) -> list[str]:
    """A zero among a claim's own inputs is the special case that it is about. One in the example is not."""
    return [name for name, reading in result.readings.items() if claim.given and reading.value == 0]


def _neighbours(result: Solution, zeros: list[str], random: np.random.Generator) -> Iterator[dict[str, Any]]:
    """Designs with every input and default moved. A failed try is repeated, with the zeros moved less."""
    sheet, found = result.sheet, 1
    names = [name for name in (*result.readings, *sorted(result.plan.defaults)) if not sheet.variables[name].hidden]
    for attempt in range(3 * SAMPLES):
        moved = {}
        for name in names:
            variable, value = sheet.variables[name], float(result.base[name])
            size = abs(value) * SPREAD or (variable.typical or variable.unit.scale) * 0.8 ** (attempt - found)
            step = 0 if name in zeros else size * random.uniform(0.1, 1) * random.choice([-1, 1])
            moved[name] = Reading(value + step if variable.range.holds(value + step) else value - step, variable.unit)
        try:
            yield find_solution(sheet, {**moved, **{name: result[name] for name in result.plan.chosen}}).base
        except CalcError:
            continue
        if (found := found + 1) == SAMPLES:
            return


def _vanishes(
    difference: sp.Expr, result: Solution | None, zeros: list[str], ranges: Mapping[sp.Symbol, tuple[float, float]]
) -> bool:
    """Whether algebra alone shows it to be zero, for all inputs. Those in `zeros` are zero."""
    positive = {each for each, (low, _) in ranges.items() if low > 0}
    if result is not None:
        steps = [step for step in result.plan.steps if not step.is_default]
        if (difference := in_inputs(difference, steps, result.base)) is None:
            return False
        difference = difference.xreplace({symbol(name): 0 for name in zeros})
        difference = sp.sympify(difference)
        positive = positive_in(difference, result.sheet.variables)
    if has_integral(difference):
        return False
    difference = unfold(difference)
    if difference.is_rational_function() and not difference.has(sp.Float):
        return sp.sfield(difference)[1] == 0
    return simplified(difference, positive) == 0
