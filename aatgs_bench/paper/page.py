"""The results page: the verdict, the paper's sections, our own studies, and then any other results."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..notation import counted
from ..report.captions import listed
from ..report.exhibits import worth_showing
from ..report.page import Block, Chapter, Link, Page, chapter_of
from ..report.stored import Stored
from ..report.table import read_table
from . import PROBLEM_PLOTS, SECTIONS, gram_schmidt
from .claim import Section
from .ours import REUSE, REUSE_LEAD, REUSE_TITLE, STUDIES, Study
from .verdicts import DIFFERS, NOT_CHECKED, REPRODUCED, Verdict, twin_counts, verdict_table

PAPER = "Anderson Acceleration with Truncated Gram-Schmidt"
READINGS = Link(
    "A literal reading of the paper does not give its numbers. The readings that we use, such as the "
    "H-equation's sign, are in the manual:",
    "docs/paper.md",
    "../docs/paper.md",
)
NOTATION = (
    "In AATGS[m,d] and AA[m,d], m is the window and d the fixed restart length, with - for none. "
    "F is a run that missed its tolerance. Where the paper gives words and no number, the test is ours."
)


def results_page(results: Mapping[str, Stored], verdicts: Sequence[Verdict]) -> Page:
    page, others = Page(), dict(results)
    if sections := sections_in(results):
        page.opening.extend(_opening(verdicts, twin_counts(results[sections[0].config].folder.parent)))
        page.chapters.append(Chapter(gram_schmidt.TITLE, None, [gram_schmidt.GRAM_SCHMIDT]))
    for section in sections:
        own = [verdict for verdict in verdicts if verdict.section is section]
        page.chapters.append(_section(section, others.pop(section.config), own))
    for study in STUDIES:
        if _runs(others.get(study.config), study.problem):
            page.chapters.append(_study(study, others.pop(study.config)))
    if sections and (table := read_table(next(iter(results.values())).folder.parent / REUSE)):
        page.chapters.append(Chapter(REUSE_TITLE, None, [], [table], lead=[REUSE_LEAD]))
    for name, stored in others.items():
        page.chapters.append(chapter_of(name, stored, worth_showing(stored, PROBLEM_PLOTS)))
    return page


def sections_in(results: Mapping[str, Stored]) -> list[Section]:
    return [each for each in SECTIONS if _runs(results.get(each.config), each.setup["problem"])]


def _runs(stored: Stored | None, problem: str) -> bool:
    return stored is not None and any(run["problem"] == problem for run in stored.rows)


def _opening(verdicts: Sequence[Verdict], twins: Mapping[str, tuple[int, int]]) -> Iterator[Block]:
    by_outcome = defaultdict(list)
    for verdict in verdicts:
        by_outcome[verdict.outcome].append(verdict)
    differing, unexpected = by_outcome[DIFFERS], sum(verdict.unexpected for verdict in verdicts)
    sentences = [
        f'Of {len(verdicts)} claims about the experiments in "{PAPER}", '
        f"these results reproduce {len(by_outcome[REPRODUCED]) or 'none'}."
    ]
    unchecked = defaultdict(list)
    for verdict in by_outcome[NOT_CHECKED]:
        unchecked[verdict.reason].append(verdict.section.number)
    for reason, numbers in unchecked.items():
        sentences.append(
            f"In {listed(numbers)}, {counted(len(numbers), 'claim')} cannot be checked: {reason}."
        )
    if differing:
        manner = f"{unexpected} of them UNEXPECTEDLY" if unexpected else "by amounts that are on record"
        sentences.append(f"They differ on {len(differing)}, {manner}:")
    yield " ".join(sentences)
    if differing:
        yield [
            f"{v.key}. Paper: {v.claim.paper}. Ours: {v.ours or 'no value'}; {v.reason}." for v in differing
        ]
    yield from _rounding([verdict for verdict in verdicts if verdict.outcome != NOT_CHECKED], twins)
    yield READINGS
    yield NOTATION


def _rounding(verdicts: Sequence[Verdict], twins: Mapping[str, tuple[int, int]]) -> Iterator[Block]:
    """A claim depends on rounding if any twin's verdict is not that of these results."""
    if not (judged := [(v, *twins[v.key]) for v in verdicts if v.key in twins]):
        return
    firm = Counter(v.outcome for v, holds, of in judged if holds == of * (v.outcome == REPRODUCED))
    moving = [
        f"{v.key}: {holds} of {of}." for v, holds, of in judged if holds != of * (v.outcome == REPRODUCED)
    ]
    yield (
        f"Each claim was judged again on twins: the same runs, with the last bit of f moved at random. Then "
        f"{firm[REPRODUCED]} always hold, {firm[DIFFERS]} always differ, and {len(moving)} depend on rounding"
        + (". Those hold in so many twins:" if moving else ".")
    )
    yield from filter(None, [moving])


def _section(section: Section, stored: Stored, verdicts: Sequence[Verdict]) -> Chapter:
    title, everything = f"{section.number}: {section.title}", worth_showing(stored, PROBLEM_PLOTS)
    main = next((each for each in everything if each.name == section.exhibit), None)
    blocks: list[Block] = [verdict_table(verdicts)]
    if all(verdict.outcome == NOT_CHECKED for verdict in verdicts):
        blocks = [f"The paper's claims are {verdicts[0].wording}."]
    if main is None:
        return replace(chapter_of(title, stored, everything), blocks=blocks)
    linked = [each for each in everything if each is not main and each.name not in section.repeats]
    if not any(verdict.outcome == NOT_CHECKED or verdict.unexpected for verdict in verdicts):
        main = replace(main, caption=section.caption)
    return Chapter(title, stored, [main], blocks, linked)


def _study(study: Study, stored: Stored) -> Chapter:
    title, everything = f"Beyond the paper: {study.title}", worth_showing(stored, PROBLEM_PLOTS)
    shown = [each for each in everything if each.file in study.shown]
    if len(shown) < len(study.shown):
        return chapter_of(title, stored, everything)
    linked = [each for each in everything if each not in shown]
    return Chapter(title, stored, shown, linked=linked, lead=[study.lead, *study.findings(stored)])
