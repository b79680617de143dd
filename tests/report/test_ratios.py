"""The ratio between two methods, its interval, and whether that can be believed."""

import numpy as np
import pytest
from scipy import stats

from aatgs_bench import AATGS, Problem, compare, load_results
from aatgs_bench.errors import InputError
from aatgs_bench.report.ratios import ratio, runs_of
from aatgs_bench.report.stored import Case
from aatgs_bench.report.table import Table


def cases_of(counts, families=None):
    """counts[problem] has a list of evaluations by seed for each of two methods. None is a failure."""

    def run(k, seed, count):
        status = "converged" if count else "max_iterations"
        family = families[k] if families else None
        return {"problem.k": k, "seed": seed, "evaluations": count, "status": status, "family": family}

    return [
        Case(
            "",
            {},
            {m: [run(k, *each) for each in enumerate(own)] for m, own in zip("ab", pair, strict=True)},
            True,
        )
        for k, pair in enumerate(counts)
    ]


def ratio_of(*arguments):
    return ratio(cases_of(*arguments), runs_of("a"), runs_of("b"))


def test_without_families_the_interval_is_students():
    counts = np.random.default_rng(0).integers(10, 99, (7, 2, 1))
    logs = np.log(counts[:, 0, 0] / counts[:, 1, 0])
    expected = np.exp([logs.mean(), *stats.ttest_1samp(logs, 0).confidence_interval()])
    assert ratio_of(counts.tolist())[:3] == pytest.approx(expected)


def test_each_problem_weighs_the_same_and_a_failure_loses():
    found = ratio_of(
        [[[40] * 9, [10] * 9], [[10], [40]], [[1, None], [1, 9]], [[None], [None]], [[7], [None]]]
    )
    assert (found.value, found.problems) == (pytest.approx(1), 3)
    assert (found.wins, found.ties, found.losses) == (2, 1, 2)


def test_variants_of_two_families_give_no_interval():
    found = ratio_of([[[20], [10]]] * 10, "xxxxxyyyyy")
    assert found.lacks_interval
    assert str(found) == "2.00 (too few problems for an interval)"


def test_the_interval_covers_when_families_of_unequal_sizes_err_together():
    random, families = np.random.default_rng(1), [str(k) for k in range(6) for _ in range(k + 1)]
    covered = 0
    for _ in range(300):
        logs = random.normal(0, 0.3, 6)[list(map(int, families))] + random.normal(0, 0.05, len(families))
        found = ratio_of([[[np.exp(log)], [1]] for log in logs], families)
        covered += found.low <= 1 <= found.high
    assert covered > 270


def diffusions(seed):
    random = np.random.default_rng(seed)

    def problem(rates):
        return Problem(lambda x: 1 - rates * x - 0.02 * np.roll(np.tanh(x), 1), np.zeros(30))

    return {f"p{k}": problem(np.geomspace(random.uniform(0.02, 0.05), 1.9, 30)) for k in range(6)}


class Twin:
    def __init__(self):
        self.reset()

    def reset(self):
        self.method, self.random = AATGS(3, eta=1e9), np.random.default_rng(0)

    def step(self, x, f):
        return self.method.step(x, f * (1 + 2.0**-52 * self.random.integers(-1, 2, f.size)))


class Wasteful(Twin):
    def step(self, x, f):
        self.calls = getattr(self, "calls", 0) + 1
        return x if self.calls % 5 == 0 else super().step(x, f)


def test_a_last_bit_twin_is_not_told_apart_and_a_method_that_wastes_every_fifth_evaluation_is():
    methods, covered = {"ours": AATGS(3, eta=1e9), "twin": Twin, "wasteful": Wasteful}, 0
    for trial in range(10):
        table = compare(diffusions(trial), methods, rtol=1e-11).table("outcomes").set_index("runs")
        covered += table.twin["interval, low"] <= 1 <= table.twin["interval, high"]
        assert table.wasteful["interval, low"] > 1
    assert covered >= 9


def test_all_tables_have_one_ratio_and_the_baseline_can_be_chosen(bench):
    compare(diffusions(0), ["AA[3,-]", "AA[10,-]", "fixed-point"], rtol=1e-4).save("results/mine")
    results = load_results("results/mine")
    outcomes, comparison = (results.table(name, baseline="AA[10,-]") for name in ("outcomes", "comparison"))
    first = outcomes.set_index("runs").loc["evaluations over AA[10,-], where both are right"]
    assert (
        first.tolist()
        == comparison.set_index("problem").loc["geometric mean over AA[10,-], where both solve"].tolist()
    )
    assert first["AA[10,-]"] == 1 < first["fixed-point"]
    with pytest.raises(InputError, match='baseline "AA'):
        results.table("outcomes", baseline="AA[9,-]")
    assert "another batch" in bench("plot", "mine", "--with", "results/mine", "--baseline", "fixed-point")


def test_a_wide_table_is_turned_in_markdown_and_not_in_csv():
    table = Table("t", "", ["runs", *(f"setting-{k}" for k in range(21))], [["right", *"1" * 21]])
    assert table.markdown().startswith("| runs | right |\n")
    assert table.csv().startswith("runs,setting-0,")
