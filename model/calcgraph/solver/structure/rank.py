"""What some known values determine, judged by the rank of the forward model's slopes at a typical design."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...declare.records import Equation, Variable
from ...numeric.codegen import evaluate
from ...quantities.units import Numeric
from .forward_model import ForwardModel
from .scales import SIZE, Scale, imbalance
from .step import Values

# A row that keeps less than this share of its length, once the earlier rows are taken out, says nothing new.
INDEPENDENT = 1e-7
_STEP, _NOISE = 1e-3, 1e-9
_STENCIL, _WEIGHTS = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12


def weight(slopes: np.ndarray) -> float:
    """What a row is divided by. One that hardly moves is not blown up, or its rounding would count as a slope."""
    return max(float(np.linalg.norm(slopes)), 0.01)


@dataclass(frozen=True, eq=False)
class Row:
    """Something that a search can match: a variable to its known value, or an equation's imbalance to zero."""

    owner: str  # the variable itself, or the one that the equation fixes
    names: tuple[str, ...]
    scale: Scale
    equation: Equation | None = None

    def at(self, values: Values) -> Numeric:
        if self.equation is None:
            return self.scale.coordinate(values[self.owner])
        return evaluate(imbalance(self.equation), values | {SIZE.name: self.scale.size})


@dataclass(frozen=True, eq=False)
class Landscape:
    model: ForwardModel
    point: Values  # the typical design
    variables: dict[str, Row]
    conditions: list[Row]  # the implicit equations
    defaults: dict[str, Row]  # the defaults that are expressions
    _slopes: dict[frozenset[str], dict[Row, np.ndarray]] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Row]:
        return [*self.conditions, *self.variables.values(), *self.defaults.values()]

    @cached_property
    def base_names(self) -> list[str]:
        return [variable.name for variable in self.model.base]

    def scale(self, name: str) -> Scale:
        return self.variables[name].scale

    @cached_property
    def centre(self) -> np.ndarray:
        return np.array([self.variables[name].at(self.point) for name in self.base_names])

    def point_at(self, zeros: Collection[str]) -> Values:
        """The typical design, with those of its base set to zero."""
        with np.errstate(all="ignore"):
            return self.model.run({name: self.point[name] * (name not in zeros) for name in self.base_names})

    def slopes(self, zeros: Collection[str] = ()) -> dict[Row, np.ndarray]:
        """Each row's slopes along the base. A base variable that is zero can cut others off, as a factor does."""
        key = frozenset(name for name in zeros if name in self.base_names)
        if key not in self._slopes:
            with np.errstate(all="ignore"):
                self._slopes[key] = self._measured(key)
        return self._slopes[key]

    def _measured(self, zeros: frozenset[str]) -> dict[Row, np.ndarray]:
        size = len(self.base_names)
        if not size:
            return dict.fromkeys(self.rows, np.zeros(0))
        moved = self.centre[:, None] + np.kron(np.eye(size), _STEP * _STENCIL)
        base = {n: 0 * u if n in zeros else self.scale(n).value(u) for n, u in zip(self.base_names, moved, strict=True)}
        values, random, found = self.model.run(base), np.random.default_rng(0), {}
        for row in self.rows:
            slope = np.broadcast_to(row.at(values), 4 * size).reshape(size, 4) @ _WEIGHTS / _STEP
            if row.equation is None and row.owner in self.base_names:
                slope = np.eye(size)[self.base_names.index(row.owner)]
            elif not np.isfinite(slope).all():
                constant = zeros and np.ptp(values[row.owner]) == 0  # zero, which has no logarithm
                pattern = np.isin(self.base_names, list(self.model.behind(row.names)))
                slope = (
                    0 * pattern if constant else self.slopes()[row] if zeros else random.uniform(1, 2, size) * pattern
                )
            found[row] = np.where(np.abs(slope) > _NOISE, slope, 0.0)
        return found

    def followers(self, row: Row) -> set[str]:
        """The variables whose values rest on the row's own, through the chain or through other conditions."""
        reached = {row.owner}
        while more := {each.owner for each in self.rows if self.model.behind(each.names) & reached} - reached:
            reached |= more
        return reached

    def select(
        self,
        known: Collection[str],
        given: Collection[str],
        defaults: Collection[str],
        zeros: Collection[str],
        every: bool,
    ) -> "Selection":
        """The independent rows among the given values, the defaults taken and the implicit equations.

        Unless `every`, an equation counts only if a known value rests on its variable.
        """
        equations = [*self.conditions, *(self.defaults[name] for name in defaults if name in self.defaults)]
        counted = [
            row
            for row in equations
            if every or row.owner not in self.base_names or not self.followers(row).isdisjoint(known)
        ]
        sources = {*given, *defaults} - {name for name in defaults if name in self.defaults}
        rows = [*counted, *(row for name, row in self.variables.items() if name in sources and name in known)]
        return Selection(self, frozenset(known), frozenset(zeros), rows)


class Selection:
    """`rows` are independent, and fix the variables in `determined` beyond those known."""

    def __init__(self, landscape: Landscape, known: frozenset[str], zeros: frozenset[str], rows: Sequence[Row]) -> None:
        self.landscape, self.known, self.zeros = landscape, known, zeros
        self._slopes = landscape.slopes(zeros)
        self._unknown = np.array([name not in known for name in landscape.base_names], dtype=bool)
        self.rows: list[Row] = []
        self._basis = np.zeros((0, len(self._unknown)))
        for row in rows:
            if (length := np.linalg.norm(rest := self._rest(row))) > INDEPENDENT:
                self.rows.append(row)
                self._basis = np.vstack([self._basis, rest / length])

    def _rest(self, row: Row) -> np.ndarray:
        """What is left of the row's direction once the known base and the rows taken are out of it."""
        slope = self._slopes[row]
        rest = slope * self._unknown / weight(slope)
        for _ in range(2):  # the second pass takes out the rounding of the first
            rest = rest - self._basis.T @ (self._basis @ rest)
        return rest

    def _moves(self, row: Row) -> bool:
        return bool(np.linalg.norm(self._slopes[row] * self._unknown) > 100 * INDEPENDENT * weight(self._slopes[row]))

    def fixes(self, name: str) -> bool:
        row = self.landscape.variables.get(name)
        return name in self.known or (row is not None and bool(np.linalg.norm(self._rest(row)) <= INDEPENDENT))

    @cached_property
    def determined(self) -> list[str]:
        """Constants are left out: closed forms find them."""
        return [
            name
            for name, row in self.landscape.variables.items()
            if name not in self.known and self._moves(row) and self.fixes(name)
        ]

    def narrowed(self) -> "Selection":
        """Fewer rows that still determine something of the base: the smallest block that can be solved first."""
        best, base = self, set(self.landscape.base_names)
        goal = base.intersection(self.determined) or set(self.determined)
        for row in reversed(self.rows):
            fewer = Selection(self.landscape, self.known, self.zeros, [each for each in best.rows if each is not row])
            best = fewer if goal.intersection(fewer.determined) else best
        return best

    @cached_property
    def free(self) -> list[Variable]:
        """The unknown base variables that the rows rest on."""
        needed = self.landscape.model.behind([*self.determined, *(name for row in self.rows for name in row.names)])
        return [each for each in self.landscape.model.base if each.name in needed and each.name not in self.known]
