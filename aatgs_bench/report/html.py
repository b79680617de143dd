"""One HTML page that needs no other file and no network."""

import base64
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from string import Template

import yaml
from markdown_it import MarkdownIt

from ..notation import counted
from ..suite.storage.columns import SKETCH
from .figure import Drawing
from .page import Block, Chapter, blocks_markdown
from .stored import Stored

TITLE = "<title>aatgs-bench results</title>"  # in page.html; it shows that a page is ours
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


def html_page(opening: Sequence[Block], chapters: Sequence[Chapter]) -> str:
    """Return the page. What a Markdown page would link to is folded away under its chapter."""
    links = []
    sections = []
    for number, chapter in enumerate(chapters):
        links.append(f'<li><a href="#s{number}">{escape(chapter.title)}</a></li>')
        sections += [f'<section id="s{number}">', *_chapter(chapter), "</section>"]
    template = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    return template.substitute(opening=blocks_html(opening), links="".join(links), body="\n".join(sections))


def blocks_html(blocks: Sequence[Block]) -> str:
    return _MARKDOWN.render(blocks_markdown(blocks, _embedded))


def _embedded(drawing: Drawing) -> str:
    return f"data:image/png;base64,{base64.b64encode(drawing.render('png')[0]).decode()}"


def _chapter(chapter: Chapter) -> Iterator[str]:
    yield f"<h2>{escape(chapter.title)}</h2>"
    yield blocks_html(chapter.blocks)
    for exhibit in chapter.linked:
        yield _folded(exhibit.title or exhibit.name, blocks_html([exhibit]))
    if chapter.stored:
        yield from _records(chapter.stored)


def _records(stored: Stored) -> Iterator[str]:
    runs = stored.tables.summary.to_pandas().dropna(axis="columns", how="all")
    runs = runs[sorted(runs, key=lambda name: name in ("message", SKETCH))]  # the long ones last
    table = runs.to_html(index=False, na_rep="", float_format="{:.6g}".format, classes="sortable", border=0)
    yield _folded(counted(len(runs), "run"), f"<p>Click a heading to sort.</p>{table}")
    for part, flow in (("config", None), ("environment", False)):
        text = yaml.safe_dump(
            stored.metadata[part], sort_keys=False, allow_unicode=True, default_flow_style=flow
        )
        yield _folded(part, f"<pre>{escape(text)}</pre>")


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{content}</details>"
