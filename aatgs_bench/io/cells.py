"""Text to rows of cells, and what one cell says."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import dropwhile, islice

from ..errors import InputError

Cells = list[str]
SETTLE = 'Say which mark is the decimal one, with decimal: "." or decimal: ","'
COMMENT = re.compile(r"^ *#(?:[ \t].*)?$", re.MULTILINE)
MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null"}
TRUTH = {"true": 1.0, "false": 0.0}
# 1.5D-03, and 1.5-103, where three digits leave no room for the letter.
_FORTRAN = re.compile(r"([-+]?(?:\d+\.\d*|\.\d+|\d+(?=[dD])))(?:[dD]|(?=[-+]\d{3}$))([-+]?\d+)")
_LABEL_AND_VALUE = re.compile(r"(-?\d+),(?:0|[1-9]\d*)(?:\.\d*)?(?:[eEdD][-+]?\d+)?")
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


def split(text: str, delimiter: str, first: int = 1) -> Iterator[tuple[int, Cells]]:
    """The number and the cells of each row that has anything in it, comments aside."""
    reader = csv.reader(io.StringIO(COMMENT.sub("", text)), delimiter=delimiter, skipinitialspace=True)
    row = first
    for cells in reader:
        if any(cells := [cell.strip() for cell in cells]):
            yield row, cells
        row = first + reader.line_num


def find_delimiter(text: str) -> str:
    """The one that cuts the most of the first rows into several cells, some of them numbers."""

    def evidence(delimiter: str) -> tuple[int, int]:
        try:
            rows = [cells[:20] for _, cells in islice(split(text, delimiter), 50) if len(cells) > 1]
        except csv.Error:  # a line that it does not cut is too long for a cell
            return 0, 0
        values = [list(map(is_value, filter(None, cells))) for cells in rows]
        return sum(map(any, values)), sum(map(all, values))

    return max(";\t|, ", key=evidence)


def one_number_a_line(lines: list[str], decimal: str | None) -> bool:
    """Whether a vector's file is a single column, in which any comma is part of a number.

    In "10,7" it may as well stand between a row's label and its value. A header's names tell which.
    """
    filled = [line.strip() for line in lines if line.strip() and not COMMENT.match(line)]
    numeric = list(dropwhile(is_name, filled[:-1])) + filled[-1:]
    if len(filled) < 2 or not all(is_value(line) and line.strip(",") == line for line in numeric):
        return False
    labels = [pair[1] for pair in map(_LABEL_AND_VALUE.fullmatch, numeric) if pair]
    if len(labels) < len(numeric) or "-0" in labels or decimal == ",":
        return True
    if len(numeric) < len(filled) and (above := filled[-len(numeric) - 1]).count(",") == 1:
        if decimal is None and ", " in above:  # as in a title, or in "load, kN"
            raise InputError(f'"{above}" may name one column or two. {SETTLE}')
        return False
    has_one_name = len(numeric) < len(filled) and len(above.split()) == 1
    is_grouped = all(map(may_be_grouped, numeric))
    if decimal is None and not has_one_name:
        raise InputError(f'"{numeric[0]}" may be one number, or a row\'s label and its value. {SETTLE}')
    if is_grouped and not has_one_name:
        raise InputError(
            f'"{numeric[0]}" may have thousands set apart, or be a row\'s label and its value. '
            "Add a header with a name for each column"
        )
    return has_one_name


def may_be_grouped(cell: str) -> bool:
    """Whether its commas could set thousands apart."""
    return bool(_GROUPED["."].fullmatch(cell))


def width(cells: Cells) -> int:
    """Without the empty cells at the end."""
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)


def filled(cells: Cells) -> int:
    return sum(map(bool, cells))


def padded(cells: Cells, length: int) -> Cells:
    return (cells + [""] * length)[:length]
