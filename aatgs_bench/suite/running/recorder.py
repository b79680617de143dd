"""The callback that records a run."""

import copy
import math
from collections.abc import Callable, Mapping
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np

from ...solvers import Iterate
from ..storage.columns import HISTORY
from ..task import Task
from .events import RowsAdded, Send
from .fingerprint import first_part
from .history import OF_STEP, Rows
from .variation import Variation

MIN_SENDING_INTERVAL = 0.2  # seconds


class Recorder:
    """Records a row for each iterate. Its clock stands still while it takes the metrics.

    It sends new rows now and then or, if a timeout may end the run, each at once.

    Attributes:
        first: The first part of the problem's fingerprint, if it is a user's, and has not been varied.
        answer: The x that has met a stopping test which the method does not see. The run is stopped there.
        snapshot: The x that the problem's fields are to be taken from, if that is not the last.
    """

    def __init__(self, task: Task, send: Send) -> None:
        self.rows: Rows = {}
        self.first: list[float] | None = None
        self.answer: Any = None
        self.snapshot: Any = None
        self._task = task
        self._send = send
        self._wants_first = task.has_own_problem and not task.vary.changed()
        self._interval = 0.0
        if task.stop.timeout is None:
            self._interval = MIN_SENDING_INTERVAL
        self._rows_sent = 0

    def start(self, variation: Variation) -> None:
        """Start the clock, for a run on this problem."""
        self._variation = variation
        self._problem = variation.problem
        self.rows = {name: [] for name in ("residual_norm", "seconds", *self._problem.metrics)}
        self._resumed_at = self._sent_at = perf_counter()

    def __call__(self, iterate: Iterate) -> bool:
        now = perf_counter()
        self._add_row(iterate, now - self._resumed_at)
        if iterate.iteration == self._problem.fields_at:
            self.snapshot = np.array(iterate.x)
        if self._wants_first and self.first is None:
            self.first = first_part(iterate.x, iterate.f)
        if now - self._sent_at >= self._interval:
            self._send(RowsAdded({name: column[self._rows_sent :] for name, column in self.rows.items()}))
            self._rows_sent = len(self.rows["seconds"])
            self._sent_at = now
        is_judging = self._task.is_judged_apart and self.answer is None
        if is_judging and self._task.stop.is_met(self.judged[-1], self.judged[0]):
            self.answer = copy.deepcopy(iterate.x)
        self._resumed_at = perf_counter()
        return self.answer is not None

    @property
    def judged(self) -> list[float]:
        """The column that the run is judged by."""
        return self.rows[self._task.stop.metric or "residual_norm"]

    def _add_row(self, iterate: Iterate, seconds: float) -> None:
        row = {name: _measure(name, metric, iterate) for name, metric in self._problem.metrics.items()}
        row["residual_norm"] = iterate.residual_norm
        if self._variation.true_norm is not None:
            row["residual_norm"] = self._variation.true_norm
        row["seconds"] = seconds
        if isinstance(iterate.diagnostics, Mapping):
            row |= self._diagnostics(iterate.diagnostics)
        for name in row.keys() - self.rows.keys():
            self.rows[name] = [math.nan] * len(self.rows["seconds"])
        for name, column in self.rows.items():
            column.append(row.get(name, math.nan))

    def _diagnostics(self, diagnostics: Mapping[Any, Any]) -> dict[str, float]:
        """Return the diagnostics that are real numbers. A name that is taken gets "method." before it."""
        numbers = {}
        for name, value in diagnostics.items():
            if isinstance(value, Real | np.generic | np.ndarray) and _is_real_number(value):
                column = str(name)
                if name in HISTORY or name in self._problem.metrics:
                    column = f"method.{name}"
                numbers[OF_STEP + column] = float(np.asarray(value).item())
        return numbers


def _measure(name: str, metric: Callable[[Any], Any], iterate: Iterate) -> float:
    if not math.isfinite(iterate.residual_norm):  # x is outside the problem's domain
        return math.nan
    value = metric(iterate.x)
    if not _is_real_number(value):
        raise TypeError(f'the metric "{name}" must return one real number')
    return float(np.asarray(value).item())


def _is_real_number(value: Any) -> bool:
    return np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf"
