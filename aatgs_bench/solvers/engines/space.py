"""The vectors of one run: how long and how precise they are, and their norms over all ranks."""

import math

from ..._types import Vector
from ..vectors.arrays import largest, namespace, precision
from ..vectors.ranks import Ranks
from . import SHORT, new_engine
from .compiled import Compiled


class Space:
    """Everything here is the same on every rank, so that all ranks take the same branches.

    Attributes:
        unknowns: The length of the whole vector.
        eps, root_eps: The machine epsilon, and its square root.
        length: The 2-norm of a few numbers of the vectors' kind, given as its arguments.
        is_compiled: Whether the vectors are long, and kernels can pass over the whole of each.
        tiny: The smallest number that it is safe to divide by.
    """

    def __init__(self, like: Vector, engine: str | None, ranks: Ranks) -> None:
        self.ranks = ranks
        self.eps, self._smallest_normal, _, self.complex = precision(like)
        self.entry_bytes = (4 if self.eps > 1e-10 else 8) * (2 if self.complex else 1)
        self.length = _complex_length if self.complex else math.hypot
        self.root_eps = math.sqrt(self.eps)
        self.tiny = self._smallest_normal / self.eps
        self.unknowns, parts = map(int, ranks.total(like.shape[0], 1))
        self.engine = new_engine(engine, like, self.unknowns / parts)
        self.is_compiled = isinstance(self.engine, Compiled) and ranks.comm is None and self.unknowns > SHORT

    def norm(self, vector: Vector) -> float:
        """The 2-norm, also where its square would overflow or underflow."""
        engine = self.engine
        square = engine.square(vector)
        if engine.smallest < square < engine.greatest:
            own = math.sqrt(square)
        elif 0 < (own := largest(vector)) < math.inf:
            own = max(own, self._smallest_normal)
            own *= math.sqrt(engine.square(vector / own))
        return own if self.ranks.comm is None else self.ranks.hypot(own)

    def largest(self, vector: Vector) -> float:
        """The largest entry in size, on any rank."""
        return self.ranks.most(largest(vector))

    def cosine(self, a: Vector, b: Vector) -> float:
        """Of the angle between two vectors, however long or short."""
        return 1 - self.norm(a / (self.norm(a) or 1.0) - b / (self.norm(b) or 1.0)) ** 2 / 2

    def anywhere(self, mask: Vector) -> bool:
        """Whether any entry is true, on any rank."""
        count = int(namespace(mask).count_nonzero(mask))
        return bool(count if self.ranks.comm is None else self.ranks.total(count)[0])

    def has_zero(self, vector: Vector) -> bool:
        """Whether any entry is 0, on any rank."""
        count = vector.shape[0] - int(namespace(vector).count_nonzero(vector))
        return bool(self.ranks.total(count)[0])


def _complex_length(*values: complex) -> float:
    return math.hypot(*map(abs, values))
