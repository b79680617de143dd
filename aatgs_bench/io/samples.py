"""Samples of two classes, from a table of any format or a LIBSVM file."""

import math
import re
from array import array
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notation import counted
from . import Reading, ReadReport, Samples
from .delimited import find_delimiter, lines_of, read_table, top_lines
from .files import choose_array, errors_at, is_plain, load
from .limits import check_size
from .table import ID_NAME, INDEX_NAME, MISSING, REAL, Table, are_whole, fold, number

LABEL_NAMES = {"class", "label", "target", "y", "outcome", "category", "group", "type", "response", "result"}
PLAIN_TOP_LINES = 500
MIN_COUNTED_ROWS = 5  # fewer may count up by chance
MIN_DENSE_SHARE = 0.25  # of a LIBSVM file's entries, from which a dense array is the quicker

_LIBSVM_LINE = re.compile(r"[^\s,;|]+(\s+qid:\d+)?(\s+\d+:[^\s:;,|]*(,\d+)?)+(\s+\d+)?\s*(#.*)?")
_LIBSVM_PAIR = re.compile(rf"(\d{{1,18}}):({REAL.pattern})", re.IGNORECASE)


def read_samples(path: Path, reading: Reading = Reading()) -> Samples:  # noqa: B008
    """Read a table or a LIBSVM file.

    Example:
        features, labels, account = read_samples(Path("batches.csv"), Reading(target="outcome"))
    """
    with errors_at(path):
        features, labels, account = _from_file(path, reading)
    size = f"{counted(features.shape[0], 'sample')}, {counted(features.shape[1], 'feature')}"
    warnings = [f"{path.name}: {warning}" for warning in account.warnings]
    return Samples(features, labels, ReadReport(f"{path.name}: {size}; {account.line}", warnings))


def _from_file(path: Path, reading: Reading) -> Samples:
    if is_plain(path):  # pandas reads a file on several threads, and text in memory on one
        with path.open(encoding="ascii") as file:
            top = "".join(islice(file, PLAIN_TOP_LINES + (reading.header or 0)))
            has_line_feeds = file.newlines in ("\n", "\r\n")  # or else pandas miscounts the rows to skip
        if has_line_feeds and find_delimiter(top) == ",":
            return _from_table(read_table(top, ",", reading, whole=path), reading)
    content = load(path)
    if isinstance(content, dict):
        return _from_table(_joined(content, reading), reading)
    lines = [line for line in top_lines(content) if re.search(r"[\s,;|]", line)]
    if 2 * sum(bool(_LIBSVM_LINE.fullmatch(line)) for line in lines) >= len(lines) > 0:
        return _from_libsvm(content, reading)
    return _from_table(read_table(content, find_delimiter(content), reading), reading)


def _label_column(table: Table, reading: Reading) -> int:
    if reading.target is not None:
        return table.find_column(reading.target, "target")
    ignored = [table.find_column(column, "ignore") for column in reading.ignore or ()]
    return max((k for k in table.used_columns() if k not in ignored), default=0)


def _from_table(table: Table, reading: Reading) -> Samples:
    """Return the samples of a table, after telling the features from the labels and the rest."""
    if table.numbering:
        row = table.frame.index[0]
        classes = _classes(table, _label_column(table.under_numbering(), reading))
        if classes[row] in set(classes.iloc[1:]):
            raise InputError(f"row {row} may be a sample, or the names. Set header: {row} or header: false")
        table = table.under_numbering()
    label = _label_column(table, reading)
    reasons = {table.find_column(column, "ignore"): "ignored" for column in reading.ignore or ()}
    columns = [k for k in table.used_columns() if k != label and k not in reasons]
    reasons |= dict.fromkeys(table.row_labels(columns), "row numbers")
    columns = [k for k in columns if k not in reasons]
    if label in reasons or not columns:
        raise InputError("expected a table with labels and at least one feature, apart from what is ignored")

    names = [fold(name) for name in table.frame.columns]
    is_label_guessed = reading.target is None and names[label] not in LABEL_NAMES
    warnings = []
    for k in columns:
        if is_label_guessed and names[k] in LABEL_NAMES and table.frame.iloc[:, k].nunique() == 2:
            raise InputError(f"the labels may be in {table.name(k)} or in the last one. Choose with target")
        if len(columns) > 1 and _may_label_rows(table, k):
            doubt = f"{table.name(k)} may be a feature, or may only label the rows"
            if reading.ignore is None:
                raise InputError(f"{doubt}. Drop it with ignore: [{k + 1}], or keep it with ignore: []")
            if reading.ignore:
                warnings.append(f"{doubt}. It is kept, since ignore does not list it.")

    features = table.numbers(columns, ", or name the column under ignore or as the target")
    if features.dtype.kind == "c":
        i, j = np.argwhere(features.imag)[0]
        raise table.error(table.frame.index[i], columns[j], "a feature must be a real number")
    signs, line = _signs(table, label)
    skipped = [described for row, described in table.above.items() if row != table.header]
    skipped += [f"{table.name(k)} ({reason})" for k, reason in sorted(reasons.items())]
    if skipped:
        line += f"; skipped {', '.join(skipped)}"
    return Samples(features, signs, ReadReport(line, warnings))


def _may_label_rows(table: Table, k: int) -> bool:
    """Tell whether the name or the cells of a column suggest row labels, though not beyond doubt."""
    name = table.frame.columns[k]
    cells = table.frame.iloc[:1000, k]
    is_index = k == 0 and INDEX_NAME.fullmatch(name) and any(table.frame.columns)
    if not are_whole(cells):
        return bool(is_index and cells.is_monotonic_increasing)  # such as times
    if is_index or ID_NAME.fullmatch(name) or (name and INDEX_NAME.fullmatch(name)):
        return True
    steps = np.diff(cells)
    is_rising = len(cells) >= MIN_COUNTED_ROWS and (steps > 0).all()
    if is_rising and (np.median(steps) == 1 or (k == 0 and not name)):  # deleted rows leave gaps in a count
        return True
    return bool(re.search(r"^id[\W_]|id$", fold(name))) and cells.is_unique


def _classes(table: Table, k: int) -> Any:
    """Return a Series with each label's class. +1 and 1.0 are one class, and so are Yes and yes."""
    labels = table.frame.iloc[:, k].astype(str).fillna("")
    names = {}
    for label in labels.unique():
        value = number(fold(label).replace(",", "."), ".")
        if isinstance(value, float) and not fold(label).isalpha():
            names[label] = f"{value or 0:.15g}"
        else:
            names[label] = fold(label)
    return labels.map(names)


def _signs(table: Table, k: int) -> tuple[Any, str]:
    """Return ±1 for each label in a column, and the two classes in words."""
    classes = _classes(table, k)
    counts = classes.value_counts()
    is_missing = classes.isin(MISSING)
    if "+" in counts:  # a dash is then the other class
        is_missing &= classes != "-"
    if is_missing.any():
        raise table.error(is_missing.idxmax(), k, "the label is missing")
    if len(counts) < 2:
        raise InputError("all labels are the same, but there must be two classes")
    negative, positive = sorted(counts.index[:2], key=_order)
    if len(counts) > 2:
        row = classes.isin([negative, positive]).idxmin()
        cause = f'"{classes[row]}" is a third class, beside "{negative}" and "{positive}"'
        raise table.error(row, k, f"{cause}. Correct it, or name the column of the labels with target")
    found = f'"{negative}" ({counts[negative]:,}) and "{positive}" ({counts[positive]:,}, positive)'
    return np.where(classes == positive, 1.0, -1.0), f"labels in {table.name(k)}: {found}"


def _order(name: str) -> tuple[bool, float, str]:
    """Return a class's sort key: + comes after -, and numbers go by their size, so that 10 comes after 9."""
    value = number(name, ".")
    if value is None:
        value = math.inf
    return name == "+", value.real, name


def _joined(arrays: dict[str, Any], reading: Reading) -> Table:
    """Return a typed file's table. A vector of the same length, as y is beside X, is its last column."""

    def dense(array: Any) -> Any:
        check_size(8 * math.prod(array.shape))
        if hasattr(array, "toarray"):
            return array.toarray()
        return array

    vectors = [name for name, each in arrays.items() if max(each.shape) == math.prod(each.shape)]
    tables = [name for name in arrays if name not in vectors]
    name = choose_array(arrays, tables, reading.variable, "variable")
    if arrays[name].ndim > 2:
        raise InputError(f"the array has shape {arrays[name].shape}, and a table has only rows and columns")
    table = Table.of(dense(arrays[name]))
    sizes = {each: max(arrays[each].shape) for each in vectors if each != name}
    fitting = [each for each, size in sizes.items() if size == len(table.frame)]
    if sizes and len(fitting) != 1 and reading.target is None:
        found = " and ".join(f"{each} has {size:,} values" for each, size in sizes.items())
        raise InputError(
            f"the table has {len(table.frame):,} rows, one for each sample, and {found}. "
            "Choose the labels with target: such a vector's name, or the number of a column"
        )
    for each in fitting:
        if reading.target is None or fold(each) == fold(reading.target):
            table.frame[each] = dense(arrays[each]).ravel()
    return table


def _from_libsvm(text: str, reading: Reading) -> Samples:
    """Read lines of a label and index:value pairs. A feature that no sample has is left out."""
    import scipy.sparse  # slow to import, and a table does without

    if reading.target is not None or reading.ignore or reading.decimal == "," or reading.header:
        raise InputError("this is a LIBSVM file. Leave out target, ignore, decimal and header")
    labels = {}
    indices = array("q")
    values = array("d")
    ends = [0]
    for row, line in enumerate(lines_of(text.replace("−", "-")), 1):
        words = re.sub(r"#.*|qid:\d+", "", line).split()
        if not words:
            continue
        entries = {}
        for word in words[1:]:
            pair = _LIBSVM_PAIR.fullmatch(word)
            if not pair or int(pair[1]) in entries or math.isinf(float(pair[2])):
                raise InputError(f'row {row}: expected a new index and a number, as in 3:0.5, not "{word}"')
            entries[int(pair[1])] = float(pair[2])
        if ":" in words[0]:
            labels[row] = ""
        else:
            labels[row] = words[0]
        indices.extend(entries)
        values.extend(entries.values())
        ends.append(len(values))
    present, columns = np.unique(indices, return_inverse=True)
    features = scipy.sparse.csr_array((values, columns, ends), (len(labels), present.size))
    if features.nnz >= MIN_DENSE_SHARE * math.prod(features.shape):
        features = features.toarray()
    signs, line = _signs(Table(pd.DataFrame({"": labels})), 0)
    return Samples(features, signs, ReadReport(line, []))
