"""Finished runs, a file each: a checksum on the first line, then JSON. Each has a key made from its task."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..footprint import Footprint, own_digest
from ..task import Outcome, Task
from .atomic import private_folder, write_atomically

CACHE = ".cache"  # beside the configs' folders


class OutdatedError(Exception):
    """A cached run cannot be used. The message says why."""


class RunCache:
    """The finished runs of one results folder."""

    def __init__(self, results: Path) -> None:
        self._results = results

    def __contains__(self, key: str) -> bool:
        return self._path(key).is_file()

    def get(self, key: str) -> Outcome | None:
        """Return the outcome, or None if there is none.

        Raise an OutdatedError if its footprint has changed.
        """
        path = self._path(key)
        try:
            checksum, _, body = path.read_bytes().partition(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return None
        if checksum != _checksum(path, body):
            raise OutdatedError(f"{path} is damaged")
        content = json.loads(body)
        if content.pop("code", None) != own_digest():
            raise OutdatedError("aatgs-bench has changed")
        content["footprint"] = Footprint(**content["footprint"])
        if change := content["footprint"].change():
            raise OutdatedError(change)
        for part in ("history", "fields"):
            content[part] = {name: _decode(*array) for name, array in content[part].items()}
        return Outcome(**content)

    def put(self, key: str, outcome: Outcome) -> None:
        content = vars(outcome) | {"footprint": vars(outcome.footprint), "code": own_digest()}
        body = json.dumps(content, default=_encode).encode()
        path = self._path(key)
        private_folder(self._results, CACHE)
        write_atomically(path, _checksum(path, body) + b"\n" + body)

    def discard(self, key: str) -> None:
        self._path(key).unlink(missing_ok=True)

    def _path(self, key: str) -> Path:
        return self._results / CACHE / f"{key.partition('-')[0]}.run"


def _checksum(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.stem.encode() + body).hexdigest().encode()


def _encode(array: Any) -> list[Any]:
    return [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]


def _decode(dtype: str, shape: list[int], data: str) -> Any:
    return np.frombuffer(base64.b64decode(data), dtype).reshape(shape)


def task_keys(tasks: Iterable[Task]) -> list[str]:
    """Return each task's key. The timeout comes after a dash, since it does not change a finished run."""
    return [f"{_task_digest(task)}-{task.stop.timeout}" for task in tasks]


def instance_key(task: Task) -> str:
    """Return a key that is the same for all the tasks that must meet the same problem."""
    files = list(map(str, task.inputs.values()))
    return _digest([task.problem.name, task.problem.parameters, task.seed, files])


def _task_digest(task: Task) -> str:
    method = task.method
    content: list[object] = [instance_key(task), vars(task.vary), vars(task.measure)]
    content += [task.stop.limits, task.stop.metric]
    content += [method.name, method.own, method.settings, list(map(str, method.inputs.values()))]
    if task.code:
        content.append(os.environ.get("PYTHONPATH"))
    if method.live is not None:
        content.append(id(method.live))
    return _digest(content)


def _digest(content: list[object]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
