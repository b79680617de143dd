"""How text is cut into cells, and what one cell says."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from . import RowError

Cells = list[str]

DELIMITERS = "\t;| ,"  # of two that fit equally well, the earlier one is taken
MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null"}
COMMENT = re.compile(r"^ *[#%]+(?:[ \t]+|$)(.*)", re.MULTILINE)
MAX_SAMPLED_LINES = 200
MAX_SAMPLED_CHARACTERS = 500  # of each line

_TRUTH = {"true": 1.0, "false": 0.0}
_THOUSANDS = {".": "[,'’ \u00a0\u202f]", ",": "[.'’ \u00a0\u202f]"}  # by the decimal mark
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}({separator}\d{{3}})+([{mark}]\d*)?")
    for mark, separator in _THOUSANDS.items()
}
# The mark that is not the decimal one becomes a sign that no number has.
_TO_PYTHON = {".": str.maketrans(",−di", "!-ej"), ",": str.maketrans(".,−di", "!.-ej")}
_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_REAL = re.compile(rf"[-+]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(\()?(?:[-+]?{_UNSIGNED}(?=[-+]))?[-+]?{_UNSIGNED}j(?(1)\))")
_FAULTY_VALUE = re.compile(r"[-+<>≤≥=$€( ]*[.,]?\d[^/_]*|-?inf|#.*[!?]|-+", re.IGNORECASE)


def number(cell: str, mark: str) -> float | complex | None:
    """Return the cell's value with this decimal mark, or None. The other mark may set thousands apart."""
    if cell != cell.strip(","):  # such a comma is a delimiter
        return None
    cell = cell.lower()
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(_THOUSANDS[mark], "", cell)
    cell = cell.translate(_TO_PYTHON[mark])
    if _REAL.fullmatch(cell):
        return float(cell)
    if _COMPLEX.fullmatch(cell):
        return complex(cell)
    return _TRUTH.get(cell)


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number with either decimal mark, or is true or false."""
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_name(cell: str) -> bool:
    """Tell whether the cell is a word or a unit, and not a value that is missing or faulty, such as <5."""
    return not (cell.lower() in MISSING or _FAULTY_VALUE.fullmatch(cell) or is_number(cell))


def fold(word: str) -> str:
    """Return the word without the differences of case, spacing and Unicode form that a reader overlooks."""
    return " ".join(unicodedata.normalize("NFKC", word).casefold().split())


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines with their ends, without copying the whole text."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def sample_lines(text: str) -> list[str]:
    """Return the beginnings of the first lines that are neither empty nor comments."""
    lines = (line.strip() for line in lines_of(text) if not COMMENT.match(line))
    return [line[:MAX_SAMPLED_CHARACTERS] for line in islice(filter(None, lines), MAX_SAMPLED_LINES)]


def split(text: str, delimiter: str) -> Iterator[tuple[int, Cells]]:
    """Yield the number of each row that is not empty, from 1, and its cells up to the last filled one."""
    reader = csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True)
    row = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield row, cells
            row = reader.line_num + 1
    except csv.Error as error:
        raise RowError(row, f"{error}. Is a quotation mark left open?") from None


def find_delimiter(text: str) -> str:
    """Return the delimiter that cuts the most numbers out of the first lines."""
    sample = "\n".join(sample_lines(text)).replace(" %", "%")  # 15 % is one cell

    def count_numbers(delimiter: str) -> int:
        cells = [cell for _, row in split(sample, delimiter) for cell in row]
        if delimiter == ",":  # or the middle of "1,5 200,5" would count as 5200
            cells = [cell for cell in cells if " " not in cell]
        return sum(map(is_number, cells))

    return max(DELIMITERS, key=count_numbers)
