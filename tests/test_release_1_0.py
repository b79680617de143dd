"""Calls that were written against release 1.0.0. The expected values are what that release gave."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose

import aatgs_bench
from aatgs_bench import AA, AATGS, Auto, FixedPoint, Iterate, Problem, Result, Status, solve, solvers

C = np.linspace(0.1, 0.9, 50)
SOLVE = "x0 method rtol atol max_iterations callback"


def residual(x):
    return C * np.cos(x) - x


def test_the_exported_names_are_there():
    shared = {
        "AA",
        "AATGS",
        "Auto",
        "FixedPoint",
        "Iterate",
        "Result",
        "Status",
        "solve",
        "solve_fixed_point",
    }
    for module, names in {aatgs_bench: {"Problem"}, solvers: {"Accelerator", "Method"}}.items():
        assert all(hasattr(module, name) and name in module.__all__ for name in shared | names)
    assert set(Status) >= {"converged", "max_iterations", "non_finite", "breakdown", "stopped"}


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (solve, f"f {SOLVE}", "comm"),
        (aatgs_bench.solve_fixed_point, f"g {SOLVE}", "comm"),
        (AATGS, "m d beta eta C monitor", "comm"),
        (AA, "m d beta", "comm"),
        (Auto, "beta", "comm"),
        (FixedPoint, "beta", "comm"),
        (Problem, "residual x0 metrics", "summary fields fields_at"),
        (Iterate, "iteration x f residual_norm", ""),
        (Result, "x status message nit nfev residual_norms restarts", ""),
    ],
)
def test_arguments_keep_their_names_and_places(function, positional, keywords):
    names = positional.split()
    bound = inspect.signature(function).bind(*names, **dict.fromkeys(keywords.split()))
    assert [bound.arguments[name] for name in names] == names


def test_methods_keep_their_defaults_and_descriptions():
    assert repr(AATGS()) == "AATGS(m=3, d=None, beta=1.0, eta=1000.0, C=1.0, monitor='latest')"
    assert (repr(Auto(0.5)), repr(FixedPoint())) == ("Auto(beta=0.5)", "FixedPoint(beta=1.0)")
    assert AA().parameters == AA.defaults() == {"m": 5, "d": None, "beta": 1.0}
    assert (Auto().restarted, Auto().recovers, Auto().comm, Auto.name) == (False, False, None, "auto")


@pytest.mark.parametrize(
    ("method", "stop", "count"),
    [
        ("AATGS[3,-]", {"rtol": 1e-8}, 13),
        ("AA[5,4]", {"rtol": 1e-10}, 13),
        ("fixed-point", {"atol": 1e-3}, 14),
        ("fixed-point", {"atol": 0}, 32),
        ("fixed-point", {"rtol": 1e-4, "atol": 1e-4}, 15),
    ],
)
def test_a_given_tolerance_takes_the_same_evaluations(method, stop, count):
    result = solve(residual, np.zeros(50), method, **stop)
    assert (result.success, result.nit + 1, result.nfev, result.residual_norms.size) == (True, *[count] * 3)


def test_a_subclass_of_accelerator_gives_start_and_advance():
    class Plain(solvers.Accelerator):
        name = "plain"

        def __init__(self, beta=1.0, *, comm=None):
            super().__init__(beta, comm)

        def _start(self, x, f, beta, x_next):
            x_next[:] = x + beta * f

        def _advance(self, x, f, beta, x_next):
            self._start(x, f, beta, x_next)
            return self._iteration == 2

    ours, theirs = (solve(residual, np.zeros(50), kind(0.5), 1e-6) for kind in (Plain, FixedPoint))
    assert_allclose(ours.residual_norms, theirs.residual_norms, rtol=1e-8)
    assert ours.restarts == [2]


def test_solve_calls_the_step_of_a_subclass():
    class Capped(AATGS):
        def step(self, x, f):
            return np.minimum(super().step(x, f), 0.25)

    assert solve(residual, np.zeros(50), Capped(), max_iterations=5).x.max() == 0.25


def test_a_callback_may_keep_the_iterates_that_it_is_shown():
    kept = []
    result = solve(residual, np.zeros(50), "AATGS", 1e-8, callback=lambda it: kept.append(it.x))
    assert_allclose([np.linalg.norm(residual(x)) for x in kept], result.residual_norms)
