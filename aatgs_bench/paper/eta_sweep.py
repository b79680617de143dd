"""The claims of section 4.5 about its table."""

import math
from functools import partial
from itertools import pairwise, product

from ..suite.notation import count, short
from .claim import (
    FEWER,
    SIMILAR,
    Claim,
    Interval,
    KnownDifference,
    Measurement,
    Section,
    ratio,
    spread,
    worst,
)
from .eta_table import ETAS, PAPER, paper_count
from .evidence import Evidence
from .logistic import MADELON, counts

_FLIPS = KnownDifference(Interval(low=400), "the order of summation flips it between about 440-490 and F")
SENSITIVE = {  # by (λ, η)
    (1e-4, 1e2): _FLIPS,
    (1e-5, 1e2): _FLIPS,
    (1e-5, 1e5): KnownDifference(Interval(240, 246), "about 1 order of summation in 10 gives 242-245"),
}
GOOD = (1e3, 1e4, 1e5)


def _ours(e: Evidence, penalty: float, eta: float) -> float:
    return counts(e.where(lambda_=penalty), eta)[0]


def _band(paper: float) -> Interval:
    return Interval(0.98 * paper, 1.02 * paper)


def _stable_cells(e: Evidence) -> Measurement:
    cells = [cell for cell in product(PAPER, ETAS) if cell not in SENSITIVE]
    matches = sum(_ours(e, *cell) in _band(paper_count(*cell)) for cell in cells)
    return Measurement(matches, f"{matches} of {len(cells)}")


def _cell(e: Evidence, penalty: float, eta: float) -> Measurement:
    iterations = _ours(e, penalty, eta)
    return Measurement(iterations, count(iterations))


def _harder(e: Evidence) -> Measurement:
    fewest = [min(counts(e.where(lambda_=penalty), *ETAS)) for penalty in PAPER]
    return Measurement(
        worst(*(ratio(*pair) for pair in pairwise(fewest))).value, ", ".join(map(count, fewest))
    )


def _middle_spread(e: Evidence) -> Measurement:
    widest = worst(*(spread(*counts(e.where(lambda_=penalty), *GOOD)) for penalty in PAPER)).value
    return Measurement(widest, f"within {widest:.2f}×")


def _middle_failures(e: Evidence) -> Measurement:
    failures = sum(math.isinf(_ours(e, *cell)) for cell in product(PAPER, GOOD))
    return Measurement(failures, f"{failures} failures")


SECTION = Section(
    "The η table (section 4.5)",
    MADELON,
    [
        Claim(
            "The table, apart from its three cells that are sensitive to rounding",
            paper="33 counts",
            how="cells within 2% of the paper's, F for F",
            measure=_stable_cells,
            tolerance=Interval(33, 33),
        ),
        *(
            Claim(
                f"The cell λ = {short(penalty)}, η = {short(eta)}",
                paper=count(paper_count(penalty, eta)),
                how="iterations; inf is F",
                measure=partial(_cell, penalty=penalty, eta=eta),
                tolerance=_band(paper_count(penalty, eta)),
                known=known,
            )
            for (penalty, eta), known in SENSITIVE.items()
        ),
        Claim(
            "A smaller λ takes more iterations",
            paper="generally more",
            how="the largest ratio of a row's fewest iterations to the next row's",
            measure=_harder,
            tolerance=FEWER,
        ),
        Claim(
            "η from 1e3 to 1e5 performs alike at every λ",
            paper="similar",
            how="the most iterations over the fewest, in the worst row",
            measure=_middle_spread,
            tolerance=SIMILAR,
        ),
        Claim(
            "Only very low or very high η fail",
            paper="no F from 1e3 to 1e5",
            how="failures for η from 1e3 to 1e5",
            measure=_middle_failures,
            tolerance=Interval(0, 0),
        ),
    ],
)
