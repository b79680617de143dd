"""Outcomes to the tables that are stored."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..outcome import Outcome
from ..task import BUILT_IN, Plan, Run
from .columns import HISTORY, SUMMARY
from .environment import describe_environment
from .store import Tables

_ABSOLUTE = re.compile(r"(?:[A-Za-z]:|~\w*)?[/\\].*[/\\](?=[^/\\])")
_FOLDERS = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'"]+[/\\])+""")


def tabulate(plan: Plan, outcomes: Sequence[Outcome]) -> Tables:
    rows = [_summary_row(*pair) for pair in zip(plan.runs, outcomes, strict=True)]
    columns = dict.fromkeys(name for row in rows for name in row)
    summary = {"run_id": pa.array(range(len(rows)), pa.int64())}
    for name in sorted(columns | dict.fromkeys(list(SUMMARY)[1:]), key=_position):
        summary[name] = _column([row.get(name) for row in rows], SUMMARY.get(name))
    metadata = {
        "config": _portable(plan.resolved),
        "quick": plan.quick,
        "environment": describe_environment(),
    }
    return Tables(_history(pa.table(summary), outcomes), pa.table(summary), _fields(outcomes), metadata)


def _summary_row(run: Run, outcome: Outcome) -> dict[str, Any]:
    task, history = run.task, outcome.history
    row: dict[str, Any] = {"experiment": run.experiment, "label": run.label, "problem": task.problem.name}
    row |= {f"problem.{name}": _portable(value) for name, value in task.problem.parameters.items()}
    row |= {"method": task.method.notation, **vars(task.stop), "seed": task.seed}
    if task.method.name in BUILT_IN:
        row |= task.method.options
    else:
        own = {"factory": task.method.name, **task.method.options}
        row |= {f"method.{name}": _portable(value) for name, value in own.items()}
        row |= {"beta": own["beta"]} if type(own.get("beta")) in (int, float) else {}
    row |= {"status": outcome.status, "message": _without_folders(outcome.message, task.files.values())}
    if not history:
        return row
    evaluations = len(history["residual_norm"])
    return (
        row
        | outcome.summary
        | {
            "iterations": evaluations - 1,
            "evaluations": evaluations,
            "restarts": int(history["restarted"].sum()),
            "residual_norm": history["residual_norm"][-1],
            "seconds": _microseconds(history["seconds"][-1]),
        }
    )


def _position(column: str) -> int:
    """A problem's or method's parameters follow its name, and a problem's own columns come last."""
    order = list(SUMMARY)
    head = column.partition(".")[0]
    return 2 * order.index(head) + (head != column) if head in order else 2 * len(order)


def _column(values: list[Any], kind: str | None) -> Any:
    if kind:
        return pa.array(values, pa.type_for_alias(kind))
    kinds = {type(value) for value in values} - {type(None)}
    if kinds == {bool} or (kinds <= {int, float} and all(abs(v) < 2**53 for v in values if type(v) is int)):
        return pa.array(values, None if kinds else pa.string())
    return pa.array([v if v is None or isinstance(v, str) else json.dumps(v) for v in values], pa.string())


def _history(summary: Any, outcomes: Sequence[Outcome]) -> Any:
    lengths = [len(outcome.history.get("seconds", ())) for outcome in outcomes]
    run_id = np.repeat(np.arange(len(outcomes)), lengths)
    columns = {name: summary[name].take(run_id) for name in ("run_id", "experiment", "label")}
    columns["iteration"] = np.concatenate([np.arange(length) for length in lengths])
    for name in dict.fromkeys(
        [*list(HISTORY)[4:], *(name for outcome in outcomes for name in outcome.history)]
    ):
        parts = zip(outcomes, lengths, strict=True)
        values = np.concatenate(
            [outcome.history.get(name, np.full(length, np.nan)) for outcome, length in parts]
        )
        columns[name] = values.astype(HISTORY.get(name, "float64"))
    columns["seconds"] = _microseconds(columns["seconds"])
    return pa.table(columns)


def _microseconds(seconds: Any) -> Any:
    """Rounded to 2⁻²⁰ s. The digits below are noise, and would not compress."""
    return np.ceil(seconds * 2**20) / 2**20


def _fields(outcomes: Sequence[Outcome]) -> Any:
    rows = [
        {"run_id": run_id, "name": name, "shape": array.shape, "values": array.ravel()}
        for run_id, outcome in enumerate(outcomes)
        for name, array in outcome.fields.items()
    ]
    types = {
        "run_id": pa.int64(),
        "name": pa.string(),
        "shape": pa.list_(pa.int64()),
        "values": pa.list_(pa.float32()),
    }
    return pa.Table.from_pylist(rows, pa.schema(types))


def _portable(value: Any) -> Any:
    """`value` as JSON can hold it, and with no folders of this machine in it."""
    if isinstance(value, Mapping):
        return {key: item if key in ("name", "label") else _portable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_portable(item) for item in value]
    if isinstance(value, str) and (folders := _ABSOLUTE.match(value)):
        return "…/" + value[folders.end() :]
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _without_folders(message: str, files: Iterable[Path]) -> str:
    for path in files:
        message = message.replace(str(path), path.name)
    return _FOLDERS.sub("…/", message).encode(errors="replace").decode()
