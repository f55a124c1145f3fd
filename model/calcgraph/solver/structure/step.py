"""A step: the one description of how some variables are found, and the closed form from which all kinds are built."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
import sympy as sp

from ...algebra.isolate import Branch
from ...declare.records import Equation, Variable
from ...declare.symbols import symbol
from ...numeric.codegen import compile_function
from ...quantities.units import Numeric
from .zeros import is_zero_at

Values = dict[str, Numeric]
# Among the values, the key of a solved design whose roots a search should continue.
NEAR = "a solved design nearby"


class Method(Enum):
    """How a step finds its targets, in the words of a derivation."""

    DEFAULT = "its default"
    FORMULA = "a formula"
    SUBSTITUTION = "substitution"
    SCAN = "a scan for a change of sign, then the Pegasus root finder,"
    LEAST_SQUARES = "bounded least squares from several starts"
    SEARCH = "damped Newton steps"


class Scan(NamedTuple):
    """Where a root finder looks."""

    over: Variable  # the target, or the share of the way through a table
    trial: sp.Expr  # the target's value at a scan point, which is written as the target's symbol
    is_dear: bool
    has_corners: bool


@dataclass(frozen=True, eq=False)
class Step:
    """Finds `targets` from `inputs` by `equations`.

    The members of this class describe any step. Code outside the solver goes by them, never by a step's class.
    """

    targets: tuple[Variable, ...]
    equations: tuple[Equation, ...]
    method: ClassVar[Method]
    ranked = False  # its candidates come best first; else the target's preference orders them

    @property
    def is_default(self) -> bool:
        return self.method is Method.DEFAULT

    @property
    def is_sure(self) -> bool:
        """Whether it is one equation with one solution at most."""
        return False

    @property
    def formula(self) -> "Rearranged | None":
        """The closed form for its first target, if there is one."""
        return None

    @property
    def scan(self) -> Scan | None:
        return None

    @property
    def varied(self) -> tuple[Variable, ...]:
        """The unknowns that take trial values."""
        return ()

    @property
    def links(self) -> "Sequence[Rearranged]":
        """The closed forms that are evaluated at each trial."""
        return ()

    @property
    def followers(self) -> "Sequence[Rearranged]":
        """The closed forms that give its other targets, once those that it varies are known."""
        return ()

    @property
    def balanced(self) -> tuple[Equation, ...]:
        """The equations that a trial must satisfy."""
        return self.equations

    @property
    def matched(self) -> Sequence[str]:
        """The known variables that a trial must reproduce."""
        return ()

    @cached_property
    def target(self) -> Variable:
        return self.targets[0]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        own = {target.name for target in self.targets}
        return tuple(sorted({name for equation in self.equations for name in equation.names} - own))

    @cached_property
    def has_integral(self) -> bool:
        return any(equation.has_integral for equation in self.equations)

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        """Possible values of the targets. They may be NaN or out of range; the caller picks."""
        raise NotImplementedError

    def point_by_point(
        self, arguments: Sequence[np.ndarray], solutions: Callable[[list[Numeric]], list[list[float]]]
    ) -> list[tuple[Numeric, ...]]:
        """Candidates from a search that takes single values. The first of `arguments` only gives the shape."""
        shape = arguments[0].shape
        points = {index: [each[index] for each in arguments[1:]] for index in np.ndindex(shape)}
        found = {index: solutions(point) if np.isfinite(sum(point)) else [] for index, point in points.items()}
        table = np.full((max(1, *map(len, found.values())), len(self.targets), *shape), np.nan)
        for index, rows in found.items():
            for row, solution in enumerate(rows):
                np.moveaxis(table[row], 0, -1)[index] = solution
        return [tuple(row) for row in table]


@dataclass(frozen=True, eq=False)
class Rearranged(Step):
    """One equation in closed form for its unknown."""

    branches: tuple[Branch, ...]
    method = Method.FORMULA

    @property
    def is_sure(self) -> bool:
        return len(self.branches) == 1

    @property
    def formula(self) -> "Rearranged":
        return self

    def vanishes(self, zeros: Set[str]) -> bool:
        """Whether the target is zero while `zeros` are, whatever its other inputs."""
        return all(is_zero_at(branch.value, zeros) for branch in self.branches)

    @cached_property
    def guarded(self) -> list[sp.Expr]:
        """Each branch as an expression that is NaN where the branch does not hold."""
        return [
            branch.value
            if branch.condition is sp.true
            else sp.Piecewise((branch.value, branch.condition), (sp.nan, True), evaluate=False)
            for branch in self.branches
        ]

    @cached_property
    def functions(self) -> list[Callable[..., Numeric]]:
        parameters = [symbol(name) for name in self.inputs]
        return [compile_function(parameters, branch) for branch in self.guarded]

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        arguments = [values[name] for name in self.inputs]
        return [(function(*arguments),) for function in self.functions]
