"""Quotients that are 0/0 at one value of a variable, rewritten to give their limit there."""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from .nodes.rules import derivative, rules_for
from .symbols import variables_in

# Closer than this to the gap, rounding spoils the quotient by more than the ratio of slopes errs.
_NEAR = sp.Float(2e-6)


@cache
def with_limits(node: sp.Basic) -> sp.Basic:
    """The same expression, with l'Hôpital's rule in place of each removable 0/0."""
    if not node.args or (rules_for(node).encloses and rules_for(node).spills):
        return node
    arguments = tuple(map(with_limits, node.args))
    if arguments != node.args:
        with sp.evaluate(False):
            node = node.func(*arguments)
    return _filled(node) if node.is_Mul else node


def _filled(product: sp.Mul) -> sp.Expr:
    for factor in product.args:
        if not (factor.is_Pow and factor.exp.is_Integer and factor.exp < 0):
            continue
        below, power = factor.base, -factor.exp
        for other in product.args:
            above, its_power = other.as_base_exp()
            if its_power != power:
                continue
            for x, gap in _common_zeros(above, below):
                midway = {x: (x + gap) / 2}
                slopes = [derivative(each, x).xreplace(midway) for each in (above, below)]
                rest = sp.Mul(*(each for each in product.args if each not in (factor, other)))
                pieces = (slopes[0] / slopes[1], _is_near(x, gap, below)), (above / below, True)
                return sp.Mul(rest, sp.Piecewise(*pieces, evaluate=False) ** power, evaluate=False)
    return product


def _common_zeros(above: sp.Expr, below: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Each variable, with a value of it at which both vanish whatever the others are."""
    inside = sorted(variables_in(below), key=sp.default_sort_key)
    for x in (x for x in inside if above.has(x)):
        for gap in (sp.S.Zero, sp.S.One, *(other for other in inside if other != x), *_linear_root(below, x)):
            if _vanishes(below, x, gap) and _vanishes(above, x, gap):
                yield x, gap


def _linear_root(below: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    rest, term = below.as_independent(x, as_Add=True)
    slope, bare = term.as_independent(x, as_Add=False)
    return [-rest / slope] if bare == x and rest != 0 else []


def _vanishes(expression: sp.Expr, x: sp.Symbol, value: sp.Expr) -> bool:
    if expression.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Mod):  # no single slope at a corner
        return False
    if isinstance(expression, sp.Integral):  # dear to rebuild, and never reduced to a number
        return False
    return expression.xreplace({x: value}) in (0, sp.Float(0))


def _is_near(x: sp.Symbol, gap: sp.Expr, below: sp.Expr) -> sp.Basic:
    """Every test is relative, since a variable has no natural size."""
    size = lambda term: sp.Abs(term, evaluate=False)  # noqa: E731
    if gap != 0:
        return sp.Le(size(x - gap), _NEAR * size(gap), evaluate=False)
    if below.is_Add:
        cancelled = sp.Le(size(below), _NEAR * sp.Add(*map(size, below.args)), evaluate=False)
        return sp.And(cancelled, sp.Lt(size(x), 1e-3, evaluate=False))
    return sp.Eq(x, 0, evaluate=False)
