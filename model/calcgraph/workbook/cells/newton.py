"""Damped Newton steps as cells: a column a step, with no circular reference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...numeric.newton import ACCEPTED, LONGEST_STEP, NUDGE, SINGULAR
from ...tables.output.styles import Live
from .book import Book, address, local, write

_FAILED, _SETTLED = "1E+99", "3E-13"


@dataclass(frozen=True)
class Vector:
    """Cells one under the other."""

    cells: Sequence[str]
    span: str

    def __getitem__(self, index: int) -> str:
        return self.cells[index]

    def dot(self, other: "Vector") -> str:
        return f"SUMPRODUCT({self.span},{other.span})"

    @property
    def is_known(self) -> str:
        return f"COUNT({self.span})={len(self.cells)}"


@dataclass
class Trial:
    point: Vector
    residuals: Vector
    merit: str  # the residuals' length, not its square: IronCalc takes numbers within 2E-16 for equal


@dataclass
class Reached:
    point: Vector
    slopes: list[Vector]  # a column each
    converged: str  # a condition


class Newton:
    """`residuals` writes the model at a point and returns a formula for each residual."""

    def __init__(
        self, book: Book, used: Sequence[str], residuals: Callable[[Vector], Sequence[str]], title: str = "Newton"
    ) -> None:
        self.tab = book.tab(title, "The steps of the search, a column each. Nothing here needs editing.")
        self.used, self.residuals = used, residuals
        self.slots = range(len(used))
        self._row, self._column = 2, 1

    def start_column(self, title: str) -> None:
        self._row, self._column = 3, self._column + 1
        write(self.tab, 2, self._column, title, "header")

    def put(self, formula: str) -> str:
        write(self.tab, self._row, self._column, Live(formula))
        self._row += 1
        return local(self._row - 1, self._column)

    def absolute(self, reference: str) -> str:
        return f"{address(self.tab, 1, 1).rpartition('!')[0]}!{reference}"

    def vector(self, formulas: Sequence[str]) -> Vector:
        cells = [self.put(formula) for formula in formulas]
        return Vector(cells, f"{cells[0]}:{cells[-1]}")

    def trial(self, needed: str, point: Sequence[str]) -> Trial:
        """Nothing is computed while `needed` is false."""
        at = self.vector([f'IF({needed},IFERROR({each},""),"")' for each in point])
        residuals = self.vector(self.residuals(Vector([*map(self.absolute, at.cells)], self.absolute(at.span))))
        both = f"COUNT({at.span},{residuals.span})={2 * len(point)}"
        return Trial(at, residuals, self.put(f"IF({both},SQRT({residuals.dot(residuals)}),{_FAILED})"))

    def better(self, first: Trial, second: Trial) -> Trial:
        def chosen(old: Vector, new: Vector) -> Vector:
            return self.vector([f"IF({second.merit}<{first.merit},{new[i]},{old[i]})" for i in self.slots])

        merit = self.put(f"MIN({first.merit},{second.merit})")
        return Trial(chosen(first.point, second.point), chosen(first.residuals, second.residuals), merit)

    def step(self, slopes: Sequence[Vector], residuals: Vector, damping: float = 0) -> tuple[Vector, str]:
        """The step that would cancel the residuals, by Cholesky's method, and the smallest pivot."""
        lower: dict[tuple[int, int], str] = {}
        for j in self.slots:
            for i in self.slots[j:]:
                rest = slopes[i].dot(slopes[j]) + "".join(f"-{lower[i, n]}*{lower[j, n]}" for n in range(j))
                rest += f"+{damping}" if damping and i == j else ""
                lower[i, j] = self.put(f"SQRT(MAX({rest},1E-20))" if i == j else f"({rest})/{lower[j, j]}")
        halfway: list[str] = []
        for i in self.slots:
            rest = "".join(f"-{lower[i, n]}*{halfway[n]}" for n in range(i))
            halfway.append(self.put(f"IF({residuals.is_known},(-{slopes[i].dot(residuals)}{rest})/{lower[i, i]},0)"))
        cells = [local(self._row + i, self._column) for i in self.slots]
        step = self.vector(
            [
                f"({halfway[i]}{''.join(f'-{lower[n, i]}*{cells[n]}' for n in self.slots[i + 1 :])})/{lower[i, i]}"
                for i in self.slots
            ]
        )
        return step, f"MIN({','.join(lower[i, i] for i in self.slots)})"

    def _measured(self, best: Trial, slopes: Sequence[Vector], needed: str) -> list[Vector]:
        """The slopes by differences. A column that cannot be measured stays as it was."""
        measured = []
        for j in self.slots:
            moved = [best.point[i] + (f"+{NUDGE:.0E}" if i == j else "") for i in self.slots]
            nudged = self.trial(f"AND({needed},{self.used[j]}>0,{best.merit}<{_FAILED})", moved)
            rises = [f"({nudged.residuals[i]}-{best.residuals[i]})/{NUDGE:.0E}" for i in self.slots]
            measured.append(
                self.vector([f"IF({nudged.merit}<{_FAILED},{rises[i]},{slopes[j][i]})" for i in self.slots])
            )
        return measured

    def _updated(self, before: Trial, tried: Trial, slopes: Sequence[Vector]) -> list[Vector]:
        """Broyden's update: the least change of the slopes that explains the last step."""
        telling = self.put(f"IF({tried.merit}<MIN({_FAILED},10*{before.merit}),1,0)")
        moved = self.vector([f"IF({telling}=1,{tried.point[i]}-{before.point[i]},0)" for i in self.slots])
        misses = []
        for i in self.slots:
            expected = "".join(f"-{slopes[j][i]}*{moved[j]}" for j in self.slots)
            miss = f"({tried.residuals[i]}-{before.residuals[i]}{expected})/{moved.dot(moved)}"
            misses.append(self.put(f"IF(SQRT({moved.dot(moved)})>1E-11,{miss},0)"))
        return [self.vector([f"{slopes[j][i]}+{misses[i]}*{moved[j]}" for i in self.slots]) for j in self.slots]

    def run(self, best: Trial, slopes: Sequence[Vector], measuring: Sequence[bool]) -> Reached:
        """A step for each of `measuring`, after which the slopes are measured again if it is true, or else updated."""
        slopes, share = self._measured(best, slopes, "TRUE"), "1"
        step, pivot = self.step(slopes, best.residuals)
        for number, measure in enumerate(measuring, 1):
            self.start_column(f"step {number}")
            going = f"{self.put(f'IF(AND({best.merit}>{_SETTLED},{best.merit}<{_FAILED}),1,0)')}=1"
            reach = self.put(f"{share}/MAX(1,SQRT({step.dot(step)})/{LONGEST_STEP})")
            tried = self.trial(going, [f"{best.point[i]}+{reach}*{step[i]}" for i in self.slots])
            share = self.put(f"IF({tried.merit}<{best.merit},MIN(1,3*{share}),{share}/4)")
            before, best = best, self.better(best, tried)
            slopes = self._measured(best, slopes, going) if measure else self._updated(before, tried, slopes)
            step, pivot = self.step(slopes, best.residuals)
        converged = self.put(f"IF(AND({best.merit}<{ACCEPTED:.0E},{pivot}>{SINGULAR:.0E}),1,0)")
        return Reached(best.point, list(slopes), f"{converged}=1")
