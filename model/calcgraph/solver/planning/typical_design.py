"""A typical design of a sheet, and the slopes of its forward model there."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

import numpy as np

from ...declare.definition import Definition
from ...declare.nodes.tabulated import table_span
from ...declare.records import Equation, Variable
from ...errors import CalcError
from ...numeric.balance import balance
from ...numeric.codegen import evaluate
from ..running.execution import applies, run_plan
from ..structure.forward_model import ForwardModel, forward_model, shorthand_choices, with_zeros_in_base
from ..structure.plan import needed_for
from ..structure.rank import Landscape, Row
from ..structure.scales import imbalance_scale, scale_of
from ..structure.step import Values
from ..structure.step_kinds import default_step
from .step_order import example_point, structural_plan

_DESIGNS_TRIED = (3, 24, 200)


def landscape_for(sheet: Definition, chosen: Mapping[str, int], zeros: Set[str] = frozenset()) -> Landscape:
    """Cached on the sheet. Rank sees only the zeros of the base, so others may need a base of their own."""
    structural = {name: index for name, index in chosen.items() if name not in shorthand_choices(sheet)}
    key = ("landscape", *structural.items(), *sorted(zeros))
    if key not in sheet.plans:
        usual = landscape_for(sheet, chosen) if zeros else None
        model = with_zeros_in_base(sheet, usual.model, zeros) if usual else forward_model(sheet, structural)
        with np.errstate(all="ignore"):
            sheet.plans[key] = usual if usual and model is usual.model else _Survey(sheet, model).landscape()
    return sheet.plans[key]


@dataclass
class _Survey:
    sheet: Definition
    model: ForwardModel
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def landscape(self) -> Landscape:
        owners = self._owners(self._conditions())
        point = self._typical_point(set(owners.values()))
        scales = {n: scale_of(self.sheet.variables[n], float(v)) for n, v in point.items() if n in self.sheet.variables}
        defaults = {
            name: default_step(variable).equations[0]
            for name, variable in self.sheet.variables.items()
            if name in point and variable.default is not None and not variable.default.is_number
        }
        defaults = {name: equation for name, equation in defaults.items() if point.keys() >= set(equation.names)}
        rows = {name: Row(name, (name,), scales[name]) for name in scales}
        return Landscape(
            self.model,
            point,
            rows,
            [_condition(owner, equation, point) for equation, owner in owners.items()],
            {name: _condition(name, equation, point) for name, equation in defaults.items()},
        )

    def _conditions(self) -> list[Equation]:
        """The leftover equations, less those that the chain satisfies by itself, as a short cut makes it do."""
        leftover = [equation for equation in self.model.leftover if not equation.follows]
        if not any(link.equations[0].follows for link in self.model.chain):
            return leftover
        base = {variable.name: self._guesses(variable, 24) for variable in self.model.base}
        values = self.model.run(base, self.model.links_for(name for each in leftover for name in each.names))
        kept = []
        for equation in leftover:
            residual, size = np.broadcast_arrays(*balance(equation, values))
            defined = np.isfinite(residual)
            if not defined.any() or np.mean(np.abs(residual[defined]) <= 1e-9 * size[defined]) < 0.5:
                kept.append(equation)
        return kept

    def _owners(self, conditions: list[Equation]) -> dict[Equation, str]:
        """The base variable that each condition fixes: the last one added that it rests on."""
        owners: dict[Equation, str] = {}
        names = [variable.name for variable in self.model.base]
        behind = {equation: [n for n in names if n in self.model.behind(equation.names)] for equation in conditions}
        for equation in sorted(conditions, key=lambda each: [names.index(name) for name in behind[each][-1:]]):
            free = [name for name in behind[equation] if name not in owners.values()]
            if behind[equation]:
                owners[equation] = (free or behind[equation])[-1]
        return owners

    def _guesses(self, variable: Variable, count: int) -> np.ndarray:
        """Near the example's value at first, then ever further. Never a round number, which may be a special case."""
        low, high = variable.search or (variable.range.low, variable.range.high)
        spread, noise = np.linspace(0, 1, count) ** 2, self.random.uniform(-1, 1, count)
        stated = variable.default if variable.default is not None and variable.default.is_number else 0
        hint = (
            float(np.nan_to_num(example_point(self.sheet).get(variable.name, 0))) or variable.typical or float(stated)
        )
        equations = (
            each.residual
            for each in self.sheet.equations
            if self.model.chosen.keys() >= self.sheet.lookups.keys() & {*each.names}
        )
        if ends := table_span(equations, variable.symbol) if self.sheet.lookups else None:
            first, last = (float(evaluate(end, self.model.chosen)) for end in ends)
            if not first < 0.95 * hint < 1.05 * hint < last:
                return first + (last - first) * (0.45 + 0.3 * noise)
        if hint:
            width = 0.02 if variable.name in self.sheet.example and count < 100 else 0.02 + spread
            guesses = hint * np.exp(width * noise)
        elif math.isfinite(high - low):
            guesses = low + (high - low) * (0.55 if low < 0 else 0.3) * (1 + (0.05 + 0.75 * spread) * noise)
        else:
            size = 1.3 * variable.unit.scale * np.exp((0.2 + 9 * spread) * noise)
            guesses = high - size if math.isfinite(high) else max(low, 0) + size
        return np.where(variable.range.holds(guesses), guesses, hint + (hint - guesses))

    def _typical_point(self, owned: set[str]) -> Values:
        """Of some seeded designs, the first with no fault and the fewest warnings."""
        best: tuple[float, Values] = (math.inf, {})
        for count in _DESIGNS_TRIED:
            base = {variable.name: self._guesses(variable, count) for variable in self.model.base}
            solved = self._implicit({name: values for name, values in base.items() if name not in owned}, owned)
            faults = np.zeros(count)
            for name, values in solved.items():
                faults += 100 * np.isnan(values)
                base[name] = np.where(np.isnan(values), base[name], values)
            values = self.model.run(base)
            for name in values.keys() & self.sheet.variables.keys():
                faults += 100 * ~self.sheet.variables[name].range.holds(values[name]) + 1000 * np.isnan(values[name])
            for rule in self.sheet.rules:
                if rule.level != "advice" and rule.when.holds(self.model.chosen) and values.keys() >= set(rule.names):
                    faults += (100 if rule.level == "error" else 1) * applies(rule, values)
            if faults.min() < best[0]:
                best = faults.min(), {n: np.broadcast_to(v, count)[faults.argmin()] for n, v in values.items()}
            if best[0] < (100 if count > 3 or self._is_as_the_example() else 1):
                break
        return best[1]

    def _is_as_the_example(self) -> bool:
        return all(example_point(self.sheet).get(name) == index for name, index in self.model.chosen.items())

    def _implicit(self, free: Values, owned: set[str]) -> Values:
        """The owned variables by the sheet's own root finders; NaN where those find none."""
        plan = structural_plan(self.sheet, frozenset(free), self.model.chosen)
        try:
            given = free | {name: np.float64(index) for name, index in self.model.chosen.items()}
            values = run_plan(plan.with_steps(needed_for(plan.steps, owned)), given).values
        except CalcError:
            values = {}
        return {name: values.get(name, np.nan) for name in owned}


def _condition(owner: str, equation: Equation, point: Values) -> Row:
    size = float(evaluate(equation.size, point))
    return Row(owner, equation.names, imbalance_scale(size), equation)
