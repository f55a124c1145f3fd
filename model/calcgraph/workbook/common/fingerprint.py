"""A digest of all that a sheet declares, which tells whether a saved template is still its workbook."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache

import sympy as sp

from ...declare.definition import Definition
from ...declare.nodes.formulas import Formula
from ...declare.nodes.tabulated import Column
from ...declare.symbols import Constant
from ...quantities.units import Kind

# These do not reach the workbook.
_APART = ("plans", "claims", "tables", "templates", "unfailing", "included", "doubts")


def fingerprint(sheet: Definition) -> str:
    declared = {name: value for name, value in vars(sheet).items() if name not in _APART and name[0] != "_"}
    return _digest(_text(declared))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _text(value: object) -> str:
    if isinstance(value, sp.Basic):
        return _of_expression(value)
    if isinstance(value, Kind):
        return value.name
    if is_dataclass(value):
        return _text([getattr(value, each.name) for each in fields(value)])
    if isinstance(value, Mapping):
        return _text(list(value.items()))
    if isinstance(value, list | tuple | set | frozenset):
        parts = list(map(_text, value))
        return f"[{','.join(sorted(parts) if isinstance(value, set | frozenset) else parts)}]"
    return "" if callable(value) else f"{value:.12g}" if isinstance(value, float) else repr(value)


@cache
def _of_expression(node: sp.Basic) -> str:
    if isinstance(node, Column) and node.definition is not None:
        return _of_expression(node.definition) + str(node.unwrapped)
    if not node.args:
        return _text(node.value if isinstance(node, Constant) else float(node) if node.is_Float else str(node))
    parts = [_of_expression(each) for each in (*node.args, *([node.body] if isinstance(node, Formula) else []))]
    unordered = isinstance(node, sp.Add | sp.Mul | sp.And | sp.Or | sp.Min | sp.Max)
    return _digest(f"{type(node).__name__}{sorted(parts) if unordered else parts}")
