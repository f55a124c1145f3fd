"""One fixed order of steps that solves a sheet from any filled entries, with no circular reference.

Each step acts only if its inputs are known and its target is not. The order is found by playing
thousands of sets of entries at once, one bit of an integer for each, and keeping the steps that act.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from ...declare.definition import Definition
from ...declare.inputs import choose
from ...declare.records import When
from ...solver.planning.cache import plan_for
from ...solver.planning.step_order import structural_plan
from ...solver.structure.network import Network
from ...solver.structure.plan import Plan, needed_for
from ...solver.structure.rank import Landscape
from ...solver.structure.step import Method, Step
from ...solver.structure.step_kinds import default_step
from .forward_model import merged
from .variants import Variants

SAMPLES = 1 << 15
_EVERY = (1 << SAMPLES) - 1
_SAMPLES_FOR_A_NAMED_SET, _SAMPLES_FOR_A_STEP = 128, 32

Known = dict[str, int]  # for each name, the samples in which it is known
InputSet = Mapping[str, str | None]


@dataclass
class Stages:
    sure: list[Step]  # closed forms with one solution
    tentative: list[Step]  # from the first step that picks a root, up to the general search
    after: list[Step]  # what is too costly to come twice, and what follows from it


def when_of(step: Step) -> When:
    return When(tuple(dict.fromkeys(option for equation in step.equations for option in equation.when.options)))


def schedule(sheet: Definition, also_from: InputSet | None = None) -> list[Step]:
    stages = stages_of(sheet, Variants(sheet), [also_from] if also_from else [])
    return [*stages.sure, *stages.tentative, *stages.after]


def stages_of(sheet: Definition, variants: Variants, more: Sequence[InputSet] = ()) -> Stages:
    named = [*sheet.usual_inputs, *more]
    plans = [_plan(sheet, names, structural_plan if names in more else plan_for) for names in named]
    network = Network(sheet.equations, sheet.variables)
    defaults = {variable.name: default_step(variable) for variable in sheet.defaulted}
    scans = [_scans(network, each) for each in variants.landscapes]
    shared = {step.equations: step for each in scans for step in each}
    steps: list[Step] = list(defaults.values())
    for equation in (equation for equation in sheet.equations if not equation.has_integral):
        for name in (name for name in equation.names if network.may_solve(equation, name)):
            step: Step = network.rearranged(equation, name) or network.torn([name], [], [equation])
            if step.formula or (step.scan and step.scan.has_corners and not equation.follows):
                steps.append(step)
    free = {
        n for each in variants.landscapes for n in each.base_names if all(row.owner != n for row in each.conditions)
    }
    found = {frozenset([*step.equations, *step.inputs]) for step in steps}
    for plan in plans:
        for step in (step for step in plan.steps if _fits_cells(step)):
            key = frozenset([*step.equations, *step.inputs])
            feeds_the_base = step in needed_for(plan.steps, free)
            if key not in found and (feeds_the_base or step.method is Method.SUBSTITUTION):
                found.add(key)
                steps.append(step)
    sure, tentative = _Simulation(sheet, steps, named, [plan.defaults for plan in plans]).order()
    chains = [
        _after(landscape, [shared[step.equations] for step in own], defaults)
        for landscape, own in zip(variants.landscapes, scans, strict=True)
    ]
    return Stages(sure, tentative, [step for step, _ in merged(chains)])


def _plan(sheet: Definition, names: InputSet, planner: Callable[..., Plan]) -> Plan:
    words = {name: _option(sheet, name, word) for name, word in names.items() if word is not None}
    return planner(sheet, frozenset(names.keys() - words.keys()), choose(sheet, words, names))


def adds_root_finder(sheet: Definition, names: InputSet) -> bool:
    """Whether these inputs have a root finder that fits in cells and that none of the sheet's usual sets has."""

    def finders(plan: Plan) -> set[tuple[object, ...]]:
        return {(s.target.name, s.equations) for s in plan.steps if s.scan and _fits_cells(s)}

    usual = (finders(_plan(sheet, each, plan_for)) for each in sheet.usual_inputs)
    return bool(finders(_plan(sheet, names, structural_plan)).difference(*usual))


def _fits_cells(step: Step) -> bool:
    if step.method in (Method.SUBSTITUTION, Method.SCAN):
        return all(link.is_sure for link in step.links)
    return step.formula is not None and step.has_integral


def _scans(network: Network, landscape: Landscape) -> list[Step]:
    """A root finder for each implicit equation that has its one unknown to itself, within known bounds."""
    owners, scans = {row.owner for row in landscape.conditions}, []
    for row in landscape.conditions:
        variable = network.variables[row.owner]
        others = landscape.model.behind(name for name in row.names if name != row.owner)
        bounded = variable.search or math.isfinite(variable.range.high - variable.range.low)
        if row.equation and bounded and row.owner in row.names and owners.isdisjoint(others):
            known = Network([row.equation], network.variables, network.variables.keys() - {row.owner})
            scans.append(known.torn([row.owner], [], [row.equation]))
    return list(scans)


def _after(landscape: Landscape, scans: Sequence[Step], defaults: Mapping[str, Step]) -> list[Step]:
    """One variant's costly steps and all that follows from them, in forward order."""
    own_defaults = [defaults[name] for name in landscape.defaults if name in landscape.base_names]
    waiting = [*landscape.model.chain, *scans, *own_defaults]
    # What a default of zero holds still is not among the search's results, so it follows here.
    late, ordered = {name for name, step in defaults.items() if step.equations[0].rhs.is_zero}, []
    while waiting:
        pending = {step.target.name for step in waiting}
        step = next((each for each in waiting if pending.isdisjoint(each.inputs)), waiting[0])
        waiting.remove(step)
        if step.has_integral or step.scan or step.is_default or late.intersection(step.inputs):
            late.add(step.target.name)
            ordered.append(step)
    return ordered


def _is_cheap(step: Step) -> bool:
    return not step.has_integral and step.scan is None


class _Simulation:
    def __init__(
        self, sheet: Definition, steps: Sequence[Step], named: Sequence[InputSet], defaults: Sequence[frozenset[str]]
    ) -> None:
        """`defaults` are those that each named set takes."""
        self.sheet, self.random = sheet, random.Random(0)
        cheap = [step for step in steps if _is_cheap(step)]
        self.sure = [step for step in cheap if step.is_sure]
        self.unsure = [step for step in cheap if step not in self.sure]
        self.costly = sorted((s for s in steps if not _is_cheap(s)), key=lambda s: s.scan is not None)
        self.defaults = [step for step in steps if step.is_default]
        self.users: dict[str, list[Step]] = defaultdict(list)
        for step in cheap:
            for name in step.inputs:
                self.users[name].append(step)
        self.options = {name: self._option_samples(name, named) for name in sheet.choices}
        self.applies = {step: self._samples_where(when_of(step)) for step in steps}
        for step in self.defaults:  # the Rank tab says where a default is taken; here, in half the samples
            self.applies[step] = self._some(1)
            for position, taken in enumerate(defaults):
                samples = self._reserved(position)
                self.applies[step] = self.applies[step] & ~samples | (samples if step.target.name in taken else 0)
        self.given = self._entry_samples(named)
        # Repeating a costly step takes thousands of cells, so that is done for the named sets alone.
        self.judged = sum(map(self._reserved, range(len(named))))

    def _some(self, halvings: int) -> int:
        return reduce(int.__and__, (self.random.getrandbits(SAMPLES) for _ in range(halvings)), _EVERY)

    @staticmethod
    def _reserved(index: int) -> int:
        return ((1 << _SAMPLES_FOR_A_NAMED_SET) - 1) << (index * _SAMPLES_FOR_A_NAMED_SET) & _EVERY

    def _option_samples(self, name: str, named: Sequence[InputSet]) -> list[int]:
        choice = self.sheet.choices[name]
        left, masks = _EVERY if choice.default else self._some(1), []
        for remaining in range(len(choice.options), 0, -1):
            masks.append(left & self._some((remaining - 1).bit_length()))
            left &= ~masks[-1]
        for position, names in enumerate(named):
            words = {name: _option(self.sheet, name, word)} if (word := names.get(name)) else {}
            picked, samples = choose(self.sheet, words, names).get(name), self._reserved(position)
            masks = [mask | samples if index == picked else mask & ~samples for index, mask in enumerate(masks)]
        return masks

    def _samples_where(self, when: When) -> int:
        samples = _EVERY
        for name, indices in when.options:
            samples &= sum(self.options[name][index] for index in indices)
        return samples

    def _entry_samples(self, named: Sequence[InputSet]) -> Known:
        """Sets of entries of every size, each entry being one that the earlier ones leave open."""
        given = dict.fromkeys(self.sheet.variables, 0) | {name: sum(masks) for name, masks in self.options.items()}
        growing = _EVERY
        for position, names in enumerate(named):
            samples = self._reserved(position)
            growing &= ~samples
            given.update({name: given[name] | samples for name in names})
            for step in self.defaults:  # a named set comes with and without the entries that have defaults
                given[step.target.name] |= samples & (samples << 1) & self._some(2) & self.applies[step]
        known = dict(given)
        for step in self.defaults:
            self._act(step, known)
        self._close(known, known)
        enterable = [name for name in self.sheet.input_names if name in self.sheet.variables]

        def enter(name: str, samples: int) -> None:
            added = samples & growing & ~known[name]
            given[name] |= added
            known[name] |= added
            self._close(known, [name])

        # Chance seldom fills all the inputs of a long equation, so each step has some samples that start with them.
        for position, closed in enumerate(self.sure, 1):
            own = ((1 << _SAMPLES_FOR_A_STEP) - 1) << max(0, SAMPLES - position * _SAMPLES_FOR_A_STEP)
            for name in (name for name in closed.inputs if name in enterable):
                enter(name, own & self.applies[closed])
        for _ in range(16):
            for name in self.random.sample(enterable, len(enterable)):
                enter(name, self._some(len(enterable).bit_length()))
            growing &= ~self._some(3)
        return given

    def _ready(self, step: Step, known: Known) -> int:
        samples = self.applies[step]
        for name in step.inputs:
            samples &= known[name]
        return samples

    def _act(self, step: Step, known: Known) -> int:
        """Apply the step, and return the samples in which it found something."""
        before = known[step.target.name]
        known[step.target.name] = after = before | self._ready(step, known)
        return after ^ before

    def _close(self, known: Known, changed: Iterable[str]) -> None:
        waiting = dict.fromkeys(changed)
        while waiting:
            for step in self.users[waiting.popitem()[0]]:
                if self._act(step, known):
                    waiting[step.target.name] = None

    def _start(self) -> Known:
        known = {name: samples & self.judged for name, samples in self.given.items()}
        for step in self.sure + self.unsure:
            self._act(step, known)
        self._close(known, known)
        return known

    def _stage(self, step: Step, known: Known) -> int:
        if acted := self._act(step, known):
            self._close(known, [step.target.name])
        return acted

    def _outcome(self, start: Known, stages: Iterable[Step]) -> Known:
        known = dict(start)
        for step in stages:
            self._stage(step, known)
        return known

    def _stages(self) -> list[Step]:
        """Costly steps in Python's order, less each repeat that changes no outcome."""
        start = self._start()
        known, stages = dict(start), []
        while step := next((s for s in self.costly if self._stage(s, known)), None):
            stages.append(step)
        goal = self._outcome(start, stages)
        stages += self.costly * 2  # later places for them, so that earlier ones can go
        position = 0
        while position < len(stages):
            without = stages[:position] + stages[position + 1 :]
            if stages[position] in without and self._outcome(start, without) == goal:
                stages, position = without, 0
            else:
                position += 1
        return stages

    def _closure(self, known: Known, groups: Sequence[Sequence[Step]]) -> list[tuple[Step, int]]:
        """Apply steps until none acts; those of a later group wait for the earlier."""
        acts: list[tuple[Step, int]] = []
        while True:
            for steps in groups:
                if found := [(step, acted) for step in steps if (acted := self._act(step, known))]:
                    acts += found
                    break
            else:
                return acts

    def order(self) -> tuple[list[Step], list[Step]]:
        """The sure steps, and then the others with the sure ones that follow from them."""
        known, ordered, cheap = dict(self.given), [], (self.sure, self.unsure)
        sure = [step for step, _ in self._closure(known, [self.sure])]
        for stage in self._stages():
            # Before a stage come only the cheap steps that feed it or make it needless; the rest can wait.
            ahead = dict(known)
            acts = self._closure(ahead, cheap)
            needed = defaultdict(int, dict.fromkeys([*stage.inputs, stage.target.name], self._ready(stage, ahead)))
            feeding = []
            for step, acted in reversed(acts):
                if samples := acted & needed[step.target.name]:
                    feeding.append(step)
                    if step in self.unsure:  # it must not come before a sure way to the same value
                        needed[step.target.name] |= self._ready(step, ahead)
                    needed.update({name: needed[name] | samples for name in step.inputs})
            ordered += [step for step in [*reversed(feeding), stage] if self._act(step, known)]
        return sure, ordered + [step for step, _ in self._closure(known, cheap)]


def _option(sheet: Definition, name: str, word: str) -> int:
    """In a workbook, every table is the one on its tab, and the example stands for it."""
    return 0 if name in sheet.lookups else sheet.choices[name].index(word)
