"""A setting changes the record of a run, or is refused."""

import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import yaml

from aatgs_bench import AA, AATGS, Auto, FixedPoint, Problem, compare, load_results, solve
from aatgs_bench.errors import InputError
from aatgs_bench.solvers.checks import OneOf, flag, options_of
from aatgs_bench.suite.config.model import SHIPPED
from aatgs_bench.suite.config.planning import plan
from aatgs_bench.suite.config.settings import GROUPED_KEYS, PLAIN_KEYS
from aatgs_bench.suite.storage.cache import task_keys

pytestmark = pytest.mark.usefixtures("no_workers")

WALL = """
from aatgs_bench import Problem
def make(wall, **others):
    return Problem(lambda x: wall["inner"]["depth"] - x, 0.0, summary={"found": float})
"""


def two_values(option):
    if isinstance(option.check, OneOf):
        return option.check.words[:2]
    return (True, False) if option.check is flag else (2, 3)


METHOD_KEYS = [
    (name, key, two_values(option))
    for name, method in SHIPPED.items()
    for key, option in options_of(method).items()
]
FLAGS = ("hints", "safeguard", "vary.rounding", "plot", "compact", "diagnostics", "memory", "asymmetry")
SUITES_KEYS = [(name, key) for name in ("aa", "squarem") for key in ("hints", "safeguard", "beta_factor")]
SUITES_KEYS += [("aa", key) for key in (*GROUPED_KEYS, *PLAIN_KEYS)]
OTHER_KEYS = [(name, key, (True, False) if key in FLAGS else (2, 3)) for name, key in SUITES_KEYS]
OTHER_KEYS += [("aa", key, (2, 3)) for key in ("problem.n", "problem.beta", "problem.n.x", "m.x")]
#: Each gives a config, and the words of --set.
WAYS = {
    "top": lambda base, key, value: (base | {key: value}, []),
    "experiment": lambda base, key, value: (base | {"experiments": [{key: value}]}, []),
    "entry": lambda base, key, value: (base | {"methods": [base["methods"][0] | {key: value}]}, []),
    "entry's sweep": lambda base, key, value: (
        base | {"methods": [base["methods"][0] | {"sweep": {key: [value]}}]},
        [],
    ),
    "sweep": lambda base, key, value: (base | {"sweep": {key: [value]}}, []),
    "list": lambda base, key, value: (base | {"sweep": [{key: value}]}, []),
    "quick": lambda base, key, value: (base | {"quick": {key: value}}, []),
    "extends": lambda base, key, value: ({"extends": "base.yaml", key: value}, []),
    "--set": lambda base, key, value: (base, [f"{key}={value}"]),
    "--set sweep": lambda base, key, value: (base, [f"sweep.{key}=[{value}]"]),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("is_swept", [False, True])
def test_two_values_give_different_runs_or_an_error_or_a_warning(write, way, is_swept):
    taken = 0
    for name, key, values in METHOD_KEYS + OTHER_KEYS:
        base = {"problem": {"name": "h_equation"}, "methods": [{"method": name}]}
        base["methods"][0] |= {"sweep": {key: list(values)}} if is_swept else {}
        if is_swept and way.startswith("entry"):
            return
        write("base.yaml", yaml.dump(base))
        records = []
        for value in values:
            config, words = WAYS[way](base, key, value)
            try:
                made = plan(write("my.yaml", yaml.dump(config)), words, quick=True)
            except InputError:
                break
            if any("no effect" in warning for warning in made.warnings):
                break
            records.append((task_keys(run.task for run in made.runs), key in PLAIN_KEYS and made.resolved))
        else:
            assert records[0] != records[1], (name, key)
            taken += 1
    assert taken > 20 or is_swept


def test_a_key_inside_a_mapping_is_swept_and_set_and_a_misspelt_one_is_refused(bench, write):
    write("wall.py", WALL)
    text = "problem: {name: python, factory: wall.py:make, wall: {inner: {depth: 1}}}\nmethods: [aa, auto]\n"
    bench("run", write("my.yaml", text + "sweep: {problem.wall.inner.depth: [5, 6]}"))
    assert load_results("results/my").summary["found"].tolist() == [5, 5, 6, 6]
    assert load_results("results/my").table("comparison").problem[:2].tolist() == ["depth = 5", "depth = 6"]
    bench("run", "my.yaml", "--set", "problem.wall.inner.depth=7")
    assert load_results("results/my").summary["found"].tolist() == [7, 7]
    assert 'Did you mean "depth"' in bench("run", "my.yaml", "--set", "problem.wall.inner.dept=7", code=2)
    assert "not given as a mapping" in bench("run", "my.yaml", "--set", "problem.wal.inner=7", code=2)


@pytest.mark.parametrize(
    ("setting", "kept"), [("eta=1e4", False), ("d=9", False), ("eta=inf", True), ("C=2", True)]
)
def test_a_label_goes_with_a_setting_of_its_entry(write, setting, kept):
    text = 'problem: bratu\nmethods: [{method: "AATGS[3,-]", eta: inf, label: no restart}]'
    made = plan(write("my.yaml", text), [setting])
    assert (made.runs[0].label == "no restart") is kept
    assert ("label" in made.resolved["experiments"][0]["methods"][0]) is kept
    assert bool(made.warnings) is not kept


def test_what_people_write_is_taken_or_explained(bench, write):
    def methods(text):
        return [run.task.method.options for run in plan(write("my.yaml", f"problem: bratu\n{text}")).runs]

    assert methods("methods:\n- method: aa\n  m: -\n  d: -  # never")[0]["m"] is None
    assert methods("methods:\n- {method: aa, d: -}")[0]["d"] is None
    assert methods("methods:\n- AATGS(m=4, eta=inf, C=2)") == methods(
        "methods: [{method: aatgs, m: 4, eta: inf, C: 2}]"
    )
    for text, advice in {"methods:\n- AA[5 20]": "comma", "methods: [aa]\nseeds: 1, 2": "brackets"}.items():
        with pytest.raises(InputError, match=advice):
            methods(text)


def test_a_dash_means_no_limit_to_a_method_of_ones_own_too(bench, write):
    write("mine.py", "from aatgs_bench import AA\n\nclass Mine(AA):\n    pass")
    config = write("my.yaml", "problem: {name: h_equation, n: 9}\nmethods: [mine.py:Mine]\nm: -\nd: -")
    assert "converged" in bench("run", config)


def test_set_finds_files_in_the_working_folder_and_plot_takes_a_path(bench, write):
    write("mine.py", "def loop(f, x):\n    while True:\n        x = x + f(x)")
    bench("run", "h_equation", "--quick", "--set", "methods=mine.py:loop", "--results", "mine")
    assert "mine/h_equation/overview.md" in bench("plot", "mine/h_equation", "--format", "svg")


@pytest.mark.parametrize("kind", [AATGS, AA, Auto, FixedPoint])
def test_a_subclass_runs_with_its_own_next_iterate(kind):
    class Damped(kind):
        def next_iterate(self, x, f, beta):
            return x + f / 2

    class Same(kind):
        def next_iterate(self, x, f, beta):
            return super().next_iterate(x, f, beta)

    def norms(method):
        return solve(lambda x: np.cos(x) - x, np.arange(3.0), method, rtol=1e-6).residual_norms

    assert norms(Damped()) == pytest.approx(norms(FixedPoint(0.5)))
    assert norms(Same()) == pytest.approx(norms(kind()))
    assert Damped().step(1.0, 1.0) == 1.5


class Warming:
    length = 0.1

    def __call__(self, f, x):
        while True:
            self.length = min(1, 1.2 * self.length)
            x = x + self.length * f(x)


@pytest.mark.parametrize("wrap", [lambda each: each, lambda each: each.__call__, partial])
def test_each_run_starts_from_the_object_as_it_was_given(wrap):
    given = Warming()
    before = pickle.dumps(given)
    runs = compare({name: Problem.from_map(np.cos, np.zeros(2)) for name in "abc"}, {"mine": wrap(given)})
    assert runs.summary.evaluations.nunique() == 1
    assert pickle.dumps(given) == before


def test_the_package_can_be_looked_at_in_the_light_install():
    script = """
import importlib.abc, pydoc, sys
class Light(importlib.abc.MetaPathFinder):
    def find_spec(self, name, *_):
        if name.split(".")[0] not in {"aatgs_bench", "numpy", "array_api_compat", *sys.stdlib_module_names}:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Light())
from aatgs_bench import *
import aatgs_bench
assert hasattr(aatgs_bench, "compare") and "solve_fixed_point" in pydoc.render_doc(aatgs_bench)
assert solve_fixed_point(lambda x: x / 2 + 1, 0.0).success
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])
