"""The passes over the vectors: all of a step's O(n) work.

`Q` and `U` are ring buffers with a vector a row. Rows `first`, `first + 1`, … (modulo the number of
rows) hold the `count` stored pairs, oldest first. The row after them holds the previous f and x, and
becomes the new pair in place.

A kernel covers the entries `start:stop`, a block at a time, so that it reads each vector from memory
once. It adds its inner products to `sums`, in double precision whatever the vectors' type, and returns a
maximum, or 0. Squares are taken after multiplying by `scale`, a power of two, to keep them in range.
"""

from typing import Any

import numpy as np

from ..jit import inlined, kernel
from .arrays import Array

BLOCK = 1024


@inlined
def _square(value: Any) -> Any:
    return (value.conjugate() * value).real


@inlined
def _dot(a: Array, b: Array) -> Any:
    total = 0.0
    for k in range(a.size):
        total += a[k].conjugate() * b[k]
    return total


@inlined
def _subtract(target: Array, weight: Any, vector: Array) -> None:
    for k in range(target.size):
        target[k] -= weight * vector[k]


@inlined
def _distances(new: Array, old: Array, scale: float) -> Any:
    """The sum and the maximum of the squares of scale · (new - old)."""
    total, bits = 0.0, np.int64(0)
    for k in range(new.size):
        square = np.float64(_square(scale * (new[k] - old[k])))
        total += square
        # Non-negative floats are ordered as their bits are, and only the integer maximum vectorises.
        bits = max(bits, square.view(np.int64))
    return total, np.int64(bits).view(np.float64)


@kernel
def sum_of_squares(start: int, stop: int, sums: Array, vector: Array, scale: float) -> float:
    """sums[0] = ‖scale · vector‖²."""
    part = vector[start:stop]
    total = 0.0
    for k in range(part.size):
        total += _square(scale * part[k])
    sums[0] = total
    return 0.0


@kernel
def differ(a: Array, b: Array) -> bool:
    """Whether any entry differs. Unlike NumPy, it stops at the first that does."""
    k = 0
    while k < a.size and a[k] == b[k]:
        k += 1
    return k < a.size


@kernel
def overlaps(
    start: int, stop: int, sums: Array, Q: Array, U: Array, first: int, count: int,
    x: Array, f: Array, scale: float,
) -> float:  # fmt: skip
    """Measure x and f against the window, and return ‖scale · Δx‖∞².

    sums[0] = (q_i, Δf) for each i, then ‖scale · Δf‖², then ‖scale · Δx‖².
    sums[1] = (q_i, f) for each i, then ‖scale · f‖².
    """
    rows = len(Q)
    new = (first + count) % rows
    sums[:, : count + 2] = 0
    buffer = np.empty(BLOCK, sums.dtype)
    largest = 0.0
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        now, before, change = f[lo:hi], Q[new, lo:hi], buffer[: hi - lo]
        change_square = now_square = 0.0
        for k in range(hi - lo):
            change[k] = now[k] - before[k]
            change_square += _square(scale * change[k])
            now_square += _square(scale * now[k])
        sums[0, count] += change_square
        sums[1, count] += now_square
        for i in range(count):
            q = Q[(first + i) % rows, lo:hi]
            s = theta = 0.0
            for k in range(hi - lo):
                s += q[k].conjugate() * change[k]
                theta += q[k].conjugate() * (1.0 * now[k])
            sums[0, i] += s
            sums[1, i] += theta
        step_square, largest_here = _distances(x[lo:hi], U[new, lo:hi], scale)
        sums[0, count + 1] += step_square
        largest = max(largest, largest_here)
    return largest


@kernel
def orthogonalise(
    start: int, stop: int, sums: Array, Q: Array, first: int, s: Array, f: Array, scale: float, again: bool
) -> float:
    """Make the new row q = Δf - Σ s_i q_i or, `again`, take Σ s_i q_i off it once more.

    sums = (q_i, q) for each i, then ‖scale · q‖², then (scale · q, f).
    """
    rows, count = len(Q), s.size
    new = (first + count) % rows
    sums[: count + 2] = 0
    buffer = np.empty(BLOCK, sums.dtype)
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        now, stored, q = f[lo:hi], Q[new, lo:hi], buffer[: hi - lo]
        for k in range(hi - lo):
            q[k] = stored[k] if again else now[k] - stored[k]
        for i in range(count):
            _subtract(q, s[i], Q[(first + i) % rows, lo:hi])
        square = theta = 0.0
        for k in range(hi - lo):
            stored[k] = q[k]
            scaled = scale * q[k]
            square += _square(scaled)
            theta += scaled.conjugate() * now[k]
        sums[count] += square
        sums[count + 1] += theta
        for i in range(count):
            sums[i] += _dot(Q[(first + i) % rows, lo:hi], q)
    return 0.0


@kernel
def mix(
    start: int, stop: int, Q: Array, U: Array, first: int, s: Array, q_factor: float, u_factor: float,
    theta: Array, gamma: Array, x: Array, f: Array, beta: float, x_next: Array,
) -> None:  # fmt: skip
    """Finish the new pair, set x_next = (x - Uγ) + β(f - Qθ), and put x and f in the following row.

    The new q is multiplied by `q_factor`, and the new u is `u_factor` · (Δx - Σ s_i u_i).
    """
    rows, count = len(Q), theta.size - 1
    new, following = (first + count) % rows, (first + count + 1) % rows
    buffer = np.empty((2, BLOCK), theta.dtype)
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        x_now, f_now, u_new, q_new = x[lo:hi], f[lo:hi], U[new, lo:hi], Q[new, lo:hi]
        u, move = buffer[0, : hi - lo], buffer[1, : hi - lo]
        for k in range(hi - lo):
            u[k] = x_now[k] - u_new[k]
            move[k] = beta * f_now[k]
        for i in range(count):
            u_i, q_i = U[(first + i) % rows, lo:hi], Q[(first + i) % rows, lo:hi]
            s_i, u_weight, q_weight = s[i], gamma[i], beta * theta[i]
            for k in range(hi - lo):
                u[k] -= s_i * u_i[k]
                move[k] -= u_weight * u_i[k] + q_weight * q_i[k]
        u_weight, q_weight = gamma[count], beta * theta[count]
        for k in range(hi - lo):
            u_new[k] = u_factor * u[k]
            q_new[k] *= q_factor
            move[k] -= u_weight * u_new[k] + q_weight * q_new[k]
        result, x_kept, f_kept = x_next[lo:hi], U[following, lo:hi], Q[following, lo:hi]
        for k in range(hi - lo):
            result[k] = x_now[k] + move[k]
            x_kept[k] = x_now[k]
        for k in range(hi - lo):
            f_kept[k] = f_now[k]


@kernel
def rotate(start: int, stop: int, Q: Array, first: int, rotations: Array) -> None:
    """Apply a chain of Givens rotations (c, s) to neighbouring rows. The results move up by one row."""
    rows = len(Q)
    buffer = np.empty(BLOCK, rotations.dtype)
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        oldest, carried = Q[first, lo:hi], buffer[: hi - lo]
        for k in range(hi - lo):
            carried[k] = oldest[k]
        for i in range(len(rotations)):
            c, s = rotations[i, 0], rotations[i, 1]
            q = Q[(first + i + 1) % rows, lo:hi]
            for k in range(hi - lo):
                a, b = carried[k], q[k]
                q[k] = c * a + s * b
                carried[k] = c.conjugate() * b - s.conjugate() * a
