"""Draw one case's convergence: a curve for each method, with its spread over seeds."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._types import Array
from ..errors import InputError
from ..notation import short
from .figure import label_threshold, verbatim
from .histories import Curve, Spread, curves_of, middle, spread_of
from .runs import costs, labels_of, ranked
from .styles import Style
from .view import RESIDUAL, Quantity, View

MAX_CURVES = 12
MAX_RANGES = 6  # with more methods, the bars of their ranges would hide the curves
MARKERS = 5  # on a curve
HEADROOM = 1e6  # a diverging curve leaves the panel this far above its start
MAX_COUNT = 1e4  # whole numbers below this, such as sizes of a window, get a linear axis
BELOW_ALL = 1e-3  # where 0 is drawn on a logarithmic axis, as a share of the least other value
MIN_FALL = 0.25  # of the panel's decades, by which an unfinished curve must fall to lengthen the panel
MAX_GAP = 0.015  # of the panel's side; curves that are nearer hide each other
MIN_HIDDEN = 0.9  # the share of a curve that must be hidden for it to be widened
_AXIS = {"iterations": "iteration $j$", "evaluations": "evaluations of $f$", "seconds": "seconds"}


def draw_curves(
    axes: Axes, view: View, case: pd.DataFrame, quantity: Quantity, only: Collection[str]
) -> tuple[dict[str, Line2D], list[str]]:
    """Draw the runs of one case: those of `only` some methods, or else those of the best.

    Returns the lines by their names, and notes for the title.
    """
    choices = view.choices
    notes = []
    is_diagnostic = quantity.column in {*view.stored.metrics} - {*view.stored.final_metrics}
    if (choices.restarts or is_diagnostic) and case.seed.nunique() > 1:
        # These belong to one run, and say nothing of a median.
        case = case[case.seed == case.seed.min()]
        notes.append(f"seed {case.seed.min()}")
    shown = case[case.label.isin(only or ranked(case)[:MAX_CURVES])]
    labels = labels_of(shown)
    curves = curves_of(view.stored, case, quantity, choices.x)
    curves = {label: curves[label] for label in labels if label in curves}
    has_ranges = len(curves) <= MAX_RANGES
    notes += _notes(view, shown, has_ranges)
    if not only and len(shown) < len(case):
        notes.append(f"the best {len(labels)} of {case.label.nunique()}")

    values = np.concatenate([np.empty(0), *(curve.y for own in curves.values() for curve in own)])
    are_counts = quantity is not RESIDUAL and (values == values.round().clip(max=MAX_COUNT)).all()
    is_logarithmic = (values > 0).any() and not (values < 0).any() and not are_counts
    if is_logarithmic and (values == 0).any():
        floor = max(BELOW_ALL * values[values > 0].min(), 1e-307)
        for own in curves.values():
            own[:] = [curve._replace(y=np.maximum(curve.y, floor)) for curve in own]
        notes.append("0 is drawn at the bottom")
    spreads = {label: spread_of(own) for label, own in curves.items()}
    if choices.xlim:
        horizon = choices.xlim[1]
    else:
        horizon = _horizon(shown, spreads, choices.x)

    lines: dict[str, Line2D] = {}
    for k, (label, spread) in enumerate(spreads.items()):
        style = view.styles[label] | {"zorder": 2.4 - k / 1000}  # the first method lies on top
        marks = _marks(spread.x, horizon, phase=(k + 0.5) / len(spreads))
        line = _draw(axes, spread, style, marks, has_ranges and len(curves[label]) > 1)
        if choices.restarts:
            _mark_restarts(axes, curves[label][0], style)
        name = verbatim(label, 36)
        line.set_label(name)
        while name in lines:  # two long labels may be cut to the same text
            name += " "
        lines[name] = line

    thresholds = _thresholds(shown, quantity)
    if is_logarithmic:
        _scale(axes, list(spreads.values()), has_ranges, horizon, thresholds, choices.ylim)
    elif choices.ylim:
        axes.set_ylim(choices.ylim)
    for eta in thresholds:
        label_threshold(axes, f"$\\eta$ = {short(eta)}", y=eta)
    if are_counts:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if not lines:
        axes.text(0.5, 0.5, "no run gave a finite value", ha="center", transform=axes.transAxes)
    if choices.x != "seconds":
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))
    axes.set(xlabel=_AXIS[choices.x], ylabel=quantity.label or verbatim(quantity.column))
    axes.set_xlim(choices.xlim or (0, min(horizon, axes.get_xlim()[1])))
    axes.grid(visible=True)
    widen_hidden(axes, list(lines.values()))
    return lines, notes


def widen_hidden(axes: Axes, lines: Sequence[Line2D]) -> None:
    """Make each line that lies under an earlier one a pale, wider band, which shows on both sides."""
    tracks = [_track(axes, line) for line in lines]
    depths: list[int] = []
    for line, track in zip(lines, tracks, strict=True):
        covering = [depth for depth, other in zip(depths, tracks, strict=False) if _follows(track, other)]
        depths.append(max(covering, default=-1) + 1)
        if depths[-1]:
            width = line.get_linewidth() * (1.8 + 1.8 * min(depths[-1], 3))
            line.set(linewidth=width, linestyle="-", alpha=0.55)


def _track(axes: Axes, line: Line2D) -> Array:
    """Return evenly spaced points on a line's visible part, as complex numbers in the unit square."""
    x, y = (axes.transScale + axes.transLimits).transform(np.asarray(line.get_xydata())).T
    points = (x + 1j * y)[(x <= 1) & (y <= 1) & (y >= 0)]
    if points.size < 2:
        return np.empty(0)
    lengths = np.append(0, abs(np.diff(points)).cumsum())
    return np.interp(np.linspace(0, lengths[-1], 200), lengths, points)


def _follows(track: Array, other: Array) -> bool:
    """Tell whether nearly all of one track is hidden by the other."""
    if not (track.size and other.size):
        return False
    gaps = abs(track[:, None] - other).min(axis=1)
    return bool(np.mean(gaps < MAX_GAP) > MIN_HIDDEN)


def _notes(view: View, runs: pd.DataFrame, has_ranges: bool) -> list[str]:
    notes = []
    seeds = runs.seed.nunique()
    if seeds > 1 and has_ranges:
        notes.append(f"median and range of {seeds} seeds")
    elif seeds > 1:
        notes.append(f"median of {seeds} seeds")
    if view.choices.restarts:
        notes.append("a dot marks a restart")
    wrong = runs.label[runs.wrong].value_counts(sort=False)
    if not wrong.empty:
        names = [f"{label} ({count})" if seeds > 1 else label for label, count in wrong.items()]
        notes.append(f"wrong: {', '.join(names)}")
    return notes


def _thresholds(runs: pd.DataFrame, quantity: Quantity) -> list[float]:
    """Return the values of η, which w is held against."""
    if quantity.column != "w":
        return []
    return runs.eta[np.isfinite(runs.eta)].unique().tolist()


def _horizon(runs: pd.DataFrame, spreads: Mapping[str, Spread], axis: str) -> float:
    """Return where the panel ends: just after the last method that converges, or later if another is gaining.

    A method that is far slower than most does not squeeze them onto the axis.
    """
    ends = costs(runs, axis).groupby(runs.label).agg(middle)
    finished = [label for label in spreads if 0 < ends[label] < np.inf]
    if not finished:
        return np.inf
    reach = {label: min(ends[label], spreads[label].x[-1]) for label in finished}
    last = max(reach.values())

    def decades(spread: Spread) -> float:
        logs = np.log10(abs(spread.median[spread.x <= max(2 * last, spread.x[0])]).clip(min=1e-307))
        return float(logs[0] - logs.min())

    fall = max(decades(spreads[label]) for label in finished)
    is_getting_on = any(
        decades(spreads[label]) > MIN_FALL * fall for label in spreads if label not in finished
    )
    if is_getting_on:
        end = 2 * last
    else:
        end = 1.1 * last
    return min(end, 8 * middle(list(reach.values()))) or np.inf


def _scale(
    axes: Axes,
    spreads: Sequence[Spread],
    has_ranges: bool,
    horizon: float,
    thresholds: Sequence[float],
    limits: tuple[float, float] | None,
) -> None:
    """Give the panel a logarithmic axis that holds what is drawn before the horizon."""
    if limits and limits[0] <= 0:
        raise InputError(f"the vertical axis is logarithmic, so ylim must be positive, not {limits[0]:g}")
    parts = [np.array(thresholds)]
    for spread in spreads:
        is_seen = spread.x <= max(horizon, spread.x[0])
        if has_ranges:
            parts += [spread.least[is_seen], spread.most[is_seen]]
        else:
            parts.append(spread.median[is_seen])
    seen = np.concatenate(parts)
    start = max([*(spread.most[0] for spread in spreads), *thresholds])
    top = min(seen.max(), HEADROOM * min(start, 1e280))
    bottom = min(seen.min(), top)
    margin = np.exp(max(0.04 * (np.log(top) - np.log(bottom)), 0.2))
    axes.set_ylim(limits or (max(bottom / margin, 1e-307), top * margin))
    axes.set_yscale("log")
    if top > 1e4 * bottom:
        axes.minorticks_off()


def _marks(x: Array, horizon: float, phase: float) -> Array:
    """Return the indices of a curve's markers.

    Each has its own phase, so that curves which coincide all show.
    """
    places = (np.arange(MARKERS) + phase) / MARKERS * min(x[-1], horizon)
    return np.unique(np.searchsorted(x, places).clip(max=x.size - 1))


def _draw(axes: Axes, spread: Spread, style: Style, marks: Array, has_range: bool) -> Line2D:
    """Draw a median, and its range as bars at the markers. Bands would merge where they overlap."""
    (line,) = axes.plot(spread.x, spread.median, markevery=marks.tolist(), markerfacecolor="white", **style)
    if has_range:
        ends = spread.least[marks], spread.most[marks]
        axes.vlines(spread.x[marks], *ends, color=style["color"], linewidth=0.6, zorder=2)
        for end in ends:
            axes.scatter(spread.x[marks], end, 12, style["color"], marker="_", linewidths=0.6, zorder=2)
    return line


def _mark_restarts(axes: Axes, curve: Curve, style: Style) -> None:
    heights = np.interp(curve.restarts, curve.x, curve.y)
    axes.scatter(curve.restarts, heights, 14, style["color"], edgecolors="black", linewidths=0.5, zorder=3)
