"""Sets a table for pdflatex. It needs booktabs alone, and fits a text width of 5.125 inches."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from .latex import MATH, escape, sign_of

# In points, at \footnotesize:
TEXT_WIDTH = 365
PADDING = 6  # between columns
WIDE_PADDING = 12  # where there is room
WIDEST_CELL = 125
MAX_LINES = 40  # of one float; a longer table goes on in another


@dataclass(frozen=True, eq=False)
class LatexTable:
    """A table's texts, and how to set them.

    Attributes:
        is_bold: For each cell of the rows.
        is_left: For each column, whether it is aligned on the left.
        keys: How many of the first columns name a row. Each float repeats them.
        has_math: Whether what stands between dollar signs is mathematics.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_bold: Sequence[Sequence[bool]]
    is_left: Sequence[bool]
    keys: int
    has_math: bool

    def floats(self, caption: str, label: str, bold_note: str) -> str:
        """Return the LaTeX of as many floats as the table takes.

        The note stands below each that has a bold cell.
        """
        label = re.sub("[^A-Za-z0-9_-]+", "-", label)
        heading = rf"\caption{{{escape(caption, self.has_math)}}}\label{{tab:{label}}}"
        lines = [r"% Needs \usepackage{booktabs}."]
        has_room = sum(self._widths) + WIDE_PADDING * len(self._widths) <= TEXT_WIDTH
        gap = PADDING
        if has_room:
            gap = WIDE_PADDING
        look = rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{gap / 2:g}pt}}"
        for rows, columns in self._parts():
            lines += [r"\begin{table}[htbp]", look, heading, r"\medskip", *self._tabular(rows, columns)]
            if bold_note and any(self.is_bold[i][j] for i in rows for j in columns):
                lines.append(rf"\par\smallskip Bold: {escape(bold_note)}.")
            lines.append(r"\end{table}")
            heading = r"\addtocounter{table}{-1}\caption[]{Continued.}"
        return "\n".join([*lines, ""])

    @cached_property
    def _widths(self) -> list[float]:
        """The widths of the columns. Headings are broken between words only if the table would not fit."""
        limit = WIDEST_CELL / self.keys**0.5
        columns = list(zip(self.header, *self.rows, strict=True))
        whole = [max(map(_width, column)) for column in columns]
        if sum(whole) + PADDING * len(whole) <= TEXT_WIDTH:
            return whole
        return [min(max([*map(_width, [*name.split(), *cells]), 10]), limit) for name, *cells in columns]

    def _parts(self) -> Iterator[tuple[range, list[int]]]:
        """Yield the rows and the columns of each float."""
        room = TEXT_WIDTH - sum(self._widths[: self.keys]) - self.keys * PADDING
        for some in _ranges(self._widths[self.keys :], room, PADDING):
            columns = [*range(self.keys), *(self.keys + j for j in some)]
            heights = [max(self._lines(row[j], j) for j in columns) for row in self.rows]
            for rows in _ranges(heights, MAX_LINES, 0):
                yield rows, columns

    def _lines(self, text: str, column: int) -> int:
        if _width(text) <= self._widths[column]:
            return 1
        return math.ceil(1.1 * _width(text) / self._widths[column])

    def _tabular(self, rows: range, columns: Sequence[int]) -> Iterator[str]:
        alignment = "".join("l" if self.is_left[j] else "r" for j in columns)
        yield rf"\begin{{tabular}}{{{alignment}}}"
        yield r"\toprule"
        yield " & ".join(self._cell(self.header[j], j, anchor="b") for j in columns) + r" \\"
        yield r"\midrule"
        for i in rows:
            yield " & ".join(self._cell(self.rows[i][j], j, self.is_bold[i][j]) for j in columns) + r" \\"
        yield r"\bottomrule"
        yield r"\end{tabular}"

    def _cell(self, text: str, column: int, bold: bool = False, anchor: str = "t") -> str:
        wraps = self._lines(text, column) > 1
        if wraps:
            content = _breakable(text, self.has_math)
        else:
            content = escape(text, self.has_math)
        if bold:
            content = rf"\textbf{{{content}}}"
        if not wraps:
            return content
        ragged = r"\raggedleft"
        if self.is_left[column]:
            ragged = r"\raggedright"
        return rf"\parbox[{anchor}]{{{self._widths[column]:.0f}pt}}{{{ragged} {content}\strut}}"


def _width(text: str) -> float:
    """Return a text's width in points. It is an estimate from above, which allows for bold."""
    if not text.isascii():
        text = "".join(spelt if (spelt := sign_of(sign)).startswith("(U+") else sign for sign in text)
    return sum(map(_character_width, text))


def _character_width(sign: str) -> float:
    if sign in " .,:;()[]il-":
        return 3.0
    if re.match("[0-9a-ln-vx-z]", sign):
        return 4.9
    return 7.5


def _breakable(text: str, has_math: bool) -> str:
    """Return the text escaped, with places to break a long word."""
    if has_math and MATH.search(text):
        return escape(text, has_math)
    return r"\allowbreak{}".join(map(escape, re.findall(r"(?s).*?\S{14}(?=\S)|.+", text)))


def _ranges(sizes: Sequence[float], room: float, gap: float) -> Iterator[range]:
    """Yield ranges of consecutive indices whose sizes fit the room. There is always at least one."""
    start = 0
    used = 0.0
    for k, size in enumerate(sizes):
        if k > start and used + size + gap > room:
            yield range(start, k)
            start = k
            used = 0.0
        used += size + gap
    yield range(start, len(sizes))
