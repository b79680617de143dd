"""Files whose values have types, so that nothing need be guessed: Parquet, NumPy's and MATLAB's."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from .unpacking import check_unpacked

# It has no signature. Five integers give a type, a shape, whether it is complex, and the length of a name.
_MATLAB_4 = re.compile(
    rb"(?s)(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0.)\w+\0"
)


def read_arrays(data: bytes, path: Path) -> dict[str, Any] | None:
    """The dense and sparse arrays by name, or None for another kind of file. A table is a record array."""
    try:
        if data.startswith(b"PAR1"):
            return {"": _parquet(data, path)}
        if data.startswith(b"\x93NUMPY"):
            return {"": np.load(io.BytesIO(data))}
        if data.startswith(b"PK\x03\x04") and b".npy" in data[:300]:
            return _npz(data, path)
        if _MATLAB_4.match(data):
            return _loaded(data)
        return _mat(data, path) if data.startswith(b"MATLAB 5") else None
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{path}: the array that it declares does not fit in memory") from None
    except Exception as error:  # each library has its own, and several
        cause = " ".join(str(error).split())[:100]
        if "allow_pickle" in cause:
            raise InputError(f"{path}: it holds Python objects. Save an array of numbers") from None
        raise InputError(f"{path}: the file is damaged ({cause})") from None


def choose(
    arrays: dict[str, Any], name: str | None, fits: Callable[[Any], bool], path: Path, key: str
) -> str:
    """The `name` that the config gives under `key`, or else that of the only array that `fits`."""
    if name is not None and name not in arrays:
        raise InputError(f'{path}: {key}: it has no array "{name}". {suggest(name, filter(None, arrays))}')
    fitting = [name] if name else [each for each in arrays if len(arrays) == 1 or fits(arrays[each])]
    if len(fitting) != 1:
        shapes = ", ".join(f"{each} {arrays[each].shape}" for each in fitting or arrays) or "no array"
        raise InputError(f"{path}: it holds {shapes}. Name the array that you mean with {key}")
    return fitting[0]


def as_floats(column: Any, place: str) -> Any:
    """A table's column. `place` names it, with {} for the row."""
    if column.dtype.kind not in "biuf":
        column = np.array([_float(value) for value in column.tolist()])
    for row in np.flatnonzero(~np.isfinite(column))[:1]:
        raise InputError(
            f"{place.replace('{}', str(row + 1), 1)}: the value is missing, or is not a finite number"
        )
    return column.astype(float)


def _float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _parquet(data: bytes, path: Path) -> Any:
    from pyarrow import BufferReader, parquet, types  # slow to import, and most configs do without

    file = parquet.ParquetFile(BufferReader(data))
    check_unpacked(8 * file.metadata.num_rows * file.metadata.num_columns, path)
    table = file.read()
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name in columns:
            raise InputError(f'{path}: two columns are called "{name}". Rename one')
        numeric = types.is_floating(column.type) or types.is_integer(column.type)
        if name not in index:
            columns[name] = column.to_numpy() if numeric else np.fromiter(column.to_pylist(), object)
    return np.rec.fromarrays(list(columns.values()), [(name, each.dtype) for name, each in columns.items()])


def _npz(data: bytes, path: Path) -> dict[str, Any]:
    import scipy.sparse

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), path)
        is_sparse = {"format.npy", "shape.npy"} <= set(archive.namelist())
    return dict(
        _leaves(scipy.sparse.load_npz(io.BytesIO(data)) if is_sparse else dict(np.load(io.BytesIO(data))))
    )


def _mat(data: bytes, path: Path) -> dict[str, Any]:
    tag, at, unpacked = struct.Struct("<II" if data[126:128] == b"IM" else ">II"), 128, 0
    while at < len(data):  # each variable starts with its size, and so does a compressed one when unpacked
        kind, size = tag.unpack_from(data, at)
        head = zlib.decompressobj().decompress(data[at + 8 : at + 4096], 8) if kind == 15 else None
        unpacked += size if head is None else tag.unpack(head)[1]
        at += 8 + size
    check_unpacked(unpacked, path)
    return _loaded(data)


def _loaded(data: bytes) -> dict[str, Any]:
    import scipy.io

    return dict(_leaves(scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)))


def _leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """A field of a struct gets a name such as Problem.A."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{name}.{key}".lstrip("."))
    elif getattr(value, "ndim", 0):
        if hasattr(value, "check_format"):  # an index out of range would crash a product
            value.check_format()
        yield name, value
