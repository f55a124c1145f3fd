"""The forward model: a sheet as an explicit function of a few base variables.

Every other variable follows from the base by one closed form. An implicit equation adds its unknown to the
base and stays as a condition. Rank is judged on this model, and the general search runs over it.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...declare.definition import Definition
from ...declare.records import Equation, Variable
from .network import Network
from .step import Rearranged, Values


@dataclass(frozen=True, eq=False)
class ForwardModel:
    chosen: Mapping[str, int]
    base: tuple[Variable, ...]
    chain: tuple[Rearranged, ...]
    leftover: tuple[Equation, ...]

    @cached_property
    def ancestors(self) -> dict[str, frozenset[str]]:
        """For each variable, itself and all that it is computed from."""
        found = {name: frozenset([name]) for name in (*self.chosen, *(each.name for each in self.base))}
        for link in self.chain:
            found[link.target.name] = frozenset([link.target.name]).union(*(found[name] for name in link.inputs))
        return found

    def behind(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset().union(*(self.ancestors[name] for name in names))

    def links_for(self, names: Iterable[str]) -> list[Rearranged]:
        needed = self.behind(names)
        return [link for link in self.chain if link.target.name in needed]

    def run(self, base: Values, links: Sequence[Rearranged] | None = None) -> Values:
        """Ranges are not enforced, so that a search may pass through impossible designs."""
        values = {name: np.float64(index) for name, index in self.chosen.items()} | base
        for link in self.chain if links is None else links:
            values[link.target.name] = link.functions[0](*(values[name] for name in link.inputs))
        return values


def shorthand_choices(sheet: Definition) -> set[str]:
    """The choices that only stand for entries, as a standard size does for a width and a height."""

    def only_sets_values(name: str) -> bool:
        uses = [equation for equation in sheet.equations if name in equation.names]
        gates = any(name in dict(equation.when.options) for equation in sheet.equations)
        return not gates and name not in sheet.lookups and all(len(equation.names) == 2 for equation in uses)

    return {name for name, choice in sheet.choices.items() if choice.default is None and only_sets_values(name)}


def entries_behind(sheet: Definition, name: str) -> list[str]:
    """The variables that a shorthand choice sets; any other name stands for itself."""
    if name not in sheet.choices or name not in shorthand_choices(sheet):
        return [name]
    return [other for each in sheet.equations if name in each.names for other in each.names if other != name]


def forward_model(sheet: Definition, chosen: Mapping[str, int], zeros: Sequence[str] = ()) -> ForwardModel:
    """The base starts from `zeros`, then the example's inputs or a usual set that leaves fewer implicit equations."""
    open_choices = sheet.choices.keys() - chosen.keys()
    equations = [e for e in sheet.equations if e.when.holds(chosen) and open_choices.isdisjoint(e.names)]
    order = list(sheet.example)
    best = _Builder(sheet, equations, chosen, zeros).build(order)
    for names in sheet.input_sets if any(not each.follows for each in best.leftover) else ():
        if all(
            word is None or name in open_choices or chosen[name] == sheet.choices[name].index(word)
            for name, word in names.items()
        ):
            model = _Builder(sheet, equations, chosen, zeros).build([*names, *order])
            if len(model.base) < len(best.base):
                best, order = model, [*names, *order]
    return best


def with_zeros_in_base(sheet: Definition, usual: ForwardModel, zeros: Set[str]) -> ForwardModel:
    """Each of the zeros takes a place in the base, if that needs no further implicit equation."""
    best, first = usual, [each.name for each in usual.base if each.name in zeros]
    for name in (link.target.name for link in usual.chain if link.target.name in zeros):
        model = forward_model(sheet, usual.chosen, [*first, name])
        if len(model.base) <= len(usual.base) and sheet.variables[name] in model.base:
            best, first = model, [*first, name]
    return best


class _Builder:
    def __init__(
        self, sheet: Definition, equations: Sequence[Equation], chosen: Mapping[str, int], zeros: Sequence[str]
    ) -> None:
        self.sheet, self.chosen, self.zeros = sheet, chosen, zeros
        self.network = Network(equations, sheet.variables, chosen)
        self.base: list[Variable] = []
        self.chain: list[Rearranged] = []
        self.waiting = dict.fromkeys(equations)

    def build(self, first: Sequence[str]) -> ForwardModel:
        in_use = self.sheet.in_use(self.chosen)
        names = [name for name in self.sheet.variables if name in in_use]
        self._follow()
        for name in (name for name in self.zeros if name not in self.network.known):
            self.network.zeros.add(name)
            self._add(name)
        for name in (name for word in first for name in entries_behind(self.sheet, word) if name in names):
            self._add(name)
        for name in (name for name in names if self.sheet.variables[name].default is not None):
            self._add(name)
        while unknown := [name for name in names if name not in self.network.known]:
            self._add(max(unknown, key=self._merit))
        return ForwardModel(dict(self.chosen), tuple(self.base), tuple(self.chain), tuple(self.waiting))

    def _merit(self, name: str) -> tuple[bool, bool, int]:
        """An equation's own implicit unknown first, then one that no equation defines, then the most fruitful."""
        uses = self.network.mentions[name]
        implicit = any(self.network.unknowns[e] == {name} and not e.follows for e in uses)
        defined = any(e.lhs == self.sheet.variables[name].symbol for e in uses)
        chain = self.network.follow_from(name)
        return implicit, not defined or len(chain) > 2, len(chain)

    def _add(self, name: str) -> None:
        if name not in self.network.known:
            self.base.append(self.sheet.variables[name])
            self.network.learn([name])
            self._follow()

    def _follow(self) -> None:
        while link := self._next_link():
            self.chain.append(link)
            del self.waiting[link.equations[0]]
            self.network.learn([link.target.name])

    def _next_link(self) -> Rearranged | None:
        """An equation in the direction it was written, or else any with a single closed form."""
        ready = [(e, min(self.network.unknowns[e])) for e in self.waiting if len(self.network.unknowns[e]) == 1]
        for equation, name in sorted(ready, key=lambda pair: pair[0].lhs != self.sheet.variables[pair[1]].symbol):
            if (link := self.network.rearranged(equation, name)) and link.is_sure:
                return link
        return None
