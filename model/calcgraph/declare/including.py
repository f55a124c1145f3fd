"""Taking one sheet's declarations into another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from ..errors import DeclarationError
from .definition import Definition
from .records import ALWAYS, When
from .symbols import names_in, symbol


@dataclass
class Inclusion:
    sheet: Definition
    other: Definition
    when: When
    renamed: Mapping[str, str]
    dropped: set[str]  # names of variables and of equations

    def apply(self, variables_only: bool = False) -> None:
        for name in self.renamed.keys() | (self.dropped - {equation.name for equation in self.other.equations}):
            self.other.find(name)
        self._variables()
        if variables_only:
            return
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

    def _moved(self, expression: sp.Basic | None) -> sp.Basic:
        """With the new names; None if it mentions a dropped variable."""
        if expression is None or self.dropped & set(names_in(expression)):
            return None
        return expression.xreplace({symbol(old): symbol(new) for old, new in self.renamed.items()})

    def _variables(self) -> None:
        for name, choice in self.other.choices.items():
            if name not in self.dropped and self.sheet.choices.setdefault(name, choice).options != choice.options:
                raise DeclarationError(f"The choice {name} has other options in {self.other.name}.")
        for name, theirs in self.other.variables.items():
            if name in self.dropped:
                continue
            default, limit = self._moved(theirs.default), self._moved(theirs.search_limit)
            moved = replace(theirs, name=self._name(name), default=default, search_limit=limit)
            ours = self.sheet.variables.setdefault(moved.name, moved)
            if ours.kind is not moved.kind:
                raise DeclarationError(
                    f"{moved.name} is {ours.kind.described} in {self.sheet.name} and {moved.kind.described} "
                    f"in {self.other.name}. Rename one with include(..., rename=...)."
                )

    def _equations(self) -> None:
        present = {(equation.lhs, equation.rhs, equation.when) for equation in self.sheet.equations}
        for equation in self.other.equations:
            if self.dropped & {equation.name, *equation.names}:
                continue
            lhs, rhs, when = self._moved(equation.lhs), self._moved(equation.rhs), equation.when & self.when
            if not {(lhs, rhs, when), (lhs, rhs, ALWAYS)} & present:
                solvable = tuple(map(self._moved, equation.only_for))
                self.sheet.equations.append(
                    replace(
                        equation,
                        lhs=lhs,
                        rhs=rhs,
                        when=when,
                        only_for=solvable,
                        first_root=self._moved(equation.first_root),
                    )
                )

    def _rules(self) -> None:
        present = {(rule.condition, rule.text, rule.when) for rule in self.sheet.rules}
        for rule in self.other.rules:
            if self.dropped & {*rule.names, *rule.pieces[1::2], rule.if_given}:
                continue
            text = re.sub(r"\{(\w+)\}", lambda found: f"{{{self._name(found[1])}}}", rule.text)
            condition, when = self._moved(rule.condition), rule.when & self.when
            if (condition, text, when) not in present:
                self.sheet.rules.append(
                    replace(rule, condition=condition, text=text, when=when, if_given=self._name(rule.if_given))
                )
