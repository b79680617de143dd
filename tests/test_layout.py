"""Imports point one way: down the order of the folders, and never in a cycle."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import aatgs_bench

PACKAGE = Path(aatgs_bench.__file__).parent
#: The folders and files of the package, from the bottom up. Each may import those before it.
LAYERS = "_version _types errors notation solvers io problems baselines suite report paper api cli"


def imports():
    """Each file's place, as its path's parts, with that of each module of ours that it imports from."""
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), ".".join(["ours", *place[:-1]]))
                for alias in node.names:
                    yield place, located([*module.split(".")[1:], alias.name])


def located(parts):
    path = PACKAGE.joinpath(*parts)
    if path.is_dir():
        return (*parts, "__init__")
    return tuple(parts) if path.with_suffix(".py").is_file() else located(parts[:-1])


@pytest.fixture(scope="module")
def graphs():
    """For each folder, which of its files and subfolders import which."""
    found = defaultdict(lambda: defaultdict(set))
    for place, target in imports():
        if place != target:
            k = next(k for k, (own, other) in enumerate(zip(place, target, strict=False)) if own != other)
            found["/".join(place[:k])][place[k]].add(target[k])
    return found


def test_there_is_no_cycle_between_files_or_folders(graphs):
    assert len(graphs) > 20
    for graph in graphs.values():
        TopologicalSorter(graph).prepare()  # raises on a cycle, and names it


def test_a_layer_imports_none_above_it(graphs):
    rank = [*LAYERS.split(), "__init__", "__main__"].index
    pairs = [(layer, other) for layer, others in graphs[""].items() for other in others]
    assert [(layer, other) for layer, other in pairs if rank(other) > rank(layer)] == []
