"""The key under which a task's outcome is kept: its parameters, its data and the code that computes it."""

import hashlib
import inspect
import json
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ...problems.errors import InputError
from ...problems.spec import ProblemSpec
from ..task import Task

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("numpy", "scipy", "numba", "scikit-fem")
_COMMON_CODE = (
    "solvers/**/*.py", "usercode.py", "problems/files/*.py", "problems/objective.py",
    "problems/problem.py", "suite/outcome.py", "suite/running/runner.py", "suite/task.py",
)  # fmt: skip


def task_keys(tasks: Iterable[Task]) -> list[str]:
    digest = cache(_digest)
    keys = []
    for task in tasks:
        content = [
            code_digest(type(task.problem)),
            task.problem.parameters,
            task.method.name,
            task.method.options,
            vars(task.stop),
            task.seed,
            {role: digest(path) for role, path in task.files.items()},
        ]
        keys.append(hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32])
    return keys


@cache
def code_digest(kind: type[ProblemSpec]) -> str:
    """A digest of the code, ours and the libraries', that solves this kind of problem."""
    module = Path(inspect.getfile(kind))
    own = module.parent.glob("*.py") if module.name == "__init__.py" else [module]
    paths = sorted([*own, *(path for pattern in _COMMON_CODE for path in _PACKAGE.glob(pattern))])
    return hashlib.sha256(
        " ".join([kind.name, *map(_digest, paths), *map(version, _LIBRARIES)]).encode()
    ).hexdigest()


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
