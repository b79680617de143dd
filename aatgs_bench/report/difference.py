"""Did I get what they got? Runs are matched by their settings, and judged by all that is stored of them."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..io import madelon
from ..notation import short
from ..solvers import Status
from ..suite.storage.columns import OBJECT, REQUIRED, SKETCH, SUMMARY, method_of, problem_of
from ..suite.task import ERROR, LIVE, TIMEOUT, WRONG
from .parting import Jump, Parting, parting_of
from .stored import Row, Stored

IDENTICAL, ROUNDING, UNDECIDED, DIFFERENT = "identical", "apart by rounding", "cannot tell", "different"
ONLY_OLD, ONLY_NEW = "only in the old", "only in the new"
SAME_ANSWER = 1e-4  # answers this close differ by rounding, after histories that never part
_NOT_OUTCOMES = ("timeout", "vectors", "asymmetry")


@dataclass(frozen=True, eq=False)
class Match:
    """A run on each side, or on one. `iteration` is the first at which they part."""

    verdict: str
    old: Row | None
    new: Row | None
    iteration: int | None = None
    changed: tuple[str, ...] = ()  # what differs or is unknown, in words

    @property
    def is_real(self) -> bool:
        return self.verdict not in (IDENTICAL, ROUNDING)


def has_sketches(stored: Stored) -> bool:
    return stored.metadata["code"] is not None


def matches(old: Stored, new: Stored) -> list[Match]:
    """A run with no equal on the other side is paired with one that differs in a setting or two."""
    columns = [{key for run in side.rows for key in run if run[key] is not None} for side in (old, new)]
    # A later release stores more parameters: those that a problem has gained, and a method's defaults.
    common = columns[0] | columns[1]
    if has_sketches(old) != has_sketches(new):
        common = columns[0] & columns[1] | {*REQUIRED}
    waiting: dict[str, list[Row]] = defaultdict(list)
    for run in old.rows:
        waiting[repr(_settings(run, common))].append(run)
    arriving: dict[str, list[Row]] = defaultdict(list)
    for run in new.rows:
        arriving[repr(_settings(run, common))].append(run)
    found: list[Match] = []
    unmatched = []
    for key, runs in arriving.items():
        # Objects of one class have the same settings, so the most alike are paired first.
        for each in sorted((_judged(old, a, new, b) for a in waiting[key] for b in runs), key=_unlikeness):
            if each.old in waiting[key] and each.new in runs:
                found.append(each)
                waiting[key].remove(each.old)
                runs.remove(each.new)
        unmatched += runs
    proven = {cause for each in found if each.is_real for cause in each.changed}
    found = [_with_suspicion(each, proven) for each in found]
    left: dict[object, list[Row]] = defaultdict(list)
    for run in sorted((run for runs in waiting.values() for run in runs), key=lambda run: run["run_id"]):
        left[_kind(run)].append(run)
    for run in unmatched:
        nearby = [
            (_changes(_settings(other, common), _settings(run, common)), other)
            for other in left[_kind(run)][:200]
        ]
        changed, other = min(nearby, key=lambda pair: len(pair[0]), default=((), None))
        if other is None or len(changed) > 2:
            found.append(Match(ONLY_NEW, None, run))
        else:
            left[_kind(run)].remove(other)
            found.append(Match(DIFFERENT, other, run, _judged(old, other, new, run).iteration, changed))
    return found + [Match(ONLY_OLD, run, None) for runs in left.values() for run in runs]


def circumstances(old: Stored, new: Stored) -> Iterator[str]:
    """What differs in the config, the data or code, and the environment."""
    sides = old, new
    parts = {
        "config": [dict(_leaves(side.experiments, "")) for side in sides],
        "data": [_digests(side) for side in sides],
        "environment": [side.metadata.get("packages", {}) | side.metadata["environment"] for side in sides],
    }
    for name, (before, after) in parts.items():
        shared = before.keys() & after.keys() if name != "config" else before.keys() | after.keys()
        if changes := _changes(*({k: v for k, v in side.items() if k in shared} for side in (before, after))):
            more = f"; and {len(changes) - 6} more" if len(changes) > 6 else ""
            yield f"{name}: {'; '.join(changes[:6])}{more}"


def _unlikeness(match: Match) -> tuple[object, ...]:
    assert match.old and match.new
    others = (match.old.get(key) != match.new.get(key) for key in (OBJECT, "label", "experiment"))
    return match.verdict != IDENTICAL, *others, match.is_real


def _with_suspicion(match: Match, proven: set[str]) -> Match:
    """An edit that has changed one run may have changed another too, under cover of rounding."""
    is_suspect = match.verdict == ROUNDING and proven.intersection(match.changed)
    return replace(match, verdict=UNDECIDED) if is_suspect else match


def _judged(old: Stored, before: Row, new: Stored, after: Row) -> Match:
    statuses = {before["status"], after["status"]}
    if ERROR in statuses:
        return Match(DIFFERENT, before, after, changed=("a run raised, and so shows nothing",))
    ours, theirs = old.experiments[before["experiment"]], new.experiments[after["experiment"]]
    histories = [old.history(before), new.history(after)]
    if ours.get("diagnostics") != theirs.get("diagnostics"):
        histories = [{name: own[name] for name in histories[0] if name in histories[1]} for own in histories]
    parting = parting_of(histories[0], histories[1], ours.get("compact") or theirs.get("compact", False))
    outcomes = _outcomes(old, before, new, after)
    match = partial(Match, old=before, new=after, iteration=parting.iteration)
    same_length = before["evaluations"] == after["evaluations"]
    if parting.is_identical and same_length and len(statuses) == 1 and not outcomes:
        return Match(IDENTICAL, before, after)
    if TIMEOUT in statuses or parting.iteration is None:
        return match(DIFFERENT)

    jump = parting.jump
    if parting.has_parted:  # amplified rounding may change any outcome, but not which ones there are
        changed = tuple(name for name, gap in outcomes.items() if gap == np.inf)
    elif not same_length:  # rounding, if one just met the tolerance and the other just missed it
        shorter = min(before, after, key=lambda run: run["evaluations"])
        changed = ("the status",) * parting.is_identical
        jump = jump if shorter["status"] in (Status.CONVERGED, WRONG) else max(jump, Jump.SMALL)
    elif len(statuses) > 1:
        changed = ("the status",) * (parting.is_identical or WRONG in statuses)
    else:  # without convergence x is the best iterate, and rounding may break a tie between two
        settled = parting.is_identical or bool(statuses & {Status.CONVERGED, WRONG})
        changed = tuple(name for name, gap in outcomes.items() if gap > (SAME_ANSWER if settled else 2))
    if changed := changed + parting.columns:
        return match(DIFFERENT, changed=changed)
    edits = _edits(old, before, new, after)
    if not jump:
        return match(ROUNDING, changed=edits)
    if edits:
        return match(DIFFERENT if jump is Jump.LARGE else UNDECIDED, changed=edits)
    if unknown := _unknown(old, before, new, after, parting):
        return match(UNDECIDED, changed=(f"they part suddenly, and {unknown}",))
    return match(ROUNDING)


def _edits(old: Stored, before: Row, new: Stored, after: Row) -> tuple[str, ...]:
    """How the user's code or data is known to differ."""
    ours, theirs = _digests(old, before), _digests(new, after)
    return _changes(*({name: side[name] for name in ours if name in theirs} for side in (ours, theirs)))[:1]


def _unknown(old: Stored, before: Row, new: Stored, after: Row, parting: Parting) -> str | None:
    """Why the two runs are not known to have had the same code and data, if they are not."""
    factory = before.get("problem.factory") or ""
    if _has_own_method(before):
        return "a method of your own may read anything"
    if not (has_sketches(old) and has_sketches(new)):
        return "releases before 1.3.0 kept no digest of their code"
    if old.metadata["code"] != new.metadata["code"]:
        return "the code of aatgs-bench is not the same"
    if _digests(old, before).keys() != _digests(new, after).keys():
        return "they read other files"
    is_users = factory and not factory.startswith("aatgs_bench.")
    if is_users and (parting.is_abrupt or factory.startswith(LIVE) or not _met_alike(old, new)):
        return "no record shows all that a problem of your own depends on"
    return None


def _met_alike(old: Stored, new: Stored) -> bool:
    return (old.metadata.get("fingerprints") or False) == new.metadata.get("fingerprints")


def _has_own_method(run: Row) -> bool:
    return bool(run.get("method.factory") or run.get("method.solver"))


def _outcomes(old: Stored, before: Row, new: Stored, after: Row) -> dict[str, float]:
    """The answer, the fields and the problem's own columns that differ, each with its relative gap."""
    sides = [_own_values(old, before), _own_values(new, after)]
    gaps = {name: _distance(sides[0].get(name), sides[1].get(name)) for name in sides[0] | sides[1]}
    if before.get(SKETCH) and after.get(SKETCH) and before[SKETCH] != after[SKETCH]:
        numbers = (np.array(run[SKETCH].split()[1:], float) for run in (before, after))
        gaps["the answer"] = max(_distance(*numbers), np.finfo(float).eps)
    return {name: gap for name, gap in gaps.items() if gap}


def _own_values(stored: Stored, run: Row) -> dict[str, Any]:
    settings = "problem.", "method.", "vary.", "stop."
    own = (key for key in run if key not in (*SUMMARY, *_NOT_OUTCOMES) and not key.startswith(settings))
    columns = {key: run[key] for key in own if run[key] is not None}
    return columns | {f"the field {name}": values for name, values in stored.fields(run).items()}


def _distance(a: Any, b: Any) -> float:
    """As a share of the largest entry, so at most 2; 3 if they are not finite alike; or else infinite."""
    if a is None or b is None or np.shape(a) != np.shape(b):
        return np.inf
    if isinstance(a, str) or isinstance(b, str):
        return float(_plain(a) != _plain(b))
    a, b = np.ravel(a) / 4, np.ravel(b) / 4
    finite = np.isfinite(a) & np.isfinite(b)
    if not np.array_equal(a[~finite], b[~finite], equal_nan=True):
        return 3.0
    a, b = a[finite], b[finite]
    return float(abs(a - b).max(initial=0) / (max(abs(a).max(initial=0), abs(b).max(initial=0)) or 1))


def _settings(run: Row, common: Container[str]) -> dict[str, Any]:
    settings = problem_of(run) | method_of(run) | {"seed": run["seed"], "given": run.get("given")}
    if str(run.get("method.factory") or run.get("method.solver")).startswith(LIVE):  # numbered by their order
        names = settings.keys() & {"method", "method.factory", "method.solver"}
        settings |= {key: re.sub(r" \d+$", "", str(settings[key])) for key in names}
    return {key: _plain(value) for key, value in settings.items() if key in common}


def _plain(value: Any) -> Any:
    """The same however a column's other values made it be stored, and wherever a file was."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return re.sub(r"^.*[/\\](?=.*\.\w)|^…/(.*/)?", "", value) if isinstance(value, str) else value


def _kind(run: Row) -> object:
    return run["problem"], run.get("problem.case"), run["method"].partition("[")[0], run["seed"]


def _changes(before: dict[str, Any], after: dict[str, Any]) -> tuple[str, ...]:
    return tuple(
        f"{key} was {_shown(before.get(key))} and is {_shown(after.get(key))}"
        for key in dict.fromkeys([*before, *after])
        if _plain(before.get(key)) != _plain(after.get(key))
    )


def _shown(value: Any) -> str:
    if value is None:
        return "absent"
    return (repr(value).removesuffix(".0") if isinstance(value, float) else short(value))[:48]


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{path}.{key}".lstrip("."))
    else:
        yield path, value


def _digests(stored: Stored, run: Row | None = None) -> dict[str, str]:
    """Of the user's code and data that a run may have read; or of all, and of our own code."""
    metadata, found = stored.metadata, defaultdict(list)
    names = set(metadata.get("files", ()))
    if run and not _has_own_method(run):
        named = metadata["named"]
        own = {named.get(f"problem {value}") for value in problem_of(run).values()}
        names &= names - (set(named.values()) - own) if run.get("problem.factory") else own
    for name in sorted(name for name in names if not madelon.is_its_file(name)):
        found[f"the digest of {name.rpartition('/')[2]}"].append(metadata["files"][name][:8])
    found["the data set"] = [
        each["dataset"] for each in ([run] if run else stored.rows) if each.get("dataset")
    ]
    if run and run.get(OBJECT):
        found["the digest of the method's attributes"] = [run[OBJECT]]
    if not run and has_sketches(stored):
        found["the digest of aatgs-bench"] = [metadata["code"][:8]]
    return {name: ", ".join(sorted(set(digests))) for name, digests in found.items() if digests}
