"""A solve as plain data, for all that prints or exports one: a line for each value, and a system for each root."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from ..algebra.isolate import Branch
from ..declare.nodes.formulas import Formula, has_integral
from ..declare.notation import with_choices
from ..declare.records import Equation, Variable
from ..declare.symbols import Constant, symbol
from ..numeric.codegen import evaluate
from ..quantities.units import Numeric
from .running.search import GeneralSearch
from .solution import Solution
from .structure.scales import SIZE, imbalance, imbalance_scale
from .structure.step import Rearranged, Step, Values

ClosedForm = Rearranged  # for annotations outside the solver
_MAX_OPERATIONS = 2000


@dataclass(frozen=True)
class Line:
    variable: Variable
    expression: sp.Expr
    condition: sp.Basic  # under which that branch holds
    step: Rearranged

    @property
    def is_default(self) -> bool:
        return self.step.is_default


def as_chosen(expression: sp.Basic, result: Solution) -> sp.Basic:
    """With the options put in, simple named formulas written out, and constants of one base unit left out."""
    ones = {each: sp.S.One for each in expression.atoms(Constant) if each.value == 1}
    options = {symbol(n): sp.Integer(i) for n, i in result.plan.chosen.items() if n not in result.sheet.lookups}
    return expression.xreplace(options | ones).replace(
        lambda node: isinstance(node, Formula) and not has_integral(node) and not node.body.has(Formula, sp.besselj),
        lambda node: node.unfolded(),
    )


def taken_branch(step: Rearranged, values: Mapping[str, Numeric]) -> Branch:
    """The branch that gave the step's value."""

    def miss(index: int) -> float:
        gap = abs(evaluate(step.guarded[index], values) - values[step.target.name])
        return gap if math.isfinite(gap) else math.inf

    return step.branches[0 if step.is_sure else min(range(len(step.branches)), key=miss)]


def closed_form(step: Rearranged, values: Mapping[str, Numeric]) -> sp.Expr:
    return taken_branch(step, values).value


def line_of(step: Rearranged, result: Solution) -> Line:
    branch = taken_branch(step, result.base)
    return Line(step.target, as_chosen(branch.value, result), as_chosen(branch.condition, result), step)


def recipe(result: Solution) -> Iterator[Line | Step]:
    """In order. A step that is no line finds its `roots_of` as a `system_of`."""
    for step in result.plan.steps:
        yield line_of(step.formula, result) if step.formula else step
        yield from (line_of(link, result) for link in step.followers)


def roots_of(step: Step) -> tuple[Variable, ...]:
    followers = [link.target for link in step.followers]
    return tuple(target for target in step.targets if target not in followers)


def in_inputs(expression: sp.Basic, steps: Sequence[Step], values: Mapping[str, Numeric]) -> sp.Basic | None:
    """The expression with the steps put in; None if one that it needs has no closed form."""
    for step in reversed(steps):
        if not any(expression.has(target.symbol) for target in step.targets):
            continue
        if step.formula is None or sp.count_ops(expression) > _MAX_OPERATIONS:
            return None
        for link in reversed([step.formula, *step.followers]):
            expression = expression.xreplace({link.target.symbol: with_choices(closed_form(link, values), values)})
    return expression


@dataclass(frozen=True)
class System:
    """A step with no closed form: vary the `unknowns`, follow the `links`, and bring the `misses` to zero."""

    unknowns: list[Variable]
    links: list[tuple[sp.Symbol, sp.Expr]]
    misses: list[sp.Expr]
    start: Values
    held: Sequence[Variable] = ()  # these stay at their start unless they are among the unknowns
    goals: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)  # stand-ins for the known values to be matched


def system_of(step: Step, result: Solution) -> System:
    if isinstance(step, GeneralSearch):
        return _system_of_search(step, result)
    links = [(link.target.symbol, line_of(link, result).expression) for link in step.links]
    sizes = (imbalance_scale(float(evaluate(each.size, result.base))).size for each in step.balanced)
    misses = [imbalance(each).xreplace({SIZE: sp.Float(size)}) for each, size in zip(step.balanced, sizes, strict=True)]
    return System(list(step.varied), links, [as_chosen(each, result) for each in misses], dict(result.base))


def _system_of_search(search: GeneralSearch, result: Solution) -> System:
    """As many unknowns as there are targets. Any others have no effect on what is found, and stay typical."""
    from scipy.linalg import qr

    landscape, free, rows = search.landscape, search.varied, search.selection.rows
    columns = [landscape.base_names.index(each.name) for each in free]
    slopes = np.array([landscape.slopes(search.selection.zeros)[row][columns] for row in rows])
    unknowns = [free[index] for index in sorted(qr(slopes, pivoting=True)[2][: len(rows)])]
    misses, goals = [], {}
    for row in rows:
        if row.equation:
            misses.append(imbalance(row.equation).xreplace({SIZE: sp.Float(row.scale.size)}))
        else:
            found, goal = symbol(row.owner), symbol(f"goal of {row.owner}")
            goals[goal] = found
            misses.append(row.scale.coordinate_of(found) - row.scale.coordinate_of(goal))
    links = [(link.target.symbol, as_chosen(link.guarded[0], result)) for link in search.links]
    start = landscape.point | {name: value for name, value in result.base.items() if np.isfinite(value)}
    return System(unknowns, links, [as_chosen(each, result) for each in misses], start, free, goals)


def constraints(result: Solution) -> list[Equation]:
    """Equations that no step used, and that other inputs could break."""
    uses_short_cuts = any(equation.follows for step in result.plan.steps for equation in step.equations)
    return [] if uses_short_cuts else [equation for equation in result.plan.checks if not equation.follows]
