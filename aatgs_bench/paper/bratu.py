"""Section 4.1: the Bratu problem."""

import math

from .claim import Evidence, Interval, KnownDifference, Measurement, Section, better, ratio, similar


def _symmetric(e: Evidence) -> Measurement:
    e = e.where(alpha=0, eta=math.inf, max_iterations=1000)
    return ratio(e.iterations("AATGS[3,-]"), e.iterations("AA[20,-]"), e.iterations("AA[100,-]"))


def _automatic(e: Evidence) -> float:
    return e.iterations("AATGS[5,-]")


def _fixed(e: Evidence) -> float:
    return e.where(eta=math.inf).iterations("AATGS[5,50]")


SECTION = Section(
    config="bratu",
    number="Figure 4.1",
    title="the Bratu problem",
    caption=(
        "The residual norm on a 200 × 200 grid with λ = 1, from 0, until it falls to 1e-8 of its start. β "
        "is 1, and 0.1 for the plain iteration. Left: with a symmetric Jacobian (α = 0), AATGS needs only "
        "three pairs to beat AA with a hundred. Middle: with convection (α = 20) it gains from restarts, "
        "and the automatic ones do about as well as one every 50 steps. Right: with them, its five pairs "
        "keep up with AA's twenty."
    ),
    setup={
        "problem": "bratu",
        "problem.n": 200,
        "problem.lambda": 1,
        "problem.alpha": 20,
        "rtol": 1e-8,
        "max_iterations": 2000,
    },
    claims=[
        better(
            "At α = 0, AATGS(3) beats AA(20) and AA(100), all without restarts",
            "iterations to 1e-8, over the better AA's",
            _symmetric,
        ),
        better(
            "At α = 20, AATGS(5) does better with either kind of restart than with none",
            "iterations of the slower kind, over those with no restart",
            lambda e: ratio(max(_automatic(e), _fixed(e)), e.where(eta=math.inf).iterations("AATGS[5,-]")),
        ),
        similar(
            "The automatic restart and d = 50 perform alike",
            "ratio of iterations",
            lambda e: ratio(_automatic(e), _fixed(e)),
        ),
        better(
            "The automatic restart is the better of the two",
            "ratio of iterations",
            lambda e: ratio(_automatic(e), _fixed(e)),
            paper="slightly better",
            known=KnownDifference(
                Interval(1, 1.05), "the first count moves between about 740 and 870 with rounding"
            ),
        ),
        better(
            "At α = 20, AATGS(5) beats AA[5,50]",
            "ratio of iterations",
            lambda e: ratio(_automatic(e), e.iterations("AA[5,50]")),
        ),
        similar(
            "At α = 20, AATGS(5) keeps up with AA[20,50]",
            "ratio of iterations",
            lambda e: ratio(_automatic(e), e.iterations("AA[20,50]")),
            paper="comparable",
        ),
    ],
)
