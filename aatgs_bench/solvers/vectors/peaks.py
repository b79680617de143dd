"""The greatest size that each entry of a vector has had."""

from collections.abc import Callable

import numpy as np

from ..._types import Vector
from .arrays import MAX_PART_LENGTH, entrywise, is_numpy, namespace

DROPPED_BITS = 48  # of the 64 in a double. The 16 that remain give a size to within 7%


class Peaks:
    """For each entry, the greatest absolute value that it has had in a sequence of vectors.

    To save memory on long NumPy vectors, only the leading 16 bits of each peak are kept.
    """

    def __init__(self, vector: Vector) -> None:
        self._packs = is_numpy(vector) and vector.shape[0] > MAX_PART_LENGTH
        if self._packs:
            self._kept = entrywise(_packed, vector)
        else:
            self._kept = abs(vector)

    def note(self, vector: Vector) -> None:
        """Raise each peak to the size of this vector's entry."""
        if self._packs:
            for start in range(0, vector.size, MAX_PART_LENGTH):
                part = slice(start, start + MAX_PART_LENGTH)
                kept = self._kept[part]
                np.maximum(kept, _packed(vector[part]), out=kept)
        else:
            self._kept = namespace(vector).maximum(self._kept, abs(vector))

    def entrywise(self, function: Callable[..., Vector], *vectors: Vector) -> Vector:
        """Return function(the peaks, *vectors)."""
        if self._packs:
            return entrywise(lambda kept, *parts: function(_unpacked(kept), *parts), self._kept, *vectors)
        return function(self._kept, *vectors)


def _packed(vector: Vector) -> Vector:
    return (abs(vector).astype(float, copy=False).view(np.int64) >> DROPPED_BITS).astype(np.int16)


def _unpacked(leading: Vector) -> Vector:
    return (leading.astype(np.int64) << DROPPED_BITS).view(float)
