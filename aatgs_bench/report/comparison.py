"""Methods across problems: a table of evaluations."""

from collections.abc import Iterator

import numpy as np

from .stored import FAILURES, cost, cost_text
from .table import Table, least_in_rows
from .view import View


def comparison_table(view: View) -> Iterator[Table]:
    cases, labels = view.stored.contest
    if len(cases) < 2 or len(labels) < 2:
        return
    costs = np.array([[cost(case.runs[label]) for label in labels] for case in cases])
    solved = np.isfinite(costs)
    rows = [[case.title, *(cost_text(case.runs[label], "evaluations") for label in labels)] for case in cases]
    rows.append([f"solved, of {len(cases)}", *map(str, solved.sum(axis=0))])
    means = []
    for column, both in zip(costs.T, (solved & solved[:, :1]).T, strict=True):
        means.append(f"{np.exp(np.log(column[both] / costs[both, 0]).mean()):.2f}" if both.any() else "")
    rows.append([f"geometric mean over {labels[0]}, where both solve", *means])
    caption = f"Evaluations of f to the tolerance, as the median over seeds. {FAILURES}"
    best = least_in_rows(rows, range(len(cases)))
    yield Table("comparison", caption, ["problem", *labels], rows, "evaluations by problem", best)
