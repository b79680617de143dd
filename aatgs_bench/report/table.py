"""A table of text, as Markdown, CSV and LaTeX. Whatever is in a cell stays text in all three."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ they would be its arguments
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "…": r"\dots{}", "–": "--", "—": "---", "\n": " "},
    **{"∞": r"$\infty$", "‖": r"$\|$", "×": r"$\times$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$"},
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of its files
    caption: str
    header: list[str]
    rows: list[list[str]]
    title: str = ""  # for a link

    @property
    def file(self) -> str:
        """The one of its files that a page links to."""
        return f"{self.name}.md"

    def files(self) -> dict[str, bytes]:
        texts = {"csv": self.csv(), "tex": self.latex(), "md": self.markdown()}
        return {f"{self.name}.{ending}": text.encode() for ending, text in texts.items()}

    def markdown(self) -> str:
        header, *rows = (f"| {' | '.join(map(escape_markdown, row))} |" for row in [self.header, *self.rows])
        lines = [escape_markdown(self.caption), "", header, "|---" * len(self.header) + "|", *rows, ""]
        return "\n".join(lines).lstrip()

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in [self.header, *self.rows])
        return text.getvalue()

    def latex(self) -> str:
        header, *rows = (" & ".join(map(_escape_latex, row)) + r" \\" for row in [self.header, *self.rows])
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{_escape_latex(self.caption)}}}",
        ]
        lines += [
            rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
            r"\hline",
            header,
            r"\hline",
            *rows,
        ]
        return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def escape_markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # Brackets make a link only before a parenthesis, and an underscore inside a word is harmless.
    return re.sub(r"[\\`*|$~]|(?<=\])\(|(?<![^\W_])_|_(?![^\W_])|^#", r"\\\g<0>", text)


def _escape_latex(text: str) -> str:
    return "".join(_greek(sign) if sign in _GREEK else _LATEX.get(sign, sign) for sign in text)


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


def _inert(cell: str) -> str:
    """A spreadsheet would take text that starts with one of these signs for a formula."""
    harmless = re.fullmatch(r"-|[-+]?[\d.]+(e[-+]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) and not harmless else cell
