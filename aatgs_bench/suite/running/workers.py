"""Run tasks in processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Hashable, Mapping
from contextlib import suppress

from joblib import effective_n_jobs

from ..outcome import ERROR, Outcome
from ..task import Task
from .runner import run_task
from .worker import Worker, WorkerDiedError, interrupts_held


class Lane:
    """Runs one task after another, in a process that is replaced whenever it is not fit for the next."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._purpose: Hashable = None

    def run(self, task: Task, version: Hashable = None, folder: str | None = None) -> Outcome:
        """A process serves one `version` of the user's code, from one working `folder`."""
        if (purpose := (task.code, version, folder)) != self._purpose:
            self.close()
        self._worker, self._purpose = self._worker or Worker(folder), purpose
        try:
            outcome = self._worker.call(run_task, task)
        except WorkerDiedError:
            self.close()
            raise
        if task.code and outcome.footprint.edited():
            self.close()
        return outcome

    def kill(self) -> None:
        if worker := self._worker:
            worker.kill()

    def close(self) -> None:
        if self._worker:
            self._worker.close()
        self._worker = None


class Pool:
    """A lane for each job. Their processes start when they are needed, and serve one config after another."""

    def __init__(self, jobs: int) -> None:
        self._lanes = [Lane() for _ in range(effective_n_jobs(jobs))]

    def run(self, tasks: Mapping[str, Task]) -> Generator[tuple[str, Outcome], None, None]:
        """Each task's key and outcome, as they finish. A process that dies costs only its own task."""
        waiting = deque(sorted(tasks, key=lambda key: tasks[key].code))
        finished: queue.SimpleQueue[tuple[str, Outcome] | OSError] = queue.SimpleQueue()
        call = object()  # a user's module may keep anything, so its process serves this call alone

        def work(lane: Lane) -> None:
            with suppress(IndexError):
                while key := waiting.popleft():
                    try:
                        finished.put((key, lane.run(tasks[key], call if tasks[key].code else None)))
                    except WorkerDiedError as error:
                        finished.put((key, Outcome(ERROR, str(error))))
                    except OSError as error:  # no process can be started
                        finished.put(error)

        try:
            with interrupts_held():
                for lane in self._lanes[: len(tasks)]:
                    threading.Thread(target=work, args=(lane,), daemon=True).start()
            for _ in tasks:
                if isinstance(item := finished.get(), OSError):
                    raise item
                yield item
        except BaseException:
            waiting.clear()
            for lane in self._lanes:
                lane.kill()
            self._lanes = []  # not to be closed, as a thread may still be using one
            raise

    def close(self) -> None:
        for lane in self._lanes:
            lane.close()
