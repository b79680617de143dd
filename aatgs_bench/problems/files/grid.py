"""A dense matrix or a column of numbers, as a spreadsheet, pandas or numpy.savetxt writes it."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from ...solvers.vectors.arrays import Array
from ..errors import InputError
from .cells import is_name, number
from .table.rows import Cells, find_delimiter, split, width


def read_grid(text: str, path: Path, vector: bool) -> Array | None:
    """Without its header and its row numbers. None if the text is no such table."""
    try:
        delimiter = find_delimiter(text[:200_000])
        rows = {row: cells[: width(cells)] for row, cells in split(text.replace("−", "-"), delimiter)}
    except csv.Error:
        return None
    if len(rows) < 2 or text.lstrip().startswith("%"):
        return None
    (top, head), *rest = rows.items()
    counted = head == [str(k) for k in range(len(head))] and len(rest) == len(head) and not vector
    if has_header := counted or _labels_columns(head) or all(map(is_name, head)):
        del rows[top]
        if not head[0] or head[0].startswith("Unnamed") or len(head) == len(rest[0][1]) - 1:
            rows = {row: cells[1:] for row, cells in rows.items()}
    columns = len(next(iter(rows.values())))
    if vector and not has_header:
        return None
    if not vector and delimiter == " " and (columns != len(rows) or _declares_entries(head, len(rest))):
        return None
    mark = "," if delimiter != "," and "," in text else "."
    return np.array([_numbers(cells, columns, mark, f"{path}:{row}") for row, cells in rows.items()])


def _labels_columns(head: Cells) -> bool:
    """Whether a first row with an empty corner holds labels, and is not numbers with one missing."""
    corner, *labels = head
    counting = any(labels == [str(k) for k in range(start, start + len(labels))] for start in (0, 1))
    return not corner and (counting or any(map(is_name, labels)))


def _declares_entries(head: Cells, entries: int) -> bool:
    """As the size line of a Matrix Market file that has lost its banner."""
    return bool(re.fullmatch(rf"(\d+) \1 {entries}", " ".join(head)))


def _numbers(cells: Cells, columns: int, mark: str, place: str) -> list[float]:
    if len(cells) != columns:
        raise InputError(f"{place}: the first row has {columns} cells, but this one has {len(cells)}")
    values = [number(cell, mark) for cell in cells]
    for k, value in enumerate(values):
        if not math.isfinite(value):
            cause = f'"{cells[k][:60]}" is not a finite number' if cells[k] else "the value is missing"
            raise InputError(f"{place}: column {k + 1}: {cause}")
    return values
