"""The loops of the compiled engine. `Engine` says what each computes.

Rows `first`, `first + 1`, … of a ring buffer (modulo its number of rows) hold the stored pairs, oldest
first. The row after them holds the previous f or x, and becomes the new pair in place.

A kernel covers the entries `start:stop`, a block at a time, so that it reads each vector from memory
once. It adds its inner products to `sums`, in double precision whatever the vectors' type, and returns a
maximum, or 0. Memory is fastest when one loop streams many vectors. So stored rows are taken two at a
time, and two of them share a loop with all the other work: for m = 3, a pass is a single loop.

A product with 1.0 turns single precision into double. The order of the operations decides how the compiler
regroups the sums, so to reorder lines may change the last bit of the iterates.
"""

import numpy as np

from ..._types import Array
from .jit import inlined, kernel, minus

BLOCK = 2048  # entries, which stay in the cache from one loop to the next
LONG_BLOCK = 1 << 17  # for a pass that is a single loop
STAGGER = 40  # entries between rows of scratch, so that they do not compete for the same cache lines


@kernel
def squares(start: int, stop: int, sums: Array, a: Array, b: Array) -> float:
    """Set `sums` to ‖a‖² and ‖a - b‖²."""
    a = a[start:stop]
    b = b[start:stop]
    own = apart = 0.0
    for k in range(a.size):
        value = 1.0 * a[k]
        difference = minus(value, b[k])
        own += (value.conjugate() * value).real
        apart += (difference.conjugate() * difference).real
    sums[0] = own
    sums[1] = apart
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
    """Sum the inner products of d, in row 0 of `sums`, and of f, in row 1, with each q_i, with d and with f.

    d is Δf, less what has been subtracted from it. If `s` is not empty, Σ s_i q_i is subtracted first, and d
    is stored in the new row. `subtracted` says that this row holds a d already, and not the previous f.
    """
    rows = len(Q)
    count = sums.shape[1] - 2
    zero = sums[0, 0]
    holds_d = subtracted or s.size > 0
    block = LONG_BLOCK
    if count > 2 or s.size:
        block = BLOCK
    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        f_now = f[lo:hi]
        new = Q[(first + count) % rows, lo:hi]
        for i in range(s.size):
            q = Q[(first + i) % rows, lo:hi]
            weight = s[i]
            holds_f = i == 0 and not subtracted
            for k in range(hi - lo):
                left = new[k]
                if holds_f:
                    left = minus(f_now[k], left)
                new[k] = left - weight * q[k]
        for i in range(0, max(count, 1), 2):
            # Where a row is lacking, the new one stands in for it, and its sums are left out.
            qa = Q[(first + i) % rows, lo:hi]
            qb = Q[(first + min(i + 1, count)) % rows, lo:hi]
            a_d = b_d = a_f = b_f = d_f = zero
            d_d = f_f = 0.0
            for k in range(hi - lo):
                value = 1.0 * f_now[k]
                d = 1.0 * new[k]
                a = qa[k].conjugate()
                b = qb[k].conjugate()
                if not holds_d:
                    d = minus(value, d)
                d = unit * d
                value = unit * value
                a_d += a * d
                b_d += b * d
                a_f += a * value
                b_f += b * value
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
    start: int,
    stop: int,
    sums: Array,
    Q: Array,
    U: Array,
    first: int,
    subtracted: bool,
    x: Array,
    f: Array,
    beta: float,
    recipes: Array,
    rotations: Array,
    x_next: Array,
    unread: Array,
) -> float:
    """Store the new pair (q, u), set `x_next`, and return ‖Δx‖∞.

    The main loop takes two stored rows: b is the newest pair, and a is the row that will keep x and f. In a
    full ring, a is the oldest pair; otherwise it is free. The pairs between are the deep ones, whose share
    is added up beforehand.

    Args:
        sums: Gets the inner product of each q_i with q, and then ‖q‖², ‖x_next‖², ‖step‖² and step · f.
        recipes: The overlaps and the factor that make q, then θ, then those that make u, then γ.
        rotations: They turn each block of Q while it is still in the cache. The ring must not be full.
        unread: It stands in for the deep pairs' sums if there are none, and must be as long as a block. The
            machine code checks that its arrays do not overlap, also those that it will not read. A shorter
            one could seem to, by the luck of its address, and the loop would then run unvectorised and round
            differently.
    """
    rows = len(Q)
    count = sums.size - 4
    zero = sums[0]
    size = count + 1
    s_q = recipes[:size]
    theta = recipes[size : 2 * size]
    s_u = recipes[2 * size : -size]
    gamma = recipes[-size:]
    q_factor = s_q[-1].real
    u_factor = s_u[-1].real
    t_new = beta * theta[-1]
    gamma_new = gamma[-1]

    new = (first + count) % rows
    following = (first + count + 1) % rows
    newest = (first + count - 1) % rows
    has_a = 0 < count == rows - 1
    has_b = count > has_a
    deep_from = int(has_a)
    deep_to = count - 1
    has_deep = deep_from < deep_to
    sqa = sua = ta = ga = sqb = sub = tb = gb = zero
    if has_a:
        sqa = s_q[0]
        sua = s_u[0]
        ta = beta * theta[0]
        ga = gamma[0]
    if has_b:
        sqb = s_q[-2]
        sub = s_u[-2]
        tb = beta * theta[-2]
        gb = gamma[-2]

    scratch = np.empty((3, (BLOCK + STAGGER) * has_deep), sums.dtype)
    spare = np.empty((2, BLOCK * (rows == 1)), Q.dtype)
    deep_q = deep_u = deep_move = unread
    if has_deep:
        deep_q = scratch[0]
        deep_u = scratch[1]
        deep_move = scratch[2]
    a_q = b_q = step_f = zero
    q_q = x_x = step_step = 0.0
    bits = np.int64(0)
    block = BLOCK
    if has_a and not has_deep:
        block = LONG_BLOCK

    for lo in range(start, stop, block):
        hi = min(lo + block, stop)
        x_now = x[lo:hi]
        f_now = f[lo:hi]
        u_new = U[new, lo:hi]
        q_new = Q[new, lo:hi]
        result = x_next[lo:hi]

        # The deep pairs' share of q, of u and of the step.
        for i in range(deep_from, deep_to, 2):
            j = min(i + 1, deep_to - 1)
            is_later = i > deep_from
            once = 1.0 * (j > i)  # an odd row out is taken twice, once with no weight
            qi = Q[(first + i) % rows, lo:hi]
            qj = Q[(first + j) % rows, lo:hi]
            ui = U[(first + i) % rows, lo:hi]
            uj = U[(first + j) % rows, lo:hi]
            sqi = s_q[i]
            sui = s_u[i]
            ti = beta * theta[i]
            gi = gamma[i]
            sqj = once * s_q[j]
            suj = once * s_u[j]
            tj = once * beta * theta[j]
            gj = once * gamma[j]
            changes_u = sui != 0 or suj != 0 or not is_later  # AA stores Δx as it is
            for k in range(hi - lo):
                a = qi[k]
                b = qj[k]
                c = ui[k]
                e = uj[k]
                deep_q[k] = (deep_q[k] if is_later else zero) + sqi * a + sqj * b
                if changes_u:
                    deep_u[k] = (deep_u[k] if is_later else zero) + sui * c + suj * e
                deep_move[k] = (deep_move[k] if is_later else zero) + ti * a + tj * b + gi * c + gj * e

        # The main loop. Other vectors stand in for a and b where those are lacking.
        if rows > 1:
            qa = Q[following, lo:hi]
            ua = U[following, lo:hi]
        else:
            qa = spare[0]
            ua = spare[1]
        if has_b:
            qb = Q[newest, lo:hi]
            ub = U[newest, lo:hi]
        else:
            qb = f_now
            ub = x_now
        if not has_a:  # a free row may hold anything, and a conditional load would be slow
            for k in range(hi - lo):
                qa[k] = ua[k] = 0
        for k in range(hi - lo):
            point = x_now[k]
            value = f_now[k]
            old = q_new[k]
            a = qa[k]
            b = qb[k]
            c = ua[k]
            e = ub[k]
            rest_q = rest_u = rest = zero
            if has_deep:
                rest_q = deep_q[k]
                rest_u = deep_u[k]
                rest = deep_move[k]
            dx = minus(1.0 * point, u_new[k])
            if subtracted:
                d = 1.0 * old
            else:
                d = minus(1.0 * value, old)
            q = q_factor * minus(d, sqa * a + sqb * b + rest_q)
            u = u_factor * minus(dx, sua * c + sub * e + rest_u)
            move = ta * a + tb * b + t_new * q + ga * c + gb * e + gamma_new * u + rest - beta * value
            reached = x_next.dtype.type(minus(point, move))
            step = minus(1.0 * reached, point)
            result[k] = reached
            q_new[k] = q
            u_new[k] = u
            qa[k] = value
            ua[k] = point
            a_q += a.conjugate() * q
            b_q += b.conjugate() * q
            q_q += (q.conjugate() * q).real
            x_x += (1.0 * reached.conjugate() * reached).real
            step_step += (step.conjugate() * step).real
            step_f += step.conjugate() * value
            # Non-negative floats are ordered as their bits are, and only the integer maximum vectorises.
            dx *= u_factor
            bits = max(bits, np.float64((dx.conjugate() * dx).real).view(np.int64))
        if rows == 1:
            for k in range(hi - lo):
                q_new[k] = f_now[k]
                u_new[k] = x_now[k]

        # The deep pairs' inner products with q. Rotations take over those of all rows but the first.
        summed_to = deep_to
        if len(rotations):
            summed_to = min(deep_to, 1)
        for i in range(deep_from, summed_to):
            qi = Q[(first + i) % rows, lo:hi]
            total = zero
            for k in range(hi - lo):
                total += 1.0 * qi[k].conjugate() * q_new[k]
            sums[i] += total
        carried = Q[first, lo:hi]
        for i in range(1, len(rotations) + 1):
            cosine = rotations[i - 1, 0]
            sine = rotations[i - 1, 1]
            qi = Q[(first + i) % rows, lo:hi]
            total = zero
            other = q_new
            if i >= count:  # that sum is not used, and an alias would not vectorise
                other = f_now
            for k in range(hi - lo):
                total += 1.0 * qi[k].conjugate() * other[k]
                qi[k], carried[k] = _turned(cosine, sine, carried[k], qi[k])
            sums[i] += total

    if has_a:
        sums[0] = a_q
    if has_b:
        sums[count - 1] = b_q
    sums[count] = q_q
    sums[count + 1] = x_x
    sums[count + 2] = step_step
    sums[count + 3] = step_f
    return np.sqrt(np.int64(bits).view(np.float64)) / u_factor


@inlined
def _turned(c: complex, s: complex, a: complex, b: complex) -> tuple[complex, complex]:
    """Return the pair (a, b) after the Givens rotation (c, s)."""
    return c * a + s * b, c.conjugate() * b - s.conjugate() * a


@kernel
def rotate(start: int, stop: int, sums: Array, V: Array, first: int, rotations: Array) -> float:
    """Apply a chain of Givens rotations (c, s) to the rows, which move up by one."""
    for lo in range(start, stop, BLOCK):
        hi = min(lo + BLOCK, stop)
        carried = V[first, lo:hi]
        for i in range(len(rotations)):
            c = rotations[i, 0]
            s = rotations[i, 1]
            row = V[(first + i + 1) % len(V), lo:hi]
            for k in range(hi - lo):
                row[k], carried[k] = _turned(c, s, carried[k], row[k])
    return 0.0


@kernel
def givens_chain(W: Array) -> Array:
    """Return the rotations (c, s) whose product is the Hessenberg matrix W, which is overwritten."""
    columns = W.shape[1]
    rotations = np.empty((columns, 2), W.dtype)
    for i in range(columns):
        c = W[i, i]
        s = W[i + 1, i]
        rotations[i, 0] = c
        rotations[i, 1] = s
        for k in range(i + 1, columns):
            W[i + 1, k] = c * W[i + 1, k] - s * W[i, k]
    return rotations
