"""The tables that set methods side by side: right and wrong answers, failures, and their cost."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import geometric_mean, mean, median

from ..solvers import Status
from ..suite.task import WRONG
from .captions import joined, listed, unequal
from .contest import NOT_RUN, Contest
from .ratios import Ratio, charged, family_of, ratio, ratio_cells, runs_of
from .stored import FAILURES, Case, Row, cost, cost_cell, is_right
from .table import Cell, Number, Table, with_least_in_bold
from .view import View

_MEANING = (
    "A wrong run met the tolerance at a point that the problem does not want; a failed one never met it."
)
_COUNTS = "problems in that ratio", "wins", "ties", "losses"
_RATIO = (
    "A ratio is a geometric mean over problems, of runs paired by seed. Its interval is at 95%, over "
    "families of problems where they have any. Wins, ties and losses count problems, and a failure loses."
)


def outcomes_tables(view: View) -> Iterator[Table]:
    """The second is for problems that name their `family`, or that have turned an answer down."""
    contest = view.contest
    has_families = any(run.get("family") or run["status"] == WRONG for run in view.stored.rows)
    if contest.labels and (has_families or _has_comparison(contest)):
        yield _summary(view)
    if not (contest.labels and has_families):
        return
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for case in contest.cases:
        for label, runs in case.runs.items():
            groups[family_of(case) or case.title][label] += runs
    rows = [[name, *(_cell(group[label]) for label in contest.labels)] for name, group in groups.items()]
    caption = joined(
        "Evaluations of f, as a geometric mean over each method's own right runs.",
        _MEANING,
        unequal(contest.cases),
    )
    yield Table("families", caption, ["family", *contest.labels], rows, "evaluations by family")


def _summary(view: View) -> Table:
    contest, labels = view.contest, view.contest.labels
    by_instance = [
        {(k, run["seed"]): run for k, case in enumerate(contest.cases) for run in case.runs.get(label, ())}
        for label in labels
    ]
    runs = [list(own.values()) for own in by_instance]
    instances = len({key for own in by_instance for key in own})
    missed = [instances - len(own) for own in runs]
    mark = list if any(missed) else with_least_in_bold  # totals over different problems have no winner
    tallies = [_tally(own) for own in runs]
    most = -1 if any(missed) else max(each["right"] for each in tallies)
    rows: list[list[Cell]] = [
        [name, *(Number(each[name], bold=(name, each[name]) == ("right", most)) for each in tallies)]
        for name in _tally([])
    ]
    right = [{key for key, run in own.items() if is_right(run)} for own in by_instance]
    both = [len(own & right[labels.index(view.baseline)]) for own in right]
    rows.append([f"both right, with {view.baseline}", *map(Number, both)])
    ratios = _ratios(view, "evaluations")
    few = [label for label, each in ratios.items() if each.lacks_interval]
    rows += _ratio_rows(view, ratios, "evaluations", "interval")
    counts = zip(*(map(Number, each[3:]) for each in ratios.values()), strict=True)
    rows += [[name, *own] for name, own in zip(_COUNTS, counts, strict=True)]
    rows += _ratio_rows(view, _ratios(view, "seconds"), "seconds", "interval of seconds")
    for column, name, average in (
        ("objective_calls", "calls of the objective, mean of right runs that have one", mean),
        ("vectors", "vectors in memory, median of right runs", median),
    ):
        values = [
            [run[column] for run in filter(is_right, own) if run.get(column) is not None] for own in runs
        ]
        if any(map(any, values)):
            rows.append([name, *(Number(average(own), ".0f") if own else "" for own in values)])
    caption = joined(
        _MEANING,
        _RATIO,
        f"Too few problems or families for an interval: {listed(few)}." if few else "",
        view.stored.timing_caveat,
        "In the mean with penalties, a wrong or failed run costs twice the budget.",
        contest.coverage(),
        unequal(contest.cases),
    )
    if any(missed):
        rows.append([NOT_RUN, *map(Number, missed)])
    if instances > len(contest.cases):
        rows += _by_problem(contest)
    rows.append(["evaluations, mean with penalties", *mark([Number(charged(own), ".1f") for own in runs])])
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


def _ratios(view: View, column: str) -> dict[str, Ratio]:
    cases, reference = view.contest.cases, runs_of(view.baseline)
    return {label: ratio(cases, runs_of(label), reference, column) for label in view.contest.labels}


def _ratio_rows(view: View, ratios: Mapping[str, Ratio], column: str, name: str) -> Iterator[list[Cell]]:
    cells = ratio_cells(view.contest.cases, ratios, column)
    yield [f"{column} over {view.baseline}, where both are right", *cells]
    for end in ("low", "high"):
        ends = ("" if own.lacks_interval else Number(getattr(own, end), ".2f") for own in ratios.values())
        yield [f"{name}, {end}", *ends]


def _tally(runs: Sequence[Row]) -> dict[str, int]:
    statuses = [run["status"] for run in runs]
    right, wrong = statuses.count(Status.CONVERGED), statuses.count(WRONG)
    return {"right": right, "wrong": wrong, "failed": len(runs) - right - wrong}


def _cell(runs: Sequence[Row]) -> Cell:
    if not runs:
        return NOT_RUN
    faults = ", ".join(f"{count} {name}" for name, count in _tally(runs).items() if count and name != "right")
    right = [run["evaluations"] for run in runs if is_right(run)]
    return Number(geometric_mean(right), ".0f", faults) if right else f"({faults})"


def _has_comparison(contest: Contest) -> bool:
    return len(contest.cases) > 1 and len(contest.labels) > 1


def _cheapest(case: Case) -> list[Row]:
    """For each seed, the right run of any method that took the fewest evaluations."""
    right = [run for run in case.all_runs if is_right(run)]
    return list({run["seed"]: run for run in sorted(right, key=lambda run: -run["evaluations"])}.values())


def comparison_table(view: View) -> Iterator[Table]:
    contest = view.contest
    cases, labels = contest.cases, contest.labels
    if not _has_comparison(contest):
        return
    solved = [sum(cost(case.runs[label]) < math.inf for case in contest.met_by(label)) for label in labels]
    rows: list[list[Cell]] = []
    for case in cases:
        cells = [cost_cell(case.runs.get(label, ()), "evaluations") or NOT_RUN for label in labels]
        rows.append([case.title, *with_least_in_bold(cells)])
    if contest.is_complete:
        rows.append([f"solved, of {len(cases)}", *map(Number, solved)])
    else:
        tallies = zip(solved, map(contest.met_by, labels), strict=True)
        rows.append(["solved, of those run", *(f"{count} of {len(met)}" for count, met in tallies)])
    name, reference = f"geometric mean over {view.baseline}, where both solve", runs_of(view.baseline)
    if not view.choices.baseline and len(contest.met_by(view.baseline)) < len(cases):
        name, reference = "geometric mean over the fewest of any, where it solves", _cheapest
    ratios = {label: ratio(cases, runs_of(label), reference) for label in labels}
    rows.append([name, *ratio_cells(cases, ratios, "evaluations")])
    rows.append(["problems in that mean", *(Number(each.problems) for each in ratios.values())])
    caption = joined(
        "Evaluations of f to the tolerance, as the median over seeds.",
        FAILURES,
        "The mean pairs the runs by seed; the table of outcomes has its interval.",
        contest.coverage(),
        unequal(cases),
    )
    yield Table("comparison", caption, ["problem", *labels], rows, "evaluations by problem")
