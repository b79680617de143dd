"""A contest is fair: what a method is given does not depend on who wrote it, or on how it is passed."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import AA, Problem, compare, load_results
from aatgs_bench.report.exhibits import exhibits

pytestmark = pytest.mark.usefixtures("no_workers")

C = np.linspace(0.1, 1.9, 12)
WRAPPERS = """
import warnings
from functools import partial
from aatgs_bench import AA, Problem
import numpy as np

class Named:
    def __init__(self, m=4, beta=1.0):
        self.inner = AA(m, beta=beta)
    def reset(self):
        self.inner.reset()
    def step(self, x, f):
        return self.inner.step(x, f)

class Forwarding(Named):
    def __init__(self, **options):
        self.inner = AA(4, **options)

def function(beta):
    return Named(4, beta)

partly = partial(Named, 4)
bound = partial(Named, beta=0.25)

def make():
    return Problem(lambda x: np.cos(x) - np.linspace(1, 3, 6) * x, np.zeros(6), beta=0.4)
"""
exec(WRAPPERS, own := {})
PROBLEMS = {
    "residual": Problem(lambda x: np.cos(x) - C * x, np.zeros(12), beta=0.4),
    "scaled": Problem(lambda x: np.cos(x) - C * x, np.zeros(12), scale=C, bounds=(0, 1.5), beta=0.5),
    "positive": Problem(lambda x: 1 - C * x**2, np.ones(12), positive=True, beta=0.3),
    "complex": Problem.from_map(lambda x: 0.4j * C * np.cos(x), np.zeros(12, complex)),
    **{name: {"name": name, **size} for name, size in (("bratu", {"n": 6}), ("lennard_jones", {"cells": 1}))},
    **{case: {"name": "field", "case": case} for case in ("condensate-100", "hasselblad-1", "nnls", "grcar")},
}


def histories(comparison):
    return [norms.tobytes() for norms in comparison.history.groupby("run_id").residual_norm.apply(np.array)]


@pytest.mark.parametrize("safeguard", [False, True])
@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_a_wrapper_of_aa_has_the_history_of_aa_however_it_is_passed(problem, safeguard):
    beta = compare(problem, ["aa"], max_iterations=1).summary.beta[0]
    ways = ["AA[4,-]", AA(4, beta=beta), partial(AA, 4), own["Named"](4, beta)]
    ways += [own[name] for name in ("Named", "Forwarding", "function", "partly")]
    methods = {k: {"method": way, "safeguard": safeguard} for k, way in enumerate(ways)}
    comparison = compare(problem, methods, max_iterations=60)
    assert len(histories(comparison)) == len(ways)
    assert len(set(histories(comparison))) == comparison.summary.given.nunique() == 1
    assert set(comparison.summary.beta) == {beta}


@pytest.mark.parametrize(("line", "beta"), [("", 0.4), ("beta: 0.5", 0.5)])
def test_a_bound_beta_wins_and_then_the_configs_and_then_the_problems(bench, write, line, beta):
    write("mine.py", WRAPPERS)
    methods = '["AA[4,-]", mine.py:Named, mine.py:Forwarding, {method: mine.py:partly}, mine.py:bound]'
    bench(
        "run",
        write("my.yaml", f"problem: {{name: python, factory: mine.py:make}}\nmethods: {methods}\n{line}"),
    )
    comparison = load_results("results/my")
    assert comparison.summary.beta.tolist() == [beta] * 4 + [0.25]
    assert len(set(histories(comparison)[:4])) == 1


def test_keywords_that_do_not_take_beta_go_without_it():
    def factory(**options):
        return (lambda m=4: AA(m))(**options)

    (run,) = compare(PROBLEMS["residual"], [factory]).summary.itertuples()
    assert (run.status, run.beta) == ("converged", 1)


def test_the_results_and_the_captions_say_what_each_method_had():
    methods = ["auto", "aa", {"method": "aa", "safeguard": True, "label": "safe"}, "squarem", "newton-krylov"]
    comparison = compare({"name": "field", "case": "hasselblad-0"}, methods)
    everything = "beta, bounds, objective, safeguard"
    assert comparison.summary.given.tolist() == [
        everything,
        "beta, bounds",
        everything,
        "beta, objective",
        "",
    ]
    assert pd.Series(comparison.summary.objective_calls > 0).tolist() == [True, False, True, True, False]
    for exhibit in exhibits(comparison._stored):
        assert " given " in exhibit.caption
    fair = compare({"name": "field", "case": "hasselblad-0"}, methods[:3:2])
    assert not any(" given " in exhibit.caption for exhibit in exhibits(fair._stored))


def test_a_solver_with_its_own_loop_has_no_safeguard(bench, write):
    config = write("my.yaml", "problem: bratu\nmethods: [{method: acx, safeguard: true}]")
    assert "for methods with a step" in bench("run", config, code=2)


def test_a_safeguard_with_no_objective_gets_a_warning():
    guarded = [{"method": "aa", "safeguard": True}]
    with pytest.warns(UserWarning, match="safeguard: true has no effect"):
        compare({"name": "h_equation", "n": 5}, guarded)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compare({"name": "field", "case": "hasselblad-0"}, guarded)
