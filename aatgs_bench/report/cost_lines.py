"""The cost of each method against one swept number."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from ..notation import short, symbol
from .figure import verbatim
from .ratios import charged
from .stored import Row, is_right, swept_value
from .view import View

CAPTION = (
    "A line has the evaluations of f, as a geometric mean over problems and seeds. A run that is not right "
    "counts as twice the budget, and is marked by a cross."
)
MAX_TICKS = 7
WIDE = 8  # numbers that span this factor get a logarithmic axis, unless they are integers


def is_number(runs: Sequence[Row], key: str) -> bool:
    """Whether the key has several values, all of them numbers. None is an unlimited m or d."""
    values = {short(value): value for value in (swept_value(run, key) for run in runs)}.values()
    return sum(type(value) in (int, float) for value in values) >= max(2, len(values) - (key in ("m", "d")))


def draw(axes: Axes, view: View, key: str, methods: Mapping[str, Sequence[Row]]) -> dict[str, Artist]:
    """Returns the lines, by their names."""
    values = sorted({_value(run, key) for runs in methods.values() for run in runs})
    places = dict(zip(values, _places(values), strict=True))
    lines: dict[str, Artist] = {}
    for name, runs in methods.items():
        points = defaultdict(list)
        for run in runs:
            points[places[_value(run, key)]].append(run)
        at, style = sorted(points), view.styles[runs[0]["label"]]
        (lines[verbatim(name, 36)],) = axes.plot(at, [charged(points[x]) for x in at], mfc="white", **style)
        failed = [x for x in at if not all(map(is_right, points[x]))]
        axes.scatter(failed, [charged(points[x]) for x in failed], 50, style["color"], marker="x", zorder=3)
    ticks = values[:: -(-len(values) // MAX_TICKS)]
    names = [verbatim(short(float(f"{value:.3g}"))) for value in ticks]
    axes.set_xticks([places[value] for value in ticks], names)
    axes.set(xlabel=verbatim(symbol(key)), ylabel="evaluations of $f$; $\\times$ has a failure", yscale="log")
    axes.yaxis.set_major_formatter(LogFormatter())
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    axes.grid(visible=True)
    return lines


def _value(run: Row, key: str) -> float:
    return math.inf if (value := swept_value(run, key)) is None else value


def _places(values: Sequence[float]) -> list[float]:
    """Infinity, and 0 on a logarithmic axis, stand a step beyond the others."""
    finite = [value for value in values if value < math.inf]
    positive = [value for value in finite if value > 0]
    is_wide = len(positive) > 1 and values[0] >= 0 and positive[-1] >= WIDE * positive[0]
    is_logarithmic = is_wide and not all(isinstance(value, int) for value in finite)
    places = np.log(positive).tolist() if is_logarithmic else finite
    step = (places[-1] - places[0]) / max(len(places) - 1, 1) or 1.0
    has_zero, has_infinity = len(places) < len(finite), len(finite) < len(values)
    return [places[0] - step] * has_zero + places + [places[-1] + step] * has_infinity
