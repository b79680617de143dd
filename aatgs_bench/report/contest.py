"""Who met whom: the runs that tables, ratios and profiles compare."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..notation import counted, listed
from .runs import has_tolerance, labels_of

FEWEST_MEETINGS = 2  # problems or seeds that two methods must share, for a comparison to say more than a run


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the plotted runs that have a tolerance, with a column `problem_number`.

    A problem that several experiments share stands once, unless they run one label with different settings.
    """
    runs = runs[runs.plotted & has_tolerance(runs)]
    settings = runs.groupby(["task", "label"]).settings.transform("nunique")
    is_shared = settings.groupby(runs.task).transform("max") == 1
    number = runs.groupby([runs.task, runs.case.mask(is_shared, -1)], sort=False).ngroup()
    return runs.assign(
        problem_number=number,
        title=runs.title.groupby(number).transform(lambda titles: " + ".join(titles.unique())),
        family=runs.family.groupby(number).transform("first"),
    ).drop_duplicates(["problem_number", "label", "seed"])


@dataclass(frozen=True, eq=False)
class Contest:
    """The problems that one baseline ran on, with the runs of every method that met it there.

    Attributes:
        runs: Part of what `scored` gives.
        baseline: The label of the method that ratios refer to.
        suffix: For the names of its tables and figures. It is empty for the first contest.
    """

    runs: pd.DataFrame
    baseline: str
    suffix: str = ""

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.runs)

    @cached_property
    def problems(self) -> int:
        return self.runs.problem_number.nunique()

    @cached_property
    def problems_met(self) -> pd.Series:
        """How many of the problems each method ran on."""
        return self.runs.groupby("label", sort=False).problem_number.nunique()

    @property
    def is_complete(self) -> bool:
        """Whether every method ran on every problem and seed."""
        return len(self.runs) == len(self.labels) * self.runs.groupby(["problem_number", "seed"]).ngroups

    def coverage(self) -> str:
        """Say, for a caption, which methods did not run on every problem."""
        partial = self.problems_met[self.problems_met < self.problems]
        if partial.empty:
            return ""
        return f"{listed(partial.index)} ran on only some of the {counted(self.problems, 'problem')}."


def contests(runs: pd.DataFrame, chosen: str | None, fewest: int = FEWEST_MEETINGS) -> list[Contest]:
    """Share the scored runs out, so that no method is set against a baseline that it never met.

    Args:
        runs: What `scored` gives.
        chosen: The first baseline. Otherwise each is the first of the methods with the most runs.
            Among those, one that is never right comes last, as it would give no ratios.
        fewest: The problems or seeds on which a baseline must have met some other method.
    """
    found: list[Contest] = []
    by_method = runs.groupby("label", sort=False)
    counts = by_method.size()
    is_never_right = ~by_method.right.any()
    ranks = {label: (label != chosen, -count, is_never_right[label]) for label, count in counts.items()}
    for baseline in sorted(ranks, key=ranks.__getitem__):
        instances = runs.loc[runs.label == baseline, ["problem_number", "seed"]]
        meetings = runs[["problem_number", "seed", "label"]].merge(instances).label.value_counts()
        if instances.empty or max(meetings.drop(baseline), default=0) < fewest:
            continue
        is_covered = runs.problem_number.isin(instances.problem_number)
        suffix = ""
        if found:
            suffix = f"_{len(found) + 1}"
        found.append(Contest(runs[is_covered & runs.label.isin(meetings.index)], baseline, suffix))
        runs = runs[~is_covered]
        if runs.empty:
            break
    return found
