"""Run one task."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from ... import usercode
from ...problems.problem import Problem
from ...solvers import Iterate, Result, solve
from ..outcome import ERROR, Outcome
from ..storage.columns import HISTORY, SUMMARY
from ..task import BUILT_IN, Task


def run_task(task: Task) -> Outcome:
    """The task's outcome. Whatever it raises becomes an outcome with status `error`."""
    try:
        with np.errstate(all="ignore"):  # an overflow shows in the status
            return _run(task)
    except (Exception, SystemExit) as error:
        return Outcome(ERROR, usercode.describe(error, task.files))


def _run(task: Task) -> Outcome:
    problem, method = task.problem.build(task.seed, task.inputs), task.method.build()
    for names, taken in ((problem.metrics, HISTORY), (problem.summary, SUMMARY)):
        for name in names:
            if not isinstance(name, str) or name in taken or name.startswith(("problem.", "method.")):
                raise ValueError(f"{name!r} cannot name a column of the results. Choose another name")
    if task.problem.compiled:
        problem.residual(problem.x0)
    if task.method.name in BUILT_IN:
        with suppress(ValueError):  # a bad x0, which `solve` will name
            _load_kernels(task.method.name, np.asarray(problem.x0).dtype.char)

    recorder = _Recorder(problem)
    result = solve(problem.residual, problem.x0, method, **vars(task.stop), callback=recorder)
    pictured = result.x if recorder.snapshot is None else recorder.snapshot
    return Outcome(
        str(result.status),
        result.message,
        recorder.history(result),
        {name: _scalar(function(result.x)) for name, function in problem.summary.items()},
        {name: np.array(function(pictured), np.float32) for name, function in problem.fields.items()},
    )


class _Recorder:
    """The callback. It stops the clock while it takes the metrics."""

    def __init__(self, problem: Problem) -> None:
        self.snapshot: Any = None
        self._problem = problem
        self._columns: dict[str, list[float]] = {name: [] for name in ("seconds", *problem.metrics)}
        self._elapsed, self._resumed = 0.0, perf_counter()

    def __call__(self, iterate: Iterate) -> None:
        self._elapsed += perf_counter() - self._resumed
        self._columns["seconds"].append(self._elapsed)
        for name, metric in self._problem.metrics.items():
            self._columns[name].append(_measure(name, metric, iterate))
        if iterate.iteration == self._problem.fields_at:
            self.snapshot = np.array(iterate.x)
        self._resumed = perf_counter()

    def history(self, result: Result) -> dict[str, Any]:
        restarted = np.zeros(result.nfev, bool)
        restarted[result.restarts] = True
        columns = {name: np.array(values) for name, values in self._columns.items()}
        return {"residual_norm": result.residual_norms, "restarted": restarted, **columns}


def _measure(name: str, metric: Callable[[Any], Any], iterate: Iterate) -> float:
    if not math.isfinite(iterate.residual_norm):  # x is outside the problem's domain
        return math.nan
    value = metric(iterate.x)
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
        raise TypeError(f'the metric "{name}" must return one real number')
    return float(np.asarray(value).item())


def _scalar(value: Any) -> float | str:
    return (
        int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)
    )


@cache
def _load_kernels(method: str, dtype: str) -> None:
    """Take a few steps, so that loading compiled code is not on the first run's clock."""
    x0 = np.zeros(20, dtype if dtype in "fFD" else "d")
    solve(lambda x: 1 - np.linspace(0.1, 1, 20) * x, x0, method, max_iterations=8)
