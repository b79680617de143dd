"""An entry that is not negative at x0 stays so, until a plain step carries it through 0. The rule is ours.

Probabilities and variances then stay positive beside means of any sign, with no bounds given.
"""

import math
from typing import cast

import numpy as np

from ..._types import Array, Vector
from ..constraints.steering import MARGIN, NEGLIGIBLE_EXPONENT, direction_lengths, shortened, steered
from ..engines.compiled import Compiled
from ..engines.safeguard_kernels import move_and_check
from ..engines.threads import spread
from ..vectors.arrays import MAX_PART_LENGTH, WritesInPlace, is_numpy, namespace, smallest
from ..window import Window
from .window_control import WindowControl

# A long vector is cut into blocks, and each gives its worst entry to a working set.
USUAL_BLOCKS = 256
MAX_BLOCK_LENGTH = 4096
MAX_PASSES = 4  # over the whole vector, each of which adds to the working set
WORKING_MARGIN = 0.05  # more than the others need, so that its entries stand for their neighbours too


class Signs(WritesInPlace):
    """Lower bounds of 0 for the `kept` entries. The constraints enforce them as they do the user's."""

    def __init__(self, kept: Vector, window: Window, control: WindowControl) -> None:
        self._kept = kept
        self._window = window
        self._control = control
        self.is_compiled = window.space.is_compiled
        self._places = None  # the indices of the kept entries, which take half the time of the mask
        if is_numpy(kept) and kept.size <= MAX_PART_LENGTH and window.space.ranks.comm is None:
            self._places = kept.nonzero()[0]

    def may_bind(self, x_next: Vector) -> bool:
        """Tell whether the step takes a kept entry to 0 or below."""
        places = self._places
        if places is not None:
            if not places.size:
                return False
            kept_entries = x_next
            if places.size < x_next.size:
                kept_entries = x_next.take(places)
            if smallest(kept_entries) > 0.0:
                return False
        return self._window.space.anywhere((x_next <= 0.0) & self._kept)

    def follow_plain(self, x: Vector, plain: Vector) -> None:
        """Release each entry that is negative at x, or after the plain step from there."""
        self._kept = self._kept & (plain >= 0.0) & (x >= 0.0)
        if self._places is not None:
            self._places = self._kept.nonzero()[0]

    def lower(self, x: Vector, plain: Vector) -> Vector:
        """Return the lower bounds for a step from x: 0 for a kept entry, and -∞ for any other."""
        self.follow_plain(x, plain)
        xp = namespace(x)
        return xp.where(self._kept, xp.zeros_like(x), xp.full_like(x, -math.inf))

    def steered(self, x: Array, plain: Array, x_next: Array, peak: Array) -> Array:
        """Return `x_next` with its signs kept, for a long vector.

        It is steered as the constraints would do it, but on a working set of entries. One compiled pass then
        moves all the entries, and finds those that must join the set.
        """
        window = self._window
        engine = cast(Compiled, window.engine)
        rows = engine.used_rows()
        lengths = np.array(direction_lengths(window, self._control.w), float)
        rounding = window.space.eps**NEGLIGIBLE_EXPONENT
        block = min(1 << (x.size // USUAL_BLOCKS).bit_length(), MAX_BLOCK_LENGTH)
        point = np.empty_like(x)
        worst = np.empty(math.ceil(x.size / block), int)
        vectors = engine.Q, engine.U, x, plain, x_next, self._kept, peak, point, worst

        def move(rows: Array, change: Array) -> Array:
            """Set `point` for this change of θ, and return the worst entries that are still outside."""
            numbers = rows, lengths, change, window.beta, MARGIN, rounding, block
            spread(move_and_check, x.size, np.zeros(0), vectors + numbers)
            return worst[worst >= 0]

        working = move(rows[:0], np.zeros(1))
        if not working.size:
            return point
        for _ in range(MAX_PASSES):
            pairs = engine.U[rows[:, None], working] + window.beta * engine.Q[rows[:, None], working]
            moves = np.vstack([lengths[:, None] * pairs, plain[working] - x_next[working]])
            box = WORKING_MARGIN * np.minimum(x[working], plain[working]), np.full(working.size, math.inf)
            _, change, is_inside = steered(x_next[working], plain[working], box, moves, peak[working], window)
            missed = move(rows, change)
            if not missed.size:
                return point
            if not is_inside:
                break
            working = np.append(working, missed)
        lower = np.where(self._kept, MARGIN * np.minimum(x, plain), -math.inf)
        return shortened(point, plain, (lower, np.full_like(x, math.inf)), window.space)
