"""LIBSVM files, in which each line is a label and then index:value pairs."""

import math
import re
from array import array
from typing import Any

import numpy as np
import pandas as pd

from . import RowError
from .cells import MISSING, lines_of, sample_lines

MIN_DENSE_SHARE = 0.25  # of entries, from which a dense array is the quicker, and hardly the larger
# To its end, so that neither "Exported 14:05 today" nor a table's date and time are taken for one.
_SAMPLE = re.compile(r"[^\s,;|]+(\s+(\d+|qid):[^\s:;,|]*(,\d+)?)+(\s+\d+)?")
_PAIR = re.compile(r"(\d{1,18}):(.*)")


def is_libsvm(text: str) -> bool:
    """Tell whether most of the first lines that have more than a label are samples."""
    lines = [line for line in map(_content, sample_lines(text)) if re.search(r"[\s,;|]", line)]
    return 2 * sum(bool(_SAMPLE.fullmatch(line)) for line in lines) >= len(lines) > 0


def read_libsvm(text: str) -> tuple[Any, Any]:
    """Return the features, and a Series of the labels with the rows of the file as its index.

    The features are a SciPy CSR array unless many are given. One that no sample has is left out.
    """
    import scipy.sparse  # slow to import, and a CSV does without

    labels = {}
    indices = array("q")
    values = array("d")
    ends = [0]
    for row, line in enumerate(lines_of(text.replace("−", "-")), 1):
        if content := _content(line):
            label, *words = content.split()
            entries = _entries(row, words)
            labels[row] = "" if ":" in label else label
            indices.extend(entries)
            values.extend(entries.values())
            ends.append(len(values))
    present, columns = np.unique(indices, return_inverse=True)
    features = scipy.sparse.csr_array((values, columns, ends), (len(labels), present.size))
    if features.nnz >= MIN_DENSE_SHARE * math.prod(features.shape):
        features = features.toarray()
    return features, pd.Series(labels)


def _content(line: str) -> str:
    return line.partition("#")[0].strip()


def _entries(row: int, words: list[str]) -> dict[int, float]:
    entries = {}
    for word in words:
        if word.startswith("qid:"):
            continue
        pair = _PAIR.fullmatch(word)
        if not pair or (index := int(pair[1])) in entries:
            raise RowError(row, f'expected index:value with a new index, found "{word}"')
        try:
            entries[index] = float(pair[2])
        except ValueError:
            entries[index] = math.nan
        if not math.isfinite(entries[index]):
            cause = (
                "the value is missing"
                if pair[2].lower() in MISSING
                else f'"{pair[2]}" is not a finite number'
            )
            raise RowError(row, cause, f"feature {index}")
    return entries
