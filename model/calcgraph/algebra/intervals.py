"""Cheap outer bounds of an expression, to drop branches that can never be in range."""

import math
from collections.abc import Callable, Mapping

import sympy as sp

from ..declare.records import Variable
from ..declare.symbols import Constant

Interval = tuple[float, float]
ANYTHING = (-math.inf, math.inf)


def _clipped(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda value: function(min(1.0, max(-1.0, value)))


_MONOTONIC = {sp.atan: math.atan, sp.asin: _clipped(math.asin), sp.acos: _clipped(math.acos)}


def bounds(node: sp.Expr, variables: Mapping[str, Variable]) -> Interval:
    if isinstance(node, Constant):
        return node.value, node.value
    if node.is_Symbol:
        variable = variables.get(node.name)
        return (variable.range.low, variable.range.high) if variable else ANYTHING
    if node.is_Number or node.is_NumberSymbol:
        return float(node), float(node)
    if node.is_Add:
        lows, highs = zip(*(bounds(arg, variables) for arg in node.args), strict=True)
        return sum(lows), sum(highs)
    if node.is_Mul:
        low = high = 1.0
        for arg in node.args:
            ends = [a * b if a and b else 0.0 for a in (low, high) for b in bounds(arg, variables)]
            low, high = min(ends), max(ends)
        return low, high
    if node.is_Pow:
        is_odd = node.exp.is_odd or (node.exp.is_Float and float(node.exp) % 2 == 1)
        never_negative = not is_odd or bounds(node.base, variables)[0] >= 0
        return (0.0, math.inf) if never_negative and not node.exp.is_Symbol else ANYTHING
    if node.func in _MONOTONIC:
        first, second = map(_MONOTONIC[node.func], bounds(node.args[0], variables))
        return min(first, second), max(first, second)
    if node.func in (sp.exp, sp.Abs):
        return 0.0, math.inf
    if node.func in (sp.sin, sp.cos, sp.tan):
        low, high = bounds(node.args[0], variables)
        top = math.inf if node.func is sp.tan else 1.0
        return (0.0 if low >= 0 and high <= math.pi / 2 else -top), top
    return ANYTHING
