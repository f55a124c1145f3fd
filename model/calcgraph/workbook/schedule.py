"""One fixed order of steps that solves a sheet from any filled entries, with no circular reference.

Each step acts only if its inputs are known and its target is not. The order is found by playing
thousands of sets of entries at once, one bit of an integer for each, and keeping the steps that act.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from ..declare.definition import Definition
from ..declare.inputs import choose
from ..declare.records import When
from ..solver.blocks import Network
from ..solver.plans import plan_for
from ..solver.steps import Defaulted, Eliminated, Rearranged, Searched, Step, default_step

SAMPLES = 1 << 15
_EVERY = (1 << SAMPLES) - 1
_SAMPLES_FOR_A_NAMED_SET = 128
_SAMPLED_PLANS, _SAMPLED_SEARCHES = 300, 12

Known = dict[str, int]  # for each name, the samples in which it is known
InputSet = Mapping[str, str | None]


def when_of(step: Step) -> When:
    return When(tuple(dict.fromkeys(option for equation in step.equations for option in equation.when.options)))


def schedule(sheet: Definition, also_from: InputSet | None = None) -> list[Step]:
    named = sheet.usual_inputs
    blocks = _blocks(sheet, named)
    if not sheet.names_own_input_sets:
        sampled = {key: block for key, block in _blocks(sheet, _sampled_sets(sheet)).items() if key not in blocks}
        # Single equations first: they are the sheet's own implicit ones, and serve the most sets.
        searches = sorted(
            (key for key in sampled if isinstance(sampled[key], Searched)), key=lambda key: len(sampled[key].equations)
        )
        blocks |= {key: block for key, block in sampled.items() if key not in searches[_SAMPLED_SEARCHES:]}
    if also_from and (more := _blocks(sheet, [also_from])).keys() - blocks.keys():
        blocks, named = more | blocks, [*named, also_from]
    network = Network(sheet.equations, sheet.variables)
    direct = [network.rearranged(equation, name) for equation in sheet.equations for name in equation.names]
    steps: list[Step] = [*filter(None, direct), *blocks.values()]
    return _Simulation(sheet, steps, named).order()


def _sampled_sets(sheet: Definition) -> list[InputSet]:
    generator = random.Random(0)
    names = [name for name in sheet.input_names if name in sheet.variables]
    freedom = max(1, len(sheet.variables) - sum(not equation.follows for equation in sheet.equations))
    return [
        dict.fromkeys(generator.sample(names, generator.randint(1, min(freedom, len(names)))))
        | {name: generator.choice(choice.options) for name, choice in sheet.choices.items()}
        for _ in range(_SAMPLED_PLANS if names else 0)
    ]


def _blocks(sheet: Definition, input_sets: Iterable[InputSet]) -> dict[frozenset[object], Step]:
    """The coupled and implicit steps that Python takes from these inputs, if a workbook can hold them."""
    blocks: dict[frozenset[object], Step] = {}
    for names in input_sets:
        words = {name: sheet.choices[name].index(word) for name, word in names.items() if word is not None}
        plan = plan_for(sheet, frozenset(names.keys() - words.keys()), choose(sheet, words, names))
        for step in plan.steps:
            if isinstance(step, Eliminated | Searched) and all(len(link.branches) == 1 for link in step.chain):
                blocks.setdefault(frozenset([*step.equations, *step.inputs]), step)
    return blocks


def _is_cheap(step: Step) -> bool:
    return not step.has_integral and not isinstance(step, Searched)


class _Simulation:
    def __init__(self, sheet: Definition, steps: Sequence[Step], named: Sequence[InputSet]) -> None:
        self.sheet, self.random = sheet, random.Random(0)
        cheap = [step for step in steps if _is_cheap(step)]
        self.sure = [step for step in cheap if isinstance(step, Rearranged) and len(step.branches) == 1]
        self.unsure = [step for step in cheap if step not in self.sure]
        self.costly = sorted((s for s in steps if not _is_cheap(s)), key=lambda s: isinstance(s, Searched))
        self.defaults = [default_step(v) for v in sheet.variables.values() if v.default is not None]
        self.users: dict[str, list[Step]] = defaultdict(list)
        for step in cheap:
            for name in step.inputs:
                self.users[name].append(step)
        self.options = {name: self._option_samples(name, named) for name in sheet.choices}
        self.applies = {step: self._samples_where(when_of(step)) for step in [*steps, *self.defaults]}
        for step in self.defaults:  # as in Python, a variable that the choices leave unused takes no default
            uses = [self._samples_where(e.when) for e in sheet.equations if step.target.name in e.names]
            self.applies[step] = reduce(int.__or__, uses or [_EVERY])
        self.given = self._entry_samples(named)
        # Repeating a costly step takes thousands of cells, so that is done for the named sets alone.
        thrifty = sheet.names_own_input_sets or any(step.has_integral for step in self.costly)
        self.judged = sum(map(self._reserved, range(len(named)))) if thrifty else _EVERY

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
            words = {name: choice.index(word)} if (word := names.get(name)) else {}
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
                given[step.target.name] |= samples & (samples << 1) & self._some(2)
        known = dict(given)
        self._close(known, known)
        enterable = [name for name in self.sheet.input_names if name in self.sheet.variables]
        for _ in range(16):
            for name in self.random.sample(enterable, len(enterable)):
                added = self._some(len(enterable).bit_length()) & growing & ~known[name]
                given[name] |= added
                known[name] |= added
                self._close(known, [name])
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

    def _outcome(self, start: Known, stages: Iterable[Step]) -> tuple[Known, Known]:
        """What is known at the end, and where each default was taken."""
        known, defaulted = dict(start), dict.fromkeys(self.given, 0)
        for step in stages:
            acted = self._stage(step, known)
            if isinstance(step, Defaulted):
                defaulted[step.target.name] |= acted
        return known, defaulted

    def _stages(self) -> list[Step]:
        """Costly steps and defaults in Python's order, less each repeat that changes no outcome."""
        start = self._start()
        known, stages = dict(start), []
        while step := next((s for s in self.costly + self.defaults if self._stage(s, known)), None):
            stages.append(step)
        goal = self._outcome(start, stages)
        stages += [step for step in self.defaults if step not in stages]
        stages += self.costly * 2  # later places for them, so that earlier ones can go
        shrunk = True
        while shrunk:
            shrunk, position = False, 0
            while position < len(stages):
                without = stages[:position] + stages[position + 1 :]
                if stages[position] in without and self._outcome(start, without) == goal:
                    stages, shrunk = without, True
                else:
                    position += 1
        return stages

    def _closure(self, known: Known) -> list[tuple[Step, int]]:
        """Apply cheap steps until none acts; those with several solutions wait for the others."""
        acts: list[tuple[Step, int]] = []
        while True:
            for steps in (self.sure, self.unsure):
                if found := [(step, acted) for step in steps if (acted := self._act(step, known))]:
                    acts += found
                    break
            else:
                return acts

    def order(self) -> list[Step]:
        known, ordered = dict(self.given), []
        for stage in self._stages():
            # Before a stage come only the cheap steps that feed it or make it needless; the rest can wait.
            ahead = dict(known)
            acts = self._closure(ahead)
            needed = defaultdict(int, dict.fromkeys([*stage.inputs, stage.target.name], self._ready(stage, ahead)))
            feeding = []
            for step, acted in reversed(acts):
                if samples := acted & needed[step.target.name]:
                    feeding.append(step)
                    if step in self.unsure:  # it must not come before a sure way to the same value
                        needed[step.target.name] |= self._ready(step, ahead)
                    needed.update({name: needed[name] | samples for name in step.inputs})
            ordered += [step for step in [*reversed(feeding), stage] if self._act(step, known)]
        return ordered + [step for step, _ in self._closure(known)]
