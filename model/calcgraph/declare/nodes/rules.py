"""The rules that every kind of node has, and the look-up of a node's own."""

from collections.abc import Callable, Mapping
from functools import cache

import sympy as sp

from ...errors import DeclarationError
from .writers import Cell, CellWriter, Checker, CodeWriter, Dimension

Slope = Callable[[sp.Expr, sp.Symbol], sp.Expr]


class Rules:
    """As they stand, these are the rules of a node that nothing can compute."""

    encloses = False  # its arguments are computed apart from the expression around it
    spills = False  # in a workbook it takes cells of its own

    def check_known(self, node: sp.Basic) -> None:
        """At its declaration, so that a sheet does not fail later in a solve."""
        if type(self) is Rules:
            raise DeclarationError(f"Cannot compute {node}. The functions known are {_known()}.")

    def dimension(self, node: sp.Basic, checker: Checker) -> Dimension:
        return checker.all_pure(node)

    def slope(self, node: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """The chain rule over SymPy's own derivative of the node."""
        if not node.has(*_with_own_slope()):
            return node.diff(variable)
        stand_ins = {arg: sp.Dummy(real=True) for arg in node.args if variable in arg.free_symbols}
        outer = node.func(*(stand_ins.get(arg, arg) for arg in node.args))
        back = {dummy: arg for arg, dummy in stand_ins.items()}
        return sp.Add(*(outer.diff(dummy).xreplace(back) * derivative(arg, variable) for dummy, arg in back.items()))

    @property
    def has_own_slope(self) -> bool:
        return type(self).slope is not Rules.slope

    def code(self, node: sp.Basic, writer: CodeWriter) -> str:
        raise DeclarationError(f"Cannot compute {node}. The functions known are {_known()}.")

    def cell(self, node: sp.Basic, writer: CellWriter[Cell], terms: Mapping[sp.Symbol, Cell]) -> Cell:
        raise DeclarationError(f"A workbook cannot compute {node}. Write it with {_known()} or an integral.")

    def text(self, node: sp.Basic, printed: Callable[[sp.Basic], str]) -> str | None:
        """Plain text, if not SymPy's. A node class of our own typesets itself by SymPy's `_latex`."""
        return None


_RULES: dict[type, Rules] = {}
_UNKNOWN = Rules()


def register(rules: Rules, *nodes: type) -> None:
    _RULES.update(dict.fromkeys(nodes, rules))
    _for_class.cache_clear()
    _with_own_slope.cache_clear()


def rules_for(node: sp.Basic) -> Rules:
    kind: type = type(node)
    return _for_class(kind)


@cache
def _for_class(node: type) -> Rules:
    return next((_RULES[base] for base in node.__mro__ if base in _RULES), _UNKNOWN)


def _known() -> str:
    return ", ".join(node.__name__ for node in _RULES if issubclass(node, sp.core.function.Application))


@cache
def _with_own_slope() -> tuple[type, ...]:
    return tuple(node for node, rules in _RULES.items() if rules.has_own_slope)


def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, taking every quantity as real, which SymPy cannot assume of a root or an integral."""
    if variable not in expression.free_symbols:
        return sp.S.Zero
    return rules_for(expression).slope(expression, variable)


def difference(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """A central difference, for the few functions whose derivative has no closed form that a workbook knows."""
    step = 1e-5 * sp.Abs(variable) + 1e-9
    up, down = (expression.xreplace({variable: variable + sign * step}) for sign in (1, -1))
    return (up - down) / (2 * step)
