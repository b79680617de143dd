"""Text and tables for pdflatex. Tables need booktabs alone, and fit a text width of 5.125 inches."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import InputError

# Only what needs no package. Libraries for this job use commands of amssymb and of other font encodings.
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ they would be its arguments
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "…": r"\dots{}", "–": "--", "—": "---", "\n": " "},
    **{"−": "$-$", "‖": r"$\|$", "′": "$'$", "’": "'", "‘": "`", "“": "``", "”": "''", "°": r"$^\circ$"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "⁄": "/"},
}
_SYMBOLS = {
    "∞": "infty",
    "×": "times",
    "≤": "le",
    "≥": "ge",
    "ℓ": "ell",
    "±": "pm",
    "≈": "approx",
    "≠": "ne",
    "→": "to",
    "∇": "nabla",
    "∂": "partial",
    "√": "surd",
    "·": "cdot",
    "÷": "div",
    "†": "dagger",
    "∑": "sum",
    "∈": "in",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
MATH = re.compile(r"((?<!\\)\$.+?(?<!\\)\$)")

# In points, at \footnotesize:
TEXT_WIDTH = 365
PADDING = 6  # between columns
WIDE_PADDING = 12  # where there is room
WIDEST_CELL = 125
MAX_LINES = 40  # of one float; a longer table goes on in another


def escape(text: str, has_math: bool = False) -> str:
    """With `has_math`, what stands between dollar signs is left as it is."""
    text = unicodedata.normalize("NFC", text)
    parts = MATH.split(text) if has_math else [text]
    return "".join(part if k % 2 else "".join(map(sign_of, part)) for k, part in enumerate(parts))


def unsettable(text: str) -> str:
    """The characters that pdflatex has nothing like."""
    return "".join(
        sign for sign in dict.fromkeys(unicodedata.normalize("NFC", text)) if "(U+" in sign_of(sign)
    )


def check(text: str) -> None:
    if signs := unsettable(text):
        raise InputError(
            f'pdflatex cannot set "{signs[0]}" (U+{ord(signs[0]):04X}) in "{text}". '
            "Rename it with --label, or use PDF or SVG"
        )


def sign_of(sign: str) -> str:
    """One character. If pdflatex has nothing like it, its number stands in."""
    if sign in _SIGNS or (sign.isascii() and sign.isprintable()):
        return _SIGNS.get(sign, sign)
    if sign in _SYMBOLS:
        return f"$\\{_SYMBOLS[sign]}$"
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if sign.isupper() else name}$"
    plain = unicodedata.normalize("NFKD", sign)
    base = plain[0]
    marks = plain[1:]
    if (kind := unicodedata.decomposition(sign).partition(" ")[0]) in ("<sub>", "<super>"):
        return f"\\text{kind[1:-1]}script{{{escape(plain)}}}"
    if kind == "<fraction>":
        return r"$\frac{{{}}}{{{}}}$".format(*plain.split("⁄"))
    if len(marks) == 1 and marks[0] in _ACCENTS and base.isascii():
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if plain != sign:
        return escape(plain)
    return " " if sign.isspace() else f"(U+{ord(sign):04X})"


@dataclass(frozen=True, eq=False)
class Layout:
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
        """As many floats as the table takes. The note stands below each that has a bold cell."""
        label = re.sub("[^A-Za-z0-9_-]+", "-", label)
        heading = rf"\caption{{{escape(caption, self.has_math)}}}\label{{tab:{label}}}"
        lines = [r"% Needs \usepackage{booktabs}."]
        has_room = sum(self._widths) + WIDE_PADDING * len(self._widths) <= TEXT_WIDTH
        gap = WIDE_PADDING if has_room else PADDING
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
        """Of the columns. Headings are broken between their words only if the table would not fit."""
        limit = WIDEST_CELL / self.keys**0.5
        columns = list(zip(self.header, *self.rows, strict=True))
        whole = [max(map(_width, column)) for column in columns]
        if sum(whole) + PADDING * len(whole) <= TEXT_WIDTH:
            return whole
        return [min(max([*map(_width, [*name.split(), *cells]), 10]), limit) for name, *cells in columns]

    def _parts(self) -> Iterator[tuple[range, list[int]]]:
        """The rows and the columns of each float."""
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
        content = _breakable(text, self.has_math) if wraps else escape(text, self.has_math)
        if bold:
            content = rf"\textbf{{{content}}}"
        if not wraps:
            return content
        ragged = r"\raggedright" if self.is_left[column] else r"\raggedleft"
        return rf"\parbox[{anchor}]{{{self._widths[column]:.0f}pt}}{{{ragged} {content}\strut}}"


def _width(text: str) -> float:
    """An estimate from above, that allows for bold."""
    if not text.isascii():
        text = "".join(spelt if (spelt := sign_of(sign)).startswith("(U+") else sign for sign in text)
    return sum(3.0 if s in " .,:;()[]il-" else 4.9 if re.match("[0-9a-ln-vx-z]", s) else 7.5 for s in text)


def _breakable(text: str, has_math: bool) -> str:
    """Escaped, with places to break a long word."""
    if has_math and MATH.search(text):
        return escape(text, has_math)
    return r"\allowbreak{}".join(map(escape, re.findall(r"(?s).*?\S{14}(?=\S)|.+", text)))


def _ranges(sizes: Sequence[float], room: float, gap: float) -> Iterator[range]:
    """Consecutive indices whose sizes fit the room. There is always at least one range."""
    start = 0
    used = 0.0
    for k, size in enumerate(sizes):
        if k > start and used + size + gap > room:
            yield range(start, k)
            start = k
            used = 0.0
        used += size + gap
    yield range(start, len(sizes))
