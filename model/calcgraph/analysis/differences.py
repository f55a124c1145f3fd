"""Designs side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..declare.records import Variable, short_way
from ..errors import InputError
from ..quantities.units import Unit, digits
from ..solver.solution import Solution
from ..tables.output.text import columns, paragraph


@dataclass
class Difference:
    """`between` holds any further designs, in order."""

    before: Solution
    after: Solution
    between: Sequence[Solution] = ()

    def __post_init__(self) -> None:
        if any(design.shape for design in self.designs):
            raise InputError("Only single designs can be compared.")

    @property
    def designs(self) -> list[Solution]:
        return [self.before, *self.between, self.after]

    @property
    def _labels(self) -> list[str]:
        return [f"design {n + 1}" for n in range(len(self.designs))] if self.between else ["before", "after"]

    @property
    def changes(self) -> list[dict[str, Any]]:
        """What differs, in the first design's units. A value that a design lacks is None.

        `values` has every design's; the other keys compare the last with the first.
        """
        names = dict.fromkeys(name for design in self.designs for name in design)
        return [row for name in names if (row := self._row(name))]

    def _row(self, name: str) -> dict[str, Any] | None:
        owner = next(design for design in self.designs if name in design)
        row: dict[str, Any] = {"unit": "", "change": None, "percent": None}
        if name in owner.sheet.choices:
            values: list[Any] = [design.get(name) for design in self.designs]
            same = len({(each, id(getattr(each, "rows", None))) for each in values}) == 1
        else:
            variable, unit = owner.sheet.variables[name], owner.unit(name)
            values = [float(unit.from_base(each.base[name])) if name in each else None for each in self.designs]
            first, *later = values
            gaps = [None if None in (first, each) else _change(variable, unit, first, each) for each in later]
            same, row["unit"], row["change"] = all(gap == 0 for gap in gaps), unit.symbol, gaps[-1]
            has_share = not (variable.kind.level or variable.period or unit.decibel or unit.offset)
            if gaps[-1] is not None and has_share and abs(first) > _noise(variable):
                row["percent"] = 100 * gaps[-1] / abs(first)
        return None if same else {"name": name, "before": values[0], "after": values[-1], **row, "values": values}

    @property
    def warnings(self) -> list[str]:
        sides = zip(self._labels, self.designs, strict=True)
        found = [f"{side.capitalize()}: {text}" for side, design in sides for text in design.warnings]
        if any(design.has_uncertain_inputs for design in self.designs):
            found.append("A comparison leaves out the ± of its inputs.")
        return found

    def to_dict(self) -> dict[str, Any]:
        return {"sheet": self.before.sheet.name, "changes": self.changes, "warnings": self.warnings}

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            return "-" if value is None else value if isinstance(value, str) else digits(value)

        rows = [
            [
                row["name"],
                *map(shown, row["values"]),
                row["unit"],
                "" if row["change"] is None else f"{row['change']:+.4g}",
                "" if row["percent"] is None else f"{row['percent']:+.3g} %",
            ]
            for row in self.changes
        ]
        count = len(self.designs)
        header = ["name", *self._labels, "unit", "last less first" if self.between else "change", ""]
        right = [*range(1, count + 1), count + 2, count + 3]
        table = columns([header, *rows], right) if rows else "The designs are the same."
        return "\n".join([table, *(paragraph("Warning", text) for text in self.warnings)])


def _noise(variable: Variable) -> float:
    return 0.0 if variable.kind.open_ended and not variable.kind.level else 1e-11 * variable.noise_scale


def _change(variable: Variable, unit: Unit, old: float, new: float) -> float:
    """Zero where it is only rounding."""
    gap = float(short_way(new - old, variable.period / unit.scale))
    return 0.0 if abs(gap) <= max(1e-9 * max(abs(old), abs(new)), _noise(variable)) else gap
