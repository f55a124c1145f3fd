"""The best place of a design space: SLSQP from seeded starts, and an evolving search where slopes cannot lead."""

import time
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import differential_evolution, minimize

from ...errors import CalcError
from ...quantities.units import Numeric
from ...solver.solution import Solution
from .design_space import Space
from .goals import Goal

# Costs and limits are judged as shares of their spread over the ranges.
TOLERANCE = 1e-7
_CONVERGED, _REFUSED, _PENALTY = 1e-11, 1e9, 1e3
_MOST_STARTS, _MOST_COSTLY_STARTS, _MOST_REFUSALS = 10, 3, 25
_PROBES = (3e-3, 1e-5)  # how far around an answer to look for a better design, and for a refused one
_MOST_GENERATIONS, _MOST_SECONDS = 1000, 30


@dataclass(frozen=True)
class Found:
    space: Space
    place: np.ndarray
    cost: float
    excess: float  # of the limits
    merit: float  # the cost with a penalty, so that nothing is gained by leaning on the tolerance
    settled: bool = True
    refusal: str = ""  # of the designs right beside it

    @property
    def feasible(self) -> bool:
        return self.excess <= TOLERANCE

    @property
    def rank(self) -> tuple[float, float]:
        return 0.0 if self.feasible else self.excess, self.merit

    @property
    def design(self) -> Solution:
        design = self.space.solve(self.place)
        if isinstance(design, CalcError):
            raise design
        return design


class _Blocked(Exception):
    """The descent keeps running into designs that the sheet refuses."""


@dataclass(frozen=True)
class Search:
    space: Space
    aim: Goal
    limits: Sequence[Goal]

    @cached_property
    def _spreads(self) -> dict[Goal, float]:
        return {goal: self.space.spread(goal) for goal in (self.aim, *self.limits)}

    def excess(self, values: Mapping[str, Numeric]) -> Numeric:
        return sum(limit.excess(values) / self._spreads[limit] for limit in self.limits) + 0 * self.aim.cost(values)

    def _merit(self, values: Mapping[str, Numeric], penalty: float) -> Numeric:
        merit = self.aim.cost(values) / self._spreads[self.aim] + penalty * self.excess(values)
        return np.where(np.isfinite(merit), merit, np.inf)

    def at(self, place: np.ndarray) -> Found:
        values = self.space.values(place)
        cost, excess = (each if np.isfinite(each) else np.inf for each in (self.aim.cost(values), self.excess(values)))
        merit = cost + _PENALTY * excess * self._spreads[self.aim]
        return Found(self.space, place, float(cost), float(excess), float(merit))

    def best(self, starts: Sequence[np.ndarray] = ()) -> Found:
        """If nothing is feasible, the design that comes nearest; its excess is infinite if the sheet refuses all."""
        if not self.space.free or not (starts := [*starts, *self._starts()]):
            return self.at(np.full(len(self.space.free), 0.5))
        return self._checked(min(map(self._descent, starts), key=lambda found: found.rank))

    def near(self, start: np.ndarray) -> Found:
        """The best that is reached from one place."""
        return self._checked(self._descent(start)) if self.space.free else self.at(start)

    def _starts(self) -> list[np.ndarray]:
        """The best seed, and those that are far from any better one: each may lie in a valley of its own."""
        places, values = self.space.seeds
        merits = self._merit(values, 10)
        ranked = places[np.argsort(merits)[: min(np.isfinite(merits).sum(), 1000)]]
        gaps = [np.linalg.norm(ranked[:i] - place, axis=1).min(initial=np.inf) for i, place in enumerate(ranked)]
        apart = np.flatnonzero(np.array(gaps) > 2 * len(places) ** (-1 / places.shape[1]))
        if self.space.is_costly:
            return list(ranked[apart[:_MOST_COSTLY_STARTS]])
        # Where solving is cheap, the most isolated seeds are tried too, however poor.
        return list(ranked[list(dict.fromkeys([*apart[: _MOST_STARTS // 2], *np.argsort(gaps)[::-1]]))[:_MOST_STARTS]])

    def _descent(self, start: np.ndarray) -> Found:
        space, seen = self.space, [self.at(start)]

        @lru_cache(maxsize=1)
        def slopes(key: bytes) -> dict[str, np.ndarray]:
            return space.slopes(np.frombuffer(key))

        def cost(place: np.ndarray, goal: Goal, sign: int) -> float:
            return sign * np.nan_to_num(goal.cost(space.values(_inside(place))) / self._spreads[goal], nan=_REFUSED)

        def slope(place: np.ndarray, goal: Goal, sign: int) -> np.ndarray:
            return sign * goal.slope(slopes(_inside(place).tobytes())) / self._spreads[goal]

        def aim(place: np.ndarray) -> float:
            seen.append(self.at(_inside(place)))
            if sum(each.excess == np.inf for each in seen) > _MOST_REFUSALS:
                raise _Blocked
            return cost(place, self.aim, 1)

        constraints = [
            {"type": "eq" if limit.exact else "ineq", "fun": cost, "jac": slope, "args": (limit, -1)}
            for limit in self.limits
        ]
        with suppress(_Blocked), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            outcome = minimize(
                aim,
                start,
                jac=lambda place: slope(place, self.aim, 1),
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=constraints,
                options={"ftol": _CONVERGED, "maxiter": 200},
            )
            end, best = self.at(_inside(outcome.x)), min(seen, key=lambda found: found.rank)
            if outcome.success and end.feasible and end.cost <= best.cost + 100 * TOLERANCE * self._spreads[self.aim]:
                return end
        return replace(min(seen, key=lambda found: found.rank), settled=False)

    def _checked(self, found: Found) -> Found:
        """Look all round the answer. At a kink, or against the sheet's refusals, a descent stops short."""
        if found.excess == np.inf:
            return found
        improvable, refusal = self._look_round(found)
        if not (improvable or refusal or (found.feasible and not found.settled)):
            return found
        evolved = self._evolved(found)
        found = min(evolved, replace(found, settled=evolved.settled), key=lambda each: each.rank)
        return replace(found, refusal=self._look_round(found)[1])

    def _look_round(self, found: Found) -> tuple[bool, str]:
        """Whether a design nearby is better; and why the sheet refuses one right beside it, if it does."""
        size = len(found.place)
        axes = np.vstack([np.eye(size), -np.eye(size)])
        slants = np.random.default_rng(0).normal(size=((2 if self.space.is_costly else 40) * size, size))
        places = (found.place + np.vstack([_PROBES[1] * axes, _PROBES[0] * slants])).clip(0, 1)
        values = self.space.many(places)
        here = self._merit(self.space.values(found.place), _PENALTY)
        better = self._merit(values, _PENALTY) < here - 10 * TOLERANCE
        beside = (self.space.solve(place) for place in places[: len(axes)][np.isnan(self.excess(values))[: len(axes)]])
        return bool(better.any()), next((str(each) for each in beside if isinstance(each, CalcError)), "")

    def _evolved(self, found: Found) -> Found:
        size, deadline = len(found.place), time.monotonic() + _MOST_SECONDS
        crowd = found.place + np.random.default_rng(0).normal(0, 0.05, (12 * size, size))
        outcome = differential_evolution(
            lambda places: np.minimum(self._merit(self.space.many(places.T.clip(0, 1)), _PENALTY), _REFUSED),
            [(-0.2, 1.2)] * size,  # wider than the ranges, so that it can rest on their ends
            init=np.vstack([found.place, crowd]),
            mutation=(0.5, 1),
            recombination=0.95,
            maxiter=_MOST_GENERATIONS,
            tol=0,
            atol=TOLERANCE / 10,
            seed=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=lambda *_, **__: time.monotonic() > deadline,
        )
        return replace(self.at(_inside(outcome.x)), settled=bool(outcome.success))


def _inside(place: np.ndarray) -> np.ndarray:
    """With what is within rounding of a range's end put on it."""
    return np.where(place < 1e-12, 0.0, np.where(place > 1 - 1e-12, 1.0, place))
