"""From a set of given names to an ordered list of steps."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set

import numpy as np

from ...declare.definition import Definition
from ...declare.inputs import choose, read_inputs
from ...declare.records import Equation, Variable
from ...declare.symbols import names_in
from ...errors import CalcError
from ...numeric.balance import are_dependent
from ..running.execution import run_plan
from ..running.search import GeneralSearch
from ..structure.forward_model import entries_behind
from ..structure.network import Network
from ..structure.plan import Plan, Terms, needed_for
from ..structure.rank import Landscape, Selection
from ..structure.step import Rearranged, Step, Values
from ..structure.step_kinds import Searched, Torn, default_step, zero_step
from ..structure.zeros import at_zero, silenced

_SURE, _FORKED, _IMPLICIT = range(3)


def structural_plan(
    sheet: Definition,
    given: frozenset[str],
    chosen: Mapping[str, int],
    terms: Terms | None = None,
    landscape: Callable[[Set[str]], Landscape] | None = None,
) -> Plan:
    """Without a `landscape`, only closed forms and torn blocks are taken, and rank is not consulted."""
    planner = _Planner(sheet, given, chosen, terms or Terms(), landscape)
    planner.hold(planner.terms.held)
    planner.advance()
    for variable in sheet.defaulted:
        planner.consider_default(variable)
    return planner.plan()


def example_point(sheet: Definition) -> Values:
    """The values of the sheet's example; none if it has no solution."""
    if "example" not in sheet.plans:
        sheet.plans["example"] = {}
        try:
            readings, words = read_inputs(sheet, sheet.example)
            chosen = choose(sheet, words, readings)
            given = {
                name: np.float64(value) for name, value in ({n: r.value for n, r in readings.items()} | chosen).items()
            }
            with np.errstate(all="ignore"):
                sheet.plans["example"] = run_plan(structural_plan(sheet, frozenset(readings), chosen), given).values
        except CalcError:
            pass
    return sheet.plans["example"]


class _Planner:
    """Takes equations with one unknown, then torn blocks, then the general search for whatever else is determined."""

    def __init__(
        self,
        sheet: Definition,
        given: frozenset[str],
        chosen: Mapping[str, int],
        terms: Terms,
        landscape: Callable[[Set[str]], Landscape] | None,
    ) -> None:
        self.sheet, self.given, self.chosen, self.terms, self.landscape = sheet, given, chosen, terms, landscape
        self.equations = [equation for equation in sheet.equations if equation.when.holds(chosen)]
        self.in_use = sheet.in_use(chosen)
        telling = [equation for equation in self.equations if frozenset([equation]) not in terms.banned]
        self.network = Network(telling, sheet.variables, given | chosen.keys(), self._is_dependent)
        self.steps: list[Step] = []
        self.used: set[Equation] = set()
        self._has_searched = False  # a search uses equations up unseen
        self.defaults: list[Variable] = []
        self.zeros = self.network.zeros = set(terms.zeros)
        self._from_inputs = set(terms.zeros)  # the zeros that rest on no default
        self._silent: dict[Equation, None] = {}  # those whose last unknown a zero took out
        self._entered = given.union(*(entries_behind(sheet, name) for name in chosen))
        self._order = {equation: index for index, equation in enumerate(telling)}
        self._ready: list[tuple[int, int, Step]] = []
        for equation in telling:
            self._offer(equation)

    def _is_dependent(self, block: Torn) -> bool:
        if frozenset(block.equations) in self.terms.banned:
            return True
        if not block.chain and any(block.target.name in silenced(each, self.zeros) for each in block.closing):
            return True
        # Matching cannot see that three angles fix no length; slopes can.
        if not block.chain or self.given <= self.sheet.example.keys():
            return False
        has_zero = self.terms.zeros or any(silenced(equation, self.zeros) for equation in block.equations)
        if block.has_integral or self._has_searched or has_zero or self.terms.by_rank:
            selection = self._selection(every=True)
            if selection is None or not all(selection.fixes(target.name) for target in block.targets):
                return selection is not None
            if block.has_integral or not self.terms.zeros:
                return False
            point = selection.landscape.point_at(self._from_inputs)
        else:
            point = example_point(self.sheet)
        names = {name for equation in block.equations for name in equation.names}
        return names <= point.keys() and are_dependent(block.equations, [t.name for t in block.targets], point)

    def _offer(self, equation: Equation) -> None:
        unknowns = self.network.unknowns[equation]
        if len(unknowns) != 1 or equation in self.used:
            return
        (name,) = unknowns
        if name in silenced(equation, self.zeros):
            self._silent[equation] = None
        elif closed := self.network.rearranged(equation, name):
            # What a zero settles goes first: from other inputs, rounding could put it out of range.
            place = self._order[equation] - (len(self._order) if silenced(equation, self.zeros) else 0)
            heapq.heappush(self._ready, (_SURE if closed.is_sure else _FORKED, place, closed))
        elif not equation.follows and self.network.may_solve(equation, name):
            search = self.network.torn([name], [], [equation])
            if not self._is_dependent(search):
                heapq.heappush(self._ready, (_IMPLICIT, self._order[equation], search))

    def _take(self, step: Step) -> None:
        self.steps.append(step)
        self.used.update(step.equations)
        self._has_searched |= isinstance(step, GeneralSearch)
        if isinstance(step, Rearranged) and self._vanishes(step):
            self._from_inputs.add(step.target.name)
            self.zeros.add(step.target.name)
        for equation in self.network.learn(target.name for target in step.targets):
            self._offer(equation)

    def _vanishes(self, step: Rearranged) -> bool:
        """Whether zero inputs make its target zero, and no zero default turns that into 0/0."""
        return bool(self._from_inputs) and step.vanishes(self._from_inputs) and step.vanishes(self.zeros)

    def _pop(self, worst: int) -> Step | None:
        while self._ready and self._ready[0][0] <= worst:
            if (step := heapq.heappop(self._ready)[2]).target.name not in self.network.known:
                return step
        return None

    def _ready_default(self) -> Rearranged | None:
        known = self.network.known
        ready = (v for v in self.defaults if v.name not in known and known.issuperset(names_in(v.default)))
        for variable in ready:
            self.network.reconsider()
            return default_step(variable)
        return None

    def _selection(self, every: bool) -> Selection | None:
        if self.landscape is None or self.network.known >= self.in_use & self.sheet.variables.keys():
            return None
        return self.landscape(self._from_inputs).select(
            self.network.known, self._entered, [each.name for each in self.defaults], self.zeros, every
        )

    def _general_search(self, every: bool = False) -> GeneralSearch | None:
        selection = self._selection(every)
        if selection is None or not selection.determined:
            return None
        search = GeneralSearch.of(selection.narrowed(), self.terms.search_first)
        open_equations = {equation for each in self.terms.banned if len(each) == 1 for equation in each}
        # Rank allows only for zeros of the base. Any other makes a search take a silent equation for a condition.
        unseen = self.zeros.difference(selection.landscape.base_names)
        open_equations.update(equation for equation in self._silent if unseen.intersection(equation.names))
        return (
            search
            if frozenset(search.equations) not in self.terms.banned and open_equations.isdisjoint(search.equations)
            else None
        )

    def _next(self) -> Step | None:
        step = (
            self._pop(_SURE) or self._ready_default() or (self._general_search() if self.terms.search_first else None)
        )
        step = step or self._pop(_IMPLICIT) or self.network.next_block()
        if isinstance(step, Torn) and not _is_thorough(step):
            return self._general_search() or step
        return step or self._general_search() or self._general_search(every=True)

    def _forced_zero(self, step: Step) -> Rearranged | None:
        """A variable that zeros settle alone. A search would divide by it, or meet a double root."""
        if isinstance(step, Rearranged) or not self._from_inputs or self.terms.zeros_may_move:
            return None
        variables = self.sheet.variables.values() if isinstance(step, GeneralSearch) else step.targets
        for name in (each.name for each in variables if each.range.holds(0.0) and each.name not in self.network.known):
            for equation in self.network.mentions[name]:
                others = (self.sheet.variables.get(other) for other in set(equation.names) - self.zeros - {name})
                closed = self.network.rearranged(equation, name) if self._from_inputs & {*equation.names} else None
                # In 0 = x y, x is forced only if y cannot be zero.
                if closed and self._vanishes(closed) and not any(v and v.range.holds(0.0) for v in others):
                    return zero_step(closed, self._from_inputs)
        return None

    def advance(self) -> None:
        while step := self._next():
            self._take(self._forced_zero(step) or step)
        self._ready.clear()

    def hold(self, names: Set[str]) -> None:
        for variable in (each for each in self.sheet.defaulted if each.name in names - self.network.known):
            self.defaults.append(variable)
            self._take(default_step(variable))
            self.network.reconsider()

    def consider_default(self, variable: Variable) -> None:
        """A default is taken only where the inputs and the earlier defaults leave its variable open."""
        name = variable.name
        if name not in self.in_use or name in self.network.known | self.terms.withheld | self.terms.sought:
            return
        self.defaults.append(variable)
        if variable.default is not None and variable.default.is_zero:
            self.zeros.add(name)
        self.advance()

    def _spare(self, sources: Mapping[str, frozenset[str]], checks: Iterable[Equation]) -> tuple[str, ...]:
        """Equations that leave their unknowns open may still tie the inputs, as a triangle's do its angles."""
        if self.landscape is None:
            return ()
        tied = {name for each in tied_equations(self.sheet, self.equations, sources.keys()) for name in each.names}
        if not tied:
            return ()
        checked = {source for equation in checks for name in equation.names for source in sources.get(name, ())}
        suspects = {source for name in tied for source in sources.get(name, ())} - checked
        defaults = [each.name for each in self.defaults]

        def is_spare(name: str) -> bool:
            assert self.landscape is not None
            known = {other for other, behind in sources.items() if name not in behind}
            landscape = self.landscape(self._from_inputs)
            return name in landscape.select(known, self._entered, defaults, self.zeros - {name}, True).determined

        return tuple(name for name in reversed(self.sheet.variables) if name in suspects and is_spare(name))

    def plan(self) -> Plan:
        known, steps = self.network.known, self.steps
        checks = [e for e in self.equations if e not in self.used and known.issuperset(e.names)]
        checks += [at_zero(e, self.zeros) for e in self._silent if e not in self.used and not known.issuperset(e.names)]
        rules = [rule for rule in self.sheet.rules if rule.when.holds(self.chosen) and known.issuperset(rule.names)]
        rules = [rule for rule in rules if not rule.if_given or rule.if_given in self.given]
        searched = {
            step.closing[0]
            for step in steps
            if isinstance(step, Searched) and step.target.symbol == step.closing[0].first_root
        }
        first_roots = [
            self.network.torn([e.first_root.name], [], [e])
            for e in self.equations
            if e.first_root is not None and e not in searched and known.issuperset(e.names)
        ]
        if self.terms.wanted is not None:
            refusals = [name for rule in rules if rule.level == "error" for name in rule.names]
            failing = [
                t.name for step in steps for t in step.targets if not t.optional and t.name not in self.sheet.unfailing
            ]
            judged = [name for each in (*checks, *(step.equations[0] for step in first_roots)) for name in each.names]
            steps = needed_for(steps, {*self.terms.wanted, *refusals, *failing, *judged})
        sources = self._sources(steps)
        silencing = self.zeros.intersection(name for equation in self._silent for name in equation.names)
        return Plan(
            self.given,
            dict(self.chosen),
            tuple(steps),
            tuple(checks),
            tuple(rule for rule in rules if sources.keys() >= set(rule.names)),
            tuple(self.equations),
            frozenset(self.in_use),
            sources,
            frozenset(variable.name for variable in self.defaults if variable.name in sources),
            tuple(first_roots),
            len(steps) < len(self.steps),
            self._spare(self._sources(self.steps), checks),
            tuple(variable.name for variable in reversed(self.defaults) if variable.name in silencing),
            self.terms,
        )

    def _sources(self, steps: Iterable[Step]) -> dict[str, frozenset[str]]:
        sources = {name: frozenset([name]) for name in (*self.given, *self.chosen)}
        for step in steps:
            rests_on = frozenset().union(*(sources[name] for name in step.inputs))
            sources.update((target.name, rests_on) for target in step.targets)
        return sources


def tied_equations(sheet: Definition, equations: Iterable[Equation], known: Set[str]) -> list[Equation]:
    """The open equations, less each that has an unknown of its own to take up whatever it says."""
    unknowns = {each: {name for name in each.names if name not in known} for each in equations if not each.follows}
    tied = [equation for equation, names in unknowns.items() if names and names <= sheet.variables.keys()]
    while True:
        uses = Counter(name for equation in tied for name in unknowns[equation])
        left = [equation for equation in tied if all(uses[name] > 1 for name in unknowns[equation])]
        if len(left) == len(tied):
            return tied
        tied = left


def _is_thorough(step: Torn) -> bool:
    """Whether it finds every root: a closed form, or one scan that is fine enough for its range."""
    if not isinstance(step, Searched):
        return len(step.tears) == 1
    return not step.has_integral or step.target.search is not None or step.follows_a_table
