"""The tables that set methods side by side: right and wrong answers, failures, and their cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean, mean, median

import numpy as np

from ..solvers import Status
from ..suite.task import WRONG
from .captions import joined, unequal
from .contest import NOT_RUN, Contest
from .stored import FAILURES, Row, Stored, cost, cost_cell
from .table import Cell, Number, Table, with_least_in_bold
from .view import View

PENALTY = 2  # budgets, which a run costs that does not end at the right answer
_MEANING = (
    "A wrong run met the tolerance at a point that the problem does not want; a failed one never met it."
)


def outcomes_tables(stored: Stored) -> Iterator[Table]:
    """For problems that name their `family` in the summary, or that have turned an answer down."""
    contest = Contest(stored.cases)
    if not contest.labels or not any(run.get("family") or run["status"] == WRONG for run in stored.rows):
        return
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for case in contest.cases:
        families = (run["family"] for runs in case.runs.values() for run in runs if run.get("family"))
        group = groups[str(next(families, case.title))]
        for label, runs in case.runs.items():
            group[label] += runs
    yield _summary(contest)
    rows = [[name, *(_cell(group[label]) for label in contest.labels)] for name, group in groups.items()]
    caption = joined(
        "Evaluations of f, as a geometric mean over each method's own right runs.",
        _MEANING,
        unequal(contest.cases),
    )
    yield Table("families", caption, ["family", *contest.labels], rows, "evaluations by family")


def _summary(contest: Contest) -> Table:
    labels = contest.labels
    by_instance = [
        {(k, run["seed"]): run for k, case in enumerate(contest.cases) for run in case.runs.get(label, ())}
        for label in labels
    ]
    runs, first = [list(own.values()) for own in by_instance], by_instance[0]
    instances = len({key for own in by_instance for key in own})
    missed = [instances - len(own) for own in runs]
    mark = list if any(missed) else with_least_in_bold  # totals over different problems have no winner
    tallies = [_tally(own) for own in runs]
    most = -1 if any(missed) else max(each["right"] for each in tallies)
    rows: list[list[Cell]] = [
        [name, *(Number(each[name], bold=(name, each[name]) == ("right", most)) for each in tallies)]
        for name in _tally([])
    ]
    both = [
        [
            (own[key], first[key])
            for key in own
            if key in first and _is_right(own[key]) and _is_right(first[key])
        ]
        for own in by_instance
    ]
    rows.append(["both right, with " + labels[0], *(Number(len(pairs)) for pairs in both)])
    rows += [
        [f"{column} over {labels[0]}, where both are right", *mark([_ratio(pairs, column) for pairs in both])]
        for column in ("evaluations", "seconds")
    ]
    for column, name, average in (
        ("objective_calls", "calls of the objective, mean of right runs that have one", mean),
        ("vectors", "vectors in memory, median of right runs", median),
    ):
        values = [
            [run[column] for run in own if _is_right(run) and run.get(column) is not None] for own in runs
        ]
        if any(map(any, values)):
            rows.append([name, *(Number(average(own), ".0f") if own else "" for own in values)])
    caption = joined(
        _MEANING,
        "Ratios are geometric means. So is the mean with penalties, in which a wrong or failed run costs "
        "twice the budget.",
        contest.coverage(),
        unequal(contest.cases),
    )
    if any(missed):
        rows.append([NOT_RUN, *map(Number, missed)])
    if instances > len(contest.cases):
        rows += _by_problem(contest)
    rows.append(["evaluations, mean with penalties", *mark([Number(_charged(own), ".1f") for own in runs])])
    return Table("outcomes", caption, ["runs", *labels], rows, "outcomes")


def _by_problem(contest: Contest) -> list[list[Cell]]:
    """Seeds of one problem tend to fail together, so runs alone would overstate the evidence."""
    tallies = [[_tally(case.runs[label]) for case in contest.met_by(label)] for label in contest.labels]
    flawless = (sum(not (each["wrong"] or each["failed"]) for each in own) for own in tallies)
    misled = (sum(each["wrong"] > 0 for each in own) for own in tallies)
    return [
        ["problems with every seed right", *map(Number, flawless)],
        ["problems with a wrong run", *map(Number, misled)],
    ]


def _is_right(run: Row) -> bool:
    return run["status"] == Status.CONVERGED


def _ratio(pairs: Sequence[tuple[Row, Row]], column: str) -> Cell:
    ratios = [own[column] / first[column] for own, first in pairs if own[column] and first[column]]
    return Number(geometric_mean(ratios), ".2f") if ratios else ""


def _charged(runs: Sequence[Row]) -> float:
    return geometric_mean(
        run["evaluations"] if _is_right(run) else PENALTY * (run["max_iterations"] + 1) for run in runs
    )


def _tally(runs: Sequence[Row]) -> dict[str, int]:
    statuses = [run["status"] for run in runs]
    right, wrong = statuses.count(Status.CONVERGED), statuses.count(WRONG)
    return {"right": right, "wrong": wrong, "failed": len(runs) - right - wrong}


def _cell(runs: Sequence[Row]) -> Cell:
    if not runs:
        return NOT_RUN
    faults = ", ".join(f"{count} {name}" for name, count in _tally(runs).items() if count and name != "right")
    right = [run["evaluations"] for run in runs if _is_right(run)]
    return Number(geometric_mean(right), ".0f", faults) if right else f"({faults})"


def comparison_table(view: View) -> Iterator[Table]:
    contest = view.contest
    cases, labels = contest.cases, contest.labels
    if len(cases) < 2 or len(labels) < 2:
        return
    costs = np.array(
        [[cost(case.runs[label]) if label in case.runs else np.nan for label in labels] for case in cases]
    )
    solved = np.isfinite(costs)
    rows: list[list[Cell]] = []
    for case in cases:
        cells = [cost_cell(case.runs.get(label, ()), "evaluations") or NOT_RUN for label in labels]
        rows.append([case.title, *with_least_in_bold(cells)])
    if contest.is_complete:
        rows.append([f"solved, of {len(cases)}", *map(Number, solved.sum(axis=0))])
    else:
        tallies = zip(solved.sum(axis=0), map(contest.met_by, labels), strict=True)
        rows.append(["solved, of those run", *(f"{count} of {len(met)}" for count, met in tallies)])
    if len(contest.met_by(labels[0])) == len(cases):
        name, reference = f"geometric mean over {labels[0]}, where both solve", costs[:, 0]
    else:
        name, reference = "geometric mean over the fewest of any, where it solves", np.nanmin(costs, axis=1)
    counted = solved & np.isfinite(reference)[:, None]
    means: list[Cell] = [
        Number(geometric_mean(column[both] / reference[both]), ".2f") if both.any() else ""
        for column, both in zip(costs.T, counted.T, strict=True)
    ]
    rows += [[name, *means], ["problems in that mean", *map(Number, counted.sum(axis=0))]]
    caption = joined(
        "Evaluations of f to the tolerance, as the median over seeds.",
        FAILURES,
        contest.coverage(),
        unequal(cases),
    )
    yield Table("comparison", caption, ["problem", *labels], rows, "evaluations by problem")
