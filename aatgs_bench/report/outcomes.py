"""The tables that set methods side by side: right and wrong answers, failures, and their cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .captions import fairness, joined
from .contest import Contest, contests
from .ratios import ratio_cells, ratio_number, ratios, scope, tied_for_best
from .runs import brief_titles, costs, geometric_means, penalised
from .table import FAILURES, Cell, Number, Table, cost_cells, least_in_bold, numbers, pivoted
from .view import View

NOT_RUN = "not run"


def outcomes_tables(view: View) -> Iterator[Table]:
    """Yield the table `outcomes` for each contest, and `families` if there are families or wrong answers.

    Those are worth counting even where there is little to compare.
    """
    has_families = view.scored.family.notna().any() or view.scored.wrong.any()
    found = view.contests
    if has_families and not found:
        found = contests(view.scored, view.baseline, fewest=0)
    for contest in found:
        yield outcomes_table(view, contest)
        if has_families:
            yield _families_table(view, contest)


def outcomes(contest: Contest) -> pd.DataFrame:
    """Return a row for each method, by label. docs/results.md explains the columns."""
    runs = contest.runs
    by_method = runs.groupby("label", sort=False)
    by_problem = runs.groupby(["label", "problem_number"], sort=False)
    counts = by_method.agg(runs=("right", "size"), right=("right", "sum"), wrong=("wrong", "sum"))
    counts["failed"] = counts.runs - counts.right - counts.wrong
    seconds = ratios(runs, contest.baseline, "seconds")[["ratio", "low", "high"]].add_prefix("seconds_")
    frame = counts.join([ratios(runs, contest.baseline), seconds])
    frame["problems_right"] = by_problem.right.all().groupby("label").sum()
    frame["problems_wrong"] = by_problem.wrong.any().groupby("label").sum()
    frame["mean_with_penalties"] = geometric_means(penalised(runs), [runs.label], runs.problem_number)
    of_right = runs[runs.right].groupby(["label", "problem_number"])
    frame["objective_calls"] = of_right.objective_calls.mean().groupby("label").mean()
    frame["vectors"] = of_right.vectors.median().groupby("label").median()
    frame["given"] = by_method.given.agg(_everything_given)
    return frame.rename_axis("method")


def outcomes_table(view: View, contest: Contest) -> Table:
    """Return the table of each method's right runs, and its ratio to the baseline."""
    found = outcomes(contest)
    is_most_right = (found.right == found.right.max()) & contest.is_complete & (found.right.nunique() > 1)
    cells = pd.DataFrame(index=found.index)
    cells["right"] = [
        Number(row.right, out_of=row.runs, bold=is_most_right[row.Index]) for row in found.itertuples()
    ]
    if found.wrong.any():
        cells["wrong"] = numbers(found.wrong)
    over = scope(contest.runs)
    caption = "The runs that end at the right answer."
    if len(found) > 1:
        cells["ratio"] = ratio_cells(
            found, contest.baseline, tied_for_best(contest.runs, found), contest.problems
        )
        for name in ("wins", "ties", "losses"):
            cells[name] = numbers(found[name].mask(found.index == contest.baseline))
        matches = "problems"
        if contest.problems == 1:
            matches = "seeds"
        elif over.is_one_problem:
            matches = "runs"
        caption = (
            f"Right runs, evaluations of f as a ratio to {contest.baseline} where both are right, "
            f"and {matches} won against it. {over.sentence(found)}"
        )
    if found.vectors.notna().any():
        cells["vectors"] = numbers(found.vectors, ".0f")
    return Table(
        f"outcomes{contest.suffix}",
        joined(caption, _notes(view, contest)),
        cells,
        "outcomes",
        data=found.reset_index(),
        worded=["ratio"],
        bold="the most right runs; the least ratio, and any that an interval cannot tell from it",
    )


def comparison_tables(view: View) -> Iterator[Table]:
    """Yield the table of evaluations by problem, for each contest that has several."""
    for contest in view.contests:
        if contest.problems > 1:
            yield _comparison_table(view, contest)


def _comparison_table(view: View, contest: Contest) -> Table:
    runs = contest.runs
    cells = pivoted(cost_cells(runs, ["problem_number", "label"], "evaluations"), NOT_RUN)
    cells = cells.apply(least_in_bold, axis="columns")
    cells = cells.rename(index=brief_titles(runs).groupby(runs.problem_number).first())

    medians = costs(runs).groupby([runs.label, runs.problem_number]).median()
    solved = np.isfinite(medians).groupby("label").sum()
    found = ratios(runs, contest.baseline)
    is_best = tied_for_best(runs, found)
    totals = {
        f"solved, of {contest.problems}": numbers(solved),
        f"geometric mean over {contest.baseline}, where both solve": {
            label: ratio_number(ratio, bold=is_best[label]) for label, ratio in found.ratio.dropna().items()
        },
        "problems in that mean": numbers(found.problems),
    }
    footer = pd.DataFrame(totals, index=contest.labels, dtype=object).fillna("").T
    caption = f"Evaluations of f to the tolerance, as the median over seeds. {FAILURES}"
    return Table(
        f"comparison{contest.suffix}",
        joined(caption, _notes(view, contest)),
        pd.concat([cells, footer]).rename_axis("problem"),
        "evaluations by problem",
        may_turn=True,
        bold="the fewest; of the means, also any that an interval cannot tell from it",
    )


def _families_table(view: View, contest: Contest) -> Table:
    runs = contest.runs
    keys = [runs.family.where(runs.family.notna(), runs.title).astype(str), runs.label]
    faults = pd.DataFrame({"wrong": runs.wrong, "failed": ~runs.right & ~runs.wrong})
    found = faults.groupby(keys, sort=False).sum()
    found["mean"] = geometric_means(runs.evaluations.where(runs.right), keys, runs.problem_number)

    def cell(wrong: int, failed: int, mean: float) -> Cell:
        counts = {"wrong": wrong, "failed": failed}
        note = ", ".join(f"{count} {fault}" for fault, count in counts.items() if count)
        if np.isnan(mean):
            return f"({note})"
        return Number(mean, ".0f", note)

    cells = pd.Series([cell(*row) for row in found.itertuples(index=False)], found.index, object)
    caption = "Evaluations of f, as a geometric mean over each method's own right runs."
    return Table(
        f"families{contest.suffix}",
        joined(caption, _notes(view, contest)),
        pivoted(cells, NOT_RUN),
        "evaluations by family",
        may_turn=True,
    )


def _notes(view: View, contest: Contest) -> str:
    return joined(view.caveat, contest.coverage(), fairness(contest.runs))


def _everything_given(given: pd.Series) -> str:
    return ", ".join(
        sorted({thing for text in given.dropna().unique() for thing in text.split(", ") if thing})
    )
