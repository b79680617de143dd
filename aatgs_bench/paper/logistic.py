"""Section 4.5: logistic regression. Its table is in `eta_table`."""

import math

from ..report.view import Quantity
from .claim import Evidence, Section, better, ratio, similar, spread

MADELON = {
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
    config="logistic",
    number="Figure 4.5",
    title="logistic regression",
    caption=(
        "The loss above the least reached, on Madelon with λ = 0.01, for AATGS(3) with β = 1 and each "
        "restart threshold η. A curve ends where the gap is down to rounding. The choice of η matters "
        "little: only η = 10, which restarts too often, and η = ∞, which never does, need clearly more "
        "iterations."
    ),
    quantity=Quantity("loss", "The loss above the least reached", r"shifted loss $c_j - c_{\min}$", True),
    setup=MADELON | {"problem.lambda": 0.01},
    claims=[
        similar(
            "η from 1e2 to 1e6 makes little difference",
            "the most iterations to 1e-12 over the fewest",
            lambda e: spread(*counts(e, *MIDDLE)),
            paper="small variance",
        ),
        better(
            "Only η = 10 and η = ∞ do worse",
            "the most iterations for η from 1e2 to 1e6, over the better of those two",
            lambda e: ratio(max(counts(e, *MIDDLE)), *counts(e, 10, math.inf)),
            paper="worse",
        ),
    ],
)
