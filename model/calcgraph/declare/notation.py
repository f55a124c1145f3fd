"""Equations as plain text and as LaTeX."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..errors import listed
from ..quantities.units import digits
from .definition import Definition
from .nodes.branches import Select
from .nodes.formulas import Formula
from .nodes.rules import rules_for
from .nodes.tabulated import Column
from .records import When
from .symbols import Constant

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def plain_symbol(latex: str) -> str:
    r"""A LaTeX symbol in Unicode: \theta_0 is θ₀."""

    def letter(found: re.Match[str]) -> str:
        name = found[1].removeprefix("var").replace("ambda", "amda")  # Unicode's spelling
        try:
            return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {name.upper()}")
        except KeyError:
            return ""

    text = re.sub(r"[{}\\]", "", re.sub(r"\\([A-Za-z]{2,}) ?", letter, latex))
    return re.sub(r"_(\d+)$", lambda found: found[1].translate(_SUBSCRIPTS), text)


class _PositiveFirst:
    """1 - x, not -x + 1."""

    def _as_ordered_terms(self, node: sp.Add, order: str | None = None) -> list[sp.Expr]:
        return sorted(node.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Text(_PositiveFirst, StrPrinter):
    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__()
        self.names = names

    def _print(self, node: sp.Basic, **options: object) -> str:
        return rules_for(node).text(node, self._print) or super()._print(node, **options)

    def _print_Symbol(self, node: sp.Symbol) -> str:
        return self.names.get(node.name, node.name)

    def _print_Dummy(self, node: sp.Dummy) -> str:
        return (
            self.names.get(node.name, plain_symbol(node.name))
            if isinstance(node, Constant)
            else plain_symbol(node.name)
        )

    def _print_Float(self, node: sp.Float) -> str:
        return digits(float(node), 10)


def as_text(expression: sp.Basic, names: Mapping[str, str] | None = None) -> str:
    """`names` gives text to print in place of some variables."""
    return _Text(names or {}).doprint(expression).replace("**", "^")


class _Latex(_PositiveFirst, LatexPrinter):
    def __init__(self, names: Mapping[str, str], times: bool) -> None:
        super().__init__({"ln_notation": True, "inv_trig_style": "full", "mul_symbol": "dot" if times else None})
        self.names = names

    def _print_Symbol(self, node: sp.Symbol, style: str = "plain") -> str:
        if isinstance(node, sp.Dummy) and not (isinstance(node, Constant) and node.name in self.names):
            return f"{{{node.name}}}"
        return f"{{{self.names[node.name]}}}" if node.name in self.names else super()._print_Symbol(node)

    def _print_Float(self, node: sp.Float) -> str:
        return latex_quantity(float(node), "", 10)


def as_latex(expression: sp.Basic, names: Mapping[str, str], times: bool = False) -> str:
    return _Latex(names, times).doprint(expression)


def latex_quantity(number: float, unit: str, significant: int = 6) -> str:
    mantissa, _, exponent = digits(number, significant).partition("e")
    text = rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
    if unit == "deg":
        return rf"{text}{{}}^{{\circ}}"
    spelled = re.sub(r"(?:\^|\*\*)(-?\d)", r"^{\1}", unit).replace("%", r"\%").replace("_", r"\_")
    return rf"{text}\,\mathrm{{{spelled}}}" if unit else text


def definitions(expressions: Iterable[sp.Basic]) -> tuple[list[type[Formula]], list[Constant]]:
    """The named formulas and the constants that the expressions use, at any depth."""
    formulas: dict[type[Formula], None] = {}
    constants: dict[Constant, None] = {}
    waiting = list(expressions)
    while waiting:
        for node in sp.preorder_traversal(waiting.pop(0)):
            if isinstance(node, Constant):
                constants[node] = None
            elif isinstance(node, Formula) and type(node) not in formulas:
                formulas[type(node)] = None
                waiting.append(node.body)
    return list(formulas), list(constants)


def derived_columns(expressions: Iterable[sp.Basic]) -> list[Column]:
    """The computed columns of tables that the expressions use, each after those that it rests on."""
    expressions, found = list(expressions), dict[Column, None]()
    for each in (*expressions, *(function.body for function in definitions(expressions)[0])):
        for column in sorted(each.atoms(Column), key=str):
            if column.definition is not None:
                found |= dict.fromkeys([*derived_columns([column.definition]), column])
    return list(found)


def constant_text(constant: Constant) -> str:
    return f"{digits(constant.number, 12)} {constant.unit}".strip()


def when_text(sheet: Definition, when: When) -> str:
    return listed(
        f"{name} is {listed([sheet.choices[name].options[i] for i in sorted(indices)], 'or')}"
        for name, indices in when.options
    )


def with_choices(expression: sp.Basic, chosen: Mapping[str, float]) -> sp.Basic:
    """The expression with each `Select` on a known choice replaced by the option chosen."""
    return expression.replace(
        lambda node: isinstance(node, Select) and getattr(node.args[0], "name", None) in chosen,
        lambda node: node.args[1 + int(chosen[node.args[0].name])],
    )
