"""A success holds for every entry, and at the fixed point that the plain iteration reaches."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, solve, solve_fixed_point
from tests.families.entries import (
    NOT_ISOLATED,
    UNEVEN,
    circuit_laws,
    small_sector,
    verdict,
    winning_chances,
)
from tests.families.loops import gamblers_ruin


def recycle(n):
    return np.array([0.3 * n[0] + 7e5, 0.97 * n[1] + 1e-3])


@pytest.mark.parametrize("family", UNEVEN + NOT_ISOLATED, ids=lambda family: family.__name__)
def test_no_success_is_wrong_in_any_entry(family):
    verdicts = [verdict(family(np.random.default_rng(seed)), max_iterations=999)[0] for seed in range(12)]
    assert "wrong" not in verdicts
    assert verdicts.count("right") >= (6 if family is circuit_laws else 11)


@pytest.mark.parametrize("method", [AA(5), AATGS(5), "fixed-point"], ids=str)
@pytest.mark.parametrize("family", [small_sector, winning_chances])
def test_the_conditions_hold_for_every_method(family, method):
    cases = [family(np.random.default_rng(seed)) for seed in range(6)]
    assert "wrong" not in [verdict(case, method=method, max_iterations=999)[0] for case in cases]


def test_a_long_vector_has_every_entry_checked():
    rates, answer = np.linspace(0.1, 0.5, 20_000), np.full(20_000, 1e3)
    rates[-7], answer[-7] = 0.999, 1e-2
    result = solve_fixed_point(lambda x: answer + rates * (x - answer), 0 * answer)
    assert result.success
    assert_allclose(result.x, answer, rtol=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_entries_that_are_noise_or_head_for_zero_hold_nothing_up(seed):
    random = np.random.default_rng(seed)
    A, b = 0.5 * random.dirichlet(np.ones(6), 6), random.uniform(1, 2, 6)

    def core(x):
        return A @ np.tanh(x) + b

    def g(x):
        y = core(x[:6])
        return np.r_[y, (y[0] * 3 + y[1]) - y[1] - 3 * y[0], 0.5 * x[7]]

    result = solve_fixed_point(g, np.ones(8))
    assert result.success
    assert result.nfev <= solve_fixed_point(core, np.ones(6)).nfev + 10


@pytest.mark.parametrize("n", range(5, 10))
def test_a_probe_for_an_overshoot_keeps_the_signs(n):
    def g(x):
        assert x.min() >= 0
        return np.r_[1, 0.5 * x[1:-1] + np.linspace(1, 2, n), 1e-14]

    assert solve_fixed_point(g, np.zeros(n + 2)).success


def test_a_given_tolerance_is_all_that_is_asked():
    result = solve_fixed_point(recycle, np.zeros(2), rtol=1e-6)
    assert result.success
    assert abs(result.x[1] * 30 - 1) > 0.5


def test_the_largest_entry_can_be_the_norm():
    def count(**options):
        return solve(lambda x: -x / 2, np.ones(256), "fixed-point", rtol=0, atol=2**-10, **options).nit

    assert (count(norm="max"), count()) == (9, 13)
    with pytest.raises(ValueError, match="norm"):
        count(norm="1")


def broken_chains(random):
    """A mean field on two chains that do not touch, in a basis that leaves rounding errors between them."""
    core = np.diag(random.normal(size=8)) - np.kron(np.eye(2), np.eye(4, k=1) + np.eye(4, k=-1))
    basis = np.linalg.qr(random.normal(size=(8, 8)))[0]

    def g(density):
        field = core + np.diag(density.diagonal()) - 0.8 * density
        occupied = basis.T @ np.linalg.eigh(basis @ field @ basis.T)[1][:, :3]
        return occupied @ occupied.T

    return g, np.eye(8) * 3 / 8


def test_entries_that_a_symmetry_makes_zero_hold_nothing_up():
    extra = []
    for seed in range(20):
        problem = broken_chains(np.random.default_rng(seed))
        result, by_norm = solve_fixed_point(*problem), solve_fixed_point(*problem, rtol=1e-9)
        assert result.success
        if np.allclose(result.x, by_norm.x, atol=1e-5):  # or else the symmetry breaks
            extra.append(result.nfev - by_norm.nfev)
    assert len(extra) > 5
    assert np.median(extra) <= 4


def test_states_that_drain_away_hold_nothing_up():
    loops = [gamblers_ruin(np.random.default_rng(seed)) for seed in range(40)]
    counts = [solve_fixed_point(loop.g, loop.x0).nfev for loop in loops]
    assert np.quantile(counts, 0.9) < 100


@pytest.mark.parametrize("start", [5, 50, 300])
@pytest.mark.parametrize("unit", [1e-12, 1e-6, 1])
def test_an_equation_that_was_vast_at_the_start_must_still_hold(start, unit):
    def brown(x):
        return np.r_[x[:-1] + x.sum() - len(x) - 1, x.prod() - 1]

    result = solve(lambda x: -unit * brown(x), np.full(10, float(start)))
    assert not result.success or abs(brown(result.x)).max() < 1e-4
