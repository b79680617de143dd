"""What the default solve costs outside f, set-up included, beside what a user would otherwise write."""

import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from statistics import geometric_mean
from time import perf_counter

import numpy as np

from aatgs_bench import Reuse, compare, solve_fixed_point
from aatgs_bench.suite.config.planning import plan, shipped_configs

from .finding import Finding, duration

COMPILATIONS = """
import jax, jax.numpy as jnp, numpy as np
from aatgs_bench import solve_fixed_point
jax.config.update("jax_enable_x64", True)
slopes, x0, events = jnp.asarray(np.linspace(0.3, 0.95, 200)), jnp.zeros(200), []
g = jax.jit(lambda x: slopes * jnp.tanh(0.3 * jnp.roll(x, 1) + 0.7 * x) + 0.3 * jnp.cos(99 * slopes))
g(x0)
jax.monitoring.register_event_duration_secs_listener(lambda name, _, **more: events.append(name))
assert solve_fixed_point(g, x0, xp=jnp).success
print(sum("backend_compile" in name for name in events))
"""


def measure() -> Iterator[Finding]:
    yield from map(_whole_solve, (3, 24, 324, 3000))
    yield _field()
    yield _reuse()
    if find_spec("jax"):
        count = int(subprocess.check_output([sys.executable, "-c", COMPILATIONS]))
        yield Finding("XLA compilations in a first solve with JAX", "200 unknowns", count, at_most=40)


def _by_hand(g, x):
    """Anderson acceleration with a window of 10, in a few lines of NumPy."""
    xs, fs = [x], [g(x) - x]
    tolerance, x = 1e-8 * np.linalg.norm(fs[0]), x + fs[0]
    dxs, dfs = [], []
    while np.linalg.norm(f := g(x) - x) > tolerance:
        dxs, dfs = [*dxs[-9:], x - xs.pop()], [*dfs[-9:], f - fs.pop()]
        xs, fs, F = [x], [f], np.array(dfs)
        x = x + f - np.linalg.lstsq(F.T, f)[0] @ (np.array(dxs) + F)
    return x


def _whole_solve(n, rounds=60) -> Finding:
    """Both stop at the same residual. They take turns."""
    slopes, offsets = np.linspace(0.3, 0.95, n), 0.3 * np.random.default_rng(0).normal(size=n)
    solvers, inside = {"ours": lambda g, x: solve_fixed_point(g, x, rtol=1e-8).x, "by hand": _by_hand}, []

    def g(x):
        start = perf_counter()
        image = offsets + slopes * np.tanh(0.7 * x + 0.3 * np.roll(x, 1))
        inside.append(perf_counter() - start)
        return image

    best = dict.fromkeys(solvers, (np.inf, 0))
    for name, solver in [*solvers.items()] * rounds:
        inside.clear()
        start = perf_counter()
        x = solver(g, np.zeros(n))
        best[name] = min(best[name], (perf_counter() - start - sum(inside), len(inside)))
        if not np.allclose(g(x), x, atol=1e-6):
            raise RuntimeError(f"{name} did not solve the problem")
    (ours, our_count), (theirs, their_count) = best.values()
    detail = ", ".join(
        f"{name} {duration(seconds)} for {count} evaluations" for name, (seconds, count) in best.items()
    )
    if ours > theirs and our_count < their_count:
        detail += f"; ours wins if g takes {duration((ours - theirs) / (their_count - our_count))}"
    return Finding(f"a whole solve outside g, n = {n:,}: `Auto` ÷ a hand-written loop", detail, ours / theirs)


def _field() -> Finding:
    cases = {run.task.problem.case for run in plan(shipped_configs()["field"]).runs}
    problems = {case: {"name": "field", "case": case} for case in sorted(cases)}
    methods = {"auto": {"method": "auto", "hints": False, "beta": 1}, "squarem": "squarem"}
    summary = compare(problems, methods, max_iterations=2999, seeds=4).summary.query("status == 'converged'")
    seconds = summary.pivot(index=["experiment", "seed"], columns="label", values="seconds").dropna()
    sums = seconds.auto.sum() / seconds.squarem.sum()
    detail = f"the geometric mean of {len(seconds)} runs; the sums give {sums:.2f}"
    ratio = geometric_mean(seconds.auto / seconds.squarem)
    return Finding(
        "`field`, seconds: `auto` without hints ÷ SQUAREM, where both solve", detail, ratio, at_most=1.0
    )


def _reuse(n=24, solves=40, rounds=20) -> Finding:
    random = np.random.default_rng(0)
    slopes = np.linspace(0.3, 0.95, n)
    loads = random.normal(size=n) + 0.1 * random.normal(size=(solves, n)).cumsum(axis=0)
    best = {"afresh": (np.inf, 0), "with reuse": (np.inf, 0)}
    for name in [*best] * rounds:
        reuse, x0, count, start = None if name == "afresh" else Reuse(), np.zeros(n), 0, perf_counter()
        for load in loads:
            count += solve_fixed_point(
                lambda x, b: slopes * np.tanh(x[::-1]) + b, x0, args=(load,), reuse=reuse
            ).nfev
        best[name] = min(best[name], (perf_counter() - start, count))
    detail = ", ".join(
        f"{name} {duration(seconds)} for {count} evaluations" for name, (seconds, count) in best.items()
    )
    what = f"{solves} related solves with {n} unknowns, seconds: with `reuse` ÷ afresh"
    return Finding(what, detail, best["with reuse"][0] / best["afresh"][0], at_most=2)
