"""The shortest form of an expression."""

import math
from collections.abc import Mapping, Sequence

import sympy as sp

from ..declare.nodes.formulas import Formula
from ..declare.nodes.functions import log10
from ..declare.records import Variable
from ..declare.symbols import variables_in
from ..numeric.codegen import evaluate
from ..solver.recipe import in_inputs
from ..solver.solution import Solution
from ..solver.structure.step import Step

# SymPy's simplify has no time limit, so it only gets expressions of modest size.
MAX_OPERATIONS_TO_SIMPLIFY = 120
# Its time grows steeply with the number of different symbols, functions and roots. A proof is worth more of it.
_MOST_PARTS_TO_PROVE, _MOST_PARTS_TO_TIDY = 14, 10


def positive_in(expression: sp.Basic, variables: Mapping[str, Variable]) -> set[sp.Symbol]:
    """The expression's variables whose range keeps them above zero."""
    return {v for v in variables_in(expression) if v.name in variables and variables[v.name].range.limits[0] >= 0}


def simplified(expression: sp.Expr, positive: set[sp.Symbol], most_parts: int = _MOST_PARTS_TO_PROVE) -> sp.Expr:
    """The shortest of a few rewritings, taking the symbols in `positive` as such."""
    if sp.count_ops(expression) > MAX_OPERATIONS_TO_SIMPLIFY or expression.has(sp.Integral, Formula, sp.Min, sp.Max):
        return expression
    roots = [each for each in expression.atoms(sp.Pow) if not each.exp.is_Integer]
    if len(expression.atoms(sp.Symbol, sp.Function)) + len(roots) > most_parts:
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
    short = simplified(whole, positive_in(whole, result.sheet.variables), _MOST_PARTS_TO_TIDY)
    if not math.isclose(evaluate(short, result.base), evaluate(expression, result.base), rel_tol=1e-6, abs_tol=1e-12):
        short = whole
    return short if sp.count_ops(short) <= MAX_OPERATIONS_TO_SIMPLIFY else None
