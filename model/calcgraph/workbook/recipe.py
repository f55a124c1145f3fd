"""The one direction in which a design was solved: a line for each value, and a block for each root."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..declare.nodes.formulas import Formula, has_integral
from ..declare.nodes.integrals import Greatest
from ..declare.nodes.tabulated import Tabulated
from ..declare.records import Equation, Variable
from ..declare.symbols import Constant, names_in, symbol
from ..numeric.codegen import evaluate
from ..quantities.units import Unit
from ..solver.solution import Solution
from ..solver.steps import Defaulted, Eliminated, Rearranged, Step, Torn

_BRANCHING = (
    sp.Piecewise,
    sp.Min,
    sp.Max,
    sp.Mod,
    sp.floor,
    sp.ceiling,
    Formula,
    sp.Integral,
    Constant,
    Greatest,
    Tabulated,
)


@dataclass(frozen=True)
class Line:
    variable: Variable
    expression: sp.Expr
    condition: sp.Basic  # under which that branch holds
    step: Rearranged

    @property
    def is_default(self) -> bool:
        return isinstance(self.step, Defaulted)


def as_chosen(expression: sp.Basic, result: Solution) -> sp.Basic:
    """With the options put in, simple named formulas written out, and constants of one base unit left out."""
    ones = {each: sp.S.One for each in expression.atoms(Constant) if each.value == 1}
    options = {symbol(n): sp.Integer(i) for n, i in result.plan.chosen.items() if n not in result.sheet.lookups}
    return expression.xreplace(options | ones).replace(
        lambda node: isinstance(node, Formula) and not has_integral(node) and not node.body.has(Formula, sp.besselj),
        lambda node: node.unfolded(),
    )


def line_of(step: Rearranged, result: Solution) -> Line:
    """The branch that gave the value."""

    def miss(index: int) -> float:
        gap = abs(evaluate(step.guarded[index], result.base) - result.base[step.target.name])
        return gap if math.isfinite(gap) else math.inf

    branch = step.branches[0 if step.is_sure else min(range(len(step.branches)), key=miss)]
    return Line(step.target, as_chosen(branch.value, result), as_chosen(branch.condition, result), step)


def recipe(result: Solution) -> Iterator[Line | Step]:
    """In order. A step that is no line finds its `roots_of` by search."""
    for step in result.plan.steps:
        if isinstance(step, Rearranged | Eliminated):
            yield line_of(step.solved if isinstance(step, Eliminated) else step, result)
        else:
            yield step
        yield from (line_of(link, result) for link in (step.chain if isinstance(step, Torn) else ()))


def roots_of(step: Step) -> tuple[Variable, ...]:
    return step.tears if isinstance(step, Torn) else step.targets


def constraints(result: Solution) -> list[Equation]:
    """Equations that no step used, and that other inputs could break."""
    uses_short_cuts = any(equation.follows for step in result.plan.steps for equation in step.equations)
    return [] if uses_short_cuts else [equation for equation in result.plan.checks if not equation.follows]


def holds_in(line: Line, units: Mapping[str, Unit], values: Mapping[str, float]) -> bool:
    """Whether the line is as true in these units as in base units, as a formula of lengths alone is."""
    names = names_in(line.expression)
    if not units.keys() >= set(names):  # it reads a table
        return False
    if all(is_base(units[name]) for name in (*names, line.variable.name)) and not line.expression.has(Constant):
        return True
    if line.expression.has(*_BRANCHING) or not all(units[name].is_affine for name in (*names, line.variable.name)):
        return False
    random = np.random.default_rng(0)
    near = {name: (values[name] or 0.1 * units[name].scale) * random.uniform(0.97, 0.99, 4) for name in names}
    true = units[line.variable.name].from_base(evaluate(line.expression, near))
    tried = evaluate(line.expression, {name: units[name].from_base(value) for name, value in near.items()})
    return bool(np.allclose(tried, true, rtol=1e-12, atol=0))


def is_base(unit: Unit) -> bool:
    return unit.is_affine and unit.scale == 1 and not unit.offset
