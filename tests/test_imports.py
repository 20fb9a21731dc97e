"""The package's files import each other in one direction only, and do so at the top."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "opsw"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in MODULES.items()}


def imported(tree):
    """Also what is imported only for the type checker, or late by its name."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names):
                for name in (f"{module}.{alias.name}" for alias in names):
                    yield name if name in MODULES else module
            case ast.Call(ast.Name("LateModule" | "import_module"), [ast.Constant(name)]):
                yield name


def test_no_files_import_each_other_around_a_circle():
    graph = {name: set(imported(tree)) & MODULES.keys() for name, tree in TREES.items()}
    assert sum(map(len, graph.values())) > len(graph)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_no_function_imports_anything():
    found = [
        f"{name}, line {node.lineno}"
        for name, tree in TREES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert not found, "Import at the top, or through a LateModule"
