"""Methods across problems: a table of evaluations, and Dolan and Moré's performance profile."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..solvers.arrays import Array
from ..suite.notation import count
from .curves import MAX_CURVES
from .figure import Drawing, panels, verbatim
from .stored import Case, Stored, cost
from .styles import Style, Styles
from .table import Table


def comparison_exhibits(stored: Stored, styles: Styles) -> Iterator[Table | Drawing]:
    """Both, if several methods each ran on all of several problems that have a tolerance."""
    cases = [case for case in stored.cases if case.plotted and (case.first["rtol"] or case.first["atol"])]
    labels = [
        label for label in (cases[0].runs if cases else ()) if all(label in case.runs for case in cases)
    ]
    if len(cases) < 2 or len(labels) < 2:
        return
    costs = np.array([[cost(case.runs[label]) for label in labels] for case in cases])
    if len(labels) <= MAX_CURVES:
        yield _table(cases, labels, costs)
    caption = "Performance profile: the share of all problems solved within τ times the fewest evaluations."
    yield Drawing("profile", caption, partial(_draw, cases=cases, labels=labels, costs=costs, styles=styles))


def profile(costs: Array, tau: Array) -> Array:
    """For each method (column of `costs`), the share of all problems with a cost within τ of the least.

    A failure has an infinite cost. It is never within τ, and its problem stays in the denominator.
    """
    return np.array([np.searchsorted(np.sort(ratios), tau, "right") for ratios in _ratios(costs).T]) / len(
        costs
    )


def _ratios(costs: Array) -> Array:
    return np.divide(
        costs, costs.min(axis=1, keepdims=True), out=np.full(costs.shape, np.inf), where=costs < np.inf
    )


def _table(cases: Sequence[Case], labels: list[str], costs: Array) -> Table:
    solved = np.isfinite(costs)
    rows = [[case.title, *map(count, row)] for case, row in zip(cases, costs, strict=True)]
    rows.append([f"solved, of {len(cases)}", *map(str, solved.sum(axis=0))])
    means = []
    for column, both in zip(costs.T, (solved & solved[:, :1]).T, strict=True):
        means.append(f"{np.exp(np.log(column[both] / costs[both, 0]).mean()):.2f}" if both.any() else "")
    rows.append([f"geometric mean over {labels[0]}, where both solve", *means])
    caption = "Evaluations to the tolerance, as the median over seeds. F: not reached."
    return Table("comparison", caption, ["problem", *labels], rows)


def _draw(figure: Figure, cases: Sequence[Case], labels: list[str], costs: Array, styles: Styles) -> None:
    ratios = _ratios(costs)
    end = 1.3 * ratios[np.isfinite(ratios)].max(initial=1.6)
    tau = np.unique(np.append(ratios[np.isfinite(ratios)], [1, end]))
    shares = profile(costs, tau)
    shown = np.sort(np.argsort(-shares[:, :-1] @ np.diff(np.log(tau)), kind="stable")[:MAX_CURVES])
    # A label that means different methods on different problems has no style of its own.
    runs = [cases[0].runs[labels[k]][0] for k in shown]
    runs = [
        run
        if all(case.runs[run["label"]][0]["method"] == run["method"] for case in cases)
        else run | {"method": run["label"]}
        for run in runs
    ]
    (axes,) = panels(figure, 1, (4.4, 2.9))
    lines = []
    for order, (k, style) in enumerate(zip(shown, styles.of(runs), strict=True)):
        marks = end ** ((np.arange(4) + (order + 0.5) / len(shown)) / 4)
        line: Style = style | {"marker": ""}
        points: Style = style | {"linestyle": ""}
        axes.step(tau, shares[k], where="post", **line)
        axes.plot(marks, profile(costs, marks)[k], markerfacecolor="white", **points)
        lines.append(Line2D([], [], markerfacecolor="white", **style))
    axes.legend(lines, [verbatim(labels[k], 24) for k in shown], loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    if end < 4:
        axes.set_xticks([tick for tick in (1, 1.25, 1.5, 2, 3) if tick < end])
    notes = [f"{len(cases):,} problems"] + (["stand-in data"] if any(case.stand_in for case in cases) else [])
    notes += [f"the best {len(shown)} of {len(labels):,} methods"] if len(shown) < len(labels) else []
    axes.set(xlim=(1, end), ylim=(-0.02, 1.02), title="; ".join(notes), ylabel="share solved within τ")
    axes.set_xlabel("τ: evaluations over the fewest of any method")
    axes.grid()
