"""Runs a kernel over a long vector, on several threads.

The vector is cut into chunks of a fixed length, whose sums are added in order, so threads do not change
the result. These are Python threads around kernels that release the GIL. numba's own thread pools are not
used, because one aborts when two solves run at once and another after a fork.
"""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ..._types import Array

CHUNK = 1 << 17  # entries


def thread_count() -> int:
    """Return NUMBA_NUM_THREADS or else OMP_NUM_THREADS if set, and otherwise the cores that may be used."""
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if (value := os.environ.get(name, "")).isdecimal():
            return max(int(value), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(workers: int, process: int) -> Any:
    from concurrent.futures import ThreadPoolExecutor

    # Threads do not survive a fork, so each process has its own pool.
    return ThreadPoolExecutor(workers, thread_name_prefix="aatgs")


def spread(kernel: Callable[..., float], n: int, sums: Array, arguments: tuple[Any, ...]) -> float:
    """Run a kernel over entries 0 to n. It adds to `sums`, and its maximum is returned."""
    if n <= CHUNK:
        return kernel(0, n, sums, *arguments)
    chunks = math.ceil(n / CHUNK)
    available = thread_count()
    threads = min(available, chunks)
    partial = np.zeros((chunks, *sums.shape), sums.dtype)

    def share(thread: int) -> float:
        own = range(thread * chunks // threads, (thread + 1) * chunks // threads)
        return max(kernel(k * CHUNK, min((k + 1) * CHUNK, n), partial[k], *arguments) for k in own)

    others = []
    with suppress(RuntimeError):  # Python starts no such thread once the main script has ended
        for thread in range(1, threads):
            others.append(_pool(available - 1, os.getpid()).submit(share, thread))
    own = [share(thread) for thread in (0, *range(len(others) + 1, threads))]
    largest = max([*own, *(other.result() for other in others)])
    partial.sum(axis=0, out=sums)
    return largest
