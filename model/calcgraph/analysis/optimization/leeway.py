"""Around the best design: the limits that bind, what easing each would gain, and how far each input may stray."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .descent import TOLERANCE, Found, Search
from .design_space import Space
from .goals import Free, Goal

_STEPS, _ROUNDS = 10, 6


@dataclass(frozen=True)
class Easing:
    limit: Goal
    is_range_end: bool
    binds: bool
    eased: Goal | None = None
    gain: float | None = None  # in the aim's base unit


@dataclass(frozen=True)
class Stray:
    value: float
    stop: str  # what ends it there


def range_ends(found: Found) -> list[Goal]:
    """The ends of their ranges on which free inputs rest, as limits."""
    return [
        Goal(each.variable, 1 if at > 0.5 else -1, each.unit, each.high if at > 0.5 else each.low)
        for each, at in zip(found.space.free, found.place, strict=True)
        if min(at, 1 - at) < 10 * TOLERANCE
    ]


def easings(search: Search, found: Found) -> Iterator[Easing]:
    """A gain is that of searching again with one limit eased, so it holds at corners and kinks too."""
    space, values = search.space, found.design.base
    for limit in search.limits:
        if limit.cost(values) < -100 * TOLERANCE * space.spread(limit):
            yield Easing(limit, False, False)
            continue
        step = _step(limit.bound, space.spread(limit))
        tried = []
        for way in (1, -1) if limit.exact else (limit.sign,):
            eased = replace(limit, bound=limit.bound + way * step)
            limits = [eased if each is limit else each for each in search.limits]
            tried.append((replace(search, limits=limits).near(found.place), eased))
        again, eased = min(tried, key=lambda pair: pair[0].rank)
        yield Easing(limit, False, True, eased, _gain(found, again))
    for end in range_ends(found):
        index = [each.name for each in space.free].index(end.name)
        free = space.free[index]
        eased = replace(end, bound=end.bound + end.sign * _step(end.bound, free.high - free.low))
        if not free.variable.range.holds(eased.bound):
            yield Easing(end, True, True)
            continue
        wider = replace(free, low=min(free.low, eased.bound), high=max(free.high, eased.bound))
        larger = Space(space.sheet, space.fixed, [wider if each is free else each for each in space.free], space.wanted)
        start = np.array([each.place(values[each.name]) for each in larger.free]).clip(0, 1)
        yield Easing(end, True, True, eased, _gain(found, replace(search, space=larger).near(start)))


def _step(bound: float, spread: float) -> float:
    """A round number, about 1 % of the bound."""
    return float(f"{0.01 * min(abs(bound) or spread, 10 * spread):.1g}")


def _gain(found: Found, again: Found) -> float | None:
    return max(0.0, found.cost - again.cost) if again.feasible else None


def strays(search: Search, found: Found, loss: float) -> Iterator[tuple[Free, Stray, Stray]]:
    """Each input moves alone, down and up, until the aim has lost `loss` or something else stops it."""
    space, size = search.space, len(found.place)
    if not size:
        return
    moving = np.repeat(np.eye(size, dtype=bool), 2, axis=0)
    good, bad = np.repeat(found.place, 2), np.tile([0.0, 1.0], size)
    rows = np.arange(2 * size)
    for _ in range(_ROUNDS):
        trials = np.linspace(good, bad, _STEPS + 1).T
        places = np.where(moving[:, None, :], trials[:, 1:, None], found.place)
        values = space.many(places.reshape(-1, size))
        fine = (search.aim.cost(values) <= found.cost + loss) & (search.excess(values) <= TOLERANCE)
        reached = np.cumprod(fine.reshape(2 * size, _STEPS), axis=1).sum(axis=1)
        good, bad = trials[rows, reached], trials[rows, np.minimum(reached + 1, _STEPS)]

    def stray(row: int) -> Stray:
        values = space.values(np.where(moving[row], bad[row], found.place))
        broken = [str(each) for each in search.limits if each.excess(values) > TOLERANCE * space.spread(each) / 2]
        refused = np.isnan(search.excess(values))
        stop = "range" if good[row] == bad[row] else "refusal" if refused else broken[0] if broken else "loss"
        return Stray(float(space.free[row // 2].value(good[row])), stop)

    for index, free in enumerate(space.free):
        yield free, stray(2 * index), stray(2 * index + 1)
