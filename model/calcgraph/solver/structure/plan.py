"""An ordered list of steps, and what is left to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from ...declare.records import Equation, Rule, Variable
from .step import Rearranged, Step
from .step_kinds import Searched

Banned = frozenset[frozenset[Equation]]


@dataclass(frozen=True)
class Terms:
    """What a plan rests on besides the given names."""

    wanted: frozenset[str] | None = None
    banned: Banned = frozenset()  # sets of equations that proved not to be independent
    zeros: frozenset[str] = frozenset()  # the inputs that are zero
    zeros_may_move: bool = False  # some of them have error bars
    withheld: frozenset[str] = frozenset()  # defaults that must yield
    search_first: bool = False  # the general search is thorough, and goes before steps that pick a root
    by_rank: bool = False  # every block must prove its rank, and not only the doubtful ones
    sought: frozenset[str] = frozenset()  # asked for by the user, so never given a default
    held: frozenset[str] = frozenset()  # facts that are taken even though the inputs determine them


@dataclass(frozen=True, eq=False)
class Plan:
    given: frozenset[str]
    chosen: Mapping[str, int]
    steps: tuple[Step, ...]
    checks: tuple[Equation, ...]  # left over with no unknown: they must hold
    rules: tuple[Rule, ...]
    equations: tuple[Equation, ...]  # all that apply under the choices
    in_use: frozenset[str]  # the variables those mention
    sources: Mapping[str, frozenset[str]]  # for each known name, the given names it rests on
    defaults: frozenset[str] = frozenset()  # the variables that take their defaults
    # For each equation that defines a variable as its first root, the search for that root, if no step is it.
    first_roots: tuple[Step, ...] = ()
    partial: bool = False  # steps that nothing wanted rests on are left out
    spare: tuple[str, ...] = ()  # inputs that the others determine, though no check compares them
    silencing: tuple[str, ...] = ()  # zero defaults that take an unknown out of an equation, which then is a check
    terms: Terms = Terms()

    @cached_property
    def may_miss_roots(self) -> bool:
        """Closed forms list all their solutions; any other step may miss one."""
        return not all(isinstance(step, Rearranged) or step.target.optional for step in self.steps)

    @cached_property
    def scans_as_declared(self) -> bool:
        """Whether each search is a scan of the range in which the sheet says that its root lies."""
        return all(isinstance(s, Rearranged) or (isinstance(s, Searched) and s.target.search) for s in self.steps)

    @property
    def found_without_defaults(self) -> set[str]:
        """What the given names determine by themselves."""
        first = takewhile(lambda step: not step.is_default, self.steps)
        return {target.name for step in first for target in step.targets}

    @cached_property
    def yielded(self) -> tuple[Variable, ...]:
        """The variables that have a default and are computed in spite of it."""
        found = (target for step in self.steps if not step.is_default for target in step.targets)
        return tuple(each for each in found if each.default is not None and not each.hidden)

    @cached_property
    def moved_facts(self) -> tuple[Variable, ...]:
        return tuple(each for each in self.yielded if each.fact and each.name not in self.terms.sought)

    def with_steps(self, steps: Iterable[Step]) -> "Plan":
        return replace(self, steps=tuple(steps))

    def rests_on(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset().union(*(self.sources[name] for name in names))


def needed_for(steps: Iterable[Step], names: Iterable[str]) -> list[Step]:
    """The steps that `names` rest on, in order."""
    needed, kept = set(names), []
    for step in reversed(list(steps)):
        if any(target.name in needed for target in step.targets):
            needed.update(step.inputs)
            kept.append(step)
    return kept[::-1]
