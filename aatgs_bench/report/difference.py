"""Did I get what they got? Runs are matched by their settings, and judged by all that is stored of them."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._types import Array
from ..io import madelon
from ..notation import short
from ..suite.storage.columns import SKETCH, SUMMARY, SWEPT, UNKNOWNS
from ..suite.storage.tabulate import compacted
from ..suite.task import ERROR, TIMEOUT, WRONG
from .stored import Row, Stored, method_of, problem_of

IDENTICAL, ROUNDING, DIFFERENT = "identical", "apart by rounding", "different"
ONLY_OLD, ONLY_NEW = "only in the old", "only in the new"
ALIKE = 1e-10  # norms this close, as a share of the largest so far, differ by rounding alone
SAME_ANSWER = 1e-4  # and so do answers this close, after such histories
FIRST = 3  # evaluations, in which no method has had time to amplify rounding errors
SUDDEN, CALM = 1e-4, 8  # a gap this wide, after so many equal evaluations, did not grow from rounding
_NOT_OUTCOMES = ("given", "timeout", "vectors", SKETCH, SWEPT, UNKNOWNS)


@dataclass(frozen=True, eq=False)
class Match:
    """A run on each side, or on one. `iteration` is the first at which they part."""

    verdict: str
    old: Row | None
    new: Row | None
    iteration: int | None = None
    changed: tuple[str, ...] = ()  # what differs, in words
    abrupt: bool = False  # whether they were identical for a good while, and then far apart

    @property
    def is_real(self) -> bool:
        return self.verdict not in (IDENTICAL, ROUNDING)


def has_sketches(stored: Stored) -> bool:
    return "code" in stored.metadata


def matches(old: Stored, new: Stored) -> list[Match]:
    """A run with no equal on the other side is paired with one that differs in a setting or two."""
    columns = old.rows[0].keys(), new.rows[0].keys()
    # A later release stores more parameters: those that a problem has gained, and a method's defaults.
    common = columns[0] | columns[1] if has_sketches(old) == has_sketches(new) else columns[0] & columns[1]
    waiting: dict[str, list[Row]] = defaultdict(list)
    for run in old.rows:
        waiting[repr(_settings(run, common))].append(run)
    found, unmatched = [], []
    for run in new.rows:
        if twins := waiting[repr(_settings(run, common))]:
            found.append(_judged(old, twins.pop(0), new, run))
        else:
            unmatched.append(run)
    found = _with_abrupt_partings_judged(found)
    if sources := _changes(*_sources(old, new)):  # then rounding is not the only explanation
        found = [
            replace(each, verdict=DIFFERENT, changed=sources[:1]) if each.verdict == ROUNDING else each
            for each in found
        ]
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
        "data": [*_sources(old, new)],
        "environment": [side.metadata.get("packages", {}) | side.metadata["environment"] for side in sides],
    }
    for name, (before, after) in parts.items():
        shared = before.keys() & after.keys() if name == "environment" else before.keys() | after.keys()
        if changes := _changes(*({k: v for k, v in side.items() if k in shared} for side in (before, after))):
            more = f"; and {len(changes) - 6} more" if len(changes) > 6 else ""
            yield f"{name}: {'; '.join(changes[:6])}{more}"


def _judged(old: Stored, before: Row, new: Stored, after: Row) -> Match:
    statuses = {before["status"], after["status"]}
    if ERROR in statuses:
        return Match(DIFFERENT, before, after, changed=("a run raised, and so shows nothing",))
    gaps = _history_gaps(old, before, new, after)
    apart = np.flatnonzero(gaps > ALIKE)
    first = int(apart[0]) if apart.size else gaps.size
    ends_alike = len(statuses) == 1 and before["evaluations"] == after["evaluations"]
    outcomes = _outcomes(old, before, new, after)
    if ends_alike and gaps.size and not (gaps.any() or outcomes):
        return Match(IDENTICAL, before, after)

    if TIMEOUT in statuses or not gaps.size:
        return Match(DIFFERENT, before, after, first)
    if apart.size:  # amplified rounding may change any outcome, but not which ones there are
        changed = tuple(name for name, gap in outcomes.items() if gap == np.inf)
        abrupt = bool(first >= CALM and gaps[first] > SUDDEN and not gaps[:first].any())
        return Match(
            DIFFERENT if changed or first < FIRST else ROUNDING, before, after, first, changed, abrupt
        )
    if (
        before["evaluations"] != after["evaluations"]
    ):  # one just met the tolerance, and the other just missed it
        return Match(ROUNDING if gaps.any() else DIFFERENT, before, after, first)
    if len(statuses) > 1:
        return Match(ROUNDING if gaps.any() and WRONG not in statuses else DIFFERENT, before, after, first)
    # Without convergence x is the best iterate, and rounding may break a tie between two.
    settled = not gaps.any() or bool(statuses & {"converged", WRONG})
    changed = tuple(name for name, gap in outcomes.items() if gap > (SAME_ANSWER if settled else 2))
    return Match(DIFFERENT if changed else ROUNDING, before, after, first, changed)


def _history_gaps(old: Stored, before: Row, new: Stored, after: Row) -> Array:
    """At each iteration that both runs made, the widest gap in any column of the history."""
    sides = (old, before), (new, after)
    compact = any(side.experiments[run["experiment"]].get("compact") for side, run in sides)
    gaps = np.zeros(min(before["evaluations"] or 0, after["evaluations"] or 0))
    for column in dict.fromkeys(["residual_norm", "restarted", *old.metrics, *new.metrics]):
        found = [
            side.series(run, column).astype(float)
            if column in side.tables.history.column_names
            else gaps * np.nan
            for side, run in sides
        ]
        a, b = (compacted(values)[: gaps.size] if compact else values[: gaps.size] for values in found)
        gaps = np.maximum(gaps, _gaps(a, b) if a.size == b.size == gaps.size else 1.0)
    return gaps


def _outcomes(old: Stored, before: Row, new: Stored, after: Row) -> dict[str, float]:
    """The answer, the fields and the problem's own columns that differ, each with its relative gap."""
    sides = [_own_values(old, before), _own_values(new, after)]
    gaps = {name: _distance(sides[0].get(name), sides[1].get(name)) for name in sides[0] | sides[1]}
    if before.get(SKETCH) and after.get(SKETCH) and before[SKETCH] != after[SKETCH]:
        numbers = (np.array(run[SKETCH].split()[1:], float) for run in (before, after))
        gaps["the answer"] = max(_distance(*numbers), np.finfo(float).eps)
    return {name: gap for name, gap in gaps.items() if gap}


def _own_values(stored: Stored, run: Row) -> dict[str, Any]:
    own = (
        key
        for key in run
        if key not in (*SUMMARY, *_NOT_OUTCOMES) and not key.startswith(("problem.", "method."))
    )
    columns = {key: run[key] for key in own if run[key] is not None}
    return columns | {f"the field {name}": values for name, values in stored.fields(run).items()}


def _distance(a: Any, b: Any) -> float:
    """As a share of the largest entry, so at most 2. Infinite if they cannot be compared."""
    if a is None or b is None or np.shape(a) != np.shape(b):
        return np.inf
    if isinstance(a, str) or isinstance(b, str):
        return float(_plain(a) != _plain(b))
    a, b = (np.nan_to_num(np.ravel(each) / 4) for each in (a, b))
    return float(abs(a - b).max(initial=0) / (max(abs(a).max(initial=0), abs(b).max(initial=0)) or 1))


def _with_abrupt_partings_judged(found: list[Match]) -> list[Match]:
    """Rounding can tip one of a method's decisions. But it then shows in that method's other runs too."""
    methods = [each.new and each.new["method"] for each in found]
    pairs = list(zip(methods, found, strict=True))
    rounded = {method for method, each in pairs if each.verdict == ROUNDING and not each.abrupt}
    return [
        replace(each, verdict=DIFFERENT) if each.abrupt and method not in rounded else each
        for method, each in pairs
    ]


def _gaps(a: Array, b: Array) -> Array:
    """How far apart the values are, as a share of the largest so far."""
    with np.errstate(all="ignore"):
        sizes = np.maximum.accumulate(np.nan_to_num(np.maximum(abs(a), abs(b)), posinf=0.0))
        gaps = np.nan_to_num(abs(a - b) / sizes, nan=1.0, posinf=1.0)
    return np.where((a == b) | (np.isnan(a) & np.isnan(b)), 0.0, gaps)


def _settings(run: Row, common: Container[str]) -> dict[str, Any]:
    settings = problem_of(run) | method_of(run) | {"seed": run["seed"], "given": run.get("given")}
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


def _sources(old: Stored, new: Stored) -> tuple[dict[str, Any], dict[str, Any]]:
    """The digests of the code and the data, as far as both sides have them."""
    before, after = _digests(old), _digests(new)
    shared = [name for name in before if name in after]
    return {name: before[name] for name in shared}, {name: after[name] for name in shared}


def _digests(stored: Stored) -> dict[str, str]:
    found: dict[str, list[str]] = defaultdict(list)
    for name, digest in stored.metadata.get("files", {}).items():
        if not madelon.is_its_file(name):
            found[f"the digest of {name.rpartition('/')[2]}"].append(digest[:8])
    found["the data set"] = list({run["dataset"] for run in stored.rows if run.get("dataset")})
    found["the digest of aatgs-bench"] = [stored.metadata["code"][:8]] if has_sketches(stored) else []
    return {name: ", ".join(sorted(set(digests))) for name, digests in found.items() if digests}
