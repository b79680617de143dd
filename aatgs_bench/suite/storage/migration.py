"""Give the results of any release today's columns and metadata. The files on disk stay as they are."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pyarrow as pa

from ...notation import assignments
from ...problems.registry import PROBLEMS
from .columns import (
    BASE_LABEL,
    LEAST,
    METHOD_NAME,
    PROBLEM_ID,
    SUMMARY,
    SWEPT,
    TUNED_ON,
    VARIED,
    Row,
    setting,
    swept_keys,
)
from .identity import problem_ids
from .privacy import file_words, texts_in

_FILE_KEYS = ("data", "matrix", "rhs", "x0", "labels")


def migrated_metadata(metadata: Mapping[str, Any]) -> dict[str, Any]:
    """Return the metadata with the keys that older releases did not write."""
    defaults: dict[str, Any] = {
        "files": {},
        "packages": {},
        "places": {},
        "verbatim": [],
        "code": None,
        "fingerprints": None,
        "timed_apart": False,
        "incomplete": 0,
    }
    filled = defaults | dict(metadata)
    if "named" not in filled:
        filled |= _named_files(filled)
    return filled


def migrated_summary(summary: Any, history: Any, metadata: Mapping[str, Any]) -> Any:
    """Return the summary with the columns that older releases did not write."""
    missing = [name for name in SUMMARY if name not in summary.column_names]
    if not missing:
        return summary
    summary = _with_gained_parameters(summary)
    runs = summary.to_pylist()
    sweeps = {each["name"]: swept_keys(each) for each in metadata["config"]["experiments"]}
    least = _least_norms(history)
    added = [
        _method_columns(run, sweeps[run["experiment"]]) | {PROBLEM_ID: id_, LEAST: least.get(run["run_id"])}
        for run, id_ in zip(runs, problem_ids(runs, metadata), strict=True)
    ]
    for name in missing:
        values = pa.array([columns.get(name) for columns in added], pa.type_for_alias(SUMMARY[name]))
        summary = summary.append_column(name, values)
    return summary


def _with_gained_parameters(summary: Any) -> Any:
    """Add a column for each parameter that a problem has gained since. Its default is the old behaviour."""
    problems = summary["problem"].to_pylist()
    gained: dict[str, dict[str, Any]] = defaultdict(dict)
    for problem in PROBLEMS.keys() & problems:
        for name, field in PROBLEMS[problem].model_fields.items():
            column = f"problem.{field.alias or name}"
            if column not in summary.column_names and not field.is_required() and field.default is not None:
                gained[column][problem] = field.default
    for column, defaults in sorted(gained.items()):
        summary = summary.append_column(column, pa.array(map(defaults.get, problems)))
    return summary


def _named_files(metadata: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """Return the metadata `named` and `places`, as far as the config's texts and the digests tell them."""
    listed = {PurePath(name).name: name for name in metadata["files"]}
    folder = PurePath(*metadata.get("folders", ())[:1])  # the config's
    named = {}
    places = {}
    for place, text in texts_in(metadata["config"]).items():
        is_code = ".py:" in text
        file = text
        if is_code:
            file = text.rpartition(":")[0]
        is_data = not listed and place[-1] in _FILE_KEYS and "." in file
        if is_code or is_data or PurePath(file).name in listed:
            name = listed.get(PurePath(file).name, file)
            named[file_words(place, text)] = name
            places[name] = str(folder / file)
    return {"named": named, "places": places}


def _least_norms(history: Any) -> dict[int, float]:
    run_ids = history["run_id"].to_numpy()
    least = np.full(run_ids.max(initial=-1) + 1, np.nan)
    np.fmin.at(least, run_ids, history["residual_norm"].to_numpy())
    return {int(run_id): float(least[run_id]) for run_id in np.unique(run_ids)}


def _method_columns(run: Row, swept: list[str]) -> dict[str, str]:
    """Return the columns that describe an old run's method. Only here are settings read out of a label."""
    name, bracket, sizes = run["method"].removesuffix("]").partition("[")
    in_brackets = {}
    if bracket:
        in_brackets = dict(zip(("m", "d"), sizes.split(","), strict=True))
    varied = [
        key for key in swept if "." not in key and (key in in_brackets or setting(run, key) is not None)
    ]
    if run.get(SWEPT):
        varied += [key for key in run[SWEPT].split(", ") if key not in varied]

    label = run["label"]
    if bracket and label.startswith(run["method"]):
        shown = ",".join(key if key in varied else size for key, size in in_brackets.items())
        label = f"{name}[{shown}]{label.removeprefix(run['method'])}"
    head, *parts = label.split(", ")
    varied_parts = {assignments({key: setting(run, key)}) for key in varied}
    base_label = ", ".join([head, *(part for part in parts if part not in varied_parts)])
    return {METHOD_NAME: name, BASE_LABEL: base_label, VARIED: ", ".join(varied), TUNED_ON: ""}
