"""Samples of two classes, from a table or a LIBSVM file."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._types import Array
from ..errors import InputError
from ..notation import counted
from . import ReadReport
from .labels import Labels
from .libsvm import is_libsvm, read_libsvm
from .table import Layout, Reading, blamed, read_table
from .table.layout import TOP_LINES, roles
from .text import as_text
from .typed import as_floats, choose, read_arrays
from .unpacking import check_unpacked, data_limit, read_bytes


class Samples(NamedTuple):
    features: Any  # a sample a row: a NumPy array, or a SciPy CSR array
    labels: Array  # ±1
    account: ReadReport


def read_labelled(path: Path, *keys: Any, **named: Any) -> Samples:
    """The format is told from the content. The other arguments are those of `Reading`."""
    reading = Reading(*keys, **named)
    data, layout, warnings = read_bytes(path, data_limit()), None, list[str]()
    if (arrays := read_arrays(data, path)) is not None:
        features, labels, layout = _from_arrays(arrays, path, reading)
        reading = reading._replace(header=0)  # nothing was guessed
    else:
        data, warnings = as_text(data, path)
        if not is_libsvm(data):
            features, labels, layout = read_table(data, path, reading, "samples")
        elif reading.target is not None:
            raise InputError(f"{path}: a LIBSVM file has its labels first. Leave out target")
        elif reading.ignore or reading.decimal == "," or reading.header:
            raise InputError(f"{path}: this is a LIBSVM file, and ignore, decimal and header are for tables")
        else:
            features, labels = read_libsvm(data, path)
    try:
        signs, classes = labels.signs(path)
    except InputError as error:
        raise blamed(error, path, layout, reading) if layout else error from None
    size = f"{counted(features.shape[0], 'sample')}, {counted(features.shape[1], 'feature')}"
    column = layout.name(layout.label or 0) if layout else "the first column"
    line = f"{path.name}: {size}; labels in {column}: {classes}"
    if layout:
        line += f"; skipped {', '.join(layout.skipped)}" * bool(layout.skipped)
        warnings += [f"{path.name}: {doubt}" for doubt in layout.doubts]
    return Samples(features, signs, ReadReport(line, warnings))


def _from_arrays(arrays: dict[str, Any], path: Path, reading: Reading) -> tuple[Array, Labels, Layout]:
    """The vectors that are as long as the table are further columns of it, as y is beside X."""
    table = arrays[
        choose(arrays, reading.variable, lambda each: min(each.shape[1:], default=0) > 1, path, "variable")
    ]
    vectors = {
        name: each
        for name, each in arrays.items()
        if each is not table and max(each.shape) == math.prod(each.shape) > 1
    }
    check_unpacked(8 * int(np.prod(table.shape)), path)
    table = table.toarray() if hasattr(table, "toarray") else table
    if table.ndim != (1 if table.dtype.names else 2) or not table.size:
        raise InputError(f"{path}: the array has shape {table.shape}, and a table needs rows and columns")
    columns = [(name, table[name]) for name in table.dtype.names or ()] or [("", each) for each in table.T]
    beside = [
        (name, (each.toarray() if hasattr(each, "toarray") else each).ravel())
        for name, each in vectors.items()
        if max(each.shape) == len(table)
    ]
    if vectors and not beside and reading.target is None:
        shapes = " and ".join(f"{name} has {max(each.shape):,} values" for name, each in vectors.items())
        raise InputError(
            f"{path}: the table has {len(table):,} rows, but {shapes}. A sample must be a row. "
            "If the labels are a column of the table, give its number as target"
        )
    if len(beside) > 1 and reading.target is None:
        raise InputError(f"{path}: the labels may be {' or '.join(dict(beside))}. Choose with target")
    names, values = zip(
        *columns, *(each for each in beside if len(beside) == 1 or each[0] == reading.target), strict=True
    )
    try:
        tops = [tuple(map(str, column[:TOP_LINES].tolist())) for column in values]
        layout = roles(list(names), tops, reading, "samples", indexed=bool(table.dtype.names))
        features = np.stack(
            [as_floats(values[k], f"row {{}}, {layout.name(k)}") for k in layout.features], axis=1
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    labels = Labels()
    for row, label in enumerate(values[layout.label or 0].tolist(), 1):
        labels.codes.append(labels.code("" if label is None else str(label).strip(), row))
    return features, labels, layout
