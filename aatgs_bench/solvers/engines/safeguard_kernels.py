"""The loops that two of Auto's safeguards run over long vectors. They are called like those in `kernels`."""

import numpy as np

from ..._types import Array
from .jit import kernel


@kernel
def greatest_change(
    start: int,
    stop: int,
    sums: Array,
    x: Array,
    plain: Array,
    x_next: Array,
    watched: Array,
    crossings: Array,
    floor: float,
    fall_weight: float,
    rise_weight: float,
    max_crossings: int,
) -> float:
    """Do `TrustRegion._greatest_change` in one pass. It updates `watched` and `crossings` in place."""
    x = x[start:stop]
    plain = plain[start:stop]
    x_next = x_next[start:stop]
    watched = watched[start:stop]
    crossings = crossings[start:stop]
    bits = np.int64(0)
    for k in range(x.size):
        lead = x_next[k] - plain[k]
        is_watched = watched[k] & (plain[k] > 0)
        count = (is_watched & (x_next[k] < 0) & (plain[k] < x[k])) * (crossings[k] + 1)
        crossings[k] = count
        watched[k] = is_watched & (count < max_crossings)
        change = max(-fall_weight * lead, rise_weight * lead) / max(plain[k], floor)
        if not watched[k]:
            change = 0.0
        # Non-negative floats are ordered as their bits are, and only the integer maximum vectorises.
        bits = max(bits, np.float64(change).view(np.int64))
    return np.int64(bits).view(np.float64)


@kernel
def move_and_check(
    start: int,
    stop: int,
    sums: Array,
    Q: Array,
    U: Array,
    x: Array,
    plain: Array,
    x_next: Array,
    kept: Array,
    peak: Array,
    point: Array,
    worst: Array,
    rows: Array,
    lengths: Array,
    change: Array,
    beta: float,
    margin: float,
    rounding: float,
    block: int,
) -> float:
    """Set `point` to `x_next` after a change of θ, and find the entries that it takes too near 0.

    Args:
        kept: Which entries must keep their signs. It is brought up to date, and so is `peak`.
        worst: Gets the index of each block's entry that is furthest out, or -1 if none is out.
        rows, lengths: The rows of Q and U that give the directions u_i + βq_i, and the factor of each.
        change: The weight of each direction, and last that of the way back to the plain step.
        margin: The share of its distance from 0 that an entry must keep.
        rounding: An entry within this share of its size of the plain step just takes that step's value.
    """
    reach = np.empty(block)  # how far the directions can move each entry
    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        x_now = x[lo:hi]
        g = plain[lo:hi]
        unsteered = x_next[lo:hi]
        p = point[lo:hi]
        signs = kept[lo:hi]
        peaks = peak[lo:hi]
        for k in range(hi - lo):
            way_back = g[k] - unsteered[k]
            p[k] = unsteered[k] + change[-1] * way_back
            reach[k] = abs(way_back)
        for i in range(rows.size):
            q = Q[rows[i], lo:hi]
            u = U[rows[i], lo:hi]
            length = lengths[i]
            weight = change[i]
            for k in range(hi - lo):
                move = length * (u[k] + beta * q[k])
                p[k] += weight * move
                reach[k] += abs(move)

        # From here on, `reach` holds how far out each entry is, for how far it can move.
        count = 0
        for k in range(hi - lo):
            is_kept = signs[k] & (g[k] >= 0) & (x_now[k] >= 0)
            size = max(peaks[k], abs(g[k]))
            gap = margin * min(x_now[k], g[k]) - p[k]
            is_out = is_kept & (not gap <= 0)
            is_near = abs(p[k] - g[k]) <= rounding * (size + reach[k])
            needs_steering = is_out & (not is_near)
            signs[k] = is_kept
            peaks[k] = size
            # A store under an if would not vectorise.
            p[k] = g[k] if is_out & is_near else p[k]
            reach[k] = gap / reach[k] if needs_steering else -1.0
            count += needs_steering
        worst[lo // block] = -1
        if count:
            worst[lo // block] = lo + reach[: hi - lo].argmax()
    return 0.0
