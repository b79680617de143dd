"""Imports point one way, and `report` knows no problem by name."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

import aatgs_bench
from aatgs_bench.problems.registry import PROBLEMS

PACKAGE = Path(aatgs_bench.__file__).parent
LAYERS = ["solvers", "problems", "suite", "report", "paper", "api", "cli"]


def imported(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_none_above_it(layer):
    above = tuple(f"aatgs_bench.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    names = [(path.name, name) for path in (PACKAGE / layer).rglob("*.py") for name in imported(path)]
    assert names
    assert [pair for pair in names if pair[1].startswith(above)] == []


def test_report_names_no_problem():
    source = "".join(path.read_text(encoding="utf-8") for path in (PACKAGE / "report").glob("*.py"))
    assert [name for name in PROBLEMS if re.search(f'"{name}"', source)] == []
