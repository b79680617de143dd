"""Every method meets the same problem, and no result is of an earlier one."""

import subprocess
import sys

import pandas as pd
import pytest

TEMPLATE = """
import os, pathlib, random, subprocess, sys
import numpy as np
from aatgs_bench import Problem
{top}
def make():
    b = {b}
    return Problem(lambda x: {f}, np.zeros(3))
"""
CONFIG = "problem: {name: python, factory: mine.py:make}\nmethods: [auto, aa, squarem]\n"


@pytest.fixture
def problem(write):
    def problem(top="", b="1.0", f="b - x - 0.1 * np.sin(np.arange(3) * x)", more=""):
        write("mine.py", TEMPLATE.format(top=top, b=b, f=f))
        return write("my.yaml", CONFIG + more)

    return problem


def norms(iteration=0):
    return pd.read_parquet("results/my/history.parquet").query(f"iteration == {iteration}").residual_norm


@pytest.mark.parametrize(
    ("top", "b"),
    [
        ("rng = np.random.default_rng(0)", "rng.random(3)"),
        ("", "np.random.randn(3)"),
        ("", "random.random()"),
        ("data = np.ones(3)", "np.multiply(data, 2, out=data)"),
        ("import helper", "helper.rng.random(3)"),
    ],
)
def test_a_run_does_not_depend_on_those_before_it(bench, write, problem, top, b):
    write("helper.py", "import numpy\nrng = numpy.random.default_rng(1)")
    bench("run", problem(top, b))
    assert norms().nunique() == 1


def test_a_problem_that_is_drawn_anew_each_time_is_an_error(bench, problem):
    output = bench("run", problem(b="np.random.default_rng().random(3)"), code=1)
    assert "met different problems. Draw all its random numbers from the factory's `seed`" in output


def test_a_noisy_problem_runs_with_a_warning(bench, problem):
    config = problem(f="b - x + 1e-3 * np.random.default_rng().random(3)", more="stop: {rtol: 0.1}")
    assert "cannot repeat itself" in bench("run", config)


@pytest.mark.parametrize(
    "value",
    [
        "float(os.environ['VALUE'])",
        "1 + pathlib.Path('flag').exists()",
        "float(subprocess.check_output([sys.executable, '-S', 'script.py']))",
        "__import__('pyarrow.parquet').parquet.read_table('value.parquet')[0][0].as_py()",
    ],
)
def test_a_change_that_only_shows_away_from_x0_is_seen(bench, write, problem, monkeypatch, value):
    config, second = problem(b=value, f="1 - x - 0.1 * b * x"), []
    for number in (1, 2):
        monkeypatch.setenv("VALUE", str(number))
        write("script.py", f"print({number})")
        pd.DataFrame({"v": [float(number)]}).to_parquet("value.parquet")
        assert "3 computed" in bench("run", config, "--resume")
        second.append(norms(1).iloc[0])
        write("flag", "")
    assert second[1] == pytest.approx(2 * second[0])


def test_files_that_f_exchanges_with_a_simulator_are_no_inputs(bench, problem):
    top = "def simulate(x):\n    np.savetxt('in.txt', x)\n    subprocess.run(['cp', 'in.txt', 'out.txt'])\n"
    config = problem(top + "    return np.loadtxt('out.txt')", f="b - simulate(x)")
    assert "Warning" not in bench("run", config)
    assert "3 cached" in bench("run", config, "--resume")


def test_a_module_keeps_its_name_for_numba_and_for_spawned_processes(bench, problem):
    top = (
        "import multiprocessing, numba\n@numba.njit(cache=True)\n"
        "def twice(x):\n    return 2 * x + np.zeros(1)[0]\n"
        "def one(_):\n    return 1.0\n"
        "def spawned():\n    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return pool.map(one, [0])[0]"
    )
    bench("run", problem(top, "twice(spawned())"), "--set", "methods=auto")
    subprocess.run([sys.executable, "-c", "import mine; assert mine.twice(1.0) == 2"], check=True)


def test_a_method_gets_the_seed_the_objective_and_the_bounds_that_it_names(bench, write):
    source = """
        import numpy as np
        class Mine:
            def __init__(self, seed, objective, bounds):
                assert np.isfinite(objective(np.array([0.3, 1, 2.5]))) and bounds[1][0] == 1
                self.beta = 1 / (1 + seed)
            def reset(self): pass
            def step(self, x, f): return x + self.beta * f
    """
    write("mine.py", source)
    text = "problem: {name: field, case: hasselblad-0}\nmethods: [mine.py:Mine]\nseeds: 2\nstop: {rtol: 0.5}"
    assert "no effect" not in bench("run", write("my.yaml", text))


def test_seeds_that_change_nothing_are_named(bench, problem):
    assert "the seeds have no effect" in bench("run", problem(more="seeds: 2"))


def test_a_safeguard_with_no_objective_is_named(bench, write):
    text = "methods: [aa]\nsafeguard: true\nstop: {max_iterations: 3}\nproblem: "
    assert "safeguard: true has no effect" in bench("run", write("my.yaml", text + "{name: bratu, n: 3}"))
    assert "no effect" not in bench("run", write("my.yaml", text + "{name: field, case: hasselblad-0}"))


def test_testing_where_a_method_was_tuned_gets_a_warning(bench, write):
    config = write("my.yaml", "problem: {name: h_equation, n: 5}\nmethods: [aa]")
    bench("run", config)
    (problem_id,) = pd.read_parquet("results/my/summary.parquet").problem_id
    tuned = write("tuned.yaml", f"- {{method: aa, m: 2, label: best, tuned_on: [{problem_id}]}}")
    assert 'were used to tune "best"' in bench("run", config, "--add", tuned, "--set", "stop.rtol=1e-3")
    assert "Warning" not in bench("run", config, "--add", tuned, "--set", "problem.n=6")
