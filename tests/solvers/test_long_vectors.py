"""On long vectors, kernels keep the signs and the trust region, and the default test works in parts."""

import pickle
import tracemalloc

import numpy as np
import pytest

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point

N = 12_000


def test_the_compiled_trust_region_takes_the_portable_ones_steps():
    slopes, b = np.linspace(0, 0.99, N), np.random.default_rng(0).random(N) + 0.1
    portable, compiled = (
        solve_fixed_point(
            lambda x: b * (x / b) ** slopes, np.ones(N), Auto(engine=name), rtol=0, max_iterations=12
        )
        for name in ("portable", "compiled")
    )
    np.testing.assert_allclose(compiled.residual_norms, portable.residual_norms, rtol=1e-7)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(2))
def test_steering_by_a_working_set_keeps_every_sign_and_the_total(seed, dtype):
    fitness, seen = np.random.default_rng(seed).random(N).astype(dtype), []

    def g(x):
        seen.append((x.min(), x.sum(dtype=float)))
        grown = x * (0.5 + fitness / (0.4 + x))
        return grown * (x.sum() / grown.sum())

    result = solve_fixed_point(g, np.full(N, 0.3, dtype), rtol=1e-4)
    least, totals = np.transpose(seen)
    assert result.success
    assert result.x.min() < 1e-3
    assert least.min() >= 0
    np.testing.assert_allclose(totals, 0.3 * N, rtol=1e-10 if dtype is np.float64 else 1e-3)


def extra_vectors(solver, *arguments):
    """How many more the default test holds at once than a tolerance does."""

    def peak(**tolerance):
        tracemalloc.start()
        result = solver(*arguments, **tolerance)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.success
        return most / result.x.nbytes

    peak()  # loads the kernels
    return peak() - peak(rtol=1e-8)


@pytest.mark.parametrize("method", [AATGS(3), AA(5), Auto(memory=5)], ids=repr)
@pytest.mark.parametrize("is_map", [True, False])
def test_the_default_test_needs_at_most_four_more_vectors(method, is_map):
    n = 60_000
    slopes, b, x0 = np.linspace(0, 0.7, n) - (not is_map), 2 + np.cos(np.arange(n)), np.full(n, 90.0)

    assert extra_vectors(solve_fixed_point if is_map else solve, lambda x: slopes * x + b, x0, method) <= 4


def test_a_check_for_noise_in_small_entries_needs_at_most_eight_more_vectors():
    n, random = 60_000, np.random.default_rng(0)
    slopes, sizes = np.linspace(0, 0.9, n), np.where(np.arange(n) % 1000, 1.0, 1e-9)

    def g(x):
        return slopes * x + sizes + 1e-14 * random.standard_normal(n)

    assert extra_vectors(solve_fixed_point, g, sizes, AATGS(3)) <= 8


def test_an_accelerator_goes_on_from_read_only_copies_of_its_arrays():
    def g(x):
        return x * (0.7 + 0.3 * np.linspace(0.1, 1, N) / (0.4 + x))

    method, x, buffers = Auto(), np.ones(N), []
    for _ in range(6):
        x = method.step_map(x, g(x))
    pickled = pickle.dumps(method, 5, buffer_callback=buffers.append)
    restored = pickle.loads(pickled, buffers=[bytes(each) for each in buffers])
    np.testing.assert_array_equal(restored.step_map(x, g(x)), method.step_map(x, g(x)))
