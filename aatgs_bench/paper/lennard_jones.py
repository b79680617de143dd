"""The claims of section 4.3. Counts are medians over 20 starts."""

import numpy as np

from .claim import DEFAULTS, FEWER, SIMILAR, Claim, Interval, KnownDifference, Measurement, Section, ratio
from .evidence import Evidence

TGS, SHORT, LONG, DEEP = "AATGS[3,-]", "AA[3,10]", "AA[3,100]", "AA[20,100]"


def _displacement(e: Evidence) -> Measurement:
    moves = np.array(e.fields(TGS, "end")) - np.array(e.fields(TGS, "start"))
    furthest = np.linalg.norm(moves, axis=-1).max() / 2 ** (1 / 6)
    return Measurement(furthest, f"{furthest:.2f} bond lengths")


SECTION = Section(
    "Lennard-Jones (section 4.3)",
    DEFAULTS
    | {
        "problem": "lennard_jones",
        "problem.cells": 3,
        "problem.perturbation": 0.1,
        "beta": 1.5e-4,
        "rtol": 1e-8,
        "max_iterations": 1000,
    },
    [
        Claim(
            "The atoms settle near where they start",
            paper="a nearby local minimum",
            how="the furthest that AATGS moves an atom, in bond lengths",
            measure=_displacement,
            tolerance=Interval(high=0.5),
        ),
        Claim(
            "AATGS(3) beats AA[3,10] and AA[3,100]",
            paper="better",
            how="median iterations to 1e-8, over the better AA's",
            measure=lambda e: ratio(e.iterations(TGS), e.iterations(SHORT), e.iterations(LONG)),
            tolerance=FEWER,
        ),
        Claim(
            "AATGS(3) beats AA[20,100]",
            paper="better",
            how="ratio of median iterations",
            measure=lambda e: ratio(e.iterations(TGS), e.iterations(DEEP)),
            tolerance=FEWER,
            known=KnownDifference(
                Interval(1, 1.3),
                "the paper shows one start, which it does not give; over 20, AA[20,100] is ahead",
            ),
        ),
        Claim(
            "AA[20,100] and AA[3,10] perform alike",
            paper="similar",
            how="ratio of median iterations",
            measure=lambda e: ratio(e.iterations(DEEP), e.iterations(SHORT)),
            tolerance=SIMILAR,
            known=KnownDifference(Interval(0.7, 0.8), "over 20 starts AA[20,100] needs a fifth fewer"),
        ),
        Claim(
            "Both beat AA[3,100]",
            paper="better",
            how="median iterations of the slower, over AA[3,100]'s",
            measure=lambda e: ratio(max(e.iterations(DEEP), e.iterations(SHORT)), e.iterations(LONG)),
            tolerance=FEWER,
        ),
    ],
    seeds=20,
)
