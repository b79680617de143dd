"""The loops of the compiled engine. `Engine` says what each computes.

Rows `first`, `first + 1`, … of a ring buffer (modulo its number of rows) hold the stored pairs, oldest
first. The row after them holds the previous f or x, and becomes the new pair in place.

A kernel covers the entries `start:stop`, a block at a time, so that it reads each vector from memory
once. It adds its inner products to `sums`, in double precision whatever the vectors' type, and returns a
maximum, or 0. Memory is fastest when one loop streams many vectors. So stored rows are taken two at a
time, and two of them share a loop with all the other work: for m = 3, a pass is a single loop.
"""

import numpy as np

from ..._types import Array
from .jit import inlined, kernel, minus

BLOCK = 2048
STAGGER = 40  # between rows of scratch, so that they do not compete for the same cache lines
LONG_BLOCK = 1 << 17  # for a pass that is a single loop


@kernel
def squares(start: int, stop: int, sums: Array, a: Array, b: Array) -> float:
    a, b = a[start:stop], b[start:stop]
    own = apart = 0.0
    for k in range(a.size):
        value = 1.0 * a[k]
        difference = minus(value, b[k])
        own += (value.conjugate() * value).real
        apart += (difference.conjugate() * difference).real
    sums[0], sums[1] = own, apart
    return 0.0


@kernel
def overlaps(
    start: int,
    stop: int,
    sums: Array,
    Q: Array,
    first: int,
    s: Array,
    subtracted: bool,
    f: Array,
    unit: float,
) -> float:
    """If `s` is not empty, the new row first becomes d. `subtracted` says that it is a d already."""
    rows, count, zero = len(Q), sums.shape[1] - 2, sums[0, 0]
    block = BLOCK if count > 2 or s.size else LONG_BLOCK
    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        f_now, new = f[lo:hi], Q[(first + count) % rows, lo:hi]
        for i in range(s.size):
            q, weight, fresh = Q[(first + i) % rows, lo:hi], s[i], i == 0 and not subtracted
            for k in range(hi - lo):
                new[k] = (minus(f_now[k], new[k]) if fresh else new[k]) - weight * q[k]
        holds_d = subtracted or s.size > 0
        for i in range(0, max(count, 1), 2):
            # Where a row is lacking, the new one stands in for it, and its sums are left out.
            qa, qb = Q[(first + i) % rows, lo:hi], Q[(first + min(i + 1, count)) % rows, lo:hi]
            a_d = b_d = a_f = b_f = d_f = zero
            d_d = f_f = 0.0
            for k in range(hi - lo):
                value, old, a, b = 1.0 * f_now[k], 1.0 * new[k], qa[k].conjugate(), qb[k].conjugate()
                d, value = unit * (old if holds_d else minus(value, old)), unit * value
                a_d, b_d, a_f, b_f = a_d + a * d, b_d + b * d, a_f + a * value, b_f + b * value
                d_d += (d.conjugate() * d).real
                d_f += d.conjugate() * value
                f_f += (value.conjugate() * value).real
            if i < count:
                sums[0, i] += a_d
                sums[1, i] += a_f
            if i + 1 < count:
                sums[0, i + 1] += b_d
                sums[1, i + 1] += b_f
            if i == 0:
                sums[0, count] += d_d
                sums[1, count] += d_f
                sums[1, count + 1] += f_f
    sums[0, count + 1] = sums[1, count].conjugate()
    return 0.0


@kernel
def mix(
    start: int, stop: int, sums: Array, Q: Array, U: Array, first: int, subtracted: bool,
    x: Array, f: Array, beta: float, recipes: Array, rotations: Array, x_next: Array, unread: Array,
) -> float:  # fmt: skip
    """The main loop takes the newest stored pair, b, and the row that will keep x and f, a.

    In a full ring, a is the oldest pair; otherwise it is free. The pairs between are the deep ones.
    `rotations` turn each block of Q while it is still in the cache. They need a ring that is not full.

    `unread` stands in for the deep pairs' sums if there are none, and must be as long as a block. The
    machine code checks that its arrays do not overlap, also those that it will not read. A shorter one could
    seem to, by the luck of its address, and the loop would then run unvectorised and round differently.
    """
    rows, count, zero = len(Q), sums.size - 4, sums[0]
    size = count + 1
    s_q, theta = recipes[:size], recipes[size : 2 * size]
    s_u, gamma = recipes[2 * size : -size], recipes[-size:]
    q_factor, u_factor, t_new, gamma_new = s_q[-1].real, s_u[-1].real, beta * theta[-1], gamma[-1]
    new, following, newest = (first + count) % rows, (first + count + 1) % rows, (first + count - 1) % rows
    has_a = 0 < count == rows - 1
    has_b = count > has_a
    deep_from, deep_to = int(has_a), count - 1
    deep = deep_from < deep_to
    sqa = sua = ta = ga = sqb = sub = tb = gb = zero
    if has_a:
        sqa, sua, ta, ga = s_q[0], s_u[0], beta * theta[0], gamma[0]
    if has_b:
        sqb, sub, tb, gb = s_q[-2], s_u[-2], beta * theta[-2], gamma[-2]
    scratch = np.empty((3, (BLOCK + STAGGER) * deep), sums.dtype)
    spare = np.empty((2, BLOCK * (rows == 1)), Q.dtype)
    deep_q, deep_u, deep_move = (scratch[0], scratch[1], scratch[2]) if deep else (unread, unread, unread)
    a_q = b_q = step_f = zero
    q_q = x_x = step_step = 0.0
    bits = np.int64(0)
    block = LONG_BLOCK if has_a and not deep else BLOCK
    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        x_now, f_now, u_new, q_new, result = x[lo:hi], f[lo:hi], U[new, lo:hi], Q[new, lo:hi], x_next[lo:hi]
        for i in range(deep_from, deep_to, 2):
            j, again = min(i + 1, deep_to - 1), i > deep_from
            once = 1.0 if j > i else 0.0  # an odd row out is taken twice, once with no weight
            qi, qj = Q[(first + i) % rows, lo:hi], Q[(first + j) % rows, lo:hi]
            ui, uj = U[(first + i) % rows, lo:hi], U[(first + j) % rows, lo:hi]
            sqi, sui, ti, gi = s_q[i], s_u[i], beta * theta[i], gamma[i]
            sqj, suj, tj, gj = once * s_q[j], once * s_u[j], once * beta * theta[j], once * gamma[j]
            changes_u = sui != 0 or suj != 0 or not again  # AA stores Δx as it is
            for k in range(hi - lo):
                a, b, c, e = qi[k], qj[k], ui[k], uj[k]
                deep_q[k] = (deep_q[k] if again else zero) + sqi * a + sqj * b
                if changes_u:
                    deep_u[k] = (deep_u[k] if again else zero) + sui * c + suj * e
                deep_move[k] = (deep_move[k] if again else zero) + ti * a + tj * b + gi * c + gj * e

        qa, ua = (Q[following, lo:hi], U[following, lo:hi]) if rows > 1 else (spare[0], spare[1])
        qb, ub = (Q[newest, lo:hi], U[newest, lo:hi]) if has_b else (f_now, x_now)
        if not has_a:  # a free row may hold anything, and a conditional load would be slow
            for k in range(hi - lo):
                qa[k] = ua[k] = 0
        for k in range(hi - lo):
            point, value, old, a, b, c, e = x_now[k], f_now[k], q_new[k], qa[k], qb[k], ua[k], ub[k]
            rest_q, rest_u, rest = (deep_q[k], deep_u[k], deep_move[k]) if deep else (zero, zero, zero)
            dx = minus(1.0 * point, u_new[k])
            q = q_factor * minus(
                1.0 * old if subtracted else minus(1.0 * value, old), sqa * a + sqb * b + rest_q
            )
            u = u_factor * minus(dx, sua * c + sub * e + rest_u)
            move = ta * a + tb * b + t_new * q + ga * c + gb * e + gamma_new * u + rest - beta * value
            reached = x_next.dtype.type(minus(point, move))
            step = minus(1.0 * reached, point)
            result[k], q_new[k], u_new[k], qa[k], ua[k] = reached, q, u, value, point
            a_q, b_q, q_q = a_q + a.conjugate() * q, b_q + b.conjugate() * q, q_q + (q.conjugate() * q).real
            x_x += (1.0 * reached.conjugate() * reached).real
            step_step += (step.conjugate() * step).real
            step_f += step.conjugate() * value
            # Non-negative floats are ordered as their bits are, and only the integer maximum vectorises.
            dx *= u_factor
            bits = max(bits, np.float64((dx.conjugate() * dx).real).view(np.int64))
        if rows == 1:
            for k in range(hi - lo):
                q_new[k], u_new[k] = f_now[k], x_now[k]

        for i in range(deep_from, min(deep_to, 1) if len(rotations) else deep_to):
            qi, total = Q[(first + i) % rows, lo:hi], zero
            for k in range(hi - lo):
                total += 1.0 * qi[k].conjugate() * q_new[k]
            sums[i] += total
        carried = Q[first, lo:hi]
        for i in range(1, len(rotations) + 1):  # they take over the sums of the later rows
            cosine, sine = rotations[i - 1, 0], rotations[i - 1, 1]
            qi, total = Q[(first + i) % rows, lo:hi], zero
            other = q_new if i < count else f_now  # that sum is not used, and an alias would not vectorise
            for k in range(hi - lo):
                total += 1.0 * qi[k].conjugate() * other[k]
                qi[k], carried[k] = _turned(cosine, sine, carried[k], qi[k])
            sums[i] += total
    if has_a:
        sums[0] = a_q
    if has_b:
        sums[count - 1] = b_q
    sums[count], sums[count + 1], sums[count + 2], sums[count + 3] = q_q, x_x, step_step, step_f
    return np.sqrt(np.int64(bits).view(np.float64)) / u_factor


@inlined
def _turned(c: complex, s: complex, a: complex, b: complex) -> tuple[complex, complex]:
    return c * a + s * b, c.conjugate() * b - s.conjugate() * a


@kernel
def rotate(start: int, stop: int, sums: Array, V: Array, first: int, rotations: Array) -> float:
    """Apply a chain of Givens rotations (c, s) to the rows, which move up by one."""
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        carried = V[first, lo:hi]
        for i in range(len(rotations)):
            c, s, row = rotations[i, 0], rotations[i, 1], V[(first + i + 1) % len(V), lo:hi]
            for k in range(hi - lo):
                row[k], carried[k] = _turned(c, s, carried[k], row[k])
    return 0.0


@kernel
def givens_chain(W: Array) -> Array:
    """The rotations (c, s) whose product is the Hessenberg matrix W, which is overwritten."""
    columns = W.shape[1]
    rotations = np.empty((columns, 2), W.dtype)
    for i in range(columns):
        c, s = W[i, i], W[i + 1, i]
        rotations[i, 0], rotations[i, 1] = c, s
        for k in range(i + 1, columns):
            W[i + 1, k] = c * W[i + 1, k] - s * W[i, k]
    return rotations
