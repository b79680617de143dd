"""The iterations from practice, and what `Auto` must show on them."""

from statistics import geometric_mean

import numpy as np
import pytest
import yaml

from aatgs_bench import Auto, solve, solve_fixed_point
from aatgs_bench.problems.field.cases import CASES
from aatgs_bench.suite.config.planning import shipped_configs


def cases_of(config):
    return yaml.safe_load(shipped_configs()[config].read_text(encoding="utf-8"))["sweep"]["problem.case"]


def test_the_three_configs_run_every_case():
    assert sorted(cases_of("field") + cases_of("field_held_out") + cases_of("field_large")) == sorted(CASES)


def test_the_poisson_mixture_wants_the_published_fit_and_not_one_component():
    problem = CASES["hasselblad-0"].build("hasselblad-0", 0)
    x = solve_fixed_point(problem.map, problem.x0).x
    assert problem.accepts(x)
    assert sorted(x[1:]) == pytest.approx([1.256, 2.663], abs=1e-3)  # Varadhan and Roland (2008)
    collapsed = problem.map(np.array([0.5, 2, 2]))
    assert problem.map(collapsed) == pytest.approx(collapsed)
    assert not problem.accepts(collapsed)


def costs_and_wrong_runs(hints, **options):
    costs, wrong = [], 0
    for problem in (CASES[case].build(case, seed) for case in cases_of("field") for seed in range(4)):
        driver, function = (solve_fixed_point, problem.map) if problem.map else (solve, problem.residual)
        known = {"method": Auto(problem.beta), "objective": problem.objective, "bounds": problem.bounds}
        if hints:
            options |= known
        with np.errstate(all="ignore"):
            result = driver(function, problem.x0, rtol=1e-8, max_iterations=2999, **options)
            right = result.success and problem.accepts(result.x)
        wrong += result.success and not right
        costs.append(result.nfev if right else 6000)
    return costs, wrong


@pytest.mark.parametrize(("hints", "least_right", "most_wrong"), [(False, 96, 1), (True, 99, 0)])
def test_auto_gets_the_field_right(hints, least_right, most_wrong):
    costs, wrong = costs_and_wrong_runs(hints)
    assert 100 - costs.count(6000) >= least_right
    assert wrong <= most_wrong


@pytest.mark.parametrize("hints", [False, True])
def test_auto_reaches_the_answers_of_the_field_quickly(hints):
    """This leaves out the check that an answer is isolated, which is a second solve."""
    costs, _ = costs_and_wrong_runs(hints, check_isolated=False)
    assert geometric_mean(costs) <= 80
