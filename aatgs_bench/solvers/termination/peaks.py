"""The largest that each entry of a vector has been."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._types import Vector
from ..vectors.arrays import is_numpy, namespace

PART = 1 << 12  # entries of a long vector that are looked at together, so that no whole copy is made
DROPPED = 48  # bits of a double


class RunningMaximum:
    """For a long NumPy vector it keeps the leading 16 bits of each, which are ordered as the sizes are."""

    def __init__(self, vector: Vector) -> None:
        self._packs = is_numpy(vector) and vector.shape[0] > PART
        self._kept = np.zeros(vector.shape, np.int16) if self._packs else abs(vector)
        if self._packs:
            self.note(vector)

    def note(self, vector: Vector) -> None:
        if not self._packs:
            self._kept = namespace(vector).maximum(self._kept, abs(vector))
            return
        for part in self._slices():
            leading = abs(vector[part]).astype(float, copy=False).view(np.int64) >> DROPPED
            np.maximum(self._kept[part], leading.astype(np.int16), out=self._kept[part])

    def whole(self) -> Vector:
        return _unpacked(self._kept) if self._packs else self._kept

    def beside(self, *vectors: Vector) -> Iterator[tuple[Any, ...]]:
        """The peaks and the vectors, a part at a time. A vector that is None stays so."""
        if not self._packs:
            yield self._kept, *vectors
            return
        for part in self._slices():
            yield _unpacked(self._kept[part]), *(None if each is None else each[part] for each in vectors)

    def _slices(self) -> list[slice]:
        return [slice(start, start + PART) for start in range(0, self._kept.shape[0], PART)]


def _unpacked(leading: Vector) -> Vector:
    return (leading.astype(np.int64) << DROPPED).view(float)
