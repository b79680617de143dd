"""An entry that is not negative at x0 stays so, until a plain step carries it through 0. The rule is ours.

Probabilities and variances then stay positive beside means of any sign, with no bounds given.
"""

import math
from typing import cast

import numpy as np

from ..._types import Array, Vector
from ..constraints.steering import MARGIN, NEGLIGIBLE_EXPONENT, direction_lengths, shortened, steered
from ..engines.compiled import Compiled
from ..engines.jit import kernel
from ..engines.threads import spread
from ..vectors.arrays import MAX_PART_LENGTH, WritesInPlace, is_numpy, namespace, smallest
from ..window import Window
from .window_control import WindowControl

BLOCKS, LONGEST_BLOCK = 256, 4096  # each block of a long vector gives its worst entry to the working set
MAX_PASSES = 4
WORKING_MARGIN = 0.05  # more than the others need, so that its entries stand for their neighbours too


class Signs(WritesInPlace):
    """Lower bounds of 0, which the constraints enforce as they do the user's."""

    def __init__(self, kept: Vector, window: Window, control: WindowControl) -> None:
        self._kept, self._window, self._control = kept, window, control
        self.is_compiled = window.space.is_compiled
        is_short = is_numpy(kept) and kept.size <= MAX_PART_LENGTH and window.space.ranks.comm is None
        self._places = kept.nonzero()[0] if is_short else None  # these take half the time of the mask

    def may_bind(self, x_next: Vector) -> bool:
        if self._places is not None and smallest(x_next.take(self._places)) > 0.0:
            return False
        return self._window.space.anywhere((x_next <= 0.0) & self._kept)

    def follow_plain(self, x: Vector, plain: Vector) -> None:
        self._kept = self._kept & (plain >= 0.0) & (x >= 0.0)
        self._places = None if self._places is None else self._kept.nonzero()[0]

    def lower(self, x: Vector, plain: Vector) -> Vector:
        self.follow_plain(x, plain)
        xp = namespace(x)
        return xp.where(self._kept, xp.zeros_like(x), xp.full_like(x, -math.inf))

    def steered(self, x: Array, plain: Array, x_next: Array, peak: Array) -> Array:
        """As the constraints would do it, but on a working set of entries. One pass then checks the rest."""
        window, space, engine = self._window, self._window.space, cast(Compiled, self._window.engine)
        rows, lengths = engine.used_rows(), np.array(direction_lengths(window, self._control.w), float)
        block = min(1 << (x.size // BLOCKS).bit_length(), LONGEST_BLOCK)
        point, worst = np.empty_like(x), np.empty(-(-x.size // block), int)
        vectors = engine.Q, engine.U, x, plain, x_next, self._kept, peak, point, worst

        def outside(rows: Array, change: Array) -> Array:
            numbers = lengths, change, window.beta, space.eps**NEGLIGIBLE_EXPONENT, block
            spread(_move_and_check, x.size, np.zeros(0), (*vectors, rows, *numbers))
            return worst[worst >= 0]

        if not (at := outside(rows[:0], np.zeros(1))).size:
            return point
        for _ in range(MAX_PASSES):
            pairs = engine.U[rows[:, None], at] + window.beta * engine.Q[rows[:, None], at]
            moves = np.vstack([lengths[:, None] * pairs, plain[at] - x_next[at]])
            box = WORKING_MARGIN * np.minimum(x[at], plain[at]), np.full(at.size, math.inf)
            _, change, is_inside = steered(x_next[at], plain[at], box, moves, peak[at], window)
            if not (missed := outside(rows, change)).size:
                return point
            if not is_inside:
                break
            at = np.append(at, missed)
        lower = np.where(self._kept, MARGIN * np.minimum(x, plain), -math.inf)
        return shortened(point, plain, (lower, np.full_like(x, math.inf)), space)


@kernel
def _move_and_check(
    start: int, stop: int, _: Array, Q: Array, U: Array, x: Array, plain: Array, x_next: Array, kept: Array,
    peak: Array, point: Array, worst: Array, rows: Array, lengths: Array, change: Array, beta: float,
    rounded: float, block: int,
) -> float:  # fmt: skip
    """`point` is x_next after a change of θ, and `worst` each block's entry that is furthest out, or -1."""
    scratch = np.empty(block)
    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        now, g, z, p = x[lo:hi], plain[lo:hi], x_next[lo:hi], point[lo:hi]
        signs, top = kept[lo:hi], peak[lo:hi]
        for k in range(hi - lo):
            p[k], scratch[k] = z[k] + change[-1] * (g[k] - z[k]), abs(g[k] - z[k])
        for i in range(rows.size):
            q, u, length, weight = Q[rows[i], lo:hi], U[rows[i], lo:hi], lengths[i], change[i]
            for k in range(hi - lo):
                move = length * (u[k] + beta * q[k])
                p[k] += weight * move
                scratch[k] += abs(move)
        count = 0
        for k in range(hi - lo):
            sign, size = signs[k] & (g[k] >= 0) & (now[k] >= 0), max(top[k], abs(g[k]))
            gap = MARGIN * min(now[k], g[k]) - p[k]
            is_out, is_near = sign & (not gap <= 0), abs(p[k] - g[k]) <= rounded * (size + scratch[k])
            signs[k], top[k], p[k] = sign, size, g[k] if is_out & is_near else p[k]
            scratch[k] = gap / scratch[k] if is_out & (not is_near) else -1.0
            count += is_out & (not is_near)
        worst[lo // block] = lo + scratch[: hi - lo].argmax() if count else -1
    return 0.0
