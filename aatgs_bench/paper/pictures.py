"""What the paper shows of a problem beside its convergence."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..problems.navier_stokes import PICTURED_STEP
from ..report.figure import verbatim
from ..report.stored import Row, Stored
from ..report.styles import BLACK, BLUE, VERMILION

_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}


def geometry(axes: Axes, stored: Stored, run: Row) -> None:
    """The atoms at the start and at the end."""
    figure, place = axes.figure, axes.get_subplotspec()
    axes.remove()
    space: Any = figure.add_subplot(place, projection="3d", computed_zorder=False)
    start, end = stored.field(run, "start"), stored.field(run, "end")
    space.scatter(*start.T, s=7, color=BLUE, marker="o", linewidths=0, depthshade=False, label="start")
    space.scatter(
        *end.T,
        s=18,
        edgecolors=VERMILION,
        facecolors="none",
        marker="^",
        linewidths=0.7,
        depthshade=False,
        label="end",
    )
    space.set(
        xlabel="$x$",
        ylabel="$y$",
        zlabel="$z$",
        title=verbatim(f"{len(end)} atoms, {run['label']}, seed {run['seed']}"),
    )
    space.set_box_aspect((1, 1, 1), zoom=1.1)
    space.view_init(elev=14, azim=-70)
    space.tick_params(pad=-2)
    for axis in (space.xaxis, space.yaxis, space.zaxis):
        axis.labelpad = -6
        axis.set_pane_color("white")
        axis.set_major_locator(MaxNLocator(3, integer=True))
    space.legend(**_BELOW)


def streamlines(axes: Axes, stored: Stored, run: Row) -> None:
    """Contours of ψ. The eddies are up to a million times weaker than the vortex, so levels are geometric."""
    psi = stored.field(run, "psi")
    grid = np.linspace(0, 1, len(psi))
    if (depth := -psi.min()) > 0:
        weak = np.array([1e-4, 1e-3, 4e-3, 0.01, 0.02])
        vortex = -depth * np.concatenate([[0.99], np.linspace(0.92, 0.08, 8), weak[[3, 1, 0]], [5e-6]])
        axes.contour(grid, grid, psi, vortex, colors=BLACK, linewidths=0.6, linestyles="solid")
        axes.contour(
            grid, grid, psi, depth * weak, colors=VERMILION, linewidths=0.7, linestyles=[(0, (3, 1))]
        )
    axes.plot([], [], color=BLACK, linewidth=0.6, label="clockwise")
    axes.plot([], [], color=VERMILION, linewidth=0.7, linestyle=(0, (3, 1)), label="anticlockwise")
    axes.legend(**_BELOW)
    moment = f"step {PICTURED_STEP}" if run["iterations"] >= PICTURED_STEP else "its end"
    axes.set(
        xlabel="$x$",
        ylabel="$y$",
        aspect="equal",
        title=verbatim(f"streamlines of {run['label']} at {moment}"),
    )
    axes.spines[:].set_visible(True)


def spectra(axes: Axes, stored: Stored, run: Row) -> None:
    """The eigenvalues of both kinds of descent-ascent."""
    for name, colour, marker in (("simultaneous", BLUE, "x"), ("alternating", VERMILION, "+")):
        axes.plot(*stored.field(run, name).T, marker, color=colour, markeredgewidth=0.7, label=name)
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
    axes.set(
        xlabel="real part", ylabel="imaginary part", title=f"spectra of descent-ascent, seed {run['seed']}"
    )
    axes.legend(**_BELOW)
    axes.grid()


PICTURES: dict[str, Callable[[Axes, Stored, Row], None]] = {
    "lennard_jones": geometry,
    "navier_stokes": streamlines,
    "minimax": spectra,
}
