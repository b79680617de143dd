"""The chapters of the results pages: the paper's sections, our own studies, and any other results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..report.captions import joined
from ..report.exhibits import exhibits
from ..report.page import Block, Chapter, bullets
from ..report.stored import Stored
from ..report.table import Table, escape_markdown, numbers
from ..report.view import Exhibit, View
from . import PROBLEM_PLOTS, SECTIONS, gram_schmidt
from .claim import Section
from .studies import STUDIES, Study
from .verdicts import DEPENDS_ON_ROUNDING, DIFFERS, NOT_CHECKED, Verdict, tally, verdict_table

PAPER = "Anderson Acceleration with Truncated Gram-Schmidt"
NOTATION = (
    "In AATGS[m,d] and AA[m,d], m is the window and d the fixed restart length, with - for none. "
    "F is a run that missed its tolerance. Where the paper gives words and no number, the test is ours."
)
RATIOS = (
    "These experiments are ours, and not the paper's. A run is right if it converges to the wanted answer. "
    "A ratio is of evaluations where both methods are right, and its 95% interval is in brackets."
)
#: studies/sequences.py writes this file beside the results, since a sequence of solves is not one problem.
REUSE = "reuse.csv"
REUSE_QUESTION = "Can a solve learn from the last one?"
REUSE_CAPTION = (
    "The mean evaluations of a solve, over 60 related problems. Each starts from an extrapolation of the "
    "last two answers, and stops when ‖g(x) - x‖ is 1e-9. No answer is checked for isolation."
)


@dataclass(frozen=True)
class Chapters:
    """A folder's results, each in its place.

    Attributes:
        studies: By the name of their config, or of their file.
    """

    paper: list[Chapter]
    studies: dict[str, Chapter]
    others: list[Chapter]

    @classmethod
    def of(cls, folder: Path, results: Mapping[str, Stored], verdicts: Sequence[Verdict]) -> "Chapters":
        others = dict(results)
        paper = []
        for section in sections_in(results):
            own = [verdict for verdict in verdicts if verdict.section is section]
            paper.append(_section(section, others.pop(section.config), own))
        if paper:
            paper.insert(0, Chapter(gram_schmidt.TITLE, [gram_schmidt.GRAM_SCHMIDT]))
        studies = {}
        for study in STUDIES:
            if not _runs(others.get(study.config), study.problem):
                continue
            if chapter := _study(study, others[study.config]):
                studies[study.config] = chapter
                del others[study.config]
        if (folder / REUSE).is_file():
            studies[REUSE] = _reuse(folder / REUSE)
        return cls(paper, studies, [Chapter.of(each, _exhibits(each)) for each in others.values()])

    @property
    def all(self) -> list[Chapter]:
        return [*self.paper, *self.studies.values(), *self.others]


def sections_in(results: Mapping[str, Stored]) -> list[Section]:
    """Return the paper's sections that these results have."""
    return [each for each in SECTIONS if _runs(results.get(each.config), each.setup["problem"])]


def opening(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """Yield, in Markdown, the count of the claims and the lists of those that do not simply hold."""
    yield f"These are the experiments of *{PAPER}*. {tally(verdicts)}"
    differing = [each.account for each in verdicts if each.standing == DIFFERS]
    moving = [f"{each.key}: {each.in_twins}." for each in verdicts if each.standing == DEPENDS_ON_ROUNDING]
    unchecked = [
        f"{each.section.number}: {each.reason}." for each in verdicts if each.standing == NOT_CHECKED
    ]
    lists = {
        "These differ:": differing,
        "These depend on rounding. A *twin* is the same run with the last bit of f moved at random.": moving,
        "These are not checked:": list(dict.fromkeys(unchecked)),
    }
    for lead, points in lists.items():
        if points:
            yield lead
            yield bullets(points)
    yield escape_markdown(NOTATION)


def with_all_exhibits(chapter: Chapter) -> Chapter:
    """Return the chapter, leading to every exhibit of its results that it does not show."""
    if not chapter.stored:
        return chapter
    shown = {block.file for block in chapter.blocks if not isinstance(block, str)}
    return replace(chapter, linked=[each for each in _exhibits(chapter.stored) if each.file not in shown])


def _runs(stored: Stored | None, problem: str) -> bool:
    return stored is not None and any(run["problem"] == problem for run in stored.rows)


def _exhibits(stored: Stored) -> list[Exhibit]:
    return exhibits(stored, plots=PROBLEM_PLOTS)


def _section(section: Section, stored: Stored, verdicts: Sequence[Verdict]) -> Chapter:
    """Return the paper's figure or table. It has the paper's caption only if the claims bear that out."""
    everything = _exhibits(stored)
    main = next((each for each in everything if each.name == section.exhibit), None)
    if main and not any(verdict.outcome == NOT_CHECKED or verdict.unexpected for verdict in verdicts):
        main = replace(main, caption=section.caption)
    blocks: list[Block] = [main] if main else list(Chapter.of(stored, everything).blocks)
    if all(verdict.outcome == NOT_CHECKED for verdict in verdicts):
        blocks.append(f"The paper's claims are {verdicts[0].wording}.")
    else:
        blocks.append(verdict_table(verdicts))
    return Chapter(f"{section.number}: {section.title}", blocks, stored)


def _study(study: Study, stored: Stored) -> Chapter | None:
    """Return a study's chapter, or None if its results were changed too much to answer its question."""
    by_file = {each.file: each for each in _exhibits(stored)}
    figure = by_file.get(f"{study.figure}.png")
    view = View.of(stored)
    if not figure or not (points := study.answer(view)):
        return None
    blocks: list[Block] = [escape_markdown(joined(study.setting, view.caveat)), bullets(points), figure]
    linked = [by_file[file] for name in study.linked if (file := f"{name}.md") in by_file]
    return Chapter(study.question, blocks, stored, linked)


def _reuse(path: Path) -> Chapter:
    try:
        means = pd.read_csv(path, index_col="sequence")[["afresh", "with reuse"]].astype(float)
    except (ValueError, KeyError):
        raise InputError(f"{path} is damaged. Delete it, or write it again with: make studies") from None
    shares = means["with reuse"] / means.afresh
    answer = f"With reuse, a solve needs from {shares.min():.0%} to {shares.max():.0%} of its evaluations."
    table = Table("reuse", REUSE_CAPTION, means.apply(numbers, form=".1f"))
    return Chapter(REUSE_QUESTION, [bullets([answer]), table])
