"""Putting a plan's steps into one expression in its inputs."""

import math
from collections.abc import Mapping, Sequence

import sympy as sp

from ..declare.nodes.formulas import Formula
from ..declare.nodes.functions import log10
from ..declare.notation import with_choices
from ..declare.records import Variable
from ..declare.symbols import variables_in
from ..numeric.codegen import evaluate
from ..quantities.units import Numeric
from ..solver.solution import Solution
from ..solver.steps import Eliminated, Rearranged, Step

# SymPy's simplify has no time limit, so it only gets expressions of modest size.
MAX_OPERATIONS_TO_SIMPLIFY, _MAX_OPERATIONS = 120, 2000


def closed_form(step: Rearranged, values: Mapping[str, Numeric]) -> sp.Expr:
    """The branch that gave the step's value."""

    def miss(branch: sp.Expr) -> float:
        gap = abs(evaluate(branch, values) - values[step.target.name])
        return gap if math.isfinite(gap) else math.inf

    options = [branch.value for branch in step.branches]
    return options[0] if len(options) == 1 else min(options, key=miss)


def in_inputs(expression: sp.Basic, steps: Sequence[Step], values: Mapping[str, Numeric]) -> sp.Basic | None:
    """The expression with the steps put in; None if one that it needs has no closed form."""
    for step in reversed(steps):
        if not any(expression.has(target.symbol) for target in step.targets):
            continue
        if not isinstance(step, Rearranged | Eliminated) or sp.count_ops(expression) > _MAX_OPERATIONS:
            return None
        for link in reversed([step.solved, *step.chain] if isinstance(step, Eliminated) else [step]):
            expression = expression.xreplace({link.target.symbol: with_choices(closed_form(link, values), values)})
    return expression


def positive_in(expression: sp.Basic, variables: Mapping[str, Variable]) -> set[sp.Symbol]:
    """The expression's variables whose range keeps them above zero."""
    return {v for v in variables_in(expression) if v.name in variables and variables[v.name].range.limits[0] >= 0}


def simplified(expression: sp.Expr, positive: set[sp.Symbol]) -> sp.Expr:
    """The shortest of a few rewritings, taking the symbols in `positive` as such."""
    if sp.count_ops(expression) > MAX_OPERATIONS_TO_SIMPLIFY or expression.has(sp.Integral, Formula, sp.Min, sp.Max):
        return expression
    assumed = {each: sp.Dummy(each.name, positive=True) for each in sorted(positive, key=str)}
    start = expression.xreplace(assumed)
    natural = start.rewrite(log10, sp.log).replace(
        lambda node: node.is_Pow and node.base == 10, lambda node: sp.exp(node.exp * sp.log(10))
    )
    forms = [start, sp.simplify(start), sp.simplify(sp.expand_trig(natural))]
    return min(forms, key=sp.count_ops).xreplace({dummy: each for each, dummy in assumed.items()})


def tidied(expression: sp.Expr, steps: Sequence[Step], result: Solution) -> sp.Expr | None:
    """One short expression in the inputs, if there is one."""
    whole = in_inputs(expression, steps, result.base)
    if whole is None:
        return None
    short = simplified(whole, positive_in(whole, result.sheet.variables))
    if not math.isclose(evaluate(short, result.base), evaluate(expression, result.base), rel_tol=1e-6, abs_tol=1e-12):
        short = whole
    return short if sp.count_ops(short) <= MAX_OPERATIONS_TO_SIMPLIFY else None
