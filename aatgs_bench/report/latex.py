"""Text and tables for pdflatex. Tables need booktabs alone, and fit a text width of 5.125 inches."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from ..errors import InputError

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ they would be its arguments
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "…": r"\dots{}", "–": "--", "—": "---", "\n": " "},
    **{"−": "$-$", "‖": r"$\|$", "′": "$'$", "’": "'", "‘": "`", "“": "``", "”": "''", "°": r"$^\circ$"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "⁄": "/"},
}
_SYMBOLS = {
    "∞": "infty", "×": "times", "≤": "le", "≥": "ge", "ℓ": "ell", "±": "pm", "≈": "approx", "≠": "ne",
    "→": "to", "∇": "nabla", "∂": "partial", "√": "surd", "·": "cdot", "÷": "div", "†": "dagger",
    "∑": "sum", "∈": "in",
}  # fmt: skip
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
MATH = re.compile(r"((?<!\\)\$.+?(?<!\\)\$)")

# In points, at \footnotesize:
TEXT_WIDTH, PADDING, WIDEST_CELL = 365, 6, 125
LINES = 40  # of one float; a longer table goes on in another


def escape(text: str, math: bool = False) -> str:
    """With `math`, what stands between dollar signs is left as it is."""
    text = unicodedata.normalize("NFC", text)
    parts = MATH.split(text) if math else [text]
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
    base, marks = plain[0], plain[1:]
    if (kind := unicodedata.decomposition(sign).partition(" ")[0]) in ("<sub>", "<super>"):
        return f"\\text{kind[1:-1]}script{{{escape(plain)}}}"
    if kind == "<fraction>":
        return r"$\frac{{{}}}{{{}}}$".format(*plain.split("⁄"))
    if len(marks) == 1 and marks[0] in _ACCENTS and base.isascii():
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return escape(plain) if plain != sign else " " if sign.isspace() else f"(U+{ord(sign):04X})"


def table(
    caption: str, label: str, header: Sequence[str], rows: Sequence[Sequence[str]],
    best: Collection[tuple[int, int]], keys: int, math: bool,
) -> str:  # fmt: skip
    """Floats, as many as it takes. Each repeats the first `keys` columns. The `best` cells are bold."""
    cells = [[*name.split(), *(row[j] for row in rows)] for j, name in enumerate(header)]
    widths = [min(max([*map(_width, texts), 10]), WIDEST_CELL / keys**0.5) for texts in cells]

    def cell(text: str, j: int, bold: bool = False, align: str = "t") -> str:
        wraps = _width(text) > widths[j]
        content = _breakable(text, math) if wraps else escape(text, math)
        content = rf"\textbf{{{content}}}" if bold else content
        side = "right" if j < keys else "left"
        return (
            rf"\parbox[{align}]{{{widths[j]:.0f}pt}}{{\ragged{side} {content}\strut}}" if wraps else content
        )

    heading = rf"\caption{{{escape(caption, math)}}}\label{{tab:{re.sub('[^A-Za-z0-9_-]+', '-', label)}}}"
    lines = ["% Needs \\usepackage{booktabs}."]
    for columns in _runs(widths[keys:], TEXT_WIDTH - sum(widths[:keys]) - keys * PADDING, PADDING):
        shown = [*range(keys), *(keys + j for j in columns)]
        heights = [
            max(-(-1.1 * _width(row[j]) // widths[j]) if _width(row[j]) > widths[j] else 1 for j in shown)
            for row in rows
        ]
        for part in _runs(heights, LINES, 0):
            continued = len(lines) > 1
            lines += [r"\begin{table}[htbp]", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
            lines += [r"\addtocounter{table}{-1}\caption[]{Continued.}" if continued else heading]
            lines += [rf"\begin{{tabular}}{{{'l' * keys}{'r' * len(columns)}}}", r"\toprule"]
            lines += [" & ".join(cell(header[j], j, align="b") for j in shown) + r" \\", r"\midrule"]
            lines += [" & ".join(cell(rows[i][j], j, (i, j) in best) for j in shown) + r" \\" for i in part]
            lines += [r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _width(text: str) -> float:
    """An estimate from above, that allows for bold."""
    if not text.isascii():
        text = "".join(spelt if (spelt := sign_of(sign)).startswith("(U+") else sign for sign in text)
    return sum(3.0 if s in " .,:;()[]il-" else 4.9 if re.match("[0-9a-ln-vx-z]", s) else 7.5 for s in text)


def _breakable(text: str, math: bool) -> str:
    """Escaped, with places to break a long word."""
    if math and MATH.search(text):
        return escape(text, math)
    return r"\allowbreak{}".join(map(escape, re.findall(r"(?s).*?\S{14}(?=\S)|.+", text)))


def _runs(sizes: Sequence[float], room: float, gap: float) -> Iterator[range]:
    """Consecutive indices whose sizes fit the room. There is always at least one range."""
    start, used = 0, 0.0
    for k, size in enumerate(sizes):
        if k > start and used + size + gap > room:
            yield range(start, k)
            start, used = k, 0.0
        used += size + gap
    yield range(start, len(sizes))
