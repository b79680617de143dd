"""Refuse, before anything runs, what could only fail."""

import math
from collections.abc import Iterable

from ...baselines import LINEAR_ONLY
from ...errors import InputError
from ...io import ReadReport, caching
from ...io.limits import available_memory
from ...solvers.auto.window_control import greatest_depth
from ..task import Run, Task


def check_runs(runs: Iterable[Run], here: bool) -> list[ReadReport]:
    """Read the data of these runs, and check that each fits in memory if it is to run `here`."""
    unknowns: dict[int, int] = {}
    accounts: dict[tuple[object, ...], ReadReport] = {}
    available = math.inf
    if here:
        available = available_memory()
    for run in runs:
        task = run.task
        is_new = id(task.problem) not in unknowns
        try:
            _check_method_suits(task)
            if is_new:
                unknowns[id(task.problem)] = task.problem.unknowns(task.inputs)
            _check_memory(run, unknowns[id(task.problem)], available)
            if is_new and (account := task.problem.account(task.inputs)):
                accounts[account.line, *task.inputs.values()] = account
        except InputError as error:
            raise InputError(f"{run.place}: {error}") from None
    caching.forget()  # the workers read the data for themselves
    return list(accounts.values())


def _check_method_suits(task: Task) -> None:
    if task.method.name in LINEAR_ONLY and (task.problem.name != "linear" or task.vary.noise):
        raise InputError(
            f"{task.method.name} needs the matrix of f(x) = b - Ax, so it runs only on the problem "
            "linear, without noise. For a nonlinear f, try newton-krylov"
        )


def _check_memory(run: Run, unknowns: int, available: float) -> None:
    needed = run.task.problem.memory() + 8 * unknowns * _vectors(run.task, unknowns)
    if needed > available:
        amount = "more than 1e9 GB"
        if needed < 1e18:
            amount = f"about {needed / 1e9:,.0f} GB"
        raise InputError(
            f"{run.label} on this problem needs {amount} of memory, and this machine has "
            f"{available / 1e9:.0f} GB. Use a smaller problem, or a method that stores less"
        )


def _vectors(task: Task, unknowns: int) -> int:
    """Estimate how many vectors like x the method holds."""
    if task.method.name == "hybr" and unknowns < task.stop.max_iterations:  # or else it gives up at once
        return 3 * unknowns // 2  # a dense Jacobian, and its triangular factor
    options = task.method.options
    if task.method.own:  # whose options may mean anything
        options = {}
    window = options.get("m", options.get("memory") or greatest_depth(unknowns))
    depth = min(window or math.inf, options.get("d") or math.inf, task.stop.max_iterations)
    return 2 * int(depth) + 6
