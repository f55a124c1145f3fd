"""Two designs side by side."""

import math
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..quantities.units import digits
from ..solver.solution import Solution
from ..tables.text import columns, paragraph


@dataclass
class Difference:
    before: Solution
    after: Solution

    def __post_init__(self) -> None:
        if self.before.shape or self.after.shape:
            raise InputError("Only single designs can be compared.")

    @property
    def changes(self) -> list[dict[str, Any]]:
        """What differs, in the first design's units. A value that one design lacks is None."""
        rows = []
        for name in dict.fromkeys([*self.before, *self.after]):
            owner = self.before if name in self.before else self.after
            row: dict[str, Any] = {"name": name, "unit": "", "change": None, "percent": None}
            if name in owner.sheet.choices:
                old, new = self.before.get(name), self.after.get(name)
            else:
                unit = owner.unit(name)
                old, new = (
                    float(unit.from_base(r.base[name])) if name in r else None for r in (self.before, self.after)
                )
                row["unit"] = unit.symbol
                if old is not None and new is not None:
                    variable = owner.sheet.variables[name]
                    noise = (
                        0.0 if variable.kind.open_ended and not variable.kind.level else 1e-11 * variable.noise_scale
                    )
                    if math.isclose(old, new, rel_tol=1e-9, abs_tol=noise):
                        continue
                    scalable = abs(old) > noise and not (
                        owner.sheet.variables[name].kind.level or unit.decibel or unit.offset
                    )
                    row |= {"change": new - old, "percent": 100 * (new - old) / abs(old) if scalable else None}
            if old != new or getattr(old, "rows", None) is not getattr(new, "rows", None):
                rows.append({"name": name, "before": old, "after": new} | row)
        return rows

    @property
    def warnings(self) -> list[str]:
        return [
            f"{side}: {text}"
            for side, result in (("Before", self.before), ("After", self.after))
            for text in result.warnings
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"sheet": self.before.sheet.name, "changes": self.changes, "warnings": self.warnings}

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            return "-" if value is None else value if isinstance(value, str) else digits(value)

        rows = [
            [
                row["name"],
                shown(row["before"]),
                shown(row["after"]),
                row["unit"],
                "" if row["change"] is None else f"{row['change']:+.4g}",
                "" if row["percent"] is None else f"{row['percent']:+.3g} %",
            ]
            for row in self.changes
        ]
        table = (
            columns([["name", "before", "after", "unit", "change", ""], *rows], (1, 2, 4, 5))
            if rows
            else "The designs are the same."
        )
        return "\n".join([table, *(paragraph("Warning", text) for text in self.warnings)])
