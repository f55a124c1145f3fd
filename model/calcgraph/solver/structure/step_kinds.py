"""The kinds of step beyond one closed form: a default, and blocks of equations that hang on trial values."""

import itertools
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp

from ...algebra.isolate import Branch
from ...declare.nodes.formulas import samples_in, unfold
from ...declare.nodes.tabulated import TableIntegral, table_rows, table_span
from ...declare.records import Equation, Range, Variable
from ...declare.symbols import names_in, symbol
from ...numeric.balance import balance
from ...numeric.codegen import evaluate
from ...numeric.roots import Undetermined, find_roots, scan_grid
from ...quantities.units import Numeric
from .step import Method, Rearranged, Scan, Step, Values

_CORNERS = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.floor, sp.ceiling)
_MAX_BRANCH_COMBINATIONS = 8


@dataclass(frozen=True, eq=False)
class Defaulted(Rearranged):
    """A variable that nothing determines takes its default."""

    method = Method.DEFAULT


@dataclass(frozen=True, eq=False)
class Torn(Step):
    """Equations that hang on trial values of `tears`: `chain` follows from them, `closing` must balance."""

    tears: tuple[Variable, ...]
    chain: tuple[Rearranged, ...]
    closing: tuple[Equation, ...]

    @property
    def varied(self) -> tuple[Variable, ...]:
        return self.tears

    @property
    def links(self) -> Sequence[Rearranged]:
        return self.chain

    @property
    def followers(self) -> Sequence[Rearranged]:
        return self.chain

    @property
    def balanced(self) -> tuple[Equation, ...]:
        return self.closing

    @cached_property
    def _combinations(self) -> list[tuple[int, ...]]:
        every = itertools.product(*(range(len(link.branches)) for link in self.chain))
        return list(itertools.islice(every, _MAX_BRANCH_COMBINATIONS))

    def _follow(self, trial: Sequence[Numeric], arguments: Sequence[Numeric], combination: Sequence[int]) -> Values:
        values = dict(zip(self.inputs, arguments, strict=True))
        values.update(zip((tear.name for tear in self.tears), trial, strict=True))
        for link, branch in zip(self.chain, combination, strict=True):
            values[link.target.name] = link.functions[branch](*(values[name] for name in link.inputs))
        return values

    def _in_range(self, values: Values) -> Numeric:
        fits = np.True_
        for target in self.targets:
            fits = fits & target.range.holds(values[target.name])
        return fits


@dataclass(frozen=True, eq=False)
class Eliminated(Torn):
    """Coupled equations that substitution reduces to a closed form."""

    solved: Rearranged
    method = Method.SUBSTITUTION

    @property
    def formula(self) -> Rearranged:
        return self.solved

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        arguments = [values[name] for name in self.inputs]
        followed = [self._follow(trial, arguments, self._combinations[0]) for trial in self.solved.candidates(values)]
        return [tuple(each[target.name] for target in self.targets) for each in followed]


@dataclass(frozen=True, eq=False)
class Searched(Torn):
    """One trial value, found by a scan for sign changes and a bracketed root finder."""

    limit: sp.Expr | None = None  # the target's `search_limit`, where its variables are known
    method = Method.SCAN

    @property
    def scan(self) -> Scan:
        return Scan(self.scanned, self.stretch, self.is_dear, self.has_corners)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        names = names_in(*(side for e in self.equations for side in (e.lhs, e.rhs)), self.stretch)
        return tuple(name for name in names if all(name != target.name for target in self.targets))

    @cached_property
    def has_corners(self) -> bool:
        plain = (unfold(each.residual) for each in self.equations if not each.has_integral)
        return self.follows_a_table or any(each.has(*_CORNERS) for each in plain)

    @cached_property
    def follows_a_table(self) -> bool:
        """Whether it runs along the rows of a table that is only interpolated, and so misses no root."""
        return bool(self._span) and not self.is_dear and not any(e.residual.has(TableIntegral) for e in self.equations)

    def _grid(self, intervals: int, decades: tuple[int, int], arguments: Sequence[Numeric]) -> np.ndarray:
        grid = scan_grid(self.scanned, intervals, decades)
        if self._span is None or not self.follows_a_table:
            return grid
        rows = table_rows(self._span[0], dict(zip(self.inputs, arguments, strict=True)))
        shares = (rows - rows[0]) / (rows[-1] - rows[0])
        grid = np.unique([*grid, *shares, *(shares[1:] + shares[:-1]) / 2])
        return grid[np.diff(grid, prepend=-1) > 1e-12]

    @cached_property
    def _span(self) -> tuple[sp.Expr, sp.Expr] | None:
        return None if self.target.search else table_span((e.residual for e in self.equations), self.target.symbol)

    @cached_property
    def scanned(self) -> Variable:
        """What the scan runs over: the target, or the share of the way through a table."""
        return replace(self.target, range=Range(0, 1, False, False)) if self._span else self.target

    @cached_property
    def is_dear(self) -> bool:
        return any(samples_in(equation.residual) for equation in self.equations)

    @cached_property
    def stretch(self) -> sp.Expr:
        """The trial value for a scan point, which is written as the target's symbol."""
        if self._span:
            return self._span[0] + self.target.symbol * (self._span[1] - self._span[0])
        if self.limit is None or self.target.search is None:
            return self.target.symbol
        low, high = self.target.search
        return low + (self.target.symbol - low) * (sp.Min(self.limit, high, evaluate=False) - low) / (high - low)

    def _follow(self, trial: Sequence[Numeric], arguments: Sequence[Numeric], combination: Sequence[int]) -> Values:
        if self.stretch != self.target.symbol:
            trial = [
                evaluate(self.stretch, dict(zip(self.inputs, arguments, strict=True)) | {self.target.name: trial[0]})
            ]
        return super()._follow(trial, arguments, combination)

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in self.inputs))
        arguments = [values[name] for name in self.inputs]
        return [
            tuple(np.broadcast_to(found[target.name], shape)[()] for target in self.targets)
            for combination in self._combinations
            for roots in self._roots(arguments, shape, combination)
            for found in [self._follow([roots.reshape(shape)[()]], arguments, combination)]
        ]

    @contextmanager
    def _in_target_units(self, arguments: Sequence[Numeric]) -> Iterator[None]:
        """A level stretch is found among scan points, which need not be the target's values."""
        try:
            yield
        except Undetermined as level:
            if level.stretch is None or self.stretch == self.target.symbol:
                raise
            points = np.array([*(np.clip(level.stretch, 0, 1) if self._span else level.stretch), *level.others])
            known = {name: np.ravel(value)[0] for name, value in zip(self.inputs, arguments, strict=True)}
            low, high, *others = evaluate(self.stretch, known | {self.target.name: points}).tolist()
            raise Undetermined((low, high), others) from None

    def _roots(self, arguments: list[Numeric], shape: tuple[int, ...], combination: Sequence[int]) -> np.ndarray:
        """A row for each root, a column for each point."""
        varying = [index for index, argument in enumerate(arguments) if np.ndim(argument)]
        columns = [np.broadcast_to(arguments[index], shape).ravel() for index in varying]

        def residual(x: np.ndarray, *parameters: np.ndarray) -> tuple[Numeric, Numeric, Numeric]:
            given = dict(zip(varying, parameters, strict=True))
            trial = self._follow([x], [given.get(i, each) for i, each in enumerate(arguments)], combination)
            return *balance(self.closing[0], trial), self._in_range(trial)

        count = int(np.prod(shape))
        pending = np.flatnonzero(np.broadcast_to(np.isfinite(sum(arguments)), shape))
        roots, owners = [np.zeros(0)], [np.zeros(0, int)]
        coarse = 12 if self.is_dear else 96 if count > 100 else 1000
        decades = (-6, 9) if self.is_dear else (-18, 18)
        # Two roots in one cell hide each other, so points with none are scanned again more finely.
        for intervals in (coarse, 8 * coarse):
            if len(pending):
                grid, edges = self._grid(intervals, decades, arguments), intervals > 12
                with self._in_target_units(arguments):
                    found, whose, fits = find_roots(
                        residual, grid, [c[pending] for c in columns], len(pending), edges, self.has_corners
                    )
                kept = fits | (intervals > coarse)  # a root out of range is kept last, to explain the failure
                roots.append(found[kept])
                owners.append(pending[whose[kept]])
                pending = np.delete(pending, whose[fits])
        all_owners = np.concatenate(owners)
        order = np.argsort(all_owners, kind="stable")
        ranked = all_owners[order]
        rank = np.arange(len(ranked)) - np.searchsorted(ranked, ranked)
        table = np.full((rank.max(initial=0) + 1, count), np.nan)
        table[rank, ranked] = np.concatenate(roots)[order]
        return table


@dataclass(frozen=True, eq=False)
class Simultaneous(Torn):
    """Several trial values, found by bounded least squares from the best points of a scan."""

    method = Method.LEAST_SQUARES

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        arguments = np.broadcast_arrays(np.float64(0), *(values[name] for name in self.inputs))
        return self.point_by_point(arguments, self._solutions)

    def _solutions(self, arguments: list[Numeric]) -> list[list[float]]:
        from ...numeric.systems import solve_system

        grids = [scan_grid(tear, 32, (-7, 7)) for tear in self.tears]
        solutions, undetermined = [], False
        for combination in self._combinations:

            def misfit(trial: np.ndarray, combination: Sequence[int] = combination) -> tuple[np.ndarray, Numeric]:
                followed = self._follow(list(trial), arguments, combination)
                parts = [left / (size + 1e-300) for left, size in (balance(e, followed) for e in self.closing)]
                return np.array(np.broadcast_arrays(trial[0], *parts)[1:]), self._in_range(followed)

            try:
                roots = solve_system(misfit, grids, starts=6 if self.has_integral else 24)
            except Undetermined:
                roots, undetermined = [], True
            for root in roots:
                followed = self._follow(list(root), arguments, combination)
                solutions.append([followed[target.name] for target in self.targets])
        if undetermined and not solutions:
            raise Undetermined
        return solutions


def substituted(expression: sp.Basic, chain: Sequence[Rearranged]) -> sp.Basic:
    """The expression with each link's first branch put in for its target."""
    for link in reversed(chain):
        expression = expression.xreplace({link.target.symbol: link.branches[0].value})
    return expression


def default_step(variable: Variable) -> Defaulted:
    equation = Equation(f"Default of {variable.name}", variable.symbol, variable.default)
    return Defaulted((variable,), (equation,), (Branch(variable.default),))


def zero_step(closed: Rearranged, zeros: Set[str]) -> Rearranged:
    """The same step without its other inputs, which holds only while the zeros are zero."""
    equation = closed.equations[0]
    held = sp.And(*(sp.Eq(symbol(name), 0) for name in equation.names if name in zeros))
    value = sp.Piecewise((0, held), (sp.nan, True), evaluate=False)
    return Rearranged(
        closed.targets, (Equation(equation.name, closed.target.symbol, value, equation.source),), (Branch(value),)
    )
