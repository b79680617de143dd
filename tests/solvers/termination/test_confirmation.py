"""The answer of a map is a value that g returned, and no probe leaves a subspace that g keeps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from aatgs_bench import Auto, solve_fixed_point
from tests.families.loops import Loop, plain_limit


@pytest.mark.parametrize("options", [{}, {"rtol": 1e-9}, {"check_isolated": False}], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_a_lasso_has_exact_zeros_and_the_last_call_is_at_the_answer(seed, options):
    random = np.random.default_rng(seed)
    design = random.normal(size=(25, 40))
    design /= np.linalg.norm(design, 2)
    data = design[:, :4] @ random.uniform(3, 6, 4)
    calls = []

    def g(weights):
        moved = weights + design.T @ (data - design @ weights)
        calls.append((weights, moved - moved.clip(-0.1, 0.1)))
        return calls[-1][1]

    result = solve_fixed_point(g, np.zeros(40), **options)
    assert_array_equal(calls[-1][0], result.x)
    assert any(np.array_equal(value, result.x) for _, value in calls)
    assert_array_equal(result.x != 0, plain_limit(Loop(g, np.zeros(40)))[0] != 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_density_matrix_stays_hermitian(seed):
    random = np.random.default_rng(seed)
    hopping = random.normal(size=(6, 6)) + 1j * random.normal(size=(6, 6))
    hopping = (hopping + hopping.conj().T) / 3

    def g(density):
        assert_allclose(density, density.conj().T, atol=1e-12)
        levels, orbitals = np.linalg.eigh(hopping + 1.5 * np.diag(density.diagonal()) - 0.5 * density)
        return (density + (orbitals / (1 + np.exp(3 * levels))) @ orbitals.conj().T) / 2

    x0 = np.eye(6, dtype=complex) / 2
    result = solve_fixed_point(g, x0)
    assert result.success
    assert_allclose(result.x, plain_limit(Loop(g, x0))[0], atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_total_of_real_parts_is_kept(seed):
    random = np.random.default_rng(seed)
    moves = 0.7 * np.eye(5) + 0.3 * random.dirichlet(np.ones(5), 5)

    def g(z):
        assert z.real.sum() == pytest.approx(1, abs=1e-10)
        return z.real @ moves + 0.6j * (z.imag + z.real)

    assert solve_fixed_point(g, random.dirichlet(np.ones(5)).astype(complex)).success


def test_complex_coefficients_are_quicker_on_a_holomorphic_map():
    rates = 0.9 * np.exp(1j * np.arange(6))
    real, complex_ = (
        solve_fixed_point(lambda z: rates * z + 1, 0 * rates, method)
        for method in (None, Auto(coefficients="complex"))
    )
    assert_allclose(complex_.x, real.x, rtol=1e-6)
    assert complex_.nfev < real.nfev


@pytest.mark.parametrize("seed", range(5))
def test_the_rounding_in_the_imaginary_part_of_a_real_entry_is_not_chased(seed):
    """The steady state of a Lindblad equation. Its diagonal is real, but for rounding."""
    A, B = np.random.default_rng(seed).normal(size=(2, 4, 4, 2)) @ [1, 1j]
    H = (A + A.conj().T) / 2
    jump = 0.15 * (B + B.conj().T) + np.eye(4, k=1)
    loss = jump.conj().T @ jump / 2

    def g(rho):
        return rho + 0.03 * (1j * (rho @ H - H @ rho) + jump @ rho @ jump.conj().T - loss @ rho - rho @ loss)

    result = solve_fixed_point(g, np.diag([1, 0, 0, 0j]))
    assert result.success
    assert result.nfev < 200


def test_a_root_at_zero_is_a_value_of_g_too():
    values = []

    def g(x):
        values.append(np.linspace(-0.8, 0.9, 7) * x)
        return values[-1]

    result = solve_fixed_point(g, np.ones(7))
    assert any(np.array_equal(result.x, value) for value in values)
