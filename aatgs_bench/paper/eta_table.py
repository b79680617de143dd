"""The paper's table of iterations for each λ and η, ours beside its own."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..problems.files.madelon import REAL
from ..report.stored import Row, Stored
from ..report.sweeps import count_text
from ..report.table import Table
from ..suite.notation import count, short
from ..suite.outcome import ERROR

F = math.inf
ETAS = (1e1, 1e2, 1e3, 1e4, 1e5, math.inf)
PAPER = {
    1.0: (21, 20, 22, 22, 22, 22),
    1e-1: (52, 50, 48, 51, 51, 56),
    1e-2: (200, 113, 105, 117, 113, 167),
    1e-3: (F, F, 188, 173, 201, 418),
    1e-4: (F, 473, 251, 209, 228, F),
    1e-5: (F, F, 254, 228, 251, F),
}
_SETUP = {
    "dataset": REAL,
    "method": "AATGS[3,-]",
    "beta": 1,
    "C": 1,
    "rtol": 1e-12,
    "atol": 0,
    "max_iterations": 1000,
}


def paper_count(penalty: float, eta: float) -> float:
    return PAPER[penalty][ETAS.index(eta)]


def eta_tables(stored: Stored) -> Iterator[Table]:
    """For a sweep of one method over λ and η: the table under each reading of the paper's stopping rule."""
    experiment, *others = stored.experiments.values()
    if (
        others
        or set(experiment["sweep"]) != {"problem.lambda", "eta"}
        or experiment["problem"]["name"] != "logistic"
    ):
        return
    cells = {(run["problem.lambda"], run["eta"]): run for run in stored.rows}
    finished = [run for run in stored.rows if run["status"] != ERROR]
    if len(cells) < len(stored.rows) or not finished:
        return
    first = finished[0]
    setting = "Iterations of {method} with the {monitor} monitor on {dataset} data".format_map(first)
    limit = f"F: not within {first['max_iterations']} iterations."
    least = dict.fromkeys((penalty for penalty, _ in cells), math.inf)
    for run in finished:
        least[run["problem.lambda"]] = min(
            least[run["problem.lambda"]], np.nanmin(stored.series(run, "loss"))
        )

    def by_loss(run: Row) -> str:
        reached = np.flatnonzero(
            stored.series(run, "loss") <= least[run["problem.lambda"]] * (1 + run["rtol"])
        )
        return ERROR if run["status"] == ERROR else str(reached[0]) if reached.size else "F"

    tolerance = short(first["rtol"])
    caption = f"{setting} until the gradient's norm is {tolerance} of its first. {limit}"
    yield _table("eta_table", caption, cells, first, lambda run: count_text([run]))
    caption = f"{setting} until the loss is within a relative {tolerance} of the least. {limit}"
    yield _table("eta_table_by_loss", caption, cells, first, by_loss)


def _table(
    name: str, caption: str, cells: dict[tuple[float, float], Row], first: Row, ours: Callable[[Row], str]
) -> Table:
    comparable = all(first[key] == value for key, value in _SETUP.items())
    penalties, etas = (list(dict.fromkeys(axis)) for axis in zip(*cells, strict=True))

    def cell(penalty: float, eta: float) -> str:
        if not (comparable and penalty in PAPER and eta in ETAS):
            return ours(cells[penalty, eta])
        return f"{ours(cells[penalty, eta])} ({count(paper_count(penalty, eta))})"

    header = [
        "λ: ours (paper)" if comparable else f"λ ({first['dataset']} data)",
        *(f"η = {short(eta)}" for eta in etas),
    ]
    caption += (
        " The paper's value is in brackets."
        if comparable
        else " This is not the paper's setting, so its values are left out."
    )
    return Table(
        name,
        caption,
        header,
        [[short(penalty), *(cell(penalty, eta) for eta in etas)] for penalty in penalties],
    )
