"""The key under which a task's outcome is kept. The outcome's footprint tells whether it still holds."""

import hashlib
import json
import os
from collections.abc import Iterable

from ..task import Task


def task_keys(tasks: Iterable[Task]) -> list[str]:
    return [
        hashlib.sha256(json.dumps(_content(task), sort_keys=True).encode()).hexdigest()[:32] for task in tasks
    ]


def _content(task: Task) -> list[object]:
    problem, method = task.problem, task.method
    search_path = os.environ.get("PYTHONPATH") if task.code else None
    content = [problem.name, problem.parameters, method.name, method.own, method.settings, vars(task.stop)]
    return [*content, task.seed, list(map(str, task.files)), search_path]
