"""The vectors of one run: how long and how precise they are, and their norms over all ranks."""

import math
from collections.abc import Callable

from ..._types import Vector
from ..vectors.arrays import largest, namespace, precision
from ..vectors.ranks import Ranks
from . import MAX_SHORT_LENGTH, new_engine
from .compiled import Compiled


class Space:
    """Everything here is the same on every rank, so that all ranks take the same branches.

    Attributes:
        unknowns: The length of the whole vector.
        complex: Whether its entries are.
        entry_bytes: The size of one of them.
        eps, root_eps: The machine epsilon, and its square root.
        tiny: The smallest number that it is safe to divide by.
        length: Gives the 2-norm of its arguments, which are a few numbers of the vectors' kind.
        is_compiled: Whether the vectors are long, and kernels can pass over the whole of each.
    """

    def __init__(self, like: Vector, engine: str | None, ranks: Ranks) -> None:
        limits = precision(like)
        self.ranks = ranks
        self.complex = limits.is_complex
        self.eps = limits.eps
        self.root_eps = math.sqrt(limits.eps)
        self.tiny = limits.smallest_normal / limits.eps
        self._smallest_normal = limits.smallest_normal

        self.entry_bytes = 8
        if limits.is_single:
            self.entry_bytes = 4
        self.length: Callable[..., float] = math.hypot
        if self.complex:
            self.entry_bytes *= 2
            self.length = _complex_length

        self.unknowns, parts = map(int, ranks.total(like.shape[0], 1))
        self.engine = new_engine(engine, like, self.unknowns / parts)
        is_long = self.unknowns > MAX_SHORT_LENGTH
        self.is_compiled = is_long and ranks.comm is None and isinstance(self.engine, Compiled)

    def norm(self, vector: Vector) -> float:
        """Return the 2-norm, also where its square would overflow or underflow."""
        engine = self.engine
        square = engine.square(vector)
        if engine.min_square < square < engine.max_square:
            own = math.sqrt(square)
        elif 0 < (own := largest(vector)) < math.inf:
            own = max(own, self._smallest_normal)
            own *= math.sqrt(engine.square(vector / own))
        if self.ranks.comm is None:
            return own
        return self.ranks.hypot(own)

    def largest(self, vector: Vector) -> float:
        """Return the largest entry in size, on any rank."""
        return self.ranks.most(largest(vector))

    def cosine(self, a: Vector, b: Vector) -> float:
        """Return the cosine of the angle between two vectors, however long or short."""
        chord = self.norm(a / (self.norm(a) or 1.0) - b / (self.norm(b) or 1.0))
        return 1 - chord**2 / 2

    def anywhere(self, mask: Vector) -> bool:
        """Tell whether any entry is true, on any rank."""
        count = int(namespace(mask).count_nonzero(mask))
        if self.ranks.comm is None:
            return count > 0
        return self.ranks.total(count)[0] > 0


def _complex_length(*values: complex) -> float:
    return math.hypot(*map(abs, values))
