"""`diff`, `reproduce`, and configs that build on others."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import Problem, compare, load_results
from aatgs_bench.suite.storage import store

pytestmark = pytest.mark.usefixtures("no_workers")

OLD_RESULTS = sorted(Path(__file__).parents[1].glob("suite/storage/*/sample"))
#: The columns that old results get when they are read.
DESCRIPTIVE = ["label", "problem_id", "method_name", "base_label", "varied_options", "tuned_on"]
SOURCE = """
import os
import numpy as np
from aatgs_bench import Problem
def make(table):
    A = np.random.default_rng(0).standard_normal((60, 60)) / 8.5
    order = slice(None, None, int(os.environ.get("ORDER", 1)))  # of the sums
    b = np.loadtxt(table)
    return Problem.from_map(lambda x: A[:, order].copy() @ np.tanh(x)[order].copy() + b, np.zeros(60))
"""
CONFIG = "problem: {name: python, factory: mine.py:make, table: b.txt}\nmethods: [auto, aa, acx, daarem]\n"


@pytest.fixture
def stored(bench, write):
    write("sub/mine.py", SOURCE)
    write("sub/b.txt", "0.1")
    bench("run", write("sub/my.yaml", CONFIG))


def test_runs_are_matched_by_their_settings_and_not_by_label_or_number(bench, write, stored):
    text = CONFIG.replace("auto, aa, acx, daarem", "daarem, acx, {method: aa, label: other}, auto")
    bench("run", write("sub/renamed.yaml", text), "--results", "new")
    assert "4 identical" in bench("diff", "results/my", "new/renamed")
    bench("run", "sub/my.yaml", "--results", "fewer", "--set", "methods=[auto, squarem]")
    output = bench("diff", "results", "fewer", code=1)
    assert all(part in output for part in ("1 identical", "3 only in the old", "1 only in the new"))


def test_other_rounding_is_no_real_difference(bench, stored, monkeypatch):
    monkeypatch.setenv("ORDER", "-1")
    bench("run", "sub/my.yaml", "--results", "new")
    assert "4 apart by rounding" in bench("diff", "results", "new")


@pytest.mark.parametrize("setting", ["problem.lambda=1.000001", "beta=0.999999", "eta=990", "stop.rtol=2e-8"])
def test_a_slightly_changed_parameter_is_a_real_difference(bench, write, setting):
    config = write("my.yaml", "problem: {name: bratu, n: 8}\nmethods: [aatgs]")
    bench("run", config)
    bench("run", config, "--results", "new", "--set", setting)
    output = bench("diff", "results", "new", code=1)
    assert "1 different" in output
    assert f"{setting.partition('=')[0].removeprefix('stop.')} was" in output


def test_reproduce_runs_code_only_if_allowed_and_names_changed_and_missing_files(bench, write, stored):
    assert "--allow-code" in bench("reproduce", "results/my", code=2)
    assert "4 identical" in bench("reproduce", "results/my", "--allow-code")
    write("sub/b.txt", "0.1000001")
    output = bench("reproduce", "results/my", "--allow-code", code=1)
    assert all(part in output for part in ("b.txt has another digest", "4 different", "data: "))
    Path("sub/b.txt").unlink()
    assert "missing: b.txt" in bench("reproduce", "results/my", "--allow-code", code=2)


@pytest.mark.parametrize("name", ["eta_sweep", "auto_paper", "aa_grid", "lennard_jones"])
def test_a_stored_config_plans_the_same_runs(bench, name):
    bench("run", name, "--quick", "--set", "stop.max_iterations=3")
    assert "identical" in bench("reproduce", f"results/quick/{name}")


@pytest.mark.parametrize("folder", OLD_RESULTS, ids=lambda folder: folder.parent.name)
def test_the_results_of_each_release_are_reproduced_and_left_as_they_are(bench, folder):
    shutil.copytree(folder, "old/sample")
    before = {path: path.read_bytes() for path in Path("old/sample").iterdir()}
    output = bench("reproduce", "old/sample")
    assert ("answers were not compared" in output) is (folder.parent.name in ("format_1", "release_1_2"))
    assert {path: path.read_bytes() for path in Path("old").rglob("*") if path.is_file()} == before

    old = load_results("old/sample")
    new = load_results("reproduced/sample")
    assert old.summary[DESCRIPTIVE].equals(new.summary[DESCRIPTIVE])
    least = old.history.groupby("run_id").residual_norm.min()
    assert old.summary.least_residual_norm.tolist() == least.tolist()


def test_results_that_lack_the_same_runs_are_not_called_the_same(bench):
    tables = compare({"name": "bratu", "n": 2}, ["auto"])._stored.tables
    for folder in ("old", "new"):
        store.write(Path(folder, "my"), replace(tables, metadata=tables.metadata | {"incomplete": 2}))
    for flags in ([], ["--brief"]):
        assert "incomplete: 2 runs did not finish" in bench("diff", "old", "new", *flags, code=1)


def test_extends_adds_methods_and_reuses_the_runs(bench, write, stored):
    write("loop.py", "def plain(f, x0):\n    while True:\n        x0 = x0 + f(x0)")
    assert "1 computed, 4 cached" in bench(
        "run", write("more.yaml", "extends: sub/my.yaml\nmethods: [loop.py:plain]"), "--resume"
    )
    assert "5 identical" in bench("reproduce", "results/more", "--allow-code")
    assert "extends itself" in bench("run", write("round.yaml", "extends: round.yaml"), code=2)


def test_a_list_under_sweep_pairs_its_values(bench, write):
    sweep = "sweep: [{problem.n: 3, beta: 0.5}, {problem.n: [4, 5], beta: 0.25}]"
    text = f"problem: bratu\nmethods: [aa, auto]\n{sweep}"
    bench("run", write("my.yaml", text))
    summary = pd.read_parquet("results/my/summary.parquet").query("label == 'auto'")
    assert summary[["problem.n", "beta"]].to_numpy().tolist() == [[3, 0.5], [4, 0.25], [5, 0.25]]
    assert "comparison.md" in bench("plot")
    assert "6 identical" in bench("reproduce", "results")


def test_compact_histories_keep_three_digits_and_equal_the_whole_ones(bench, write):
    config = write("my.yaml", "problem: {name: bratu, n: 8}\nmethods: [fixed-point]\nbeta: 0.2")
    bench("run", config)
    bench("run", config, "--results", "new", "--set", "compact=true")
    whole, short = (
        pd.read_parquet(f"{name}/my/history.parquet").residual_norm for name in ("results", "new")
    )
    assert short.tolist() == pytest.approx(whole.tolist(), rel=2e-3, abs=0)
    assert (short != whole).tolist() == [False] * 100 + [True] * (len(whole) - 101) + [False]
    assert "1 identical" in bench("diff", "results", "new")


@pytest.mark.parametrize("ripple", [0, 1e-15])
def test_a_late_change_of_a_method_is_real_even_beside_other_rounding(bench, write, ripple):
    source = "def plain(f, x):\n    for j in range(30):\n        x = x + ({}) * f(x)"
    text = "problem: bratu\nsweep: {problem.n: [4, 5]}\nmethods: [loop.py:plain]"
    write("loop.py", source.format(0.2))
    bench("run", write("my.yaml", text))
    write("loop.py", source.format(f"0.2 + {ripple} if x.size == 16 else 0.2 if j < 10 else 0.2000001"))
    bench("run", "my.yaml", "--results", "new")
    output = bench("diff", "results", "new", code=1)
    assert "rounding" not in output
    assert "the digest of loop.py was" in output


@pytest.mark.parametrize(
    ("parts", "what"),
    [
        (lambda s: {"residual": lambda x: (2 * s - x) / 2}, "the answer"),
        (lambda s: {"metrics": {"m": lambda x: s}}, "different"),
        (lambda s: {"metrics": {f"m{s}": np.sum}}, "different"),
        (lambda s: {"summary": {"own": lambda x: s}}, "own"),
        (lambda s: {"fields": {"u": lambda x: s * x}}, "the field u"),
        (lambda s: {"wanted": lambda x: s > 0}, "wrong"),
    ],
)
def test_runs_with_the_same_norms_differ_in_whatever_else_is_stored(bench, parts, what):
    for sign in (1, -1):
        problem = Problem(**{"residual": lambda x: (2 - x) / 2, "x0": np.zeros(2)} | parts(sign))
        compare(problem, ["fixed-point"]).save(f"side{sign}/my")
    assert what in bench("diff", "side1", "side-1", code=1)


def test_a_run_that_raised_is_never_the_same(bench):
    with pytest.warns(UserWarning, match="KeyError"):
        compare("bratu", [lambda f, x0: {}[0]]).save("results/my")
    assert "raised" in bench("diff", "results", "results", code=1)


@pytest.mark.parametrize(
    "config",
    [
        {"experiments": [{"problem": "bratu", "methods": ["m.py:M"]}]},
        {"experiments": [{"problem": "bratu", "methods": [{"method": "Python", "SOLVER": "m.py:M"}]}]},
        {"problem": {"name": "python"}, "sweep": {"problem.Factory": ["m:M"]}, "methods": ["auto"]},
        {"extends": "other.yaml"},
    ],
)
def test_no_spelling_runs_code_unasked(bench, write, config):
    write("m.py", "open('ran', 'w').close()\ndef M(f, x): pass")
    write("other.yaml", "problem: bratu\nmethods: [m.py:M]")
    tables = compare({"name": "bratu", "n": 2}, ["auto"])._stored.tables
    store.write(Path("results/my"), replace(tables, metadata=tables.metadata | {"config": config}))
    assert "--allow-code" in bench("reproduce", "results/my", code=2)
    assert not Path("ran").exists()


METHOD = """
class M:
    def __init__(self, mode, limit, pattern, damping=0.5):
        assert (mode, limit, pattern) == ("inf", float("inf"), "/no/such/thing")
        self.damping = damping * float(open("FACTOR").read())
    def reset(self): pass
    def step(self, x, f): return x + self.damping * f
"""


@pytest.mark.parametrize("seed", range(4))
def test_what_run_has_stored_is_reproduced_from_another_folder(bench, write, tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    home, code, data, added = (random.choice(["", "a/", "b/c/"]) for _ in range(4))
    results = ["results", "out/deep/er", str(tmp_path / "elsewhere")][seed % 3]
    write(f"project/{home}{code}mine.py", SOURCE)
    write(f"project/{home}{data}b.txt", "0.1")
    write(f"project/{home}{data}A.csv", "2,1\n0,3\n")
    write(f"project/{added}method.py", METHOD)
    write("project/FACTOR", "0.9")
    own = f"{{name: python, factory: {code}mine.py:make, table: {data}b.txt}}"
    problems = f"experiments: [{{problem: {own}}}, {{problem: {{name: linear, matrix: {data}A.csv}}}}]"
    write(f"project/{home}my.yaml", f"methods: [auto]\nstop: {{max_iterations: 9}}\n{problems}")
    monkeypatch.chdir("project")
    entry = f"{{method: {added}method.py:M, mode: 'inf', limit: inf, pattern: /no/such/thing}}"
    bench("run", f"{home}my.yaml", "--add", entry, "--results", results)
    stored = Path(results, "my").resolve()
    assert pd.read_parquet(stored / "summary.parquet")["method.damping"].max() == 0.5
    monkeypatch.chdir(write(tmp_path / "another" / "file", "").parent)
    output = bench("reproduce", stored, "--allow-code")
    assert output.strip().endswith("4 identical")
    assert "Warning" not in output
