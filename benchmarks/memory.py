"""The most vectors that a solve holds at once, with those that the user's function makes."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from aatgs_bench import AA, AATGS, Auto, minimize, solve_fixed_point

from .finding import Finding

N = 1_000_000


def measure() -> Iterator[Finding]:
    slopes = np.linspace(0, 0.9, N)
    offsets = 0.1 + np.random.default_rng(0).random(N)
    solve = partial(solve_fixed_point, lambda x: slopes * x + offsets, np.ones(N))
    added = {}
    for name, method in {"AATGS(3)": AATGS(3), "AA(5)": AA(5), "Auto": Auto()}.items():
        given = _peak_vectors(partial(solve, method, rtol=1e-8))
        default = _peak_vectors(partial(solve, method))
        added[name] = default - _peak_vectors(partial(solve, method, check_isolated=False))
        yield Finding(f"{name}, n = {N:,}: peak vectors", f"{given:.1f} with `rtol`", default)

    detail = ", ".join(f"{name} {vectors:z.1f}" for name, vectors in added.items())
    most = round(max(0.0, *added.values()), 1)
    yield Finding("the most vectors that the check of isolation adds", detail, most, at_most=2)

    def energy(x):
        image = (1 - slopes) * x
        return x @ (image / 2 - offsets), image - offsets

    vectors = _peak_vectors(partial(minimize, energy, np.ones(N), m=3))
    yield Finding(f"`minimize` with 3 pairs, n = {N:,}: peak vectors", "", vectors)


def _peak_vectors(solve: Callable) -> float:
    solve()  # compiling takes memory too
    tracemalloc.start()
    solve()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / (8 * N)
