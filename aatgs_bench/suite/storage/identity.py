"""Which runs met the same problem.

A problem's id is its name and a digest of its parameters, its variation, and the content of the files that
it names. The seed and the stopping test are no part of it, and neither are the names of those files.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from ...problems.spec import STAND_IN
from .columns import STOPPING, Row, decoded, null_parameters, problem_of


def problem_ids(runs: Sequence[Row], metadata: Mapping[str, Any]) -> list[str]:
    """Return the id of each run's problem, such as "bratu-3fa2c1d09b"."""
    experiments = {each["name"]: each for each in metadata["config"]["experiments"]}
    descriptions = [_description(run, experiments[run["experiment"]], metadata) for run in runs]
    # A run that raised does not say which data it had, so the others speak for it.
    on_stand_in = {own for own, run in zip(descriptions, runs, strict=True) if run.get("dataset") == STAND_IN}
    ids = []
    for run, description in zip(runs, descriptions, strict=True):
        if description in on_stand_in:
            description += STAND_IN
        ids.append(f"{run['problem']}-{hashlib.sha256(description.encode()).hexdigest()[:10]}")
    return ids


def file_digest(text: object, metadata: Mapping[str, Any]) -> str | None:
    """Return the digest of the file that a problem's parameter names, if it names one."""
    return metadata["files"].get(metadata["named"].get(f"problem {text}"))


def _description(run: Row, experiment: Mapping[str, Any], metadata: Mapping[str, Any]) -> str:
    parameters = dict.fromkeys(null_parameters(run, experiment))
    for key, value in problem_of(run).items():
        if digest := file_digest(value, metadata):
            function = ""
            if key == "problem.factory":
                function = value.rpartition(":")[2]
            parameters[key] = f"{digest}:{function}"
        elif key not in STOPPING:
            parameters[key] = canonical(value)
    return json.dumps(parameters, sort_keys=True)


def canonical(value: Any) -> Any:
    """Return a stored value in one form, whatever its column's type: 50 may be stored as 50.0 or "50"."""
    value = decoded(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
