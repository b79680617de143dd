"""A table of numbers and text, as Markdown, CSV and LaTeX. A user's text stays text in all three."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from ..suite.task import ERROR
from .choices import Choices
from .latex_table import LatexTable
from .runs import costs

PAGE_WIDTH = 200  # characters, above which a Markdown table is turned on its side
PRINTED_WIDTH = 100  # likewise in LaTeX
WIDEST_COLUMN = 30  # characters; a longer cell is wrapped
FAILURES = "F is a failure, and W a wrong answer."


@dataclass(frozen=True)
class Number:
    """A cell that holds a number, with how to print it."""

    value: float
    form: str = "g"
    note: str = ""  # which follows it in brackets
    bold: bool = False  # in LaTeX
    out_of: int | None = None  # as in "3 of 4"

    def __str__(self) -> str:
        text = format(self.value, self.form)
        if self.out_of is not None:
            text += f" of {self.out_of}"
        if self.note:
            return f"{text} ({self.note})"
        return text


Cell = Number | str


@dataclass(frozen=True, eq=False)
class Table:
    """A table, ready to be written.

    Attributes:
        name: The name of its files, without an ending.
        cells: What a reader sees. The index holds the first columns, which name a row.
        title: For a link or a heading.
        data: For the CSV file and the DataFrame, if they have other columns than the cells.
        worded: The columns that LaTeX aligns on the left, besides those of the index.
        may_turn: Whether it is turned on its side if that makes a wide table much narrower.
        bold: What a bold number means. LaTeX prints it below the table.
        source: The name of the results, which goes into the LaTeX label.
        conditions: For LaTeX's caption, which must stand by itself.
        attached: The texts of more files, by name.
    """

    name: str
    caption: str
    cells: pd.DataFrame
    title: str = ""
    data: pd.DataFrame = None
    worded: Sequence[str] = ()
    may_turn: bool = False
    bold: str = ""
    source: str = ""
    conditions: str = ""
    attached: Mapping[str, str] = field(default_factory=dict)

    @property
    def file(self) -> str:
        """The one of its files that a page links to."""
        return f"{self.name}.md"

    @property
    def header(self) -> list[str]:
        return [*self.cells.index.names, *self.cells.columns]

    def texts(self) -> list[list[str]]:
        return [list(map(str, row)) for row in self._rows()]

    def frame(self) -> pd.DataFrame:
        """Return the table as a DataFrame, with numbers as numbers, and the caption in `attrs`."""
        if self.data is None:
            frame = self.cells.map(_value).reset_index(allow_duplicates=True).rename_axis(columns=None)
        else:
            frame = self.data.copy()
        frame.attrs["caption"] = self.caption
        return frame

    def files(self, choices: Choices) -> dict[str, bytes]:
        """Return the content of its CSV, LaTeX and Markdown files, by name."""
        texts = {
            f"{self.name}.csv": self.csv(),
            f"{self.name}.tex": self.latex(choices.math),
            f"{self.name}.md": self.markdown(),
            **self.attached,
        }
        return {name: text.encode() for name, text in texts.items()}

    def markdown(self) -> str:
        table = self._fitted(PAGE_WIDTH)
        rows = [list(map(escape_markdown, row)) for row in [table.header, *table.texts()]]
        lines = [f"| {' | '.join(row)} |" for row in rows]
        lines.insert(1, "|---" * len(table.header) + "|")
        return "\n".join([escape_markdown(self.caption), "", *lines, ""]).lstrip()

    def csv(self) -> str:
        if self.data is None:
            frame = pd.DataFrame(self.texts(), columns=self.header)
        else:
            frame = self.data
        frame = frame.map(_inert).rename(columns=_inert)
        return frame.to_csv(index=False, float_format="%.6g", lineterminator="\n")

    def latex(self, has_math: bool = False) -> str:
        table = self._fitted(PRINTED_WIDTH)
        keys = table.cells.index.nlevels
        layout = LatexTable(
            header=table.header,
            rows=table.texts(),
            is_bold=[[isinstance(cell, Number) and cell.bold for cell in row] for row in table._rows()],
            is_left=[j < keys or name in table.worded for j, name in enumerate(table.header)],
            keys=keys,
            has_math=has_math,
        )
        label = "-".join(filter(None, [self.source, self.name]))
        return layout.floats(f"{self.caption} {self.conditions}".strip(), label, self.bold)

    def text(self) -> str:
        """Return the table in columns of plain text."""
        rows = [self.header, *self.texts()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _rows(self) -> list[list[Cell]]:
        return self.cells.reset_index(allow_duplicates=True).to_numpy(object).tolist()

    def _fitted(self, room: int) -> "Table":
        """Return the table, turned on its side if it is too wide and that makes it much narrower."""
        if not self.may_turn or self._width() <= room:
            return self
        turned = replace(self, cells=self.cells.T.rename_axis(self.cells.index.name))
        if turned._width() < 0.8 * self._width():
            return turned
        return self

    def _width(self) -> int:
        """Return the width in characters, with the gaps. A heading may be broken between its words."""
        columns = zip(self.header, *self.texts(), strict=True)
        longest = [max(map(len, [*name.split(), *cells, ""])) for name, *cells in columns]
        return sum(min(width, WIDEST_COLUMN) + 3 for width in longest)


def numbers(values: pd.Series, form: str = "g") -> pd.Series:
    """Return the values as cells. NaN gives an empty one."""
    return values.map(lambda value: "" if math.isnan(value) else Number(value, form)).astype(object)


def cost_cells(runs: pd.DataFrame, keys: Sequence[str], column: str) -> pd.Series:
    """Return the median cost of each group of runs, as a cell. A median must not hide a wrong answer."""
    groups = runs.assign(cost=costs(runs, column), raised=runs.status == ERROR).groupby(keys, sort=False)
    found = groups.agg(
        cost=("cost", "median"),
        runs=("cost", "size"),
        wrong=("wrong", "sum"),
        raised=("raised", "all"),
    )

    def cell(cost: float, runs: int, wrong: int, raised: bool) -> Cell:
        if raised:
            return ERROR
        if wrong == runs:
            return "W"
        note = ""
        if wrong:
            note = f"{wrong} W"
        if cost < math.inf:
            return Number(cost, note=note)
        if note:
            return f"F ({note})"
        return "F"

    return pd.Series([cell(*row) for row in found.itertuples(index=False)], found.index, object)


def pivoted(cells: pd.Series, missing: Cell | float) -> pd.DataFrame:
    """Return the cells with their index's first level as rows and its second as columns, in their order."""
    rows = cells.index.unique(0)
    columns = cells.index.unique(1)
    return cells.unstack(fill_value=missing).reindex(index=rows, columns=columns)


def least_in_bold(cells: pd.Series) -> pd.Series:
    """Put the least of the cells in bold.

    Numbers that print alike count as equal, and one with a note does not compete.
    """
    plain = [cell for cell in cells if isinstance(cell, Number) and not cell.note]
    if not plain or len(cells) < 2:
        return cells
    least = str(min(plain, key=lambda number: number.value))
    return cells.map(lambda cell: replace(cell, bold=True) if str(cell) == least else cell)


def escape_markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # Brackets make a link only before a parenthesis, and an underscore inside a word is harmless.
    return re.sub(r"[\\`*|$~]|(?<=\])\(|(?<![^\W_])_|_(?![^\W_])|^#", r"\\\g<0>", text)


def _value(cell: Cell) -> str | float:
    if isinstance(cell, Number) and not cell.note:
        return cell.value
    return str(cell) or math.nan


def _inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if not isinstance(cell, str) or re.fullmatch(r"-|[-+]?[\d.]+(e[-+]?\d+)?", cell):
        return cell
    if cell.lstrip().startswith(tuple("=+-@")):
        return f"'{cell}"
    return cell
