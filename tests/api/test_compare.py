"""`compare` and `load_results`."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

from aatgs_bench import AA, AATGS, Problem, compare, load_results, solve_fixed_point
from aatgs_bench.errors import InputError

C = np.linspace(0.1, 0.9, 20)
PROBLEM = Problem.from_map(lambda x: C * np.cos(x), np.zeros(20), {"total": np.sum})


class Damped:
    def __init__(self, beta=0.5):
        self.beta = beta

    def reset(self):
        pass

    def step(self, x, f):
        return x + self.beta * f


def loop(f, x):
    while True:
        x = x + f(x)


def test_it_gives_the_numbers_of_a_config(bench, write):
    methods = ["auto", "AA[5,-]", "speedmapping", {"method": "aatgs", "m": 4, "eta": 10}]
    bench("run", write("my.yaml", f"problem: {{name: field, case: nnls}}\nseeds: 2\nmethods: {methods}"))
    ours, theirs = compare({"name": "field", "case": "nnls"}, methods, seeds=2), load_results("results/my")
    for part in ("summary", "history"):
        frames = (getattr(each, part).drop(columns=["seconds", "experiment"]) for each in (ours, theirs))
        pd.testing.assert_frame_equal(*frames)


def test_objects_classes_and_functions_run_in_this_process():
    comparison = compare(PROBLEM, [AATGS(3), Damped(0.5), Damped(0.8), Damped, loop, "fixed-point"])
    counts = comparison.summary.set_index("label").evaluations
    assert counts.iloc[0] == solve_fixed_point(PROBLEM.map, PROBLEM.x0, AATGS(3), rtol=1e-8).nfev
    assert counts["loop"] == counts["fixed-point"] == counts.iloc[3] != counts.iloc[1]
    assert counts.index.is_unique
    assert "<table" in comparison._repr_html_()


def test_all_methods_meet_one_instance_and_the_callers_generators_are_left_alone():
    random, before = np.random.default_rng(), np.random.get_state()[1]  # noqa: NPY002

    def make(seed):
        b = random.random(5)
        return Problem(lambda x: b - x / 2, np.zeros(5))

    starts = compare(make, ["auto", "acx"], seeds=2).history.query("iteration == 0").residual_norm
    assert starts.value_counts().tolist() == [2, 2]
    assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_a_function_with_a_memory_is_made_anew_for_each_method():
    def make():
        calls = itertools.count(1)
        return Problem(lambda x: 1 + 0.1 ** next(calls) - x, 0.0)

    assert compare(make, ["auto", "aa"]).history.query("iteration == 0").residual_norm.tolist() == [1.1, 1.1]


def test_a_run_that_raises_warns_and_the_others_go_on():
    with pytest.warns(UserWarning, match="KeyError"):
        comparison = compare(PROBLEM, {"broken": lambda f, x0: {}[0], "ours": "auto"})
    assert comparison.summary.status.tolist() == ["error", "converged"]


def test_a_saved_comparison_opens_in_every_command(bench):
    comparison = compare({"cosine": PROBLEM, "Bratu": {"name": "bratu", "n": 4}}, ["auto", AA(3)])
    comparison.save("results/mine")
    for command in ("plot", "verify", "report"):
        bench(command)
    assert "4 identical" in bench("diff", "results", "results/mine")
    assert load_results("results/mine").history.equals(comparison.history)
    assert "Repeat that call of compare" in bench("reproduce", "results/mine", code=2)


def test_it_draws_on_a_new_figure_or_on_given_axes():
    comparison, axes = compare(PROBLEM, ["auto", "aa", "acx"]), Figure().subplots(1, 2)
    figure = comparison.plot(methods=["acx", "auto"], y="total", x="evaluations", width="8.89cm")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["acx", "auto"]
    assert figure.get_figwidth() == pytest.approx(3.5)
    assert comparison.plot(ax=axes[0]) is comparison.profile(ax=axes[1]) is axes[0].figure
    assert len(axes[0].lines) == 3
    with pytest.raises(InputError, match='Did you mean "acx"'):
        comparison.plot(methods="axc")


def test_results_of_the_first_release_open():
    comparison = load_results(Path(__file__).parents[1] / "suite/storage/format_1/sample")
    assert len(comparison.history) == comparison.summary.evaluations.sum()
    assert comparison.plot().axes
