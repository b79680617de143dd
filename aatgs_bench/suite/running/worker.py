"""A fresh Python process that calls functions on request.

It is a plain subprocess, since a Dask worker may start those but not those of `multiprocessing`. Requests go
down its standard input and replies come up its standard output. What it prints comes up its standard error,
and is passed on a whole line at a time. It leads a process group, so that all it has started can be ended.
"""

import io
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any, Self, TypeVar

import psutil

from ...errors import InputError

Value = TypeVar("Value")

# BLAS rounds differently with more threads. With one, results do not depend on the number of jobs.
_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_START = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; import {__name__} as w; w.serve({{}})"
_READY = b"ready for requests\n"
MAX_EXIT_SECONDS = 2  # that a process gets to end by itself


class WorkerDiedError(Exception):
    """The worker's process has ended before it replied."""

    def __str__(self) -> str:
        return "the worker process died: it crashed, or ran out of memory"


class Worker:
    """The parent's handle on one such process, which starts in `folder`."""

    def __init__(self, folder: str | None = None) -> None:
        watched, self._held = os.pipe()  # nothing is written to it, so reading it ends only when we do
        paths = map(os.path.abspath, sys.path)
        command = [sys.executable, "-u", "-c", _START.format(watched), *paths]
        environment = os.environ | dict.fromkeys(_THREADS, "1")
        with interrupts_held():
            process = self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                cwd=folder,
                start_new_session=True,
                pass_fds=(watched,) if hasattr(os, "fork") else (),
            )
            os.close(watched)
            self._printer = threading.Thread(target=_pass_on, args=(process.stderr,), daemon=True)
            self._printer.start()
        assert process.stdin and process.stdout
        self._requests = process.stdin
        self._replies = process.stdout
        self._ready = False

    def call(
        self, function: Callable[..., Value], *arguments: Any, receive: Callable[[Any], None] | None = None
    ) -> Value:
        """Call the function in the worker, and return its result. An InputError that it raises is raised
        here.

        With `receive`, the function gets one more argument: a function whose calls are passed on to
        `receive`.
        """
        request = pickle.dumps((function, arguments, receive is not None))
        try:
            pickle.dump(request, self._requests)
            self._requests.flush()
            # Python's start-up files may have printed something.
            self._ready = self._ready or any(line.endswith(_READY) for line in self._replies)
            kind, value = pickle.load(self._replies)
            while receive and kind == "event":
                receive(value)
                kind, value = pickle.load(self._replies)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise WorkerDiedError from None
        if kind == "fault":
            raise InputError(value)
        return value

    def kill(self) -> None:
        """End the process, and every program that it has started."""
        _kill_family(self._process.pid)

    def close(self) -> None:
        """Let the process end by itself, and then end any program that it has left running."""
        with suppress(OSError):
            self._requests.close()
        os.close(self._held)
        self._process.wait()
        self.kill()
        self._printer.join(MAX_EXIT_SECONDS)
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


def _kill_family(leader: int) -> None:
    """Kill a process, its descendants and its group.

    The group holds the programs whose parents have ended. Some descendants have left it, as mpiexec's do.
    """
    with suppress(psutil.Error):
        for program in psutil.Process(leader).children(recursive=True):
            with suppress(psutil.Error):
                if program.pid != os.getpid():
                    program.kill()
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _pass_on(printed: IO[bytes]) -> None:
    with io.TextIOWrapper(printed, errors="replace") as lines, suppress(OSError, ValueError):
        for line in lines:
            sys.stderr.write(line.removesuffix("\n") + "\n")


def serve(watched: int) -> None:
    """Answer requests until the parent closes the pipe. This is what the worker's process runs."""
    _fork_watchdog(watched)
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(kind: str, value: Any) -> None:
        with suppress(BrokenPipeError):
            replies.write(pickle.dumps((kind, value)))
            replies.flush()

    replies.write(_READY)
    with suppress(EOFError, pickle.UnpicklingError):
        while request := pickle.load(requests):
            function, arguments, sends_events = pickle.loads(request)
            if sends_events:
                arguments = (*arguments, partial(send, "event"))
            try:
                send("result", function(*arguments))
            except InputError as error:
                send("fault", str(error))


def _fork_watchdog(watched: int) -> None:
    """End with the parent, however that ends. A thread could not, while a C call holds the interpreter."""
    worker = os.getpid()
    if not hasattr(os, "fork") or os.fork():
        return
    os.closerange(0, 3)  # or the parent would not see these close when the worker dies
    os.read(watched, 1)
    time.sleep(MAX_EXIT_SECONDS)
    _kill_family(worker)
    os._exit(0)
