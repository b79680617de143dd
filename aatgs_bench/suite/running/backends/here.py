"""Run tasks in the caller's own process, which cannot be killed as a worker can."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from threadpoolctl import threadpool_limits

from ...task import Outcome, Task
from ..events import Event, Monitor
from . import Job, Outcomes, Report


class InProcess:
    """The back end that runs tasks one after another in this process."""

    def run(self, tasks: Mapping[str, Task], job: Job, report: Report) -> Outcomes:
        with threadpool_limits(1):  # as in a worker, since BLAS rounds differently with more
            for key, task in tasks.items():
                yield key, _Attempt(task, partial(report, key)).run(job)


class _Expired(BaseException):
    """Ends a run whose time is up. `except Exception` in the user's code does not catch it."""


class _Attempt:
    """One task in this process.

    A timeout ends it after an evaluation or, where signals allow, in Python code that hangs.
    """

    def __init__(self, task: Task, report: Callable[[str], None]) -> None:
        self._task = task
        self._monitor = Monitor(task.stop.timeout, self._signal, report)
        self._is_running = True
        self._has_handler = False

    def run(self, job: Job) -> Outcome:
        try:
            with self._handling_signal(), self._monitor:
                try:
                    return job(self._task, self._receive)
                finally:
                    self._is_running = False
        except _Expired:
            return self._monitor.remains()

    def _receive(self, event: Event) -> None:
        self._monitor.receive(event)
        self._end_if_expired()

    def _end_if_expired(self, *_: object) -> None:
        if self._monitor.has_expired and self._is_running:
            self._is_running = False
            raise _Expired

    def _signal(self) -> None:
        if self._has_handler:
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGURG)

    @contextmanager
    def _handling_signal(self) -> Iterator[None]:
        """Let SIGURG interrupt the run. That signal is ignored by default, so a late one does no harm."""
        is_main_thread = threading.current_thread() is threading.main_thread()
        if not (self._task.stop.timeout and is_main_thread and hasattr(signal, "SIGURG")):
            yield
            return
        before = signal.signal(signal.SIGURG, self._end_if_expired)
        self._has_handler = True
        try:
            yield
        finally:
            signal.signal(signal.SIGURG, before)
