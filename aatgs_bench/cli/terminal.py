"""Printing within the terminal's width, with no word or number split.

Nothing is read as markup, so that AA[m,d] and users' labels stay as they are.
"""

import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import zip_longest

import click
from rich.cells import cell_len

MAX_ROWS = 60
GAP = "  "  # between columns, and before an indented line
_WORD = re.compile(r"(?:\d+ (?=[a-z]))?\S+(?: = \S+)?")  # "2 converged" and "β = 1" stay together
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+| of \d+)?|-?inf|nan|F|W|")


def terminal_width() -> int:
    """The terminal's columns, or 80 in a pipe. The variable COLUMNS overrides both."""
    return shutil.get_terminal_size().columns


def say(text: str, err: bool = False, indent: str = "") -> None:
    """Print text, with each of its lines wrapped."""
    for paragraph in text.split("\n"):
        words = paragraph.lstrip(" ")
        margin = indent + paragraph.removesuffix(words)
        for line in _wrapped(words, terminal_width() - len(margin)):
            click.echo(margin + line, err=err)


def warn(message: str) -> None:
    """Print a warning to the standard error stream."""
    text = "\n".join(_wrapped(f"Warning: {message}", terminal_width()))
    click.echo(text.replace("Warning:", click.style("Warning:", fg="yellow"), 1), err=True)


def print_heading(text: str) -> None:
    for line in _wrapped(text, terminal_width()):
        click.secho(line, bold=True)


def print_table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    limit: int | None = MAX_ROWS,
    grouped: bool = False,
    optional: Collection[str] = (),
) -> None:
    """Print a table whose cells wrap between words. If it cannot fit so, each row becomes a paragraph.

    Args:
        title: A heading, or "" for none.
        header: The names of the columns.
        rows: The texts of the cells.
        limit: The most rows to print.
        grouped: Whether the first column stands above the rows that share it, and not beside them.
        optional: The columns to leave out if the table does not fit with them.
    """
    rows = list(rows)
    shown = rows[:limit]
    groups = [""] * len(shown)
    if grouped:
        groups = [row[0] for row in shown]
        header = header[1:]
        shown = [row[1:] for row in shown]
    indent = GAP if grouped else ""
    widths = _column_widths(header, shown, terminal_width() - len(indent))
    if not widths and optional:
        kept = [j for j, name in enumerate(header) if name not in optional]
        header = [header[j] for j in kept]
        shown = [[row[j] for j in kept] for row in shown]
        widths = _column_widths(header, shown, terminal_width() - len(indent))
    is_numeric = [all(_NUMBER.fullmatch(row[j]) for row in shown) for j in range(len(header))]

    def print_row(cells: Sequence[str], bold: bool | None = None) -> None:
        for line in _row_lines(cells, widths, is_numeric):
            click.secho(indent + line, bold=bold)

    if title:
        print_heading(title)
    if widths:
        print_row(header, bold=True)
    for previous, group, row in zip(["", *groups], groups, shown, strict=False):
        if group != previous:
            say(group)
        if widths:
            print_row(row)
        else:
            facts = (f"{name}: {text}" for name, text in zip(header[1:], row[1:], strict=True) if text)
            say(row[0], indent=indent)
            say("; ".join(facts), indent=indent + GAP)
    if len(shown) < len(rows):
        say(f"… and {len(rows) - len(shown):,} more rows")


def _column_widths(header: Sequence[str], rows: Sequence[Sequence[str]], room: int) -> list[int]:
    """Narrow the headings, and then the widest columns, until all fit. Empty if the words do not fit."""
    columns = list(zip(header, *rows, strict=True))
    room -= len(GAP) * (len(columns) - 1)
    longest_words = [max(map(cell_len, _WORD.findall("\n".join(column))), default=0) for column in columns]
    if sum(longest_words) > room:
        return []
    whole_cells = [
        max([word, *map(cell_len, column[1:])]) for word, column in zip(longest_words, columns, strict=True)
    ]
    widths = [max(map(cell_len, column)) for column in columns]
    for least in (whole_cells, longest_words):
        while sum(widths) > room and widths != least:
            narrowable = (j for j, width in enumerate(widths) if width > least[j])
            widths[max(narrowable, key=widths.__getitem__)] -= 1
    return widths


def _row_lines(cells: Sequence[str], widths: Sequence[int], is_numeric: Sequence[bool]) -> Iterator[str]:
    for texts in zip_longest(*map(_wrapped, cells, widths), fillvalue=""):
        padded = []
        for text, width, numeric in zip(texts, widths, is_numeric, strict=True):
            padding = " " * (width - cell_len(text))
            if numeric:
                padded.append(padding + text)
            else:
                padded.append(text + padding)
        yield GAP.join(padded).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    """Unlike `textwrap`, this knows that some characters take two columns."""
    if cell_len(text) <= width and "\n" not in text:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
