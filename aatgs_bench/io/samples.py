"""Samples of two classes, from a file of any format."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..notation import counted
from . import Reading, ReadReport, RowError, Samples
from .arrays import choose_array, read_arrays
from .cells import COMMENT, Cells, find_delimiter, fold, is_number
from .columns import (
    INDEX_NAME,
    LABEL_NAMES,
    column_name,
    find_column,
    find_row_labels,
    may_label_rows,
    to_numbers,
    used_columns,
)
from .files import decode, errors_at, unpack
from .heading import MAX_TOP_ROWS, Heading, find_heading
from .labels import class_of, to_signs
from .libsvm import is_libsvm, read_libsvm
from .limits import check_size
from .table import read_table


def read_samples(path: Path, reading: Reading = Reading()) -> Samples:  # noqa: B008
    """Read a table or a LIBSVM file.

    Example:
        features, labels, account = read_samples(Path("batches.csv"), Reading(target="outcome"))
    """
    with errors_at(path):
        ending, content = unpack(path)
        arrays = read_arrays(ending, content)
        if arrays is None:
            text = decode(content)
            del content  # it is as large as the text
            read = _from_libsvm if is_libsvm(text) else _from_table
            features, labels, account = read(text, reading)
        else:
            features, labels, account = _from_frame(_joined(arrays, reading), reading, [], [])
    size = f"{counted(features.shape[0], 'sample')}, {counted(features.shape[1], 'feature')}"
    warnings = [f"{path.name}: {warning}" for warning in account.warnings]
    return Samples(features, labels, ReadReport(f"{path.name}: {size}; {account.line}", warnings))


def _from_libsvm(text: str, reading: Reading) -> Samples:
    if reading.target is not None or reading.ignore or reading.decimal == "," or reading.header:
        raise InputError("this is a LIBSVM file. Leave out target, ignore, decimal and header")
    features, labels = read_libsvm(text)
    signs, classes = to_signs(labels)
    return Samples(features, signs, ReadReport(f"labels in the first column: {classes}", []))


def _from_table(text: str, reading: Reading) -> Samples:
    delimiter = find_delimiter(text)
    heading = find_heading(text, delimiter, reading)
    if reading.header is None and _starts_with_names(heading, reading.target):
        heading = find_heading(text, delimiter, reading._replace(header=heading.first_row))
    width = len(heading.names)
    warnings = []
    for row, cells in heading.above.items():
        if reading.header is None and not heading.header and len(cells) == width - 1 > 1:
            raise RowError(
                row,
                "it has one cell fewer than the samples. If it is the header, name each column, and put "
                "semicolons between numbers that have decimal commas. If it is a title, set header: false",
            )
        if row != heading.header and row > (reading.header or 0) and sum(map(bool, cells)) >= width:
            warnings.append(f"{heading.skipped[row]} is as wide as the table, and was skipped.")
    skipped = [described for row, described in heading.skipped.items() if row != heading.header]
    frame = read_table(text, delimiter, heading, reading.decimal)
    if "#" in text or "%" in text:
        comments = len(COMMENT.findall(text)) - (len(heading.skipped) - len(heading.above))
        if comments > 0:
            skipped.append(f"{comments:,} commented out among the samples")
    with heading.doubted("header"):
        return _from_frame(frame, reading, skipped, warnings)


def _from_frame(frame: Any, reading: Reading, skipped: list[str], warnings: list[str]) -> Samples:
    """Tell the features from the labels and the rest. `skipped` and `warnings` are about the rows."""
    names = list(frame.columns)
    top = frame.head(MAX_TOP_ROWS)
    reasons = {find_column(frame, column, "ignore"): "ignored" for column in reading.ignore or ()}
    kept = [k for k in used_columns(frame) if k not in reasons]
    if len(kept) < 2:
        raise InputError("expected a table with a column of labels and at least one of numbers")
    label = kept[-1] if reading.target is None else find_column(frame, reading.target, "target")
    if label in reasons:
        raise InputError("ignore leaves out the column of the labels")
    reasons |= dict.fromkeys(find_row_labels(top, [k for k in kept if k != label]), "row numbers")
    columns = [k for k in kept if k != label and k not in reasons]
    if not columns:
        raise InputError("there are labels and row numbers, but no features")

    is_label_guessed = reading.target is None and fold(names[label]) not in LABEL_NAMES
    for k in columns:
        column = column_name(names, k)
        if is_label_guessed and fold(names[k]) in LABEL_NAMES and frame.iloc[:, k].nunique() == 2:
            raise InputError(f"the labels may be in {column} or in the last one. Choose with target")
        if len(columns) > 1 and may_label_rows(top, k):
            doubt = f"{column} may be a feature, or may only label the rows"
            if reading.ignore is None:
                raise InputError(f"{doubt}. Drop it with ignore: [{k + 1}], or keep it with ignore: []")
            if reading.ignore:
                warnings = [*warnings, f"{doubt}. It is kept, since ignore does not list it."]

    features = to_numbers(frame, columns, ", or name the column under ignore or as the target")
    if features.dtype.kind == "c":
        raise RowError(frame.index[features.imag.any(axis=1).argmax()], "a feature must be a real number")
    signs, classes = to_signs(frame.iloc[:, label])
    line = f"labels in {column_name(names, label)}: {classes}"
    skipped = skipped + [f"{column_name(names, k)} ({reason})" for k, reason in sorted(reasons.items())]
    if skipped:
        line += f"; skipped {', '.join(skipped)}"
    return Samples(features, signs, ReadReport(line, warnings))


def _joined(arrays: dict[str, Any], reading: Reading) -> Any:
    """Return the table as a DataFrame. A vector of the same length, as y is beside X, is its last column."""

    def dense(array: Any) -> Any:
        check_size(8 * math.prod(array.shape))
        return array.toarray() if hasattr(array, "toarray") else array

    name = choose_array(arrays, reading.variable, lambda each: min(each.shape[1:], default=0) > 1, "variable")
    table = dense(arrays[name])
    if table.ndim != 2 or not table.size:
        raise InputError(f"the array has shape {table.shape}, and a table needs rows and columns")
    if not isinstance(table, pd.DataFrame):
        rows, columns = (range(1, size + 1) for size in table.shape)
        table = pd.DataFrame(table.astype(table.dtype.newbyteorder("=")), rows, columns).rename(columns=str)
    vectors = {
        key: dense(array).ravel()
        for key, array in arrays.items()
        if key != name and max(array.shape) == math.prod(array.shape) > 1
    }
    fitting = [key for key, vector in vectors.items() if len(vector) == len(table)]
    if vectors and len(fitting) != 1 and reading.target is None:
        found = " and ".join(f"{key} has {len(vector):,} values" for key, vector in vectors.items())
        raise InputError(
            f"the table has {len(table):,} rows, one for each sample, and {found}. "
            "Choose the labels with target: such a vector's name, or the number of a column"
        )
    return table.assign(
        **{key: vectors[key] for key in fitting if len(fitting) == 1 or key == reading.target}
    )


def _starts_with_names(heading: Heading, target: str | int | None) -> bool:
    """Tell whether the first row of values is in fact the numbers that pandas gives to unnamed columns."""
    first, *later = heading.top
    follows_header = heading.header and heading.first_row - 1 in heading.skipped
    if follows_header or not _are_numbered(first):
        return False
    column = target - 1 if isinstance(target, int) and 0 < target <= len(first) else -1
    classes = {class_of(cells[column]) for cells in later if len(cells) == len(first)}
    if INDEX_NAME.fullmatch(first[0]) or class_of(first[column]) not in classes:
        return True
    if is_number(first[column]):
        raise RowError(
            heading.first_row,
            "it may be a sample, or the numbers that pandas gives to columns. "
            f"Say which row has the names, as with header: {heading.first_row} or header: false",
        )
    return False


def _are_numbered(cells: Cells) -> bool:
    """Tell whether the numbers among the cells count up. In tables that were joined they start anew at 0."""
    names = list(filter(is_number, cells))
    if not names or not all(name.isdecimal() and len(name) < 10 for name in names):
        return False
    numbers = list(map(int, names))
    if not all(b in (0, a + 1) for a, b in pairwise(numbers)):
        return False
    if numbers[0] == 0:
        return numbers.count(0) <= 2 or max(numbers) >= 2
    return numbers[0] == 1 and max(numbers) >= 3
