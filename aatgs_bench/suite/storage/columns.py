"""The columns that every stored result has, with their Arrow types. Problems and methods add their own."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..task import Vary

#: A run's line of the summary. None or NaN stands for no value.
Row = Mapping[str, Any]

PROBLEM_ID = "problem_id"  # see `identity`
METHOD_NAME = "method_name"  # AA, where the column `method` has AA[5,-]
BASE_LABEL = "base_label"  # the label without its swept options
VARIED = "varied_options"  # the method's options that are swept, as in "m, eta"
SWEPT = "swept_options"  # those of them that the method's own entry sweeps
TUNED_ON = "tuned_on"  # the ids of the problems that the method was tuned on, with spaces between them
SKETCH = "answer_sketch"  # a digest of the final x, its norm and three projections of it
UNKNOWNS = "problem_size"  # the length of x
OBJECT = "object_digest"  # of the attributes of an object that was given to `compare`
LEAST = "least_residual_norm"
METRIC = "stop.metric"  # what the run was judged by, if that was not ‖f‖

#: Runs can be compared if they agree in these and in their problem's id.
STOPPING = ("rtol", "atol", "max_iterations", METRIC)

#: The paper's parameters have columns of their own. Any other option of a method gets "method.NAME".
METHOD_OPTIONS = {
    "m": "int64",
    "d": "int64",
    "beta": "float64",
    "eta": "float64",
    "C": "float64",
    "monitor": "string",
}

HISTORY = {
    "run_id": "int64",
    "experiment": "string",
    "label": "string",
    "iteration": "int64",
    "residual_norm": "float64",
    "restarted": "bool",
    "seconds": "float64",
}

#: The summary's columns that every release has written.
REQUIRED = {
    "run_id": "int64",
    "experiment": "string",
    "label": "string",
    "problem": "string",
    "method": "string",
    **METHOD_OPTIONS,
    "rtol": "float64",
    "atol": "float64",
    "max_iterations": "int64",
    "seed": "int64",
    "status": "string",
    "message": "string",
    "iterations": "int64",
    "evaluations": "int64",
    "restarts": "int64",
    "residual_norm": "float64",
    "seconds": "float64",
}

#: With those that `migration` adds to a summary that lacks them.
SUMMARY = REQUIRED | {
    PROBLEM_ID: "string",
    METHOD_NAME: "string",
    BASE_LABEL: "string",
    VARIED: "string",
    SWEPT: "string",
    TUNED_ON: "string",
    METRIC: "string",
    LEAST: "float64",
    "given": "string",
    SKETCH: "string",
    UNKNOWNS: "int64",
    OBJECT: "string",
}


def problem_of(run: Row) -> dict[str, Any]:
    """Return what the run had to solve: the problem, its parameters, its variation and the stopping test."""
    keys = [key for key in run if key in ("problem", *STOPPING) or key.startswith(("problem.", "vary."))]
    return _present(run, keys)


def method_of(run: Row) -> dict[str, Any]:
    """Return the run's method, with its settings."""
    own = [key for key in run if key.startswith("method.") and key != "method.beta"]
    return _present(run, ["method", *METHOD_OPTIONS, *own])


def setting(run: Row, key: str) -> Any:
    """Return the run's value of a key that can be swept, such as eta, problem.n or stop.rtol."""
    if _present(run, [f"method.{key}"]):
        return decoded(run[f"method.{key}"])
    for column in (key, key.removeprefix("stop.")):
        if _present(run, [column]):
            return run[column]
    if key.startswith("vary."):  # only what differs from the default is stored
        return getattr(Vary(), key.removeprefix("vary."))
    if key == "hints":  # likewise
        return True
    parent, _, name = key.rpartition(".")
    if not parent:
        return None
    mapping = decoded(setting(run, parent))
    if isinstance(mapping, dict):
        return mapping.get(name)
    return None


def swept_keys(experiment: Mapping[str, Any]) -> list[str]:
    """Return the keys of the sweep of an experiment in the stored config."""
    grids = experiment["sweep"]
    if not isinstance(grids, list):
        grids = [grids]
    return list(dict.fromkeys(key for grid in grids for key in grid))


def null_parameters(run: Row, experiment: Mapping[str, Any]) -> list[str]:
    """Return the parameters that a user's problem was given as None. Their columns show them as absent."""
    if not run.get("problem.factory"):
        return []
    keys = (f"problem.{name}" for name, value in experiment["problem"].items() if value is None)
    return sorted(key for key in keys if run.get(key) is None)


def decoded(value: Any) -> Any:
    """Decode a value from a column of several types. Such a column holds JSON, which has no infinity."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = json.loads(value)
    if value in ("inf", "-inf"):
        return float(value)
    return value


def _present(run: Row, keys: list[str]) -> dict[str, Any]:
    values = {key: run.get(key) for key in sorted(keys)}
    return {key: value for key, value in values.items() if value is not None and value == value}
