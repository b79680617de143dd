"""Run tasks in processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Hashable, Mapping
from contextlib import suppress
from functools import partial

from joblib import effective_n_jobs

from ..task import ERROR, Outcome, Task
from .deadline import timed_out
from .recorder import Rows, extend, history_of
from .runner import News, Tell, run_task
from .worker import Worker, WorkerDiedError, interrupts_held

Job = Callable[[Task, Tell], Outcome]
#: Hears a task's key, and how far it has come.
Report = Callable[[str, Rows], None]


class _Monitor:
    """Keeps what a run tells, and ends its process when a stage outlasts the timeout."""

    def __init__(self, worker: Worker, timeout: float | None, report: Callable[[Rows], None]) -> None:
        self._worker, self._timeout, self._report = worker, timeout, report
        self._rows: Rows = {}
        self._finished: Outcome | None = None
        self._timer: threading.Timer | None = None
        self.expired = False

    def hear(self, news: News) -> None:
        if isinstance(news, dict) and news:
            extend(self._rows, news)
            self._report(self._rows)
            return
        self.stop_clock()
        if isinstance(news, Outcome):
            self._finished = news
        if self._timeout is not None and news != {}:
            self._timer = threading.Timer(min(self._timeout, threading.TIMEOUT_MAX), self._expire)
            self._timer.start()

    def stop_clock(self) -> None:
        if self._timer:
            self._timer.cancel()

    def remains(self, error: WorkerDiedError) -> Outcome:
        """The outcome of a run whose process has ended."""
        if self._finished:
            return self._finished
        if self.expired:
            return timed_out(self._timeout, self._rows)
        return Outcome(ERROR, str(error), history_of(self._rows))

    def _expire(self) -> None:
        self.expired = True
        self._worker.kill()


class WorkerSlot:
    """Runs one task after another, in a process that is replaced whenever it is not fit for the next."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._purpose: Hashable = None
        self.died = self.killed = False

    def run(
        self, task: Task, job: Job = run_task, folder: str | None = None, version: Hashable = None,
        report: Callable[[Rows], None] = lambda _: None,
    ) -> Outcome:  # fmt: skip
        """A process serves one `version` of one user's code, from one working `folder`."""
        if (purpose := (task.code, version, folder)) != self._purpose:
            self.close()
        self._worker, self._purpose = self._worker or Worker(folder), purpose
        if self.killed:  # while the process was starting
            self._worker.kill()
        monitor, self.died = _Monitor(self._worker, task.stop.timeout, report), False
        try:
            outcome = self._worker.call(job, task, hear=monitor.hear)
        except WorkerDiedError as error:
            outcome, self.died = monitor.remains(error), not monitor.expired
            self._worker.kill()
        monitor.stop_clock()
        if self.died or monitor.expired or outcome.footprint.lasting:
            self.close()
        return outcome

    def kill(self) -> None:
        self.killed = True
        if worker := self._worker:
            worker.kill()

    def close(self) -> None:
        if self._worker:
            self._worker.close()
        self._worker = None


class Pool:
    """A slot for each job. Their processes start when they are needed, and serve one config after another."""

    def __init__(self, jobs: int) -> None:
        self._slots = [WorkerSlot() for _ in range(effective_n_jobs(jobs))]

    def run(
        self, tasks: Mapping[str, Task], report: Report, job: Job = run_task
    ) -> Generator[tuple[str, Outcome], None, None]:
        """Each task's key and outcome, as they finish. A process that dies costs only its own task."""
        waiting = deque(sorted(tasks, key=lambda key: tasks[key].code))
        finished: queue.SimpleQueue[tuple[str, Outcome] | OSError] = queue.SimpleQueue()

        def work(slot: WorkerSlot) -> None:
            with suppress(IndexError):
                while key := waiting.popleft():
                    try:
                        report(key, {})
                        finished.put((key, slot.run(tasks[key], job, report=partial(report, key))))
                    except OSError as error:  # no process can be started
                        finished.put(error)

        try:
            with interrupts_held():
                for slot in self._slots[: len(tasks)]:
                    threading.Thread(target=work, args=(slot,), daemon=True).start()
            for _ in tasks:
                if isinstance(item := finished.get(), OSError):
                    raise item
                yield item
        except BaseException:
            waiting.clear()
            for slot in self._slots:
                slot.kill()
            self._slots = []  # not to be closed, as a thread may still be using one
            raise

    def close(self) -> None:
        for slot in self._slots:
            slot.close()
