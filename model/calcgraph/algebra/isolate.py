"""Rearranging an equation for one unknown.

This peels functions off the unknown and solves at most a quadratic. Unlike `sympy.solve` it always
returns at once, and it lists every branch with the condition under which that branch is a solution.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from ..declare.nodes.formulas import Formula, has_integral
from ..declare.nodes.functions import log10
from ..declare.records import Variable
from .intervals import bounds

# Larger expressions are left to the root finder; expanding them is slow and loses digits.
MAX_POLYNOMIAL_OPERATIONS = 60


@dataclass(frozen=True)
class Branch:
    value: sp.Expr
    condition: sp.Basic = sp.true


class _NoClosedForm(Exception):
    pass


def isolate(lhs: sp.Expr, rhs: sp.Expr, unknown: Variable, variables: Mapping[str, Variable]) -> list[Branch]:
    """The solutions that can lie in the unknown's range; none if there is no closed form."""
    x = unknown.symbol
    if x in rhs.free_symbols:
        lhs, rhs = (lhs - rhs, sp.S.Zero) if x in lhs.free_symbols else (rhs, lhs)
    try:
        branches = _Peeler(x, variables).peel(lhs, rhs, sp.true)
    except _NoClosedForm:
        return []
    possible = [branch for branch in branches if not branch.value.has(sp.I, sp.zoo, sp.nan)]
    return [branch for branch in possible if _may_fit(branch.value, unknown, variables)] or possible[:1]


def _may_fit(value: sp.Expr, unknown: Variable, variables: Mapping[str, Variable]) -> bool:
    low, high = bounds(value, variables)
    if low == high:
        return bool(unknown.range.holds(low))
    # A branch that only touches the range repeats its neighbour's end point.
    return high > unknown.range.low + 1e-15 and low < unknown.range.high - 1e-15


@dataclass
class _Peeler:
    x: sp.Symbol
    variables: Mapping[str, Variable]

    def peel(self, side: sp.Expr, other: sp.Expr, condition: sp.Basic) -> list[Branch]:
        if side == self.x:
            return [Branch(other, condition)]
        return [
            branch
            for inner, value, needed in self._invert(side, other)
            if needed is not sp.false
            for branch in self.peel(inner, value, sp.And(condition, needed))
        ]

    def _within(self, value: sp.Expr, low: sp.Expr, high: sp.Expr = sp.oo) -> sp.Basic:
        least, most = bounds(value, self.variables)
        return sp.And(
            True if least >= float(low) else sp.Ge(value, low, evaluate=False),
            True if most <= float(high) else sp.Le(value, high, evaluate=False),
        )

    def _invert(self, side: sp.Expr, y: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Basic]]:
        """Ways to undo the outermost operation: (what is left, its value, the condition)."""
        holding = [arg for arg in side.args if self.x in arg.free_symbols]
        if not holding:
            raise _NoClosedForm
        if side.is_Add or side.is_Mul:
            rest = side.func(*(arg for arg in side.args if arg not in holding))
            moved = y - rest if side.is_Add else y / rest
            if len(holding) == 1:
                return [(holding[0], moved, sp.true)]
            return self._polynomial(side.func(*holding) - moved)
        if isinstance(side, Formula) and not has_integral(side):
            return [(side.unfolded(), y, sp.true)]
        if len(holding) > 1:
            raise _NoClosedForm
        if side.is_Pow:
            return self._power(side, y)
        inner, pi = holding[0], sp.pi
        if side.func in (sp.sin, sp.cos, sp.tan):
            return [(inner, angle, sp.true) for angle in self._angles(side.func, y, inner)]
        inverses = {
            sp.exp: lambda: [(sp.log(y), sp.true)],
            sp.log: lambda: [(sp.exp(y), sp.true)],
            log10: lambda: [(10**y, sp.true)],
            sp.Abs: lambda: [(sign * y, self._within(y, sp.S.Zero)) for sign in (1, -1)],
            sp.atan: lambda: [(sp.tan(y), self._within(y, -pi / 2, pi / 2))],
            sp.asin: lambda: [(sp.sin(y), self._within(y, -pi / 2, pi / 2))],
            sp.acos: lambda: [(sp.cos(y), self._within(y, sp.S.Zero, pi))],
        }
        if isinstance(side, sp.Mod) and side.args[1].is_number:
            period = side.args[1]
            return [(inner, y + turn * period, self._within(y, sp.S.Zero, period)) for turn in (0, 1, -1)]
        if side.func not in inverses:
            raise _NoClosedForm
        return [(inner, value, needed) for value, needed in inverses[side.func]()]

    def _angles(self, function: sp.FunctionClass, y: sp.Expr, inner: sp.Expr) -> list[sp.Expr]:
        """Every angle with that sine, cosine or tangent that `inner` can reach, within a turn of zero."""
        pi = sp.pi
        if function is sp.tan:
            angles = [sp.atan(y) + turn * pi for turn in (0, 1, -1, 2, -2)]
        elif function is sp.sin:
            angles = [sp.asin(y), pi - sp.asin(y), -pi - sp.asin(y), sp.asin(y) + 2 * pi]
        else:
            angles = [sp.acos(y), -sp.acos(y), 2 * pi - sp.acos(y), sp.acos(y) - 2 * pi]
        low, high = bounds(inner, self.variables)
        if not math.isfinite(high - low):
            return angles[:2]
        reach = [(angle, *bounds(angle, self.variables)) for angle in angles]
        return [angle for angle, least, most in reach if most > low + 1e-12 and least < high - 1e-12] or angles[:1]

    def _power(self, side: sp.Pow, y: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Basic]]:
        base, power = side.args
        if self.x in power.free_symbols:
            return [(power, log10(y) if base == 10 else sp.log(y) / sp.log(base), sp.true)]
        if power.is_Float and power == int(power):
            power = sp.Integer(int(power))
        root = y ** (1 / power)
        if not power.is_Integer:
            return [(base, root, self._within(y, sp.S.Zero))]
        if abs(power) == 1 or bounds(base, self.variables)[0] >= 0:
            return [(base, root, sp.true)]
        if power.is_odd:
            return [(base, sp.sign(y) * sp.Abs(y) ** (1 / power), sp.true)]
        return [(base, root, sp.true), (base, -root, sp.true)]

    def _polynomial(self, zero: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Basic]]:
        """Solve `zero` = 0 where it is at most quadratic in one function of the unknown."""
        if sp.count_ops(zero) > MAX_POLYNOMIAL_OPERATIONS:
            raise _NoClosedForm
        kernels: set[sp.Expr] = set()
        frozen: dict[sp.Expr, sp.Dummy] = {}
        z = sp.Dummy()

        def rational(node: sp.Expr) -> sp.Expr:
            if node.is_Rational:
                return node
            if self.x not in node.free_symbols:
                return node if node.is_Symbol else frozen.setdefault(node, sp.Dummy())
            if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and abs(node.exp) <= 4):
                return node.func(*map(rational, node.args))
            kernels.add(node)
            return z

        numerator = rational(zero).as_numer_denom()[0]
        if len(kernels) != 1:
            raise _NoClosedForm
        kernel, thaw = kernels.pop(), {dummy: node for node, dummy in frozen.items()}
        terms = {power: factor for (power,), factor in sp.Poly(numerator, z).as_dict().items()}
        lowest = min(terms, default=0)
        stride = math.gcd(*(power - lowest for power in terms))
        if not stride or max(terms) - lowest > 2 * stride:
            raise _NoClosedForm
        c, b, a = (sp.factor_terms(terms.get(lowest + k * stride, sp.S.Zero)).xreplace(thaw) for k in range(3))
        root = sp.sqrt(b**2 - 4 * a * c)
        roots = [-c / b] if a == 0 else [(-b + root) / (2 * a), (-b - root) / (2 * a)]
        found = [(kernel**stride, value, sp.true) for value in roots]
        least, most = bounds(kernel, self.variables)
        return found + ([(kernel, sp.S.Zero, sp.true)] if lowest and least < 0 < most else [])
