"""Runs that are varied, judged by what the method does not see, repeated or measured."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import AA, AATGS, Problem, compare, solve
from aatgs_bench.errors import InputError
from aatgs_bench.suite.running.repeats import in_turns
from aatgs_bench.suite.task import Measure, Outcome, Task

pytestmark = pytest.mark.usefixtures("no_workers")

RATES = np.linspace(0.1, 1, 20)
METHODS = ["auto", "AATGS[3,-]", "AA[5,-]", "fixed-point", "broyden", "squarem"]


def exact(x):
    return 1 - RATES * x - 0.1 * np.sin(x)


def size(x):
    return np.linalg.norm(exact(x))


def batches(seed):
    random = np.random.default_rng()
    return Problem(
        lambda x: exact(x) + 0.02 * random.normal(size=20),
        np.zeros(20),
        {"gradient": size},
        summary={"true": size},
    )


def test_a_run_that_is_judged_by_a_metric_converges_exactly_when_that_is_small():
    with pytest.warns(UserWarning, match="may not have met the same problem"):
        results = compare(batches, METHODS, rtol=3e-2, metric="gradient", max_iterations=200)
    assert (results.summary.status == "converged").any()
    for run in results.summary.itertuples():
        metric = results.history.query("run_id == @run.run_id").gradient.to_numpy()
        met = np.flatnonzero(metric <= 3e-2 * metric[0]).tolist()
        assert met == ([run.iterations] if run.status == "converged" else [])
        assert run.status != "converged" or run.true == metric[-1]


def test_a_noisy_problem_that_is_judged_by_its_own_residual_gets_a_warning():
    with pytest.warns(UserWarning, match="cannot repeat itself") as caught:
        compare(batches, "auto", rtol=3e-2)
    assert any("by luck" in str(each.message) for each in caught)


@pytest.mark.parametrize("hints", [{}, {"scale": 10.0}, {"positive": True}])
def test_under_noise_a_run_is_judged_by_the_true_residual(hints):
    problem = Problem.from_map(lambda x: x + exact(x), np.ones(20), summary={"true": size}, **hints)
    loose, tight = (
        compare(problem, METHODS, rtol=rtol, max_iterations=99, vary={"noise": 1e-4}) for rtol in (1e-2, 1e-6)
    )
    assert (loose.summary.status == "converged").all()
    assert not (tight.summary.status == "converged").any()
    assert (
        tight.summary.least_residual_norm.tolist()
        == tight.history.groupby("run_id").residual_norm.min().tolist()
    )
    if not hints:
        assert loose.summary.true.tolist() == pytest.approx(loose.summary.residual_norm.tolist())


def test_a_moved_start_is_the_same_for_all_methods_and_keeps_bounds_and_signs():
    x0 = np.r_[np.ones(10), -np.ones(10)]
    metrics = {"top": np.max, "signs": lambda x: (x * x0).min(), "sum": np.sum}
    results = compare(
        Problem(exact, x0, metrics, bounds=(None, 1.5)), METHODS, seeds=2, max_iterations=1, vary={"start": 2}
    )
    starts = results.history.query("iteration == 0")
    assert starts["sum"].nunique() == 2
    assert (starts.top <= 1.5).all()
    assert (starts.signs > 0).all()


def test_rounding_moves_only_the_last_bits():
    plain, varied = (
        compare(Problem(exact, np.ones(20)), "AA[5,-]", vary={"rounding": on}).history.residual_norm[:8]
        for on in (False, True)
    )
    assert 0 < abs(varied / plain - 1).max() < 1e-10


def test_variations_are_swept_drawn_and_reproduced(bench, write):
    config = "problem: {name: h_equation, n: 20}\nmethods: [auto, aa]\nsweep: {vary.noise: [0, 1e-9, 1e-3]}\n"
    bench(
        "run",
        write(
            "my.yaml",
            config + "stop: {rtol: 1e-6, max_iterations: 30}\nmemory: true\nrepeats: 2\nvary: {start: 0.1}",
        ),
    )
    summary = pd.read_parquet("results/my/summary.parquet")
    assert (summary.status == "converged").tolist() == [True] * 4 + [False] * 2
    assert (summary.vectors > 0).all()
    assert "sweep.png" in bench("plot", "--format", "png")
    assert "6 identical" in bench("reproduce", "results/my")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("vary: {noise: -1}", "noise must be"),
        ("vary: {nois: 1}", 'Did you mean "noise"'),
        ("vary: {rounding: maybe}", "vary.rounding"),
        ("vary: 3", "vary"),
        ("repeats: 0", "repeats must be"),
        ("diagnostics: 2", "diagnostics"),
        ("memory: lots", "memory"),
        ("stop: {metric: enrgy}", 'stop.metric: the problem has no metric "enrgy". Did you mean "energy"'),
    ],
)
def test_a_bad_value_is_named_before_anything_runs(bench, write, line, words):
    assert words in bench("run", write("my.yaml", f"problem: lennard_jones\nmethods: [auto]\n{line}"), code=2)
    assert not Path("results/my").exists()


def test_compare_names_a_missing_metric():
    with pytest.raises(InputError, match='no metric "loss"'):
        compare("h_equation", "auto", metric="loss")


def test_repetitions_take_turns_and_the_least_time_is_kept():
    tasks = {
        key: Task(None, {}, None, None, 0, measure=Measure(repeats=count))
        for key, count in (("a", 3), ("b", 2))
    }
    order, times = [], iter([5.0, 2.0, 3.0, 4.0, 9.0])

    def run(due):
        for key in due:
            order.append(key)
            yield key, Outcome("converged", "", {"seconds": np.array([next(times)])})

    assert {key: outcome.seconds for key, outcome in in_turns(tasks, run)} == {"a": 3, "b": 2}
    assert "".join(order) == "ababa"


def test_the_diagnostics_show_that_a_restart_follows_w_over_eta():
    results = compare({"name": "bratu", "n": 12}, [AATGS(3, eta=50), AA(4), "auto"], diagnostics=True)
    ours, aa, auto = (rows for _, rows in results.history.groupby("run_id"))
    assert ours.restarted.any()
    assert ((ours.w > 50) == ours.restarted).all()
    assert (ours.window.max(), aa.window.max()) == (3, 4)
    assert auto.kind.iloc[:2].tolist() == [0, 1]
    (axes,) = results.plot(y="w", restarts=True).axes
    assert [50, 50] in [list(line.get_ydata()) for line in axes.lines]
    assert len(axes.collections[0].get_offsets()) == ours.restarted.sum()
    assert results.plot(y="window").axes[0].get_yscale() == "linear"


def test_a_plain_solve_has_no_diagnostics():
    seen = []
    solve(exact, np.zeros(20), AATGS(), callback=lambda it: seen.append(it.diagnostics))
    assert set(seen) == {None}


def test_a_wrong_run_says_why():
    problem = Problem(exact, np.zeros(20), wanted=lambda x: x[0] < 0, unwanted="its first entry is positive")
    assert compare(problem, "auto").summary.message[0].endswith("wants: its first entry is positive.")


def test_tuned_settings_are_entered_on_other_problems(bench, write):
    write(
        "own/plain.py",
        "def loop(f, x, size=1.0, steps=9):\n    for _ in range(steps):\n        x = x + size * f(x)",
    )
    own = "{method: plain.py:loop, steps: 999, sweep: {size: [0.1, 0.9]}}"
    problems = "problem: {name: h_equation, n: 9}\nsweep: {problem.omega: [0.5, 0.8, 0.9]}\n"
    methods = f"methods: [{own}, {{method: aa, d: 50, sweep: {{m: [1, 3]}}}}, auto]"
    assert "ratio to its best" in bench("run", write("own/train.yaml", problems + methods))
    assert "tuned.yaml" in bench("plot", "--format", "png")
    assert pd.read_csv("results/train/tuning.csv")["problems right"].tolist() == [3] * 4
    test = write("test.yaml", "problem: {name: bratu, n: 4}\nbeta: 0.2\nmethods: [auto]")
    bench("run", test, "--add", "results/train/tuned.yaml")
    _, loop, aa = pd.read_parquet("results/test/summary.parquet").to_dict("records")
    assert (loop["method.size"], loop["method.steps"], aa["m"], aa["d"], aa["beta"]) == (0.9, 999, 3, 50, 0.2)
