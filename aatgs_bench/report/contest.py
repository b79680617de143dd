"""Who met what: the problems and the methods that tables and profiles compare."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..notation import counted
from .captions import listed
from .stored import Case, Row, method_of, problem_of

NOT_RUN = "not run"


class Contest:
    """Attributes:
    cases: The plotted problems that have a tolerance. One that several experiments share stands once.
    labels: Every method that ran on any of them.
    """

    def __init__(self, cases: Sequence[Case]) -> None:
        self._left_out = [case for case in cases if not (case.plotted and case.has_tolerance)]
        self.cases = _merged(case for case in cases if case.plotted and case.has_tolerance)
        self.labels = list(dict.fromkeys(label for case in self.cases for label in case.runs))

    @property
    def is_complete(self) -> bool:
        """Whether every method ran on every problem."""
        return all(len(case.runs) == len(self.labels) for case in self.cases)

    def met_by(self, label: str) -> list[Case]:
        return [case for case in self.cases if label in case.runs]

    def coverage(self) -> str:
        """For a caption: which problems a mean or a profile covers."""
        sentences = [f"It covers {counted(len(self.cases), 'problem')}."]
        groups = defaultdict(list)
        for label in self.labels:
            if len(met := self.met_by(label)) < len(self.cases):
                groups[listed(f'"{case.title}"' for case in met)].append(label)
        sentences += [
            f"{listed(labels, len(labels))} ran only on {titles}." for titles, labels in groups.items()
        ]
        if groups:
            sentences.append("Each method is judged on the problems that it ran on.")
        reasons = defaultdict(list)
        for case in self._left_out:
            reasons["having no tolerance" if case.plotted else "not being plotted"].append(f'"{case.title}"')
        sentences += [f"Left out for {reason}: {listed(titles)}." for reason, titles in reasons.items()]
        return " ".join(sentences)


def _merged(cases: Iterable[Case]) -> list[Case]:
    merged: list[Case] = []
    places: dict[str, list[int]] = defaultdict(list)
    for case in cases:
        twins = places[repr(problem_of(case.first))]
        k = next((k for k in twins if _labels_agree(merged[k], case)), None)
        if k is None:
            twins.append(len(merged))
            merged.append(case)
            continue
        runs = dict(merged[k].runs)
        for label, more in case.runs.items():
            runs[label] = _by_seed([*more, *runs.get(label, ())])
        merged[k] = replace(merged[k], experiment=f"{merged[k].experiment} + {case.experiment}", runs=runs)
    return merged


def _labels_agree(one: Case, other: Case) -> bool:
    """Experiments that run a label with other settings, such as another β, are different contests."""
    shared = one.runs.keys() & other.runs.keys()
    return all(method_of(one.runs[label][0]) == method_of(other.runs[label][0]) for label in shared)


def _by_seed(runs: Sequence[Row]) -> list[Row]:
    distinct = {run["seed"]: run for run in runs}
    return [distinct[seed] for seed in sorted(distinct)]
