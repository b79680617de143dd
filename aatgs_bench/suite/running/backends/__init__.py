"""Where tasks run: `here` in this process, in a `pool` of worker processes, or on a Dask `cluster`."""

from collections.abc import Callable, Generator, Mapping
from typing import Protocol

from ...task import Outcome, Task
from ..events import Send

#: What is done with a task: one of the functions of `runner`.
Job = Callable[[Task, Send], Outcome]
#: Is told a task's key, and how far it has come.
Report = Callable[[str, str], None]
#: Each task's key and outcome, as they finish. Closing it ends the rest.
Outcomes = Generator[tuple[str, Outcome], None, None]


class Backend(Protocol):
    """A place where tasks run."""

    def run(self, tasks: Mapping[str, Task], job: Job, report: Report) -> Outcomes:
        """Do the job for each task, within that task's timeout."""
