"""A matrix or a vector from a file. The format is told from the content."""

import io
import math
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from ..errors import InputError
from .binary import PARQUET, as_csv
from .cells import number
from .grid import read_grid
from .limits import data_limit
from .matrix_market import read_matrix_market, size_fault
from .text import as_text
from .unpacking import read_bytes

_CONVERT = "Write it with scipy.io.mmwrite or scipy.sparse.save_npz"
_HARWELL_BOEING = re.compile(rb".*\n[ \d]+\n[RCPIQ][SUHZR][AE] +\d+ +\d+", re.IGNORECASE)


def read_matrix(path: Path, vector: bool = False) -> tuple[Any, list[str]]:
    """A SciPy COO array of real or complex doubles, and warnings. A `vector` may be a bare list."""
    data = read_bytes(path, data_limit(), _is_right_side if vector else _is_main_matrix)
    warnings: list[str] = []
    if data.startswith((b"MATLAB", b"\x89HDF")):
        raise InputError(f"{path}: this is a MATLAB .mat or HDF5 file, which is not read. {_CONVERT}")
    if data.startswith((b"PK\x03\x04", b"\x93NUMPY")) and b"xl/workbook" not in data[-5000:]:
        matrix = _from_numpy(data, path)
    else:
        data, warnings = as_text(as_csv(data, path)[0] if data.startswith(PARQUET) else data, path)
        if _HARWELL_BOEING.match(data):
            raise InputError(f"{path}: this is a Harwell-Boeing file, which is not read. {_CONVERT}")
        bare = b"matrixmarket" not in data[:1000].lower()
        if bare and (grid := read_grid(data.decode(), path, vector)) is not None:
            matrix = scipy.sparse.coo_array(grid)
        else:
            matrix = (_from_numbers if bare and vector else read_matrix_market)(data.decode(), path)
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: an entry is not finite, or is too large for double precision")
    return matrix.astype(complex if matrix.dtype.kind == "c" else float, copy=False), warnings


def _is_main_matrix(member: str) -> bool:
    """SuiteSparse serves NAME/NAME.mtx, and beside it files such as NAME_b.mtx."""
    return Path(member).name == f"{Path(member).parent.name}.mtx"


def _is_right_side(member: str) -> bool:
    return member.endswith("_b.mtx")


def _from_numpy(data: bytes, path: Path) -> Any:
    """What scipy.sparse.save_npz or numpy.save wrote."""
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if "format.npy" not in archive.namelist():
                    raise InputError(f"{path}: this zip archive is not a sparse matrix. {_CONVERT}")
                if sum(member.file_size for member in archive.infolist()) > data_limit():
                    raise InputError(
                        f"{path}: unpacked, the file is over the limit of {data_limit() / 1e6:,.0f} MB"
                    )
            matrix = scipy.sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):  # an index out of range would crash a product
                matrix.check_format()
        else:
            matrix = np.load(io.BytesIO(data))
        matrix = matrix.reshape((-1, 1)) if matrix.ndim == 1 else matrix
        if cause := size_fault(*matrix.shape):
            raise InputError(f"{path}: {cause}")
        return scipy.sparse.coo_array(matrix)
    except MemoryError:
        raise InputError(f"{path}: the array that it declares does not fit in memory") from None
    except (
        ValueError,
        TypeError,
        KeyError,
        EOFError,
        NotImplementedError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path}: the file is damaged, or holds no matrix of numbers ({error})") from None


def _from_numbers(text: str, path: Path) -> Any:
    """One number a line, or all in one line."""
    lines = {
        row: line
        for row, whole in enumerate(text.split("\n"), 1)
        if (line := re.split("[#%]", whole)[0].strip())
    }
    values = []
    for row, line in lines.items():
        for word in (
            re.split(r"\s*[,;]\s*|\s+", line.strip("[],; ")) if len(lines) == 1 else [line.rstrip(",;")]
        ):
            values.append(number(word.replace("−", "-").lower().replace("d", "e"), "."))
            if not math.isfinite(values[-1]):
                raise InputError(
                    f'{path}:{row}: expected one number with a decimal point, found "{word[:60]}"'
                )
    if not values:
        raise InputError(f"{path}: the file holds no numbers")
    return scipy.sparse.coo_array(np.array(values)[:, None])
