"""The history of a run, as it is stored."""

import copy
import math
from collections.abc import Callable, Mapping
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np

from ..._types import Array
from ...solvers import Iterate
from ..storage.columns import HISTORY
from ..task import Task, Vary
from .fingerprint import first_part
from .variation import Variation

#: Columns of the history, each with the values of some iterations. `seconds` are those of each alone.
Rows = dict[str, list[float]]
_OF_STEP = "\0"  # marks a diagnostic, which comes a row after the iterate that its step left
NEWS = 0.2  # seconds between reports


class Recorder:
    """The callback. It stops the clock while it takes the metrics.

    It reports new rows now and then or, if the run may be ended from outside, each at once.

    Attributes:
        first: The first part of the problem's fingerprint, if it is a user's, and has not been varied.
        answer: The x that has met a stopping test which the method does not see. The run is stopped there.
    """

    def __init__(self, variation: Variation, task: Task, report: Callable[[Rows], None]) -> None:
        problem, self._variation, self._task = variation.problem, variation, task
        self.snapshot: Any = None
        self.answer: Any = None
        self.first: list[float] = []
        self.rows: Rows = {name: [] for name in ("residual_norm", "seconds", *problem.metrics)}
        self._problem, self._report = problem, report
        self._wanted = task.has_own_problem and task.vary == Vary()
        self._interval, self._reported = NEWS if task.stop.timeout is None else 0.0, 0
        self._resumed = self._reported_at = perf_counter()

    def __call__(self, iterate: Iterate) -> bool:
        now, rows = perf_counter(), self.rows
        values = {name: _measure(name, metric, iterate) for name, metric in self._problem.metrics.items()}
        norm = iterate.residual_norm if self._variation.true_norm is None else self._variation.true_norm
        values |= {"residual_norm": norm, "seconds": now - self._resumed}
        if isinstance(iterate.diagnostics, Mapping):
            values |= self._diagnostics(iterate.diagnostics)
        for name in values.keys() - rows.keys():
            rows[name] = [math.nan] * len(rows["seconds"])
        for name, column in rows.items():
            column.append(values.get(name, math.nan))
        if iterate.iteration == self._problem.fields_at:
            self.snapshot = np.array(iterate.x)
        if self._wanted and not self.first:
            self.first = first_part(iterate.x, iterate.f)
        if now - self._reported_at >= self._interval:
            self._report({name: column[self._reported :] for name, column in rows.items()})
            self._reported, self._reported_at = len(rows["seconds"]), now
        if self._task.is_judged_apart and self.answer is None and self.last <= self.tolerance < math.inf:
            self.answer = copy.deepcopy(iterate.x)
        self._resumed = perf_counter()
        return self.answer is not None

    @property
    def last(self) -> float:
        """The size of what the run is judged by."""
        return abs(self.rows[self._task.stop.metric or "residual_norm"][-1])

    @property
    def tolerance(self) -> float:
        stop = self._task.stop
        return stop.rtol * abs(self.rows[stop.metric or "residual_norm"][0]) + stop.atol

    def _diagnostics(self, told: Mapping[Any, Any]) -> dict[str, float]:
        """Those that are real numbers. A name that is taken gets "method." before it."""
        taken = HISTORY.keys() | self._problem.metrics.keys()
        return {
            _OF_STEP + "method." * (name in taken) + str(name): float(np.asarray(value).item())
            for name, value in told.items()
            if isinstance(value, Real | np.generic | np.ndarray) and _is_real_number(value)
        }


def extend(rows: Rows, news: Rows) -> None:
    """Add the rows that a recorder has reported. A column may begin late."""
    before = len(rows.get("seconds", ()))
    for name, values in news.items():
        rows.setdefault(name, [math.nan] * before).extend(values)


def history_of(rows: Mapping[str, list[float]], restarts: list[int] | None = None) -> dict[str, Array]:
    if not rows.get("seconds"):
        return {}
    columns = {name: np.array(values, float) for name, values in rows.items()}
    for name in sorted(name for name in rows if name.startswith(_OF_STEP)):
        columns[name.removeprefix(_OF_STEP)] = np.append(columns.pop(name)[1:], math.nan)
    restarted = np.zeros(len(rows["seconds"]), bool)
    restarted[restarts or []] = True
    # The first evaluation pays for whatever f compiles or loads. It is charged as a usual iteration.
    first, *later = rows["seconds"]
    seconds = np.cumsum([min(first, sorted(later)[len(later) // 2] if later else 0.0), *later])
    return columns | {"restarted": restarted, "seconds": seconds}


def _measure(name: str, metric: Callable[[Any], Any], iterate: Iterate) -> float:
    if not math.isfinite(iterate.residual_norm):  # x is outside the problem's domain
        return math.nan
    value = metric(iterate.x)
    if not _is_real_number(value):
        raise TypeError(f'the metric "{name}" must return one real number')
    return float(np.asarray(value).item())


def _is_real_number(value: Any) -> bool:
    return np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf"
