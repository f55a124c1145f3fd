"""The module paths of earlier releases, which go on giving what has moved from them."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

# A released module, and the modules that hold its names now. A package is listed if modules have left it.
MOVED = {
    "algebra.dimensions": "declare.dimensions",
    "algebra.simplifying": "analysis.simplifying solver.recipe",
    "analysis": "",
    "analysis.best_designs": "analysis.optimization.best_designs",
    "analysis.design_space": "analysis.optimization.design_space",
    "analysis.goals": "analysis.optimization.goals",
    "analysis.leeway": "analysis.optimization.leeway",
    "analysis.optimizing": "analysis.optimization.descent",
    "analysis.senses": "analysis.unit_slips",
    "analysis.sweeps": "analysis.variations",
    "analysis.simplifying": "solver.recipe",
    "blocks": "solver.structure.network",
    "declarations": "declare.records",
    "diagnosis": "solver.findings.diagnosis",
    "differences": "analysis.differences",
    "expressions": "declare.symbols declare.nodes.formulas declare.nodes.integrals declare.nodes.functions "
    "declare.nodes.branches declare.nodes.rules",
    "files": "tables.files",
    "fitting": "studies.fit analysis.fits",
    "hints": "solver.planning.hints",
    "including": "declare.including",
    "inputs": "declare.inputs",
    "notation": "declare.notation",
    "numeric": "",
    "numeric.patience": "numeric.time_limit",
    "planning": "solver.planning.cache solver.planning.step_order solver.structure.plan",
    "reading": "studies.documents",
    "redundancy": "solver.judging.redundancy",
    "report.derivation": "report.sections",
    "report.verification": "analysis.verification",
    "result": "solver.solution",
    "running": "solver.running.execution",
    "solver": "",
    "solver.blocks": "solver.structure.network",
    "solver.diagnosis": "solver.findings.diagnosis",
    "solver.execution": "solver.running.execution",
    "solver.forward": "solver.structure.forward_model",
    "solver.hints": "solver.planning.hints",
    "solver.judgement": "solver.solving",
    "solver.plan": "solver.structure.plan",
    "solver.planning": "solver.planning.step_order solver.structure.plan",
    "solver.plans": "solver.planning.cache",
    "solver.rank": "solver.structure.rank",
    "solver.ranking": "solver.judging.preference",
    "solver.redundancy": "solver.judging.redundancy",
    "solver.reference": "solver.planning.typical_design",
    "solver.scales": "solver.structure.scales",
    "solver.search": "solver.running.search",
    "solver.steps": "solver.structure.step solver.structure.step_kinds",
    "solver.zeros": "solver.structure.zeros",
    "solving": "result",
    "steps": "solver.structure.step solver.structure.step_kinds",
    "sweeps": "studies.sweep analysis.sweeps analysis.variations",
    "tables": "",
    "tables.delimited": "tables.formats.delimited",
    "tables.designs": "studies.designs",
    "tables.finding": "tables.recognition.tab_choice",
    "tables.headers": "tables.recognition.labels",
    "tables.headings": "tables.recognition.header_rows",
    "tables.lists": "tables.recognition.lists",
    "tables.number_formats": "tables.formats.number_formats",
    "tables.opening": "tables.formats.opening",
    "tables.records": "tables.recognition.records",
    "tables.sections": "tables.recognition.sections",
    "tables.spreadsheets": "tables.formats.spreadsheets",
    "tables.styles": "tables.output.styles",
    "tables.summaries": "tables.recognition.summaries",
    "tables.text": "tables.output.text",
    "tables.vocabulary": "tables.recognition.vocabulary",
    "tables.writing": "tables.output.writing",
    "terminal": "report.terminal tables.output.text declare.definition",
    "typed": "quantities.typed",
    "uncertainty": "solver.uncertainty",
    "units": "quantities.units",
    "workbook": "",
    "workbook.bessel": "workbook.cells.bessel",
    "workbook.book": "workbook.cells.book tables.output.styles",
    "workbook.calculator": "workbook.cells.calculator",
    "workbook.charts": "workbook.common.charts",
    "workbook.checks": "workbook.live.checks",
    "workbook.conversions": "workbook.cells.conversions",
    "workbook.entries": "workbook.live.entries",
    "workbook.export": "workbook.live.assembly workbook.saving",
    "workbook.filled": "workbook.reading",
    "workbook.filling": "workbook.common.entering",
    "workbook.fingerprint": "workbook.common.fingerprint",
    "workbook.forward": "workbook.live.forward_model",
    "workbook.front": "workbook.live.front",
    "workbook.lists": "workbook.common.lists_tab",
    "workbook.live_table": "workbook.plain.table",
    "workbook.looks": "workbook.common.looks",
    "workbook.lookup_tabs": "workbook.cells.lookup_tabs",
    "workbook.newton": "workbook.cells.newton",
    "workbook.package": "workbook.cells.package",
    "workbook.plain": "workbook.plain.design",
    "workbook.printer": "workbook.cells.printer",
    "workbook.rank": "workbook.live.rank",
    "workbook.recipe": "solver.recipe workbook.plain.own_units",
    "workbook.reference": "workbook.common.equations_tab",
    "workbook.root_blocks": "workbook.plain.root_blocks",
    "workbook.rootfinder": "workbook.cells.rootfinder",
    "workbook.schedule": "workbook.live.schedule",
    "workbook.search": "workbook.live.search",
    "workbook.sketching": "workbook.live.sketch",
    "workbook.solutions": "workbook.cells.step_formulas",
    "workbook.sweeping": "workbook.live.sweep",
    "workbook.tabulated": "workbook.cells.tabulated",
    "workbook.transforms": "workbook.cells.transforms",
    "workbook.variants": "workbook.live.variants",
    "workbook.wording": "workbook.common.captions",
    "workbook.working": "workbook.live.working",
}
RENAMED = {
    "fitting.Solution": "LeastSquares",
    "solver.judgement.Problem": "SelfSolvingProblem",
    "solver.search.Shot": "GeneralSearch",
}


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
        if present:
            spec.submodule_search_locations = present.submodule_search_locations
        elif not self.homes[name]:
            spec.submodule_search_locations = []
        return spec

    def exec_module(self, module: ModuleType) -> None:
        path, homes = module.__name__, self.homes[module.__name__]
        present = module.__spec__.loader_state if module.__spec__ else None
        renamed = {old.rpartition(".")[2]: new for old, new in self.renamed.items() if old.rpartition(".")[0] == path}

        def forwarded(name: str) -> object:
            if name == "__all__" and homes:  # a star import asks for it
                return sorted(each for each in every_name() if each[0] != "_")
            if f"{path}.{name}" in self.homes:
                return importlib.import_module(f"{path}.{name}")
            for home in () if name.startswith("__") else map(importlib.import_module, homes):
                if (now := renamed.get(name, name)) in vars(home):
                    return vars(home)[now]
            raise AttributeError(f"module '{path}' has no attribute '{name}'")

        def every_name() -> set[str]:
            return {*vars(module), *renamed, *(name for home in homes for name in vars(importlib.import_module(home)))}

        if present:
            present.loader.exec_module(module)
        elif len(homes) == 1 and not renamed:  # the module itself, so that setting one of its limits still has effect
            sys.modules[path] = importlib.import_module(homes[0])
        vars(module).update(__getattr__=forwarded, __dir__=lambda: sorted(every_name()))
