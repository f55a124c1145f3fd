"""Slips that dimensions cannot show: to Pint an angle, a ratio and a level are all plain numbers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp

from ..declare.definition import Definition
from ..declare.nodes.branches import Select
from ..declare.nodes.functions import log10
from ..declare.notation import as_text
from ..declare.symbols import Constant, names_in
from ..quantities.measures import measure_of
from ..quantities.units import Kind, kind_of, plain_spelling

Powers = dict[str, float]
_OF_ANGLES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc)
_GIVING_ANGLES = (sp.asin, sp.acos, sp.atan, sp.atan2)
_JOINING = (sp.Add, sp.Min, sp.Max, sp.Rel)
_LEAST_FOR_DEGREES = 10


def slips(sheet: Definition) -> Iterator[str]:
    """A sentence for each slip in the sheet's equations and conditions."""
    judge = _Judge(sheet)
    relations = [(f"'{e.name}'", sp.Eq(e.lhs, e.rhs, evaluate=False)) for e in sheet.equations]
    for owner, relation in [*relations, *((f"The advice '{rule.text[:60]}'", rule.condition) for rule in sheet.rules)]:
        found = (slip for node in sp.preorder_traversal(relation) for slip in judge.slips_in(node))
        yield from (f"{owner} {slip}." for slip in dict.fromkeys(found))


def _has_pi(node: sp.Basic) -> bool:
    """As the symbol, or in a number such as 6.283."""

    def is_simple(number: float) -> bool:
        return abs(number) > 0.01 and math.isclose(number, Fraction(number).limit_denominator(4), rel_tol=1e-3)

    floats = (float(each) for each in node.atoms(sp.Float) if float(each) % 1)
    return node.has(sp.pi) or any(is_simple(each / math.pi) or is_simple(1 / each / math.pi) for each in floats)


def _roots(unit: str) -> Powers:
    measure = measure_of(plain_spelling(unit)) if unit else None
    return {name: power for name, power in (measure.roots if measure else ()) if name != "radian"}


def _sum(parts: Sequence[tuple[float, Powers]]) -> Powers:
    total = Counter[str]()
    for weight, powers in parts:
        total.update({name: weight * power for name, power in powers.items()})
    return {name: power for name, power in total.items() if abs(power) > 1e-9}


class _Judge:
    def __init__(self, sheet: Definition) -> None:
        self.sheet = sheet

    def _kind(self, node: sp.Basic) -> Kind | None:
        if isinstance(node, Constant):
            return kind_of(node.unit)
        return self.sheet.variables[node.name].kind if node.is_Symbol and node.name in self.sheet.variables else None

    def _turns(self, node: sp.Basic) -> tuple[float, float]:
        """The powers of the radian and of the cycle."""
        if kind := self._kind(node):
            unit = "" if kind.level else kind.units[0].symbol if kind.open_ended else kind.base
            measure = measure_of(plain_spelling(unit)) if unit else None
            return dict(measure.roots if measure else ()).get("radian", 0), kind.name == "frequency"
        if node.is_Pow and node.exp.is_Number:
            radians, cycles = self._turns(node.base)
            return radians * float(node.exp), cycles * float(node.exp)
        if node.is_Mul:
            radians, cycles = map(sum, zip(*map(self._turns, node.args), strict=True))
            return radians, cycles
        if isinstance(node, sp.Add | sp.Min | sp.Max | sp.Abs):
            return next((turns for turns in map(self._turns, node.args) if any(turns)), (0, 0))
        return float(isinstance(node, _GIVING_ANGLES)), 0

    def _bare(self, term: sp.Basic) -> set[str]:
        """'angle', 'ratio' or 'level' for each variable of a term that is a plain product of variables."""
        bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(term) if not factor.is_number)
        kinds = [self._kind(base.args[0] if isinstance(base, sp.Abs) else base) for base in bases]
        return {"" if k is None else "level" if k.level else "angle" if k.base == "rad" else k.name for k in kinds}

    def _is_level(self, term: sp.Basic) -> bool:
        return "level" in self._bare(term) and self._bare(term) <= {"level", "ratio"}

    def _dimension(self, node: sp.Basic) -> Powers | None:
        """Of a logarithm's argument, less the constants of one unit that are only there to make it a number."""
        if isinstance(node, Constant) and node.number == 1:
            return {"unit": math.log10(node.value)}
        if kind := self._kind(node):
            return None if kind.level else _roots(kind.units[0].symbol if kind.open_ended else kind.base)
        if node.is_Pow and node.exp.is_Number:
            return (base := self._dimension(node.base)) and _sum([(float(node.exp), base)])
        if node.is_Mul or node.is_Add:
            parts = [self._dimension(arg) for arg in (node.args if node.is_Mul else node.args[:1])]
            return None if None in parts else _sum([(1, part or {}) for part in parts])
        return None if any(self._is_level(each) for each in node.free_symbols) else {}

    def _reference(self, term: sp.Basic) -> Powers | None:
        """What a level is referred to, as powers; None where that cannot be told, as for a bare number."""
        factor, rest = term.as_coeff_Mul()
        if term == 0:
            return {}
        if isinstance(rest, log10):
            dimension = self._dimension(rest.args[0])
            return dimension and _sum([(float(factor) / 10, dimension)])
        if rest.is_Add:
            parts = [self._reference(arg) for arg in rest.args]
            return None if None in parts else _sum([(float(factor), part or {}) for part in parts])
        if (kind := self._kind(rest)) and kind.level and kind.reference:
            return _sum([(float(factor) * kind.reference.decade / 10, _roots(kind.reference.unit))])
        return {} if kind and kind.level and not kind.name.startswith("level in") else None

    def slips_in(self, node: sp.Basic) -> Iterator[str]:
        if isinstance(node, _OF_ANGLES) and self._turns(node.args[0])[1] > 0 and not _has_pi(node.args[0]):
            yield f"takes {as_text(node)} of cycles, not radians: multiply by 2*pi"
        if isinstance(node, log10 | sp.log) and self._wants_degrees(node.args[0]):
            text = as_text(node.args[0])
            yield f"takes the logarithm of {text}, which is in radians: divide the angle by constant('deg', 1, 'deg')"
        if isinstance(node, sp.Eq):
            yield from self._degrees_made(node.lhs, node.rhs)
            yield from self._degrees_made(node.rhs, node.lhs)
        if isinstance(node, _JOINING):
            terms = [term for side in node.args for option in _options(side) for term in sp.Add.make_args(option)]
            yield from self._joined(terms, is_equation=isinstance(node, sp.Eq) and len(terms) == 2)
        if isinstance(node, sp.Rel) and any(self._is_level(each) for each in node.free_symbols):
            for left, right in ((a, b) for a in _options(node.lhs) for b in _options(node.rhs)):
                yield from self._unlike_levels(left, right)

    def _wants_degrees(self, argument: sp.Expr) -> bool:
        """Of a logarithm. A solid angle against a number near 4 pi is meant in radians; against 27,000 it is not."""
        power, factor = self._turns(argument)[0], abs(argument.as_coeff_Mul()[0])
        return bool(power) and not _has_pi(argument) and not (abs(power) == 2 and 1 / 100 < factor < 100)

    def _degrees_made(self, side: sp.Expr, other: sp.Expr) -> Iterator[str]:
        """An angle as a large bare number times a ratio, as in the rule 70 λ / D."""
        for option in _options(other) if self._bare(side) == {"angle"} and self._turns(side)[0] == 1 else ():
            for term in sp.Add.make_args(option):
                factor, rest = term.as_coeff_Mul()
                is_ratio = names_in(rest) and not any(self._turns(each)[0] for each in sp.preorder_traversal(rest))
                if abs(factor) >= _LEAST_FOR_DEGREES and is_ratio and not _has_pi(term) and not rest.has(Constant):
                    text = as_text(abs(factor))
                    yield f"makes an angle with the factor {text}, in radians: for degrees, write {text}*pi/180"

    def _joined(self, terms: Sequence[sp.Expr], is_equation: bool) -> Iterator[str]:
        angles = [
            term for term in terms if "angle" in self._bare(term) <= {"angle", "ratio"} and self._turns(term)[0] == 1
        ]
        levels, ratios = [t for t in terms if self._is_level(t)], [t for t in terms if self._bare(t) == {"ratio"}]
        for first, second, what in (
            (angles, levels, "an angle with a level"),
            (angles, [] if is_equation else ratios, "an angle with a ratio"),
            (levels, ratios, "a level with a ratio"),
        ):
            if first and second:
                yield f"joins {what}: {as_text(first[0])} and {as_text(second[0])}"
        for number in (abs(t) for t in terms if angles and t.is_Number and not _has_pi(t)):
            if number > 2 * math.pi or (number >= 2 and not float(number) % 1):
                text = as_text(number)
                yield f"sets an angle against {text}, which is in radians: for degrees, write {text}*pi/180"
        turns = [(term, *self._turns(term)) for term in terms if names_in(term)]
        for radial, cyclic in ((a, b) for a, r, c in turns if r and not c for b, s, d in turns if d == r and not s):
            if not _has_pi(radial / cyclic):
                yield f"joins radians with cycles: {as_text(radial)} and {as_text(cyclic)} differ by 2*pi"

    def _unlike_levels(self, left: sp.Expr, right: sp.Expr) -> Iterator[str]:
        if (kind := self._kind(left)) and kind.name == "level" and isinstance(right.as_coeff_Mul()[1], log10):
            return  # plain decibels of whatever ratio the logarithm takes
        sides = [self._reference(side) for side in (left, right)]
        if None in sides or not (apart := _sum([(1, sides[0] or {}), (-1, sides[1] or {})])):
            return
        if apart.keys() == {"unit"}:
            yield f"is out by {abs(10 * apart['unit']):.4g} dB: in an equation a level is over its SI unit, as dBW is"
        else:
            yield f"joins unlike levels: {as_text(left)} and {as_text(right)} have different references"


def _options(side: sp.Basic) -> list[sp.Basic]:
    """Each value that a side can take."""
    if isinstance(side, sp.Piecewise):
        return [value for value, _ in side.args]
    return list(side.args[1:]) if isinstance(side, Select) else [side]
