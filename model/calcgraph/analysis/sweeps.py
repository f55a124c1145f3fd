"""What-if: one or two inputs over a range, with an impossible point marked and the rest solved."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..declare.definition import Definition
from ..declare.inputs import read_input
from ..declare.records import Variable
from ..errors import InputError, listed, located
from ..quantities.typed import Reading, read_value
from ..quantities.units import digits, with_unit
from ..solver.solution import Solution
from ..solver.solving import find_solution
from ..tables.text import columns, paragraph

MAX_POINTS, MAX_POINTS_WITH_INTEGRALS = 5_000_000, 100_000
_REASONS_GIVEN, _ROWS_PRINTED, _COLUMNS_PRINTED = 2000, 60, 6


def range_ends(variable: Variable, text: str) -> tuple[Reading, Reading]:
    """'50..80 mm' or '5 cm..80 mm'."""
    first, _, second = text.partition("..")
    if second.startswith("."):
        raise InputError(f"Cannot read {variable.name}={text}: write a range with two dots, as in 0.3..0.5.")
    high = read_input(variable, second)
    with located(f"Cannot read {variable.name}={text}"):
        low = read_value(first, variable.kind, high.unit)
        if low.wrapped != high.wrapped:
            raise InputError("the range crosses 180 degrees. Sweep each side by itself.")
    return low, high


def solve_grid(
    sheet: Definition,
    inputs: Mapping[str, Any],
    steps: int | Sequence[int] = 11,
    show: Sequence[str] = (),
    log: bool = False,
) -> "Grid":
    inputs, show = sheet.named(inputs), [sheet.resolve(name) for name in show]
    swept = [
        name for name, value in inputs.items() if isinstance(value, str) and ".." in value and name not in sheet.lookups
    ]
    if not 1 <= len(swept) <= 2:
        raise InputError(f"Give one or two inputs as ranges, as in depth=50mm..80mm; {len(swept)} were given.")
    counts = [steps] if isinstance(steps, int) else list(steps)
    counts *= len(swept) if len(counts) == 1 else 1
    if len(counts) != len(swept) or min(counts) < 2:
        raise InputError("Give at least 2 steps, once or for each range.")
    limit = MAX_POINTS_WITH_INTEGRALS if any(e.has_integral for e in sheet.equations) else MAX_POINTS
    if math.prod(counts) > limit:
        raise InputError(
            f"That is {math.prod(counts):,} points; a sweep of {sheet.name} may have {limit:,}. Take fewer steps."
        )
    axes = {}
    for axis, (name, count) in enumerate(zip(swept, counts, strict=True)):
        if not isinstance(variable := sheet.find(name), Variable):
            raise InputError(f"{name} is a choice and has no range.")
        low, high = range_ends(variable, inputs[name])
        if log and not (low.value > 0 and high.value > 0):
            raise InputError(f"A logarithmic sweep of {name} needs both ends above zero.")
        values = (np.geomspace if log else np.linspace)(low.value, high.value, count)
        axes[name] = Reading(values.reshape(-1, *[1] * (len(swept) - 1 - axis)), high.unit)
    result = find_solution(sheet, {**inputs, **axes}, mark_failures=True)
    if missing := [name for name in show if name not in result or name in sheet.choices]:
        raise InputError(" ".join([f"These inputs do not give {listed(missing)}.", *result.hints]))
    result.display_units.update({name: axis.unit for name, axis in axes.items()})
    if any(reading.uncertainty for reading in result.readings.values()):
        result.remarks.append("A sweep leaves out the ± of its inputs.")
    return Grid(result, swept, list(show), log)


@dataclass
class Grid:
    result: Solution  # of arrays, with an axis for each swept input
    swept: list[str]
    show: list[str]
    log: bool = False

    @cached_property
    def outputs(self) -> list[str]:
        """The variables asked for, or else all that rest on a swept input."""
        sources = self.result.plan.sources
        moving = [name for name in self.result if name not in self.swept and sources[name] & set(self.swept)]
        return self.show or sorted(moving, key=lambda name: name not in self.result.sheet.essential)

    @property
    def failed(self) -> np.ndarray:
        return np.broadcast_to(self.result.failed, self.result.shape)

    def label(self, name: str) -> str:
        return with_unit(name, self.result.unit(name).symbol)

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """For each point the swept values, those of `names`, and why it failed or else empty text."""
        table = np.column_stack([self.result.number(name).ravel() for name in (*self.swept, *names)])
        failures = 0
        for position, failed in enumerate(self.failed.ravel().tolist()):
            failures += failed
            reason = "No solution." if failed else ""
            if failed and failures <= _REASONS_GIVEN:
                reason = self.result.failure(tuple(map(int, np.unravel_index(position, self.result.shape))))
            yield [*table[position].tolist(), reason]

    def _json_rows(self) -> Iterator[str]:
        result = self.result
        others = [name for name in result if name in result.sheet.variables and name not in self.swept]
        forms = [
            json.dumps({n: {"value": 0, "unit": result.unit(n).symbol, "given": result.origin(n) == "given"}})[1:-1]
            .replace("%", "%%")
            .replace('"value": 0', '"value": %.15g')
            for n in (*self.swept, *others)
        ]
        start, whole = f'{{"sheet": {json.dumps(result.sheet.name)}, ', ", ".join(forms)
        for *numbers, error in self.rows(others):
            if not error and math.isfinite(sum(numbers)):
                yield f'{start}"values": {{{whole % tuple(numbers)}}}}}'
                continue
            shown = zip(forms[: len(self.swept) if error else None], numbers, strict=False)
            values = ", ".join(form % number for form, number in shown if math.isfinite(number))
            yield start + (f'"error": {json.dumps(error)}, "at"' if error else '"values"') + f": {{{values}}}}}"

    def json_pieces(self) -> Iterator[str]:
        """The text of `to_dict`, a row at a time: a large sweep would not fit in memory."""
        yield json.dumps({"sheet": self.result.sheet.name, "swept": self.swept})[:-1] + ', "rows": ['
        for position, row in enumerate(self._json_rows()):
            yield f", {row}" if position else row
        yield f'], "warnings": {json.dumps(self.result.warnings)}}}'

    def to_dict(self) -> dict[str, Any]:
        return json.loads("".join(self.json_pieces()), parse_int=float)

    def __repr__(self) -> str:
        names = self.show or self.outputs[:_COLUMNS_PRINTED]
        lines: list[list[str] | str] = [list(map(self.label, (*self.swept, *names)))]
        for _, (*numbers, error) in zip(range(_ROWS_PRINTED), self.rows(names), strict=False):
            texts = [digits(number) if math.isfinite(number) else "-" for number in numbers]
            lines.append(f"  impossible at {', '.join(texts[: len(self.swept)])}: {error}" if error else texts)
        summary = f"{self.failed.size - self.failed.sum()} of {self.failed.size} points solved."
        if self.failed.size > _ROWS_PRINTED or len(names) < len(self.outputs):
            summary += " Use --show NAMES to choose columns, or -o FILE.csv for everything."
        warnings = (paragraph("Warning", text) for text in self.result.warnings)
        return "\n".join([columns(lines, range(len(self.swept) + len(names))), "", summary, *warnings])
