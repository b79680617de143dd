"""The one ratio by which methods are compared, with its uncertainty.

Runs are paired by problem and seed, and count where both are right. The ratio is the geometric mean over the
problems of each problem's own geometric mean. Its interval is Student's t on the logarithms, with the
jackknife's variance over the largest units that vary: families, or else problems, or else seeds.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..notation import counted
from .runs import labels_of
from .table import Cell, Number

LEVEL = 0.95
FEWEST_UNITS = 3  # for an interval


class Scope(NamedTuple):
    """What an interval is taken over.

    Attributes:
        units: For each run, its family, its problem, or its seed and draw.
        words: Such as "9 families of 18 problems".
        limit: For a caption, what the interval covers if that is less than a reader would expect.
        is_one_problem: Whether there is one problem, in any variations, so that wins count runs.
    """

    units: pd.Series
    words: str
    limit: str = ""
    is_one_problem: bool = False

    def sentence(self, found: pd.DataFrame) -> str:
        """Say, for the caption of these `ratios`, what their intervals are over."""
        if self.units.nunique() < FEWEST_UNITS:
            return f"With {self.words} there is no interval."
        if found.low.count() < 2:  # one may be the baseline's
            return "Too few runs are right for an interval."
        return f"The {LEVEL:.0%} intervals are over {self.words}{self.limit}."


def scope(runs: pd.DataFrame) -> Scope:
    """Return the units that an interval is taken over.

    They are the largest that vary, since the problems of one family tend to err together, and so do the
    variations of one problem.
    """
    families = runs.family.where(runs.family.notna(), runs.system).astype(str)
    problems = counted(runs.system.nunique(), "problem")
    if runs.system.nunique() == 1:
        samples = runs.filter(["seed", "vary.draw"]).fillna(0)  # either gives other random numbers
        units = samples.groupby(list(samples)).ngroup()
        unit = "seed"
        if units.nunique() > runs.seed.nunique():
            unit = "draw"
        words = f"{counted(units.nunique(), unit)} of one problem"
        return Scope(units, words, ", and hold for that problem alone", is_one_problem=True)
    if families.nunique() == 1:
        return Scope(runs.system, f"{problems} of one family", ", and hold for that family alone")
    if families.nunique() == runs.system.nunique():
        return Scope(runs.system, problems)
    return Scope(families, f"{families.nunique()} families of {problems}")


def ratios(runs: pd.DataFrame, baseline: str, column: str = "evaluations") -> pd.DataFrame:
    """Compare every method with the baseline.

    Args:
        runs: Scored runs.
        baseline: One of their labels.
        column: The cost.

    Returns:
        By label: `ratio`, the ends `low` and `high` of its interval, `wins`, `ties` and `losses`, and the
        number of `problems` in the ratio. A number that the runs cannot give is NaN. A problem is won by the
        method with more right runs or, if both have as many, by the cheaper.
    """
    over = scope(runs)
    runs = runs.assign(unit=over.units)
    logs = log_ratios(runs, baseline, column)
    pairs = logs.notna().astype(float)
    weights = (pairs / pairs.groupby(level="problem_number").transform("sum")).fillna(0)
    sums = (weights * logs).groupby(level="unit").sum()
    sizes = weights.groupby(level="unit").sum()
    mean = sums.sum() / sizes.sum()

    units = (sizes > 0).sum().where(lambda count: count >= FEWEST_UNITS)
    without_each = ((sums.sum() - sums) / (sizes.sum() - sizes)).where((sizes > 0) & units.notna())
    half_width = stdtrit(units - 1, (1 + LEVEL) / 2) * np.sqrt((units - 1) * without_each.var(ddof=0))

    if over.is_one_problem:
        matches = ["problem_number", "seed"]
    else:
        matches = ["problem_number"]
    right = _by_label(runs, runs.right.astype(float))
    more_right = right.sub(right[baseline], axis="index").groupby(level=matches).sum(min_count=1)
    lead = more_right.mask(more_right == 0, -logs.groupby(level=matches).sum().round(12))
    return pd.DataFrame(
        {
            "ratio": np.exp(mean),
            "low": np.exp(mean - half_width),
            "high": np.exp(mean + half_width),
            "wins": (lead > 0).sum(),
            "ties": (lead == 0).sum(),
            "losses": (lead < 0).sum(),
            "problems": sizes.sum().round().astype(int),
        }
    )


def log_ratios(runs: pd.DataFrame, baseline: str, column: str = "evaluations") -> pd.DataFrame:
    """Return the logarithms of the ratios, by problem and seed and by method.

    One is NaN unless both runs are right.
    """
    logs = _by_label(runs, np.log(runs[column].where(runs.right & (runs[column] > 0))))
    return logs.sub(logs[baseline], axis="index")


def _by_label(runs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    keys = runs.filter(["unit", "problem_number", "seed", "label"])
    return values.set_axis(pd.MultiIndex.from_frame(keys)).unstack("label")[labels_of(runs)]


def tied_for_best(runs: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """Mark the method with the least ratio, and each that an interval cannot tell from it.

    Without an interval, only an equal cost is a tie.
    """
    if found.ratio.count() < 2:
        return pd.Series(False, found.index)
    gaps = ratios(runs, found.ratio.idxmin())
    return gaps.low.fillna(gaps.ratio).round(12) <= 1


def ratio_cell(found: Any, bold: bool = False, problems: int = 0) -> Cell:
    """Return a row of `ratios` as a cell, such as 0.67 (0.52 to 0.86), or "none" if the two are never both
    right.

    If it covers too few of the `problems` for an interval, it says how few.
    """
    if np.isnan(found.ratio):
        return "none"
    note = ""
    if not np.isnan(found.low):
        note = f"{ratio_number(found.low)} to {ratio_number(found.high)}"
    elif found.problems < problems:
        note = f"on {counted(found.problems, 'problem')}"
    return ratio_number(found.ratio, note, bold)


def ratio_cells(found: pd.DataFrame, baseline: str, is_bold: pd.Series, problems: int) -> list[Cell]:
    """Return a column for a table. The baseline's own ratio needs no interval."""
    cells = {row.Index: ratio_cell(row, is_bold[row.Index], problems) for row in found.itertuples()}
    if found.problems[baseline]:
        cells[baseline] = Number(1, bold=is_bold[baseline])
    return list(cells.values())


def ratio_number(value: float, note: str = "", bold: bool = False) -> Number:
    """Return a ratio as a cell, with two or three significant digits."""
    forms = {0.1: ".2g", 10: ".2f", 100: ".1f", 1e5: ".0f"}
    return Number(value, next((form for limit, form in forms.items() if value < limit), ".2g"), note, bold)
