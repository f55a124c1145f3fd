"""The work on one problem: each strategy reads what the earlier ones left, and adds to it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from ...errors import CalcError, ConflictError, NoSolutionError
from ..findings.diagnosis import defaults_behind, several_solutions
from ..findings.kinds import Disagreement, SeveralSolutions
from ..judging.preference import distinct
from ..judging.redundancy import Redundancy
from ..judging.runs import MAX_RUNS
from ..problem import Problem
from ..solution import Solution
from ..structure.plan import Plan

Move = Callable[["Attempt"], list[Solution]]


class InRetries(Enum):
    """A retry is an attempt at a changed problem. This says whether a strategy takes part in one."""

    ALWAYS = auto()
    BUT_ITS_OWN = auto()
    NEVER = auto()


@dataclass(frozen=True)
class Strategy:
    move: Move  # returns the designs that it finds; a ConflictError that it raises becomes the attempt's error
    when: Callable[["Attempt"], bool]
    in_retries: InRetries = InRetries.ALWAYS


@dataclass
class Attempt:
    problem: Problem
    strategies: Sequence[Strategy]
    most: int = MAX_RUNS  # designs to look for
    designs: list[Solution] = field(default_factory=list)
    followed: bool = False  # whether the plan was run
    inexact: list[Redundancy] = field(default_factory=list)  # runs that failed, or whose leftover equations are off
    error: CalcError | None = None  # what the user is told if no strategy finds a design
    objection: Disagreement | None = None  # why the facts could not be kept
    _current: Strategy | None = None

    @cached_property
    def plan(self) -> Plan:
        return self.problem.plan()

    @property
    def suspects(self) -> list[str]:
        """The defaults on which the plan's failure rests, in the order in which they yield."""
        behind = defaults_behind(self.plan, [name for each in self.inexact[:1] for name in each.names_at_fault])
        return [each.name for each in reversed(self.problem.sheet.defaulted) if each.name in behind]

    def assumptions(self, defaults: Iterable[str]) -> list[str]:
        """Those that are no facts."""
        return [name for name in dict.fromkeys(defaults) if not self.problem.sheet.variables[name].fact]

    def work(self, only: Collection[Move] = ()) -> "Attempt":
        for strategy in self.strategies:
            if strategy.when(self) and (not only or strategy.move in only):
                self._current = strategy
                try:
                    self.designs += strategy.move(self)
                except ConflictError as conflict:
                    self.error = conflict
        return self

    def best(self) -> Solution:
        """The design that comes first, with the others as its alternatives."""
        if not self.designs:
            assert self.error is not None
            raise self.error
        taken, *others = distinct(self.designs)
        taken.findings = [each for each in taken.findings if not isinstance(each, SeveralSolutions)]  # a retry's
        if others:
            taken.findings.append(several_solutions(self.problem.sheet, taken.base, [each.base for each in others]))
        taken.alternatives = others
        taken.objection = self.objection or taken.objection
        return taken

    def on(self, problem: Problem, most: int = MAX_RUNS) -> "Attempt":
        """The attempt for a retry, not yet worked."""
        kept = (
            each
            for each in self.strategies
            if each.in_retries is InRetries.ALWAYS
            or (each.in_retries is InRetries.BUT_ITS_OWN and each is not self._current)
        )
        return Attempt(problem, tuple(kept), most)

    def retry(self, problem: Problem) -> Solution | None:
        try:
            return self.on(problem).work().best()
        except (ConflictError, NoSolutionError):
            return None
