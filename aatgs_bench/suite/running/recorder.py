"""The history of a run, as it is stored."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from ...problems.problem import Problem
from ...solvers import Iterate, Result


class Recorder:
    """The callback. It stops the clock while it takes the metrics."""

    def __init__(self, problem: Problem) -> None:
        self.snapshot: Any = None
        self._problem = problem
        self._metrics: dict[str, list[float]] = {name: [] for name in problem.metrics}
        self._durations: list[float] = []
        self._resumed = perf_counter()

    def __call__(self, iterate: Iterate) -> None:
        self._durations.append(perf_counter() - self._resumed)
        for name, metric in self._problem.metrics.items():
            self._metrics[name].append(_measure(name, metric, iterate))
        if iterate.iteration == self._problem.fields_at:
            self.snapshot = np.array(iterate.x)
        self._resumed = perf_counter()

    def history(self, result: Result) -> dict[str, Any]:
        restarted = np.zeros(result.nfev, bool)
        restarted[result.restarts] = True
        # The first evaluation pays for whatever f compiles or loads. It is charged as a usual iteration.
        first, *later = self._durations
        seconds = np.cumsum([min(first, float(np.median(later or [0.0]))), *later])
        metrics = {name: np.array(values) for name, values in self._metrics.items()}
        return {"residual_norm": result.residual_norms, "restarted": restarted, "seconds": seconds, **metrics}


def _measure(name: str, metric: Callable[[Any], Any], iterate: Iterate) -> float:
    if not math.isfinite(iterate.residual_norm):  # x is outside the problem's domain
        return math.nan
    value = metric(iterate.x)
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
        raise TypeError(f'the metric "{name}" must return one real number')
    return float(np.asarray(value).item())
