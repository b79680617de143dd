"""How often the default solve returns the answer of the user's loop, and what its check of isolation costs.

These are counts of runs and of evaluations on the seeded loops of the tests, so no clock affects them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from aatgs_bench import solve_fixed_point
from tests.families.continua import HARMLESS, PATH_DEPENDENT
from tests.families.loops import FAMILIES, SEVERAL_ANSWERS, Loop, agrees, plain_limit

from .finding import Finding

Family = Callable[[np.random.Generator], Loop]


def measure() -> Iterator[Finding]:
    ordinary = _runs(FAMILIES, seeds=20)
    ordinary = ordinary[~ordinary.is_search]  # those have a continuum of equally good answers
    yield _wrong("ordinary loops", ordinary, at_most=0)
    yield _cost_of_check("ordinary loops", ordinary, at_most=1.45)
    yield _cost_of_check("loops with a free scale or shift", _runs(HARMLESS, seeds=20))

    dependent = _runs(PATH_DEPENDENT, seeds=20)
    yield _wrong("path-dependent loops", dependent, at_most=1)
    is_costly = dependent.evaluations > 2 * dependent.plain + 30
    yield Finding(
        "path-dependent loops: runs over twice the plain loop's evaluations, plus 30",
        f"the median is {(dependent.evaluations / dependent.plain).median():.2f} times the plain loop's"
        + _by_family(dependent, is_costly),
        is_costly.sum(),
        at_most=0,
    )

    yield _wrong("loops with several isolated answers", _runs(SEVERAL_ANSWERS, seeds=200))


def _runs(families: Sequence[Family], seeds: int) -> pd.DataFrame:
    """Return a row for each loop whose plain iteration ends, solved with the check and without it."""
    rows = []
    for family in families:
        for seed in range(seeds):
            loop = family(np.random.default_rng(seed))
            with np.errstate(all="ignore"):
                if loop.solvable and (row := _run(loop)):
                    rows.append({"family": family.__name__, **row})
    return pd.DataFrame(rows)


def _run(loop: Loop) -> dict[str, object] | None:
    limit, steps = plain_limit(loop)
    if not steps:
        return None
    solve = partial(solve_fixed_point, loop.g, loop.x0, max_iterations=max(1000, 5 * steps), **loop.options)
    checked = solve()
    unchecked = solve(check_isolated=False)
    return {
        "is_search": loop.loss is not None,
        "plain": steps,
        "evaluations": checked.nfev,
        "unchecked": unchecked.nfev,
        "failed": not checked.success,
        "wrong": checked.success and not agrees(loop, checked.x, limit),
        "wrong_unchecked": unchecked.success and not agrees(loop, unchecked.x, limit),
    }


def _wrong(kind: str, runs: pd.DataFrame, at_most: float = np.inf) -> Finding:
    """A run is wrong if it reports success away from where the plain iteration ends."""
    wrong = int(runs.wrong.sum())
    low, high = binomtest(wrong, len(runs)).proportion_ci()
    detail = (
        f"{wrong} of {len(runs):,} runs of {runs.family.nunique()} families "
        f"(95% interval {low:.1%} to {high:.1%}){_by_family(runs, runs.wrong)}; "
        f"{runs.failed.sum()} failed; {runs.wrong_unchecked.sum()} wrong without the check"
    )
    return Finding(f"{kind}: wrong answers in 100", detail, 100 * runs.wrong.mean(), at_most=at_most)


def _cost_of_check(kind: str, runs: pd.DataFrame, at_most: float = np.inf) -> Finding:
    low, median, high = (runs.evaluations / runs.unchecked).quantile([0.25, 0.5, 0.75])
    detail = (
        f"quartiles {low:.2f} and {high:.2f}, over {len(runs)} runs; "
        f"the median is {(runs.evaluations / runs.plain).median():.2f} of the plain loop's"
    )
    return Finding(f"{kind}: median evaluations with the check ÷ without", detail, median, at_most=at_most)


def _by_family(runs: pd.DataFrame, is_bad: pd.Series) -> str:
    """Such as "; 4 of 200 on `washboard`", for each family that has a bad run."""
    families = is_bad.groupby(runs.family)
    return "".join(f"; {own.sum()} of {len(own)} on `{family}`" for family, own in families if own.any())
