"""Calls that were written against release 1.3.0. The expected values are what that release gave."""

import importlib
import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import AA, AATGS, Accelerator, Auto, Comparison, compare, load_results, solve_fixed_point
from aatgs_bench.cli import main

C = np.linspace(0.1, 0.9, 50)
STORED = Path(__file__).parent / "suite" / "storage" / "release_1_3" / "sample"
METHODS = "AA AATGS Accelerator Auto FixedPoint Iterate Result Reuse Status solve solve_fixed_point"
GALLERY = (
    "helmholtz recirculation grcar poisson_mixture gaussian_means rosenbrock trigonometric "
    "brown_almost_linear boundary_value broyden_tridiagonal broyden_banded"
)


def g(x):
    return C * np.cos(x) + 0.1 * np.roll(x, 1)


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("aatgs_bench", f"{METHODS} Comparison Problem build_problem compare load_results"),
        ("aatgs_bench.solvers", f"{METHODS} Method"),
        ("aatgs_bench.problems.gallery", GALLERY),
    ],
)
def test_the_promised_modules_keep_their_names(module, names):
    assert [name for name in names.split() if not hasattr(importlib.import_module(module), name)] == []


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (solve_fixed_point, "g x0 method rtol atol max_iterations callback", "norm"),
        (Accelerator, "beta comm xp engine coefficients", ""),
        (AATGS, "m d beta eta C monitor", "coefficients comm xp engine"),
        (Auto, "beta", "memory seek coefficients comm xp engine"),
        (compare, "problems methods", "timeout"),
        (Comparison.plot, "self", "label color rtol rows columns"),
        (Comparison.profile, "self", "label color rtol data"),
        (Comparison.table, "self name", "methods cases rtol"),
    ],
)
def test_arguments_keep_their_names_and_places(function, positional, keywords):
    names, signature = positional.split(), inspect.signature(function)
    assert list(signature.parameters)[: len(names)] == names
    assert set(keywords.split()) <= signature.parameters.keys()


def test_plot_keeps_its_flags():
    flags = {flag for option in main.commands["plot"].params for flag in option.opts}
    assert {"--rtol", "--with", "--label", "--color", "--rows", "--columns"} <= flags


@pytest.mark.parametrize(
    ("method", "sixth"),
    [
        (AA(3), 2.54403421e-05),
        (AA(4, 3), 2.85193899e-05),
        (AATGS(3), 3.73485610e-05),
        (AATGS(2, eta=1.5), 1.68243011e-04),
        (Auto(seek="any"), 2.87202255e-05),
    ],
)
def test_histories_are_the_same(method, sixth):
    result = solve_fixed_point(g, np.full(50, 0.1), method, rtol=1e-8, norm="max")
    assert result.residual_norms[6] == pytest.approx(sixth, rel=1e-6)


def test_a_subclass_of_accelerator_gives_next_iterate():
    class Steepest(Accelerator):
        def next_iterate(self, x, f, beta):
            self.diagnostics = {"square": self.inner(f, f)}
            return x + beta * f

    seen = []
    result = solve_fixed_point(g, 0 * C, Steepest(0.8), callback=lambda it: seen.append(it.diagnostics))
    assert result.success
    assert seen[1]["square"] == pytest.approx(C @ C)


@pytest.mark.parametrize("name", ["overview", "comparison", "outcomes", "families"])
def test_stored_results_give_the_rows_and_columns_that_they_gave(name):
    then, now = pd.read_csv(STORED / f"{name}.csv"), load_results(STORED).table(name)
    assert set(then.columns) <= set(now.columns)
    assert set(then.iloc[:, 0]) <= set(now.iloc[:, 0])
