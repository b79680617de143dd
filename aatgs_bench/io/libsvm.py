"""LIBSVM files: a label and then index:value pairs, a sample a line."""

import io
import math
import re
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .cells import MISSING, number
from .labels import Labels

DENSE = 0.25  # the share of entries from which a dense array is the quicker, and hardly the larger
_SAMPLE = re.compile(r"[^\s,;]+(?:\s+(?:\d+|qid):[^\s:;,]*(?:,\d+)?(?=\s|$))+")
_PAIRS = re.compile(r"(?:\d{1,18}:[^\s:]++\s*+)*+")
_QUERY = re.compile(r"(?<!\S)qid:\S*\s*")


def is_libsvm(text: bytes) -> bool:
    """Whether the first lines are mostly samples. One such as "Exported 14:05" proves nothing."""
    lines = [_content(line) for line in text[:1_000_000].decode(errors="ignore").split("\n")[:1000]]
    several = [line for line in lines if re.search(r"[\s,;|]", line)]  # a label may stand alone
    samples = sum(bool(_SAMPLE.match(line)) and not _has_bare_number(line) for line in several)
    return 2 * samples >= len(several) > 0


def read_libsvm(text: bytes, path: Path) -> tuple[Any, Labels]:
    """The features, as a SciPy CSR array unless most are given, and the labels."""
    import scipy.sparse  # slow to import, and most configs do without

    labels, indices, values, ends = Labels(), array("q"), array("d"), [0]
    for row, line in enumerate(io.BytesIO(text.replace("−".encode(), b"-")), 1):
        if not (content := _content(line.decode())):
            continue
        label, *rest = content.split(None, 1)
        own_indices, own_values = _sample(
            _QUERY.sub("", "".join(rest)) if "qid:" in content else "".join(rest), f"{path}: row {row}"
        )
        labels.codes.append(labels.code("" if ":" in label else label, row))
        indices.extend(own_indices)
        values.extend(own_values)
        ends.append(len(values))
    # A feature that no sample has would be a constant column, and change nothing.
    present, columns = np.unique(indices, return_inverse=True)
    features = scipy.sparse.csr_array((values, columns, ends), (len(ends) - 1, present.size))
    return features.toarray() if features.nnz >= DENSE * math.prod(features.shape) else features, labels


def _content(line: str) -> str:
    return line.partition("#")[0].strip()


def _has_bare_number(line: str) -> bool:
    """As a table has, whose first cells may be a date and a time."""
    words = line.split(None, 20)[1:20]
    return 2 * sum(":" in word for word in words) <= len(words)


def _sample(pairs: str, place: str) -> tuple[list[int], list[float]]:
    if _PAIRS.fullmatch(pairs):
        words = pairs.replace(":", " ").split()
        try:
            indices, values = list(map(int, words[::2])), list(map(float, words[1::2]))
        except ValueError:
            pass
        else:
            if len(set(indices)) == len(indices) and all(map(math.isfinite, values)):
                return indices, values
    raise InputError(place + _fault(pairs))


def _fault(pairs: str) -> str:
    seen = set()
    for word in pairs.split():
        index, _, value = word.partition(":")
        if not (index.isdecimal() and len(index) <= 18) or int(index) in seen:
            break
        seen.add(int(index))
        if value.lower() in MISSING:
            return f", feature {index}: the value is missing"
        if not math.isfinite(number(value, ".")):
            return f', feature {index}: "{value}" is not a finite number'
    return f': expected index:value with a new index, found "{word}"'
