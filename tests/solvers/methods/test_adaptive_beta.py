"""With the adaptive β, three pairs keep up with MINRES whatever β is given."""

import numpy as np
import pytest
from scipy.sparse import diags_array
from scipy.sparse.linalg import minres

from aatgs_bench import AATGS, Auto, build_problem, solve
from aatgs_bench.problems.gallery import helmholtz

SPECTRA = {
    "decades": [(0.002, 0.02), (0.02, 0.2), (0.2, 1)],
    "a wide gap": [(0.003, 0.05), (0.8, 1)],
    "both signs": [(-1, -0.1), (0.04, 0.7)],
}


def system(name):
    random = np.random.default_rng(2)
    values = np.concatenate([random.uniform(*ends, 300) for ends in SPECTRA[name]])
    b, norms = random.normal(size=values.size), []
    minres(
        diags_array(values), b, rtol=1e-15, callback=lambda x: norms.append(np.linalg.norm(b - values * x))
    )
    return values, b, 2 + np.argmax(np.array(norms) < 1e-8 * np.linalg.norm(b))


def count(values, b, method):
    return solve(lambda x: b - values * x, 0 * b, method, rtol=1e-8, max_iterations=600).nfev


@pytest.mark.parametrize("name", SPECTRA)
def test_it_stays_near_minres_where_a_fixed_beta_does_not(name):
    values, b, least = system(name)
    for beta in (0.1, 0.8, 2, 20):
        assert count(values, b, AATGS(3, beta=beta, eta=np.inf, adapt_beta=True)) <= 1.25 * least
        assert count(values, b, Auto(beta)) <= (1.6 if name == "a wide gap" else 1.4) * least
        assert count(values, b, Auto(beta, memory=3)) <= 1.4 * least
    assert count(values, b, AATGS(3, beta=0.1, eta=np.inf)) > 1.5 * least


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_the_default_threshold_does_not_restart_a_linear_symmetric_system(name, unit):
    values, b, least = system(name)
    assert count(unit * values, b, AATGS(3, beta=1 / unit, adapt_beta=True)) <= 1.25 * least


@pytest.mark.parametrize("m", [2, 3])
def test_it_still_restarts_a_system_that_is_not_symmetric(m):
    problem = build_problem("bratu", n=30, alpha=20)
    method = AATGS(m, beta=0.25, eta=1e-3, adapt_beta=True)
    assert len(solve(problem.residual, problem.x0, method, rtol=1e-8, max_iterations=100).restarts) > 0


@pytest.mark.parametrize("engine", ["portable", "compiled"])
@pytest.mark.parametrize("unit", [-1e-100, 1e100])
def test_it_takes_complex_numbers_any_units_and_either_sign(engine, unit):
    values, b, least = system("a wide gap")
    method = AATGS(3, beta=1 / unit, eta=np.inf, adapt_beta=True, engine=engine)
    assert count(unit * values, unit * b * np.exp(1j * np.arange(b.size)), method) <= 1.25 * least


def test_small_slopes_do_not_make_beta_so_large_that_it_loses_the_answer():
    problem = helmholtz(50, 20)
    assert solve(problem.residual, problem.x0, rtol=1e-8, max_iterations=600).success


def test_it_finds_the_same_cluster_sooner_and_still_solves_the_h_equation():
    cluster, h = build_problem("lennard_jones"), build_problem("h_equation", n=100, omega=0.99)
    papers, ours = (
        solve(cluster.residual, cluster.x0, AATGS(3, beta=cluster.beta, **options), rtol=1e-8)
        for options in ({}, {"eta": np.inf, "adapt_beta": True})
    )
    assert ours.nfev < 0.8 * papers.nfev
    assert cluster.metrics["energy"](ours.x) == pytest.approx(cluster.metrics["energy"](papers.x), abs=1e-7)
    assert h.accepts(solve(h.residual, h.x0, AATGS(5, adapt_beta=True), rtol=1e-10, max_iterations=60).x)
