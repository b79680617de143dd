"""A time limit for a run in the caller's own process, which cannot be killed as a worker can."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from ...notation import short
from ..task import TIMEOUT, Outcome, Task
from .recorder import Rows, extend, history_of
from .runner import News, Tell, run_task

TICK = 0.05  # seconds between looks at the clock


class _Expired(BaseException):
    """`except Exception` in the user's code does not catch it."""


def timed_out(timeout: float | None, rows: Rows) -> Outcome:
    return Outcome(TIMEOUT, f"Ended after {short(timeout)} s.", history_of(rows))


class Deadline:
    """It ends a run after an evaluation. Where signals allow, it also interrupts Python code that hangs."""

    def __init__(self, task: Task, tell: Tell) -> None:
        self._task = task
        self._tell = tell
        self._rows: Rows = {}
        self._end = math.inf
        self._finished: Outcome | None = None

    def run(self) -> Outcome:
        if self._task.stop.timeout is None:
            return run_task(self._task, self._tell)
        try:
            with self._ticking():
                return run_task(self._task, self._hear)
        except _Expired:
            return self._finished or timed_out(self._task.stop.timeout, self._rows)

    def _hear(self, news: News) -> None:
        end, self._end = self._end, math.inf  # no tick may leave half a row
        self._tell(news)
        if isinstance(news, dict) and news:
            extend(self._rows, news)
            self._end = end
            self._check()
        elif news != {}:  # a stage with a limit of its own
            self._finished = news if isinstance(news, Outcome) else self._finished
            self._end = monotonic() + self._task.stop.seconds

    def _check(self, *_: object) -> None:
        if monotonic() > self._end:
            self._end = math.inf
            raise _Expired

    @contextmanager
    def _ticking(self) -> Iterator[None]:
        if not (hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()):
            yield
            return
        handler = signal.signal(signal.SIGALRM, self._check)
        theirs = signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        try:
            yield
        finally:
            self._end = math.inf
            signal.setitimer(signal.ITIMER_REAL, *theirs)
            signal.signal(signal.SIGALRM, handler)
