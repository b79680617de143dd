"""A square matrix or a vector, from a file of any format."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..errors import InputError
from . import Reading
from .delimited import SET_DECIMAL, find_delimiter, read_table, top_lines
from .files import choose_array, errors_at, load
from .limits import check_shape
from .matrix_market import read_matrix_market
from .table import Table, are_whole, are_words, is_number, number

_SIZES_AND_ENTRY = re.compile(r"\s*(?:%.*\s+)*+(\d+) +\1 +(\d+) *\n")
_HARWELL_BOEING = re.compile(r".*\n[ \d]+\n[RCPIQ][SUHZR][AE] +\d+ +\d+", re.IGNORECASE)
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
    if length:
        reading = reading._replace(prefix="rhs_")
        member = "_b.mtx"
    else:
        reading = reading._replace(prefix="")
        member = ".mtx"
    with errors_at(path):
        content = load(path, member)
        if isinstance(content, dict):
            entries, skipped = _from_arrays(content, reading, length)
        elif "matrixmarket" in content[:1000].lower():
            entries = read_matrix_market(content)
            skipped = []
        else:
            entries, skipped = _from_text(content, reading, length)
        _check_fit(entries.shape, length)
        if entries.dtype.kind not in "biufc":
            raise InputError(f"expected numbers, not {entries.dtype}")
        entries = entries.astype(complex if entries.dtype.kind == "c" else float, copy=False)
        if entries.ndim == 1:
            entries = entries.reshape((-1, 1))
        entries = scipy.sparse.coo_array(entries)
        if not np.isfinite(entries.data).all():
            raise InputError("an entry is not finite, or is too large for double precision")
    return Matrix(entries, skipped)


def _fits(shape: tuple[int, ...], length: int) -> bool:
    if length:
        return shape in ((length,), (length, 1), (1, length))
    return shape == (shape[0], shape[0])


def _check_fit(shape: tuple[int, ...], length: int, advice: str = "") -> None:
    if not _fits(shape, length):
        wanted = "square"
        if length:
            wanted = f"{length} × 1, to fit the matrix"
        raise InputError(f"it is {' × '.join(map(str, shape))}, but must be {wanted}{advice}")
    check_shape(shape[0], shape[-1])


def _from_arrays(arrays: dict[str, Any], reading: Reading, length: int) -> Matrix:
    fitting = [name for name, array in arrays.items() if _fits(array.shape, length)]
    name = choose_array(arrays, fitting, reading.variable, f"{reading.prefix}variable")
    entries = arrays[name]
    if hasattr(entries, "columns"):
        entries = Table.of(entries).numbers(list(range(entries.shape[1])))
    return Matrix(entries, [f"the array {other}" for other in arrays if other != name])


def _from_text(text: str, reading: Reading, length: int) -> Matrix:
    key = f"{reading.prefix}header"
    if _HARWELL_BOEING.match(text):
        raise InputError("this is a Harwell-Boeing file, which is not read. Write it with scipy.io.mmwrite")
    sizes = _SIZES_AND_ENTRY.match(text)
    if sizes and reading.header is None and text[sizes.end() :].strip().count("\n") + 1 == int(sizes[2]):
        raise InputError(f"expected a line like %%MatrixMarket first. If it is dense, set {key}: false")
    if re.match(r"\s*\[", text):  # as Python prints an array
        text = re.sub(r"(?m)^[ \[]+|\][\], ]*$", "", text)
    delimiter = find_delimiter(text)
    if length > 1 and delimiter in ", " and _is_one_column(top_lines(text), delimiter, reading.decimal):
        delimiter = "\t"  # which cuts no number in two
    if delimiter == "," and '"' not in text:  # the key may be meant for the system's other file
        reading = reading._replace(decimal=".")
    table = read_table(text, delimiter, reading)

    rows = table.frame.index
    numbers = list(filter(is_number, table.numbering))
    is_header = numbers[:1] == ["0"] or table.numbering[:1] == ("",)
    if is_header and _fits((len(rows) - 1, len(numbers)), length):
        if table.frame.shape == (length, length):
            raise InputError(f"row {rows[0]} may be names, or label a value. Set {key}: {rows[0]} or false")
        table = table.under_numbering()
    columns = table.used_columns()
    labels = table.row_labels(columns[:-1]) or _surplus_labels(table, columns, length)
    entries = table.numbers([k for k in columns if k not in labels])
    skipped = [*table.above.values(), *(f"{table.name(k)} (row numbers)" for k in labels)]
    advice = f". Skipped: {', '.join(skipped) or 'nothing'}. Remove any row labels, or set {key}"
    _check_fit(entries.shape, length, advice)
    return Matrix(entries, skipped)


def _surplus_labels(table: Table, columns: list[int], length: int) -> list[int]:
    """Return the first of the `columns` if it is one too many, and can label the rows."""
    cells = table.frame.iloc[:, columns[0]]
    if len(cells) < 2 or not _fits((len(cells), len(columns) - 1), length):
        return []
    # In a matrix the column too many may also be b, so that needs better evidence.
    is_counted = cells.tolist() in ([*range(len(cells))], [*range(1, len(cells) + 1)])
    is_index = len(cells) == length and are_whole(cells) and cells.is_monotonic_increasing
    if cells.is_unique and (is_counted or is_index or are_words(cells)):
        return columns[:1]
    return []


def _is_one_column(lines: list[str], delimiter: str, decimal: str | None) -> bool:
    """Tell whether each line of a vector is one number. "10,7" may as well be a label and a value."""
    values = [line for line in lines if is_number(line.split(delimiter)[0])]
    if len(values) < 2 or not all(map(is_number, values)):
        return False
    if delimiter == decimal or not all(map(_LABEL_AND_VALUE.fullmatch, values)):
        return True
    if any(re.fullmatch(r"[^ ,]*,[^ ,]+", line) for line in lines[: -len(values)]):  # two names
        return False
    cause = f'"{values[0]}" may be one number, or a row\'s label and its value'
    if decimal is None:
        raise InputError(f"{cause}. {SET_DECIMAL}")
    if all(number(line, decimal) is not None for line in values):
        raise InputError(f"{cause}. Save it without the labels, or without marks between thousands")
    return False
