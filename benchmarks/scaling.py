"""Long vectors: threads, bandwidth, and how time and memory grow."""

import os
import tracemalloc
from collections.abc import Iterator
from functools import partial
from timeit import repeat
from unittest.mock import patch

import numpy as np

from aatgs_bench import AATGS, solve

from .finding import Finding, duration
from .timing import seconds_a_step, stepping

M = 3
# Vectors that a step reads or writes: m + 1 in the first pass, and 2m + 7 in the second.
TRAFFIC = 3 * M + 8
SMALL, LARGE = 1_000_000, 10_000_000


def measure() -> Iterator[Finding]:
    small, large = _step(SMALL), _step(LARGE)
    yield Finding(
        "time a step, n = 1e7 ÷ n = 1e6",
        f"{duration(large)} and {duration(small)}",
        large / small,
        at_most=15,
    )

    source, target = np.ones(LARGE), np.ones(LARGE)
    copying = 2 * source.nbytes / min(repeat(partial(np.copyto, target, source), number=1, repeat=10))
    moving = TRAFFIC * source.nbytes / large
    yield Finding(
        "share of copy bandwidth, n = 1e7",
        f"{moving / 1e9:.0f} and {copying / 1e9:.0f} GB/s",
        moving / copying,
    )

    with patch.dict(os.environ, NUMBA_NUM_THREADS=str(os.cpu_count())):
        threaded = _step(LARGE)
    yield Finding(f"one thread ÷ {os.cpu_count()} threads, n = 1e7", duration(threaded), large / threaded)

    for n in (SMALL, LARGE):
        vectors = peak_vectors(n)
        yield Finding(
            f"peak vectors in solve, n = {n:,}", f"{vectors * 8 * n / 1e6:.0f} MB", vectors, at_most=2 * M + 6
        )


def peak_vectors(n: int) -> float:
    """What `solve` allocates at its peak, the result of f included."""
    x0, diagonal = np.ones(n), -np.linspace(0.01, 1, n)
    tracemalloc.start()
    solve(lambda x: diagonal * x, x0, AATGS(M), max_iterations=8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / x0.nbytes


def _step(n: int) -> float:
    return seconds_a_step({"": stepping(partial(AATGS, M, eta=np.inf))}, n, M, steps=10, rounds=3)[""]
