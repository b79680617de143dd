"""Dolan and Moré's performance profile."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..problems.spec import counted
from ..solvers.vectors.arrays import Array
from .captions import listed, settings
from .choices import Choices
from .curves import MAX_CURVES
from .figure import Drawing, legends, panels, verbatim
from .stored import Case, cost
from .styles import Style
from .view import View

FEWEST_PROBLEMS = 5  # with fewer, the steps of a profile say less than the table, so pages leave it out


def profile_figure(view: View) -> Iterator[Drawing]:
    cases, labels = view.stored.contest
    if len(cases) >= 2 and len(labels) >= 2:
        yield profile_drawing(view, alone=False)


def profile_drawing(view: View, alone: bool) -> Drawing:
    """The choice of axes is for the convergence figure, unless the profile is drawn `alone`."""
    cases, labels = view.stored.contest
    choices = view.choices if alone else Choices(view.choices.methods)
    measure = "seconds" if choices.x == "seconds" else "evaluations"
    # A seed is an instance of its own, so that a median hides no failure. Each problem weighs the same.
    instances = [list(zip(*(case.runs[label] for label in labels), strict=False)) for case in cases]
    costs = np.array(
        [[max(cost([run], measure), 1e-9) for run in runs] for seeds in instances for runs in seeds]
    )
    weights = np.array([1 / len(seeds) for seeds in instances for _ in seeds])
    quickest, solved = profile(costs, np.array([1, np.finfo(float).max]), weights).T
    caption = (
        f"The share of {len(cases):,} problems that each method solves within τ times the fewest {measure} "
        f"of any. Higher is better, and a wrong answer is not a solution. {settings(cases)} "
        f"Most often the quickest: {_leaders(labels, quickest)}. "
        f"Most often right: {_leaders(labels, solved)}."
    )
    draw = partial(
        _draw, cases=cases, labels=labels, costs=costs, weights=weights, view=view, choices=choices
    )
    return Drawing("profile", caption, draw, "performance profile", shown=len(cases) >= FEWEST_PROBLEMS)


def profile(costs: Array, tau: Array, weights: Array | None = None) -> Array:
    """For each method (column of `costs`), the share of all problems with a cost within τ of the least.

    A failure has an infinite cost. It is never within τ, and its problem stays in the denominator.
    """
    weights = np.ones(len(costs)) if weights is None else weights
    shares = []
    for ratios in _ratios(costs).T:
        order = np.argsort(ratios)
        shares.append(np.append(0, weights[order].cumsum())[np.searchsorted(ratios[order], tau, "right")])
    return np.array(shares) / weights.sum()


def _ratios(costs: Array) -> Array:
    return np.divide(
        costs, costs.min(axis=1, keepdims=True), out=np.full(costs.shape, np.inf), where=costs < np.inf
    )


def _leaders(labels: list[str], shares: Array) -> str:
    best = [label for label, share in zip(labels, shares, strict=True) if np.isclose(share, shares.max())]
    return f"{listed(best)} ({shares.max():.0%})" if shares.any() else "none"


def _draw(
    figure: Figure, cases: Sequence[Case], labels: list[str], costs: Array, weights: Array,
    view: View, choices: Choices, axes: Sequence[Axes] = (),
) -> None:  # fmt: skip
    ratios = _ratios(costs)
    end = 1.3 * ratios[np.isfinite(ratios)].max(initial=1.6)
    tau = np.unique(np.append(ratios[np.isfinite(ratios)], [1, end]))
    shares = profile(costs, tau, weights)
    shown = np.sort(
        np.argsort(-shares[:, :-1] @ np.diff(np.log(tau)), kind="stable")[
            : None if choices.methods else MAX_CURVES
        ]
    )
    # A label that means different methods on different problems has no style of its own.
    runs = [cases[0].runs[labels[k]][0] for k in shown]
    runs = [
        run
        if all(case.runs[run["label"]][0]["method"] == run["method"] for case in cases)
        else run | {"method": run["label"]}
        for run in runs
    ]
    panel = axes[0] if axes else panels(figure, 1)[0]
    lines: dict[str, Artist] = {}
    for order, (k, style) in enumerate(zip(shown, view.styles.of(runs), strict=True)):
        marks = end ** ((np.arange(4) + (order + 0.5) / len(shown)) / 4)
        line: Style = style | {"marker": ""}
        points: Style = style | {"linestyle": ""}
        panel.step(tau, shares[k], where="post", **line)
        panel.plot(marks, profile(costs, marks, weights)[k], markerfacecolor="white", **points)
        lines[verbatim(labels[k], 36)] = Line2D([], [], markerfacecolor="white", **style)
    legends(figure, [(panel, lines)], inside=bool(axes))
    panel.set_xscale("log", base=2)
    panel.xaxis.set_major_formatter("{x:g}")
    if end < 4:
        panel.set_xticks([tick for tick in (1, 1.25, 1.5, 2, 3) if tick < end])
    notes = [counted(len(cases), "problem"), *view.stored.remarks]
    notes += ["stand-in data"] if any(case.stand_in for case in cases) else []
    notes += [f"the best {len(shown)} of {len(labels):,} methods"] if len(shown) < len(labels) else []
    panel.set(xlim=choices.xlim or (1, end), ylim=choices.ylim or (-0.02, 1.02), title="; ".join(notes))
    measure = "seconds" if choices.x == "seconds" else "evaluations"
    panel.set(xlabel=f"τ: {measure} over the fewest of any method", ylabel="share solved within τ")
    panel.grid(visible=True)
