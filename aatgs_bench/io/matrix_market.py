"""Matrix Market files.

SciPy parses the entries, but only after they have been checked. It reads as much of a line as makes sense and
drops the rest, so that 1,5 would silently be 1, and some wrong sizes crash it.
"""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ..errors import InputError
from .unpacking import memory

_PUNCTUATION = str.maketrans("dD−\u00a0", "ee- ")  # Fortran's exponents; a typeset minus and space
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_VALUES = {
    "real": ("a number", [_NUMBER]),
    "double": ("a number", [_NUMBER]),
    "integer": ("a whole number", [r"[-+]?+\d++"]),
    "unsigned-integer": ("a whole number with no sign", [r"\d++"]),
    "complex": ("two numbers", [_NUMBER, _NUMBER]),
    "pattern": ("no value", []),
}
_MIRRORS: dict[str, Any] = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conj}
_BANNER = re.compile(
    rf"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array(?!\s+pattern))\s+({'|'.join(_VALUES)})"
    rf"\s+(general|{'|'.join(_MIRRORS)})\b.*",
    re.IGNORECASE,
)
BYTES_AN_UNKNOWN = 128  # the least that a solve needs


def read_matrix_market(text: str, path: Path) -> Any:
    """A SciPy COO array, with both triangles."""
    banner = _BANNER.match(text)
    if not banner:
        raise InputError(f'{path}:1: expected a line like "%%MatrixMarket matrix coordinate real general"')
    layout, field, symmetry = (word.lower() for word in banner.groups())
    body = "\n" * banner[0].count("\n") + re.sub(r"%.*", "", text[banner.end() :]).translate(_PUNCTUATION)

    def complain(position: int, cause: str) -> InputError:
        return InputError(f"{path}:{body.count(chr(10), 0, position) + 1}: {cause}")

    sparse = layout == "coordinate"
    count = r"(\d{1,30})"
    size = re.compile(rf"\s*{count}[ \t]+{count}(?:[ \t]+{count}){{{sparse:d}}}[ \t]*$", re.M | re.A).match(
        body
    )
    if not size:
        expected = "rows, columns and entries" if sparse else "rows and columns"
        raise complain(len(body) - len(body.lstrip()), f"expected the numbers of {expected}")
    rows, columns = int(size[1]), int(size[2])
    if cause := size_fault(rows, columns):
        raise complain(size.start(1), cause)
    if symmetry != "general" and rows != columns:
        raise complain(size.start(1), f"the matrix is {symmetry}, but not square. Call it general in line 1")

    expected, values = _VALUES[field]
    entry = r"[ \t]++".join([r"\d++"] * 2 * sparse + values)
    if bad := re.compile(rf"^(?![ \t]*+(?:{entry})?+[ \t]*+$).+", re.M | re.A).search(body, size.end()):
        hint = " Numbers need a decimal point, and spaces between them." if "," in bad[0] else ""
        wanted = f"a row, a column and {expected}" if sparse else expected
        raise complain(bad.start(), f'expected {wanted}, found "{bad[0].strip()[:60]}".{hint}')
    entries = re.sub(r"(?<![eE])\+", "", body[size.end() :]) + "\n"
    found = entries.count("\n") - len(re.findall(r"\n[ \t]*(?=\n|$)", entries))
    skew = symmetry == "skew-symmetric"
    in_full = rows * columns if symmetry == "general" else rows * (rows + 1 - 2 * skew) // 2
    due = int(size[3]) if sparse else in_full
    if found != due:
        cause = f"the file has {found:,} {'entries' if sparse else 'values'} of {due:,}"
        raise complain(size.start(1), cause + ". Is it truncated?" * (found < due))

    kind = field if field in ("complex", "pattern") else "real"
    shape = f"{rows} {columns} {due}" if sparse else f"{max(due, 1)} 1"
    head = f"%%MatrixMarket matrix {layout} {kind} general" + "\n" * body.count("\n", 0, size.end()) + shape
    if not due:
        return scipy.sparse.coo_array((rows, columns))
    try:
        listed = scipy.io.mmread(io.BytesIO((head + entries).encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: {error}") from None
    if not sparse:  # column by column
        j, i = np.divmod(np.arange(due), rows) if symmetry == "general" else np.triu_indices(rows, skew)
        listed = scipy.sparse.coo_array((listed.ravel(), (i, j)), (rows, columns))
        listed.eliminate_zeros()
    return listed if symmetry == "general" else _mirrored(listed, symmetry, path)


def size_fault(rows: int, columns: int) -> str | None:
    """Why no matrix of this size is read, if so."""
    if not (rows and columns):
        return f"the matrix is {rows} × {columns}, and so is empty"
    if max(rows, columns) * BYTES_AN_UNKNOWN > memory():
        return f"a {rows:,} × {columns:,} matrix does not fit in memory"
    return None


def _mirrored(listed: Any, symmetry: str, path: Path) -> Any:
    i, j, values, n = listed.row.astype(np.int64), listed.col.astype(np.int64), listed.data, listed.shape[0]
    twice = np.intersect1d((i * n + j)[(i > j) & (values != 0)], (j * n + i)[(i < j) & (values != 0)])
    if twice.size:
        a, b = np.add(divmod(twice[0], n), 1)
        raise InputError(
            f"{path}: the matrix is {symmetry}, but both triangles are listed, as at ({a}, {b}). "
            "List one, or call it general in line 1"
        )
    images, off = _MIRRORS[symmetry](values), i != j
    for k in np.flatnonzero(~off & (abs(images - values) > 1e-8 * abs(values)))[:1]:
        raise InputError(f"{path}: a {symmetry} matrix cannot have {values[k]:g} at ({i[k] + 1}, {i[k] + 1})")
    places = np.concatenate([i, j[off]]), np.concatenate([j, i[off]])
    return scipy.sparse.coo_array((np.concatenate([values, images[off]]), places), listed.shape)
