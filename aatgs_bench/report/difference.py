"""Match the runs of two results by their settings, and say what else differs between them."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import Any

from ..suite.storage.columns import METHOD_NAME, METRIC, OBJECT, REQUIRED, method_of, problem_of
from ..suite.task import LIVE
from .run_pair import (
    APART_BY_ROUNDING,
    DIFFERENT,
    IDENTICAL,
    UNDECIDED,
    Match,
    RunPair,
    changes,
    comparable,
    digests,
    shared,
)
from .stored import Row, Stored

ONLY_OLD = "only in the old"
ONLY_NEW = "only in the new"
MAX_CHANGED_SETTINGS = 2  # of runs that are still set side by side
MAX_CANDIDATES = 200  # for such a partner
MAX_LISTED = 6  # differences of the config, of the data or of the environment


def has_sketches(stored: Stored) -> bool:
    """Tell whether the release that made these results stored a sketch of each answer."""
    return stored.metadata["code"] is not None


def matches(old: Stored, new: Stored) -> list[Match]:
    """Return a match for each run. One with no equal is paired with one that differs in a setting or two."""
    columns = _compared_columns(old, new)
    found = _equal_settings(old, new, columns)
    proven = {cause for each in found if each.is_real for cause in each.changed}
    found = [_with_suspicion(each, proven) for each in found]

    paired = {run for each in found for run in _runs_of(each)}
    left: dict[object, list[Row]] = defaultdict(list)
    for run in old.rows:
        if ("old", run["run_id"]) not in paired:
            left[_kind(run)].append(run)
    for run in new.rows:
        if ("new", run["run_id"]) in paired:
            continue
        candidates = left[_kind(run)]
        settings = _settings(run, columns)
        nearby = [
            (changes(_settings(other, columns), settings), other) for other in candidates[:MAX_CANDIDATES]
        ]
        changed, other = min(nearby, key=lambda pair: len(pair[0]), default=((), None))
        if other is None or len(changed) > MAX_CHANGED_SETTINGS:
            found.append(Match(ONLY_NEW, None, run))
        else:
            candidates.remove(other)
            match = RunPair(old, other, new, run).judged()
            found.append(replace(match, verdict=DIFFERENT, changed=changed))
    return found + [Match(ONLY_OLD, run, None) for runs in left.values() for run in runs]


def circumstances(old: Stored, new: Stored) -> Iterator[str]:
    """Yield a line each on what differs in the config, the data or code, and the environment."""
    configs = (dict(_leaves(side.experiments, "")) for side in (old, new))
    environments = (side.metadata["packages"] | side.metadata["environment"] for side in (old, new))
    parts = {
        "config": changes(*configs),
        "data": changes(*shared(digests(old), digests(new))),
        "environment": changes(*shared(*environments)),
    }
    for name, changed in parts.items():
        listed = list(changed[:MAX_LISTED])
        if more := len(changed) - len(listed):
            listed.append(f"and {more} more")
        if listed:
            yield f"{name}: {'; '.join(listed)}"


def _compared_columns(old: Stored, new: Stored) -> set[str]:
    """Return the columns to match by. A setting that only one of two releases stores is left out."""
    ours, theirs = ({key for run in side.rows for key in run if run[key] is not None} for side in (old, new))
    if old.metadata["code"] == new.metadata["code"]:
        return ours | theirs
    variations = {key for key in ours | theirs if key.startswith("vary.")}
    return (ours & theirs) | {*REQUIRED, METRIC} | variations


def _equal_settings(old: Stored, new: Stored, columns: Container[str]) -> list[Match]:
    """Match runs with the same settings. Of objects of one class, the most alike are paired first."""
    by_settings = defaultdict(list)
    for run in old.rows:
        by_settings[repr(_settings(run, columns))].append(run)
    possible = [
        RunPair(old, before, new, after).judged()
        for after in new.rows
        for before in by_settings[repr(_settings(after, columns))]
    ]
    found = []
    paired: set[tuple[str, int]] = set()
    for match in sorted(possible, key=_unlikeness):
        if paired.isdisjoint(_runs_of(match)):
            paired.update(_runs_of(match))
            found.append(match)
    return found


def _runs_of(match: Match) -> list[tuple[str, int]]:
    assert match.old and match.new
    return [("old", match.old["run_id"]), ("new", match.new["run_id"])]


def _unlikeness(match: Match) -> tuple[object, ...]:
    assert match.old and match.new
    others = (match.old[key] != match.new[key] for key in (OBJECT, "label", "experiment"))
    return match.verdict != IDENTICAL, *others, match.is_real


def _with_suspicion(match: Match, proven: set[str]) -> Match:
    """Turn a verdict of rounding into "cannot tell" if the run's files had a `proven` edit.

    Such an edit has changed one run, and may have changed this one too, under cover of rounding.
    """
    if match.verdict == APART_BY_ROUNDING and proven.intersection(match.changed):
        return replace(match, verdict=UNDECIDED)
    return match


def _settings(run: Row, columns: Container[str]) -> dict[str, Any]:
    settings = problem_of(run) | method_of(run) | {"seed": run["seed"], "given": run["given"]}
    if str(run.get("method.factory") or run.get("method.solver")).startswith(LIVE):  # numbered by their order
        for key in settings.keys() & {"method", "method.factory", "method.solver"}:
            settings[key] = re.sub(r" \d+$", "", settings[key])
    return {key: comparable(value) for key, value in settings.items() if key in columns}


def _kind(run: Row) -> object:
    return run["problem"], run.get("problem.case"), run[METHOD_NAME], run["seed"]


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{path}.{key}".lstrip("."))
    else:
        yield path, value
