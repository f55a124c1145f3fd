"""Taking one sheet's declarations into another."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from ..errors import DeclarationError, listed
from .definition import Definition
from .lookups import EXAMPLE, Lookup
from .records import ALWAYS, Variable, When
from .symbols import names_in, symbol


def prefixed(other: Definition, prefix: str, share: Iterable[str]) -> dict[str, str]:
    """The new name of each variable and choice that is not shared."""
    shared = {other.find(name).name for name in ([share] if isinstance(share, str) else share)}
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix):
        raise DeclarationError(f"'{prefix}' cannot be a prefix: use letters, digits and underscores, as in 'tx_'.")
    return {name: prefix + name for name in (*other.choices, *other.variables) if name not in shared}


def defer_zero_defaults(sheet: Definition, defined: Iterable[Variable]) -> None:
    """An equation for an included variable that is zero by default replaces that zero, so it is taken last."""
    included = {renamed.get(name, name) for other, _, renamed in sheet.included for name in other.variables}
    for each in defined:
        if each.default is not None and each.default.is_zero and each.name in included:
            sheet.late_defaults = [*(name for name in sheet.late_defaults if name != each.name), each.name]


@dataclass
class Inclusion:
    sheet: Definition
    other: Definition
    when: When
    renamed: Mapping[str, str]
    dropped: set[str]  # names of variables and of equations
    label: str = ""  # tells this instance's groups, equations and advice from another's
    prefix: str = ""

    def apply(self, variables_only: bool = False) -> None:
        for name in self.renamed.keys() | (self.dropped - {equation.name for equation in self.other.equations}):
            self.other.find(name)
        self._choices()
        self._variables()
        if variables_only:
            return
        self._warn_of_ties()
        self.sheet.yardsticks |= self._yardsticks(self.other.yardsticks, shared_only=True)
        self._shorthands()
        self._equations()
        self._rules()
        self.sheet.late_defaults += map(self._name, self.other.late_defaults)
        self.sheet.unfailing |= {self._name(name) for name in self.other.unfailing - self.dropped}
        picked = {name: self.sheet.choices[name].options[min(indices)] for name, indices in self.when.options}
        for names in self.other.input_sets:
            if not self.dropped & set(names):
                self.sheet.input_sets.append({self._name(name): word for name, word in names.items()} | picked)

    def _name(self, name: str) -> str:
        return self.renamed.get(name, name)

    def _yardsticks(self, yardsticks: Mapping[str, str], shared_only: bool = False) -> dict[str, str]:
        gone = self.dropped | (self.renamed.keys() if shared_only and self.prefix else set())
        return {unit: self._name(name) for unit, name in yardsticks.items() if name not in gone}

    def _aliases(self, aliases: tuple[str, ...], *names: str) -> tuple[str, ...]:
        """Under a prefix they take it too. After any other renaming they would be wrong."""
        if self.renamed.keys().isdisjoint(names):
            return aliases
        is_prefixed = all(self._name(name) == self.prefix + name for name in names)
        return tuple(self.prefix + alias for alias in aliases) if is_prefixed else ()

    def _shorthands(self) -> None:
        for each in (each for each in self.other.shorthands.values() if self.dropped.isdisjoint(each.gives)):
            name = each.name if self.renamed.keys().isdisjoint(each.gives) else self.prefix + each.name
            gives, aliases = tuple(map(self._name, each.gives)), self._aliases(each.aliases, *each.gives)
            self.sheet.shorthands.setdefault(name, replace(each, name=name, gives=gives, aliases=aliases))

    def _labelled(self, text: str, names: Iterable[str]) -> str:
        return f"{self.label}: {text}".strip(": ") if self.label and self.renamed.keys() & set(names) else text

    def _moved(self, expression: sp.Basic | None) -> sp.Basic:
        """With the new names; None if it mentions a dropped variable."""
        if expression is None or self.dropped & set(names_in(expression)):
            return None
        return expression.xreplace({symbol(old): symbol(new) for old, new in self.renamed.items()})

    def _usual(self, variable: Variable) -> tuple[sp.Expr, sp.Expr] | None:
        low, high = map(self._moved, variable.usual or (None, None))
        return None if low is None or high is None else (low, high)

    def _when(self, when: When) -> When:
        return when.renamed(self._name) & self.when

    def _warn_of_ties(self) -> None:
        """A variable that two instances both define forces them to agree, which is seldom meant."""
        for earlier, when, renamed in self.sheet.included:
            if earlier is not self.other or when != self.when or self.label:
                continue
            apart = {name for name in (*renamed, *self.renamed) if renamed.get(name, name) != self._name(name)}
            defined = (e.lhs.name for e in self.other.equations if e.lhs.is_Symbol and apart.intersection(e.names))
            if tied := [self._name(name) for name in dict.fromkeys(defined) if name not in apart | self.dropped]:
                text = (
                    f"{self.other.name} is included twice, and both copies define {listed(tied)}, which ties them "
                    "together. For independent copies, use include(..., prefix=..., share=[...])."
                )
                self.sheet.doubts.append(text)
                warnings.warn(text, stacklevel=4)
        self.sheet.included.append((self.other, self.when, self.renamed))

    def _choices(self) -> None:
        for name, choice in self.other.choices.items():
            if name in self.dropped:
                continue
            implied = {option: tuple(map(self._name, names)) for option, names in choice.implied.items()}
            moved = replace(choice, name=self._name(name), implied=implied, group=self._labelled(choice.group, [name]))
            if isinstance(choice, Lookup) and self.sheet.example:
                self.sheet.example.setdefault(moved.name, EXAMPLE)
            ours = self.sheet.choices.setdefault(moved.name, moved)
            if ours.options != choice.options or getattr(ours, "tables", None) is not getattr(choice, "tables", None):
                raise DeclarationError(f"The choice {moved.name} has other options in {self.other.name}.")

    def _variables(self) -> None:
        for name, theirs in self.other.variables.items():
            if name in self.dropped:
                continue
            tagged = self.label and name in self.renamed
            moved = replace(
                theirs,
                name=self._name(name),
                latex=rf"{{{theirs.latex}}}^{{\mathrm{{{self.label.replace('_', '')}}}}}" if tagged else theirs.latex,
                group=self._labelled(theirs.group, [name]),
                default=self._moved(theirs.default),
                search_limit=self._moved(theirs.search_limit),
                meanings=tuple((when.renamed(self._name), text) for when, text in theirs.meanings),
                aliases=self._aliases(theirs.aliases, name),
                usual=self._usual(theirs),
                yardsticks=self._yardsticks(self.other.yardsticks_of(theirs) if tagged else theirs.yardsticks),
            )
            ours = self.sheet.variables.setdefault(moved.name, moved)
            if not ours.kind.is_like(moved.kind):
                raise DeclarationError(
                    f"{moved.name} is {ours.kind.described} in {self.sheet.name} and {moved.kind.described} "
                    f"in {self.other.name}. Rename one with include(..., rename=...)."
                )
            if not set(moved.aliases) <= set(ours.aliases):
                ours = self.sheet.variables[ours.name] = replace(ours, aliases=(*ours.aliases, *moved.aliases))
            if self.when.options and ours.meaning != moved.meaning:
                self.sheet.variables[ours.name] = replace(ours, meanings=(*ours.meanings, (self.when, moved.meaning)))

    def _equations(self) -> None:
        present = {(equation.lhs, equation.rhs, equation.when) for equation in self.sheet.equations}
        for equation in self.other.equations:
            if self.dropped & {equation.name, *equation.names}:
                continue
            lhs, rhs, when = self._moved(equation.lhs), self._moved(equation.rhs), self._when(equation.when)
            if not {(lhs, rhs, when), (lhs, rhs, ALWAYS)} & present:
                self.sheet.equations.append(
                    replace(
                        equation,
                        name=self._labelled(equation.name, equation.names),
                        lhs=lhs,
                        rhs=rhs,
                        when=when,
                        only_for=tuple(map(self._moved, equation.only_for)),
                        first_root=self._moved(equation.first_root),
                    )
                )

    def _rules(self) -> None:
        present = {(rule.condition, rule.text, rule.when) for rule in self.sheet.rules}
        for rule in self.other.rules:
            names = {*rule.names, *rule.pieces[1::2], rule.if_given}
            if self.dropped & names:
                continue
            text = self._labelled(re.sub(r"\{(\w+)\}", lambda found: f"{{{self._name(found[1])}}}", rule.text), names)
            condition, when = self._moved(rule.condition), self._when(rule.when)
            if (condition, text, when) not in present:
                self.sheet.rules.append(
                    replace(rule, condition=condition, text=text, when=when, if_given=self._name(rule.if_given))
                )
