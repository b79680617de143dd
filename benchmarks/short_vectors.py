"""AATGS on short vectors, beside the paper's algorithm as one would type it into NumPy."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from aatgs_bench import AATGS, solve

from .finding import Finding, listed
from .timing import race

WINDOW = 3
BETA = 2
STEPS = 100


def typed_in(residual, x):
    """Algorithm 2.1, with the bound w of Algorithm 3.1. It never restarts, and checks nothing."""
    basis = deque()
    f = residual(x)
    x_next = x + BETA * f
    for _ in range(STEPS - 1):
        f_next = residual(x_next)
        u = x_next - x
        q = f_next - f
        x = x_next
        f = f_next
        bound = np.abs(u).max()
        if len(basis) == WINDOW:
            basis.popleft()
        for old_q, old_u, old_bound in basis:
            overlap = np.vdot(old_q, q)
            q -= overlap * old_q
            u -= overlap * old_u
            bound += abs(overlap) * old_bound
        length = np.linalg.norm(q)
        basis.append((q / length, u / length, bound / length))
        x_next = x + BETA * f
        for old_q, old_u, _ in basis:
            x_next -= np.vdot(old_q, f) * (old_u + BETA * old_q)
    return x_next


def with_step(residual, x):
    method = AATGS(WINDOW, eta=np.inf, beta=BETA)
    for _ in range(STEPS):
        x = method.step(x, residual(x))
    return x


def with_solve(residual, x):
    return solve(residual, x, AATGS(WINDOW, eta=np.inf, beta=BETA), rtol=0, max_iterations=STEPS).x


def measure() -> Iterator[Finding]:
    loops = {"step": with_step, "solve": with_solve, "typed in": typed_in}
    for n in 200, 324, 1000:
        slopes = np.linspace(1e-4, 1, n) ** 2
        times = race(loops, lambda x, slopes=slopes: 1 - slopes * x, np.zeros(n), rounds=100)
        for name, bound in ("step", 1.0), ("solve", 1.1):
            what = f"AATGS(3), n = {n:,}: `{name}` ÷ the typed-in loop"
            yield Finding(what, listed(times), times[name] / times["typed in"], at_most=bound)
