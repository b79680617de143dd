"""The one ratio by which methods are compared, with its uncertainty.

Runs are paired by problem and seed, and count where both are right. The ratio is the geometric mean over the
problems of each problem's own geometric mean. Its interval is Student's t on the logarithms, with the
jackknife's variance over families, since the problems of one family tend to err together.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from .stored import Case, Row, is_right, problem_of
from .table import Cell, Number

LEVEL = 0.95
FEWEST_UNITS = 3  # families or problems, for an interval
PENALTY = 2  # budgets, which a run costs that does not end at the right answer
#: A method's runs on a problem, one a seed.
Side = Callable[[Case], Sequence[Row]]


class Ratio(NamedTuple):
    """A number that the runs cannot give is NaN. Wins, ties and losses count problems."""

    value: float
    low: float
    high: float
    problems: int
    wins: int
    ties: int
    losses: int

    @property
    def lacks_interval(self) -> bool:
        return math.isnan(self.low)

    def __str__(self) -> str:
        ends = f"{self.low:.2f} to {self.high:.2f}" if self.low > 0 else "too few problems for an interval"
        return f"{self.value:.2f} ({ends})" if self.problems else "no problem that both get right"


def runs_of(label: str) -> Side:
    return lambda case: case.runs.get(label, ())


def ratio(cases: Iterable[Case], own: Side, reference: Side, column: str = "evaluations") -> Ratio:
    """A problem is won by the method with more right runs or, if they have as many, by the cheaper."""
    by_unit, leads = defaultdict(list), []
    for case in cases:
        theirs = {run["seed"]: run for run in reference(case)}
        if not (pairs := [(run, theirs[run["seed"]]) for run in own(case) if run["seed"] in theirs]):
            continue
        both = [(a[column], b[column]) for a, b in pairs if is_right(a) and is_right(b)]
        logs = [math.log(a) - math.log(b) for a, b in both if a and b]
        if logs:
            by_unit[_unit(case)].append(fmean(logs))
        leads.append(sum(is_right(a) - is_right(b) for a, b in pairs) or -round(math.fsum(logs), 12))
    value, low, high = np.exp(_mean_and_interval(list(by_unit.values()))).tolist()
    wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    return Ratio(value, low, high, sum(map(len, by_unit.values())), wins, len(leads) - wins - losses, losses)


def ratio_cells(cases: Sequence[Case], ratios: Mapping[str, Ratio], column: str) -> list[Cell]:
    """In bold is every method that cannot be told from the one with the least ratio."""
    ranks = {label: (own.lacks_interval, own.value) for label, own in ratios.items() if own.problems}
    best = runs_of(min(ranks, key=ranks.__getitem__, default=""))
    gaps = {label: ratio(cases, runs_of(label), best, column) for label in ranks}
    bold = [label for label, gap in gaps.items() if len(ranks) > 1 and gap.problems and not gap.low > 1]
    return [Number(own.value, ".2f", bold=key in bold) if key in ranks else "" for key, own in ratios.items()]


def charged(runs: Iterable[Row]) -> float:
    """The geometric mean of the evaluations, with penalties."""
    costs = [run["evaluations"] if is_right(run) else PENALTY * (run["max_iterations"] + 1) for run in runs]
    return math.exp(fmean(map(math.log, costs)))


def family_of(case: Case) -> str | None:
    return next((str(run["family"]) for run in case.all_runs if run.get("family")), None)


def _unit(case: Case) -> str:
    """Variations of a problem, and other tolerances on it, are no new evidence."""
    problem = [item for item in problem_of(case.first).items() if item[0].startswith("problem")]
    return family_of(case) or repr(problem)


def _mean_and_interval(units: Sequence[Sequence[float]]) -> tuple[float, float, float]:
    sums, sizes = np.array([math.fsum(unit) for unit in units]), np.array([len(unit) for unit in units])
    mean = sums.sum() / sizes.sum() if units else math.nan
    if len(units) < FEWEST_UNITS:
        return mean, math.nan, math.nan
    without_each = (sums.sum() - sums) / (sizes.sum() - sizes)
    half_width = stdtrit(len(units) - 1, (1 + LEVEL) / 2) * math.sqrt((len(units) - 1) * without_each.var())
    return mean, mean - half_width, mean + half_width
