"""What one cell of a data file says."""

import math
import re
import unicodedata

MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null"}
TRUTH = {"true": 1.0, "false": 0.0}
# 1.5D-03, and 1.5-103, where three digits leave no room for the letter.
_FORTRAN = re.compile(r"([-+]?(?:\d+\.\d*|\.\d+|\d+(?=[dD])))(?:[dD]|(?=[-+]\d{3}$))([-+]?\d+)")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}' \u00a0\u202f]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def number(cell: str, mark: str, grouped: bool = False) -> float:
    """The cell's value with this decimal mark, or NaN. Thousands may be set apart only if `grouped`."""
    if grouped and _GROUPED[mark].fullmatch(cell):
        cell = re.sub(rf"[^-\d{mark}]", "", cell)
    if mark == "," and "." in cell:
        return math.nan
    try:
        return float(cell.replace(mark, "."))
    except ValueError:
        fortran = _FORTRAN.fullmatch(cell.replace(mark, "."))
        return float(f"{fortran[1]}e{fortran[2]}") if fortran else math.nan


def is_value(cell: str) -> bool:
    """Whether the cell is a number by any convention, or true or false."""
    return cell.lower() in TRUTH or any(math.isfinite(number(cell, mark, grouped=True)) for mark in ".,")


def is_name(cell: str) -> bool:
    """Whether the cell could head a column, and is not a value that is mistyped or missing."""
    slip = re.fullmatch(
        r"(?i)[-+<>$€]?[\d.,OlI]*\d[\d.,OlI]*[^\w\s]?|[\d.,]+[a-z]\d*|[OlI]|#\w+.*[!?]|-?inf", cell
    )
    return not (slip or is_censored(cell) or cell.lower() in MISSING or is_value(cell))


def is_censored(cell: str) -> bool:
    """Such as <5 or ≥ 0.1."""
    return bool(re.fullmatch(r"[<>≤≥]=? *-?[\d.,]+(e[-+]?\d+)?", cell))


def class_of(label: str) -> str:
    """+1 and 1.0 are one class, and so are Yes and yes."""
    try:
        return f"{float(label.replace(',', '.')) + 0.0:.15g}"
    except ValueError:
        return " ".join(unicodedata.normalize("NFKC", label).casefold().split())
