"""Execute a plan on a back end."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial

from ...errors import InputError
from ...notation import counted
from ..storage.cache import instance_key, task_keys
from ..storage.store import Tables
from ..storage.tabulate import tabulate
from ..task import WRONG, Outcome, Plan, Run, Task
from . import review
from .backends import Backend, Job
from .backends.cluster import Cluster
from .progress import Progress
from .repeats import in_turns
from .runner import check_metric, run_task, take_fingerprint

MAX_ROUNDS = 3  # times that a run is computed, if its files keep changing meanwhile
#: Stores a task's outcome under its key.
Keep = Callable[[str, Outcome], None]


class Execution:
    """A plan and what is known of its outcomes. It writes nothing.

    Args:
        local: The back end on this machine.
        warn: Is given each warning.

    Attributes:
        runs: One run for each distinct task, by the task's key.
    """

    def __init__(self, plan: Plan, local: Backend, warn: Callable[[str], None]) -> None:
        self.plan = plan
        self._keys = task_keys(run.task for run in plan.runs)
        self.runs = dict(zip(self._keys, plan.runs, strict=True))
        self._local = local
        self._warn = warn
        self._outcomes: dict[str, Outcome] = {}
        self._local_fingerprints: dict[str, Outcome] = {}  # to hold a cluster to

    @property
    def pending(self) -> list[Run]:
        """The runs that have no outcome yet."""
        return [run for run, key in zip(self.plan.runs, self._keys, strict=True) if key not in self._outcomes]

    def adopt(self, key: str, outcome: Outcome) -> None:
        """Use an outcome that an earlier command has computed."""
        self._outcomes[key] = outcome

    def fingerprints(self, tasks: Iterable[Task]) -> dict[str, Outcome]:
        """Take the fingerprint of each of the user's problems as it is now. Return them by `instance_key`."""
        instances = {instance_key(task): task for task in tasks if task.has_own_problem}
        return self._locally(instances, take_fingerprint)

    def check_metrics(self) -> None:
        """Raise an InputError if a pending run is to be judged by a metric that its problem lacks."""
        judged = [run for run in self.pending if run.task.stop.metric]
        runs = {f"{instance_key(run.task)} {run.task.stop.metric}": run for run in judged}
        for key, outcome in self._locally({key: run.task for key, run in runs.items()}, check_metric).items():
            if outcome.status == WRONG:
                raise InputError(f"{runs[key].place}: {outcome.message}")

    def complete(self, scheduler: str | None = None, keep: Keep = lambda *_: None) -> None:
        """Compute what is pending, here or on the cluster at an address, and `keep` each outcome at once."""
        due = [key for key in self.runs if key not in self._outcomes]
        for rounds_left in reversed(range(MAX_ROUNDS)):
            if not due:
                return
            tasks = {key: self.runs[key].task for key in due}
            backend = self._local
            if scheduler:
                backend = self._cluster(scheduler, tasks.values())
            with Progress(self.plan.name, {key: self.runs[key].title for key in due}) as progress:
                run = partial(backend.run, job=run_task, report=progress.report)
                with closing(in_turns(tasks, run)) as outcomes:
                    for key, outcome in outcomes:
                        self._record(key, outcome, keep)
                        progress.finish(key)
            due = self._overtaken(will_repeat=rounds_left > 0)

    def tables(self) -> Tables | None:
        """Return the tables of the runs that have finished, or None if none has."""
        finished = [k for k, key in enumerate(self._keys) if key in self._outcomes]
        if not finished:
            return None
        runs = [self.plan.runs[k] for k in finished]
        outcomes = [self._outcomes[self._keys[k]] for k in finished]
        expected = {key: outcome.fingerprint for key, outcome in self._local_fingerprints.items()}
        outcomes = review.on_one_problem(runs, outcomes, expected)
        tables = tabulate(self.plan, runs, outcomes)
        for warning in review.warnings_about(runs, outcomes, tables):
            self._warn(warning)
        return tables

    def _record(self, key: str, outcome: Outcome, keep: Keep) -> None:
        self._outcomes[key] = outcome
        try:
            keep(key, outcome)
        except KeyboardInterrupt:  # which must not cost a run that has finished
            keep(key, outcome)
            raise

    def _locally(self, tasks: dict[str, Task], job: Job) -> dict[str, Outcome]:
        return dict(self._local.run(tasks, job, lambda *_: None))

    def _cluster(self, address: str, tasks: Iterable[Task]) -> Cluster:
        self._local_fingerprints |= self.fingerprints(tasks)
        modules = [path for outcome in self._local_fingerprints.values() for path in outcome.footprint.files]
        return Cluster(address, [*self.plan.imports, *modules], self._warn)

    def _overtaken(self, will_repeat: bool) -> list[str]:
        """Return the keys of the runs whose files have been edited since, and warn of them.

        The tables must not mix two versions of a file, so the outcomes are dropped if they can be computed
        again.
        """
        edits = {key: file for key, outcome in self._outcomes.items() if (file := outcome.footprint.edited())}
        sequel = "Their numbers may be of different versions"
        if will_repeat:
            sequel = "Computing them again"
        for file, count in Counter(edits.values()).items():
            self._warn(f"{file} changed after {counted(count, 'run')} had read it. {sequel}.")
        if will_repeat:
            for key in edits:
                del self._outcomes[key]
        return list(edits)
