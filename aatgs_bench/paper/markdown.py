"""The Markdown pages that `verify` writes in a results folder."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import InputError
from ..report.page import Chapter
from ..report.table import escape_markdown
from ..suite.storage import store
from .page import RATIOS, REUSE, Chapters, opening
from .studies import STUDIES
from .verdicts import Verdict

#: What shows that a page is ours.
MARK = "<!-- Written by aatgs-bench verify. -->"
PAPER_PAGE = "README.md"
STUDIES_PAGE = "studies.md"
OTHERS_PAGE = "others.md"  # for the user's own results, if the paper's are there too
MANUAL = "../docs"
_STUDY = re.compile(r"^<!-- study: (\S+) -->\n(.*?)\s*(?=^<!-- study: |\Z)", re.MULTILINE | re.DOTALL)


def markdown_pages(folder: Path, chapters: Chapters, verdicts: Sequence[Verdict]) -> dict[Path, str]:
    """Return the text of each page that the folder needs.

    Raises `InputError` if a user's file has its name.
    """
    pages = {}
    studies = _studies(folder, chapters)
    if studies:
        pages[STUDIES_PAGE] = ["# Beyond the paper", *_about_studies(folder), *studies]
    if chapters.paper:
        lead = [*opening(verdicts), *_about_paper(folder, has_studies=bool(studies))]
        pages[PAPER_PAGE] = ["# The paper, reproduced", *lead, *_chapters(chapters.paper)]
    if chapters.others:
        pages[OTHERS_PAGE if chapters.paper else PAPER_PAGE] = ["# Results", *_chapters(chapters.others)]
    for path in (folder / name for name in pages):
        if path.exists() and not _ours(path):
            raise InputError(
                f"{path} was not written by verify, and is left alone. Move it, or use another --results"
            )
    return {folder / name: "\n\n".join([MARK, *parts]) + "\n" for name, parts in sorted(pages.items())}


def _ours(path: Path) -> str:
    """Return the page's text, if it is there and `verify` wrote it."""
    if path.is_file() and MARK in (text := path.read_text("utf-8", "replace")):
        return text
    return ""


def _studies(folder: Path, chapters: Chapters) -> list[str]:
    """Return the text of each study.

    One whose runs are not stored here keeps its old text, so the folder needs only the files that it shows.
    """
    texts = dict(_STUDY.findall(_ours(folder / STUDIES_PAGE)))
    texts = {name: text for name, text in texts.items() if not store.holds_results(folder / name)}
    texts |= {name: chapter.markdown() for name, chapter in chapters.studies.items()}
    names = [*(study.config for study in STUDIES), REUSE]
    return [f"<!-- study: {name} -->\n{texts[name]}" for name in names if name in texts]


def _about_studies(folder: Path) -> Iterator[str]:
    if (folder / MANUAL / "results.md").is_file():
        yield f"{RATIOS} [The manual]({MANUAL}/results.md#is-the-difference-real) has the definitions."
    else:
        yield RATIOS


def _about_paper(folder: Path, has_studies: bool) -> Iterator[str]:
    if (folder / MANUAL / "paper.md").is_file():
        manual = f"[the manual]({MANUAL}/paper.md)"
    else:
        manual = "the manual"
    yield (
        "A literal reading of the paper does not give its numbers. The readings that we use, such as the "
        f"H-equation's sign, are in {manual}."
    )
    if has_studies:
        yield f"What goes beyond the paper is in [the studies]({STUDIES_PAGE})."


def _chapters(chapters: Sequence[Chapter]) -> Iterator[str]:
    yield from (chapter.markdown() for chapter in chapters)
    yield "---"
    environments = [chapter.stored.metadata["environment"] for chapter in chapters if chapter.stored]
    texts = ("; ".join(f"{k} {v}" for k, v in each.items() if v is not None) for each in environments)
    yield from (escape_markdown(f"Computed with: {text}.") for text in dict.fromkeys(texts))
