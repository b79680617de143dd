"""One HTML page that needs no other file and no network."""

import base64
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import yaml

from ..notation import counted
from ..suite.storage.columns import SKETCH
from .figure import Drawing
from .page import Block, Chapter, Link, Page
from .stored import Stored
from .table import Table
from .view import Exhibit


def html_page(page: Page) -> str:
    links, sections = [], []
    for number, chapter in enumerate(page.chapters):
        links.append(f'<li><a href="#s{number}">{escape(chapter.title)}</a></li>')
        sections += [f'<section id="s{number}">', *_chapter(chapter), "</section>"]
    template = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    opening = "\n".join(map(_block, page.opening))
    return template.substitute(opening=opening, links="".join(links), body="\n".join(sections))


def _chapter(chapter: Chapter) -> Iterator[str]:
    yield f"<h2>{escape(chapter.title)}</h2>"
    yield from map(_block, chapter.lead)
    yield from map(_exhibit, chapter.shown)
    yield from map(_block, chapter.blocks)
    yield from (_folded(exhibit.title or exhibit.name, _exhibit(exhibit)) for exhibit in chapter.linked)
    if chapter.stored:
        yield from _records(chapter.stored)


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return html_table(block, "prose")
    if isinstance(block, Link):  # the page must stand alone
        return f"<p>{escape(block.text)}</p>"
    if isinstance(block, list):
        return f"<ul>{''.join(f'<li>{escape(point)}</li>' for point in block)}</ul>"
    return f"<p>{escape(block)}</p>"


def _records(stored: Stored) -> Iterator[str]:
    columns = [name for name in stored.rows[0] if any(run[name] is not None for run in stored.rows)]
    columns.sort(key=lambda name: name in ("message", SKETCH))
    rows = [[_text(run[name]) for name in columns] for run in stored.rows]
    runs = Table("runs", "Click a heading to sort.", columns, rows)
    yield _folded(counted(len(stored.rows), "run"), html_table(runs, "sortable"))
    for part in ("config", "environment"):
        flow = None if part == "config" else False
        text = yaml.safe_dump(
            stored.metadata[part], sort_keys=False, allow_unicode=True, default_flow_style=flow
        )
        yield _folded(part, f"<pre>{escape(text)}</pre>")


def _exhibit(exhibit: Exhibit) -> str:
    if not isinstance(exhibit, Drawing):
        return html_table(exhibit)
    source = base64.b64encode(exhibit.render("png")[0]).decode()
    image = f'<img alt="{escape(exhibit.title)}" src="data:image/png;base64,{source}">'
    return f"<figure>{image}<figcaption>{escape(exhibit.caption)}</figcaption></figure>"


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{content}</details>"


def html_table(table: Table, kind: str = "") -> str:
    cell = "<th><button>{}</button></th>" if kind == "sortable" else "<th>{}</th>"
    head = "".join(cell.format(escape(name)) for name in table.header)
    rows = "\n".join(
        "<tr>" + "".join(f"<td>{escape(text)}</td>" for text in row) + "</tr>" for row in table.texts()
    )
    caption = f'<p class="caption">{escape(table.caption)}</p>' if table.caption else ""
    content = f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody>"
    return f'{caption}<div class="scroll"><table class="{kind}">{content}</table></div>'


def _text(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
