"""SymPy expressions as spreadsheet formulas that mean the same in Excel, LibreOffice and Gnumeric."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from ...declare.nodes.rules import Rules, rules_for

SUM, PRODUCT, POWER, ATOM = range(4)


@dataclass(frozen=True)
class Term:
    """Formula text, how tightly it binds, and the cells that must hold numbers for it to mean anything."""

    text: str
    needs: frozenset[str] = frozenset()
    binding: int = ATOM

    def inside(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    @property
    def guarded(self) -> str:
        """The value, or empty text when it is unknown: some programs would take that text for zero."""
        if self.text in self.needs or re.fullmatch(r"[-0-9.E]+", self.text):
            return self.text
        return if_known(self.needs, f'IFERROR({self.text},"")')


Terms = Mapping[sp.Symbol, Term]


def cell(reference: str) -> Term:
    return Term(reference, frozenset([reference]))


def number(value: float) -> Term:
    text = repr(float(value)).removesuffix(".0").upper()
    return Term(text, binding=SUM if value < 0 else ATOM)


def quoted(text: str) -> str:
    """Text as a formula literal, in pieces because Excel allows 255 characters in one."""
    pieces = [text[start : start + 120] for start in range(0, len(text), 120)] or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def all_known(cells: Iterable[str]) -> str:
    ordered = sorted(set(cells))
    return f"COUNT({','.join(ordered)})={len(ordered)}" if ordered else "TRUE"


def if_known(cells: Iterable[str], then: str, otherwise: str = '""') -> str:
    test = all_known(cells)
    return then if test == "TRUE" else f"IF({test},{then},{otherwise})"


def short_way(difference: str, period: float) -> str:
    """In brackets, and less any whole turns."""
    turn = number(period).text
    return f"({difference}-{turn}*ROUND(({difference})/{turn},0))" if period else f"({difference})"


def joined(text: str, parts: Iterable[Term], binding: int = ATOM) -> Term:
    return Term(text, frozenset().union(*(part.needs for part in parts)), binding)


class Printer:
    """Prints what fits in one cell. `Calculator` adds the nodes that need more."""

    def term(self, node: sp.Basic, terms: Terms) -> Term:
        return terms[node] if node in terms else rules_for(node).cell(node, self, terms)

    def literal(self, text: str) -> Term:
        return Term(text)

    def number(self, node: sp.Expr | float) -> Term:
        if isinstance(node, sp.Rational) and 1 < node.q < 10_000:
            return Term(f"{node.p}/{node.q}", binding=SUM if node < 0 else PRODUCT)
        return number(float(node))

    def function(self, pattern: str, node: sp.Basic, terms: Terms) -> Term:
        parts = [self.term(arg, terms) for arg in node.args]
        texts = [part.text for part in parts]
        return joined(pattern.format(*texts, all=",".join(texts)), parts)

    def comparison(self, sign: str, node: sp.Basic, terms: Terms) -> Term:
        parts = [self.term(arg, terms) for arg in node.args]
        return joined(sign.join(part.text for part in parts), parts, SUM)

    def _beyond_one_cell(self, node: sp.Basic, terms: Terms) -> Term:
        return Rules().cell(node, self, terms)

    def inlined(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def bessel(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def integral(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def greatest(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def peak(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def tabulated(self, node: sp.Basic, terms: Terms) -> Term:
        return self._beyond_one_cell(node, terms)

    def sum(self, node: sp.Add, terms: Terms) -> Term:
        text, parts = "", []
        for arg in sorted(node.args, key=_is_negative):
            negative = _is_negative(arg) and bool(text)
            parts.append(self.term(-arg if negative else arg, terms))
            text += f"{'-' if negative else '+'}{parts[-1].inside(PRODUCT)}" if text else parts[-1].text
        return joined(text, parts, SUM)

    def product(self, node: sp.Expr, terms: Terms) -> Term:
        if _is_negative(node):
            rest = self.term(-node, terms)
            is_safe = re.match(r"[\w.$!]+[*/]", rest.text) and rest.binding == PRODUCT  # -x^2 would be (-x)^2
            if not is_safe and rest.binding in (PRODUCT, POWER):  # IronCalc drops the brackets of -(x^2/y)
                return joined(f"-1*{rest.text}", [rest], SUM)
            return joined(f"-{rest.text if is_safe else rest.inside(ATOM)}", [rest], SUM)
        above, below = [], []
        for factor in sp.Mul.make_args(node):
            if factor.is_Rational and factor.q < 10_000:
                above += [number(factor.p)] if factor.p != 1 else []
                below += [number(factor.q)] if factor.q != 1 else []
            elif factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                below.append(self.power(factor.base, -factor.exp, terms))
            else:
                above.append(self.term(factor, terms))
        text = "*".join(part.inside(PRODUCT) for part in above) or "1"
        divisor = below[0].inside(POWER) if len(below) == 1 else f"({'*'.join(p.inside(PRODUCT) for p in below)})"
        return joined(f"{text}/{divisor}" if below else text, above + below, PRODUCT)

    def power(self, base: sp.Expr, power: sp.Expr, terms: Terms) -> Term:
        low = self.term(base, terms)
        if power == 1:
            return low
        if power is sp.S.Half:
            return joined(f"SQRT({low.text})", [low])
        high = self.term(power, terms)
        return joined(f"{low.inside(ATOM)}^{high.inside(ATOM)}", [low, high], POWER)

    def piecewise(self, node: sp.Piecewise, terms: Terms) -> Term:
        tests = [self.term(test, terms) for _, test in node.args]
        texts, needs = self._branches(node, tests, [value for value, _ in node.args], terms)
        text = "NA()"
        for test, value in reversed(list(zip(tests, texts, strict=True))):
            text = value if test.text == "TRUE" else f"IF({test.text},{value},{text})"
        return Term(text, needs)

    def choose(self, node: sp.Basic, terms: Terms) -> Term:
        index = self.term(node.args[0], terms)
        texts, needs = self._branches(node, [index], node.args[1:], terms)
        return Term(f"CHOOSE({index.text}+1,{','.join(texts)})", needs)

    def _branches(
        self, node: sp.Basic, tests: list[Term], options: Iterable[sp.Expr], terms: Terms
    ) -> tuple[list[str], frozenset[str]]:
        """The options' texts, and the cells that all need. Each guards itself, so one not taken may be unknown."""
        values = [self.term(option, terms) for option in options]
        always = joined("", [*tests, *(terms[free] for free in node.free_symbols if free in terms)])
        return [if_known(value.needs - always.needs, value.text, "NA()") for value in values], always.needs


def _is_negative(node: sp.Expr) -> bool:
    return bool(node.as_coeff_Mul()[0].is_negative)
