"""Section 4.6: a bilinear game. The paper shows one draw, which it does not give; ours are over 20."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._types import Array
from ..report.panels import BELOW
from ..report.runs import Row
from ..report.stored import Stored
from ..report.styles import BLUE, VERMILION
from ..report.view import Quantity
from .claim import Claim, Evidence, Interval, KnownDifference, Measurement, Section

TGS = "AATGS[3,-]"
AA10 = "AA[10,20]"
AA20 = "AA[20,20]"
_BORDERLINE = KnownDifference(Interval(0.86, 0.9), "rounding moves the median between about 0.8 and 0.87")


def _final(e: Evidence, method: str) -> Array:
    return np.array([distances[-1] for distances in e.series(method, "distance")])


def _distance(e: Evidence, method: str) -> Measurement:
    final = _final(e, method)
    return Measurement(
        float(np.median(final)), f"{np.median(final):.3g} ({final.min():.2g} to {final.max():.2g})"
    )


def _wins(e: Evidence) -> Measurement:
    wins = _final(e, TGS) < np.minimum(_final(e, AA10), _final(e, AA20))
    return Measurement(wins.mean(), f"on {wins.sum()} of {wins.size} draws")


def _real_parts(e: Evidence, name: str) -> Measurement:
    largest = max(abs(spectrum[:, 0]).max() for spectrum in e.fields(TGS, name))
    return Measurement(largest, f"{largest:.1e}")


def _longer_restart(e: Evidence) -> Measurement:
    medians = [
        np.median(np.nan_to_num(_final(e.where(seeds=5), method), nan=np.inf))
        for method in ("AA[10,50]", "AA[20,50]")
    ]
    return Measurement(min(medians), ", ".join(f"{value:.2g}" for value in medians))


def _spectra(axes: Axes, stored: Stored, run: Row) -> None:
    """Draw the eigenvalues of both kinds of descent-ascent."""
    for name, colour, marker in (("simultaneous", BLUE, "x"), ("alternating", VERMILION, "+")):
        axes.plot(*stored.field(run, name).T, marker, color=colour, markeredgewidth=0.7, label=name)
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
    axes.set(
        xlabel="real part", ylabel="imaginary part", title=f"spectra of descent-ascent, seed {run['seed']}"
    )
    axes.legend(**BELOW)
    axes.grid()


SECTION = Section(
    config="minimax",
    number="Figure 4.6",
    title="a bilinear game",
    caption=(
        "Alternating descent-ascent with 100 + 100 unknowns and β = 1e-4, for 2,000 iterations. Left: the "
        "eigenvalues lie on or near the imaginary axis, so the Jacobian is nearly skew-symmetric. Right: "
        "the distance to the solution, as the median over 20 draws, with bars for the range. AATGS "
        "typically gains two decades, most of them in one burst, where restarted AA hardly moves."
    ),
    quantity=Quantity("distance", "The distance to the solution", "relative distance to the solution"),
    picture=_spectra,
    setup={
        "problem": "minimax",
        "problem.n": 100,
        "problem.step": 1e-4,
        "beta": 1e-4,
        "rtol": 0,
        "max_iterations": 2000,
    },
    claims=[
        Claim(
            "The eigenvalues of simultaneous descent-ascent are imaginary",
            paper="real parts 0",
            how="the largest real part in size",
            measure=partial(_real_parts, name="simultaneous"),
            tolerance=Interval(high=1e-12),
        ),
        Claim(
            "Those of alternating descent-ascent have small real parts",
            paper="small",
            how="the largest real part in size",
            measure=partial(_real_parts, name="alternating"),
            tolerance=Interval(1e-12, 1e-3),
        ),
        Claim(
            "AATGS(3) ends nearer the solution than both AAs",
            "nearer",
            "share of draws",
            _wins,
            Interval(low=0.9),
        ),
        Claim(
            "The distance of AATGS(3) after 2,000 iterations",
            paper="0.0044",
            how="median; within a factor of 3, as draws span four decades",
            measure=partial(_distance, method=TGS),
            tolerance=Interval(0.0044 / 3, 0.0044 * 3),
        ),
        *(
            Claim(
                f"The distance of {method} after 2,000 iterations",
                paper=str(paper),
                how="median; within 25%",
                measure=partial(_distance, method=method),
                tolerance=Interval(0.75 * paper, 1.25 * paper),
                known=known,
            )
            for method, paper, known in ((AA10, 0.69, _BORDERLINE), (AA20, 0.84, None))
        ),
        Claim(
            "With d = 50 both AAs fail",
            paper="fail to converge",
            how="the smaller median distance, over 5 draws",
            measure=_longer_restart,
            tolerance=Interval(low=0.5),
        ),
    ],
    seeds=20,
)
