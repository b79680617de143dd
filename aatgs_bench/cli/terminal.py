"""Printing. Nothing is read as markup, so that AA[m,d] and users' labels stay as they are."""

from collections.abc import Iterable, Sequence

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

MAX_ROWS = 60


def warn(message: str) -> None:
    click.echo(f"{click.style('Warning:', fg='yellow')} {message}", err=True)


def terminal_width() -> int:
    console = Console()
    return console.width if console.is_terminal else 200  # a log has no width to fit


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], limit: int | None = MAX_ROWS
) -> None:
    table = Table(box=box.SIMPLE_HEAD, title=Text(title, "bold"), title_justify="left", pad_edge=False)
    for name in header:
        table.add_column(Text(name), overflow="fold")
    rows = list(rows)
    for row in rows[:limit]:
        table.add_row(*map(Text, row))
    console = Console(width=terminal_width())
    with console.capture() as captured:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if limit and len(rows) > limit:
        click.echo(f"… and {len(rows) - limit:,} more rows")
