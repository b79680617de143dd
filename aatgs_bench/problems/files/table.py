"""A CSV file, as spreadsheets in any country save it."""

import csv
import io
import math
import re
from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np

from ...solvers.arrays import Array
from ..errors import InputError, suggest

MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null"}
Rows = dict[int, list[str]]  # the cells, by the row's number in the file


def read_table(text: str, path: Path, target: str | int | None) -> tuple[Array, dict[int, str]]:
    """The numeric columns, and the text of the `target` column by row."""
    try:
        delimiter = max(";\t|, ", key=lambda candidate: _evidence(text, candidate))
        rows = _split(text, delimiter)
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Is a quotation mark left open?") from None
    header, rows = _find_header(rows, target, path)
    used = [k for k in range(len(header)) if header[k] or any(cells[k] for cells in rows.values())]
    if any(header) and not header[used[0]]:  # the row numbers that pandas and R write
        del used[0]
    label = _find_target(header, used, target, path)
    used.remove(label)
    if not used:
        raise InputError(f"{path}: there are labels, but no features")

    # With commas between the cells, a comma inside one may as well group thousands.
    decimal_comma = any("," in cells[k] for cells in rows.values() for k in used) and (
        delimiter == ";"
        or any(re.search(r",(?!\d{3}\b)|\b0,", cells[k]) for cells in rows.values() for k in used)
    )
    features = np.array([[_number(cells[k], decimal_comma) for k in used] for cells in rows.values()])
    for i, j in np.argwhere(~np.isfinite(features))[:1]:
        row, k = list(rows)[i], used[j]
        column = f'"{header[k]}"' if header[k] else k + 1
        raise InputError(f"{path}: row {row}, column {column}: {_fault(rows[row][k], decimal_comma)}")
    return features, {row: cells[label] for row, cells in rows.items()}


def _split(text: str, delimiter: str, limit: int | None = None) -> Rows:
    """The rows that have anything in them, comments aside."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    return dict(islice(((row, cells) for row, cells in rows if any(cells) and cells[0][:2] != "# "), limit))


def _evidence(text: str, delimiter: str) -> int:
    """How many of the first rows `delimiter` cuts into several cells, some of them numbers."""
    rows = _split(text[:1_000_000], delimiter, limit=50).values()
    return sum(len(cells) > 1 and any(map(_is_number, cells)) for cells in rows)


def _find_header(rows: Rows, target: str | int | None, path: Path) -> tuple[list[str], Rows]:
    """The columns' names, blank if there are none, and the rows of data. Titles above them are dropped."""
    filled = {row: sum(map(bool, cells)) for row, cells in rows.items()}
    usual = Counter(filled.values()).most_common(1)[0][0] if rows else 0
    if usual < 2:
        raise InputError(f"{path}: expected a table with a column of labels and at least one of numbers")
    # A title has a cell or two. A header may lack a name, and a first sample its values.
    numbers = {row: sum(map(_is_number, cells)) for row, cells in islice(rows.items(), 100)}
    first = next(
        (row for row in numbers if numbers[row] and (filled[row] > 2 or filled[row] >= usual - 1)), None
    )
    if first is None:
        raise InputError(f"{path}: found no row of numbers")
    above = [row for row in numbers if row < first and filled[row] >= max(usual - 1, 2)]
    second = next((row for row in numbers if row > first), first)
    if not above and _names_columns(rows[first], rows[second]):
        above, first = [first], second
    # Units may stand between the names and the data.
    naming = [row for row in above if str(target).casefold() in map(str.casefold, rows[row])]
    header = rows[(naming or above)[-1]] if above else []
    rows = {row: cells for row, cells in rows.items() if row >= first}
    width = Counter(map(_width, rows.values())).most_common(1)[0][0]
    if _width(header) == width - 1 and header[:1] != [""] and _counts_rows(rows):
        header = ["", *header]
    if header and _width(header) < width:
        raise InputError(
            f"{path}: row {first} has {width} cells, but the header names {_width(header)}. "
            "With decimal commas, save the file with semicolons between the cells"
        )
    width = max(width, _width(header))
    for row, cells in rows.items():
        if _width(cells) > width:
            raise InputError(f"{path}: row {row} has {_width(cells)} cells, where the others have {width}")
    return (header + [""] * width)[:width], {
        row: (cells + [""] * width)[:width] for row, cells in rows.items()
    }


def _names_columns(cells: list[str], below: list[str]) -> bool:
    """Whether a row with numbers in it is a header all the same, as 0, 1, 2, label is."""
    named = [cell for cell in cells if cell]
    numbered = len(named) > 3 and named[:-1] == [str(k) for k in range(len(named) - 1)]
    pairs = zip(cells, below, strict=False)
    return numbered or any(_is_number(b) and not _is_number(a) and a.lower() not in MISSING for a, b in pairs)


def _counts_rows(rows: Rows) -> bool:
    return all(cells[0] == str(number) for number, cells in enumerate(rows.values(), 1))


def _width(cells: list[str]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k]), 0)


def _find_target(header: list[str], used: list[int], target: str | int | None, path: Path) -> int:
    if target is None:
        return used[-1]
    wanted = str(target).strip()
    matches = [k for k in used if header[k] == wanted] or [
        k for k in used if header[k].casefold() == wanted.casefold()
    ]
    if len(matches) > 1:
        raise InputError(f'{path}: {len(matches)} columns are called "{target}". Give target as a number')
    if isinstance(target, int) and target - 1 in used:
        return target - 1
    if matches:
        return matches[0]
    advice = f"Give a number from 1 to {len(header)}."
    if any(header) and isinstance(target, str):
        advice = suggest(wanted, filter(None, header))
    raise InputError(f'{path}: there is no column "{target}". {advice}')


def _number(cell: str, decimal_comma: bool) -> float:
    """The cell's value, or NaN."""
    if decimal_comma and "." in cell:
        return math.nan
    try:
        return float(cell.replace(",", ".") if decimal_comma else cell)
    except ValueError:
        return math.nan


def _is_number(cell: str) -> bool:
    return math.isfinite(_number(cell, "," in cell))


def _fault(cell: str, decimal_comma: bool) -> str:
    if cell.lower() in MISSING:
        return "the value is missing"
    if re.fullmatch(r"[-+\d.,\s']+", cell) and ("." in cell if decimal_comma else "," in cell):
        return f'"{cell}" is ambiguous. Use one decimal mark throughout, and no separator for thousands'
    return f'"{cell}" is not a finite number. Correct it, drop the column, or name it as the target'
