"""Whether a formula can be shown in the units of its own cells, with no base units between."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from ...declare.nodes.formulas import Formula
from ...declare.nodes.integrals import Greatest
from ...declare.nodes.tabulated import Tabulated
from ...declare.symbols import Constant, names_in
from ...numeric.codegen import evaluate
from ...quantities.units import Unit
from ...solver.recipe import Line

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
