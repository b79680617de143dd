"""Long vectors: threads, memory and MPI ranks."""

import json
import shutil
import subprocess
import sys
import sysconfig
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from systems import chain

from aatgs_bench import AATGS, solve, solve_fixed_point
from aatgs_bench.solvers.engines.compiled import CHUNK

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


def peak_vectors(solver, sign, method):
    x0, diagonal = np.ones(LONG), sign * np.linspace(0.01, 0.99, LONG)
    solver(lambda x: diagonal * x, x0, method, max_iterations=12)  # load the kernels
    tracemalloc.start()
    solver(lambda x: diagonal * x, x0, method, max_iterations=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / x0.nbytes


@pytest.mark.parametrize("m", [3, 8])
@pytest.mark.parametrize(("solver", "sign"), [(solve, -1), (solve_fixed_point, 1)])
def test_a_solve_whose_residual_falls_holds_2m_plus_4_vectors(solver, sign, m):
    assert 2 * m < peak_vectors(solver, sign, AATGS(m)) < 2 * m + 4.5


def test_solve_holds_at_most_2m_plus_5_vectors():
    assert 2 < peak_vectors(solve, -1, AATGS(1)) < 7.5


@pytest.fixture(scope="module")
def ranks():
    """What each of two real ranks found. See two_ranks.py."""
    mpiexec = shutil.which("mpiexec", path=sysconfig.get_path("scripts")) or "mpiexec"
    command = [mpiexec, "-n", "2", sys.executable, Path(__file__).with_name("two_ranks.py"), *LABELS]
    return json.loads(subprocess.run(command, capture_output=True, check=True, timeout=400).stdout)


@pytest.mark.xdist_group("two ranks")
@pytest.mark.parametrize("label", LABELS)
class TestTwoRanks:
    def test_they_match_the_serial_run(self, ranks, label):
        first, second = (rank[label] for rank in ranks)
        assert first["norms"] == second["norms"]
        assert_allclose(first["norms"], first["serial norms"], rtol=1e-6)
        assert_allclose(first["x"] + second["x"], first["serial x"], atol=1e-10)

    def test_each_step_after_the_first_takes_two_reductions(self, ranks, label):
        assert set(ranks[0][label]["reductions"][1:]) == {2}

    def test_a_schedule_that_fails_on_one_rank_ends_both(self, ranks, label):
        messages = [rank[label]["with a bad schedule"] for rank in ranks]
        assert messages == ["the schedule of beta failed on another rank", "broken"]

    def test_a_method_can_be_pickled_in_mid_run(self, ranks, label):
        straight, resumed = ranks[0][label]["resumed"]
        assert straight == resumed

    def test_scale_bounds_and_objective_span_the_ranks(self, ranks, label):
        assert_allclose(*ranks[0][label]["with hints"], rtol=1e-4)

    def test_a_nan_on_one_rank_reaches_both(self, ranks, label):
        expected = "converged" if label == "auto" else "non_finite"
        assert [rank[label]["with a NaN"] for rank in ranks] == [expected, expected]

    def test_an_exception_on_one_rank_ends_both(self, ranks, label):
        messages = [rank[label]["with an exception"] for rank in ranks]
        assert messages == ["evaluating f(x) failed on another rank", "broken"]

    def test_a_rank_may_hold_nothing(self, ranks, label):
        assert_allclose(ranks[1][label]["norms when lopsided"], ranks[0][label]["serial norms"], rtol=1e-6)

    def test_slices_of_other_lengths_and_precisions_take_the_same_branches(self, ranks, label):
        for status, same_type, error in (run for rank in ranks for run in rank[label]["uneven"]):
            assert (status, same_type) == ("converged", True)
            assert error < 1e-2

    def test_bounds_keep_a_total_that_spans_the_ranks(self, ranks, label):
        assert ranks[0][label]["mass"] == pytest.approx(1, abs=1e-8)

    def test_reuse_spans_the_ranks(self, ranks, label):
        serial, spread = ranks[0][label]["reused"]
        assert_allclose(spread, serial, atol=1)
        assert spread[-1] < spread[0]

    def test_a_subclass_of_accelerator_spans_the_ranks(self, ranks, label):
        serial, spread = ranks[0][label]["own method"]
        assert serial == spread < 30
