"""Matrix Market files."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..spec import data_limit
from .caching import until_changed
from .text import read_text

_PUNCTUATION = str.maketrans("dD−\u00a0", "ee- ")  # Fortran's exponents; a typeset minus and space
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_VALUES = {
    "real": ("a number", [_NUMBER]),
    "double": ("a number", [_NUMBER]),
    "integer": ("a whole number", [r"[-+]?+\d++"]),
    "complex": ("two numbers", [_NUMBER, _NUMBER]),
    "pattern": ("no value", []),
}
_BANNER = re.compile(
    rf"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+({'|'.join(_VALUES)})\s+([\w-]+).*", re.I
)


@until_changed
def read_matrix(path: Path) -> Any:
    """The file's matrix, as a SciPy CSR array of doubles, real or complex."""
    import scipy.io  # slow to import, and most configs do without
    import scipy.sparse

    text = _checked(read_text(path, data_limit()), path)
    try:
        matrix = scipy.sparse.csr_array(scipy.io.mmread(io.BytesIO(text.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: {error}") from None
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: an entry is too large for double precision")
    return matrix.astype(np.result_type(matrix.dtype, float))


def _checked(text: str, path: Path) -> str:
    """The text in the form that SciPy takes, each line in its place.

    SciPy reads as much of a line as makes sense and drops the rest, so that 1,5 would silently be 1.
    """
    banner = _BANNER.match(text)
    if not banner:
        raise InputError(f'{path}:1: expected a line like "%%MatrixMarket matrix coordinate real general"')
    layout, field, symmetry = (word.lower() for word in banner.groups())
    head = f"%%MatrixMarket matrix {layout} {field} {symmetry}" + "\n" * banner[0].count("\n")
    body = re.sub(r"%.*", "", text[banner.end() :]).translate(_PUNCTUATION)

    def complain(position: int, cause: str) -> InputError:
        return InputError(f"{path}:{(head + body[:position]).count(chr(10)) + 1}: {cause}")

    sparse = layout == "coordinate"
    size = re.compile(rf"\s*(\d+)[ \t]+(\d+)(?:[ \t]+(\d+)){{{sparse:d}}}[ \t]*$", re.M).match(body)
    if not size:
        expected = "rows, columns and entries" if sparse else "rows and columns"
        raise complain(len(body) - len(body.lstrip()), f"expected the numbers of {expected}")
    rows, columns = int(size[1]), int(size[2])
    if max(rows, columns) > data_limit() // 8:
        raise complain(size.start(1), f"a {rows:,} × {columns:,} matrix does not fit in memory")
    if (int(size[3]) if sparse else rows * columns // 2) > len(body):
        raise complain(size.start(1), "the file has fewer entries than this line says. Is it cut short?")

    expected, values = _VALUES[field]
    entry = r"[ \t]++".join([r"\d++"] * 2 * sparse + values)
    if bad := re.compile(rf"^(?![ \t]*+(?:{entry})?+[ \t]*+$).+", re.M).search(body, size.end()):
        hint = " Numbers need a decimal point, and spaces between them." if "," in bad[0] else ""
        wanted = f"a row, a column and {expected}" if sparse else expected
        raise complain(bad.start(), f'expected {wanted}, found "{bad[0].strip()[:60]}".{hint}')
    return head + re.sub(r"(?<![eE])\+", "", body) + "\n"
