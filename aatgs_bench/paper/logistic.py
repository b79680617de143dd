"""The claims of section 4.5 about its figure."""

import math

from .claim import DEFAULTS, FEWER, SIMILAR, Claim, Section, ratio, spread
from .evidence import Evidence

MADELON = DEFAULTS | {
    "problem": "logistic",
    "problem.data": "madelon",
    "monitor": "window",
    "rtol": 1e-12,
    "max_iterations": 1000,
}
MIDDLE = (1e2, 1e3, 1e4, 1e5, 1e6)


def counts(e: Evidence, *etas: float) -> list[float]:
    return [e.where(eta=eta).iterations("AATGS[3,-]") for eta in etas]


SECTION = Section(
    "Logistic regression (section 4.5)",
    MADELON | {"problem.lambda": 0.01},
    [
        Claim(
            "η from 1e2 to 1e6 makes little difference",
            paper="small variance",
            how="the most iterations to 1e-12 over the fewest",
            measure=lambda e: spread(*counts(e, *MIDDLE)),
            tolerance=SIMILAR,
        ),
        Claim(
            "Only η = 10 and η = ∞ do worse",
            paper="worse",
            how="the most iterations for η from 1e2 to 1e6, over the better of those two",
            measure=lambda e: ratio(max(counts(e, *MIDDLE)), *counts(e, 10, math.inf)),
            tolerance=FEWER,
        ),
    ],
)
