"""Methods are compared only where they met, and no problem counts twice."""

from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import load_results
from aatgs_bench.report.contest import contests
from aatgs_bench.report.profile import shares_within


def run(bench, write, plan):
    """`plan` has the methods of each experiment, with its ω."""
    experiments = [{"problem": {"name": "h_equation", "n": 5, "omega": w}, "methods": own} for w, own in plan]
    output = bench("run", write("my.yaml", f"experiments: {experiments}"))
    return output, load_results("results/my")


@pytest.mark.parametrize("seed", range(20))
def test_each_contest_has_its_own_problems_and_only_methods_that_met_its_baseline(seed):
    random = np.random.default_rng(seed)
    met = [set(random.choice(list("abcdef"), random.integers(1, 4), replace=False)) for _ in range(8)]
    runs = pd.DataFrame(
        {"problem_number": k, "seed": 0, "label": m} for k, own in enumerate(met) for m in sorted(own)
    ).assign(right=True)
    found = contests(runs, None)
    covered = [k for contest in found for k in contest.runs.problem_number.unique()]
    assert len(covered) == len(set(covered))
    for contest in found:
        assert all(contest.baseline in met[k] for k in contest.runs.problem_number)
    left = Counter(
        pair for k, own in enumerate(met) if k not in covered for pair in combinations(sorted(own), 2)
    )
    assert max(left.values(), default=0) < 2


def test_methods_that_met_once_get_no_comparison(bench, write):
    output, _ = run(bench, write, [(0.3, ["auto", "fixed-point"]), (0.6, ["acx", "fixed-point"])])
    assert "ratio" not in output.split()
    assert not {"outcomes.md", "comparison.md", "ratios.svg"} & {
        Path(line).name for line in bench("plot", "--format", "svg").split()
    }


def test_groups_that_never_met_get_a_table_each(bench, write):
    plan = [
        (0.3, ["auto", "acx"]),
        (0.4, ["auto", "acx"]),
        (0.5, ["rre", "squarem"]),
        (0.6, ["rre", "squarem"]),
    ]
    _, results = run(bench, write, plan)
    assert results.table("outcomes").method.tolist() == ["auto", "acx"]
    assert results.table("outcomes_2").method.tolist() == ["rre", "squarem"]


def test_a_shared_problem_counts_once_and_a_method_is_judged_where_it_ran(bench, write):
    plan = [(0.3, ["rre", "auto"]), (0.3, ["auto", "acx"]), (0.6, ["auto", "acx"])]
    _, results = run(bench, write, plan)
    outcomes = results.table("outcomes")
    assert outcomes.set_index("method").runs.to_dict() == {"rre": 1, "auto": 2, "acx": 2}
    assert "ratio to auto" in outcomes.attrs["caption"]
    assert "rre ran on only some of the 2 problems" in outcomes.attrs["caption"]
    assert results.table("comparison").rre[1] == "not run"
    assert results.profile().legends[0].get_texts()[0].get_text() == "rre (on 1 of 2)"


def test_a_method_that_is_never_right_is_the_baseline_only_on_request(scripted):
    comparison = scripted({"plain": [[None]] * 3, "a": [[10]] * 3, "b": [[20]] * 3})
    assert comparison.table("outcomes").ratio.tolist()[1:] == pytest.approx([1, 2])
    assert comparison.table("outcomes", baseline="plain").ratio.isna().all()


def test_a_profile_keeps_failures_weighs_problems_alike_and_leaves_out_what_was_not_run():
    runs = pd.DataFrame({"label": list("aaab"), "problem_number": [0, 0, 1, 1], "seed": [0, 1, 0, 0]})
    shares = shares_within(runs, pd.Series([1, np.inf, 3, 1]), np.array([1, 3, 1e9]))
    assert shares.to_numpy().tolist() == [[0.25, 0.75, 0.75], [1, 1, 1]]
