"""The Facts tab: whether entries that determine a fact agree with it all the same.

Cells cannot try one plan and then another. So the sure steps are written once more, as a trial with each such fact
held and one entry left out. If that entry comes back within its precision, the real steps do the same.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

from ...declare.definition import Definition
from ...declare.records import Variable
from ...declare.symbols import names_in
from ...solver.structure.plan import needed_for
from ...solver.structure.step import Step
from ..cells.calculator import Calculator
from ..cells.printer import if_known, number, short_way
from .entries import Entries, Entry, loosest_agreement
from .rank import Survey
from .working import Version, Working


class _Trial(Working):
    TITLE, NOTE = "Facts", "As Working, with a fact held though the entries determine it, and one entry left out."
    IS_TRIAL = True


class Facts:
    """`entries` are those that the real steps start from. `set_aside` has a cell for each that may be left out."""

    def __init__(
        self, calculator: Calculator, sheet: Definition, entries: Entries, survey: Survey, sure: Sequence[Step]
    ) -> None:
        self.sheet, self.survey, self.entries = sheet, survey, entries
        self.set_aside: dict[str, str] = {}
        facts = [each for each in sheet.defaulted if each.fact and not each.hidden]
        if not facts:
            return
        disputed = {fact: self._disputed(fact) for fact in facts}
        left_out = {fact: self._left_out(fact, disputed[fact]) for fact in facts}
        held = {fact.name: self._held(fact, disputed[fact]) for fact in facts}
        start = self._without(self._by_name(list(left_out.values())), held)
        trial = _Trial(
            calculator, sheet, start, needed_for(sure, (n for each in left_out.values() for n in each)), survey
        )
        spare = []
        for fact, flags in left_out.items():
            tests = (f"IF({flag}=1,{self._agrees(name, trial.latest[name])},0)" for name, flag in flags.items())
            kept = survey.line(f"The entries agree with {fact.name}", "+".join(tests) or "0")
            survey.taken[fact.name] = survey.line(f"{fact.name} taken after all", f"{survey.taken[fact.name]}+{kept}")
            spare.append({name: f"{flag}*{kept}" for name, flag in flags.items()})
        self.set_aside = self._by_name(spare)
        self.entries = self._without(self.set_aside, {})

    def _disputed(self, fact: Variable) -> str:
        survey, entry = self.survey, self.entries.cells[fact.name]
        unasked = f"{entry.filled}+{entry.sought}+{survey.taken[fact.name]}=0"
        return survey.line(f"The entries determine {fact.name}", f"IF({unasked},{survey.determined[fact.name]},0)")

    def _left_out(self, fact: Variable, disputed: str) -> dict[str, str]:
        """A cell for each entry that rests on the fact: 1 for the nearest that is filled."""
        flags, still = {}, disputed
        for name in (name for name in _resting_on(self.sheet, fact) if name in self.entries.cells):
            flags[name] = self.survey.line(f"{name} is left out", f"{still}*{self.entries.cells[name].filled}")
            still = self.survey.line("none so far", f"{still}-{flags[name]}")
        return flags

    def _held(self, fact: Variable, disputed: str) -> Entry:
        """As an entry whose precision is its usual range."""
        entry, default = self.entries.cells[fact.name], float(fact.default or 0)
        width = min((abs(float(end) - default) for end in fact.usual or () if end.is_number), default=0)
        value = self.survey.line(f"{fact.name} held", f"IF({disputed}=1,{number(default).text},{entry.value})")
        precision = self.survey.line("its precision", f"IF({disputed}=1,{width:.6G},{entry.precision})")
        return replace(entry, value=value, precision=precision)

    def _by_name(self, flags: Sequence[Mapping[str, str]]) -> dict[str, str]:
        names = dict.fromkeys(name for each in flags for name in each)
        sums = {name: "+".join(each[name] for each in flags if name in each) for name in names}
        return {name: self.survey.line(f"Without {name}", f"SIGN({total})") for name, total in sums.items()}

    def _without(self, flags: Mapping[str, str], others: Mapping[str, Entry]) -> Entries:
        changed = copy(self.entries)
        changed.cells = self.entries.cells | dict(others)
        for name, flag in flags.items():
            value = self.survey.line(name, f'IF({flag}=1,"",{changed.cells[name].value})')
            changed.cells[name] = replace(changed.cells[name], value=value)
        return changed

    def _agrees(self, name: str, found: Version) -> str:
        """1 or 0."""
        variable, entry = self.sheet.variables[name], self.entries.cells[name]
        gap, allowed = (
            short_way(f"{found.value}-{entry.value}", variable.period),
            f"{found.precision}+{entry.precision}",
        )
        if not variable.is_direction:
            most = loosest_agreement(variable, entry.value)
            allowed = f"IF({self.entries.errors_stated}>0,{allowed},MIN({allowed},{most}))"
        return if_known([found.value, entry.value], f"IF(ABS{gap}<={allowed}+1E-9*ABS({entry.value}),1,0)", "0")


def _resting_on(sheet: Definition, fact: Variable) -> list[str]:
    """The variables that follow from the fact as the equations are written, the nearest first; then its partners."""
    reached = [fact.name]
    for name in reached:  # the list grows as it is read
        later = {n for e in sheet.equations if name in names_in(e.rhs) for n in names_in(e.lhs)}
        reached += [each for each in sheet.variables if each in later and each not in reached]
    partners = {name for equation in sheet.equations if fact.name in equation.names for name in equation.names}
    reached += [each for each in sheet.variables if each in partners and each not in reached]
    return [name for name in reached if not sheet.variables[name].fact]
