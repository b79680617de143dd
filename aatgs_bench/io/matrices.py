"""A matrix or a vector from a file. The format is told from the content."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..errors import InputError
from .matrix_market import read_matrix_market, size_fault
from .table import Reading, read_numbers
from .text import as_text
from .typed import as_floats, choose, read_arrays
from .unpacking import data_limit, read_bytes

_HARWELL_BOEING = re.compile(rb".*\n[ \d]+\n[RCPIQ][SUHZR][AE] +\d+ +\d+", re.IGNORECASE)
_SIZE_LINE = re.compile(rb"\s*(?:%.*\s+)*(\d+) +\1 +(\d+) *\n")


class Matrix(NamedTuple):
    entries: Any  # a SciPy COO array of real or complex doubles
    skipped: list[str]
    warnings: list[str]


def read_matrix(path: Path, reading: Reading = Reading(), length: int = 0) -> Matrix:  # noqa: B008
    """A square matrix or, given its `length`, a vector."""
    data = read_bytes(path, data_limit(), _is_right_side if length else _is_main_matrix)

    def fits(array: Any) -> bool:
        return array.shape in (((length,), (length, 1), (1, length)) if length else (array.shape[:1] * 2,))

    if (arrays := read_arrays(data, path)) is not None:
        name = choose(arrays, reading.variable, fits, path, "rhs_variable" if length else "variable")
        found = Matrix(
            _numbers(arrays[name], path), [f"the array {each}" for each in arrays if each != name], []
        )
    else:
        text, warnings = as_text(data, path)
        if _HARWELL_BOEING.match(text):
            raise InputError(
                f"{path}: this is a Harwell-Boeing file, which is not read. Write it with scipy.io.mmwrite"
            )
        if b"matrixmarket" in text[:1000].lower() or _declares_entries(text):
            found = Matrix(read_matrix_market(text.decode(), path), [], warnings)
        else:
            values, layout = read_numbers(text, path, reading, fits, vector=length > 0)
            found = Matrix(
                values, layout.skipped, warnings + [f"{path.name}: {each}" for each in layout.doubts]
            )
    if not fits(found.entries):
        shape = " × ".join(map(str, found.entries.shape))
        of_b = f"b is {shape}, but the matrix needs {length} × 1"
        fault = of_b if length else f"the matrix is {shape}, but must be square"
        skipped = f", without {', '.join(found.skipped)}" if found.skipped else ""
        advice = "" if arrays else f". If a row of names was misjudged, set {'rhs_' * bool(length)}header"
        if found.entries.ndim == 2 and fits(np.broadcast_to(0, found.entries.shape)[:, 1:]):
            advice = f". If its first column labels the rows, save it without that{advice}"
        raise InputError(f"{path}: {fault}{skipped}{advice}")
    entries = scipy.sparse.coo_array(
        found.entries, dtype=complex if found.entries.dtype.kind == "c" else float
    )
    if not np.isfinite(entries.data).all():
        raise InputError(f"{path}: an entry is not finite, or is too large for double precision")
    return found._replace(entries=entries)


def _is_main_matrix(member: str) -> bool:
    """SuiteSparse serves NAME/NAME.mtx, and beside it files such as NAME_b.mtx."""
    return Path(member).name == f"{Path(member).parent.name}.mtx"


def _is_right_side(member: str) -> bool:
    return member.endswith("_b.mtx")


def _declares_entries(text: bytes) -> bool:
    """As a Matrix Market file that has lost its banner."""
    size = _SIZE_LINE.match(text)
    return size is not None and text[size.end() :].strip().count(b"\n") + 1 == int(size[2])


def _numbers(array: Any, path: Path) -> Any:
    if names := array.dtype.names:
        array = np.transpose([as_floats(array[name], f'{path}: row {{}}, column "{name}"') for name in names])
    if array.dtype.kind not in "biufc" or array.ndim not in (1, 2):
        raise InputError(
            f"{path}: expected a matrix or a vector of numbers, not {array.dtype} of shape {array.shape}"
        )
    array = array.reshape((-1, 1)) if array.ndim == 1 else array
    if cause := size_fault(*array.shape):
        raise InputError(f"{path}: {cause}")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
