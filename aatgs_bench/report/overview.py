"""The table of what each method did on each problem."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .captions import joined, unequal
from .stored import Row, Stored, is_right, median
from .table import Cell, Number, Table, with_least_in_bold


def overview(stored: Stored) -> Table:
    metrics = [name for name in stored.metrics if _final(stored, _finished(stored.rows), name)]
    rows: list[list[Cell]] = []
    for case in stored.cases:
        own = list(case.runs.values())
        solved = [k for k, runs in enumerate(own) if all(map(is_right, runs))]
        counts = [_median([run["iterations"] for run in _finished(runs)], "g") for runs in own]
        for label, runs, count in zip(case.runs, own, with_least_in_bold(counts, solved), strict=True):
            finished = _finished(runs)
            cells = [_median([run["residual_norm"] for run in finished], ".2e")]
            cells += [_median(_final(stored, finished, metric), ".6g") for metric in metrics]
            cells += [_median([run["seconds"] for run in finished], ".3f")]
            rows.append([case.title, label, _statuses(runs), count, *cells])
    header = ["experiment", "label", "status", "iterations", "‖f‖", *metrics, "seconds"]
    caption = "Values at the last iteration; medians where there are several seeds."
    caption += "".join(f" These results are {remark}." for remark in stored.remarks if "incomplete" in remark)
    return Table("overview", joined(caption, unequal(stored.cases)), header, rows, "final values", keys=2)


def _finished(runs: Sequence[Row]) -> list[Row]:
    return [run for run in runs if run["iterations"] is not None]


def _final(stored: Stored, runs: Sequence[Row], metric: str) -> list[float]:
    values = [stored.series(run, metric)[-1] for run in runs]
    return [] if all(map(np.isnan, values)) else values


def _median(values: Sequence[float], form: str) -> Cell:
    return Number(median(values), form) if values else ""


def _statuses(runs: Sequence[Row]) -> str:
    counts = Counter(run["status"] for run in runs)
    return ", ".join(
        f"{count} {status}" if len(runs) > 1 else status for status, count in counts.most_common()
    )
