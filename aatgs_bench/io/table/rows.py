"""Text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from ...errors import InputError
from ..cells import is_name, is_value

Cells = list[str]
SETTLE = 'Say which mark is the decimal one, with decimal: "." or decimal: ","'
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

    def evidence(delimiter: str) -> tuple[int, int]:
        try:
            rows = [cells[:20] for _, cells in islice(split(text, delimiter), 50) if len(cells) > 1]
        except csv.Error:  # a line that it does not cut is too long for a cell
            return 0, 0
        values = [list(map(is_value, filter(None, cells))) for cells in rows]
        return sum(map(any, values)), sum(map(all, values))

    return max(";\t|, ", key=evidence)


def one_number_a_line(lines: list[str], decimal: str | None) -> bool:
    """Whether a vector's file is a single column, in which any comma is part of a number."""
    filled = [line.strip() for line in lines if line.strip() and not COMMENT.match(line)]
    numeric = list(dropwhile(is_name, filled[:-1])) + filled[-1:]
    if len(filled) < 2 or not all(is_value(line) and line.strip(",") == line for line in numeric):
        return False
    heads = [line.partition(",")[0] for line in numeric if "," in line]
    if decimal == "," or not any(heads == [str(k + start) for k in range(len(numeric))] for start in (0, 1)):
        return True
    if decimal is None and len(numeric) == len(filled):
        raise InputError(f'"{numeric[0]}" may be one number, or a row number and a value. {SETTLE}')
    return decimal is None and "," not in filled[-len(numeric) - 1]


def width(cells: Cells) -> int:
    """Without the empty cells at the end."""
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)


def filled(cells: Cells) -> int:
    return sum(map(bool, cells))


def padded(cells: Cells, length: int) -> Cells:
    return (cells + [""] * length)[:length]
