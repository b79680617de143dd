"""The labels of samples, and the two classes that they must fall into."""

from array import array
from pathlib import Path

import numpy as np

from .._types import Array
from ..errors import InputError
from .cells import MISSING, class_of, number


class Labels:
    """The labels that have been read so far.

    Attributes:
        codes: For each sample, the number of its label's spelling.
    """

    def __init__(self) -> None:
        self.codes = array("i")
        self._spellings: dict[str, tuple[int, int]] = {}  # with their number and their first row

    def code(self, label: str, row: int) -> int:
        return self._spellings.setdefault(label, (len(self._spellings), row))[0]

    def signs(self, path: Path) -> tuple[Array, str]:
        """±1 for each sample, and the classes in words."""
        codes = np.asarray(self.codes)
        classes = list(map(class_of, self._spellings))
        counts = dict.fromkeys(classes, 0)
        for name, count in zip(classes, np.bincount(codes).tolist(), strict=True):
            counts[name] += count
        rows = [row for _, row in self._spellings.values()]
        for name, row in zip(classes, rows, strict=True):
            if name in MISSING and not (name == "-" and "+" in counts):
                raise InputError(f"{path}: row {row}: the label is missing")
        if len(counts) < 2:
            raise InputError(f"{path}: all labels are the same, but there must be two classes")
        commonest = sorted(counts, key=lambda name: -counts[name])[:2]
        negative, positive = sorted(commonest, key=_order)
        for name, row, label in zip(classes, rows, self._spellings, strict=True):
            if name not in commonest:
                hint = " If this is not the label column, name the right one with target." * (len(counts) > 3)
                cause = f'"{label}" is a third class, beside "{negative}" and "{positive}"'
                raise InputError(f"{path}: row {row}: {cause}.{hint}")
        signs = np.where([name == positive for name in classes], 1.0, -1.0)[codes]
        return signs, f'"{negative}" ({counts[negative]:,}) and "{positive}" ({counts[positive]:,}, positive)'


def _order(name: str) -> tuple[bool, float, str]:
    """Numbers go by their size, so that 10 comes after 9."""
    return name == "+", float(np.nan_to_num(number(name, "."), nan=np.inf)), name
