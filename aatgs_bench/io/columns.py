"""What the columns of a DataFrame hold: row labels, classes or numbers.

The frame's columns are names, blank where there is none, and its index has the rows of the file. Columns are
passed by their positions, from 0.
"""

import re
from collections.abc import Sequence
from itertools import takewhile
from numbers import Number
from typing import Any

import numpy as np

from .._types import Array
from ..errors import InputError, suggest
from . import RowError
from .cells import MISSING, fold, is_name, is_number

LABEL_NAMES = {"class", "label", "target", "y", "outcome", "category", "group", "type", "response", "result"}
MIN_COUNTED_ROWS = 5  # fewer may count up by chance

#: Such as id, sample_id, PassengerId and No., but not acid.
_ID_NAME = re.compile(
    r"(?i:index|idx|level_\d|(.*[\W_])?id|row[_ .]?(id|no|num|number|names?)?|(no|nr)\.?|#)|.*[a-z\d]I[dD]"
)
INDEX_NAME = re.compile(r"|unnamed: [\d.]+|level_\d+|index", re.IGNORECASE)  # as pandas writes them


def column_name(names: Sequence[str], column: int) -> str:
    """Return the column as a message names it."""
    return f'column "{names[column]}"' if names[column] else f"column {column + 1}"


def used_columns(frame: Any) -> list[int]:
    """Return the columns that have a name or a value."""
    return [k for k, name in enumerate(frame.columns) if name or frame.iloc[:, k].count()]


def find_column(frame: Any, column: str | int, key: str) -> int:
    """Return the column that the config gives under `key`, by its name or by its number from 1."""
    names = list(frame.columns)
    if isinstance(column, int) and 1 <= column <= len(names):
        return column - 1
    matches = [k for k, name in enumerate(names) if fold(name) == fold(str(column))]
    matches = [k for k in matches if names[k] == column] or matches
    if len(matches) > 1:
        raise InputError(f'{len(matches)} columns are called "{column}". Give {key} as a number')
    if matches:
        return matches[0]
    advice = f"Give {key} as a number from 1 to {len(names)}."
    if any(names) and isinstance(column, str):
        advice = suggest(column, filter(None, names))
    raise InputError(f'there is no column "{column}". {advice}')


def are_whole(cells: Any) -> bool:
    """Tell whether a column has only whole numbers."""
    return cells.dtype.kind in "iuf" and (cells % 1 == 0).all()


def are_words(cells: Any) -> bool:
    """Tell whether a column has only text, such as names or dates."""
    return all(isinstance(cell, str) and not is_number(cell) for cell in cells)


def counts_up(cells: Any) -> bool:
    """Tell whether a column has whole numbers, each one more than the last."""
    return are_whole(cells) and (np.diff(cells) == 1).all()


def are_row_labels(cells: Any) -> bool:
    """Tell whether a column has words, or the row numbers of a table that may be shuffled or stacked."""
    if are_whole(cells):
        return cells.is_unique or (cells.diff() == 1).mean() > 0.5
    return are_words(cells)


def find_row_labels(frame: Any, columns: list[int]) -> list[int]:
    """Return those of the `columns` that label the rows, as both their names and their cells show."""
    names = list(frame.columns)
    if not any(names):
        return []
    levels = list(takewhile(lambda k: INDEX_NAME.fullmatch(names[k]), columns))
    found = [k for k in columns if k in levels or _ID_NAME.fullmatch(names[k])]
    found = [k for k in found if are_row_labels(frame.iloc[:, k])]
    # One level of an index may repeat its values, but all levels together do not.
    levels = [k for k in levels if are_whole(frame.iloc[:, k]) or are_words(frame.iloc[:, k])]
    if levels and not frame.iloc[:, levels].duplicated().any():
        found += levels
    return sorted(set(found))


def may_label_rows(frame: Any, column: int) -> bool:
    """Tell whether the name or the cells of a column suggest row labels, where `find_row_labels` saw none."""
    name = frame.columns[column]
    cells = frame.iloc[:, column]
    is_unnamed = column == 0 and any(frame.columns) and INDEX_NAME.fullmatch(name)
    is_long = len(cells) >= MIN_COUNTED_ROWS
    is_rising = is_long and cells.is_unique and cells.dtype.kind in "iuf" and cells.is_monotonic_increasing
    if not are_whole(cells):
        return bool(is_unnamed and is_rising)  # such as an index of times
    if is_unnamed or _ID_NAME.fullmatch(name) or (fold(name).endswith("id") and cells.is_unique):
        return True
    return is_rising and (counts_up(cells) or (column == 0 and not name))


def to_numbers(frame: Any, columns: list[int], advice: str = "") -> Array:
    """Return the `columns` as an array of finite doubles. `advice` ends the error about a cell of text."""
    found = []
    for k in columns:
        cells = frame.iloc[:, k].to_numpy()
        if cells.dtype.kind not in "biufc":
            cells = np.array([cell if isinstance(cell, Number) else np.nan for cell in cells], complex)
            cells = cells if cells.imag.any() else cells.real
        found.append(cells)
    numbers = np.array(found, np.result_type(float, *{cells.dtype for cells in found})).T
    is_finite = np.isfinite(numbers)
    if not is_finite.all():
        i, j = divmod(int(is_finite.argmin()), len(columns))
        cause = _fault(str(frame.iat[i, columns[j]]).strip(), advice)
        raise RowError(frame.index[i], cause, column_name(frame.columns, columns[j]))
    return numbers


def _fault(cell: str, advice: str) -> str:
    if cell.lower() in MISSING | {"none", "<na>"}:
        return "the value is missing"
    if cell.endswith("%"):
        return f'"{cell}" is not read, since 15 % may stand for 15 or for 0.15. Save plain numbers'
    if is_number(cell):
        return f'"{cell}" is not written as a number, or not with the decimal mark in use. Set decimal'
    return f'"{cell[:60]}" is not a finite number. Correct it{advice if is_name(cell) else ""}'
