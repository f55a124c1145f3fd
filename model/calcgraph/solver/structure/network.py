"""The network of equations and unknowns, and the search for blocks that must be solved together."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import takewhile

import sympy as sp

from ...algebra.isolate import isolate
from ...declare.records import Equation, Variable
from ...declare.symbols import names_in
from .step import Rearranged
from .step_kinds import Eliminated, Searched, Simultaneous, Torn, substituted
from .zeros import silenced

_BLOCKS_COMPARED = 8
_LONGEST_ELIMINATION = 4


@lru_cache(maxsize=20_000)
def _rearranged(equation: Equation, target: Variable, others: tuple[Variable, ...]) -> Rearranged | None:
    branches = isolate(equation.lhs, equation.rhs, target, {variable.name: variable for variable in others})
    return Rearranged((target,), (equation,), tuple(branches)) if branches else None


class Network:
    def __init__(
        self,
        equations: Sequence[Equation],
        variables: Mapping[str, Variable],
        known: Iterable[str] = (),
        is_dependent: Callable[[Torn], bool] = lambda block: False,
    ) -> None:
        self.equations, self.variables, self.is_dependent = equations, variables, is_dependent
        self.known = set(known)
        self.zeros: set[str] = set()  # those of the known that are zero
        self.unknowns = {equation: set(equation.names) - self.known for equation in equations}
        self.mentions: dict[str, list[Equation]] = defaultdict(list)
        for equation in equations:
            for name in equation.names:
                self.mentions[name].append(equation)
        self._core: dict[Equation, None] | None = None

    def may_solve(self, equation: Equation, name: str) -> bool:
        if name not in self.variables or name in silenced(equation, self.zeros):
            return False
        return not equation.only_for or self.variables[name].symbol in equation.only_for

    def rearranged(self, equation: Equation, name: str) -> Rearranged | None:
        if not self.may_solve(equation, name):
            return None
        others = tuple(self.variables[other] for other in equation.names if other in self.variables)
        return _rearranged(equation, self.variables[name], others)

    def learn(self, names: Iterable[str]) -> list[Equation]:
        """Mark names as known, and return the equations that mention them."""
        touched: dict[Equation, None] = {}
        for name in names:
            self.known.add(name)
            for equation in self.mentions[name]:
                self.unknowns[equation].discard(name)
                touched[equation] = None
                if self._core is not None and not self.unknowns[equation]:
                    self._core.pop(equation, None)
        return list(touched)

    def reconsider(self) -> None:
        """After a default: an equation that was alone with that unknown may now be in a block."""
        self._core = None

    def reach(self, name: str) -> set[str]:
        """The unknowns that would follow, one equation at a time, if `name` were known."""
        reached, queue = {name}, [name]
        while queue:
            for equation in self.mentions[queue.pop()]:
                left = list(self.unknowns[equation] - reached)
                if len(left) == 1 and self.may_solve(equation, left[0]):
                    reached.add(left[0])
                    queue.append(left[0])
        return reached

    def follow_from(self, name: str) -> list[Rearranged]:
        """The closed forms of one solution that would follow if `name` were known."""
        among = dict.fromkeys(self.equations)
        chain = Network(self.equations, self.variables, self.known, lambda block: True)._follow([name], among, 1)[0]
        return list(takewhile(lambda link: link.is_sure, chain))

    def next_block(self) -> Torn | None:
        """The simplest set of equations that fixes its own unknowns, if there is one."""
        if self._core is None:
            self._core = self._peeled()
        blocks, tried = [], set()
        for name in self._tear_candidates():
            if name not in tried:
                chain, closing = self._follow([name], self._core, stop_after=1)
                tried.add(name)
                if closing:
                    blocks.append(self.torn([name], chain, closing))
                else:  # whatever this trial reached can reach no further itself
                    tried.update(link.target.name for link in chain)
            if len(blocks) == _BLOCKS_COMPARED:
                break
        if not blocks:
            self._core = self._peeled()
            return self._matched_block() if self._core else None
        blocks.sort(key=_effort)
        return next(filter(None, map(self._eliminated, blocks)), blocks[0])

    def _tear_candidates(self) -> Iterator[str]:
        for equation in self._core or ():
            if len(self.unknowns[equation]) == 2:
                yield from sorted(self.unknowns[equation] & self.variables.keys())

    def _peeled(self) -> dict[Equation, None]:
        """The equations that can be in a block. One that is alone in mentioning an unknown cannot."""
        core = {
            equation: None
            for equation in self.equations
            if self.unknowns[equation] and not equation.follows and self.unknowns[equation] <= self.variables.keys()
        }
        counts = Counter(name for equation in core for name in self.unknowns[equation])
        lone = [name for name, count in counts.items() if count == 1]
        while lone:
            for equation in [each for each in self.mentions[lone.pop()] if each in core]:
                del core[equation]
                counts.subtract(self.unknowns[equation])
                lone.extend(name for name in self.unknowns[equation] if counts[name] == 1)
        return core

    def _follow(
        self, tears: Sequence[str], among: Mapping[Equation, None], stop_after: int
    ) -> tuple[list[Rearranged], list[Equation]]:
        """Pretend that `tears` are known: what follows in closed form, and which equations are left to balance."""
        reached, queue, doubtful = set(tears), deque(tears), deque[Rearranged]()
        chain: list[Rearranged] = []
        closing: list[Equation] = []
        used = set()

        def add(link: Rearranged) -> None:
            chain.append(link)
            used.add(link.equations[0])
            reached.add(link.target.name)
            queue.append(link.target.name)

        while queue or doubtful:
            if not queue:  # a link with several branches is the last resort
                if (waiting := doubtful.popleft()).target.name not in reached:
                    add(waiting)
                continue
            for equation in self.mentions[queue.popleft()]:
                if equation in used or equation not in among:
                    continue
                left = list(self.unknowns[equation] - reached)
                if not left:
                    used.add(equation)
                    alone = self.torn(tears, chain, [equation]) if len(tears) == 1 else None
                    if not equation.only_for and not (alone and self.is_dependent(alone)):
                        closing.append(equation)
                    if len(closing) == stop_after:
                        return chain, closing
                elif len(left) == 1 and (link := self.rearranged(equation, left[0])):
                    (add if len(link.branches) == 1 else doubtful.append)(link)
        return chain, closing

    def torn(self, tears: Sequence[str], chain: Sequence[Rearranged], closing: Sequence[Equation]) -> Torn:
        links, torn = _feeding(chain, closing), tuple(self.variables[name] for name in tears)
        targets = (*torn, *(link.target for link in links))
        parts = (targets, (*(link.equations[0] for link in links), *closing), torn, tuple(links), tuple(closing))
        if len(tears) > 1:
            return Simultaneous(*parts)
        limit = torn[0].search_limit
        return Searched(*parts, limit if limit is not None and self.known.issuperset(names_in(limit)) else None)

    def _eliminated(self, block: Torn) -> Eliminated | None:
        if len(block.chain) > _LONGEST_ELIMINATION or block.has_integral or _ambiguity(block):
            return None
        sides = [substituted(side, block.chain) for side in (block.closing[0].lhs, block.closing[0].rhs)]
        if any(side.has(sp.zoo, sp.nan) for side in sides):
            return None
        merged = Equation(block.closing[0].name, sides[0], sides[1], block.closing[0].source)
        solved = self.rearranged(merged, block.target.name) if block.target.name in merged.names else None
        return (
            None
            if solved is None
            else Eliminated(block.targets, block.equations, block.tears, block.chain, block.closing, solved)
        )

    def _matched_block(self) -> Torn | None:
        """A block that needs several trial values: the first strongly connected part of a matching."""
        import numpy as np
        from scipy.sparse import csgraph, csr_matrix

        equations = [equation for equation in self._core or () if not equation.only_for]
        names = sorted({name for equation in equations for name in self.unknowns[equation]})
        index = {name: position for position, name in enumerate(names)}
        pairs = [(row, index[name]) for row, equation in enumerate(equations) for name in self.unknowns[equation]]
        if not pairs:
            return None
        rows, columns = np.array(pairs, dtype=np.int32).T
        incidence = csr_matrix((np.ones(len(pairs)), (rows, columns)), shape=(len(equations), len(names)))
        solver = csgraph.maximum_bipartite_matching(incidence, perm_type="row")
        needs = incidence[np.maximum(solver, 0)].multiply((solver >= 0)[:, None]).tocsr()
        needs.eliminate_zeros()
        count, part = csgraph.connected_components(needs, connection="strong")
        for label in range(count):
            members = np.flatnonzero(part == label)
            if (solver[members] >= 0).all() and (part[needs[members].indices] == label).all():
                among = dict.fromkeys(equations[row] for row in sorted(solver[members]))
                block = self._tear([names[member] for member in members], among)
                if block and not self.is_dependent(block):
                    return block
        return None

    def _tear(self, names: list[str], among: Mapping[Equation, None]) -> Torn | None:
        """Choose few trial values for a block: each time the one from which most follows."""
        tears: list[str] = []
        chain: list[Rearranged] = []
        closing: list[Equation] = []

        def merit(name: str) -> tuple[bool, int]:
            links = self._follow([*tears, name], among, len(among))[0]
            return self.variables[name].search is not None, sum(len(link.branches) == 1 for link in links)

        while left := [n for n in names if n not in tears and all(n != link.target.name for link in chain)]:
            tears.append(max(left, key=merit))
            chain, closing = self._follow(tears, among, len(among))
        if len(closing) != len(tears):
            return None
        return self.torn(tears, chain, closing)


def _feeding(chain: Sequence[Rearranged], closing: Sequence[Equation]) -> list[Rearranged]:
    needed, kept = {name for equation in closing for name in equation.names}, []
    for link in reversed(chain):
        if link.target.name in needed:
            needed.update(link.inputs)
            kept.append(link)
    return kept[::-1]


def _ambiguity(block: Torn) -> int:
    return sum(len(link.branches) > 1 for link in block.chain)


def _effort(block: Torn) -> tuple[int, bool, bool, int, int]:
    tear = block.target
    unbounded = tear.range.high - tear.range.low == float("inf")
    # An equation run backward may divide by what it multiplied by, and that may be zero.
    backward = sum(link.equations[0].lhs != link.target.symbol for link in block.chain)
    return _ambiguity(block), tear.search is None, unbounded, backward, len(block.chain)
