"""Section 4.4: the steady Navier-Stokes equations."""

import numpy as np
from matplotlib.axes import Axes

from ..notation import count
from ..problems.navier_stokes import PICTURED_STEP
from ..report.figure import verbatim
from ..report.panels import BELOW
from ..report.runs import Row
from ..report.stored import Stored
from ..report.styles import BLACK, VERMILION
from .claim import Claim, Evidence, Interval, Measurement, Section, similar, spread

ACCELERATED = "AA[5,-]", "AA[10,-]", "AATGS[5,-]"
PUBLISHED_PSI = -0.12239  # Erturk, Corke and Gökçöl (2005)


def _unknowns(e: Evidence) -> Measurement:
    (run,) = e.runs("AATGS[5,-]")
    return Measurement(run["unknowns"], f"{run['unknowns']:,.0f}")


def _picard(e: Evidence) -> Measurement:
    least = e.series("fixed-point")[0].min()
    return Measurement(least, f"least ‖f‖ {least:.2g}")


def _converge(e: Evidence) -> Measurement:
    counts = [e.iterations(method) for method in ACCELERATED]
    return Measurement(max(counts), ", ".join(map(count, counts)))


def _vortex(e: Evidence) -> Measurement:
    furthest = max(
        (e.runs(method)[0]["psi_min"] for method in ACCELERATED), key=lambda psi: abs(psi - PUBLISHED_PSI)
    )
    return Measurement(abs(furthest / PUBLISHED_PSI - 1), f"{furthest:.5f}")


def _streamlines(axes: Axes, stored: Stored, run: Row) -> None:
    """Draw contours of ψ.

    The eddies are up to a million times weaker than the vortex, so the levels are geometric.
    """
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
    axes.legend(**BELOW)
    moment = "its end"
    if run["iterations"] >= PICTURED_STEP:
        moment = f"step {PICTURED_STEP}"
    title = verbatim(f"streamlines of {run['label']} at {moment}")
    axes.set(xlabel="$x$", ylabel="$y$", aspect="equal", title=title)
    axes.spines[:].set_visible(True)


SECTION = Section(
    config="navier_stokes",
    number="Figure 4.4",
    title="the lid-driven cavity",
    caption=(
        "Steady flow at Re = 10,000, with Taylor-Hood elements and 190,643 unknowns, from rest, with β = 1, "
        "until ‖f‖ = 1e-8. Left: the main vortex and the eddies in the corners. Right: the Picard iteration "
        "does not converge, and all three accelerators do, at about one rate."
    ),
    picture=_streamlines,
    setup={
        "problem": "navier_stokes",
        "problem.n": 100,
        "problem.reynolds": 1e4,
        "rtol": 0,
        "atol": 1e-8,
        "max_iterations": 80,
    },
    claims=[
        Claim(
            "The size of the discrete problem", "190,643", "unknowns", _unknowns, Interval(190_643, 190_643)
        ),
        Claim(
            "The Picard iteration does not converge",
            paper="fails",
            how="its least residual in 80 steps",
            measure=_picard,
            tolerance=Interval(low=0.01),
        ),
        Claim(
            "AA(5), AA(10) and AATGS(5) converge with no fixed restart",
            paper="converge",
            how="the most iterations to ‖f‖ = 1e-8",
            measure=_converge,
            tolerance=Interval(high=80),
        ),
        similar(
            "They converge at about the same rate",
            "the most iterations over the fewest",
            lambda e: spread(*map(e.iterations, ACCELERATED)),
        ),
        Claim(
            "The flow that they find is the cavity's",
            paper="a picture; Erturk et al. give min ψ = -0.12239",
            how="the largest relative error of min ψ",
            measure=_vortex,
            tolerance=Interval(high=0.005),
        ),
    ],
)
