"""Whether an old run and a new one are the same, judged by all that is stored of them."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..io import madelon
from ..notation import short
from ..solvers import Status
from ..suite.storage.columns import OBJECT, SKETCH, SUMMARY, problem_of
from ..suite.task import ERROR, LIVE, TIMEOUT, WRONG
from .parting import Jump, Parting, parting_of
from .stored import Row, Stored

IDENTICAL = "identical"
APART_BY_ROUNDING = "apart by rounding"
UNDECIDED = "cannot tell"
DIFFERENT = "different"
MAX_ANSWER_GAP = 1e-4  # that rounding explains, after histories that never part
MAX_FINITE_GAP = 2  # which `_gap` gives for finite values
_NOT_OUTCOMES = ("timeout", "vectors", "asymmetry")
_SETTINGS = ("problem.", "method.", "vary.", "stop.")


@dataclass(frozen=True, eq=False)
class Match:
    """A run on each side, or on one.

    Attributes:
        iteration: The first at which they part.
        changed: What differs or is unknown, in words.
    """

    verdict: str
    old: Row | None
    new: Row | None
    iteration: int | None = None
    changed: tuple[str, ...] = ()

    @property
    def is_real(self) -> bool:
        """Whether it is, or may be, more than rounding."""
        return self.verdict not in (IDENTICAL, APART_BY_ROUNDING)


@dataclass(frozen=True, eq=False)
class RunPair:
    """The run `before` of the `old` results, and the run `after` of the `new` ones."""

    old: Stored
    before: Row
    new: Stored
    after: Row

    def judged(self) -> Match:
        """Return the verdict on the two runs, with its reasons."""
        if ERROR in self._statuses:
            return Match(DIFFERENT, self.before, self.after, changed=("a run raised, and so shows nothing",))
        parting = self._parting()
        gaps = self._outcome_gaps()
        if parting.is_identical and self._is_as_long and len(self._statuses) == 1 and not gaps:
            return Match(IDENTICAL, self.before, self.after)
        verdict, changed = self._verdict(parting, gaps)
        return Match(verdict, self.before, self.after, parting.iteration, tuple(changed))

    @property
    def _statuses(self) -> set[str]:
        return {self.before["status"], self.after["status"]}

    @property
    def _is_as_long(self) -> bool:
        return self.before["evaluations"] == self.after["evaluations"]

    def _parting(self) -> Parting:
        ours = self.old.history(self.before)
        theirs = self.new.history(self.after)
        experiments = [self.old.experiments[self.before["experiment"]]]
        experiments.append(self.new.experiments[self.after["experiment"]])
        if len({each.get("diagnostics") for each in experiments}) > 1:
            ours, theirs = shared(ours, theirs)
        return parting_of(ours, theirs, any(each.get("compact") for each in experiments))

    def _verdict(self, parting: Parting, gaps: Mapping[str, float]) -> tuple[str, list[str]]:
        """Return the verdict on runs that are not identical, and its reasons."""
        if TIMEOUT in self._statuses or parting.iteration is None:
            return DIFFERENT, []
        if changed := [*self._unexplained(parting, gaps), *parting.columns]:
            return DIFFERENT, changed
        jump = self._jump(parting)
        edits = list(changes(*shared(*self._digests()))[:1])
        if parting.first_wide == 0:
            return DIFFERENT, edits or ["‖f(x0)‖"]
        if not jump:
            return APART_BY_ROUNDING, edits
        if edits and jump is Jump.LARGE:
            return DIFFERENT, edits
        if edits:
            return UNDECIDED, edits
        if unknown := self._unknown(parting):
            return UNDECIDED, [f"they part suddenly, and {unknown}"]
        if parting.first_wide == 1:  # too soon for a restart to have fallen otherwise
            return DIFFERENT, ["the first step"]
        return APART_BY_ROUNDING, []

    def _unexplained(self, parting: Parting, gaps: Mapping[str, float]) -> list[str]:
        """Return the outcomes that differ by more than the parting of the histories can explain."""
        if parting.has_parted:  # amplified rounding may change any outcome, but not which ones there are
            return [name for name, gap in gaps.items() if gap == np.inf]
        if self._is_as_long and len(self._statuses) == 1:
            # Without convergence x is the best iterate, and rounding may break a tie between two.
            is_settled = parting.is_identical or self._statuses & {Status.CONVERGED, WRONG}
            widest: float = MAX_FINITE_GAP
            if is_settled:
                widest = MAX_ANSWER_GAP
            return [name for name, gap in gaps.items() if gap > widest]
        if parting.is_identical or (self._is_as_long and WRONG in self._statuses):
            return ["the status"]
        return []

    def _jump(self, parting: Parting) -> Jump:
        """Return how suddenly they part. An early end counts, unless the shorter run met its tolerance."""
        shorter = min(self.before, self.after, key=lambda run: run["evaluations"])
        if parting.has_parted or self._is_as_long or shorter["status"] in (Status.CONVERGED, WRONG):
            return parting.jump
        return max(parting.jump, Jump.SMALL)

    def _digests(self) -> tuple[dict[str, str], dict[str, str]]:
        return digests(self.old, self.before), digests(self.new, self.after)

    def _unknown(self, parting: Parting) -> str | None:
        """Say why the two runs are not known to have had the same code and data, if they are not."""
        old = self.old.metadata
        new = self.new.metadata
        if _has_own_method(self.before):
            return "a method of your own may read anything"
        if not (old["code"] and new["code"]):
            return "releases before 1.3.0 kept no digest of their code"
        if old["code"] != new["code"]:
            return "the code of aatgs-bench is not the same"
        ours, theirs = self._digests()
        if ours.keys() != theirs.keys():
            return "they read other files"
        factory = self.before.get("problem.factory")
        if not factory or factory.startswith("aatgs_bench."):
            return None
        acted_alike = old["fingerprints"] and old["fingerprints"] == new["fingerprints"]
        if parting.is_abrupt or factory.startswith(LIVE) or not acted_alike:
            return "no record shows all that a problem of your own depends on"
        return None

    def _outcome_gaps(self) -> dict[str, float]:
        """Return the answer, the fields and the problem's own columns that differ, each with its gap."""
        ours = _own_values(self.old, self.before)
        theirs = _own_values(self.new, self.after)
        gaps = {name: _gap(ours.get(name), theirs.get(name)) for name in ours | theirs}
        sketches = [self.before[SKETCH], self.after[SKETCH]]
        if all(sketches) and sketches[0] != sketches[1]:
            numbers = (np.array(sketch.split()[1:], float) for sketch in sketches)
            gaps["the answer"] = max(_gap(*numbers), np.finfo(float).eps)
        return {name: gap for name, gap in gaps.items() if gap}


def digests(stored: Stored, run: Row | None = None) -> dict[str, str]:
    """Return the digests of the user's code and data that a run may have read.

    With no run, it returns those of all files, and of our own code.
    """
    metadata = stored.metadata
    found = defaultdict(set)
    for name in sorted(_files_read(metadata, run)):
        if not madelon.is_its_file(name):
            found[f"the digest of {name.rpartition('/')[2]}"].add(metadata["files"][name][:8])
    runs = stored.rows
    if run:
        runs = [run]
    for each in runs:
        if each.get("dataset"):
            found["the data set"].add(each["dataset"])
    if run and run[OBJECT]:
        found["the digest of the method's attributes"].add(run[OBJECT])
    if not run and metadata["code"]:
        found["the digest of aatgs-bench"].add(metadata["code"][:8])
    return {name: ", ".join(sorted(values)) for name, values in found.items()}


def _files_read(metadata: Mapping[str, Any], run: Row | None) -> set[str]:
    """Return the files that the run may have read.

    A user's problem may import any that the config does not name.
    """
    files = set(metadata["files"])
    if run is None or _has_own_method(run):
        return files
    named = metadata["named"]
    own = files & {named.get(f"problem {value}") for value in problem_of(run).values()}
    if run.get("problem.factory"):
        return own | (files - set(named.values()))
    return own


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> tuple[str, ...]:
    """Return each key whose value differs, in words."""
    return tuple(
        f"{key} was {_shown(before.get(key))} and is {_shown(after.get(key))}"
        for key in dict.fromkeys([*before, *after])
        if comparable(before.get(key)) != comparable(after.get(key))
    )


def comparable(value: Any) -> Any:
    """Return a stored value in one form, whatever its column's type and wherever a file was."""
    try:
        return float(value)
    except (TypeError, ValueError):
        if isinstance(value, str):
            return re.sub(r"^.*[/\\](?=.*\.\w)|^…/(.*/)?", "", value)
        return value


def shared(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return both mappings, with only the keys that they have in common."""
    keys = [key for key in ours if key in theirs]
    return {key: ours[key] for key in keys}, {key: theirs[key] for key in keys}


def _shown(value: Any) -> str:
    if value is None:
        return "absent"
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
    else:
        text = short(value)
    return text[:48]


def _has_own_method(run: Row) -> bool:
    return bool(run.get("method.factory") or run.get("method.solver"))


def _own_values(stored: Stored, run: Row) -> dict[str, Any]:
    own = (key for key in run if key not in (*SUMMARY, *_NOT_OUTCOMES) and not key.startswith(_SETTINGS))
    columns = {key: run[key] for key in own if run[key] is not None}
    return columns | {f"the field {name}": values for name, values in stored.fields(run).items()}


def _gap(a: Any, b: Any) -> float:
    """Return the largest difference as a share of the largest entry.

    It is infinite if one is missing or has another shape.
    """
    if a is None or b is None or np.shape(a) != np.shape(b):
        return np.inf
    if isinstance(a, str) or isinstance(b, str):
        return float(comparable(a) != comparable(b))
    both = np.array([np.ravel(a), np.ravel(b)]) / 4  # so that no difference overflows
    is_finite = np.isfinite(both).all(axis=0)
    if not np.array_equal(both[0, ~is_finite], both[1, ~is_finite], equal_nan=True):
        return MAX_FINITE_GAP + 1
    both = both[:, is_finite]
    return float(abs(both[0] - both[1]).max(initial=0) / (abs(both).max(initial=0) or 1))
