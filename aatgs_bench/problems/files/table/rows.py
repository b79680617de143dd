"""Text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ..cells import is_value

Cells = list[str]
COMMENT = re.compile(r"^ *#(?:[ \t].*)?$", re.MULTILINE)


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

    def evidence(delimiter: str) -> int:
        rows = islice(split(text, delimiter), 50)
        return sum(len(cells) > 1 and any(map(is_value, cells)) for _, cells in rows)

    return max(";\t|, ", key=evidence)


def width(cells: Cells) -> int:
    """Without the empty cells at the end."""
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)


def filled(cells: Cells) -> int:
    return sum(map(bool, cells))


def padded(cells: Cells, length: int) -> Cells:
    return (cells + [""] * length)[:length]
