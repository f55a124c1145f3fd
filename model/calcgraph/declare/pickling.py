"""Pickling a sheet, so that it and its results can pass between processes."""

import inspect
import io
import pickle
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from importlib import import_module
from typing import Any

import sympy as sp

from .nodes.formulas import Formula, formula


def reduced(sheet: Any, module: str) -> tuple[Any, ...]:
    """By name, as a function is, if the module that declared it holds it. Any other goes whole."""
    if "pickled" not in sheet.plans:
        home = _home(sheet, module)
        sheet.plans["pickled"] = (_imported, home) if home else (_restored, (_whole(sheet),))
    return sheet.plans["pickled"]


def module_being_run() -> str:
    """The module whose top level is now declaring a sheet, perhaps through a function."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame.f_globals.get("__name__", "") if frame else ""


def _home(sheet: object, module: str) -> tuple[str, str] | None:
    held = {} if module in ("__main__", "__mp_main__") else getattr(sys.modules.get(module), "__dict__", {})
    return next(((module, name) for name, value in held.items() if value is sheet), None)


def _imported(module: str, name: str) -> object:
    with sp.evaluate(True):
        return getattr(import_module(module), name)


def _whole(sheet: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: object) -> Any:
            if value is sheet:
                return object.__new__, (type(sheet),), vars(sheet) | {"plans": {}}
            if isinstance(value, type) and Formula in value.__bases__:
                return _formula_like(value), ()
            return super().reducer_override(value)

    Pickler(stream := io.BytesIO()).dump(sheet)
    return stream.getvalue()


def _formula_like(made: Any) -> Callable[[], type[Formula]]:
    """SymPy's function classes cannot be rebuilt from their attributes."""
    named = {"latex": made.latex, "meaning": made.meaning, "kernel": made.kernel}
    return partial(formula, made.__name__, made.parameters, made.body, **named)


@lru_cache(maxsize=32)
def _restored(content: bytes) -> object:
    """Cached, so that many results share one sheet and its plans. SymPy must not rewrite the expressions."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            with sp.evaluate(True):
                return super().find_class(module, name)

    with sp.evaluate(False):
        return Unpickler(io.BytesIO(content)).load()
