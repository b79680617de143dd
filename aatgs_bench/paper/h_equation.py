"""Section 4.2: Chandrasekhar's H-equation."""

import math
from functools import partial

import numpy as np

from .claim import (
    Claim,
    Evidence,
    Interval,
    KnownDifference,
    Measurement,
    NotCheckedError,
    Section,
    better,
    ratio,
    worst,
)

TGS5 = "AATGS[5,-]"
TGS20 = "AATGS[20,-]"
AA5 = "AA[5,20]"
AA20 = "AA[20,20]"
METHODS = (TGS5, TGS20, AA5, AA20)
DRAWN = (0.99, 1)
RANK = "the window of AA(20) loses rank, so its steps depend on rounding"


def _counts(e: Evidence, omega: float, *methods: str) -> list[float]:
    return [e.where(omega=omega).iterations(method) for method in methods]


def _gap(e: Evidence, omega: float, *methods: str) -> Measurement:
    """Measure how far apart the methods' curves get, in decades."""
    curves = [e.where(omega=omega).series(method)[0] for method in methods]
    if len(set(map(len, curves))) == 1:
        gap = np.ptp(np.log10(curves), axis=0).max()
    else:
        gap = math.inf
    return Measurement(gap, f"{gap:.2g} decades")


def _stagnation(e: Evidence, omega: float) -> Measurement:
    (norms,) = e.where(omega=omega).series(AA20)
    if norms.size <= 16:
        raise NotCheckedError("it converged before step 16, as rounding lets about 1 run in 50")
    gain = norms[:16].min() / norms[:21].min()
    return Measurement(gain, f"{gain:.2g}×")


def _harder(e: Evidence) -> Measurement:
    easy, middle, hard = (min(_counts(e, omega, *METHODS)) for omega in (0.5, *DRAWN))
    return worst(ratio(easy, middle), ratio(middle, hard))


SECTION = Section(
    config="h_equation",
    number="Figure 4.2",
    title="Chandrasekhar's H-equation",
    caption=(
        "We take f = G(h) - h, as the plain iteration diverges with the sign that the paper prints. "
        "The residual norm with 1,000 unknowns, until it falls to 1e-12 of its start. β is 1, and 0.1 for "
        "the plain iteration. The two AATGS curves coincide, because the automatic restart always comes "
        "within five steps. AA[20,20] is held back by a window that loses rank, until it restarts. At ω = "
        "1, on the right, the Jacobian is singular at the solution, and AATGS leads."
    ),
    setup={"problem": "h_equation", "problem.n": 1000, "rtol": 1e-12, "max_iterations": 120},
    claims=[
        better(
            "AA(5) beats AA(20) at ω = 0.99 and at ω = 1",
            "the larger ratio of iterations to 1e-12",
            lambda e: worst(*(ratio(*_counts(e, omega, AA5, AA20)) for omega in DRAWN)),
            paper="consistently better",
            known=KnownDifference(Interval(1, 1.1), f"{RANK}; about 1 run in 100 overtakes AA(5) at ω = 1"),
        ),
        *(
            Claim(
                f"At ω = {omega}, AA(20) stalls before its restart at step 20",
                paper="stagnates",
                how="the gain in the least residual over steps 16 to 20",
                measure=partial(_stagnation, omega=omega),
                tolerance=Interval(high=10),
                known=known,
            )
            for omega, known in (
                (
                    0.99,
                    KnownDifference(Interval(10, 1500), f"{RANK}; 1 run in 10 gains up to 1,400×"),
                ),
                (1, None),
            )
        ),
        Claim(
            "AATGS(5) and AATGS(20) give the same curve at both ω",
            paper="identical",
            how="the widest gap between the residuals, in decades",
            measure=lambda e: worst(*(_gap(e, omega, TGS5, TGS20) for omega in DRAWN)),
            tolerance=Interval(high=0.1),
        ),
        better(
            "A larger ω is harder",
            "the larger ratio of the fewest iterations, from ω = 0.5 to 0.99 to 1",
            _harder,
            paper="more challenging",
        ),
        Claim(
            "At ω = 0.5 all four accelerated curves coincide",
            paper="overlap",
            how="the widest gap between the residuals, in decades",
            measure=lambda e: _gap(e, 0.5, *METHODS),
            tolerance=Interval(high=0.1),
        ),
        better(
            "At ω = 0.99 AA(20) falls behind the other three",
            "iterations of the slowest other, over AA(20)'s",
            lambda e: ratio(max(_counts(e, 0.99, TGS5, TGS20, AA5)), *_counts(e, 0.99, AA20)),
            paper="slower",
        ),
        better(
            "At ω = 1 AATGS beats AA",
            "iterations of the slower AATGS, over the faster AA's",
            lambda e: ratio(max(_counts(e, 1, TGS5, TGS20)), *_counts(e, 1, AA5, AA20)),
        ),
    ],
)
