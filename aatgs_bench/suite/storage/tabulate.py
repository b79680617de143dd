"""Turns the outcomes of runs into the tables that are stored."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..._types import Array
from ..footprint import digest_of, own_digest
from ..task import Fingerprint, MethodSpec, Outcome, Plan, Run
from . import columns
from .columns import HISTORY, SUMMARY
from .environment import describe_environment
from .identity import problem_ids
from .privacy import Anonymiser, texts_in, without_folders
from .store import Tables

EXACT_VALUES = 100  # so many of a compact history's first values stay as they are, and so does its last
COMPACT_BITS = 10  # that are kept of each of the others: three digits
Arrays = Mapping[str, Any]  # by name


def tabulate(plan: Plan, runs: Sequence[Run], outcomes: Sequence[Outcome]) -> Tables:
    """Return the tables of these `runs`: all of the plan's, or those that finished before an interruption."""
    files = _files(runs, outcomes)
    portable = Anonymiser(plan.resolved)
    shortened = Anonymiser(list(files))
    named = {words: path for run in runs for words, path in run.task.named_files.items()}
    here = Path.cwd().resolve()
    origins = {shortened(path): str(here / path) for path in files}
    rows = [_summary_row(*pair, portable) for pair in zip(runs, outcomes, strict=True)]
    metadata = {
        "config": portable(plan.resolved),
        "quick": plan.quick,
        "environment": describe_environment(),
        "files": {shortened(path): digest for path, digest in files.items()},
        "packages": {name: v for outcome in outcomes for name, v in outcome.footprint.packages.items()},
        "named": {_portable_words(words, portable): shortened(str(path)) for words, path in named.items()},
        # A folder outside the working one is this machine's own business.
        "places": {
            name: os.path.relpath(path) for name, path in origins.items() if Path(path).is_relative_to(here)
        },
        "verbatim": [place for place, text in texts_in(plan.resolved).items() if text in ("inf", "-inf")],
        "code": own_digest(),
        "timed_apart": len({outcome.batch for outcome in outcomes} - {""}) > 1,
        "fingerprints": _digest([outcome.fingerprint for outcome in outcomes]),
        "incomplete": len(plan.runs) - len(runs),
    }
    for row, problem_id in zip(rows, problem_ids(rows, metadata), strict=True):
        row[columns.PROBLEM_ID] = problem_id
    compact = {each["name"] for each in plan.resolved["experiments"] if each.get("compact")}
    histories = []
    for run, outcome in zip(runs, outcomes, strict=True):
        history = outcome.history
        if run.experiment in compact:
            history = {name: compacted(values) for name, values in history.items()}
        histories.append(history)
    return replace(tables_of(rows, histories, [own.fields for own in outcomes], metadata), origins=origins)


def tables_of(
    rows: Sequence[Mapping[str, Any]],
    histories: Sequence[Arrays],
    fields: Sequence[Arrays],
    metadata: dict[str, Any],
) -> Tables:
    """Return the tables for each run's row of the summary, history and fields. The runs are numbered anew."""
    names = dict.fromkeys([*(name for row in rows for name in row), *SUMMARY])
    summary = {
        name: _column([row.get(name) for row in rows], SUMMARY.get(name))
        for name in sorted(names, key=_position)
    }
    table = pa.table(summary | {"run_id": pa.array(range(len(rows)), pa.int64())})
    return Tables(_history(table, histories), table, _fields(fields), metadata)


def _files(runs: Sequence[Run], outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Return the digest of each file that the runs used. One that was ended has no footprint to tell it."""
    seen = {path: digest for outcome in outcomes for path, digest in outcome.footprint.files.items()}
    unseen = {str(path) for run in runs for path in run.task.files} - seen.keys()
    seen |= {path: digest_of(path) for path in sorted(unseen)}
    return {path: digest for path, digest in seen.items() if digest}


def _portable_words(words: str, portable: Anonymiser) -> str:
    part, _, text = words.partition(" ")
    return f"{part} {portable(text)}"


def _digest(fingerprints: list[Fingerprint]) -> str | None:
    """Return a digest of the norms in the fingerprints.

    It takes six digits, so rounding seldom changes it.
    """
    norms = sorted({f"{part[1]:.5e}" for fingerprint in fingerprints for part in fingerprint})
    if norms:
        return hashlib.sha256(" ".join(norms).encode()).hexdigest()[:16]
    return None


def _summary_row(run: Run, outcome: Outcome, portable: Anonymiser) -> dict[str, Any]:
    task = run.task
    row: dict[str, Any] = {"experiment": run.experiment, "problem": task.problem.name, "seed": task.seed}
    row |= {f"problem.{name}": portable(value) for name, value in task.problem.parameters.items()}
    row |= {f"vary.{name}": value for name, value in task.vary.changed().items()}
    row |= task.stop.settings
    row[columns.METRIC] = row.pop("metric", None)
    row |= {"label": run.label, columns.BASE_LABEL: run.base_label}
    row |= _method_columns(task.method, portable)
    row |= {"status": outcome.status, "message": without_folders(outcome.message, task.files)}
    if outcome.history:
        row |= outcome.summary | totals(outcome.history)
    return row


def _method_columns(method: MethodSpec, portable: Anonymiser) -> dict[str, Any]:
    row = {
        "method": method.notation,
        columns.METHOD_NAME: method.short_name,
        columns.VARIED: ", ".join(method.varied),
        columns.SWEPT: ", ".join(method.swept) or None,
        columns.TUNED_ON: " ".join(method.tuned_on),
        columns.OBJECT: method.digest or None,
    }
    if method.own:
        row[f"method.{method.own}"] = portable(method.name)
    for name, value in {**method.defaults, **method.settings}.items():
        if method.own or name not in columns.METHOD_OPTIONS:
            row[f"method.{name}"] = portable(value)
        elif name != "beta":
            row[name] = value
    # Where β is left to the problem, the outcome has its value.
    if type(beta := method.options.get("beta")) in (int, float):
        row["beta"] = beta
    return row


def totals(history: Arrays) -> dict[str, Any]:
    """Return the summary's columns that follow from the history."""
    evaluations = len(history["residual_norm"])
    return {
        "iterations": evaluations - 1,
        "evaluations": evaluations,
        "restarts": int(history["restarted"].sum()),
        "residual_norm": history["residual_norm"][-1],
        "seconds": _microseconds(history["seconds"][-1]),
        columns.LEAST: float(np.fmin.reduce(history["residual_norm"])),
    }


def _position(column: str) -> int:
    """Return a column's sort key.

    Parameters follow their problem or method, and a problem's own columns come last.
    """
    order = list(SUMMARY)
    if column in order:
        return 2 * order.index(column)
    head = column.partition(".")[0]
    if head in order:
        return 2 * order.index(head) + 1
    return 2 * len(order)


def _column(values: list[Any], kind: str | None) -> Any:
    """Return an Arrow array of this kind, or else of the values' own. Mixed values are stored as JSON."""
    if kind:
        return pa.array(values, pa.type_for_alias(kind))
    kinds = {type(value) for value in values} - {type(None)}
    if not kinds:
        return pa.array(values, pa.string())
    if kinds == {bool} or (kinds <= {int, float} and all(abs(v) < 2**53 for v in values if type(v) is int)):
        return pa.array(values)
    return pa.array([v if v is None or isinstance(v, str) else json.dumps(v) for v in values], pa.string())


def _history(summary: Any, histories: Sequence[Arrays]) -> Any:
    lengths = [len(history.get("seconds", ())) for history in histories]
    run_id = np.repeat(np.arange(len(histories)), lengths)
    table = {name: summary[name].take(run_id) for name in ("run_id", "experiment", "label")}
    table["iteration"] = np.concatenate([np.arange(length) for length in lengths])
    for name in dict.fromkeys([*list(HISTORY)[4:], *(name for history in histories for name in history)]):
        parts = zip(histories, lengths, strict=True)
        values = np.concatenate([history.get(name, np.full(length, np.nan)) for history, length in parts])
        table[name] = values.astype(HISTORY.get(name, "float64"))
    table["seconds"] = _microseconds(table["seconds"])
    return pa.table(table)


def _microseconds(seconds: Any) -> Any:
    """Round times up to 2⁻²⁰ s. The digits below are noise, and would not compress."""
    return np.ceil(seconds * 2**20) / 2**20


def _fields(fields: Sequence[Arrays]) -> Any:
    rows = [
        {"run_id": run_id, "name": name, "shape": array.shape, "values": array.ravel()}
        for run_id, own in enumerate(fields)
        for name, array in own.items()
    ]
    types = {
        "run_id": pa.int64(),
        "name": pa.string(),
        "shape": pa.list_(pa.int64()),
        "values": pa.list_(pa.float32()),
    }
    return pa.Table.from_pylist(rows, pa.schema(types))


def compacted(values: Array) -> Array:
    """Return a history with most of its values cut to three digits, so that it compresses well."""
    fractions, exponents = np.frexp(values[EXACT_VALUES:-1])
    short = values.astype(float)
    short[EXACT_VALUES:-1] = np.ldexp(np.trunc(np.ldexp(fractions, COMPACT_BITS)), exponents - COMPACT_BITS)
    return short
