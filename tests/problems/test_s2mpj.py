"""The systems and minimisations of CUTEst."""

import numpy as np
import pytest
import scipy.optimize
import yaml
from numpy.testing import assert_allclose

from aatgs_bench import build_problem, compare
from aatgs_bench.errors import InputError
from aatgs_bench.problems import s2mpj
from aatgs_bench.suite.config.planning import shipped_configs


def test_the_config_has_every_square_system():
    cases = yaml.safe_load(shipped_configs()["s2mpj"].read_text(encoding="utf-8"))["sweep"]["problem.case"]
    assert cases == list(s2mpj.square_systems())


def test_the_blind_test_has_every_unconstrained_problem_of_10_to_50_unknowns():
    config = yaml.safe_load(shipped_configs()["minimisation"].read_text(encoding="utf-8"))
    (blind,) = (each for each in config["experiments"] if each["name"] == "CUTEst")
    expected = [name for name, size in s2mpj.unconstrained_problems().items() if 10 <= size <= 50]
    assert blind["sweep"]["problem.case"] == expected


def test_f_is_minus_the_equations():
    """Booth's are x + 2y = 7 and 2x + y = 5. The other's are xy = 1 and x² + y² = 4, from (0, 1)."""
    booth, circle = (build_problem("s2mpj", case=case) for case in ("BOOTH", "hypcir"))
    assert booth.residual(booth.x0).tolist() == [7, 5]
    assert circle.residual(circle.x0).tolist() == [1, 3]


def test_linear_and_nonlinear_equations_keep_their_order():
    """INTEQNE is Moré, Garbow and Hillstrom's integral equation: a contraction, whose ends are linear."""
    t = np.linspace(0, 1, 12)
    kernel = np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t)) / 22
    problem = build_problem("s2mpj", case="INTEQNE")
    x = problem.x0 + 0.01 * np.arange(1, 13)
    assert_allclose(problem.residual(x), -x - kernel @ (x + t + 1) ** 3)
    assert compare(problem, "fixed-point", max_iterations=30).summary.status[0] == "converged"


@pytest.mark.parametrize(
    ("stop", "status"), [({"rtol": 1e-8}, "wrong"), ({"rtol": 0, "atol": 1e-8}, "converged")]
)
def test_a_fall_from_a_vast_first_residual_is_no_root(stop, status):
    assert compare({"name": "s2mpj", "case": "CYCLIC3"}, "hybr", **stop).summary.status[0] == status


def test_a_minimisation_has_its_objective_and_minus_its_gradient():
    problem = build_problem("s2mpj", case="ROSENBR")
    x = np.array([0.3, -0.7])
    assert problem.objective(x) == pytest.approx(scipy.optimize.rosen(x))
    assert_allclose(problem.residual(x), -scipy.optimize.rosen_der(x))


def test_a_minimum_is_wanted_and_a_saddle_is_not():
    """HIMMELBCLS is Himmelblau's function, which has a minimum at (3, 2) and a saddle below its start."""
    problem = build_problem("s2mpj", case="HIMMELBCLS")
    saddle = scipy.optimize.root(problem.residual, [3.4, 0.1], tol=1e-12).x
    assert problem.objective(saddle) < problem.objective(problem.x0)
    assert not problem.accepts(saddle)
    assert not problem.accepts(np.array([3.0, 2.001]))
    assert problem.accepts(np.array([3.0, 2.0]))


@pytest.mark.parametrize("case", ["n10FOLDTR", "QUARTC"])
def test_an_overflow_is_not_finite_and_is_no_error(case):
    problem = build_problem("s2mpj", case=case)
    with np.errstate(all="ignore"):
        assert not np.isfinite(problem.residual(np.full_like(problem.x0, 1e200))).all()


def test_without_the_package_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(s2mpj, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"aatgs-bench\[s2mpj\]"):
        build_problem("s2mpj", case="BOOTH")
