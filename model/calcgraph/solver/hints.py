"""Which further inputs would unlock what is still unknown."""

from collections import defaultdict
from functools import lru_cache
from itertools import islice

from ..declare.definition import Definition
from ..errors import listed
from .blocks import Network
from .plan import Plan
from .plans import plan_for

_MOST_HINTS = 3


@lru_cache(maxsize=1000)
def further_inputs(sheet: Definition, plan: Plan) -> tuple[str, ...]:
    """Sentences, the most fruitful first."""
    unknown = [name for name in sheet.input_names if name in plan.in_use and name not in plan.sources]
    needed, promised = _for_essentials(sheet, plan)
    sentences = (
        [f"Give {listed(needed)} to get {_abridged([n for n in unknown if n in promised and n not in needed])}."]
        if needed
        else []
    )
    network = Network(plan.equations, sheet.variables, plan.sources.keys())
    groups: dict[frozenset[str], list[str]] = defaultdict(list)
    for name in unknown:
        groups[frozenset(network.reach(name))].append(name)
    for reached, names in sorted(groups.items(), key=lambda item: -len(item[0])):
        gained = [name for name in unknown if name in reached and name != names[0]]
        if gained and names[0] not in promised and not any(reached < other for other in groups):
            sentences.append(f"Give {names[0]} to get {_abridged(gained)}.")
    unsolved = [name for name in unknown if name in sheet.variables]
    return tuple(sentences[:_MOST_HINTS] or ([f"Give more of {_abridged(unsolved)}."] if unsolved else []))


def _for_essentials(sheet: Definition, plan: Plan) -> tuple[list[str], set[str]]:
    """The fewest names from one of the sheet's usual input sets that complete its essentials, and all they give."""
    wanted = {name for name in sheet.essential if name in plan.in_use}

    def known_with(more: dict[str, str | None]) -> set[str]:
        words = {name: sheet.choices[name].index(word) for name, word in more.items() if word}
        return set(plan_for(sheet, plan.given | more.keys() - words.keys(), {**plan.chosen, **words}).sources)

    if wanted <= plan.sources.keys():
        return [], set()

    def pared(more: dict[str, str | None]) -> dict[str, str | None]:
        for name in list(more):
            if wanted <= known_with(fewer := {other: word for other, word in more.items() if other != name}):
                more = fewer
        return more

    example, *named = [{n: word for n, word in each.items() if n not in plan.sources} for each in sheet.usual_inputs]
    found: list[dict[str, str | None]] = []
    for options in ([example], sorted(named, key=len)):
        sufficient = (each for each in options if plan.in_use >= each.keys() and wanted <= known_with(each))
        found += map(pared, islice(sufficient, 1))
    best = min(found, key=len, default={})
    return (list(best), known_with(best)) if best and wanted - best.keys() - plan.sources.keys() else ([], set())


def _abridged(names: list[str]) -> str:
    return listed(names if len(names) <= 7 else [*names[:6], f"{len(names) - 6} more"])
