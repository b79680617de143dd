"""The pairs that earlier solves have left."""

from typing import Any, NamedTuple

from ..._types import Array, Vector
from ..engines.space import Space
from ..vectors.arrays import namespace

MAX_WAY_GROWTH = 30  # from the solve whose answer was checked, to a later one that need not be


class Units(NamedTuple):
    """What must be the same in two solves for their flat vectors to be comparable.

    Attributes:
        layout: The containers and shapes of x.
        entries: The scale of the entries, which of them are left out, and which are logarithms.
    """

    layout: object = None
    entries: tuple[Vector, ...] = ()


class Pairs(NamedTuple):
    """The pairs (Δx, Δf) of earlier solves, newest first, and each scaled so that ‖Δf‖ = 1.

    Attributes:
        F, X: The Δf and the Δx, as rows.
        gram: The inner products of the rows of F.
        ages: How many solves ago each pair was taken.
        rounding: The relative rounding error of each pair.
        scores: How well each ridge has predicted new pairs, or None after only one solve.
        solves: How many solves have had old pairs to start with.
    """

    F: Any
    X: Any
    gram: Array
    ages: Array
    rounding: Array
    scores: Array | None
    solves: int


class Reuse:
    """A memory that carries what one solve has learnt about the Jacobian to the next.

    Make one, with no arguments, and pass it as `reuse=` to each of a run of related solves, such as the time
    steps of a simulation. It keeps at most 128 pairs of vectors, and 128 MB. It starts afresh when x changes
    its shape or type, or `scale` changes. If the map conserves a weighted total, the weights must be the same
    in all the problems.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> rates = np.linspace(0.1, 0.9, 10)
        >>> reuse = Reuse()
        >>> first, second, third = (
        ...     solve_fixed_point(lambda x: rates * x + load, np.ones(10), reuse=reuse) for load in (1, 2, 3)
        ... )
        >>> third.nfev < first.nfev / 2
        True
    """

    def __init__(self) -> None:
        self._kind: object = None
        self._units = Units()
        self._pairs: Pairs | None = None
        self._checked_way = 0.0

    def __repr__(self) -> str:
        if self._pairs is None:
            return "<Reuse of 0 pairs>"
        return f"<Reuse of {len(self._pairs.ages)} pairs>"

    def pairs_for(self, x0: Vector, units: Units, space: Space) -> Pairs | None:
        """Return the old pairs for a solve from x0. They are forgotten if its type or its units differ."""
        kind = (units.layout, type(x0), x0.shape, x0.dtype, x0.device)
        is_same = kind == self._kind and all(map(_equal, units.entries, self._units.entries))
        if space.ranks.total(not is_same)[0]:
            self._kind = kind
            self._units = units
            self._pairs = None
            self._checked_way = 0.0
        return self._pairs

    def note_isolated(self, way: float) -> None:
        """Learn that the answer of one of these problems, at this distance from its start, is isolated."""
        self._checked_way = way

    def vouches_for(self, way: float) -> bool:
        """Tell whether that check stands for another solve. One that hardly moved had little to see."""
        return way <= MAX_WAY_GROWTH * self._checked_way

    def keep(self, pairs: Pairs) -> None:
        """Hold these pairs in place of the old ones."""
        self._pairs = pairs


def _equal(a: Vector, b: Vector) -> bool:
    """Compare two of `Units.entries`. Each is a vector, or None or a flag that stands for all entries."""
    if isinstance(a, bool | None) or isinstance(b, bool | None):
        return a is b
    return bool(namespace(a).all(a == b))
