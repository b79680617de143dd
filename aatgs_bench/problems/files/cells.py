"""What one cell of a data file says."""

import math
import re
import unicodedata

MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null"}
TRUTH = {"true": 1.0, "false": 0.0}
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
        return math.nan


def is_value(cell: str) -> bool:
    """Whether the cell is a number by any convention, or true or false."""
    return cell.lower() in TRUTH or any(math.isfinite(number(cell, mark, grouped=True)) for mark in ".,")


def is_name(cell: str) -> bool:
    """Whether the cell could head a column, and is not a value that is mistyped or missing."""
    slip = re.fullmatch(
        r"(?i)[-+<>$€]?[\d.,OlI]*\d[\d.,OlI]*[^\w\s]?|[\d.,]+[a-z]\d*|[OlI]|#\w+.*[!?]|-?inf", cell
    )
    return not (slip or cell.lower() in MISSING or is_value(cell))


def class_of(label: str) -> str:
    """+1 and 1.0 are one class, and so are Yes and yes."""
    try:
        return f"{float(label.replace(',', '.')) + 0.0:.15g}"
    except ValueError:
        return " ".join(unicodedata.normalize("NFKC", label).casefold().split())
