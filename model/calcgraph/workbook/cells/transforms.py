"""An integral that is a Fourier or Hankel transform, as a power series in its frequency.

The series is the same quadrature sum, regrouped. Its coefficients are worked out once, and each further frequency
then takes one cell and not a row of them, which is what lets a search evaluate a pattern's integrals.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp

from ...declare.nodes.formulas import has_integral
from ...declare.nodes.integrals import nodes_of, outermost
from ...declare.symbols import variables_in
from ...numeric.codegen import compile_function
from ...numeric.quadrature import unit_nodes

# Up to a phase of REACH across the range, TERMS give nine digits. More nodes than these would reach further.
REACH, TERMS, _MOST_NODES = 15, 29, 14


@dataclass(frozen=True, eq=False)
class Transform:
    """The integral over 0..1 of `weight` times an even kernel of `frequency` times the bound variable."""

    weight: sp.Expr
    frequency: sp.Expr
    rows: np.ndarray  # for each even power of the frequency, what multiplies the weight at each node


def _coefficient(kernel: sp.Expr, power: int) -> float:
    """Of x^(2 power) in the kernel's series."""
    if isinstance(kernel, sp.cos):
        return (-1) ** power / math.factorial(2 * power)
    half = int(kernel.args[0]) // 2
    if power < half:
        return 0.0
    return (-1) ** (power - half) / (4**power * math.factorial(power - half) * math.factorial(power + half))


@cache
def transform_of(integral: sp.Integral) -> Transform | None:
    body, bound, low, high = outermost(integral)
    if (low, high) != (0, 1) or nodes_of(bound)[1] > _MOST_NODES or has_integral(body):
        return None
    even = [*body.atoms(sp.cos), *(each for each in body.atoms(sp.besselj) if each.args[0] in (0, 2, 4))]
    rates = {each: each.args[-1] / bound for each in even}
    kernels = {each: sp.Dummy() for each, rate in rates.items() if variables_in(rate) and not rate.has(bound)}
    if len({rates[each] for each in kernels}) != 1:
        return None
    stand_ins = list(kernels.values())
    factors = sp.Mul.make_args(body.xreplace(kernels))
    weight = [factor for factor in factors if variables_in(factor) - {bound, *stand_ins}]
    kernel = sp.Mul(*(factor for factor in factors if factor not in weight))
    is_linear = not any(kernel.diff(each).has(*stand_ins) for each in stand_ins)
    if sp.Mul(*weight).has(*stand_ins) or not is_linear or kernel.xreplace(dict.fromkeys(stand_ins, sp.S.Zero)) != 0:
        return None
    nodes, weights = unit_nodes(nodes_of(bound)[1])
    function = compile_function([bound, *stand_ins], kernel)
    rows = [
        weights * function(nodes, *(_coefficient(each, power) * nodes ** (2 * power) for each in kernels))
        for power in range(TERMS)
    ]
    return Transform(sp.Mul(*weight), rates[next(iter(kernels))], np.array(rows))
