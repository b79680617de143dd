"""Methods that run their own loop, and the referee that holds them to the suite's rules."""

from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("no_workers")

OUTSIDE = ["squarem", "daarem", "acx", "newton-krylov", "df-sane", "scipy-anderson", "speedmapping"]
SOURCE = """
    import time
    import numpy as np
    from aatgs_bench import Problem

    def make(delay=0):
        delays = iter([delay])
        def g(x):
            time.sleep(next(delays, 0))
            with open("calls", "a") as log:
                log.write(".")
            return np.linspace(0.1, 0.9, 8) * np.cos(x)
        return Problem.from_map(g, np.zeros(8))

    def endless(f, x, damping=1):
        while True:
            try:
                x = x + damping * f(x)
            except Exception:
                pass

    def boastful(f, x):
        return x + f(x)
"""
CONFIG = "problem: {name: python, factory: mine.py:make}\nmethods: [%s]\n"


@pytest.fixture
def run(bench, write):
    def run(text, *options):
        write("mine.py", SOURCE)
        bench("run", write("my.yaml", text), *options)
        return [pd.read_parquet(f"results/my/{part}.parquet") for part in ("summary", "history")]

    return run


def test_every_call_counts_and_all_stop_by_one_test(run):
    summary, history = run(CONFIG % ", ".join(OUTSIDE))
    assert summary.status.tolist() == ["converged"] * 7
    fingerprints = 3 * len(summary)
    assert summary.evaluations.sum() + fingerprints == len(Path("calls").read_text())
    for _, norms in history.groupby("run_id").residual_norm:
        assert (norms <= 1e-8 * norms.iloc[0]).tolist() == [False] * (len(norms) - 1) + [True]


def test_all_have_one_budget(run):
    summary, _ = run(CONFIG % ", ".join(["auto", *OUTSIDE]) + "stop: {max_iterations: 4}")
    assert set(zip(summary.status, summary.evaluations, strict=True)) == {("max_iterations", 5)}


def test_a_users_plain_loop_has_the_history_of_the_plain_iteration(run):
    _, history = run(
        CONFIG % "{method: python, solver: mine.py:endless, damping: 0.5}, {method: fixed-point, beta: 0.5}"
    )
    theirs, ours = (norms.tolist() for _, norms in history.groupby("run_id").residual_norm)
    assert theirs == pytest.approx(ours, rel=1e-6)


def test_a_solver_is_not_taken_at_its_word(run):
    summary, _ = run(CONFIG % "{method: python, solver: mine.py:boastful}")
    assert summary.status[0] == "stopped"


def test_the_first_evaluations_delay_is_not_on_the_clock(run):
    _, history = run(CONFIG % "auto, squarem", "--set", "problem.delay=0.5")
    for _, seconds in history.groupby("run_id").seconds:
        assert seconds.iloc[0] <= seconds.diff().max() + 2e-6


def test_squarem_takes_the_counts_of_the_r_package(run):
    text = "problem: field\nmethods: [squarem]\nsweep: {problem.case: [hasselblad-0, hasselblad-2]}"
    assert run(text)[0].evaluations.tolist() == [71, 110]
