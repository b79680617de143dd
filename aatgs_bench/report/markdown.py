"""A page as the results folder's README."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from ..errors import InputError
from .figure import Drawing
from .page import Block, Chapter, Link, Page
from .table import Table, escape_markdown
from .view import Exhibit

#: What shows that a page is ours.
MARK = "<!-- Written by aatgs-bench verify. -->"


def readme_path(folder: Path) -> Path:
    path = folder / "README.md"
    if path.exists() and MARK.encode() not in path.read_bytes():
        raise InputError(
            f"{path} was not written by verify, and is left alone. Move it, or use another --results"
        )
    return path


def markdown_page(page: Page, folder: Path) -> str:
    """A link that would lead nowhere from the `folder` becomes text."""
    opening = [
        each.text if isinstance(each, Link) and not (folder / each.target).is_file() else each
        for each in page.opening
    ]
    parts = [MARK, "# Results", *map(_block, opening)]
    for chapter in page.chapters:
        parts += _chapter(chapter)
    environments = [chapter.stored.metadata["environment"] for chapter in page.chapters if chapter.stored]
    texts = ("; ".join(f"{k} {v}" for k, v in each.items() if v is not None) for each in environments)
    parts += ["---", *(_block(f"Computed with: {text}.") for text in dict.fromkeys(texts))]
    return "\n\n".join(parts) + "\n"


def _chapter(chapter: Chapter) -> Iterator[str]:
    def link(exhibit: Exhibit) -> str:
        path = f"{chapter.stored.folder.name}/{exhibit.file}" if chapter.stored else exhibit.file
        title = escape_markdown(exhibit.title or exhibit.name).replace("[", r"\[").replace("]", r"\]")
        return f"[{title}]({quote(path)})"

    yield f"## {escape_markdown(chapter.title)}"
    yield from map(_block, chapter.lead)
    for exhibit in chapter.shown:
        if isinstance(exhibit, Drawing):
            yield f"!{link(exhibit)}"
        yield _block(exhibit.caption if isinstance(exhibit, Drawing) else exhibit)
    yield from map(_block, chapter.blocks)
    if chapter.linked:
        yield f"More: {', '.join(map(link, chapter.linked))}."


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return block.markdown().strip()
    if isinstance(block, Link):
        return f"{escape_markdown(block.lead)} [{block.name}]({block.target})."
    if isinstance(block, list):
        return "\n".join(f"- {escape_markdown(point)}" for point in block)
    return escape_markdown(block)
