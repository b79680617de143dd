"""A fresh Python process that calls functions on request.

It is a plain subprocess, since a Dask worker may start those but not those of `multiprocessing`. Requests go
down its standard input and replies come up its standard output, so what it prints goes to standard error.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, Self, TypeVar

from ...problems.errors import InputError

Value = TypeVar("Value")

# BLAS rounds differently with more threads. With one, results do not depend on the number of jobs.
_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_START = (
    f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; import {__name__} as worker; worker.serve()"
)
_READY = b"ready for requests\n"
GRACE = 2  # seconds that a process gets to end by itself


class WorkerDiedError(Exception):
    def __str__(self) -> str:
        return "the worker process died: it crashed, or ran out of memory"


class Worker:
    def __init__(self, folder: str | None = None) -> None:
        command = [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)]
        environment = os.environ | dict.fromkeys(_THREADS, "1")
        with interrupts_held():
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, cwd=folder
            )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies, self._ready = self._process.stdin, self._process.stdout, False

    def call(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """The function's result. An InputError that it raises is raised here."""
        request = pickle.dumps((function, arguments))
        try:
            pickle.dump(request, self._requests)
            self._requests.flush()
            # Python's start-up files may have printed something.
            self._ready = self._ready or any(line.endswith(_READY) for line in self._replies)
            value, fault = pickle.load(self._replies)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise WorkerDiedError from None
        if fault:
            raise InputError(fault)
        return value

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        self._process.wait()
        self._replies.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind:
            self.kill()
        self.close()


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C. A process or thread that starts meanwhile inherits this, and leaves it to us."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def serve() -> None:
    """The worker's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    replies.write(_READY)
    waiting: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    while request := waiting.get():
        function, arguments = pickle.loads(request)
        reply: tuple[Any, str | None]
        try:
            reply = function(*arguments), None
        except InputError as error:
            reply = None, str(error)
        sys.stdout.flush()
        with suppress(BrokenPipeError):
            pickle.dump(reply, replies)
            replies.flush()


def _listen(requests: IO[bytes], waiting: "queue.SimpleQueue[bytes | None]") -> None:
    """End with the parent, even if that is killed in the middle of a run."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(requests))
    waiting.put(None)
    time.sleep(GRACE)
    os._exit(1)
