"""Draw one case's convergence: a curve a method, with its spread over seeds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._types import Array
from ..errors import InputError
from ..notation import short
from ..suite.task import WRONG
from .figure import verbatim
from .stored import Case, Row, Stored, cost, is_right, median
from .styles import Style
from .view import RESIDUAL, Quantity, View

MAX_CURVES = 12
MAX_BANDS = 4  # with more methods, the bands over seeds would hide the curves
ROUNDING = 16 * np.finfo(float).eps  # of a sum of thousands of terms, relative to its value
BAND_POINTS = 200  # a band over seeds is the envelope of at most so many stretches, to keep PDFs small
HEADROOM = 1e6  # a diverging curve leaves the panel this far above its start
MAX_COUNT = 1e4  # whole numbers below this, such as sizes of a window, get a linear axis
BELOW_ALL = 1e-3  # where 0 is drawn on a logarithmic axis, as a share of the least other value
_AXIS = {"iterations": "iteration $j$", "evaluations": "evaluations of $f$", "seconds": "seconds"}

Curve = tuple[Array, Array]


def _shown_labels(view: View, case: Case) -> list[str]:
    """The methods that the user has chosen, or else the best."""

    def rank(label: str) -> tuple[float, float]:
        runs = case.runs[label]
        return cost(runs), median(
            [np.inf if run["residual_norm"] is None else run["residual_norm"] for run in runs]
        )

    best = set(sorted(case.runs, key=rank)[: None if view.choices.methods else MAX_CURVES])
    return [label for label in case.runs if label in best]


def draw_curves(
    axes: Axes, view: View, case: Case, quantity: Quantity, only: Sequence[str]
) -> tuple[dict[str, Artist], list[str]]:
    """Of `only` some methods, if there are any. Returns the lines by label, and notes for the title."""
    shown = [label for label in case.runs if label in only] or _shown_labels(view, case)
    x = view.choices.x
    curves = {label: found for label, found in _curves(view, case, quantity, shown).items() if found}
    horizon = view.choices.xlim[1] if view.choices.xlim else _horizon(case, shown, x)
    seeds = len(case.runs[shown[0]])
    banded = len(curves) <= MAX_BANDS
    notes = [f"median{' and range' if banded else ''} of {seeds} seeds"] if seeds > 1 else []
    notes += [f"the best {len(shown)} of {len(case.runs)}"] * (len(shown) < len(case.runs) and not only)
    notes += ["a tick marks a restart" + " of the first seed" * (seeds > 1)] if view.choices.restarts else []
    wrong = {label: sum(run["status"] == WRONG for run in case.runs[label]) for label in shown}
    if any(wrong.values()):
        names = (f"{label} ({count})" if seeds > 1 else label for label, count in wrong.items() if count)
        notes.append(f"wrong: {', '.join(names)}")

    values = np.concatenate([np.empty(0), *(y for found in curves.values() for _, y in found)])
    are_counts = quantity is not RESIDUAL and (values == values.round().clip(max=MAX_COUNT)).all()
    logarithmic = (values > 0).any() and not (values < 0).any() and not are_counts
    if logarithmic and (values == 0).any():
        floor = max(BELOW_ALL * values[values > 0].min(), 1e-307)
        curves = {label: [(at, np.maximum(y, floor)) for at, y in found] for label, found in curves.items()}
        notes.append("0 is drawn at the bottom")
    lines: dict[str, Artist] = {}
    for k, (label, found) in enumerate(curves.items()):
        line = _draw(axes, found, view.styles[label], (k + 0.5) / len(shown), banded, horizon)
        line.set_zorder(2.4 - k / 1000)  # the first method is the subject, and lies on top
        line.set_label(name := verbatim(label, 36))
        lines[name + " " * (name in lines) * k] = line  # two long labels may be cut to the same text
        if view.choices.restarts:
            _mark_restarts(axes, view, case.runs[label][0], found[0], view.styles[label])
    etas = {run["eta"] for label in curves for run in case.runs[label]} - {None, np.inf}
    thresholds = etas if quantity.column == "w" else set()
    for eta in thresholds:
        lines[f"$\\eta$ = {short(eta)}"] = axes.axhline(eta, color="0.3", linestyle="--", linewidth=0.8)
    if logarithmic:
        drawn = [curve for found in curves.values() for curve in found]
        drawn += [(np.zeros(1), np.array([eta])) for eta in thresholds]
        _scale(axes, drawn, horizon, view.choices.ylim)
    elif view.choices.ylim:
        axes.set_ylim(view.choices.ylim)
    if are_counts:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if not lines:
        axes.text(0.5, 0.5, "no run gave a finite value", ha="center", transform=axes.transAxes)
    if x != "seconds":
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))
    axes.set(xlabel=_AXIS[x], ylabel=quantity.label or verbatim(quantity.column))
    axes.set_xlim(view.choices.xlim or (0, min(horizon, axes.get_xlim()[1])))
    axes.grid(visible=True)
    return lines, notes


def _curves(view: View, case: Case, quantity: Quantity, shown: Sequence[str]) -> dict[str, list[Curve]]:
    stored = view.stored
    values = _shifted(stored, case, quantity.column) if quantity.shifted else {}
    curves: dict[str, list[Curve]] = {label: [] for label in shown}
    for label in shown:
        for run in case.runs[label]:
            y = values[run["run_id"]] if quantity.shifted else stored.series(run, quantity.column)
            if (finite := np.isfinite(y)).any():
                curves[label].append((_abscissae(view, run)[: y.size][finite], y[finite]))
    return curves


def _abscissae(view: View, run: Row) -> Array:
    seconds = view.stored.series(run, "seconds")
    counts = np.arange(seconds.size) + (view.choices.x == "evaluations")
    return seconds if view.choices.x == "seconds" else counts


def _mark_restarts(axes: Axes, view: View, run: Row, curve: Curve, style: Style) -> None:
    """Those of the first seed, on its own values."""
    at = _abscissae(view, run)[view.stored.series(run, "restarted").astype(bool)]
    at = at[at <= curve[0][-1]]
    axes.scatter(at, np.interp(at, *curve), 40, style["color"], marker="|", linewidths=0.9, zorder=3)


def _horizon(case: Case, shown: Sequence[str], x: str) -> float:
    """Where the panel ends, so that a slow or failing method does not squeeze the others onto the axis."""
    ends = [_middle([run[x] if is_right(run) else np.inf for run in case.runs[label]]) for label in shown]
    finite = [end for end in ends if 0 < end < np.inf]
    return min(2 * max(finite), 8 * _middle(finite)) if finite else np.inf


def _middle(values: Sequence[float]) -> float:
    """The least value that more than half do not exceed."""
    return sorted(values)[len(values) // 2]


def _scale(axes: Axes, curves: Sequence[Curve], horizon: float, limits: tuple[float, float] | None) -> None:
    if limits and limits[0] <= 0:
        raise InputError(f"the vertical axis is logarithmic, so ylim must be positive, not {limits[0]:g}")
    seen = np.concatenate([y[(at <= horizon) | (at == at[0])] for at, y in curves])
    top = min(seen.max(), HEADROOM * max(y[0] for _, y in curves), 1e300)
    margin = np.exp(max(0.04 * (np.log(top) - np.log(seen.min())), 0.2))
    axes.set_ylim(limits or (max(min(seen.min(), top) / margin, 1e-307), min(top, 1e290) * margin))
    axes.set_yscale("log")
    if top > 1e4 * seen.min():
        axes.minorticks_off()


def _draw(
    axes: Axes, curves: Sequence[Curve], style: Style, phase: float, banded: bool, horizon: float
) -> Line2D:
    at, y = curves[0]
    if len(curves) > 1:
        # A run that has ended keeps its last value. The median goes on until it is one of those.
        ends = [at[-1] for at, _ in curves]
        is_count, end = at.dtype.kind == "i", max(ends)
        at = np.arange(at[0], end + 1) if is_count else np.union1d(np.linspace(0, end, 500), ends)
        held = np.array([np.interp(at, *curve) for curve in curves])
        if banded:
            seen = max(int(np.count_nonzero(at <= horizon)), 1)
            starts = np.arange(0, seen, -(-seen // BAND_POINTS))
            low, high = (
                np.minimum.reduceat(held.min(axis=0)[:seen], starts),
                np.maximum.reduceat(held.max(axis=0)[:seen], starts),
            )
            axes.fill_between(at[starts], low, high, color=style["color"], alpha=0.1, linewidth=0)
        going = at <= _middle(ends)
        at, y = at[going], np.median(held, axis=0)[going]
    # Staggered, so that curves which coincide all show.
    marks = np.unique(
        np.searchsorted(at, (np.arange(5) + phase) / 5 * min(at[-1], horizon)).clip(max=at.size - 1)
    )
    (line,) = axes.plot(at, y, markevery=marks.tolist(), markeredgewidth=0.8, mfc="white", **style)
    return line


def _shifted(stored: Stored, case: Case, column: str) -> dict[int, Array]:
    """Each run's values above the least for its seed, up to where that least is too uncertain to tell."""
    by_seed: dict[int, list[Row]] = defaultdict(list)
    for runs in case.runs.values():
        for run in runs:
            by_seed[run["seed"]].append(run)
    shifted = {}
    for runs in by_seed.values():
        series = {
            run["run_id"]: np.nan_to_num(stored.series(run, column), nan=np.inf, posinf=np.inf)
            for run in runs
        }
        best = min((y for y in series.values() if y.size), key=np.min, default=np.zeros(1))
        # Unless the best run has settled, the minimum is known no better than that run's last gains.
        last = best.size // (30 if any(map(is_right, runs)) else 10)
        floor = max(ROUNDING * abs(best.min()), best[: best.size - last].min() - best.min())
        for run_id, y in series.items():
            gap = y - best.min()
            reached = np.flatnonzero(gap <= floor)
            shifted[run_id] = np.maximum(gap[: reached[0] + 1 if reached.size else None], floor)
    return shifted
