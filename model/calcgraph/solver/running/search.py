"""The general step: vary the unknown base of the forward model until the known values come out."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...declare.nodes.formulas import samples_in
from ...declare.records import Variable
from ...numeric.newton import Roots, newton
from ...numeric.quadrature import finer
from ...numeric.roots import Undetermined
from ...quantities.units import Numeric
from ..structure.rank import Landscape, Selection, weight
from ..structure.step import NEAR, Method, Rearranged, Step, Values

# A search takes as many starts as this many samples of integrals allow, within these bounds.
_SAMPLES, _FEWEST_STARTS, _MOST_STARTS = 40_000, 12, 60
_SCANNED_FOR_A_START, _THOROUGH = 12, 4
_SAME_ROOT, _LIKENESS, _NEARLY_SINGULAR, _AS_ZERO = 1e-5, 0.05, 1e-5, 1e-8


@dataclass(frozen=True, eq=False)
class GeneralSearch(Step):
    selection: Selection
    thorough: bool = False
    method = Method.SEARCH
    ranked = True

    @classmethod
    def of(cls, selection: Selection, thorough: bool) -> "GeneralSearch":
        model = selection.landscape.model
        behind = model.behind(name for row in selection.rows for name in row.names)
        names = [name for name in selection.determined if name in behind] or selection.determined
        variables = {each.name: each for each in (*model.base, *(link.target for link in model.chain))}
        equations = [link.equations[0] for link in model.links_for([*behind, *names])]
        equations += [row.equation for row in selection.rows if row.equation]
        settled = {*selection.known, *names}
        return cls(
            tuple(variable for name, variable in variables.items() if name in names),
            tuple(e for e in equations if settled.issuperset(e.names) and not selection.known.issuperset(e.names)),
            selection,
            thorough,
        )

    @property
    def landscape(self) -> Landscape:
        return self.selection.landscape

    @property
    def varied(self) -> tuple[Variable, ...]:
        return tuple(self.selection.free)

    @cached_property
    def matched(self) -> list[str]:
        return [row.owner for row in self.selection.rows if row.equation is None]

    @cached_property
    def _names(self) -> list[str]:
        return [*(name for row in self.selection.rows for name in row.names), *(each.name for each in self.targets)]

    @cached_property
    def links(self) -> list[Rearranged]:
        return self.landscape.model.links_for(self._names)

    @cached_property
    def _wrapping(self) -> list[Variable]:
        return [link.target for link in self.links if link.target.period and link.target.name in self.matched]

    @cached_property
    def _held(self) -> list[str]:
        behind = self.landscape.model.behind(self._names)
        return [name for name in self.landscape.base_names if name in behind and name in self.selection.known]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        options = self.landscape.model.behind(self._names) & self.landscape.model.chosen.keys()
        return tuple(sorted({*self._held, *self.matched, *options}))

    @cached_property
    def has_integral(self) -> bool:
        own = any(row.equation and row.equation.has_integral for row in self.selection.rows)
        return own or any(link.has_integral for link in self.links)

    @cached_property
    def _slopes(self) -> np.ndarray:
        return np.array([self.landscape.slopes(self.selection.zeros)[row] for row in self.selection.rows])

    @cached_property
    def _limits(self) -> np.ndarray:
        return np.array([self.landscape.scale(each.name).limits(each) for each in self.selection.free]).T

    def _run(self, coordinates: np.ndarray, known: Values) -> Values:
        free = zip(self.selection.free, coordinates, strict=True)
        base = {each.name: self.landscape.scale(each.name).value(row) for each, row in free}
        return self.landscape.model.run(base | {name: known[name] for name in self._held}, self.links)

    def _goals(self, known: Values) -> np.ndarray:
        return np.array([row.at(known) if row.equation is None else 0.0 for row in self.selection.rows])

    def _residuals(self, coordinates: np.ndarray, known: Values) -> np.ndarray:
        values = self._run(coordinates, known)
        for each in self._wrapping:  # the turn that is nearest to the known value
            values[each.name] = known[each.name] + each.difference(values[each.name], known[each.name])
        misses = [row.at(values) - (row.at(known) if row.equation is None else 0) for row in self.selection.rows]
        weights = np.array([weight(row) for row in self._slopes])
        return np.array(np.broadcast_arrays(coordinates[0], *misses)[1:]) / weights[:, None]

    def _scaled_start(self, known: Values) -> np.ndarray:
        """As columns: the typical design scaled to the known values, the same kept alike in shape, and itself."""
        landscape = self.landscape
        free = [landscape.base_names.index(each.name) for each in self.selection.free]
        shift = np.zeros(len(landscape.centre))
        for name in self._held:
            index = landscape.base_names.index(name)
            shift[index] = 0 if known[name] == 0 else landscape.variables[name].at(known) - landscape.centre[index]
        typical = [row.at(landscape.point) for row in self.selection.rows]
        miss = np.nan_to_num(self._goals(known) - typical - self._slopes @ shift, posinf=0, neginf=0)
        # A target that hardly moves would send the scaling far off; holding the pure numbers a little prevents that.
        variables = [*landscape.model.base, *(link.target for link in landscape.model.chain)]
        pure = [landscape.variables[each.name] for each in variables if each.kind.base in ("dimensionless", "rad")]
        shape = _LIKENESS * np.array([landscape.slopes()[row] for row in pure]).reshape(len(pure), len(shift))
        alike = np.linalg.pinv(np.vstack([self._slopes, shape])[:, free]) @ np.concatenate([miss, -shape @ shift])
        moves = [np.linalg.pinv(self._slopes[:, free]) @ miss, alike, 0 * alike]
        return landscape.centre[free][:, None] + np.transpose(moves)

    def _starts(self, known: Values, scanned: int, taken: int) -> np.ndarray:
        """The scaled design first. Of a seeded scan about it, half the best points and half a fair sample."""
        designs = self._scaled_start(known)
        low, high = self._limits[:, :, None]
        random = np.random.default_rng(0)
        shape = (len(designs), scanned)
        centres = designs[:, np.arange(scanned) % 3]
        points = centres + random.normal(size=shape) * np.geomspace(0.15, 2 if self.has_integral else 8, scanned)
        anywhere = (high - low < 10) & ((random.random(shape) < 0.3) | (points < low) | (points > high))
        points = np.clip(np.where(anywhere, random.uniform(low, high, shape), points), low + 1e-3, high - 1e-3)
        misses = np.linalg.norm(self._residuals(points, known), axis=0)
        order = np.argsort(misses)[: np.isfinite(misses).sum()]
        rest = order[taken // 2 :]
        picked = [*order[: taken // 2], *rest[:: max(1, 2 * len(rest) // taken)]]
        return np.clip(np.column_stack([designs, points[:, picked]]), low + 1e-3, high - 1e-3)

    def _beyond_a_fold(self, root: np.ndarray, known: Values) -> np.ndarray:
        """Starts each way along the direction in which the targets change least, where a root's twin would lie."""
        near = self._residuals(root[:, None] + 1e-5 * np.eye(len(root), len(root) + 1), known)
        weakest = np.linalg.svd(np.nan_to_num(near[:, :-1] - near[:, -1:]))[2][-1]
        return root[:, None] + np.outer(weakest, [-1, -0.4, -0.12, 0.12, 0.4, 1])

    def _is_special(self, known: Values) -> bool:
        """Two zeros to match, one at its range's end, are apt to say one thing, as no tilt and no offset do.

        The rank at a typical design cannot show that, and nor can slopes at the end of a range.
        """
        zeros = [name for name in self.matched if known[name] == 0]
        ranges = (link.target.range for link in self.links if link.target.name in zeros)
        return len(zeros) > 1 and any(0 in (each.low, each.high) for each in ranges)

    def _solutions(self, known: Values) -> list[list[float]]:
        """The nearest to the scaled design first."""
        if self._is_special(known):
            raise Undetermined
        cost = 1 + sum(samples_in(link.branches[0].value) for link in self.links)
        taken = int(np.clip(_SAMPLES / cost, _FEWEST_STARTS, _MOST_STARTS)) * (_THOROUGH if self.thorough else 1)
        starts, iterations = self._starts(known, _SCANNED_FOR_A_START * taken, taken), 30 if self.has_integral else 80
        search = partial(newton, lambda points, _: self._residuals(points, known), limits=self._limits)
        roots = search(starts, iterations=iterations)
        if not len(roots.owners):
            return []
        twins = search(self._beyond_a_fold(roots.points[:, 0], known), iterations=iterations)
        roots = Roots(*(np.concatenate(pair, axis=-1) for pair in zip(roots, twins, strict=True)))
        values = self._run(roots.points, known)
        table = np.array(np.broadcast_arrays(roots.owners, *(values[each.name] for each in self.targets))[1:])
        sizes = np.array([self.landscape.scale(each.name).size for each in self.targets]) / 100
        if any(known[name] == 0 for name in self.matched):  # rounding would fail the forward check against a zero
            table[(np.abs(table) < _AS_ZERO * sizes[:, None]) & [[each.range.holds(0.0)] for each in self.targets]] = 0
        fits = np.all([each.range.holds(row) for each, row in zip(self.targets, table, strict=True)], axis=0)
        sound = ~roots.singular
        if self.has_integral:  # an integrand too fast for its nodes has roots that are not there
            with finer():
                sound &= np.linalg.norm(self._residuals(roots.points, known), axis=0) < 1e-3
        regular = sound if (fits & sound).any() else np.ones_like(fits)
        order = np.argsort(np.linalg.norm(roots.points - starts[:, 1:2], axis=0))
        distinct: list[int] = []
        for index in order[regular[order]]:
            near = (100 if roots.singular[index] else 1) * _SAME_ROOT * (np.abs(table[:, index]) + sizes)
            if not any((np.abs(table[:, index] - table[:, other]) <= near).all() for other in distinct):
                distinct.append(index)
        # Differences blur a slope of zero, so a line of roots may also show as many that are nearly singular.
        if (roots.singular & fits)[distinct].sum() > 2 or ((roots.weakest < _NEARLY_SINGULAR) & fits)[
            distinct
        ].sum() > 4:
            raise Undetermined
        return table[:, distinct].T.tolist()

    def _continued(self, values: Values, shape: tuple[int, ...]) -> list[tuple[Numeric, ...]]:
        """For inputs moved a little from a solved design: the root that continues its own."""
        known = {name: np.broadcast_to(values[name], shape).ravel() for name in self.inputs}
        near = self.landscape.point | {name: value for name, value in values[NEAR].items() if np.isfinite(value)}
        start = [self.landscape.variables[each.name].at(near) for each in self.selection.free]
        starts = np.tile(np.array(start)[:, None], int(np.prod(shape)))

        def at(owners: np.ndarray) -> Values:
            return {name: column[owners] for name, column in known.items()}

        roots = newton(lambda points, owners: self._residuals(points, at(owners)), starts, self._limits, 20)
        found, table = self._run(roots.points, at(roots.owners)), np.full((len(self.targets), starts.shape[1]), np.nan)
        for row, target in zip(table, self.targets, strict=True):
            row[roots.owners] = found[target.name]
        return [tuple(row.reshape(shape)[()] for row in table)]

    def candidates(self, values: Values) -> list[tuple[Numeric, ...]]:
        arguments = np.broadcast_arrays(np.float64(0), *(values[name] for name in self.inputs))
        if NEAR in values:
            return self._continued(values, arguments[0].shape)
        return self.point_by_point(arguments, lambda known: self._solutions(dict(zip(self.inputs, known, strict=True))))
