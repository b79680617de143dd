"""Which setting of each method is best over all the problems."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..notation import assignments, listed
from ..suite.storage.columns import BASE_LABEL
from .captions import joined
from .ratios import LEVEL, ratio_cells, ratios, scope
from .runs import geometric_means, penalised
from .table import Number, Table, numbers
from .tuned import tuned_yaml
from .view import View

CAPTION = (
    "Each setting's problems with every seed right, its mean evaluations of f with penalties, and their "
    "ratio to the best setting's where both are right."
)


@dataclass(frozen=True, eq=False)
class Tuning:
    """One method's swept settings, on the problems that all of them ran on.

    Attributes:
        method: Its label without the swept options.
        settings: By label, the swept `options`, the problems `right`, the `mean` evaluations with
            penalties, and the options that are `at_edge` of their grids.
    """

    method: str
    runs: pd.DataFrame
    settings: pd.DataFrame

    @property
    def best(self) -> str:
        """The label with the most problems right, and then the least mean. In a tie, one off the edge."""
        settings = self.settings
        ranks = zip(-settings.right, settings["mean"].round(9), settings.at_edge.map(len), strict=True)
        return min(zip(ranks, settings.index, strict=True), key=lambda pair: pair[0])[1]


def tunings(view: View) -> list[Tuning]:
    """Return a `Tuning` for each method that ran with several settings."""
    found = []
    for method, runs in view.scored.groupby(BASE_LABEL, sort=False):
        if (count := runs.label.nunique()) < 2:
            continue
        runs = runs[runs.groupby("problem_number").label.transform("nunique") == count]
        if not runs.empty:
            found.append(Tuning(method, runs, _settings(runs)))
    return found


def tuning_warnings(found: list[Tuning]) -> str:
    """Say which best settings a wider grid might improve, if there are any."""
    hopeless = [each.method for each in found if not each.runs.right.any()]
    edges = [
        f"{assignments(options)} for {each.method}"
        for each in found
        if each.method not in hopeless and (options := each.settings.at_edge[each.best])
    ]
    sentences = []
    if edges:
        sentences.append(f"A best value is at the edge of its grid: {'; '.join(edges)}.")
    if hopeless:
        sentences.append(f"No setting of {listed(hopeless)} gets a run right.")
    return joined(*sentences)


def tuning_table(view: View) -> Iterator[Table]:
    """Yield the table that ranks each method's settings, with tuned.yaml attached."""
    if not (found := tunings(view)):
        return
    against_best = [ratios(each.runs, each.best) for each in found]
    data, cells = zip(*map(_rows, found, against_best), strict=True)
    winners = [(each.runs[each.runs.label == each.best], each.settings.options[each.best]) for each in found]
    yield Table(
        "tuning",
        joined(CAPTION, _intervals(found, against_best), view.caveat, tuning_warnings(found)),
        pd.concat(cells),
        "tuning",
        data=pd.concat(data, ignore_index=True),
        worded=["ratio to its best"],
        bold="each method's best setting",
        attached={"tuned.yaml": tuned_yaml(view.stored, winners)},
    )


def _intervals(found: list[Tuning], against_best: list[pd.DataFrame]) -> str:
    """Say what the intervals are over. Each method's come from its own problems."""
    scopes = [scope(each.runs) for each in found]
    if len({over.words for over in scopes}) > 1:
        return f"Any {LEVEL:.0%} interval is over that method's own problems or, with only one, over seeds."
    return scopes[0].sentence(pd.concat(against_best))


def _settings(runs: pd.DataFrame) -> pd.DataFrame:
    by_problem = runs.groupby(["label", "problem_number"], sort=False).right.all()
    swept = runs.drop_duplicates("label").set_index("label").swept
    options = swept.map(lambda own: {key: value for key, value in own.items() if "." not in key})
    return pd.DataFrame(
        {
            "options": options,
            "right": by_problem.groupby("label").sum(),
            "mean": geometric_means(penalised(runs), [runs.label], runs.problem_number),
            "at_edge": options.map(lambda own: _at_edge(own, options.tolist())),
        },
        index=swept.index,
    )


def _at_edge(options: dict[str, Any], grid: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the numbers that are the least or the greatest tried.

    Nothing lies beyond 0, ∞ or a count of 1.
    """
    edges = {}
    for key, value in options.items():
        tried = {
            math.inf if each[key] is None else each[key] for each in grid if _is_number(each.get(key, ""))
        }
        if not _is_number(value) or len(tried) < 2 or value in (None, 0, math.inf):
            continue
        is_least_count = value == 1 and all(isinstance(each, int) or each == math.inf for each in tried)
        if value == max(tried) or (value == min(tried) and not is_least_count):
            edges[key] = value
    return edges


def _is_number(value: Any) -> bool:
    """Tell whether the value is a number. None counts, as an unlimited m or d."""
    return value is None or type(value) in (int, float)


def _rows(tuning: Tuning, found: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the method's part of the table's data, and of its cells. `found` has the ratios to its best."""
    settings = tuning.settings
    best = tuning.best
    problems = tuning.runs.problem_number.nunique()
    data = pd.DataFrame(
        {
            "method": tuning.method,
            "setting": settings.index,
            "problems right": settings.right,
            "of": problems,
            "ratio to its best": found.ratio,
            "interval, low": found.low,
            "interval, high": found.high,
            "mean with penalties": settings["mean"],
        },
        index=settings.index,
    )
    cells = pd.DataFrame(
        {
            "problems right": [Number(right, out_of=problems) for right in settings.right],
            "mean evaluations": numbers(settings["mean"], ".1f"),
            "ratio to its best": ratio_cells(
                found, best, pd.Series(found.index == best, found.index), problems
            ),
        },
        index=settings.index,
    )
    keys = data.assign(setting=settings.options.map(assignments))[["method", "setting"]]
    return data, cells.set_axis(pd.MultiIndex.from_frame(keys))
