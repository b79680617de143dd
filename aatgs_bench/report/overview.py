"""The table of what each method did on each problem."""

import numpy as np
import pandas as pd

from .captions import fairness, joined
from .table import Table, least_in_bold, numbers
from .view import View


def overview(view: View) -> Table:
    """Return the table of each method's status and final values on each problem."""
    runs = view.runs
    keys = [runs.case, runs.title.rename("experiment"), runs.label]
    has_ended = runs.iterations.notna()

    def medians(values: pd.Series, form: str) -> pd.Series:
        """Return the medians over the runs that began. One that ended with NaN counts as the largest."""
        is_measured = values.notna().groupby(keys).transform("any")
        values = values.mask(values.isna() & has_ended & is_measured, np.inf)
        return numbers(values.groupby(keys, sort=False).median(), form)

    iterations = medians(runs.iterations, "g")
    is_solved = runs.right.groupby(keys, sort=False).all()
    iterations.update(iterations[is_solved].groupby("case").transform(least_in_bold))
    metrics = view.stored.final_metrics.reindex(runs.index).dropna(axis="columns", how="all")
    columns = [
        runs.status.groupby(keys, sort=False).agg(_statuses),
        iterations,
        medians(runs.residual_norm.mask(runs.residual_norm.isna() & has_ended, np.inf), ".2e"),
        *(medians(metrics[name], ".6g") for name in metrics),
        medians(runs.seconds, ".3f"),
    ]
    cells = pd.concat(columns, axis="columns", keys=["status", "iterations", "‖f‖", *metrics, "seconds"])
    caption = "Values at the last iteration."
    if len(cells) < len(runs):
        caption = "Values at the last iteration, as medians over the seeds."
    return Table(
        "overview",
        joined(caption, view.caveat, fairness(runs)),
        cells.droplevel("case"),
        "final values",
        worded=["status"],
        bold="the fewest iterations to the right answer",
    )


def _statuses(statuses: pd.Series) -> str:
    if len(statuses) == 1:
        return statuses.iloc[0]
    return ", ".join(f"{count} {status}" for status, count in statuses.value_counts().items())
