"""Section 4.5: the table of iterations for each penalty λ and restart threshold η."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from ..io.madelon import REAL
from ..notation import count, short
from ..report.runs import Row, records
from ..report.table import Cell, Table, cost_cells, pivoted
from ..report.view import View
from ..suite.task import ERROR
from .claim import (
    DEFAULTS,
    Claim,
    Evidence,
    Interval,
    KnownDifference,
    Measurement,
    Section,
    better,
    ratio,
    similar,
    spread,
    worst,
)
from .logistic import MADELON, counts

F = math.inf
ETAS = (1e1, 1e2, 1e3, 1e4, 1e5, math.inf)
PAPER = {
    1.0: (21, 20, 22, 22, 22, 22),
    1e-1: (52, 50, 48, 51, 51, 56),
    1e-2: (200, 113, 105, 117, 113, 167),
    1e-3: (F, F, 188, 173, 201, 418),
    1e-4: (F, 473, 251, 209, 228, F),
    1e-5: (F, F, 254, 228, 251, F),
}
# The ranges are those of docs/paper.md, with a margin of 1%.
_FLIPS = KnownDifference(Interval(430, 1000), "rounding moves it between 435 and F", or_failure=True)
SENSITIVE = {  # by (λ, η)
    (1e-4, 1e2): _FLIPS,
    (1e-5, 1e2): _FLIPS,
    (1e-4, 1e5): KnownDifference(Interval(215, 224), "with other rounding, 1 run in 40 gives 217-223"),
    (1e-5, 1e5): KnownDifference(Interval(240, 246), "with other rounding, 1 run in 10 gives 242-245"),
}
GOOD = (1e3, 1e4, 1e5)
_KEYS = ["problem.lambda", "eta"]
_SETUP = {key: (DEFAULTS | MADELON)[key] for key in ("beta", "C", "rtol", "atol", "max_iterations")}
_SETUP |= {"dataset": REAL, "method": "AATGS[3,-]"}


def paper_count(penalty: float, eta: float) -> float:
    return PAPER[penalty][ETAS.index(eta)]


def _tables(view: View) -> Iterator[Table]:
    """Yield the table for each reading of the paper's stopping rule, if one method is swept over λ and η."""
    runs = view.runs
    if not _is_whole_grid(runs):
        return
    first = records(runs[runs.status != ERROR])[0]
    setting = "Iterations of {method} with the {monitor} monitor on {dataset} data".format_map(first)
    limit = f"F: not within {first['max_iterations']} iterations."
    tolerance = short(first["rtol"])
    caption = f"{setting} until the gradient's norm is {tolerance} of its first. {limit}"
    yield _table("eta_table", "the table", caption, runs, first)
    caption = f"{setting} until the loss is within a relative {tolerance} of the least. {limit}"
    yield _table(
        "eta_table_by_loss", "the table under the loss's stopping rule", caption, _by_loss(view), first
    )


def _is_whole_grid(runs: pd.DataFrame) -> bool:
    """Tell whether there is one run for each λ and η, and not all of them raised."""
    if (runs.problem != "logistic").any() or any(set(swept) != set(_KEYS) for swept in runs.swept):
        return False
    cells = runs[_KEYS].nunique().prod()
    return len(runs) == cells and not runs.duplicated(_KEYS).any() and (runs.status != ERROR).any()


def _by_loss(view: View) -> pd.DataFrame:
    """Return the runs as if each had stopped once its loss was near the least of any run with its λ."""
    runs = view.runs
    losses = [view.stored.series(run, "loss") for run in records(runs)]
    least = pd.Series([np.fmin.reduce(loss, initial=np.inf) for loss in losses], runs.index)
    targets = least.groupby(runs["problem.lambda"]).transform("min") * (1 + runs.rtol)
    reached = [np.flatnonzero(loss <= target) for loss, target in zip(losses, targets, strict=True)]
    iterations = np.array([steps[0] if steps.size else np.inf for steps in reached])
    return runs.assign(iterations=iterations, right=np.isfinite(iterations), wrong=False)


def _table(name: str, title: str, caption: str, runs: pd.DataFrame, first: Row) -> Table:
    cells = cost_cells(runs, _KEYS, "iterations")
    if all(first[key] == value for key, value in _SETUP.items()):
        cells[:] = [_with_papers(cell, *place) for place, cell in cells.items()]
        corner = "λ: ours (paper)"
        caption += " The paper's value is in brackets."
    else:
        corner = f"λ ({first['dataset']} data)"
        caption += " This is not the paper's setting, so its values are left out."
    grid = pivoted(cells, "").rename(index=short, columns=lambda eta: f"η = {short(eta)}")
    return Table(name, caption, grid.rename_axis(corner), title)


def _with_papers(cell: Cell, penalty: float, eta: float) -> Cell:
    if penalty in PAPER and eta in ETAS:
        return f"{cell} ({count(paper_count(penalty, eta))})"
    return cell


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
    config="eta_sweep",
    number="Table 4.1",
    title="the restart threshold η",
    caption=(
        "Iterations of AATGS(3) with β = 1 on Madelon, until the gradient's norm falls to 1e-12 of its "
        "start, with the paper's counts in brackets. F is no convergence in 1,000. The restart test takes "
        "the 2-norm over the window, which is the reading that gives the paper's numbers. Any η from 1e3 to "
        "1e5 serves at every λ."
    ),
    exhibit="eta_table",
    table=_tables,
    setup=MADELON,
    claims=[
        Claim(
            "The table, apart from its four cells that are sensitive to rounding",
            paper="32 counts",
            how="cells within 2% of the paper's, F for F",
            measure=_stable_cells,
            tolerance=Interval(32, 32),
        ),
        *(
            Claim(
                f"The cell λ = {short(penalty)}, η = {short(eta)}",
                paper=count(paper_count(penalty, eta)),
                how="iterations",
                measure=partial(_cell, penalty=penalty, eta=eta),
                tolerance=_band(paper_count(penalty, eta)),
                known=known,
            )
            for (penalty, eta), known in SENSITIVE.items()
        ),
        better(
            "A smaller λ takes more iterations",
            "the largest ratio of a row's fewest iterations to the next row's",
            _harder,
            paper="generally more",
        ),
        similar(
            "η from 1e3 to 1e5 performs alike at every λ",
            "the most iterations over the fewest, in the worst row",
            _middle_spread,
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
