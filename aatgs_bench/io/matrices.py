"""A square matrix or a vector, from a file of any format."""

import re
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from ..errors import InputError
from . import Reading
from .arrays import choose_array, read_arrays
from .cells import find_delimiter, is_number, number, sample_lines
from .columns import (
    are_row_labels,
    are_words,
    column_name,
    counts_up,
    find_row_labels,
    to_numbers,
    used_columns,
)
from .files import decode, errors_at, unpack
from .heading import Heading, find_heading
from .limits import check_shape
from .matrix_market import read_matrix_market
from .table import SET_DECIMAL, read_table

ONE_COLUMN = "\t"  # as a delimiter: one that cuts no number in two

_HARWELL_BOEING = re.compile(r".*\n[ \d]+\n[RCPIQ][SUHZR][AE] +\d+ +\d+", re.IGNORECASE)
_SIZE_LINE = re.compile(r"\s*(?:%.*\s+)*+(\d+) +\1 +(\d+) *\n")  # of a sparse Matrix Market file
_COMMON_FACTOR = re.compile(r"\W*(\d[\d.,eE+\-^ ]*[*×x]|[*×x] *10\^?[-+]?\d+)\W*")
_BRACKETS = re.compile(r"^[ \[]+|\][\], ]*$", re.MULTILINE)  # as Python prints an array
_LABEL_AND_VALUE = re.compile(r"\d+[, ](0|[1-9]\d*)(\.\d*)?([eEdD][-+]?\d+)?")


class Matrix(NamedTuple):
    """A matrix or a vector, with the parts of its file that were skipped."""

    entries: Any
    skipped: list[str]


def read_matrix(path: Path, reading: Reading = Reading(), length: int = 0) -> Matrix:  # noqa: B008
    """Read a square matrix or, given its `length`, a vector.

    The entries are a SciPy COO array of finite real or complex doubles. A vector is a row or a column.

    Example:
        A = read_matrix(Path("A.mtx")).entries
        b = read_matrix(Path("b.csv"), Reading(decimal=","), length=A.shape[0]).entries
    """
    with errors_at(path):
        ending, content = unpack(path, member="_b.mtx" if length else ".mtx")
        arrays = read_arrays(ending, content)
        if arrays is None:
            entries, skipped = _from_text(decode(content), reading, length)
        else:
            entries, skipped = _from_arrays(arrays, reading, length)
        entries = scipy.sparse.coo_array(entries)
        if not np.isfinite(entries.data).all():
            raise InputError("an entry is not finite, or is too large for double precision")
    return Matrix(entries, skipped)


def _fits(shape: tuple[int, ...], length: int) -> bool:
    if length:
        return shape in ((length,), (length, 1), (1, length))
    return shape == (shape[0], shape[0])


def _misfit(shape: tuple[int, ...], length: int) -> str:
    size = " × ".join(map(str, shape))
    if length:
        return f"b is {size}, but the matrix needs {length} × 1"
    return f"the matrix is {size}, but must be square"


def _from_arrays(arrays: dict[str, Any], reading: Reading, length: int) -> Matrix:
    key = "rhs_variable" if length else "variable"
    name = choose_array(arrays, reading.variable, lambda array: _fits(array.shape, length), key)
    array = arrays[name]
    if not _fits(array.shape, length):
        raise InputError(_misfit(array.shape, length))
    if isinstance(array, pd.DataFrame):
        array = to_numbers(array, list(range(array.shape[1])))
    if array.dtype.kind not in "biufc":
        raise InputError(f"expected numbers, not {array.dtype}")
    if array.ndim == 1:
        array = array.reshape((-1, 1))
    check_shape(*array.shape)
    entries = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    return Matrix(entries, [f"the array {other}" for other in arrays if other != name])


def _from_text(text: str, reading: Reading, length: int) -> Matrix:
    if _HARWELL_BOEING.match(text):
        raise InputError("this is a Harwell-Boeing file, which is not read. Write it with scipy.io.mmwrite")
    if "matrixmarket" in text[:1000].lower():
        return _from_arrays({"": read_matrix_market(text)}, reading._replace(variable=None), length)
    size = _SIZE_LINE.match(text)
    if size and reading.header is None and text[size.end() :].strip().count("\n") + 1 == int(size[2]):
        raise InputError(
            'expected a line like "%%MatrixMarket matrix coordinate real general" above the sizes. '
            "If the first row is one of a dense matrix, set header: false"
        )
    if re.match(r"\s*\[", text):
        text = _BRACKETS.sub("", text)
    return _from_table(text, reading, length)


def _from_table(text: str, reading: Reading, length: int) -> Matrix:
    key = "rhs_header" if length else "header"
    lines = sample_lines(text)
    if factor := next(filter(_COMMON_FACTOR.fullmatch, lines), None):
        raise InputError(f'"{factor}" is a common factor, as MATLAB shows one. Save with writematrix')
    delimiter = find_delimiter(text)
    decimal = reading.decimal
    if length > 1 and delimiter in ", " and _is_one_column(lines, delimiter, decimal):
        delimiter = ONE_COLUMN
    if delimiter == "," and '"' not in text:  # the key may be meant for the system's other file
        decimal = "."
    heading = find_heading(text, delimiter, reading)
    frame = read_table(text, delimiter, heading, decimal)
    if reading.header is None and _starts_with_names(heading, len(frame), length):
        return _from_table(text, reading._replace(header=heading.first_row), length)

    used = used_columns(frame)
    labels = find_row_labels(frame, used[:-1]) or _surplus_labels(frame, used, length)
    with heading.doubted(key):
        entries = to_numbers(frame, [k for k in used if k not in labels])
    skipped = [*heading.skipped.values()]
    skipped += [f"{column_name(heading.names, k)} (row numbers)" for k in labels]
    if not _fits(entries.shape, length):
        without = f", without {', '.join(skipped)}" if skipped else ""
        raise InputError(
            f"{_misfit(entries.shape, length)}{without}. If a column labels the rows, save it without that. "
            f"If a row of names was misjudged, set {key}"
        )
    return Matrix(entries, skipped)


def _starts_with_names(heading: Heading, rows: int, length: int) -> bool:
    """Tell whether the first of the `rows` of values is 0, 1, 2 and so on, and is one too many."""
    names = list(filter(is_number, heading.top[0]))
    if names != list(map(str, range(len(names)))) or not _fits((rows - 1, len(names)), length):
        return False
    if length == rows == len(heading.names) == 2:
        row = heading.first_row
        raise InputError(f"row {row} may be a header, or a label and a value. Set rhs_header: {row} or false")
    return True


def _surplus_labels(frame: Any, used: list[int], length: int) -> list[int]:
    """Return the first of the `used` columns if it is one too many, and can label the rows."""
    if _fits((len(frame), len(used)), length) or not _fits((len(frame), len(used) - 1), length):
        return []
    cells = frame.iloc[:, used[0]]
    if len(frame) == length:
        return used[:1] if are_row_labels(cells) else []
    # The column too many may also be b beside A, so a matrix needs better evidence.
    return used[:1] if are_words(cells) or (counts_up(cells) and cells.iloc[0] in (0, 1)) else []


def _is_one_column(lines: list[str], delimiter: str, decimal: str | None) -> bool:
    """Tell whether each line of a vector is one number. "10,7" may as well be a label and a value."""
    values = list(dropwhile(lambda line: not any(map(is_number, line.split(delimiter))), lines))
    if len(values) < 2 or not all(map(is_number, values)):
        return False
    if delimiter == decimal or not all(map(_LABEL_AND_VALUE.fullmatch, values)):
        return True
    header = "".join(lines[: -len(values)][-1:])
    names = header.count(",") + 1 if header and " " not in header else None  # "load, kN" may be either
    if names == 2:
        return False
    cause = f'"{values[0]}" may be one number, or a row\'s label and its value'
    if decimal is None:
        raise InputError(f"{cause}. {SET_DECIMAL}")
    may_be_grouped = all(number(line, decimal) is not None for line in values)
    if may_be_grouped and names is None:
        raise InputError(f"{cause}. Add a header with a name for each column, or use semicolons")
    return may_be_grouped
