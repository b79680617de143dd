"""Escapes text for pdflatex, with commands that need no package."""

import re
import unicodedata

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


def escape(text: str, has_math: bool = False) -> str:
    """Return the text in LaTeX. With `has_math`, what stands between dollar signs is left as it is."""
    text = unicodedata.normalize("NFC", text)
    if has_math:
        parts = MATH.split(text)
    else:
        parts = [text]
    return "".join(part if k % 2 else "".join(map(sign_of, part)) for k, part in enumerate(parts))


def unsettable(text: str) -> str:
    """Return the characters that pdflatex has nothing like."""
    return "".join(
        sign for sign in dict.fromkeys(unicodedata.normalize("NFC", text)) if "(U+" in sign_of(sign)
    )


def check(text: str) -> None:
    """Raise an InputError if the text has a character that pdflatex cannot set."""
    if signs := unsettable(text):
        raise InputError(
            f'pdflatex cannot set "{signs[0]}" (U+{ord(signs[0]):04X}) in "{text}". '
            "Rename it with --label, or use PDF or SVG"
        )


def sign_of(sign: str) -> str:
    """Return the LaTeX for one character. If pdflatex has nothing like it, its number stands in."""
    if sign in _SIGNS or (sign.isascii() and sign.isprintable()):
        return _SIGNS.get(sign, sign)
    if sign in _SYMBOLS:
        return f"$\\{_SYMBOLS[sign]}$"
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        if sign.isupper():
            name = name.capitalize()
        return f"$\\{name}$"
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
    if sign.isspace():
        return " "
    return f"(U+{ord(sign):04X})"
