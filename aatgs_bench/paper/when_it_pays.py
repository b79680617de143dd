"""AATGS against AA, by the asymmetry of the problem: the results of the config aatgs_vs_aa."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..report.figure import Drawing, label_threshold, round_log_ticks
from ..report.panels import legends, panels
from ..report.ratios import log_ratios, ratio_cell, ratios
from ..report.styles import BLUE, VERMILION
from ..report.table import Table
from ..report.view import Exhibit, View
from .answers import verdict

MAX_SYMMETRIC = 0.1  # the ‖J - Jᵀ‖ / ‖J‖ below which a problem counts as symmetric
MIN_DRAWN = 1e-4  # differences cannot tell a much smaller asymmetry from 0
HEADROOM = 1.3  # above the highest point, for the threshold's label
WINDOWS = (3, 5, 10)
DEEP = "AA(50)"
KINDS = {"": ("fixed β", VERMILION, "o"), ", adaptive": ("adaptive β", BLUE, "+")}
PAIRS = [(f"AATGS({m}){kind}", rival) for m in WINDOWS for kind in KINDS for rival in (f"AA({m})", DEEP)]
#: The setting of AATGS(3) that came second in the tuning, by so little that rounding decides.
RUNNER_UP = "AATGS(3), runner-up"
TABLE_CAPTION = (
    f"A problem is symmetric if ‖J - Jᵀ‖ / ‖J‖ is below {MAX_SYMMETRIC} at its answer. Beside each ratio of "
    "evaluations are the problems that AATGS wins, ties and loses."
)
FIGURE_CAPTION = (
    "A point is a problem that both get right. Below 1, AATGS needs fewer evaluations. "
    f"An asymmetry under {MIN_DRAWN:g} is drawn there."
)


def exhibits(view: View) -> Iterator[Exhibit]:
    if not (groups := _groups(view.scored)):
        return
    pairs = _pairs(view.scored)
    cells = pd.DataFrame(index=pd.MultiIndex.from_tuples(pairs, names=["method", "over"]))
    for name, runs in groups.items():
        against = {rival: ratios(runs, rival) for rival in cells.index.unique("over")}
        found = [against[rival].loc[own] for own, rival in pairs]
        cells[name] = [f"{ratio_cell(row)}; {row.wins:g}-{row.ties:g}-{row.losses:g}" for row in found]
    yield Drawing("asymmetry", FIGURE_CAPTION, partial(_draw, runs=view.scored), "by asymmetry")
    yield Table("asymmetry", TABLE_CAPTION, cells, "ratios by asymmetry", worded=list(groups))


def findings(view: View) -> list[str]:
    """Return the findings for the smallest window, with a fixed β."""
    points = []
    for name, runs in _groups(view.scored).items():
        sentences = [f"{own} {verdict(runs, own, rival)}" for own, rival in PAIRS[:2]]
        if RUNNER_UP in set(runs.label):
            sentences.append(f"With the runner-up's β, it {verdict(runs, RUNNER_UP, 'AA(3)')}")
        points.append(f"On {name}, {' '.join(sentences)}")
    return points


def _pairs(runs: pd.DataFrame) -> list[tuple[str, str]]:
    """Return the rows of the table. The runner-up's follow the winner's, if it was run."""
    if RUNNER_UP not in set(runs.label):
        return PAIRS
    return [*PAIRS[:2], (RUNNER_UP, "AA(3)"), (RUNNER_UP, DEEP), *PAIRS[2:]]


def _groups(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs by group, under names such as "11 symmetric problems". Other results have none.

    A problem that no method gets right has no answer to measure at, and is in neither group.
    """
    asymmetry = runs.groupby("problem_number").asymmetry.transform("median")
    groups = {"symmetric": runs[asymmetry < MAX_SYMMETRIC], "other": runs[asymmetry >= MAX_SYMMETRIC]}
    return {
        f"{own.problem_number.nunique()} {kind} problems": own
        for kind, own in groups.items()
        if {label for pair in PAIRS for label in pair} <= set(own.label)
    }


def _draw(figure: Figure, runs: pd.DataFrame) -> None:
    asymmetry = runs.groupby("problem_number").asymmetry.median().clip(lower=MIN_DRAWN)
    places = panels(figure, len(WINDOWS))
    entries = []
    for axes, m in zip(places, WINDOWS, strict=True):
        by_problem = np.exp(log_ratios(runs, f"AA({m})").groupby("problem_number").mean())
        marks: dict[str, Line2D] = {}
        for kind, (name, colour, marker) in KINDS.items():
            own = by_problem[f"AATGS({m}){kind}"]
            (marks[name],) = axes.loglog(asymmetry, own, marker, color=colour, markerfacecolor="none")
        axes.axhline(1, color="0.3", linewidth=0.8)
        label_threshold(axes, r"$\leftarrow$ symmetric", x=MAX_SYMMETRIC)
        axes.set(title=f"AATGS({m}) over AA({m})", xlabel=r"$\Vert J - J^T\Vert\,/\,\Vert J\Vert$")
        axes.sharey(places[0])
        entries.append((axes, marks))
    places[0].set_ylabel("ratio of evaluations")
    places[0].autoscale()
    places[0].set_ylim(top=HEADROOM * places[0].get_ylim()[1])
    round_log_ticks(places[0].yaxis, *places[0].get_ylim(), most=7)
    legends(figure, entries)
