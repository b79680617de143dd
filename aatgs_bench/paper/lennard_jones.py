"""Section 4.3: a Lennard-Jones cluster. Counts are medians over 20 starts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.spatial import KDTree

from ..report.figure import verbatim
from ..report.panels import BELOW, room
from ..report.runs import Row
from ..report.stored import Stored
from ..report.styles import BLUE, VERMILION
from ..report.view import Quantity
from .claim import Claim, Evidence, Interval, KnownDifference, Measurement, Section, better, ratio, similar

TGS = "AATGS[3,-]"
SHORT = "AA[3,10]"
LONG = "AA[3,100]"
DEEP = "AA[20,100]"
BOND = 2 ** (1 / 6)  # the distance at which two atoms have the least energy


def _displacement(e: Evidence) -> Measurement:
    moves = np.array(e.fields(TGS, "end")) - np.array(e.fields(TGS, "start"))
    furthest = np.linalg.norm(moves, axis=-1).max() / BOND
    return Measurement(furthest, f"{furthest:.2f} bond lengths")


def _geometry(axes: Axes, stored: Stored, run: Row) -> None:
    """Draw one layer of the lattice, at the start and at the end. All layers would hide each other."""
    start = stored.field(run, "start")
    end = stored.field(run, "end")
    layers = np.array_split(np.argsort(start[:, 2]), 2 * run["problem.cells"])
    layer = layers[len(layers) // 2]
    pairs = KDTree(end[layer]).query_pairs(1.2 * BOND, output_type="ndarray")
    axes.add_collection(LineCollection(list(end[layer][pairs, :2]), colors="0.8", linewidths=0.8, zorder=1))
    size = (54 / run["problem.cells"]) ** 2 * room(axes) / 9
    axes.scatter(
        start[layer, 0], start[layer, 1], s=size, facecolors="none", edgecolors=BLUE, label="start", zorder=3
    )
    axes.scatter(end[layer, 0], end[layer, 1], s=size, color=VERMILION, linewidths=0, label="end", zorder=2)
    title = f"one layer of the {len(end)} atoms\n{verbatim(run['label'])}, seed {run['seed']}"
    axes.set(xlabel="$x$", ylabel="$y$", title=title, aspect="equal")
    axes.margins(0.08)
    axes.legend(**BELOW, markerscale=0.6)


SECTION = Section(
    config="lennard_jones",
    number="Figure 4.3",
    title="a Lennard-Jones cluster",
    caption=(
        "108 atoms, from 20 perturbed lattices, with β = 1.5e-4, until the force falls to 1e-8 of its "
        "start. Left: the atoms of one layer, which move little. Right: the energy above the least that any "
        "method reaches, as the median over the starts, with bars for the range. AATGS is ahead of AA with "
        "the same three pairs, and near AA with twenty."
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
