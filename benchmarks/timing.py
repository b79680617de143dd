"""Time a method's own work: what passes between one evaluation of f and the next."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from aatgs_bench import solve

Array = np.ndarray


class Probe:
    """A symmetric linear residual that no method solves in a benchmark's few steps. It keeps the clock."""

    def __init__(self, n: int) -> None:
        self._diagonal = 1 - np.cos(np.pi * (np.arange(n) + 0.5) / n)
        self._b = np.random.default_rng(0).standard_normal(n)
        self.gaps: list[float] = []
        self.norms: list[float] = []
        self._returned = perf_counter()

    def __call__(self, x: Array) -> Array:
        self.gaps.append(perf_counter() - self._returned)
        f = self._diagonal * x
        np.subtract(self._b, f, out=f)
        self.norms.append(float(np.sqrt(np.einsum("i,i", f, f))))
        self._returned = perf_counter()
        return f

    def as_map(self, x: Array, out: Array) -> Array:
        """g(x) = x + f(x), for codes that take that. The addition is not on their clock."""
        np.add(x, self(x), out=out)
        self._returned = perf_counter()
        return out


#: Iterates on f from x0, for this many steps.
Loop = Callable[[Probe, Array, int], None]


def stepping(make: Callable[[], Any]) -> Loop:
    """The loop that a user of `step` writes."""

    def loop(f: Probe, x: Array, steps: int) -> None:
        step = make().step
        for _ in range(steps + 1):
            x = step(x, f(x))

    return loop


def solving(make: Callable[[], Any]) -> Loop:
    """`solve`, with its default stopping test."""

    def loop(f: Probe, x: Array, steps: int) -> None:
        solve(f, x, make(), max_iterations=steps + 1)

    return loop


def seconds_a_step(loops: dict[str, Loop], n: int, m: int, steps: int, rounds: int) -> dict[str, float]:
    """The mean step once the window is full. The loops take turns, and each keeps its best round."""
    best = dict.fromkeys(loops, np.inf)
    for _ in range(rounds):
        for name, loop in loops.items():
            probe = Probe(n)
            loop(probe, np.zeros(n), m + 2 + steps)
            gaps = probe.gaps[m + 3 :][:steps]
            if len(gaps) < steps - 1:
                raise RuntimeError(f"{name} stopped after {len(probe.gaps)} evaluations")
            best[name] = min(best[name], float(np.mean(gaps)))
    return best


def seconds_outside(solver: Callable, function: Callable, x0: Array) -> tuple[float, int]:
    """Call `solver(function, x0)`. Return its time outside the function, and its number of calls."""
    inside = []

    def timed(x: Array) -> Any:
        start = perf_counter()
        value = function(x)
        inside.append(perf_counter() - start)
        return value

    x = x0.copy()
    start = perf_counter()
    solver(timed, x)
    return perf_counter() - start - sum(inside), len(inside)


def race(solvers: dict[str, Callable], function: Callable, x0: Array, rounds: int) -> dict[str, float]:
    """Return each solver's best time an evaluation, outside the function. They take turns."""
    best = dict.fromkeys(solvers, np.inf)
    for _ in range(rounds):
        for name, solver in solvers.items():
            seconds, calls = seconds_outside(solver, function, x0)
            best[name] = min(best[name], seconds / calls)
    return best


def residuals(loop: Loop, n: int, steps: int) -> Array:
    probe = Probe(n)
    loop(probe, np.zeros(n), steps + 1)
    return np.array(probe.norms[:steps])
