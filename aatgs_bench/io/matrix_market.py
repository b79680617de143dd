"""Reads the Matrix Market format with SciPy, after the checks that SciPy lacks.

Alone it takes 2,5 for 2 and 1.5D+02 for 1.5, doubles a symmetric file that lists both triangles, and crashes
on some wrong sizes.
"""

import io
import re
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ..errors import InputError
from .limits import check_shape
from .table import quoted

_MIRRORS: dict[str, Any] = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conj}
_BANNER = re.compile(
    r"\s*%%?matrixmarket\s+matrix\s+(coordinate|array(?!\s+pattern))"
    rf"\s+(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|{'|'.join(_MIRRORS)})\b"
)
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?+\d++)?+"


def read_matrix_market(written: str) -> Any:
    """Return the matrix in a file's text, as a dense or a sparse array."""
    text = written.lower()
    banner = _BANNER.match(text)
    if not banner:
        raise InputError('line 1: expected a line like "%%MatrixMarket matrix coordinate real general"')
    layout, field, symmetry = banner.groups()
    text = re.sub("%.*", "", text).translate(str.maketrans("d−\u00a0", "e- ")) + "\n"
    indices = []
    if layout == "coordinate":
        indices = ["a row", "a column"]
    sizes = re.match(r"\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*(?=\n)", text, re.ASCII)
    if not sizes or bool(sizes[3]) != bool(indices):
        raise InputError("expected the numbers of rows, columns and, if sparse, entries below the comments")
    rows, columns = map(int, sizes.group(1, 2))
    check_shape(rows, columns)
    if symmetry != "general" and rows != columns:
        raise InputError(f"the matrix is {symmetry}, but not square. Call it general in line 1")

    values = {"complex": ["a real part", "an imaginary part"], "pattern": []}.get(field, ["a number"])
    entry = r"[ \t]++".join([r"\d++"] * len(indices) + [_NUMBER] * len(values))
    if bad := re.compile(rf"(?am)^(?![ \t]*+(?:{entry})?+[ \t]*+$).+").search(text, sizes.end()):
        line = text.count("\n", 0, bad.start()) + 1
        shown = written.split("\n", line)[line - 1].strip()
        cause = f"line {line}: expected {' and '.join(indices + values)}, found {quoted(shown)}"
        raise InputError(f"{cause}. Numbers need a decimal point, and spaces between them")
    found = len(re.compile(r"\n[ \t]*+\S").findall(text, sizes.end()))
    dense = {"general": rows * columns, "skew-symmetric": rows * (rows - 1) // 2}
    declared = int(sizes[3] or dense.get(symmetry, rows * (rows + 1) // 2))
    if found != declared:
        raise InputError(f"found {found:,} of {declared:,} entries. Is it truncated, or the size wrong?")
    if not declared:
        return scipy.sparse.coo_array((rows, columns))

    def parse(symmetry: str) -> Any:
        kind = "real"
        if field in ("complex", "pattern"):
            kind = field
        cleaned = f"%%MatrixMarket matrix {layout} {kind} {symmetry}{text.replace('+', '')}"  # it refuses +1
        try:
            return scipy.io.mmread(io.BytesIO(cleaned.encode()), spmatrix=False)
        except (ValueError, OverflowError) as error:
            raise InputError(str(error)) from None

    matrix = parse(symmetry)
    if symmetry != "general":
        is_listed = scipy.sparse.csr_array(parse("general") if indices else (rows, rows)) != 0
        if scipy.sparse.tril(is_listed.multiply(is_listed.T), -1).nnz:
            raise InputError(f"it is {symmetry}, but both triangles are listed. List one, or call it general")
        diagonal = matrix.diagonal()
        is_wrong = ~np.isclose(_MIRRORS[symmetry](diagonal), diagonal, rtol=1e-8, atol=0)
        if is_wrong.any():
            k = is_wrong.argmax()
            raise InputError(f"a {symmetry} matrix cannot have {diagonal[k]:g} at ({k + 1}, {k + 1})")
    return matrix
