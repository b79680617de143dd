"""Right answers, wrong answers and failures, counted apart; and then what the right ones cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean, mean, median

from ..solvers import Status
from ..suite.outcome import WRONG
from .captions import joined, unequal
from .contest import NOT_RUN, Contest
from .stored import Row, Stored
from .table import Table, least_in_rows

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
    counts = [[name, *(str(_tally(own)[name]) for own in runs)] for name in _tally([])]
    both = [
        [
            (own[key], first[key])
            for key in own
            if key in first and _is_right(own[key]) and _is_right(first[key])
        ]
        for own in by_instance
    ]
    costs = [
        [f"{column} over {labels[0]}, where both are right", *(_ratio(pairs, column) for pairs in both)]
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
            costs.append([name, *(f"{average(own):.0f}" if own else "" for own in values)])
    caption = joined(
        _MEANING,
        "Ratios are geometric means. So is the mean with penalties, in which a wrong or failed run costs "
        "twice the budget.",
        contest.coverage(),
        unequal(contest.cases),
    )
    rows = [*counts, ["both right, with " + labels[0], *(str(len(pairs)) for pairs in both)], *costs]
    instances = len({key for own in by_instance for key in own})
    missed = [instances - len(own) for own in runs]
    if any(missed):
        rows.append([NOT_RUN, *map(str, missed)])
    if instances > len(contest.cases):
        rows += _by_problem(contest)
    rows.append(["evaluations, mean with penalties", *(f"{_charged(own):.1f}" for own in runs)])
    most_right = max(map(int, counts[0][1:]))
    best = {(0, j) for j, cell in enumerate(counts[0]) if cell == str(most_right)}
    best |= least_in_rows(rows, [4, 5, len(rows) - 1])
    # Totals over different problems have no winner.
    return Table("outcomes", caption, ["runs", *labels], rows, "outcomes", () if any(missed) else best)


def _by_problem(contest: Contest) -> list[list[str]]:
    """Seeds of one problem tend to fail together, so runs alone would overstate the evidence."""
    tallies = [[_tally(case.runs[label]) for case in contest.met_by(label)] for label in contest.labels]
    flawless = (sum(not (each["wrong"] or each["failed"]) for each in own) for own in tallies)
    misled = (sum(each["wrong"] > 0 for each in own) for own in tallies)
    return [
        ["problems with every seed right", *map(str, flawless)],
        ["problems with a wrong run", *map(str, misled)],
    ]


def _is_right(run: Row) -> bool:
    return run["status"] == Status.CONVERGED


def _ratio(pairs: Sequence[tuple[Row, Row]], column: str) -> str:
    ratios = [own[column] / first[column] for own, first in pairs if own[column] and first[column]]
    return f"{geometric_mean(ratios):.2f}" if ratios else ""


def _charged(runs: Sequence[Row]) -> float:
    return geometric_mean(
        run["evaluations"] if _is_right(run) else PENALTY * (run["max_iterations"] + 1) for run in runs
    )


def _tally(runs: Sequence[Row]) -> dict[str, int]:
    statuses = [run["status"] for run in runs]
    right, wrong = statuses.count(Status.CONVERGED), statuses.count(WRONG)
    return {"right": right, "wrong": wrong, "failed": len(runs) - right - wrong}


def _cell(runs: Sequence[Row]) -> str:
    if not runs:
        return NOT_RUN
    faults = ", ".join(f"{count} {name}" for name, count in _tally(runs).items() if count and name != "right")
    right = [run["evaluations"] for run in runs if _is_right(run)]
    return " ".join(filter(None, [f"{geometric_mean(right):.0f}" if right else "", faults and f"({faults})"]))
