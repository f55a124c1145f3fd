"""An ordered list of steps, and what is left to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ..declare.records import Equation, Rule
from .steps import Rearranged, Searched, Step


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

    @cached_property
    def may_miss_roots(self) -> bool:
        """Closed forms list all their solutions; any other step may miss one."""
        return not all(isinstance(step, Rearranged) or step.target.optional for step in self.steps)

    @cached_property
    def scans_as_declared(self) -> bool:
        """Whether each search is a scan of the range in which the sheet says that its root lies."""
        return all(isinstance(s, Rearranged) or (isinstance(s, Searched) and s.target.search) for s in self.steps)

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
