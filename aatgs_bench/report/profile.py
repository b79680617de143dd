"""Profiles: the share of problems that each method solves within a cost.

The performance profile (Dolan and Moré, 2002) measures the cost against the least of any method. The data
profile (Moré and Wild, 2009) measures it against the size of the problem, so no method's curve depends on
another's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from .._types import Array
from ..notation import counted
from ..suite.storage.columns import UNKNOWNS
from .captions import joined, listed, settings
from .choices import Choices
from .figure import Drawing, legends, panels, verbatim
from .stored import cost
from .styles import Style
from .view import View

FEWEST_PROBLEMS = 5  # with fewer, the steps of a profile say less than the table, so pages leave it out


@dataclass(frozen=True, eq=False)
class _Costs:
    """A row for each seed of each problem, so that a median hides no failure, and a column for each method.

    A failure costs infinitely much. Where a method did not run there is a NaN.
    """

    values: Array
    weights: Array  # which make each problem weigh the same
    sizes: Array  # NaN where that is not known


MAX_METHODS = 40  # the legend of more would leave no room for the profile


def profile_figures(view: View) -> Iterator[Drawing]:
    if len(view.contest.cases) >= 2 and 2 <= len(view.contest.labels) <= MAX_METHODS:
        choices = Choices(x=view.choices.x)  # the limits are for the convergence figure
        yield performance_profile(view, choices)
        yield data_profile(view, choices)


def performance_profile(view: View, choices: Choices) -> Drawing:
    cases, labels, measure = view.contest.cases, view.contest.labels, _measure(choices)
    costs = _costs(view, measure)
    ratios = _ratios(costs.values)
    quickest, solved = profile(costs.values, np.array([1, np.finfo(float).max]), costs.weights).T
    caption = joined(
        f"The share of {len(cases):,} problems that each method solves within τ times the fewest {measure} "
        "of any. Higher is better, and a wrong answer is not a solution.",
        view.contest.coverage(),
        settings(cases),
        f"Most often the quickest: {_leaders(labels, quickest)}.",
        f"Most often right: {_leaders(labels, solved)}.",
    )

    def draw(figure: Figure, axes: Sequence[Axes] = ()) -> None:
        end = 1.3 * ratios[np.isfinite(ratios)].max(initial=1.6)
        panel = _draw(figure, axes, view, ratios, costs.weights, (1, end), choices)
        panel.set_xscale("log", base=2)
        panel.xaxis.set_major_formatter("{x:g}")
        if end < 4 and not choices.xlim:
            panel.set_xticks([tick for tick in (1, 1.25, 1.5, 2, 3) if tick < end])
        panel.set(xlabel=f"τ: {measure} over the fewest of any method", ylabel="share solved within τ")

    shown = len(cases) >= FEWEST_PROBLEMS
    return Drawing(_name("profile", measure), caption, draw, "performance profile", shown)


def data_profile(view: View, choices: Choices) -> Drawing:
    """In plain evaluations if the results do not have the sizes of their problems."""
    unit = measure = _measure(choices)
    costs = _costs(view, measure)
    values, unsolved = costs.values, ~np.isfinite(costs.values).any(axis=1)
    if measure == "evaluations" and (unsolved | np.isfinite(costs.sizes)).all():
        values = values / (np.nan_to_num(costs.sizes)[:, None] + 1)
        unit = "evaluations over n + 1, for n unknowns"
    caption = joined(
        f"The share of {len(view.contest.cases):,} problems that each method solves within a budget of κ "
        f"{unit}. Higher is better, and a wrong answer is not a solution.",
        view.contest.coverage(),
        settings(view.contest.cases),
    )

    def draw(figure: Figure, axes: Sequence[Axes] = ()) -> None:
        finite = values[np.isfinite(values)]
        limits = (finite.min() / 1.3, finite.max() * 1.3) if finite.size else (1, 10)
        panel = _draw(figure, axes, view, values, costs.weights, limits, choices)
        panel.set(xscale="log", xlabel=f"κ: {unit}", ylabel="share solved within κ")
        if 5 < limits[1] / limits[0] < 100:  # the usual minor ticks would get labels that overlap
            panel.xaxis.set_minor_locator(LogLocator(subs=(3,)))

    return Drawing(_name("data_profile", measure), caption, draw, "data profile", shown=False)


def profile(costs: Array, tau: Array, weights: Array | None = None) -> Array:
    """For each method (column of `costs`), the share of all problems with a cost within τ of the least."""
    return shares_within(_ratios(costs), tau, np.ones(len(costs)) if weights is None else weights)


def shares_within(costs: Array, limits: Array, weights: Array) -> Array:
    """A failure stays in the denominator. A problem that the method did not run on is left out."""
    shares = []
    for own in costs.T:
        order = np.argsort(own)
        within = np.append(0, weights[order].cumsum())[np.searchsorted(own[order], limits, "right")]
        shares.append(within / weights[~np.isnan(own)].sum())
    return np.array(shares)


def _measure(choices: Choices) -> str:
    return "seconds" if choices.x == "seconds" else "evaluations"


def _name(stem: str, measure: str) -> str:
    return f"{stem}_seconds" if measure == "seconds" else stem


def _costs(view: View, measure: str) -> _Costs:
    rows, weights, sizes = [], [], []
    for case in view.contest.cases:
        runs = {(run["seed"], run["label"]): run for run in case.all_runs}
        seeds = dict.fromkeys(seed for seed, _ in runs)
        for seed in seeds:
            met = [runs.get((seed, label)) for label in view.contest.labels]
            rows.append([max(cost([run], measure), 1e-9) if run else np.nan for run in met])
            sizes.append(next((run[UNKNOWNS] for run in met if run and run.get(UNKNOWNS)), np.nan))
        weights += [1 / len(seeds)] * len(seeds)
    return _Costs(np.array(rows), np.array(weights), np.array(sizes, float))


def _ratios(costs: Array) -> Array:
    return np.divide(
        costs, np.nanmin(costs, axis=1, keepdims=True), out=costs.astype(float), where=costs < np.inf
    )


def _leaders(labels: list[str], shares: Array) -> str:
    best = [label for label, share in zip(labels, shares, strict=True) if np.isclose(share, shares.max())]
    return f"{listed(best)} ({shares.max():.0%})" if shares.any() else "none"


def _draw(
    figure: Figure, axes: Sequence[Axes], view: View, costs: Array, weights: Array,
    limits: tuple[float, float], choices: Choices,
) -> Axes:  # fmt: skip
    cases, labels = view.contest.cases, view.contest.labels
    share = partial(shares_within, costs, weights=weights)
    steps = np.unique(np.append(costs[np.isfinite(costs)], limits))
    panel = axes[0] if axes else panels(figure, 1)[0]
    lines: dict[str, Artist] = {}
    for k, (label, heights) in enumerate(zip(labels, share(steps), strict=True)):
        style: Style = view.styles[label] | {"markerfacecolor": "white", "zorder": 2.4 - k / 1000}
        line: Style = style | {"marker": ""}
        points: Style = style | {"linestyle": ""}
        marks = limits[0] * (limits[1] / limits[0]) ** ((np.arange(4) + (k + 0.5) / len(labels)) / 4)
        panel.step(steps, heights, where="post", **line)
        panel.plot(marks, share(marks)[k], **points)
        met = len(view.contest.met_by(label))
        name = label if met == len(cases) else f"{label} (on {met} of {len(cases)})"
        lines[verbatim(name, 36)] = Line2D([], [], **style)
    legends(figure, [(panel, lines)], inside=bool(axes))
    notes = [counted(len(cases), "problem"), *view.stored.remarks]
    notes += ["stand-in data"] if any(case.stand_in for case in cases) else []
    panel.set(xlim=choices.xlim or limits, ylim=choices.ylim or (-0.02, 1.02), title="; ".join(notes))
    panel.grid(visible=True)
    return panel
