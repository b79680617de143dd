"""The passes over the vectors: all of a step's O(n) work.

`Q` and `U` are ring buffers with a vector a row. Rows `first`, `first + 1`, … (modulo the number of
rows) hold the `count` stored pairs, oldest first. The row after them holds the previous f and x, and
becomes the new pair in place.

A kernel covers the entries `start:stop`, a block at a time, so that it reads each vector from memory
once. It adds its inner products to `sums`, in double precision whatever the vectors' type, and returns a
maximum, or 0. Squares are taken after multiplying by `scale`, a power of two, to keep them in range.

Memory is fastest when one loop streams many vectors. So stored rows are taken two at a time, and the two
oldest share a loop with all the other work: for m = 3, a pass is a single loop. Where a row is lacking,
f stands in for it with a weight of zero.
"""

from typing import Any

import numpy as np

from ..jit import inlined, kernel, minus
from .arrays import Array

BLOCK = 4096


@inlined
def _square(value: Any) -> Any:
    return (value.conjugate() * value).real


@inlined
def _two_rows(
    V: Array, first: int, count: int, i: int, lo: int, hi: int, filler: Array
) -> tuple[Array, Array]:
    one = V[(first + i) % len(V), lo:hi] if i < count else filler
    return one, V[(first + i + 1) % len(V), lo:hi] if i + 1 < count else filler


@inlined
def _two_weights(weights: Array, count: int, i: int) -> tuple[Any, Any]:
    return weights[i] if i < count else 0.0, weights[i + 1] if i + 1 < count else 0.0


@inlined
def _add_two(sums: Array, count: int, i: int, one: Any, other: Any) -> None:
    if i < count:
        sums[i] += one
    if i + 1 < count:
        sums[i + 1] += other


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
    new = (first + count) % len(Q)
    sums[:] = 0
    bits = np.int64(0)
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        x_now, x_old, f_now, f_old = x[lo:hi], U[new, lo:hi], f[lo:hi], Q[new, lo:hi]
        qa, qb = _two_rows(Q, first, count, 0, lo, hi, f_now)
        sa = sb = ta = tb = df_square = dx_square = f_square = 0.0
        for k in range(hi - lo):
            value = 1.0 * f_now[k]
            df, a, b = minus(value, f_old[k]), qa[k].conjugate(), qb[k].conjugate()
            sa, sb, ta, tb = sa + a * df, sb + b * df, ta + a * value, tb + b * value
            df_square += _square(scale * df)
            f_square += _square(scale * value)
            square = np.float64(_square(scale * minus(x_now[k], x_old[k])))
            dx_square += square
            # Non-negative floats are ordered as their bits are, and only the integer maximum vectorises.
            bits = max(bits, square.view(np.int64))
        sums[0, count] += df_square
        sums[0, count + 1] += dx_square
        sums[1, count] += f_square
        for i in range(0, count, 2):
            if i:
                qa, qb = _two_rows(Q, first, count, i, lo, hi, f_now)
                sa = sb = ta = tb = 0.0
                for k in range(hi - lo):
                    value = 1.0 * f_now[k]
                    df, a, b = minus(value, f_old[k]), qa[k].conjugate(), qb[k].conjugate()
                    sa, sb, ta, tb = sa + a * df, sb + b * df, ta + a * value, tb + b * value
            _add_two(sums[0], count, i, sa, sb)
            _add_two(sums[1], count, i, ta, tb)
    return np.int64(bits).view(np.float64)


@kernel
def orthogonalise(
    start: int, stop: int, sums: Array, Q: Array, first: int, s: Array, f: Array, scale: float, again: bool
) -> float:
    """Make the new row q = Δf - Σ s_i q_i or, `again`, take Σ s_i q_i off it once more.

    sums = (q_i, q) for each i, then ‖scale · q‖², then (scale · q, f).
    """
    count, deep = s.size, s.size > 2
    new = (first + count) % len(Q)
    sums[:] = 0
    deeper = np.empty(min(BLOCK, stop - start), sums.dtype)
    # Last block first: the pass before has left it in the cache, and the pass after wants the first.
    for lo in range(start + (stop - start - 1) // BLOCK * BLOCK, start - 1, -BLOCK):
        hi = min(lo + BLOCK, stop)
        f_now, q_new = f[lo:hi], Q[new, lo:hi]
        if deep:
            deeper[:] = 0
        for i in range(2, count, 2):
            qa, qb = _two_rows(Q, first, count, i, lo, hi, f_now)
            sa, sb = _two_weights(s, count, i)
            for k in range(hi - lo):
                deeper[k] += sa * qa[k] + sb * qb[k]
        qa, qb = _two_rows(Q, first, count, 0, lo, hi, f_now)
        sa, sb = _two_weights(s, count, 0)
        left_a = left_b = square = along_f = 0.0
        for k in range(hi - lo):
            value, old = 1.0 * f_now[k], 1.0 * q_new[k]
            q = (old if again else minus(value, old)) - (
                sa * qa[k] + sb * qb[k] + (deeper[k] if deep else 0.0)
            )
            left_a, left_b = left_a + qa[k].conjugate() * q, left_b + qb[k].conjugate() * q
            square += _square(scale * q)
            along_f += (scale * q).conjugate() * value
            q_new[k] = q
        sums[count] += square
        sums[count + 1] += along_f
        for i in range(0, count, 2):
            if i:
                qa, qb = _two_rows(Q, first, count, i, lo, hi, f_now)
                left_a = left_b = 0.0
                for k in range(hi - lo):
                    q = 1.0 * q_new[k]
                    left_a, left_b = left_a + qa[k].conjugate() * q, left_b + qb[k].conjugate() * q
            _add_two(sums, count, i, left_a, left_b)
    return 0.0


@kernel
def mix(
    start: int, stop: int, Q: Array, U: Array, first: int, s: Array, q_factor: float, u_factor: float,
    theta: Array, gamma: Array, x: Array, f: Array, beta: float, x_next: Array,
) -> None:  # fmt: skip
    """Finish the new pair, set x_next = (x - Uγ) + β(f - Qθ), and put x and f in the following row.

    The new q is multiplied by `q_factor`, and the new u is `u_factor` · (Δx - Σ s_i u_i).
    """
    count, deep = s.size, s.size > 2
    new, following = (first + count) % len(Q), (first + count + 1) % len(Q)
    deeper_u, deeper_move = np.empty((2, min(BLOCK, stop - start)), theta.dtype)
    g_new, t_new = gamma[count], beta * theta[count]
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        x_now, f_now, u_new, q_new, result = x[lo:hi], f[lo:hi], U[new, lo:hi], Q[new, lo:hi], x_next[lo:hi]
        if deep:
            deeper_u[:], deeper_move[:] = 0, 0
        for i in range(max(count - 1, 0) // 2 * 2, -1, -2):
            ua, ub = _two_rows(U, first, count, i, lo, hi, f_now)
            qa, qb = _two_rows(Q, first, count, i, lo, hi, f_now)
            (sa, sb), (ga, gb) = _two_weights(s, count, i), _two_weights(gamma, count, i)
            ta, tb = _two_weights(theta, count, i)
            ta, tb = beta * ta, beta * tb
            if i:
                for k in range(hi - lo):
                    a, b = ua[k], ub[k]
                    deeper_u[k] += sa * a + sb * b
                    deeper_move[k] += ga * a + gb * b + ta * qa[k] + tb * qb[k]
                continue
            for k in range(hi - lo):
                rest_u, rest_move = deeper_u[k] if deep else 0.0, deeper_move[k] if deep else 0.0
                u = u_factor * (minus(x_now[k], u_new[k]) - (sa * ua[k] + sb * ub[k] + rest_u))
                q = q_factor * q_new[k]
                move = ga * ua[k] + gb * ub[k] + g_new * u + ta * qa[k] + tb * qb[k] + t_new * q
                result[k] = minus(x_now[k], move + rest_move - beta * f_now[k])
                u_new[k], q_new[k] = u, q
        x_kept, f_kept = U[following, lo:hi], Q[following, lo:hi]
        for k in range(hi - lo):
            x_kept[k], f_kept[k] = x_now[k], f_now[k]


@kernel
def mix_and_rotate(
    start: int, stop: int, Q: Array, U: Array, first: int, q_factor: float,
    theta: Array, gamma: Array, x: Array, f: Array, beta: float, x_next: Array, rotations: Array,
) -> None:  # fmt: skip
    """`mix` with u = Δx, and then a chain of Givens rotations (c, s) on Q's rows, which move up by one."""
    nothing = np.zeros(theta.size - 1, theta.dtype)
    carried = np.empty(min(BLOCK, stop - start), theta.dtype)
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        mix(lo, hi, Q, U, first, nothing, q_factor, 1.0, theta, gamma, x, f, beta, x_next)
        oldest = Q[first, lo:hi]
        for k in range(hi - lo):
            carried[k] = oldest[k]
        for i in range(len(rotations)):
            c, s = rotations[i, 0], rotations[i, 1]
            q = Q[(first + i + 1) % len(Q), lo:hi]
            for k in range(hi - lo):
                a, b = carried[k], q[k]
                q[k] = c * a + s * b
                carried[k] = c.conjugate() * b - s.conjugate() * a


@kernel
def move(
    start: int, stop: int, x: Array, f: Array, beta: float, x_next: Array, x_kept: Array, f_kept: Array
) -> None:
    """x_next = x + βf, and keep x and f."""
    for k in range(start, stop):
        x_next[k], x_kept[k], f_kept[k] = x[k] + beta * f[k], x[k], f[k]


@kernel
def between(start: int, stop: int, a: Array, b: Array, share: float, result: Array) -> None:
    """result = a + share · (b - a)."""
    for k in range(start, stop):
        result[k] = minus(a[k], share * minus(a[k], b[k]))
