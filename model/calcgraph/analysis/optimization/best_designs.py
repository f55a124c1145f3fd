"""The best design over all discrete choices, the limits that clash if there is none, and the trade-off of two aims."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import CalcError, InputError, NoSolutionError, listed
from ...solver.planning.cache import plan_for
from .descent import TOLERANCE, Found, Search
from .design_space import Space
from .goals import Goal, Request

TRADE_OFF_POINTS = 11


@dataclass
class Study:
    request: Request

    @cached_property
    def spaces(self) -> list[Space]:
        asked = self.request
        wanted = list(dict.fromkeys(name for goal in (*asked.aims, *asked.limits) for name in goal.names))
        return [Space(asked.sheet, {**asked.fixed, **each}, asked.free, wanted) for each in asked.combinations]

    def each_best(self, aim: Goal, limits: Sequence[Goal], starts: Sequence[np.ndarray] = ()) -> list[Found]:
        return [Search(space, aim, limits).best(starts) for space in self.spaces]

    def best(self, aim: Goal, limits: Sequence[Goal], starts: Sequence[np.ndarray] = ()) -> Found:
        return min(self.each_best(aim, limits, starts), key=lambda found: found.rank)

    def winner(self, aim: Goal, contenders: Sequence[Found]) -> Found:
        """The best of them, or an error that says why none will do."""
        found = min(contenders, key=lambda each: each.rank)
        if isinstance(refusal := found.space.solve(found.place), CalcError):
            where = "the middle of the ranges" if self.request.free else "the first choice"
            raise type(refusal)(f"No design that was tried has a result. At {where}: {refusal}")
        _refuse_if_determined(found)
        if not found.feasible:
            raise NoSolutionError(self._clash(aim))
        varied = {*self.request.options, *(each.name for each in self.request.free)}
        chooses = varied & self.request.sheet.choices.keys()
        if not chooses and not varied & found.space.rests_on(found.design, [aim.name]):
            raise InputError(
                f"{aim.name} does not depend on {listed(sorted(varied), 'or')} with these inputs. "
                "Free an input that it rests on, or choose another aim."
            )
        return found

    def _clash(self, aim: Goal) -> str:
        """Drop each limit without which there is still no design. Those that are left clash."""
        clashing = list(self.request.limits)
        for limit in self.request.limits:
            others = [each for each in clashing if each is not limit]
            if others and not self.best(aim, others).feasible:
                clashing = others
        remedies = []
        for limit in clashing:
            others = [each for each in clashing if each is not limit]
            sides = (limit, replace(limit, sign=-limit.sign)) if limit.exact else (limit,)
            nearest = max((self.best(side, others) for side in sides), key=lambda found: found.cost)
            if nearest.feasible and nearest.cost > 0:
                reached = limit.sign * limit.slope(nearest.design.base)
                remedies.append(str(replace(limit, bound=float(reached))))
        together = " together" if clashing[1:] else ""
        remedy = f"Ease {'one' if together else 'it'} past {listed(remedies, 'or')}, or" if remedies else "Ease it, or"
        return (
            f"No design was found that meets {listed(map(str, clashing))}{together} within the ranges and the sheet's "
            f"own limits. {remedy} widen the ranges."
        )

    def trade_off(self) -> list[Found]:
        """From the best of the first aim to the best of the second, in even steps of the second."""
        (first, second), limits = self.request.aims, self.request.limits
        ends = [self.winner(aim, self.each_best(aim, limits)) for aim in (first, second)]
        # An aim's best may be one of many designs: take that which is best for the other aim.
        for index, (aim, other) in enumerate([(first, second), (second, first)]):
            held = replace(aim, bound=ends[index].design.base[aim.name])
            if (found := self.best(other, [*limits, held], [ends[index].place])).feasible:
                ends[index] = found
        curve = list(ends)
        worst, best = (end.design.base[second.name] for end in ends)
        for level in np.linspace(best, worst, TRADE_OFF_POINTS)[1:-1]:
            curve.append(self.best(first, [*limits, replace(second, bound=float(level))], [curve[-1].place]))
        slack = np.array([1000 * TOLERANCE * ends[0].space.spread(aim) for aim in (first, second)])
        kept: list[tuple[np.ndarray, Found]] = []
        for found in (each for each in curve if each.feasible):
            costs = np.array([aim.cost(found.design.base) for aim in (first, second)])
            if not any((other <= costs + slack).all() for other, _ in kept):
                beaten = [(costs <= other + slack / 1000).all() for other, _ in kept]
                kept = [each for each, lost in zip(kept, beaten, strict=True) if not lost] + [(costs, found)]
        return [found for _, found in sorted(kept, key=lambda pair: pair[0][0])]


def _refuse_if_determined(found: Found) -> None:
    """A free input that the others fix could move only by bending them within their last digits."""
    design = found.design
    given = {name: each.value for name, each in (design.readings | design.set_aside).items()}
    if not design.set_aside and all(design.base.get(name) == value for name, value in given.items()):
        return
    for free in found.space.free:
        if (
            free.name
            in plan_for(design.sheet, frozenset(given) - {free.name}, design.plan.chosen).found_without_defaults
        ):
            raise InputError(
                f"{free.name} is not free: the other inputs determine it. Leave one of them out, or make it a limit."
            )
