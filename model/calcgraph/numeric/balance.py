"""How far an equation is from holding."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from ..declare.records import Equation, short_way
from ..declare.symbols import symbol
from ..quantities.units import Numeric
from .codegen import compile_function


@cache
def _terms(equation: Equation) -> Callable[..., Numeric]:
    return compile_function([symbol(name) for name in equation.names], equation.terms)


def balance(equation: Equation, values: Mapping[str, Numeric]) -> tuple[Numeric, Numeric]:
    """The equation's residual, and the size of its terms."""
    terms = _terms(equation)(*(values[name] for name in equation.names))
    return short_way(sum(terms), equation.period), sum(map(abs, terms))


def are_dependent(equations: Sequence[Equation], unknowns: Sequence[str], point: Mapping[str, Numeric]) -> bool:
    """Whether the equations leave some of the unknowns free, judged by their slopes at a point that fits them."""
    nudges = 1 + 1e-5 * np.kron(np.eye(len(unknowns)), [1, -1])
    nudged = dict(point) | {name: point[name] * row for name, row in zip(unknowns, nudges, strict=True)}
    rows = []
    with np.errstate(all="ignore"):
        for equation in equations:
            residual, size = balance(equation, point)
            if not abs(residual) < 1e-7 * size:
                return False
            moved = balance(equation, nudged)[0]
            rows.append((moved[::2] - moved[1::2]) / size)
        slopes = np.array(rows) / np.linalg.norm(rows, axis=0)
    if not np.isfinite(slopes).all():
        return False
    strengths = np.linalg.svd(slopes, compute_uv=False)
    return bool(strengths[-1] < 1e-8 * strengths[0])
