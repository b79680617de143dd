"""Finished runs, a file each: a checksum on the first line, then JSON. Each has a key made from its task."""

import base64
import hashlib
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..footprint import Footprint, own_digest
from ..task import Outcome, Plan, Task
from .atomic import private_folder, write_atomically


class RunCache:
    """With the digest of a `command`, it is that command's journal: what only its repetition may use."""

    def __init__(self, results: Path, warn: Callable[[str], None], command: str = "") -> None:
        self._results, self._warn, self._prefix = results, warn, f"journal-{command}-" if command else ""

    def delete(self) -> None:
        for path in (self._results / ".cache").glob(f"{self._prefix}*.run"):
            path.unlink(missing_ok=True)

    def get(self, key: str) -> Outcome | None:
        key = self._prefix + key.partition("-")[0]
        path = self._results / ".cache" / f"{key}.run"
        try:
            checksum, _, body = path.read_bytes().partition(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return None
        if checksum != _checksum(key, body):
            self._warn(f"{path} is damaged. Its run will be computed again.")
            return None
        content = json.loads(body)
        if content["footprint"]["code"] != own_digest():  # and the rest may have another form
            return Outcome("", "", {"seconds": np.zeros(1)})
        arrays = {part: {name: _decode(*item) for name, item in content[part].items()} for part in _ARRAYS}
        return Outcome(**content | arrays | {"footprint": Footprint(**content["footprint"])})

    def put(self, key: str, outcome: Outcome) -> None:
        key = self._prefix + key.partition("-")[0]
        body = json.dumps(vars(outcome) | {"footprint": vars(outcome.footprint)}, default=_encode).encode()
        write_atomically(private_folder(self._results) / f"{key}.run", _checksum(key, body) + b"\n" + body)


_ARRAYS = ("history", "fields")


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).hexdigest().encode()


def _encode(array: Any) -> list[Any]:
    return [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]


def _decode(dtype: str, shape: list[int], data: str) -> Any:
    return np.frombuffer(base64.b64decode(data), dtype).reshape(shape)


def task_keys(tasks: Iterable[Task]) -> list[str]:
    """A timeout follows after a dash, since it does not change a run that has finished."""
    return [
        _digest(_content(task)) + (f"-{task.stop.timeout}" if task.stop.timeout else "") for task in tasks
    ]


def command_key(plans: Iterable[Plan], force: bool) -> str:
    return _digest([force, *([plan.name, task_keys(run.task for run in plan.runs)] for plan in plans)])[:12]


def instance_key(task: Task) -> str:
    """It is the same for the tasks that must meet the same problem."""
    return _digest(
        [task.problem.name, task.problem.parameters, task.seed, list(map(str, task.inputs.values()))]
    )


def _content(task: Task) -> list[object]:
    problem, method = task.problem, task.method
    search_path = os.environ.get("PYTHONPATH") if task.code else None
    content = [problem.name, problem.parameters, method.name, method.own, method.settings, task.stop.limits]
    content += [task.stop.metric, vars(task.vary), vars(task.measure)]
    return [*content, task.seed, list(map(str, task.files)), search_path]


def _digest(content: list[object]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
