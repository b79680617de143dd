"""Run tasks in processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial

from joblib import effective_n_jobs

from ...task import Outcome, Task
from ..events import Monitor
from ..worker import Worker, WorkerDiedError, interrupts_held
from . import Job, Outcomes, Report


class WorkerSlot:
    """Runs one task after another, in a process that is replaced whenever it is not fit for the next.

    Attributes:
        has_crashed: Whether the last task's process ended by itself.
        is_killed: Whether `kill` has been called.
    """

    def __init__(self) -> None:
        self.has_crashed = False
        self.is_killed = False
        self._worker: Worker | None = None
        self._purpose: Hashable = None

    def run(
        self,
        task: Task,
        job: Job,
        report: Callable[[str], None],
        folder: str | None = None,
        version: Hashable = None,
    ) -> Outcome:
        """Do the job for one task.

        A process serves only one `version` of one user's code, from one `folder`.
        """
        if (purpose := (task.code, version, folder)) != self._purpose:
            self.close()
        self._purpose = purpose
        worker = self._worker = self._worker or Worker(folder)
        if self.is_killed:  # while the process was starting
            worker.kill()
        self.has_crashed = False
        with Monitor(task.stop.timeout, worker.kill, report) as monitor:
            try:
                outcome = worker.call(job, task, receive=monitor.receive)
            except WorkerDiedError as error:
                outcome = monitor.remains(str(error))
                self.has_crashed = not monitor.has_expired
                worker.kill()
        if self.has_crashed or monitor.has_expired or outcome.footprint.is_lasting:
            self.close()
        return outcome

    def kill(self) -> None:
        self.is_killed = True
        if worker := self._worker:
            worker.kill()

    def close(self) -> None:
        if self._worker:
            self._worker.close()
        self._worker = None


class Pool:
    """The back end with a worker process for each job.

    Each starts when it is needed, and serves one config after another.
    """

    def __init__(self, jobs: int) -> None:
        self._slots = [WorkerSlot() for _ in range(effective_n_jobs(jobs))]

    def run(self, tasks: Mapping[str, Task], job: Job, report: Report) -> Outcomes:
        """Yield each task's key and outcome as it finishes. A process that dies costs only its own task."""
        waiting = deque(sorted(tasks, key=lambda key: tasks[key].code))
        finished: queue.SimpleQueue[tuple[str, Outcome] | OSError] = queue.SimpleQueue()

        def work(slot: WorkerSlot) -> None:
            with suppress(IndexError):
                while key := waiting.popleft():
                    try:
                        finished.put((key, slot.run(tasks[key], job, partial(report, key))))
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
