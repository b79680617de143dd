"""Tables that were saved as Parquet or .npy. They become CSV text, so that one reader checks all tables."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .limits import data_limit

PARQUET, NUMPY = b"PAR1", b"\x93NUMPY"


def as_csv(data: bytes, path: Path) -> tuple[bytes, bool]:
    """The text, and whether it has a header."""
    import pyarrow as pa  # slow to import, and most configs do without
    from pyarrow import csv

    try:
        table, named = (_parquet(data, path), True) if data.startswith(PARQUET) else _numpy(data, path)
        columns = [
            each.cast("float64") if pa.types.is_floating(each.type) else each for each in table.columns
        ]
        text = io.BytesIO()
        csv.write_csv(pa.table(columns, table.column_names), text, csv.WriteOptions(include_header=named))
    except (pa.ArrowException, OSError, ValueError, TypeError, EOFError, MemoryError) as error:
        cause = " ".join(str(error).split())[:100]
        raise InputError(
            f"{path}: the file is damaged, or holds no table of plain values ({cause})"
        ) from None
    return text.getvalue(), named


def _parquet(data: bytes, path: Path) -> Any:
    from pyarrow import BufferReader, parquet

    file = parquet.ParquetFile(BufferReader(data))
    if 8 * file.metadata.num_rows * file.metadata.num_columns > data_limit():
        raise InputError(f"{path}: unpacked, the file is over the limit of {data_limit() / 1e6:,.0f} MB")
    table = file.read()
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    return table.select([k for k, name in enumerate(table.column_names) if name not in index])


def _numpy(data: bytes, path: Path) -> tuple[Any, bool]:
    import pyarrow as pa

    array = np.load(io.BytesIO(data))
    array = array.astype(array.dtype.newbyteorder("="))
    if names := array.dtype.names:
        return pa.table({name: np.ascontiguousarray(array[name]) for name in names}), True
    if array.ndim != 2:
        raise InputError(f"{path}: the array has shape {array.shape}, and a table needs rows and columns")
    return pa.table({str(k): np.ascontiguousarray(column) for k, column in enumerate(array.T)}), False
