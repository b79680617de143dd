"""What a whole solve costs, set-up included, beside what a user would otherwise write or call."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np
import scipy.optimize
from numpy.linalg import norm

from aatgs_bench import AATGS, build_problem, solve, solve_fixed_point

from .finding import Finding, duration, listed
from .timing import seconds_outside

RTOL = 1e-8


def measure() -> Iterator[Finding]:
    yield from map(_easy_map, (3, 324, 3000))
    yield _bratu()


def _typed_in(g, x):
    """Anderson acceleration with a window of 10, and no safeguards."""
    xs = [x]
    fs = [g(x) - x]
    tolerance = RTOL * norm(fs[0])
    x = x + fs[0]
    while norm(f := g(x) - x) > tolerance:
        xs = [*xs[-10:], x]
        fs = [*fs[-10:], f]
        F = np.diff(fs, axis=0)
        x = x + f - np.linalg.lstsq(F.T, f)[0] @ (np.diff(xs, axis=0) + F)
    return x


def _easy_map(n: int) -> Finding:
    """Both stop at the same residual. They take turns."""
    slopes = np.linspace(0.3, 0.95, n)
    offsets = 0.3 * np.random.default_rng(0).normal(size=n)

    def g(x):
        return offsets + slopes * np.tanh(0.7 * x + 0.3 * np.roll(x, 1))

    solvers = {"ours": lambda g, x: solve_fixed_point(g, x, rtol=RTOL).x, "typed in": _typed_in}
    best = dict.fromkeys(solvers, (np.inf, 0))
    for name, solver in solvers.items():
        x = solver(g, np.zeros(n))
        if not np.allclose(g(x), x, atol=1e-6):
            raise RuntimeError(f"{name} did not solve the problem")
    for _ in range(60):
        for name, solver in solvers.items():
            best[name] = min(best[name], seconds_outside(solver, g, np.zeros(n)))
    detail = ", ".join(f"{name} {duration(time)} for {calls} calls" for name, (time, calls) in best.items())
    what = f"a whole solve outside g, n = {n:,}: `Auto` ÷ a typed-in loop"
    return Finding(what, detail, best["ours"][0] / best["typed in"][0])


def _bratu() -> Finding:
    bratu = build_problem("bratu")
    f = bratu.residual
    x0 = np.asarray(bratu.x0)
    tolerance = RTOL * norm(f(x0))
    solvers = {
        "AATGS(3)": lambda: solve(f, x0, AATGS(eta=np.inf), rtol=RTOL).x,
        "Auto": lambda: solve(f, x0, rtol=RTOL).x,
        "Newton-Krylov": lambda: scipy.optimize.newton_krylov(f, x0, f_tol=tolerance, tol_norm=norm),
    }
    times = dict.fromkeys(solvers, np.inf)
    for _ in range(5):
        for name, solver in solvers.items():
            start = perf_counter()
            x = solver()
            times[name] = min(times[name], perf_counter() - start)
            if norm(f(x)) > tolerance:
                raise RuntimeError(f"{name} did not solve Bratu")
    speedup = times["Newton-Krylov"] / times["AATGS(3)"]
    return Finding("symmetric Bratu to 1e-8: SciPy's Newton-Krylov ÷ AATGS(3)", listed(times), speedup)
