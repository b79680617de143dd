"""The asymmetry of a problem, and what the results page makes of it."""

import numpy as np
import pytest

from aatgs_bench import Problem, compare
from aatgs_bench.paper.when_it_pays import PAIRS, RUNNER_UP, exhibits, findings
from aatgs_bench.report.view import View


@pytest.mark.parametrize("n", [5, 300])
@pytest.mark.parametrize("drift", [0, 0.1, 0.5])
def test_the_asymmetry_is_estimated_by_probes_that_are_not_counted(n, drift):
    A = np.eye(n) - drift * np.eye(n, k=1) - 0.1 * (np.eye(n, k=1) + np.eye(n, k=-1))
    problem = Problem(lambda x: 1 - A @ x, np.zeros(n))
    measured, plain = (compare(problem, "auto", asymmetry=on).summary for on in (True, False))
    assert measured.asymmetry[0] == pytest.approx(
        np.linalg.norm(A - A.T) / np.linalg.norm(A), rel=0.15, abs=1e-6
    )
    assert measured.evaluations[0] == plain.evaluations[0]


def test_the_words_follow_the_intervals():
    problems = {
        str(k): Problem(lambda x, k=k: 1 - np.linspace(0.2 + k / 50, 1, 30) * x, np.zeros(30))
        for k in range(4)
    }
    methods = {label: "AA[5,-]" for pair in PAIRS for label in pair} | {
        "AA(3)": "fixed-point",
        "AA(50)": "AA[-,-]",
    }
    (symmetric,) = findings(View.of(compare(problems, methods, asymmetry=True)._stored))
    assert "On 4 symmetric problems, AATGS(3) beats AA(3)" in symmetric
    assert "AATGS(3) loses to AA(50)" in symmetric
    assert "runner-up" not in symmetric

    view = View.of(compare(problems, methods | {RUNNER_UP: "fixed-point"}, asymmetry=True)._stored)
    assert "With the runner-up's β, it cannot be told from AA(3)" in findings(view)[0]
    _, table = exhibits(view)
    assert table.cells.loc[(RUNNER_UP, "AA(3)")].item().endswith("0-4-0")
