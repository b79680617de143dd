"""The pairs that earlier solves have left."""

from typing import Any, NamedTuple

from ..._types import Array, Vector
from ..engines.space import Space
from ..vectors.arrays import namespace


class Units(NamedTuple):
    """What makes the flat vectors of two solves comparable."""

    layout: object = None
    entries: tuple[Vector, ...] = ()  # their scale, which are left out, and which are logarithms


class Pairs(NamedTuple):
    """A pair a row, newest first, with ‖Δf‖ = 1."""

    F: Any
    X: Any
    gram: Array  # of F
    ages: Array  # in solves
    rounding: Array  # each pair's relative error
    scores: Array | None  # of the ridges, once there has been a solve to judge them by
    solves: int = 0  # that have had old pairs


class Reuse:
    """Pass one to a run of related solves, as `reuse=`, and each starts with what the last ones learnt.

    It keeps at most 128 pairs of vectors, and 128 MB. It starts afresh when x changes its shape or type, or
    `scale` changes. If the map conserves a weighted total, the weights must be the same in all the problems.
    """

    def __init__(self) -> None:
        self._kind: object = None
        self._units = Units()
        self._pairs: Pairs | None = None
        self.is_isolated = False

    def __repr__(self) -> str:
        return f"<Reuse of {len(self._pairs.ages) if self._pairs else 0} pairs>"

    def pairs_for(self, like: Vector, units: Units, space: Space) -> Pairs | None:
        """The old pairs. They are forgotten if they are not in these units."""
        kind, old = (units.layout, type(like), like.shape, like.dtype, like.device), self._units
        same = kind == self._kind and all(map(_equal, units.entries, old.entries))
        if space.ranks.total(not same)[0]:
            self._kind = kind
            self._units = units
            self._pairs = None
            self.is_isolated = False
        return self._pairs

    def note_isolated(self) -> None:
        """Learn that the answer of one of these problems is isolated. The later ones are not checked."""
        self.is_isolated = True

    def keep(self, pairs: Pairs) -> None:
        self._pairs = pairs


def _equal(a: Vector, b: Vector) -> bool:
    return (
        a is b if isinstance(a, bool | None) or isinstance(b, bool | None) else bool(namespace(a).all(a == b))
    )
