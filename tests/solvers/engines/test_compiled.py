"""Long vectors: threads, and the kernels that keep signs."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from systems import chain

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point
from aatgs_bench.solvers.engines.threads import CHUNK

LABELS = ["AATGS[3,-]", "AA[4,-]", "auto"]
LONG = 3 * CHUNK + 5


@pytest.mark.parametrize("label", LABELS)
def test_the_result_does_not_depend_on_the_thread_count(label, monkeypatch):
    results = []
    for threads in "123":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(solve(chain(LONG), np.zeros(LONG), label, max_iterations=10).x)
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])


@pytest.mark.parametrize("n", [20_000, 40_000])
def test_the_result_does_not_depend_on_where_the_vectors_lie_in_memory(n):
    """A new thread has a heap of its own, in which a kernel's scratch lies close to the vectors."""
    x0, diagonal = np.ones(n), -np.linspace(1e-3, 1, n)

    def run():
        return solve(lambda x: diagonal * x, x0, AATGS(3, eta=np.inf), max_iterations=30).residual_norms

    expected = run()
    for _ in range(4):
        with ThreadPoolExecutor(1) as pool:
            assert_array_equal(pool.submit(run).result(), expected)


@pytest.mark.parametrize("n", [500, LONG])
def test_solves_may_run_at_once(n):
    def run(seed):
        return solve(chain(n, seed), np.zeros(n), max_iterations=10).x

    with ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(run, range(3))), list(map(run, range(3))))


def test_a_long_solve_runs_in_a_thread_that_outlives_the_script():
    script = """
import threading, numpy as np
from aatgs_bench import solve_fixed_point
def work():
    threading.main_thread().join()
    print(solve_fixed_point(np.cos, np.zeros(300_000), "aatgs").status)
threading.Thread(target=work).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "converged\n"


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
@pytest.mark.parametrize("engine", ["compiled", "portable"])
def test_a_stepper_that_was_mapped_read_only_goes_on(tmp_path, kind, engine):
    method, x = kind(engine=engine), np.linspace(0, 1, 50)
    for _ in range(4):
        x = method.step_map(x, np.cos(x))
    joblib.dump(method, tmp_path / "method")
    mapped = joblib.load(tmp_path / "method", mmap_mode="r")
    assert (
        mapped.step_map(x, np.cos(x)).tolist()
        == pickle.loads(pickle.dumps(method)).step_map(x, np.cos(x)).tolist()
    )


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


def test_an_accelerator_goes_on_from_read_only_copies_of_its_arrays():
    def g(x):
        return x * (0.7 + 0.3 * np.linspace(0.1, 1, N) / (0.4 + x))

    method, x, buffers = Auto(), np.ones(N), []
    for _ in range(6):
        x = method.step_map(x, g(x))
    pickled = pickle.dumps(method, 5, buffer_callback=buffers.append)
    restored = pickle.loads(pickled, buffers=[bytes(each) for each in buffers])
    np.testing.assert_array_equal(restored.step_map(x, g(x)), method.step_map(x, g(x)))
