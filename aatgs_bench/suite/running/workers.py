"""Run tasks in processes on this machine."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

import psutil
from joblib import effective_n_jobs
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from ..outcome import ERROR, Outcome
from ..task import Task
from .runner import run_task

# BLAS rounds differently with more threads. With one, results do not depend on the number of jobs.
_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


def run_locally(tasks: Mapping[str, Task], jobs: int) -> Generator[tuple[str, Outcome], None, None]:
    """Each task's key and outcome, as they finish.

    Every worker is a pool of its own. So if one dies, its task is known and the others go on.
    """
    waiting = iter(tasks.items())
    running: dict[Future[Outcome], tuple[str, Any]] = {}
    pools: list[Any] = []

    def start_next(pool: Any = None) -> None:
        if item := next(waiting, None):
            if pool is None:
                pool = ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)
                pools.append(pool)
            with _interrupts_held():
                running[pool.submit(run_task, item[1])] = item[0], pool

    try:
        for _ in range(min(effective_n_jobs(jobs), len(tasks))):
            start_next()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                key, pool = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    outcome, pool = (
                        Outcome(ERROR, "the worker process died: it crashed, or ran out of memory"),
                        None,
                    )
                yield key, outcome
                start_next(pool)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C. A worker that starts meanwhile inherits this, and so prints no traceback."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while psutil.Process().ppid() == parent and psutil.pid_exists(parent):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
