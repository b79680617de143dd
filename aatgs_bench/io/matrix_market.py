"""Matrix Market files.

SciPy reads them, but only after these checks. Alone it takes 2,5 for 2 and 1.5D+02 for 1.5, doubles a
symmetric file that lists both triangles, and crashes on some wrong sizes and on a space at the very end.
"""

import io
import re
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ..errors import InputError
from .limits import check_shape

MAX_DIAGONAL_ASYMMETRY = 1e-8  # relative; rounding may leave a Hermitian diagonal slightly complex

_PUNCTUATION = str.maketrans("dD−\u00a0", "ee- ")  # Fortran's exponents; a typeset minus and space
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_MIRRORS: dict[str, Any] = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conj}
_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array(?!\s+pattern))"
    rf"\s+(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|{'|'.join(_MIRRORS)})\b",
    re.IGNORECASE,
)


def read_matrix_market(text: str) -> Any:
    """Return the matrix, dense or sparse, with both triangles."""
    banner = _BANNER.match(text)
    if not banner:
        raise InputError('line 1: expected a line like "%%MatrixMarket matrix coordinate real general"')
    layout, field, symmetry = map(str.lower, banner.groups())
    is_sparse = layout == "coordinate"
    text = re.sub("%.*", "", text).translate(_PUNCTUATION) + "\n"

    def error_at(position: int, cause: str) -> InputError:
        line = text.count("\n", 0, position) + 1
        return InputError(f"line {line}: {cause}")

    start = len(text) - len(text.lstrip())
    end = text.find("\n", start)
    sizes = text[start:end].split()
    wanted = ["rows", "columns", "entries"] if is_sparse else ["rows", "columns"]
    if len(sizes) != len(wanted) or not all(re.fullmatch("[0-9]{1,30}", size) for size in sizes):
        raise error_at(start, f"expected the numbers of {', '.join(wanted)}")
    rows, columns = map(int, sizes[:2])
    check_shape(rows, columns)
    if symmetry != "general" and rows != columns:
        raise error_at(start, f"the matrix is {symmetry}, but not square. Call it general in line 1")

    values = {"complex": ["a real part", "an imaginary part"], "pattern": []}.get(field, ["a number"])
    indices = ["a row", "a column"] if is_sparse else []
    entry = r"[ \t]++".join([r"\d++"] * len(indices) + [_NUMBER] * len(values))
    if bad := re.compile(rf"^(?![ \t]*+(?:{entry})?+[ \t]*+$).+", re.MULTILINE | re.ASCII).search(text, end):
        cause = f'expected {" and ".join(indices + values)}, found "{bad[0].strip()[:60]}"'
        raise error_at(bad.start(), f"{cause}. Numbers need a decimal point, and spaces between them")

    found = len(re.compile(r"\n[ \t]*+\S").findall(text, end))
    declared = int(sizes[2]) if is_sparse else _dense_count(rows, columns, symmetry)
    if found != declared:
        raise error_at(start, f"found {found:,} of {declared:,} entries. Is it truncated, or the size wrong?")
    if not declared:
        return scipy.sparse.coo_array((rows, columns))

    def parse(symmetry: str) -> Any:
        kind = field if field in ("complex", "pattern") else "real"
        unsigned = text.replace("+", "")  # SciPy refuses +1
        file = io.BytesIO(f"%%MatrixMarket matrix {layout} {kind} {symmetry}{unsigned}".encode())
        try:
            return scipy.io.mmread(file, spmatrix=False)
        except (ValueError, OverflowError) as error:
            raise InputError(str(error)) from None

    if symmetry == "general":
        return parse(symmetry)
    if is_sparse:
        _check_one_triangle(parse("general"), symmetry)
    matrix = parse(symmetry)
    diagonal = matrix.diagonal()
    is_right = np.isclose(_MIRRORS[symmetry](diagonal), diagonal, rtol=MAX_DIAGONAL_ASYMMETRY, atol=0)
    if not is_right.all():
        k = is_right.argmin()
        raise InputError(f"a {symmetry} matrix cannot have {diagonal[k]:g} at ({k + 1}, {k + 1})")
    return matrix


def _dense_count(rows: int, columns: int, symmetry: str) -> int:
    if symmetry == "general":
        return rows * columns
    below_diagonal = rows * (rows - 1) // 2
    return below_diagonal if symmetry == "skew-symmetric" else below_diagonal + rows


def _check_one_triangle(listed: Any, symmetry: str) -> None:
    is_listed = listed.tocsr() != 0
    twice = scipy.sparse.tril(is_listed.multiply(is_listed.T), -1, format="coo")
    if twice.nnz:
        raise InputError(
            f"the matrix is {symmetry}, but both triangles are listed, as at "
            f"({twice.row[0] + 1}, {twice.col[0] + 1}). List one, or call it general in line 1"
        )
