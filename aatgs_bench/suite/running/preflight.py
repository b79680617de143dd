"""Refuse, before anything runs, what could only fail."""

import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from ...problems.errors import InputError
from ...solvers.auto.method import SHALLOW
from ..task import BUILT_IN, Run, Task


def check_runs(runs: Iterable[Run], here: bool) -> None:
    """Read the data of these runs, and check that each fits in memory if it is to run `here`."""
    sizes: dict[int, int] = {}
    available = _memory()
    for run in runs:
        task = run.task
        if id(task.problem) not in sizes:
            try:
                sizes[id(task.problem)] = task.problem.unknowns(task.inputs)
            except InputError as error:
                raise InputError(f"{run.place}: {error}") from None
        needed = task.problem.memory() + 8 * sizes[id(task.problem)] * _vectors(task)
        if here and needed > available:
            amount = f"about {needed / 1e9:,.0f} GB" if needed < 1e18 else "more than 1e9 GB"
            raise InputError(
                f"{run.place}: {run.label} on this problem needs {amount} of memory, and this machine has "
                f"{available / 1e9:.0f} GB. Use a smaller problem or window"
            )


def _vectors(task: Task) -> int:
    options = task.method.options if task.method.name in BUILT_IN else {}
    depth = min(options.get("m", SHALLOW) or math.inf, options.get("d") or math.inf, task.stop.max_iterations)
    return 2 * int(depth) + 6


def _memory() -> int:
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):  # a container or a batch job may be allowed less
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total
