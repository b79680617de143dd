"""Profiles: the share of problems that each method solves within a cost.

The performance profile (Dolan and Moré, 2002) measures the cost against the least of any method. The data
profile (Moré and Wild, 2009) measures it against the size of the problem, so no method's curve depends on
another's. Each seed counts by itself, so that a median hides no failure, and each problem weighs the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from .._types import Array
from ..notation import counted
from ..suite.storage.columns import UNKNOWNS
from .captions import joined, settings
from .contest import Contest
from .curves import MAX_CURVES, widen_hidden
from .figure import Drawing, verbatim
from .panels import legends, panels
from .runs import costs, ranked
from .styles import Style
from .view import View

BEST_COLOURED = 6  # methods, besides the user's own
MARKERS = 4  # on a curve
_OTHERS: Style = {"color": "0.8", "linewidth": 0.8, "zorder": 1.5}


def profile_figures(view: View) -> Iterator[Drawing]:
    # The user's limits are for the convergence figure.
    unlimited = replace(view, choices=replace(view.choices, xlim=None, ylim=None))
    for contest in view.contests:
        if contest.problems > 1:
            yield performance_profile(unlimited, contest)
            yield data_profile(unlimited, contest)


def performance_profile(view: View, contest: Contest) -> Drawing:
    """Return the figure of the share of problems solved within τ times the least cost."""
    measure = view.choices.cost
    runs = contest.runs
    tau = _over_least(runs, measure)
    caption = joined(
        f"The share of {counted(contest.problems, 'problem')} that each method solves within τ times the "
        f"fewest {measure} of any. Higher is better, and a wrong answer is not a solution.",
        contest.coverage(),
        settings(runs),
    )

    def draw(figure: Figure, axes: Sequence[Axes] = ()) -> None:
        end = 1.3 * tau[np.isfinite(tau)].to_numpy().max(initial=1.6)
        panel = _draw(figure, axes, view, contest, tau, (1, end))
        panel.set_xscale("log", base=2)
        panel.xaxis.set_major_formatter("{x:g}")
        if end < 4 and not view.choices.xlim:
            panel.set_xticks([tick for tick in (1, 1.25, 1.5, 2, 3) if tick < end])
        panel.set(xlabel=f"τ: {measure} over the fewest of any method", ylabel="share solved within τ")

    name = view.choices.name_by_cost(f"profile{contest.suffix}")
    return Drawing(name, caption, draw, "performance profile", shown=False)


def data_profile(view: View, contest: Contest) -> Drawing:
    """Return the figure of the share of problems solved within a budget.

    The budget is in plain evaluations if the results do not have the sizes of their problems.
    """
    runs = contest.runs
    unit = view.choices.cost
    kappa = _costs(runs, unit)
    if unit == "evaluations" and runs[UNKNOWNS][runs.right].notna().all():
        kappa = kappa / (runs[UNKNOWNS].fillna(0) + 1)
        unit = "evaluations over n + 1, for n unknowns"
    caption = joined(
        f"The share of {counted(contest.problems, 'problem')} that each method solves within a budget of κ "
        f"{unit}. Higher is better, and a wrong answer is not a solution.",
        contest.coverage(),
        settings(runs),
    )

    def draw(figure: Figure, axes: Sequence[Axes] = ()) -> None:
        finite = kappa[np.isfinite(kappa)]
        if finite.size:
            limits = (finite.min() / 1.3, finite.max() * 1.3)
        else:
            limits = (1, 10)
        panel = _draw(figure, axes, view, contest, kappa, limits)
        panel.set(xlabel=f"κ: {unit}", ylabel="share solved within κ")
        if 5 < limits[1] / limits[0] < 100:  # the usual minor ticks would get labels that overlap
            panel.xaxis.set_minor_locator(LogLocator(subs=(3,)))

    name = view.choices.name_by_cost(f"data_profile{contest.suffix}")
    return Drawing(name, caption, draw, "data profile", shown=False)


def shares_within(runs: pd.DataFrame, values: pd.Series, limits: Array) -> pd.DataFrame:
    """Return, for each method and limit, the share of its own problems on which its value is within the
    limit.

    A failure has an infinite value, and stays in the denominator.
    """
    weights = 1 / runs.groupby(["label", "problem_number"]).seed.transform("size")
    ordered = pd.DataFrame({"value": values, "weight": weights}).sort_values("value").groupby(runs.label)
    shares = {}
    for label, own in ordered:
        totals = np.append(0, own.weight.cumsum())
        shares[label] = totals[np.searchsorted(own.value, limits, "right")] / totals[-1]
    return pd.DataFrame(shares).T.loc[runs.label.unique()]


def _costs(runs: pd.DataFrame, measure: str) -> pd.Series:
    return costs(runs, measure).clip(lower=1e-9)  # a run may be too short for the clock


def _over_least(runs: pd.DataFrame, measure: str) -> pd.Series:
    own = _costs(runs, measure)
    return (own / own.groupby([runs.problem_number, runs.seed]).transform("min")).fillna(np.inf)


def _coloured(view: View, contest: Contest) -> set[str]:
    """Return the methods to draw in colour: those that the user has chosen, or else the best and the user's
    own.
    """
    if view.choices.methods:
        return set(contest.labels)
    runs = contest.runs
    return {*ranked(runs)[:BEST_COLOURED], *ranked(runs[runs.is_own])[:MAX_CURVES]}


def _draw(
    figure: Figure,
    axes: Sequence[Axes],
    view: View,
    contest: Contest,
    values: pd.Series,
    limits: tuple[float, float],
) -> Axes:
    if axes:
        panel = axes[0]
    else:
        panel = panels(figure, 1)[0]
    panel.set(xscale="log", xlim=view.choices.xlim or limits, ylim=view.choices.ylim or (-0.02, 1.02))
    steps = np.unique(np.append(values[np.isfinite(values)], limits))
    heights = shares_within(contest.runs, values, steps)
    coloured = _coloured(view, contest)
    greyed = [label for label in contest.labels if label not in coloured]
    curves = []
    lines: dict[str, Line2D] = {}
    for k, label in enumerate(label for label in contest.labels if label in coloured):
        style: Style = view.styles[label] | {"markerfacecolor": "white", "zorder": 2.4 - k / 1000}
        # Each curve's markers have their own phase, so that curves which coincide all show.
        marks = np.geomspace(*limits, MARKERS * len(coloured) + 2)[1 + k : -1 : len(coloured)]
        shares = heights.loc[label].to_numpy()
        line: Style = style | {"marker": "", "label": verbatim(label, 36)}
        points: Style = style | {"linestyle": ""}
        curves += panel.step(steps, shares, where="post", **line)
        panel.plot(marks, shares[np.searchsorted(steps, marks, "right") - 1], **points)
        if (met := contest.problems_met[label]) < contest.problems:
            label = f"{label} (on {met} of {contest.problems})"
        lines[verbatim(label, 36)] = Line2D([], [], **style)
    widen_hidden(panel, curves)
    for label in greyed:
        if len(greyed) == 1:
            name = greyed[0]
        else:
            name = f"{len(greyed)} others"
        (lines[verbatim(name, 36)],) = panel.step(steps, heights.loc[label], where="post", **_OTHERS)
    legends(figure, [(panel, lines)], inside=bool(axes))
    panel.set_title(view.heading(contest))
    panel.grid(visible=True)
    return panel
