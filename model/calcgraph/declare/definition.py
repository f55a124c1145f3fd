"""All that a sheet has declared, as plain data."""

import os
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from copy import copy
from typing import Any, Self, TypeAlias

import sympy as sp

from ..errors import DeclarationError, InputError, located, suggestion
from .lookups import Lookup
from .naming import either, is_sought, name_key, reads, refuse_inequality, spellings
from .pickling import module_being_run, reduced
from .records import Choice, Claim, Equation, Plot, Rule, Shorthand, Variable, When
from .sketches import Sketch

Rows = list[dict[str, Any]]
Named: TypeAlias = str | sp.Symbol | Choice


class Definition:
    def __init__(
        self,
        name: str,
        title: str = "",
        *,
        example: Mapping[str, object] | None = None,
        error_bars: bool = False,
        publisher: str = "",
        templates: str | os.PathLike[str] | None = None,
    ) -> None:
        self.name, self.title, self.publisher = name, title or name, publisher
        self.example, self.error_bars, self.templates = dict(example or {}), error_bars, templates
        self.variables: dict[str, Variable] = {}
        self.choices: dict[str, Choice] = {}
        self.shorthands: dict[str, Shorthand] = {}
        self.yardsticks: dict[str, str] = {}  # a unit such as λ: the variable that is its size
        self.equations: list[Equation] = []
        self.rules: list[Rule] = []
        self.plots: list[Plot] = []
        self.claims: list[Claim] = []
        self.tables: dict[str, Callable[..., Rows]] = {}
        self.input_sets: list[Mapping[str, str | None]] = []
        self.names_own_input_sets = False
        self.essential: list[str] = []
        self.late_defaults: list[str] = []
        self.unfailing: set[str] = set()
        self.first_inputs: list[str] = []
        self.first_results: list[str] = []
        self.sketch: Callable[[], Sketch] | None = None
        self.first_groups: list[str] = []
        self.doubts: list[str] = []  # about its own declarations; every result repeats them
        self.included: list[tuple[Definition, When, Mapping[str, str]]] = []
        self.plans: dict[Hashable, Any] = {}  # cached by the set of given names
        self._module = module_being_run()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, self._module)

    def __copy__(self) -> Self:
        copied = object.__new__(type(self))
        vars(copied).update(vars(self))
        return copied

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """One that can be added to on its own. The declarations never change, so they are shared."""
        copied = copy(self)
        vars(copied).update({name: copy(value) for name, value in vars(self).items()}, plans={})
        return copied

    def __getitem__(self, name: str) -> sp.Symbol:
        """The symbol of a variable, such as one that came with an included sheet."""
        return self.find(name).symbol

    def find(self, name: str) -> Variable | Choice:
        found = self.variables.get(name) or self.choices.get(name)
        if found is None:
            hint = suggestion(name, self.input_names)
            raise InputError(f"The sheet {self.name} has no variable '{name}'.{hint}")
        return found

    def declared(self, name: Named) -> Variable | Choice:
        """As `find`, for a declaration, which may give the name or the symbol."""
        if not isinstance(name, str | sp.Symbol | Choice):
            raise DeclarationError(f"{name} is not a variable of {self.name}. Give its name or its symbol.")
        return self.find(name if isinstance(name, str) else name.name)

    @property
    def _spellings(self) -> dict[str, list[str]]:
        aliases: dict[str, tuple[str, ...]] = dict.fromkeys(self.choices, ())
        aliases |= {name: each.aliases for name, each in self.variables.items() if not each.hidden}
        return spellings(aliases | {name: each.aliases for name, each in self.shorthands.items()})

    def knows(self, word: str) -> bool:
        """Whether it is the name of an input, or an alias."""
        return name_key(word) in self._spellings

    def resolve(self, word: str, value: object = None) -> str:
        """The name that `word` stands for. The unit of its `value` may settle which."""
        if word in self.variables or word in self.choices or word in self.shorthands:
            return word
        refuse_inequality(word, value)
        names = self._spellings.get(name_key(word)) or [self.find(word).name]
        if len(names) > 1:
            names = [name for name in names if reads(self.find(name), value)] or names
        if len(names) > 1:
            raise InputError(
                f"On {self.name}, '{word}' may be {either(map(self.find, names))}. Use one of those names."
            )
        return names[0]

    def named(self, inputs: Mapping[str, Any], others: Collection[str] = ()) -> dict[str, Any]:
        """The inputs under their true names, with each shorthand written out. `others` pass as they are."""
        found: dict[str, Any] = {}
        typed_as: dict[str, str] = {}
        for word, value in inputs.items():
            name = word if word in others else self.resolve(word, value)
            entries = {name: value}
            if shorthand := self.shorthands.get(name):
                with located(f"Cannot read {word}={value}"):
                    has_text = value and not is_sought(value)
                    values = shorthand.expand(str(value)) if has_text else [value or None] * len(shorthand.gives)
                entries = dict(zip(shorthand.gives, values, strict=True))
            for name, entry in entries.items():
                if found.get(name) is None:
                    found[name], typed_as[name] = entry, word
                elif entry is not None:
                    raise InputError(f"{name} is given twice, by {typed_as[name]} and by {word}. Keep one.")
        return found

    @property
    def lookups(self) -> dict[str, Lookup]:
        return {name: choice for name, choice in self.choices.items() if isinstance(choice, Lookup)}

    @property
    def input_names(self) -> list[str]:
        return [*self.choices, *(name for name, variable in self.variables.items() if not variable.hidden)]

    @property
    def usual_inputs(self) -> list[Mapping[str, str | None]]:
        """The example's names and each set named by `solves_from`, with the word of any choice."""
        example = {name: str(value) if name in self.choices else None for name, value in self.example.items()}
        return [example, *self.input_sets]

    @property
    def main_inputs(self) -> list[str]:
        """What a newcomer fills in: as declared, or else the example's."""
        return [name for name in self.first_inputs or self.example if name in self.variables or name in self.choices]

    @property
    def main_results(self) -> list[str]:
        """What a newcomer wants to see: as declared, or else all the rest. Any other variable is detail."""
        return [name for name in self.first_results or self.input_names if name not in self.main_inputs]

    @property
    def defaulted(self) -> list[Variable]:
        """The variables that have defaults, in the order in which those are taken: the facts first."""
        having = [variable for variable in self.variables.values() if variable.default is not None]
        late = self.late_defaults
        return sorted(having, key=lambda each: (not each.fact, late.index(each.name) if each.name in late else -1))

    @property
    def yardstick_units(self) -> tuple[str, ...]:
        if "yardstick units" not in self.plans:
            own = (unit for each in self.variables.values() for unit in each.yardsticks)
            self.plans["yardstick units"] = (*self.yardsticks, *own)
        return self.plans["yardstick units"]

    def yardsticks_of(self, variable: Variable) -> dict[str, str]:
        """The units such as λ that this variable can be typed in, each with the variable that is its size."""
        found = {**self.yardsticks, **variable.yardsticks}.items()
        return {u: name for u, name in found if name != variable.name and self.variables[name].kind is variable.kind}

    def in_use(self, chosen: Mapping[str, int]) -> set[str]:
        """The variables and choices that have any effect under these options."""
        mentioned = {name for equation in self.equations for name in equation.names}
        active = {name for equation in self.equations if equation.when.holds(chosen) for name in equation.names}
        gates = {name for equation in self.equations for name, _ in equation.when.options}
        return active | gates | (self.variables.keys() | self.choices.keys()) - mentioned

    def use_of(self, name: str) -> sp.Basic:
        """The condition on the choices under which a variable or choice has any effect."""
        uses = [equation.when.condition for equation in self.equations if name in equation.names]
        decides = any(name in dict(equation.when.options) for equation in self.equations)
        return sp.Or(*uses) if uses and not decides else sp.true


def grouped(sheet: Definition, names: Sequence[str]) -> dict[str, list[str]]:
    """The names under their headings, in the order declared."""
    order = [*sheet.first_groups, *(sheet.find(name).group for name in (*sheet.variables, *sheet.choices))]
    groups: dict[str, list[str]] = {heading: [] for heading in order}
    for name in names:
        groups[sheet.find(name).group].append(name)
    return {heading: members for heading, members in groups.items() if members}
