"""Draw one case's convergence: a curve a method, with its spread over seeds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..solvers.vectors.arrays import Array
from ..suite.outcome import WRONG
from .figure import verbatim
from .stored import Case, Row, Stored, cost, median
from .styles import Style
from .view import Quantity, View

MAX_CURVES = 8
ROUNDING = 16 * np.finfo(float).eps  # of a sum of thousands of terms, relative to its value
BAND_POINTS = 200  # a band over seeds is the envelope of at most so many stretches, to keep PDFs small
HEADROOM = 1e6  # a diverging curve leaves the panel this far above its start


def draw_curves(axes: Axes, view: View, case: Case, quantity: Quantity) -> list[str]:
    """Returns notes on what is shown, for the title."""
    stored, x, styles, shown = view.stored, view.x, view.styles, _best(case)
    values = _shifted(stored, case, quantity.column) if quantity.shifted else {}
    horizon = _horizon(case, shown, x)
    lines, labels, starts, drawn = [], [], [], []
    for k, (label, style) in enumerate(
        zip(shown, styles.of(case.runs[name][0] for name in shown), strict=True)
    ):
        curves = []
        for run in case.runs[label]:
            y = values[run["run_id"]] if quantity.shifted else stored.series(run, quantity.column)
            at = stored.series(run, "seconds")[: y.size] if x == "seconds" else np.arange(y.size)
            if (finite := np.isfinite(y) & (at <= horizon)).any():
                curves.append((at[finite], y[finite]))
        if curves:
            lines.append(_draw(axes, curves, style, (k + 0.5) / len(shown)))
            wrong = sum(run["status"] == WRONG for run in case.runs[label])
            labels.append(verbatim(label + f" ({wrong} wrong)" * bool(wrong), 36))
            starts += [y[0] for _, y in curves]
            drawn += [y[y > 0] for _, y in curves]

    positive = np.concatenate([np.empty(0), *drawn])
    if positive.size:
        top = min(positive.max(), HEADROOM * (max(starts) or np.inf), 1e300)
        margin = np.exp(max(0.04 * (np.log(top) - np.log(positive.min())), 0.2))
        axes.set_ylim(max(min(positive.min(), top) / margin, 1e-307), min(top, 1e290) * margin)
        axes.set_yscale("log")
        if top > 1e4 * positive.min():
            axes.minorticks_off()
    if lines:
        wide = max(map(len, labels)) > 26 or len(lines) == 1
        axes.legend(lines, labels, loc="upper center", bbox_to_anchor=(0.45, -0.2), ncols=1 if wide else 2)
    else:
        axes.text(0.5, 0.5, "no run gave a finite value", ha="center", transform=axes.transAxes)
    if x != "seconds":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 2.5, 5, 10]))
    axes.set(xlabel="seconds" if x == "seconds" else "iteration $j$", ylabel=quantity.label)
    axes.set_xlim(left=0)
    axes.grid()
    seeds = len(case.runs[shown[0]])
    notes = [f"median and range of {seeds} seeds"] if seeds > 1 else []
    return notes + ([f"the best {len(shown)} of {len(case.runs)}"] if len(shown) < len(case.runs) else [])


def _best(case: Case) -> list[str]:
    def rank(label: str) -> tuple[float, float]:
        runs = case.runs[label]
        return cost(runs), median(
            [np.inf if run["residual_norm"] is None else run["residual_norm"] for run in runs]
        )

    best = set(sorted(case.runs, key=rank)[:MAX_CURVES])
    return [label for label in case.runs if label in best]


def _horizon(case: Case, shown: Sequence[str], x: str) -> float:
    """Where the panel ends, so that a run that never converges does not squeeze the others into a corner."""
    runs = [run for label in shown for run in case.runs[label] if run[x] is not None]
    converged = [run[x] for run in runs if run["status"] == "converged"]
    return max(2 * max(converged), max(run[x] for run in runs) / 3) if converged else np.inf


def _draw(axes: Axes, curves: Sequence[tuple[Array, Array]], style: Style, phase: float) -> Line2D:
    at, y = curves[0]
    if len(curves) > 1:
        # A run that has ended keeps its last value. The median ends when half of them have.
        ends = [at[-1] for at, _ in curves]
        at = np.arange(max(ends) + 1) if at.dtype.kind == "i" else np.linspace(0, max(ends), 500)
        held = np.array([np.interp(at, *curve) for curve in curves])
        starts = np.arange(0, at.size, -(-at.size // BAND_POINTS))
        low, high = (
            np.minimum.reduceat(held.min(axis=0), starts),
            np.maximum.reduceat(held.max(axis=0), starts),
        )
        axes.fill_between(
            np.linspace(at[0], at[-1], starts.size), low, high, color=style["color"], alpha=0.13, linewidth=0
        )
        going = at <= np.median(ends)
        at, y = at[going], np.median(held, axis=0)[going]
    # Staggered, so that curves which coincide all show.
    marks = np.unique(np.searchsorted(at, (np.arange(6) + phase) / 6 * at[-1]).clip(max=at.size - 1))
    (line,) = axes.plot(at, y, markevery=marks.tolist(), markeredgewidth=0.9, mfc="white", **style)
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
        last = best.size // (30 if any(run["status"] == "converged" for run in runs) else 10)
        floor = max(ROUNDING * abs(best.min()), best[: best.size - last].min() - best.min())
        for run_id, y in series.items():
            gap = y - best.min()
            reached = np.flatnonzero(gap <= floor)
            shifted[run_id] = np.maximum(gap[: reached[0] + 1 if reached.size else None], floor)
    return shifted
