"""The runs of two folders as one result. Runs share a case only if they met the same problem and test."""

import math
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..notation import short
from ..suite.storage.columns import PROBLEM_ID, method_of, problem_of
from ..suite.storage.tabulate import tables_of
from .stored import Case, Row, Stored, open_results

JOINED = "joined"  # in the metadata


def counterpart(folder: Path, name: str) -> Stored:
    """The results in a folder. If it has those of many configs, the ones with this name."""
    found = open_results(folder)
    if len(found) > 1 and name not in found:
        raise InputError(f"{folder} holds several results, and none called {name}. {suggest(name, found)}")
    return found.get(name) or next(iter(found.values()))


def joined_results(first: Stored, other: Stored) -> Stored:
    """A problem that only one of them has stays a case of its own, unless it would pass for the other's."""
    homes = [_home(first, other, case) for case in other.cases]
    if not any(homes):
        raise _mismatch(first, first.cases, other, other.cases[0])
    labels, experiments = _labels(first, other, homes), dict(first.experiments)
    runs = [(first, run) for run in first.rows]
    for case, home in zip(other.cases, homes, strict=True):
        name = home.experiment if home else case.experiment
        if not home:
            name = f"{name} ({_name(other, first)})" if name in first.experiments else name
            experiments[name] = other.experiments[case.experiment] | {"name": name}
        for old, own in case.runs.items():
            if not (home and labels[old] in home.runs):  # or else it only repeats what is there
                renamed = {
                    "experiment": name,
                    "label": labels[old],
                    PROBLEM_ID: (home or case).first[PROBLEM_ID],
                }
                runs += [(other, run | renamed) for run in own]
    metadata = first.metadata | {"config": {"experiments": list(experiments.values())}, JOINED: True}
    metadata["timed_apart"] = True
    metadata["quick"] |= other.metadata["quick"]
    metadata["incomplete"] = sum(each.metadata.get("incomplete", 0) for each in (first, other))
    histories = [stored.history(run) for stored, run in runs]
    fields = [stored.fields(run) for stored, run in runs]
    return Stored(first.folder, tables_of([run for _, run in runs], histories, fields, metadata))


def _home(first: Stored, other: Stored, case: Case) -> Case | None:
    """The case of the first folder that is this one of the other."""
    namesakes = [each for each in first.cases if each.title == case.title]
    for candidate in [*namesakes, *first.cases]:
        if not _differences(first, candidate, other, case):
            return candidate
    if namesakes:
        raise _mismatch(first, namesakes, other, case)
    return None


def _mismatch(first: Stored, candidates: list[Case], other: Stored, case: Case) -> InputError:
    differences = min((_differences(first, each, other, case) for each in candidates), key=len)
    return InputError(
        f'{first.folder} and {other.folder} cannot be set side by side. On "{case.title}" they differ in '
        f"{'; '.join(differences)}. Run both with the same problem and stopping test"
    )


def _differences(first: Stored, one: Case, other: Stored, two: Case) -> list[str]:
    ours, theirs = _terms(one), _terms(two)
    keys = ["problem"] if ours["problem"] != theirs["problem"] else list(ours | theirs)
    if differing := [key for key in keys if ours.get(key) != theirs.get(key)]:
        return [f"{key}: {short(ours.get(key))} against {short(theirs.get(key))}" for key in differing]
    starts = _starts(first, one), _starts(other, two)
    for seed in starts[0].keys() & starts[1].keys():
        if not math.isclose(starts[0][seed], starts[1][seed], rel_tol=1e-6):
            return [f"‖f(x0)‖: {starts[0][seed]:.7g} against {starts[1][seed]:.7g}"]
    return [f"the content of {name}" for name in _changed_files(first, other, one.first)]


def _terms(case: Case) -> dict[str, Any]:
    seeds = sorted({run["seed"] for run in case.all_runs})
    return problem_of(case.first) | {"seeds": str(seeds), "data": "stand-in" if case.stand_in else "real"}


def _starts(stored: Stored, case: Case) -> dict[int, float]:
    norms = ((run["seed"], stored.series(run, "residual_norm")) for run in case.all_runs)
    return {seed: norm[0] for seed, norm in norms if norm.size and math.isfinite(norm[0])}


def _changed_files(first: Stored, other: Stored, run: Row) -> list[str]:
    """Those that the run's problem names. Code may differ, if the problems were seen to act alike."""
    ours, theirs = first.metadata, other.metadata
    if ours.get("fingerprints") and ours["fingerprints"] == theirs.get("fingerprints"):
        return []

    def digest(metadata: dict[str, Any], text: object) -> str | None:
        return metadata.get("files", {}).get(metadata.get("named", {}).get(f"problem {text}"))

    pairs = {str(text): {digest(ours, text), digest(theirs, text)} for text in problem_of(run).values()}
    return [text for text, digests in pairs.items() if len(digests - {None}) > 1]


def _labels(first: Stored, other: Stored, homes: list[Case | None]) -> dict[str, str]:
    """The other's labels. One that the first has too gets its folder's name, unless the runs are the same."""

    def essence(runs: list[Row]) -> list[object]:
        return [(method_of(run), run["status"], run["evaluations"], run["residual_norm"]) for run in runs]

    labels = {run["label"]: run["label"] for run in other.rows}
    for case, home in zip(other.cases, homes, strict=True):
        for label, runs in case.runs.items():
            if home and label in home.runs and essence(runs) != essence(home.runs[label]):
                labels[label] = f"{label} ({_name(other, first)})"
    return labels


def _name(stored: Stored, beside: Stored) -> str:
    """The last part of its path that tells it from the other."""
    parts = zip(stored.folder.resolve().parts[::-1], beside.folder.resolve().parts[::-1], strict=False)
    return next((own for own, other in parts if own != other), stored.folder.name)
