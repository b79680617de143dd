"""The cost of each method against one swept number."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..notation import short, symbol
from .curves import widen_hidden
from .figure import round_log_ticks, verbatim
from .runs import geometric_means, penalised
from .view import View

CAPTION = (
    "Evaluations of f, as a geometric mean over problems and seeds. A run that is not right counts as twice "
    "the budget, and is marked by a cross."
)
MIN_TICK_GAP = 0.11  # as a share of the axis


def draw(axes: Axes, view: View, key: str, runs: pd.DataFrame) -> dict[str, Line2D]:
    """Draw a line for each value of the runs' column `line`, and return the lines by their names."""
    numbers = [math.inf if swept.get(key) is None else swept[key] for swept in runs.swept]
    values = sorted(set(numbers))
    places = dict(zip(values, _places(values), strict=True))
    runs = runs.assign(place=[places[number] for number in numbers]).sort_values("place", kind="stable")
    means = geometric_means(penalised(runs), [runs.line, runs.place], runs.case)
    is_right = runs.groupby(["line", "place"]).right.all()
    lines: dict[str, Line2D] = {}
    for k, (name, own) in enumerate(runs.groupby("line", sort=False)):
        style = view.styles[own.label.iloc[len(own) // 2]]  # the middle of an ordered palette
        points = means[name]
        failed = points[~is_right[name]]
        (line,) = axes.plot(points.index, points, markerfacecolor="white", zorder=2.4 - k / 1000, **style)
        axes.scatter(failed.index, failed, 50, style["color"], marker="x", zorder=3)
        lines[verbatim(name, 36)] = line
    ticks = _spaced(places)
    names = [verbatim(short(float(f"{value:.3g}"))) for value in ticks]
    axes.set_xticks([places[value] for value in ticks], names)
    axes.set(xlabel=verbatim(symbol(key)), ylabel="evaluations of $f$", yscale="log")
    round_log_ticks(axes.yaxis, *axes.get_ylim())
    axes.grid(visible=True)
    widen_hidden(axes, list(lines.values()))
    if not is_right.all():
        lines["not all runs right"] = Line2D([], [], color="0.2", marker="x", linestyle="", markersize=6)
    return lines


def _spaced(places: Mapping[float, float]) -> list[float]:
    """Return as many of the values, from the first on, as have room for their names."""
    gap = MIN_TICK_GAP * (max(places.values()) - min(places.values()))
    kept: list[float] = []
    for value, place in places.items():
        if not kept or place - places[kept[-1]] >= gap:
            kept.append(value)
    return kept


def _places(values: Sequence[float]) -> list[float]:
    """Place the values on a linear or a logarithmic axis, whichever spreads them more evenly.

    Infinity, and 0 on a logarithmic axis, stand a step beyond the others.
    """
    places = [value for value in values if value < math.inf]
    logs = [math.log(value) for value in places if value > 0]
    if len(logs) > 1 and values[0] >= 0:
        if values[0] == 0:
            logs.insert(0, logs[0] - _step(logs))
        places = max(places, logs, key=lambda each: round(np.diff(each).min() / _step(each), 9))
    if len(places) < len(values):
        places.append(places[-1] + _step(places))
    return places


def _step(places: Sequence[float]) -> float:
    return (places[-1] - places[0]) / max(len(places) - 1, 1) or 1.0
