"""Right answers, wrong answers and failures, counted apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from ..solvers import Status
from ..suite.outcome import WRONG
from .stored import Row, Stored
from .table import Table

PENALTY = 2  # budgets, which a run costs that does not end at the right answer


def outcomes_table(stored: Stored) -> Iterator[Table]:
    """For problems that name their `family` in the summary, or that have turned an answer down."""
    cases, labels = stored.contest
    if not labels or not any(run.get("family") or run["status"] == WRONG for run in stored.rows):
        return
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        family = next(
            (run["family"] for runs in case.runs.values() for run in runs if run.get("family")), None
        )
        for label in labels:
            groups[str(family or case.title)][label] += case.runs[label]
    everything = [[run for group in groups.values() for run in group[label]] for label in labels]
    rows = [[name, *(_cell(group[label]) for label in labels)] for name, group in groups.items()]
    rows.append(["all", *(f"{charged(runs):.1f}" for runs in everything)])
    rows += [[name, *(str(_tally(runs)[name]) for runs in everything)] for name in _tally([])]
    caption = (
        "Evaluations of f, as a geometric mean in which a wrong or failed run costs twice the budget. "
        "A wrong run met the tolerance at a point that the problem does not want; a failed one never met it."
    )
    yield Table("outcomes", caption, ["family", *labels], rows, "outcomes by family")


def charged(runs: Sequence[Row]) -> float:
    return geometric_mean(
        run["evaluations"] if run["status"] == Status.CONVERGED else PENALTY * (run["max_iterations"] + 1)
        for run in runs
    )


def _tally(runs: Sequence[Row]) -> dict[str, int]:
    statuses = [run["status"] for run in runs]
    right, wrong = statuses.count(Status.CONVERGED), statuses.count(WRONG)
    return {"right": right, "wrong": wrong, "failed": len(runs) - right - wrong}


def _cell(runs: Sequence[Row]) -> str:
    faults = ", ".join(f"{count} {name}" for name, count in _tally(runs).items() if count and name != "right")
    return f"{charged(runs):.0f}" + f" ({faults})" * bool(faults)
