"""Which further inputs would unlock what is still unknown."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from ...declare.definition import Definition
from ...errors import listed
from ..structure.network import Network
from ..structure.plan import Plan, Terms
from .cache import plan_on

_MOST_HINTS = 3


@lru_cache(maxsize=1000)
def further_inputs(sheet: Definition, plan: Plan) -> tuple[str, ...]:
    """Sentences, the most fruitful first."""
    unknown = [name for name in sheet.input_names if name in plan.in_use and name not in plan.sources]
    needed, promised = _to_complete(sheet, plan, sheet.essential)
    sentences = (
        [f"Give {listed(needed)} to get {_abridged([n for n in unknown if n in promised and n not in needed])}."]
        if needed
        else []
    )
    network = Network(plan.equations, sheet.variables, plan.sources.keys())
    groups: dict[frozenset[str], list[str]] = defaultdict(list)
    for name in (name for name in unknown if name not in plan.terms.sought):
        groups[frozenset(network.reach(name))].append(name)
    for reached, names in sorted(groups.items(), key=lambda item: -len(item[0])):
        gained = [name for name in unknown if name in reached and name != names[0]]
        if gained and names[0] not in promised and not any(reached < other for other in groups):
            sentences.append(f"Give {names[0]} to get {_abridged(gained)}.")
    unsolved = [name for name in unknown if name in sheet.variables]
    return tuple(sentences[:_MOST_HINTS] or ([f"Give more of {_abridged(unsolved)}."] if unsolved else []))


@lru_cache(maxsize=1000)
def inputs_that_fix(sheet: Definition, plan: Plan, name: str) -> tuple[tuple[str, ...], ...]:
    """Sets of further inputs, any one of which would determine `name`."""
    network = Network(plan.equations, sheet.variables, plan.sources.keys())
    others = [each for each in sheet.input_names if each in plan.in_use - plan.sources.keys() - plan.terms.sought]
    if singles := [(each,) for each in others if each in sheet.variables and name in network.reach(each)]:
        return tuple(sorted(singles, key=lambda each: each[0] not in (*sheet.main_inputs, *sheet.main_results)))
    if needed := _to_complete(sheet, plan, [name])[0]:
        return (tuple(needed),)
    return _by_steps(sheet, plan, name, [each for each in others if each in sheet.variables])


def _by_steps(sheet: Definition, plan: Plan, name: str, others: list[str]) -> tuple[tuple[str, ...], ...]:
    """The usual inputs and then the main results, less each that it can do without."""

    def fixes(more: Iterable[str]) -> bool:
        network = Network(plan.equations, sheet.variables, plan.sources.keys())
        for each in more:
            network.learn(network.reach(each))
        return name in network.known

    needed = sorted(others, key=lambda each: (each in sheet.main_inputs, each in sheet.main_results))
    for each in list(needed):
        needed = fewer if fixes(fewer := [other for other in needed if other != each]) else needed
    return (tuple(reversed(needed)),) if fixes(needed) else ()


def _to_complete(sheet: Definition, plan: Plan, names: Iterable[str]) -> tuple[list[str], set[str]]:
    """The fewest names from one of the sheet's usual input sets that give all of `names`, and all else they give."""
    wanted, terms = {name for name in names if name in plan.in_use}, Terms(sought=plan.terms.sought)

    def known_with(more: dict[str, str | None]) -> set[str]:
        words = {name: sheet.choices[name].index(word) for name, word in more.items() if word}
        return set(plan_on(sheet, plan.given | more.keys() - words.keys(), {**plan.chosen, **words}, terms).sources)

    if wanted <= plan.sources.keys():
        return [], set()

    def pared(more: dict[str, str | None]) -> dict[str, str | None]:
        for name in list(more):
            if wanted <= known_with(fewer := {other: word for other, word in more.items() if other != name}):
                more = fewer
        return more

    had = plan.sources.keys() | terms.sought
    example, *named = [{n: word for n, word in each.items() if n not in had} for each in sheet.usual_inputs]
    found: list[dict[str, str | None]] = []
    for options in ([example], sorted(named, key=len)):
        sufficient = (each for each in options if plan.in_use >= each.keys() and wanted <= known_with(each))
        found += map(pared, islice(sufficient, 1))
    best = min(found, key=len, default={})
    return (list(best), known_with(best)) if best and wanted - best.keys() - plan.sources.keys() else ([], set())


def _abridged(names: list[str]) -> str:
    return listed(names if len(names) <= 7 else [*names[:6], f"{len(names) - 6} more"])
