"""What the import contracts cannot say: no circle between single modules, and behaviour that hangs on a sheet."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

import dishcalc
from calcgraph import InputError, Sheet
from calcgraph.solver.structure.step import Step
from spreadsheets import ROOT


def test_no_module_imports_itself_by_any_way_round():
    files = {
        ".".join(path.relative_to(ROOT / top).with_suffix("").parts): path
        for top in ("model", "sheets")
        for path in (ROOT / top).rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                for name in node.names:
                    options = (f"{source}.{name.name}", source, f"{source}.__init__")
                    graph[module].update([each for each in options if each in files][:1])
    assert sum(map(len, graph.values())) > 300
    TopologicalSorter(graph).prepare()  # raises, naming the circle


@pytest.mark.parametrize("name", ["dish", "footprint", "polarization"])
def test_a_users_sheet_with_one_of_our_names_gets_none_of_our_behaviour(name, tmp_path):
    own = Sheet(name)
    diameter, depth = (own.variable(each, each[0], "mm", "", above=0) for each in ("diameter", "depth"))
    own.equation("Half", depth, diameter / 2)
    result = own.solve(diameter="40 mm")
    with pytest.raises(InputError, match="has none"):
        dishcalc.draw(result, tmp_path / "own.png")
    result.to_excel(tmp_path / "own.xlsx")
    with pytest.raises(InputError, match="not the built-in one.*--sheet"):
        dishcalc.read(tmp_path / "own.xlsx")
    assert dishcalc.read(tmp_path / "own.xlsx", sheet=own).number("depth") == pytest.approx(20)


def test_only_the_solver_knows_the_classes_of_steps():
    def below(kind):
        return [name for each in kind.__subclasses__() for name in (each.__name__, *below(each))]

    classes, naming = set(below(Step)), set()
    for path in (path for top in ("model", "sheets") for path in (ROOT / top).rglob("*.py")):
        if any(isinstance(node, ast.alias) and node.name in classes for node in ast.walk(ast.parse(path.read_bytes()))):
            naming.add(path.relative_to(ROOT).parts[2])
    assert naming == {"solver"}


def test_no_folder_is_crowded():
    folders = {path.parent for top in ("model", "sheets") for path in (ROOT / top).rglob("*.py")}
    assert [each for each in folders if len(list(each.glob("[!_]*.py"))) > 15] == []
