"""The tables that compare methods."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aatgs_bench import load_results
from aatgs_bench.errors import InputError
from aatgs_bench.report.choices import Choices
from aatgs_bench.report.exhibits import exhibits
from aatgs_bench.report.stored import Stored
from aatgs_bench.report.table import Table

COLUMNS = ["method", "runs", "right", "wrong", "failed", "ratio", "low", "high", "wins", "ties", "losses"]
STORED = Path(__file__).parents[1] / "suite/storage"


def written(comparison, name="outcomes", **choices):
    """The table as `plot` would write it."""
    comparison.save("results/mine")
    made = exhibits(Stored.read(Path("results/mine")), Choices(**choices))
    return next(each for each in made if each.file == f"{name}.md")


def bold_rows(table):
    return re.findall(r"(?m)^(\w+) & .* & \\textbf\{[\d.]+(?: \(.*\))?\} & ", table.latex())


def test_outcomes_has_a_row_for_each_method(scripted, write):
    comparison = scripted({"a": [[40], [40], [40], [40]], "b": [[10], [20], [40], [None]]})
    frame = comparison.table("outcomes")
    assert list(frame.columns[: len(COLUMNS)]) == COLUMNS
    assert frame.iloc[1][["method", "runs", "right", "wrong", "failed"]].tolist() == ["b", 4, 3, 0, 1]
    table = written(comparison)
    assert table.texts() == [
        ["a", "4 of 4", "1", "", "", ""],
        ["b", "3 of 4", "0.50 (0.089 to 2.80)", "2", "1", "1"],
    ]
    assert table.caption.count(". ") == 1
    assert table.csv().startswith(",".join(COLUMNS))


@pytest.mark.parametrize(
    ("counts", "families", "words"),
    [
        ([[10, 20, 30]], None, "over 3 seeds of one problem, and hold for that problem alone"),
        ([[10], [20], [30]], "xxx", "over 3 problems of one family, and hold for that family alone"),
        ([[10], [20], [30], [40]], "xyzz", "over 3 families of 4 problems"),
        ([[10], [20]], None, "With 2 problems there is no interval"),
    ],
)
def test_the_caption_says_what_the_interval_covers(scripted, counts, families, words):
    frame = scripted({"a": np.full_like(counts, 50).tolist(), "b": counts}, families).table("outcomes")
    assert words in frame.attrs["caption"]
    assert frame.low.isna().all() == ("no interval" in words)


def test_a_ratio_from_few_of_the_problems_says_so(scripted, write):
    table = written(scripted({"a": [[40]] * 4, "b": [[10], [None], [None], [None]]}))
    assert table.texts()[1][2] == "0.25 (on 1 problem)"
    assert "Too few runs are right for an interval" in table.caption


def test_the_rows_of_one_experiment_do_not_repeat_its_name(bench, write):
    text = "problem: field\nmethods: [aa, auto]\nsweep: {problem.case: [nnls, grcar]}"
    bench("run", write("my.yaml", text))
    assert load_results("results/my").table("comparison").problem[:2].tolist() == ["nnls", "grcar"]


@pytest.mark.parametrize(
    ("others", "bold"),
    [
        ({"slow": [[90], [90]], "same": [[2], [2]]}, ["a", "same"]),
        ({"slow": [[90], [80], [70]], "near": [[3], [2], [2]]}, ["a", "near"]),
    ],
)
def test_bold_is_the_best_and_what_an_interval_cannot_tell_from_it(scripted, write, others, bold):
    assert bold_rows(written(scripted({"a": [[2]] * len(others["slow"]), **others}))) == bold


def test_a_slow_baseline_is_not_bold_because_the_best_has_no_interval(scripted, write):
    comparison = scripted({"slow": [[90], [80], [70]], "quick": [[2], [2], [None]]})
    assert bold_rows(written(comparison)) == ["quick"]


def test_all_tables_have_one_ratio_and_the_baseline_can_be_chosen(scripted):
    comparison = scripted({"a": [[10], [40]], "b": [[20], [20]], "c": [[40], [40]]})
    by_problem = comparison.table("comparison", baseline="c").set_index("problem")
    ratios = comparison.table("outcomes", baseline="c").ratio.tolist()
    assert ratios == by_problem.loc["geometric mean over c, where both solve"].tolist()
    assert ratios == pytest.approx([0.5, 0.5, 1])


def test_an_unknown_baseline_is_refused_even_if_nothing_needs_one(scripted, bench):
    comparison = scripted({"a": [[10]], "b": [[20]]})
    with pytest.raises(InputError, match='baseline "nope"'):
        comparison.table("overview", baseline="nope")
    comparison.save("results/mine")
    assert "Choose from: a, b" in bench("plot", "--baseline", "nope", code=2)


def test_the_mean_with_penalties_weighs_each_problem_alike(scripted):
    frame = scripted({"a": [[5, 20], [None, 50]], "b": [[5, 5], [5, 5]]}).table("outcomes")
    assert frame.mean_with_penalties[0] == pytest.approx(np.sqrt(10 * np.sqrt(200 * 50)))


def test_a_wide_table_is_turned_in_markdown_and_not_in_csv():
    cells = pd.DataFrame("1", pd.Index(["right"], name="runs"), [f"setting-{k}" for k in range(21)])
    table = Table("t", "", cells, may_turn=True)
    assert table.markdown().startswith("| runs | right |\n")
    assert table.csv().startswith("runs,setting-0,")


@pytest.mark.parametrize("folder", sorted(STORED.glob("*/sample")), ids=lambda folder: folder.parent.name)
def test_results_of_every_release_get_every_table_without_a_rerun(bench, folder):
    shutil.copytree(folder, "results/sample", ignore=shutil.ignore_patterns("*.csv"))
    assert "overview.md" in bench("plot", "--format", "svg")


def test_the_outcomes_of_stored_results_are_those_that_their_release_gave():
    folder = STORED / "release_1_3/sample"
    then = pd.read_csv(folder / "outcomes.csv", index_col=0).T
    now = load_results(folder).table("outcomes").set_index("method")
    for count in ("right", "wrong", "failed"):
        assert now[count].to_dict() == then[count].astype(int).to_dict()
