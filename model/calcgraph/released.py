"""The module paths of earlier releases, which go on giving what has moved from them."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

# A released module, and the modules that hold its names now.
MOVED = {
    "algebra.dimensions": "declare.dimensions",
    "algebra.simplifying": "analysis.simplifying",
    "blocks": "solver.blocks",
    "declarations": "declare.records",
    "diagnosis": "solver.diagnosis",
    "differences": "analysis.differences",
    "expressions": "declare.symbols declare.nodes.formulas declare.nodes.integrals "
    "declare.nodes.functions declare.nodes.branches declare.nodes.rules",
    "files": "tables.files",
    "fitting": "studies.fit analysis.fits",
    "hints": "solver.hints",
    "including": "declare.including",
    "inputs": "declare.inputs",
    "notation": "declare.notation",
    "planning": "solver.plans solver.planning solver.plan",
    "reading": "studies.documents",
    "redundancy": "solver.redundancy",
    "report.derivation": "report.sections",
    "report.verification": "analysis.verification",
    "result": "solver.solution",
    "running": "solver.execution",
    "solving": "result",
    "steps": "solver.steps",
    "sweeps": "studies.sweep analysis.sweeps",
    "tables.designs": "studies.designs",
    "terminal": "report.terminal tables.text declare.definition",
    "typed": "quantities.typed",
    "uncertainty": "solver.uncertainty",
    "units": "quantities.units",
    "workbook.book": "tables.styles",
    "workbook.export": "workbook.saving",
    "workbook.reading": "workbook.filled",
}
RENAMED = {"fitting.Solution": "LeastSquares"}


class Forwarder(MetaPathFinder, Loader):
    """Imports a released path: as the module that is there today, if any, with its lost names added."""

    def __init__(self, package: str, moved: Mapping[str, str], renamed: Mapping[str, str] | None = None) -> None:
        self.homes = {f"{package}.{old}": [f"{package}.{each}" for each in new.split()] for old, new in moved.items()}
        self.renamed = {f"{package}.{old}": new for old, new in (renamed or {}).items()}
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in self.homes:
            return None
        present = PathFinder.find_spec(name, path)
        spec = ModuleSpec(name, self, origin=present.origin if present else None, loader_state=present)
        spec.has_location = present is not None
        return spec

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__
        present = module.__spec__.loader_state if module.__spec__ else None
        if present:
            present.loader.exec_module(module)

        def forwarded(name: str) -> object:
            now = self.renamed.get(f"{path}.{name}", name)
            for home in () if name.startswith("__") else map(importlib.import_module, self.homes[path]):
                if now in vars(home):
                    return vars(home)[now]
            raise AttributeError(f"module '{path}' has no attribute '{name}'")

        vars(module)["__getattr__"] = forwarded
        if not present:  # a star import and dir() look at the module's own names
            public = {
                name for home in self.homes[path] for name in vars(importlib.import_module(home)) if name[0] != "_"
            }
            vars(module).update({name: forwarded(name) for name in public})
