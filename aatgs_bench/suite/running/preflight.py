"""Refuse, before anything runs, what could only fail."""

import math
from collections.abc import Iterable

from ...baselines import LINEAR_ONLY
from ...errors import InputError
from ...io import ReadReport, caching, unpacking
from ...solvers.auto.window_control import greatest_depth
from ..task import Run, Task


def check_runs(runs: Iterable[Run], here: bool) -> list[ReadReport]:
    """Read the data of these runs, and check that each fits in memory if it is to run `here`."""
    sizes: dict[int, int] = {}
    accounts: dict[tuple[object, ...], ReadReport] = {}
    available = unpacking.memory() if here else math.inf
    for run in runs:
        task, new = run.task, id(run.task.problem) not in sizes
        try:
            if task.method.name in LINEAR_ONLY and (task.problem.name != "linear" or task.vary.noise):
                raise InputError(
                    f"{task.method.name} needs the matrix of f(x) = b - Ax, so it runs only on the problem "
                    "linear, without noise. For a nonlinear f, try newton-krylov"
                )
            if new:
                sizes[id(task.problem)] = task.problem.unknowns(task.inputs)
            if (needed := _bytes(task, sizes[id(task.problem)])) > available:
                amount = f"about {needed / 1e9:,.0f} GB" if needed < 1e18 else "more than 1e9 GB"
                raise InputError(
                    f"{run.label} on this problem needs {amount} of memory, and this machine has "
                    f"{available / 1e9:.0f} GB. Use a smaller problem or window"
                )
            if new and (account := task.problem.account(task.inputs)):
                accounts[account.line, *task.inputs.values()] = account
        except InputError as error:
            raise InputError(f"{run.place}: {error}") from None
    caching.forget()  # the workers read the data for themselves
    return list(accounts.values())


def _bytes(task: Task, unknowns: int) -> int:
    options = {} if task.method.own else task.method.options
    window = options.get("m", options.get("memory") or greatest_depth(unknowns))
    depth = min(window or math.inf, options.get("d") or math.inf, task.stop.max_iterations)
    return task.problem.memory() + 8 * unknowns * (2 * int(depth) + 6)
