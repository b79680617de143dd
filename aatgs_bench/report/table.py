"""A table of numbers and text, as Markdown, CSV and LaTeX. A user's text stays text in all three."""

import csv
import io
import math
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from . import latex
from .choices import Choices

PAGE_WIDTH, PRINTED_WIDTH = 200, 100  # characters
WIDEST_COLUMN = 30  # a longer cell is wrapped


class Number(NamedTuple):
    value: float
    form: str = "g"
    note: str = ""  # which follows it in brackets
    bold: bool = False  # in LaTeX

    def __str__(self) -> str:
        return format(self.value, self.form) + (f" ({self.note})" if self.note else "")


Cell = Number | str


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of its files
    caption: str
    header: list[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""  # for a link
    keys: int = 1  # how many of the first columns name a row
    source: str = ""  # the name of the results, which goes into its LaTeX label
    conditions: str = ""  # for LaTeX's caption, which must stand by itself
    attached: Mapping[str, str] = field(default_factory=dict)  # the texts of more files, by name

    @property
    def file(self) -> str:
        """The one of its files that a page links to."""
        return f"{self.name}.md"

    def files(self, choices: Choices) -> dict[str, bytes]:
        texts = {"csv": self.csv(), "tex": self.latex(choices.math), "md": self.markdown()}
        named = {f"{self.name}.{ending}": text for ending, text in texts.items()}
        return {name: text.encode() for name, text in (named | dict(self.attached)).items()}

    def fitted(self, room: int) -> "Table":
        """On its side, if it is wider than so many characters and that makes it much narrower."""
        if self.keys > 1 or self.width <= room:
            return self
        header, *rows = map(list, zip(self.header, *self.rows, strict=True))
        turned = replace(self, header=list(map(str, header)), rows=rows)
        return turned if turned.width < 0.8 * self.width else self

    @property
    def width(self) -> int:
        return sum(column_widths(self.header, self.texts()))

    def values(self) -> list[list[str | float]]:
        """For a DataFrame."""
        return [[*map(str, row[: self.keys]), *map(_value, row[self.keys :])] for row in self.rows]

    def texts(self) -> list[list[str]]:
        return [list(map(str, row)) for row in self.rows]

    def markdown(self) -> str:
        table = self.fitted(PAGE_WIDTH)
        header, *rows = (
            f"| {' | '.join(map(escape_markdown, row))} |" for row in [table.header, *table.texts()]
        )
        lines = [escape_markdown(self.caption), "", header, "|---" * len(table.header) + "|", *rows, ""]
        return "\n".join(lines).lstrip()

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            map(_inert, row) for row in [self.header, *self.texts()]
        )
        return text.getvalue()

    def latex(self, has_math: bool = False) -> str:
        caption = f"{self.caption} {self.conditions}".strip()
        label = f"{self.source}-{self.name}" if self.source else self.name
        table = self.fitted(PRINTED_WIDTH)
        cells = ((i, j, cell) for i, row in enumerate(table.rows) for j, cell in enumerate(row))
        bold = {(i, j) for i, j, cell in cells if isinstance(cell, Number) and cell.bold}
        return latex.table(caption, label, table.header, table.texts(), bold, self.keys, has_math)

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.texts(), strict=True)]
        return "\n".join(
            "  ".join(map(str.ljust, row, widths)).rstrip() for row in [self.header, *self.texts()]
        )


def column_widths(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """In characters, with a gap. A heading may be broken between its words."""
    return [
        min(max(map(len, [*name.split(), *cells, ""])), WIDEST_COLUMN) + 3
        for name, *cells in zip(header, *rows, strict=True)
    ]


def read_table(path: Path) -> Table | None:
    """From a CSV file, if it is there."""
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []
    rows = list(csv.reader(lines))
    return Table(path.stem, "", rows[0], rows[1:]) if rows else None


def with_least_in_bold(cells: Sequence[Cell], among: Container[int] | None = None) -> list[Cell]:
    """Numbers that print alike count as equal. One with a note does not compete, nor one not `among` them."""
    places = [k for k in range(len(cells)) if among is None or k in among]
    numbers = {k: cell for k in places if isinstance(cell := cells[k], Number) and not cell.note}
    least = str(min(numbers.values())) if numbers and len(places) > 1 else None
    bold = {k: number._replace(bold=True) for k, number in numbers.items() if str(number) == least}
    return [bold.get(k, cell) for k, cell in enumerate(cells)]


def escape_markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # Brackets make a link only before a parenthesis, and an underscore inside a word is harmless.
    return re.sub(r"[\\`*|$~]|(?<=\])\(|(?<![^\W_])_|_(?![^\W_])|^#", r"\\\g<0>", text)


def _value(cell: Cell) -> str | float:
    return cell.value if isinstance(cell, Number) and not cell.note else str(cell) or math.nan


def _inert(cell: str) -> str:
    """A spreadsheet would take text that starts with one of these signs for a formula."""
    harmless = re.fullmatch(r"-|[-+]?[\d.]+(e[-+]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) and not harmless else cell
