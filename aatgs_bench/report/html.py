"""One HTML page that needs no other file and no network."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import yaml

from ..paper import PAPER_CONFIGS
from ..paper.verdicts import Verdict, tally, verdict_table
from .exhibits import exhibits, general_exhibits, heading, in_reading_order
from .figure import Drawing
from .stored import Stored
from .table import Table

MAX_OPEN_ROWS = 40  # a longer table starts folded


def html_page(results: Mapping[str, Stored], verdicts: Sequence[Verdict]) -> str:
    names = in_reading_order(results)
    titles = [escape(heading(name)) for name in names]
    body = [f"<p>{tally(verdicts)}</p>"] if results.keys() & PAPER_CONFIGS.keys() else []
    body += map(_figure, general_exhibits(results))
    for number, (name, title) in enumerate(zip(names, titles, strict=True)):
        own = [verdict for verdict in verdicts if verdict.config == name]
        body += [f'<section id="s{number}"><h2>{title}</h2>', *_section(results[name], own), "</section>"]
    links = "".join(f'<a href="#s{number}">{title}</a>' for number, title in enumerate(titles))
    page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    return page.substitute(links=links, body="\n".join(body))


def _section(stored: Stored, verdicts: Sequence[Verdict]) -> Iterator[str]:
    if stored.metadata["quick"]:
        yield "<p>These are the quick sizes.</p>"
    for exhibit in exhibits(stored):
        if isinstance(exhibit, Drawing):
            yield _figure(exhibit)
        else:
            yield _folded(exhibit.name.replace("_", " "), _table(exhibit), len(exhibit.rows) <= MAX_OPEN_ROWS)
    if verdicts:
        yield _folded("the paper's claims", _table(verdict_table(verdicts), "prose"), True)
    columns = [name for name in stored.rows[0] if any(run[name] is not None for run in stored.rows)]
    columns.sort(key=lambda name: name == "message")
    runs = Table(
        "runs",
        "Click a heading to sort.",
        columns,
        [[_text(run[name]) for name in columns] for run in stored.rows],
    )
    yield _folded(
        f"all {len(stored.rows):,} runs", _table(runs, "sortable"), len(stored.rows) <= MAX_OPEN_ROWS
    )
    for part in ("config", "environment"):
        text = yaml.safe_dump(
            stored.metadata[part],
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None if part == "config" else False,
        )
        yield _folded(part, f"<pre>{escape(text)}</pre>", False)


def _figure(drawing: Drawing) -> str:
    source, caption = base64.b64encode(drawing.render("png")[0]).decode(), escape(drawing.caption)
    image = f'<img alt="{caption}" src="data:image/png;base64,{source}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _folded(title: str, content: str, is_open: bool) -> str:
    return f"<details{' open' if is_open else ''}><summary>{escape(title)}</summary>{content}</details>"


def _table(table: Table, kind: str = "") -> str:
    cell = "<th><button>{}</button></th>" if kind == "sortable" else "<th>{}</th>"
    head = "".join(cell.format(escape(name)) for name in table.header)
    rows = "\n".join(
        "<tr>" + "".join(f"<td>{escape(text)}</td>" for text in row) + "</tr>" for row in table.rows
    )
    caption = f"<p>{escape(table.caption)}</p>" if table.caption else ""
    content = f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody>"
    return f'{caption}<div class="scroll"><table class="{kind}">{content}</table></div>'


def _text(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
