"""The figure `ratios`: each method's ratio and interval on one axis, beside its share of right runs."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .captions import fairness, joined
from .contest import Contest
from .figure import Drawing, round_log_ticks, verbatim
from .panels import room
from .ratios import LEVEL, ratios, scope
from .stored import TIMED_APART
from .view import View

MAX_METHODS = 30
WIDTH = 5.6  # inches
ROW_HEIGHT = 0.2  # inches, for each line of a label
MARGINS_HEIGHT = 0.85  # inches, for the title and the axis


def ratio_figures(view: View) -> Iterator[Drawing]:
    for contest in view.contests:
        yield ratio_figure(view, contest)


def ratio_figure(view: View, contest: Contest) -> Drawing:
    measure = view.choices.cost
    timing = ""
    if measure == "seconds" and view.stored.metadata["timed_apart"]:
        timing = TIMED_APART
    caption = joined(
        scope(contest.runs).sentence(ratios(contest.runs, contest.baseline, measure)),
        contest.coverage(),
        fairness(contest.runs),
        timing,
    )
    name = view.choices.name_by_cost(f"ratios{contest.suffix}")
    return Drawing(name, caption, partial(_draw, view=view, contest=contest), "ratios")


def _draw(figure: Figure, view: View, contest: Contest, axes: Sequence[Axes] = ()) -> None:
    found = ratios(contest.runs, contest.baseline, view.choices.cost)
    found["share"] = contest.runs.groupby("label").right.mean()
    heading = view.heading(contest)
    if not view.choices.methods:
        found = found.sort_values("ratio", kind="stable")
        if len(found) > MAX_METHODS:
            heading += f"; the best {MAX_METHODS} of {len(found)} methods"
            found = found[:MAX_METHODS]
    if axes:
        panel = axes[0]
        side = panel.inset_axes((1.05, 0, 0.2, 1))
        width = room(panel)
    else:
        figure.set_figwidth(view.choices.width or WIDTH)
        panel, side = figure.subplots(1, 2, width_ratios=(5, 1))
        width = figure.get_figwidth()
    names = [verbatim(label, int(6 * width)) for label in found.index]
    if not axes:
        lines = max(len(name.splitlines()) for name in names)
        figure.set_figheight(MARGINS_HEIGHT + ROW_HEIGHT * (0.4 + 0.6 * lines) * len(names))

    colours = [view.styles[label]["color"] for label in found.index]
    rows = np.arange(len(found))
    panel.axvline(1, color="0.3", linewidth=0.8, zorder=1)
    panel.hlines(rows, found.low, found.high, colours, linewidth=1.8)
    panel.scatter(found.ratio, rows, 24, colours, zorder=3)
    for row in rows[found.ratio.isna()]:
        panel.annotate(
            "never both right", (1, row), (4, 0), textcoords="offset points", va="center", color="0.4"
        )
    _ratio_axis(panel, found)
    quantity = f"{view.choices.cost} over those of {contest.baseline}, where both are right"
    if found.low.notna().any():
        heading += f"; {LEVEL:.0%} intervals"
    panel.set_xlabel(verbatim(quantity, int(11 * width)))
    panel.set_title(verbatim(heading, int(8 * width)))
    panel.set_ylim(len(rows) - 0.4, -0.6)
    panel.set_yticks(rows, names)
    panel.tick_params(axis="y", length=0, labelsize="medium")
    panel.spines["left"].set_visible(False)
    panel.grid(visible=True)
    _draw_shares(side, found.share, colours)


def _ratio_axis(axes: Axes, found: pd.DataFrame) -> None:
    """Give the panel a logarithmic axis that holds 1 and every interval."""
    values = found[["ratio", "low", "high"]].to_numpy()
    values = values[np.isfinite(values) & (values > 0)]
    least = values.min(initial=0.8)
    most = values.max(initial=1.25)
    margin = (most / least) ** 0.05
    axes.set(xscale="log", xlim=(least / margin, most * margin))
    round_log_ticks(axes.xaxis, *axes.get_xlim())


def _draw_shares(axes: Axes, shares: pd.Series, colours: Sequence[str]) -> None:
    rows = np.arange(len(shares))
    axes.barh(rows, 1, 0.55, color="0.92")
    axes.barh(rows, shares, 0.55, color=colours)
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), xticks=[])
    axes.set_title("right runs")
    axes.yaxis.tick_right()
    percents = (100 * shares).round()
    percents = percents.mask((percents == 100) & (shares < 1), 99)  # only a method with no fault has 100%
    axes.set_yticks(rows, [verbatim(f"{percent:.0f}%") for percent in percents])
    axes.tick_params(length=0, labelsize="medium")
    axes.spines[:].set_visible(False)
