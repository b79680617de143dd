"""The problems with an energy: f is minus its gradient, and only a minimum is right."""

import numpy as np
import pytest
import scipy.optimize

from aatgs_bench import build_problem, compare
from aatgs_bench.errors import InputError
from aatgs_bench.problems.minimisation import CASES

ENTRIES = [
    *({"name": "minimisation", "case": case} for case in CASES),
    {"name": "bratu", "n": 8, "objective": True},
    {"name": "lennard_jones", "cells": 2, "objective": True},
]


def built(entry):
    keys = dict(entry)
    return build_problem(keys.pop("name"), **keys)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.get("case", entry["name"]))
def test_f_is_minus_the_gradient_of_the_objective(entry):
    problem = built(entry)
    shake, direction = np.random.default_rng(0).standard_normal((2, len(problem.x0)))
    x = problem.x0 + 0.02 * shake
    rise = problem.objective(x + 1e-6 * direction) - problem.objective(x - 1e-6 * direction)
    assert -problem.residual(x) @ direction == pytest.approx(rise / 2e-6, rel=1e-5)


@pytest.mark.parametrize("case", CASES)
def test_the_plain_step_goes_downhill_with_the_suggested_beta(case):
    problem = build_problem("minimisation", case=case)
    x = problem.x0 + problem.beta * problem.residual(problem.x0)
    assert problem.objective(x) < problem.objective(problem.x0)


def test_the_minimum_that_l_bfgs_finds_is_wanted_and_a_saddle_is_not():
    entry = {"name": "minimisation", "case": "factorisation"}
    assert compare(entry, "l-bfgs", rtol=1e-6).summary.status[0] == "converged"

    problem = built(entry)
    start = problem.x0.reshape(-1, 4) * [1, 1, 0, 0]  # the gradient keeps these factors at 0
    saddle = scipy.optimize.minimize(
        problem.objective, start.ravel(), jac=lambda x: -problem.residual(x), method="L-BFGS-B", tol=1e-14
    )
    assert abs(saddle.jac).max() < 1e-5
    assert saddle.fun < problem.objective(problem.x0)
    assert not problem.accepts(saddle.x)


def test_bratu_has_no_energy_with_convection():
    with pytest.raises(InputError, match="objective: true needs alpha: 0"):
        build_problem("bratu", alpha=1.0, objective=True)
