"""Files whose values have types: Parquet, NumPy's and MATLAB's. Each goes to its own library."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, suggest
from .limits import check_size

_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15  # the type of such a variable


def read_arrays(ending: str, content: bytes) -> dict[str, Any] | None:
    """Return the dense arrays, sparse arrays or DataFrames by name, or None if the ending is that of text."""
    loaders = {
        ".parquet": _load_parquet,
        ".pq": _load_parquet,
        ".npy": np.load,
        ".npz": _load_npz,
        ".mat": _load_mat,
    }
    if ending not in loaders:
        return None
    try:
        return dict(_leaves(loaders[ending](io.BytesIO(content))))
    except InputError:
        raise
    except MemoryError:
        raise InputError("the array that it declares does not fit in memory") from None
    except NotImplementedError:
        raise InputError(
            "a MATLAB .mat file of version 7.3 is not read. Save it with -v7, or as CSV"
        ) from None
    except Exception as error:  # each library has several of its own
        cause = " ".join(str(error).split())[:100]
        if cause.startswith("Object arrays"):
            raise InputError("it holds Python objects. Save an array of numbers") from None
        raise InputError(
            f"it is damaged, or is not the {ending} file that its ending says ({cause})"
        ) from None


def choose_array(arrays: dict[str, Any], name: str | None, fits: Callable[[Any], bool], key: str) -> str:
    """Return the `name` that the config gives under `key`, or else that of the only array that `fits`."""
    if name is not None:
        if name not in arrays:
            raise InputError(f'{key}: it has no array "{name}". {suggest(name, filter(None, arrays))}')
        return name
    fitting = [each for each in arrays if len(arrays) == 1 or fits(arrays[each])]
    if len(fitting) != 1:
        shapes = ", ".join(f"{each} {arrays[each].shape}" for each in fitting or arrays) or "no array"
        raise InputError(f"it holds {shapes}. Name the array that you mean with {key}")
    return fitting[0]


def _load_parquet(file: io.BytesIO) -> Any:
    import pyarrow.parquet

    parquet = pyarrow.parquet.ParquetFile(file)
    check_size(8 * parquet.metadata.num_rows * parquet.metadata.num_columns)
    return parquet.read().to_pandas()


def _load_npz(file: io.BytesIO) -> Any:
    import scipy.sparse

    with zipfile.ZipFile(file) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        is_sparse = {"format.npy", "shape.npy"} <= set(archive.namelist())
    file.seek(0)
    return scipy.sparse.load_npz(file) if is_sparse else dict(np.load(file))


def _load_mat(file: io.BytesIO) -> Any:
    import scipy.io

    if scipy.io.matlab.matfile_version(file)[0] == 1:  # the only one that is both read and compressed
        check_size(sum(_mat_sizes(file.getvalue())))
    return scipy.io.loadmat(file, simplify_cells=True, spmatrix=False)


def _mat_sizes(content: bytes) -> Iterator[int]:
    """Yield each variable's size. A tag with its type and size precedes it, also once it is unpacked."""
    position = _MAT_HEADER_BYTES
    tag = struct.Struct("<II" if content[position - 2 : position] == b"IM" else ">II")
    while position < len(content):
        kind, size = tag.unpack_from(content, position)
        position += tag.size
        if kind == _MAT_COMPRESSED:
            yield tag.unpack(zlib.decompressobj().decompress(content[position : position + size], tag.size))[
                1
            ]
        else:
            yield size
        position += size


def _leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the arrays with their names. A field of a struct gets a name such as Problem.A."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{name}.{key}".lstrip("."))
    elif isinstance(value, pd.DataFrame) or (isinstance(value, np.ndarray) and value.dtype.names):
        frame = pd.DataFrame(value).rename(columns=str)
        yield name, frame.set_axis(range(1, len(frame) + 1))
    elif getattr(value, "ndim", 0):
        if hasattr(value, "check_format"):  # an index out of range would crash a product
            value.check_format()
        yield name, value
