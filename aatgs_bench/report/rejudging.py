"""Stored histories, judged by a looser tolerance."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..notation import short
from ..solvers import Status
from ..suite.storage.columns import METRIC
from ..suite.storage.tabulate import tables_of, totals
from ..suite.task import ERROR, WRONG, Stop
from .stored import REJUDGED, Row, Stored


def rejudged(stored: Stored, rtol: float) -> Stored:
    """Return the results with each run ended where it first meets `rtol`. A wrong run stays wrong."""
    if rtol < (loosest := max(run["rtol"] for run in stored.rows)):
        raise InputError(
            f"{stored.folder.name} has runs that stopped at rtol = {short(loosest)}, so they cannot be "
            f"judged by {short(rtol)}. Give a looser one, or run it again"
        )
    rows, histories = zip(*(_cut(run, stored.history(run), rtol) for run in stored.rows), strict=True)
    fields = [stored.fields(run) for run in stored.rows]
    return Stored(stored.folder, tables_of(rows, histories, fields, stored.metadata | {REJUDGED: rtol}))


def _cut(run: Row, history: dict[str, Any], rtol: float) -> tuple[Row, dict[str, Any]]:
    run = run | {"rtol": rtol}
    norms = history.get(run[METRIC] or "residual_norm", np.full(1, np.nan))
    met = np.flatnonzero(Stop(rtol=rtol, atol=run["atol"]).is_met(norms, norms[0]))
    is_unchanged = met[:1].tolist() == [len(norms) - 1] and run["status"] == Status.CONVERGED
    if not met.size or run["status"] == ERROR or is_unchanged:
        return run, history
    history = {name: values[: met[0] + 1] for name, values in history.items()}
    if run["status"] == WRONG:
        status = WRONG
    else:
        status = str(Status.CONVERGED)
    return run | totals(history) | {"status": status, "objective_calls": None}, history
