"""Hold the paper's claims against stored results."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..notation import listed
from ..report.stored import Stored
from ..report.table import Table
from . import SECTIONS
from .claim import Claim, Evidence, NotCheckedError, Section, UnsoundError

REPRODUCED = "reproduced"
DIFFERS = "differs"
DEPENDS_ON_ROUNDING = "depends on rounding"
NOT_CHECKED = "not checked"
TWINS = "twins.csv"  # beside the results; `make twins` writes it


@dataclass(frozen=True)
class Verdict:
    """What the results say of one claim.

    Attributes:
        outcome: `REPRODUCED`, `DIFFERS` or `NOT_CHECKED`, in these results.
        twins: On how many twins of the runs the claim was judged too. A twin has other rounding.
        twins_holding: In how many of those it holds.
    """

    section: Section
    claim: Claim
    outcome: str
    ours: str = ""
    reason: str = ""
    unexpected: bool = False
    twins: int = 0
    twins_holding: int = 0

    @property
    def key(self) -> str:
        return f"{self.section.number}. {self.claim.statement}"

    @property
    def standing(self) -> str:
        """How the claim is counted: by its outcome, or as `DEPENDS_ON_ROUNDING` if a twin has another."""
        if self.outcome == REPRODUCED:
            agreeing = self.twins_holding
        else:
            agreeing = self.twins - self.twins_holding
        if self.outcome == NOT_CHECKED or self.unexpected or agreeing == self.twins:
            return self.outcome
        return DEPENDS_ON_ROUNDING

    @property
    def in_twins(self) -> str:
        if self.outcome == REPRODUCED:
            here = "and here"
        else:
            here = "but not here"
        return f"it holds in {self.twins_holding} of {self.twins} twins, {here}"

    @property
    def wording(self) -> str:
        if self.standing == DEPENDS_ON_ROUNDING:
            return f"{DEPENDS_ON_ROUNDING}: {self.in_twins}"
        if self.outcome == DIFFERS and self.unexpected:
            return f"{DIFFERS} (UNEXPECTED): {self.reason}"
        if self.outcome == DIFFERS:
            return f"{DIFFERS} (known): {self.reason}"
        return ": ".join(filter(None, [self.outcome, self.reason]))

    @property
    def evidence(self) -> str:
        return f"{self.claim.statement}. Paper: {self.claim.paper}. Ours: {self.ours or 'no value'}."

    @property
    def account(self) -> str:
        """The claim, the evidence and the verdict, as an item of a list."""
        return f"{self.section.number}. {self.evidence} This {self.wording}."


def judge_all(results: Mapping[str, Stored]) -> list[Verdict]:
    """Judge each claim by the results, which are by config, and by the record of twins beside them."""
    verdicts = [_judge(each, claim, results.get(each.config)) for each in SECTIONS for claim in each.claims]
    twins = _twins(next(iter(results.values())).folder.parent / TWINS)
    return [replace(verdict, **twins.get(verdict.key, {})) for verdict in verdicts]


def tally(verdicts: Sequence[Verdict]) -> str:
    """Return the one count of the claims, as a sentence."""
    counts = Counter(verdict.standing for verdict in verdicts)
    verbs = {
        REPRODUCED: ("holds", "hold"),
        DIFFERS: ("differs", "differ"),
        DEPENDS_ON_ROUNDING: ("depends on how the processor rounds", "depend on how the processor rounds"),
        NOT_CHECKED: ("is not checked", "are not checked"),
    }
    parts = [f"{counts[key]} {verb[counts[key] > 1]}" for key, verb in verbs.items() if counts[key]]
    sentence = f"Of {len(verdicts)} claims, {listed(parts)}."
    if unexpected := sum(verdict.unexpected for verdict in verdicts):
        return f"{sentence} UNEXPECTED differences: {unexpected}."
    return sentence


def verdict_table(verdicts: Sequence[Verdict]) -> Table:
    rows = [
        {
            "claim": verdict.claim.statement,
            "paper": verdict.claim.paper,
            "ours": verdict.ours,
            "test": f"{verdict.claim.how}: {verdict.claim.tolerance}",
            "verdict": verdict.wording,
        }
        for verdict in verdicts
    ]
    return Table("verdicts", "", pd.DataFrame(rows).set_index("claim"))


def _twins(path: Path) -> dict[str, dict[str, Any]]:
    """Return the fields of a `Verdict`, by its key."""
    if not path.is_file():
        return {}
    try:
        counts = pd.read_csv(path, index_col="claim")[["of", "holds in"]].astype(int)
        return counts.set_axis(["twins", "twins_holding"], axis="columns").to_dict("index")
    except (ValueError, KeyError):
        raise InputError(f"{path} is damaged. Delete it, or write it again with: make twins") from None


def _judge(section: Section, claim: Claim, stored: Stored | None) -> Verdict:
    try:
        value, ours = claim.measure(Evidence(stored, section.setup, section.seeds))
    except NotCheckedError as reason:
        return Verdict(section, claim, NOT_CHECKED, reason=str(reason))
    except UnsoundError as reason:
        return Verdict(section, claim, DIFFERS, reason=str(reason), unexpected=True)
    if value in claim.tolerance:
        return Verdict(section, claim, REPRODUCED, ours)
    if claim.known and claim.known.covers(value):
        return Verdict(section, claim, DIFFERS, ours, claim.known.reason)
    miss = f"{claim.how} is {value:.3g}, not {claim.tolerance}"
    return Verdict(section, claim, DIFFERS, ours, miss, unexpected=True)
