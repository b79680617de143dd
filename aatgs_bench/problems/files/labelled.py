"""Samples of two classes, from a table or a LIBSVM file."""

from pathlib import Path
from typing import Any, NamedTuple

from ...solvers.vectors.arrays import Array
from ..errors import InputError
from ..spec import Account, counted
from .binary import NUMPY, PARQUET, as_csv
from .libsvm import is_libsvm, read_libsvm
from .limits import data_limit
from .table import Column, read_table
from .text import as_text
from .unpacking import read_bytes


class Samples(NamedTuple):
    features: Any  # a sample a row: a NumPy array, or a SciPy CSR array
    labels: Array  # ±1
    account: Account


def read_labelled(
    path: Path, target: Column | None = None, ignore: tuple[Column, ...] = (), decimal: str | None = None,
    header: int | None = None,
) -> Samples:  # fmt: skip
    """The format is told from the content. The other arguments are for a table; `header` is 0 for none."""
    data = read_bytes(path, data_limit())
    if data.startswith((PARQUET, NUMPY)):
        data, named = as_csv(data, path)
        header, decimal = int(named), "."
    text, warnings = as_text(data, path)
    if not text.isascii():
        text = text.replace("−".encode(), b"-")
    if is_libsvm(text):
        if target is not None:
            raise InputError(f"{path}: a LIBSVM file has its labels first. Leave out target")
        if ignore or decimal == "," or header:
            raise InputError(f"{path}: this is a LIBSVM file, and ignore, decimal and header are for tables")
        (features, labels), column, skipped = read_libsvm(text, path), "the first column", []
        signs, classes = labels.signs(path)
    else:
        features, signs, classes, layout = read_table(text, path, target, ignore, decimal, header)
        column, skipped = layout.name(layout.label), layout.skipped
        warnings += [f"{path.name}: {doubt}" for doubt in layout.doubts]
    samples, count = features.shape
    size = f"{counted(samples, 'sample')}, {counted(count, 'feature')}"
    line = f"{path.name}: {size}; labels in {column}: {classes}"
    return Samples(
        features, signs, Account(line + f"; skipped {', '.join(skipped)}" * bool(skipped), warnings)
    )
