"""How many pairs `Auto` keeps by default. A few are enough while the problem is symmetric."""

from ...engines.space import Space

SHALLOW, DEEP, DEEPEST = 5, 20, 50  # it starts between the first two
CHEAP = 10_000  # pairs × unknowns, up to which a deeper window costs next to nothing
BUDGET = 256e6  # bytes, that a window may deepen to
PROOF = 10  # so many steps that lost nothing by truncation show that the problem is symmetric


class Depth:
    def __init__(self, space: Space) -> None:
        self.pairs = min(max(CHEAP // max(space.unknowns, 1), SHALLOW), DEEP)
        self._space, self._harmless, self.deepened = space, 0, False

    def deepens(self, symmetric: bool) -> bool:
        """The window is full. Return whether it now grows, in place of losing its oldest pair."""
        self._harmless += symmetric
        if symmetric or self.deepened or self._harmless >= PROOF:
            return False
        space = self._space
        most = greatest_depth(space.unknowns, (4 if space.eps > 1e-10 else 8) * (2 if space.complex else 1))
        self.pairs, self.deepened = most, most > self.pairs
        return self.deepened


def greatest_depth(unknowns: int, entry_bytes: int = 8) -> int:
    return max(min(int(BUDGET / (2 * entry_bytes * max(unknowns, 1))), DEEPEST), SHALLOW)
