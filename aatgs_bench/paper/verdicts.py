"""Hold the paper's claims against stored results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..report.stored import Stored
from ..report.table import Table, read_table
from . import SECTIONS
from .claim import Claim, Evidence, NotCheckedError, Section, UnsoundError

REPRODUCED, DIFFERS, NOT_CHECKED = "reproduced", "differs", "not checked"
TWINS = "twins.csv"  # beside the results


@dataclass(frozen=True)
class Verdict:
    section: Section
    claim: Claim
    outcome: str
    ours: str = ""
    reason: str = ""
    unexpected: bool = False

    @property
    def key(self) -> str:
        return f"{self.section.number}. {self.claim.statement}"

    @property
    def wording(self) -> str:
        qualifier = "" if self.outcome != DIFFERS else " (UNEXPECTED)" if self.unexpected else " (known)"
        return f"{self.outcome}{qualifier}{': ' if self.reason else ''}{self.reason}"


def judge_all(results: Mapping[str, Stored]) -> list[Verdict]:
    return [_judge(each, claim, results.get(each.config)) for each in SECTIONS for claim in each.claims]


def twin_counts(folder: Path) -> dict[str, tuple[int, int]]:
    """For each claim's `key`, the twins in which it holds and all of them. `make twins` writes that."""
    table = read_table(folder / TWINS)
    return {str(key): (int(str(holds)), int(str(of))) for key, holds, of in table.rows} if table else {}


def tally(verdicts: Iterable[Verdict]) -> str:
    verdicts = list(verdicts)
    outcomes = [verdict.outcome for verdict in verdicts]
    unexpected = sum(verdict.unexpected for verdict in verdicts)
    return (
        f"Of {len(verdicts)} claims, {outcomes.count(REPRODUCED)} reproduced, {outcomes.count(DIFFERS)} "
        f"differing ({unexpected} unexpectedly) and {outcomes.count(NOT_CHECKED)} not checked."
    )


def verdict_table(verdicts: Iterable[Verdict]) -> Table:
    rows = [
        [v.claim.statement, v.claim.paper, v.ours, f"{v.claim.how}: {v.claim.tolerance}", v.wording]
        for v in verdicts
    ]
    return Table("verdicts", "", ["claim", "paper", "ours", "test", "verdict"], rows)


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
    return Verdict(
        section, claim, DIFFERS, ours, f"{claim.how} is {value:.3g}, not {claim.tolerance}", unexpected=True
    )
