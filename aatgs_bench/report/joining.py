"""The runs of two folders as one result. Runs share a case only if they met the same problem and test."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..notation import short
from ..suite.storage.columns import BASE_LABEL, PROBLEM_ID, STOPPING, method_of, problem_of
from ..suite.storage.identity import file_digest
from ..suite.storage.tabulate import tables_of
from .parting import MAX_START_GAP
from .stored import Row, Stored, on_stand_in, open_results

JOINED = "joined"  # in the metadata


@dataclass(frozen=True, eq=False)
class _Case:
    """The runs of one experiment on one problem, with one stopping test."""

    stored: Stored
    runs: list[Row]

    @property
    def title(self) -> str:
        return self.stored.title(self.runs[0])

    @property
    def terms(self) -> dict[str, Any]:
        seeds = sorted({run["seed"] for run in self.runs})
        data = "real"
        if on_stand_in(self.runs):
            data = "stand-in"
        return problem_of(self.runs[0]) | {"seeds": str(seeds), "data": data}

    @property
    def starts(self) -> dict[int, float]:
        """‖f(x0)‖ by seed."""
        norms = {run["seed"]: self.stored.series(run, "residual_norm") for run in self.runs}
        return {seed: own[0] for seed, own in norms.items() if own.size and math.isfinite(own[0])}

    def results_of(self, label: str) -> list[object]:
        runs = [run for run in self.runs if run["label"] == label]
        return [(method_of(run), run["status"], run["evaluations"], run["residual_norm"]) for run in runs]


def counterpart(folder: Path, name: str) -> Stored:
    """Return the results in a folder. If it has those of many configs, return the ones with this name."""
    found = open_results(folder)
    if len(found) > 1 and name not in found:
        raise InputError(f"{folder} holds several results, and none called {name}. {suggest(name, found)}")
    return found.get(name) or next(iter(found.values()))


def joined_results(first: Stored, other: Stored) -> Stored:
    """Return the runs of both results as one.

    A problem that only one of them has stays a case of its own. It is an error if it would pass for the
    other's.
    """
    candidates = _cases(first)
    homes = {case: _home(case, candidates) for case in _cases(other)}
    if not any(homes.values()):
        raise _mismatch(next(iter(homes)), candidates)
    suffix = f" ({_name(other, first)})"
    clashing = _clashing_labels(homes)
    experiments = dict(first.experiments)
    runs = [(first, run) for run in first.rows]
    for case, home in homes.items():
        if home:
            place = {key: home.runs[0][key] for key in ("experiment", PROBLEM_ID)}
        else:
            name = case.runs[0]["experiment"]
            place = {"experiment": name}
            if name in first.experiments:
                place = {"experiment": name + suffix}
            experiments[place["experiment"]] = other.experiments[name] | {"name": place["experiment"]}
        for run in case.runs:
            if run["label"] in clashing:
                labels = {key: run[key] + suffix for key in ("label", BASE_LABEL)}
                runs.append((other, run | place | labels))
            elif not (home and home.results_of(run["label"])):  # or else it only repeats what is there
                runs.append((other, run | place))
    metadata = first.metadata | {
        "config": {"experiments": list(experiments.values())},
        "timed_apart": True,
        "quick": first.metadata["quick"] or other.metadata["quick"],
        "incomplete": first.metadata["incomplete"] + other.metadata["incomplete"],
        JOINED: True,
    }
    histories = [stored.history(run) for stored, run in runs]
    fields = [stored.fields(run) for stored, run in runs]
    return Stored(first.folder, tables_of([run for _, run in runs], histories, fields, metadata))


def _cases(stored: Stored) -> list[_Case]:
    cases: dict[tuple[object, ...], _Case] = {}
    for run in stored.rows:
        key = tuple(run[column] for column in ("experiment", PROBLEM_ID, *STOPPING))
        cases.setdefault(key, _Case(stored, [])).runs.append(run)
    return list(cases.values())


def _home(case: _Case, candidates: list[_Case]) -> _Case | None:
    """Return the candidate that is the same case."""
    title = case.title
    namesakes = [each for each in candidates if each.title == title]
    for candidate in [*namesakes, *candidates]:
        if not _differences(candidate, case):
            return candidate
    if namesakes:
        raise _mismatch(case, namesakes)
    return None


def _mismatch(case: _Case, candidates: list[_Case]) -> InputError:
    differences = min((_differences(each, case) for each in candidates), key=len)
    return InputError(
        f"{candidates[0].stored.folder} and {case.stored.folder} cannot be set side by side. "
        f'On "{case.title}" they differ in {"; ".join(differences)}. '
        "Run both with the same problem and stopping test"
    )


def _differences(one: _Case, other: _Case) -> list[str]:
    """Return, in words, what keeps two cases from being one."""
    ours = one.terms
    theirs = other.terms
    is_same_problem = one.runs[0][PROBLEM_ID] == other.runs[0][PROBLEM_ID]
    if is_same_problem:
        keys = [*STOPPING, "seeds"]
    elif ours["problem"] != theirs["problem"]:
        keys = ["problem"]
    else:
        keys = list(ours | theirs)
    if differing := [key for key in keys if ours.get(key) != theirs.get(key)]:
        return [f"{key}: {short(ours.get(key))} against {short(theirs.get(key))}" for key in differing]
    other_starts = other.starts
    for seed, start in one.starts.items():
        if not math.isclose(start, other_starts.get(seed, start), rel_tol=MAX_START_GAP):
            return [f"‖f(x0)‖: {start:.7g} against {other_starts[seed]:.7g}"]
    if is_same_problem:
        return []
    return [f"the content of {name}" for name in _changed_files(one, other)]


def _changed_files(one: _Case, other: _Case) -> list[str]:
    """Return the problem's files that differ.

    An edit does not count if the problems were seen to act alike.
    """
    ours = one.stored.metadata
    theirs = other.stored.metadata
    if ours["fingerprints"] and ours["fingerprints"] == theirs["fingerprints"]:
        return []
    digests = {str(text): {file_digest(text, ours), file_digest(text, theirs)} for text in one.terms.values()}
    return [text for text, both in digests.items() if len(both - {None}) > 1]


def _clashing_labels(homes: dict[_Case, _Case | None]) -> set[str]:
    """Return the labels that stand for other runs in the first folder."""
    return {
        label
        for case, home in homes.items()
        for label in {run["label"] for run in case.runs}
        if home and home.results_of(label) not in ([], case.results_of(label))
    }


def _name(stored: Stored, beside: Stored) -> str:
    """Return the last part of the results' path that tells it from the other's."""
    parts = zip(stored.folder.resolve().parts[::-1], beside.folder.resolve().parts[::-1], strict=False)
    return next((own for own, other in parts if own != other), stored.folder.name)
