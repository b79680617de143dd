"""The examples in the docstrings print what they show."""

import doctest
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import aatgs_bench

ROOT = Path(aatgs_bench.__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("aatgs_bench/**/*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(name, write):
    outcome = doctest.testmod(import_module(name), extraglobs={"np": np})
    assert outcome.attempted > outcome.failed == 0
