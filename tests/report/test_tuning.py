"""The best settings of a sweep, and what a test of them must admit."""

from pathlib import Path

import pytest
import yaml

from aatgs_bench import load_results

COUNTED = """
import numpy as np
from aatgs_bench import Problem

def make(p, seed=0):
    return Problem(lambda x: np.array([1 - x[0], 0]), np.array([0.0, p]))

def counted(f, x, s, costs):
    for call in range(1, costs[str(s)][int(x[1])]):
        f(np.array([1e-4 * (call - 1), x[1]]))
    f(np.array([1, x[1]]))
"""
DAMPED = """
class Damped:
    def __init__(self, k=1.0, cap=0.4, mode=0):
        self.k = min(k, cap or k) * (0.9 if mode == "1" else 1)

    def reset(self):
        pass

    def step(self, x, f):
        return x + self.k * f
"""
PROBLEM = {"name": "python", "factory": "m.py:make"}


@pytest.fixture
def tune(bench, write):
    """Sweeps s over the keys of `costs`, which has its evaluations on each problem. Returns the output."""

    def tune(costs, experiments=({"sweep": {"problem.p": [0, 1]}},)):
        write("m.py", COUNTED)
        given = {str(s): own for s, own in costs.items()}
        method = {"method": "m.py:counted", "costs": given, "sweep": {"s": list(costs)}}
        config = {"problem": PROBLEM, "methods": [method], "experiments": list(experiments)}
        return bench("run", write("train.yaml", yaml.safe_dump(config)))

    return tune


def tuned(bench):
    bench("plot", "train", "--format", "svg")
    return yaml.safe_load(Path("results/train/tuned.yaml").read_text(encoding="utf-8"))


def test_tuning_weighs_each_problem_alike(tune, bench):
    """b is twice as quick on three problems of four. a wins on the one that has five seeds."""
    experiments = [{"problem": {"p": 0}, "seeds": 5}, {"sweep": {"problem.p": [1, 2, 3]}}]
    tune({"a": [10, 40, 40, 40], "b": [20, 20, 20, 20]}, experiments)
    assert tuned(bench)[0]["s"] == "b"


@pytest.mark.parametrize(
    ("costs", "edge"),
    [
        ({2: 30, 4: 20, 8: 10}, "s = 8"),
        ({0.5: 10, 1: 20, 2: 30}, "s = 0.5"),
        ({2: 20, 4: 10, 8: 20}, None),
        ({2: 10, 4: 10, 8: 10}, None),
        ({1: 10, 2: 20, 4: 30}, None),
        ({0: 10, 0.5: 20}, None),
    ],
)
def test_a_best_value_at_the_edge_of_its_grid_draws_a_warning_and_a_note(tune, costs, edge):
    output = tune({s: [count, count] for s, count in costs.items()})
    caption = load_results("results/train").table("tuning").attrs["caption"]
    assert ("edge" in output, "edge" in caption) == (bool(edge), bool(edge))
    assert not edge or f"Warning: A best value is at the edge of its grid: {edge} for counted." in output


def test_a_tuned_method_shows_its_setting_and_is_marked_on_its_training_problems(tune, bench, write):
    tune({2: [30] * 4, 4: [10] * 4, 8: [20] * 4})
    assert tuned(bench)[0]["label"] == "counted, tuned (s = 4)"
    for problems, is_marked in (([2, 3], False), ([1, 2], True)):
        config = {"problem": PROBLEM, "methods": ["fixed-point"], "sweep": {"problem.p": problems}}
        bench("run", write("test.yaml", yaml.safe_dump(config)), "--add", "results/train/tuned.yaml")
        outcomes = load_results("results/test").table("outcomes", baseline="counted, tuned")
        assert outcomes.ratio[1] == 1
        assert ("tuned on 1 of these 2 problems" in outcomes.attrs["caption"]) == is_marked
    assert "Warning: test: " in bench("plot", "test", "--format", "svg")


@pytest.mark.parametrize(
    ("omegas", "words"), [([1, 2, 3], "over 3 problems"), ([4, 5, 6, 7], "own problems")]
)
def test_the_caption_counts_no_problems_that_an_interval_lacks(bench, write, omegas, words):
    experiments = [
        {"methods": [method], "sweep": {"m": [1, 2], "problem.omega": [k / 10 for k in own]}}
        for method, own in (("aa", [1, 2, 3]), ("aatgs", omegas))
    ]
    bench("run", write("my.yaml", f"problem: {{name: h_equation, n: 5}}\nexperiments: {experiments}"))
    assert words in load_results("results/my").table("tuning").attrs["caption"]


@pytest.mark.parametrize(
    "entry",
    [
        {"method": "m.py:Damped", "cap": None, "mode": "1", "sweep": {"k": [0.5, 0.6]}},
        {"method": "m.py:Damped", "sweep": {"cap": [0.3, None]}},
        {"method": "auto", "sweep": {"hints": [True, False]}},
    ],
)
def test_a_tuned_entry_repeats_its_best_run(bench, write, entry):
    write("m.py", DAMPED)
    problem = {"name": "h_equation", "n": 5}
    bench("run", write("train.yaml", yaml.safe_dump({"problem": problem, "methods": [entry]})))
    (best,) = tuned(bench)
    assert "hints = -" not in best["label"]
    assert {key: best.get(key, ...) for key in entry.keys() - {"method", "sweep"}}.items() <= entry.items()
    bench("run", write("test.yaml", yaml.safe_dump({"problem": problem, "methods": [best]})))
    before = load_results("results/train").summary.sort_values("evaluations", kind="stable")
    assert load_results("results/test").summary.residual_norm[0] == before.residual_norm.iloc[0]


def test_an_unlimited_window_and_a_default_threshold_survive_tuned_yaml(bench, write):
    methods = "[{method: aa, d: 50, sweep: {m: [1, inf]}}, {method: aatgs, m: 4, sweep: {eta: [1e-9, 1e3]}}]"
    bench("run", write("train.yaml", f"problem: {{name: bratu, n: 4}}\nbeta: 0.2\nmethods: {methods}"))
    tuned(bench)
    test = write("test.yaml", "problem: {name: bratu, n: 3}\nmethods: [auto]")
    bench("run", test, "--add", "results/train/tuned.yaml")
    assert load_results("results/test").summary.method.tolist() == ["auto", "AA[inf,50]", "AATGS[4,-]"]
