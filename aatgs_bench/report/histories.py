"""The histories of a case's runs, as curves."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Array
from .runs import records
from .stored import Stored
from .view import Quantity

SUM_ROUNDING = 16 * np.finfo(float).eps  # of a sum of thousands of terms, relative to its value
TIME_POINTS = 500  # of a median over seeds against time


class Curve(NamedTuple):
    """One run's finite values, and the places of its restarts."""

    x: Array
    y: Array
    restarts: Array


class Spread(NamedTuple):
    """The median of several runs, and their least and greatest values."""

    x: Array
    median: Array
    least: Array
    most: Array


def curves_of(stored: Stored, case: pd.DataFrame, quantity: Quantity, axis: str) -> dict[str, list[Curve]]:
    """Return a curve for each seed, by label. A run with no finite value has none."""
    runs = records(case[["run_id", "label"]])
    values = {run["run_id"]: stored.series(run, quantity.column) for run in runs}
    if quantity.shifted:
        for _, same_start in case.groupby("seed"):
            values |= _shifted({k: values[k] for k in same_start.run_id}, same_start.right.any())
    curves: dict[str, list[Curve]] = {}
    for run in runs:
        y = values[run["run_id"]]
        x = stored.series(run, "seconds")[: y.size]
        if axis != "seconds":
            x = np.arange(y.size) + (axis == "evaluations")
        is_finite = np.isfinite(y)
        is_restart = stored.series(run, "restarted")[: y.size].astype(bool)
        if is_finite.any():
            curve = Curve(x[is_finite], y[is_finite], x[is_finite & is_restart])
            curves.setdefault(run["label"], []).append(curve)
    return curves


def spread_of(curves: Sequence[Curve]) -> Spread:
    """Return the median and range of the curves.

    A run that has ended keeps its last value. The median ends when more than half have ended.
    """
    x, y, _ = curves[0]
    if len(curves) == 1:
        return Spread(x, y, y, y)
    end = middle([curve.x[-1] for curve in curves])
    if x.dtype.kind == "i":
        x = np.arange(x[0], end + 1)
    else:
        x = np.linspace(0, end, TIME_POINTS)
    held = np.array([np.interp(x, curve.x, curve.y) for curve in curves])
    return Spread(x, np.median(held, axis=0), held.min(axis=0), held.max(axis=0))


def middle(values: Sequence[float]) -> float:
    """Return the least value that more than half do not exceed."""
    return sorted(values)[len(values) // 2]


def _shifted(values: Mapping[int, Array], has_settled: bool) -> dict[int, Array]:
    """Return each run's values above the least of all, up to where that least is too uncertain to tell."""
    values = {run_id: np.nan_to_num(y, nan=np.inf, posinf=np.inf) for run_id, y in values.items()}
    best = min((y for y in values.values() if y.size), key=np.min, default=np.zeros(1))
    # The minimum is known no better than the best run's last gains.
    last = best.size // (30 if has_settled else 10)
    floor = max(SUM_ROUNDING * abs(best.min()), best[: best.size - last].min() - best.min())
    shifted = {}
    for run_id, y in values.items():
        gap = y - best.min()
        if (reached := np.flatnonzero(gap <= floor)).size:
            gap = gap[: reached[0] + 1]
        shifted[run_id] = np.maximum(gap, floor)
    return shifted
