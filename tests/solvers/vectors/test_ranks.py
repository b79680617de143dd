"""A vector that is spread over two MPI ranks."""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

LABELS = ["AATGS[3,-]", "AA[4,-]", "auto"]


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
