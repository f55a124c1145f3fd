"""From a set of given names to an ordered list of steps. No numbers are involved."""

import heapq
from collections.abc import Mapping

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import choose, read_inputs
from ..declare.records import Equation
from ..declare.symbols import names_in
from ..errors import CalcError
from ..numeric.balance import are_dependent
from .blocks import Network
from .execution import run_plan
from .plan import Plan, needed_for
from .steps import Step, Torn, Values, default_step

Banned = frozenset[frozenset[Equation]]


def plan_for(
    sheet: Definition,
    given: frozenset[str],
    chosen: Mapping[str, int],
    wanted: frozenset[str] | None = None,
    banned: Banned = frozenset(),
) -> Plan:
    """The cached plan. `banned` lists sets of equations that proved not to be independent."""
    key = (given, tuple(chosen.items()), wanted, banned)
    if key not in sheet.plans:
        sheet.plans[key] = _plan(sheet, given, chosen, wanted, banned)
    return sheet.plans[key]


def _plan(
    sheet: Definition, given: frozenset[str], chosen: Mapping[str, int], wanted: frozenset[str] | None, banned: Banned
) -> Plan:
    equations = [equation for equation in sheet.equations if equation.when.holds(chosen)]
    mentioned = {name for equation in sheet.equations for name in equation.names}
    in_use = {name for equation in equations for name in equation.names} | (
        sheet.variables.keys() | sheet.choices.keys()
    ) - mentioned

    def is_dependent(block: Torn) -> bool:
        if frozenset(block.equations) in banned:
            return True
        # Matching cannot see that three angles fix no length; the slopes at the sheet's example can.
        if block.has_integral or not block.chain or given <= sheet.example.keys():
            return False
        point = _example_point(sheet, {name for equation in block.equations for name in equation.names})
        return point is not None and are_dependent(block.equations, [t.name for t in block.targets], point)

    in_use |= {name for equation in sheet.equations for name, _ in equation.when.options}
    telling = [equation for equation in equations if frozenset([equation]) not in banned]
    planner = _Planner(Network(telling, sheet.variables, given | chosen.keys(), is_dependent))
    planner.advance()
    waiting = [v for v in sheet.variables.values() if v.default is not None and v.name in in_use]
    known = planner.network.known
    while ready := next((v for v in waiting if v.name not in known and known.issuperset(names_in(v.default))), None):
        planner.take(default_step(ready))
        planner.network.reconsider()
        planner.advance()
    steps, checks = (planner.steps, [e for e in equations if e not in planner.used and known.issuperset(e.names)])
    rules = [rule for rule in sheet.rules if rule.when.holds(chosen) and known.issuperset(rule.names)]
    rules = [rule for rule in rules if not rule.if_given or rule.if_given in given]
    if wanted is not None:
        refusals = [name for rule in rules if rule.level == "error" for name in rule.names]
        steps = needed_for(steps, {*wanted, *refusals, *(name for check in checks for name in check.names)})
    sources = {name: frozenset([name]) for name in (*given, *chosen)}
    for step in steps:
        rests_on = frozenset().union(*(sources[name] for name in step.inputs))
        sources.update((target.name, rests_on) for target in step.targets)
    rules = [rule for rule in rules if sources.keys() >= set(rule.names)]
    return Plan(
        given, dict(chosen), tuple(steps), tuple(checks), tuple(rules), tuple(equations), frozenset(in_use), sources
    )


def _example_point(sheet: Definition, names: set[str]) -> Values | None:
    point = sheet.plans.get("example")
    if point is None:
        try:
            readings, words = read_inputs(sheet, sheet.example)
            chosen = choose(sheet, words, readings)
            given = {name: reading.value for name, reading in readings.items()} | chosen
            with np.errstate(all="ignore"):
                run = run_plan(
                    plan_for(sheet, frozenset(readings), chosen), {n: np.float64(v) for n, v in given.items()}
                )
            point = run.values if sheet.example and not run.failure else {}
        except CalcError:
            point = {}
        sheet.plans["example"] = point
    return point if names <= point.keys() else None


class _Planner:
    """Takes equations with one unknown, closed forms first, and coupled blocks when those run out."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.steps: list[Step] = []
        self.used: set[Equation] = set()
        self._order = {equation: index for index, equation in enumerate(network.equations)}
        self._ready: list[tuple[int, int, Step]] = []
        for equation in network.equations:
            self._offer(equation)

    def _offer(self, equation: Equation) -> None:
        unknowns = self.network.unknowns[equation]
        if len(unknowns) != 1 or equation in self.used:
            return
        (name,) = unknowns
        step: Step | None = self.network.rearranged(equation, name)
        rank = 0 if step is None else len(step.branches) > 1  # type: ignore[attr-defined]
        if step is None and not equation.follows and self.network.may_solve(equation, name):
            search = self.network.torn([name], [], [equation])
            step, rank = None if self.network.is_dependent(search) else search, 2
        if step is not None:
            heapq.heappush(self._ready, (rank, self._order[equation], step))

    def take(self, step: Step) -> None:
        self.steps.append(step)
        self.used.update(step.equations)
        for equation in self.network.learn(target.name for target in step.targets):
            self._offer(equation)

    def advance(self) -> None:
        while True:
            while self._ready:
                step = heapq.heappop(self._ready)[2]
                if step.target.name not in self.network.known:
                    self.take(step)
            block = self.network.next_block()
            if block is None:
                return
            self.take(block)
