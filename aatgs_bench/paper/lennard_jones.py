"""Section 4.3: a Lennard-Jones cluster. Counts are medians over 20 starts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..report.figure import BELOW, verbatim
from ..report.stored import Row, Stored
from ..report.styles import BLUE, VERMILION
from ..report.view import Quantity
from .claim import Claim, Evidence, Interval, KnownDifference, Measurement, Section, better, ratio, similar

TGS, SHORT, LONG, DEEP = "AATGS[3,-]", "AA[3,10]", "AA[3,100]", "AA[20,100]"


def _displacement(e: Evidence) -> Measurement:
    moves = np.array(e.fields(TGS, "end")) - np.array(e.fields(TGS, "start"))
    furthest = np.linalg.norm(moves, axis=-1).max() / 2 ** (1 / 6)
    return Measurement(furthest, f"{furthest:.2f} bond lengths")


def _geometry(axes: Axes, stored: Stored, run: Row) -> None:
    """The atoms at the start and at the end."""
    figure, place = axes.figure, axes.get_subplotspec()
    axes.remove()
    space: Any = figure.add_subplot(place, projection="3d", computed_zorder=False)
    start, end = stored.field(run, "start"), stored.field(run, "end")
    space.scatter(*start.T, s=7, color=BLUE, marker="o", linewidths=0, depthshade=False, label="start")
    hollow = {"edgecolors": VERMILION, "facecolors": "none", "linewidths": 0.7}
    space.scatter(*end.T, s=18, marker="^", depthshade=False, label="end", **hollow)
    title = verbatim(f"{len(end)} atoms, {run['label']}, seed {run['seed']}")
    space.set(xlabel="$x$", ylabel="$y$", zlabel="$z$", title=title)
    space.set_box_aspect((1, 1, 1), zoom=1.1)
    space.view_init(elev=14, azim=-70)
    space.tick_params(pad=-2)
    for axis in (space.xaxis, space.yaxis, space.zaxis):
        axis.labelpad = -6
        axis.set_pane_color("white")
        axis.set_major_locator(MaxNLocator(3, integer=True))
    space.legend(**BELOW)


SECTION = Section(
    config="lennard_jones",
    number="Figure 4.3",
    title="a Lennard-Jones cluster",
    caption=(
        "108 atoms, from 20 perturbed lattices, with β = 1.5e-4, until the force falls to 1e-8 of its "
        "start. Left: the atoms move little. Right: the energy above the least that any method reaches, as "
        "the median and the range over the starts. AATGS is ahead of AA with the same three pairs, and near "
        "AA with twenty."
    ),
    quantity=Quantity(
        "energy", "The energy above the least reached", r"shifted energy $E_j - E_{\min}$", True
    ),
    picture=_geometry,
    setup={
        "problem": "lennard_jones",
        "problem.cells": 3,
        "problem.perturbation": 0.1,
        "beta": 1.5e-4,
        "rtol": 1e-8,
        "max_iterations": 1000,
    },
    claims=[
        Claim(
            "The atoms settle near where they start",
            paper="a nearby local minimum",
            how="the furthest that AATGS moves an atom, in bond lengths",
            measure=_displacement,
            tolerance=Interval(high=0.5),
        ),
        better(
            "AATGS(3) beats AA[3,10] and AA[3,100]",
            "median iterations to 1e-8, over the better AA's",
            lambda e: ratio(e.iterations(TGS), e.iterations(SHORT), e.iterations(LONG)),
        ),
        better(
            "AATGS(3) beats AA[20,100]",
            "ratio of median iterations",
            lambda e: ratio(e.iterations(TGS), e.iterations(DEEP)),
            known=KnownDifference(
                Interval(1, 1.3),
                "the paper shows one start, which it does not give; over 20, AA[20,100] is ahead",
            ),
        ),
        similar(
            "AA[20,100] and AA[3,10] perform alike",
            "ratio of median iterations",
            lambda e: ratio(e.iterations(DEEP), e.iterations(SHORT)),
            known=KnownDifference(Interval(0.7, 0.8), "over 20 starts AA[20,100] needs a fifth fewer"),
        ),
        better(
            "Both beat AA[3,100]",
            "median iterations of the slower, over AA[3,100]'s",
            lambda e: ratio(max(e.iterations(DEEP), e.iterations(SHORT)), e.iterations(LONG)),
        ),
    ],
    seeds=20,
)
