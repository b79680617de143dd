"""Share a pass over a long vector among threads, without changing its result.

A vector is cut into chunks of a fixed length, and the chunks' sums are added in order. These are
Python threads around kernels that release the GIL. numba's own thread pools are not used, because one
aborts when two solves run at once and another after a fork.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numba
import numpy as np

from .arrays import Array

CHUNK = 1 << 17


def thread_count() -> int:
    """NUMBA_NUM_THREADS or else OMP_NUM_THREADS if set, otherwise the cores that this process may use."""
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if (value := os.environ.get(name, "")).isdecimal():
            return max(int(value), 1)
    return numba.config.NUMBA_DEFAULT_NUM_THREADS


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    # Threads do not survive a fork, so each process has its own pool.
    return ThreadPoolExecutor(workers, thread_name_prefix="aatgs")


def _over_chunks(work: Callable[[int, int], None], n: int) -> None:
    starts = range(0, n, CHUNK)
    available = thread_count()
    threads = min(available, len(starts))

    def share(thread: int) -> None:
        for start in starts[thread * len(starts) // threads : (thread + 1) * len(starts) // threads]:
            work(start, min(start + CHUNK, n))

    others = [_pool(available - 1, os.getpid()).submit(share, thread) for thread in range(1, threads)]
    share(0)
    for other in others:
        other.result()


def apply(kernel: Callable[..., None], n: int, *arguments: Any) -> None:
    """Run a kernel that sums nothing over entries 0 to n."""
    if n <= CHUNK:
        kernel(0, n, *arguments)
    else:
        _over_chunks(lambda start, stop: kernel(start, stop, *arguments), n)


def accumulate(kernel: Callable[..., float], n: int, sums: Array, *arguments: Any) -> float:
    """Run a kernel over entries 0 to n. Its sums go to `sums`; its maximum is returned."""
    if n <= CHUNK:
        return kernel(0, n, sums, *arguments)
    chunks = -(-n // CHUNK)
    partial, largest = np.zeros((chunks, *sums.shape), sums.dtype), np.zeros(chunks)

    def work(start: int, stop: int) -> None:
        largest[start // CHUNK] = kernel(start, stop, partial[start // CHUNK], *arguments)

    _over_chunks(work, n)
    with np.errstate(over="ignore", invalid="ignore"):
        partial.sum(axis=0, out=sums)
    return float(largest.max())
