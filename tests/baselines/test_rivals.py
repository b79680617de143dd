"""The rivals against their authors' code: R's SQUAREM 2021.1 and daarem 0.7, and SpeedMapping.jl 0489fe0."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from aatgs_bench import Problem, compare
from aatgs_bench.baselines.speedmapping import _Window
from aatgs_bench.problems.field.cases import CASES
from aatgs_bench.problems.field.em import poisson_mixture
from aatgs_bench.suite.config.planning import plan, shipped_configs
from aatgs_bench.suite.running.solving import Competitor
from aatgs_bench.suite.task import MethodSpec, Stop

PROBLEMS = {
    "first": poisson_mixture(None, (0.3, 1.0, 2.5)),
    "second": poisson_mixture(None, (0.5, 1.0, 3.0)),
    "linear": Problem.from_map(lambda x: x + 1 - np.arange(1, 21) / 20 * x, np.zeros(20)),
}


def run(problem, method):
    with np.errstate(all="ignore"):
        return Competitor(MethodSpec(method, {}), problem, 0).run(Stop(rtol=1e-8, max_iterations=2999), None)


@pytest.mark.parametrize(
    ("problem", "method", "count", "third_to_sixth"),
    [
        ("first", "speedmapping", 14, [1.085151e-2, 1.012095e-3, 2.656638e-3, 1.967852e-3]),
        ("first", "acx", 58, [1.086651e-2, 7.835473e-3, 5.731946e-3, 8.658913e-4]),
        ("first", "daarem", 42, [1.083799e-2, 6.998056e-3, 4.571271e-3, 7.887349e-4]),
        ("second", "speedmapping", 17, [5.610490e-2, 9.080285e-3, 3.025181e-3, 2.316877e-3]),
        ("second", "acx", 58, [4.858988e-2, 3.230225e-2, 2.150626e-2, 9.744165e-3]),
        ("linear", "speedmapping", 23, [1.654345, 1.114893, 0.7780867, 0.5475045]),
        ("linear", "acx", 49, [1.530232, 1.305555, 1.155940, 0.9831516]),
        ("linear", "daarem", 31, [1.850443, 1.424533, 1.040960, 0.6868956]),
        ("linear", "squarem", 56, [1.875277, 1.543412, 1.021217, 0.6882262]),
    ],
)
def test_a_rival_has_the_history_of_its_authors_code(problem, method, count, third_to_sixth, rounded):
    """DAAREM's counts move with rounding, and its damping is found only roughly."""
    result = run(rounded(PROBLEMS[problem]), method)
    assert result.success
    assert_allclose(result.residual_norms[2:6], third_to_sixth, rtol=1e-2 if method == "daarem" else 1e-6)
    assert result.nfev == pytest.approx(count, rel=0.25 if method == "daarem" else 0)


@pytest.mark.parametrize("unit", [1.0, 1e-6])
def test_daarems_allowed_rise_follows_the_units_of_a_small_objective(unit):
    problem = CASES["cp-als-0.5"].build("cp-als-0.5", 0)
    result = run(replace(problem, objective=lambda x: unit * problem.objective(x)), "daarem")
    assert result.success
    assert problem.accepts(result.x)


def right_runs(method, *configs, without=()):
    cases = {run.task.problem.case for name in configs for run in plan(shipped_configs()[name]).runs}
    problems = {
        case: {"name": "field", "case": case} for case in sorted(cases) if not case.startswith(without)
    }
    return Counter(compare(problems, [method], max_iterations=2999, seeds=4).summary.status)["converged"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "configs", "without", "theirs"),
    [
        ("speedmapping", ["field"], (), 100),
        ("speedmapping", ["field_held_out"], ("blahut", "nmf"), 51),
        ({"method": "speedmapping", "hints": False, "beta": 1}, ["field_held_out"], ("blahut", "nmf"), 49),
        ("squarem", ["field", "field_held_out"], (), 143),
        ("acx", ["field", "field_held_out"], (), 159),
        ("daarem", ["field", "field_held_out"], (), 150),
    ],
    ids=str,
)
def test_on_long_runs_a_rival_is_right_as_often_as_its_authors_code(method, configs, without, theirs):
    """Moving x0 by an ulp moves these counts by up to two either way, for their code as for ours."""
    assert right_runs(method, *configs, without=without) >= theirs - 3


def test_speedmappings_factors_stay_orthogonal_in_a_long_run():
    random = np.random.default_rng(0)
    x, dr, skews = np.zeros(60), random.standard_normal(60), []
    window = _Window(x, x)
    for _ in range(400):
        dr = dr + 0.03 * random.standard_normal(60)  # nearly dependent, as on a plateau
        window.add(x, x, dr)
        skews.append(norm(window._Q @ window._Q.T - np.eye(len(window._Q))))
    assert max(skews) < 1e-6
