"""The ratio between two methods, its interval, and whether that can be believed."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from aatgs_bench import AATGS, Problem, compare, load_results
from aatgs_bench.report.ratios import ratios


def ratio_of(counts, families=None):
    """counts[problem] has a list of evaluations by seed for each of two methods. None is a failure."""
    runs = pd.DataFrame(
        {
            "problem_number": k,
            "system": f"p{k}",
            "family": families[k] if families else None,
            "label": label,
            "seed": seed,
            "evaluations": count or 100,
            "right": bool(count),
        }
        for k, pair in enumerate(counts)
        for label, own in zip("ab", pair, strict=True)
        for seed, count in enumerate(own)
    )
    return ratios(runs, "b").loc["a"]


def students(logs):
    return pytest.approx(np.exp([logs.mean(), *stats.ttest_1samp(logs, 0).confidence_interval()]))


@pytest.mark.parametrize("families", [None, "xxxxxxx", "abcdefg"])
def test_over_single_problems_the_interval_is_students(families):
    counts = np.random.default_rng(0).integers(10, 99, (7, 2, 3))
    found = ratio_of(counts.tolist(), families)
    assert [found.ratio, found.low, found.high] == students(np.log(counts[:, 0] / counts[:, 1]).mean(axis=1))


def test_with_one_problem_the_interval_and_the_wins_are_over_its_seeds():
    own, theirs = np.random.default_rng(0).integers(10, 99, (2, 9))
    found = ratio_of([[own.tolist(), theirs.tolist()]])
    assert [found.ratio, found.low, found.high] == students(np.log(own / theirs))
    assert (found.wins, found.losses) == ((own < theirs).sum(), (own > theirs).sum())


@pytest.mark.parametrize("seeds", [1, 2])
def test_the_draws_of_one_problem_give_an_interval_as_its_seeds_do(bench, write, seeds):
    config = "problem: {name: h_equation, n: 9}\nmethods: [fixed-point, auto]\nvary: {start: 0.5}\n"
    bench("run", write("my.yaml", config + f"seeds: {seeds}\nsweep: {{vary.draw: [0, 1, 2, 3]}}"))
    results = load_results("results/my")
    counts = results.summary.groupby("label").evaluations.apply(np.array)
    table = results.table("outcomes")
    assert table.loc[1, ["ratio", "low", "high"]].tolist() == students(
        np.log(counts["auto"] / counts["fixed-point"])
    )
    assert table.wins[1] == 4 * seeds
    assert f"runs won against it. The 95% intervals are over {4 * seeds} draws" in table.attrs["caption"]
    assert results.ratios().axes[0].get_title().startswith("4 variations of one problem")


def test_each_problem_weighs_the_same_and_a_failure_loses():
    found = ratio_of(
        [[[40] * 9, [10] * 9], [[10], [40]], [[1, None], [1, 9]], [[None], [None]], [[7], [None]]]
    )
    assert (found.ratio, found.problems) == (pytest.approx(1), 3)
    assert (found.wins, found.ties, found.losses) == (2, 1, 2)


def test_a_method_may_have_the_name_of_a_column(scripted):
    comparison = scripted({name: [[10, 20, 30]] for name in ("unit", "seed", "problem_number")})
    assert comparison.table("outcomes").ties.tolist() == [3, 3, 3]


def test_variants_of_two_families_give_no_interval():
    found = ratio_of([[[20], [10]]] * 10, "xxxxxyyyyy")
    assert found.ratio == pytest.approx(2)
    assert np.isnan(found.low)


def test_a_method_that_is_right_on_one_problem_of_many_gets_no_interval_from_its_seeds():
    assert np.isnan(ratio_of([[[5, 6, 7], [9] * 3], *[[[None] * 3, [9] * 3]] * 4]).low)


def coverage(logs, truth, families=None):
    """The share of trials whose interval holds the `truth`. `logs` has each one's logarithms of ratios."""
    trials = pd.DataFrame(np.exp([0 * logs[0], *logs])).stack().rename("evaluations")
    runs = trials.rename_axis(["label", "problem_number"]).reset_index().assign(seed=0, right=True)
    family = None if families is None else families[runs.problem_number]
    found = ratios(runs.assign(system=runs.problem_number, family=family), 0).drop(0)
    return ((found.low <= truth) & (found.high >= truth)).mean()


def test_the_interval_covers_when_families_of_unequal_sizes_err_together():
    random = np.random.default_rng(1)
    families = np.repeat(range(6), range(1, 7))
    logs = random.normal(0, 0.3, (300, 6))[:, families] + random.normal(0, 0.05, (300, len(families)))
    assert coverage(logs, 1, families) > 0.9


@pytest.mark.parametrize(("problems", "stated"), [(7, 0.53), (20, 0.88)])
def test_rare_blow_ups_are_missed_as_often_as_the_manual_says(problems, stated):
    random = np.random.default_rng(0)
    shape = (1000, problems)
    logs = random.normal(0, 0.1, shape) + np.log(10) * (random.random(shape) < 0.1)
    assert coverage(logs, 10**0.1) == pytest.approx(stated, abs=0.04)


def diffusions(seed):
    random = np.random.default_rng(seed)

    def problem(rates):
        return Problem(lambda x: 1 - rates * x - 0.02 * np.roll(np.tanh(x), 1), np.zeros(30))

    return {f"p{k}": problem(np.geomspace(random.uniform(0.02, 0.05), 1.9, 30)) for k in range(6)}


class Twin:
    def __init__(self):
        self.reset()

    def reset(self):
        self.method = AATGS(3, eta=1e9)
        self.random = np.random.default_rng(0)

    def step(self, x, f):
        return self.method.step(x, f * (1 + 2.0**-52 * self.random.integers(-1, 2, f.size)))


class Wasteful(Twin):
    def step(self, x, f):
        self.calls = getattr(self, "calls", 0) + 1
        return x if self.calls % 5 == 0 else super().step(x, f)


def test_a_last_bit_twin_is_not_told_apart_and_a_method_that_wastes_every_fifth_evaluation_is():
    methods = {"ours": AATGS(3, eta=1e9), "twin": Twin, "wasteful": Wasteful}
    covered = 0
    for trial in range(10):
        table = compare(diffusions(trial), methods, rtol=1e-11).table("outcomes").set_index("method")
        covered += table.low["twin"] <= 1 <= table.high["twin"]
        assert table.low["wasteful"] > 1
    assert covered >= 9
