"""Bring a plan's stored results up to date, computing only what is missing."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

from ...errors import InputError
from ...notation import counted
from ..storage import store
from ..storage.atomic import private_folder
from ..storage.cache import RunCache, instance_key, task_keys
from ..storage.tabulate import tabulate
from ..task import ERROR, TIMEOUT, WRONG, Outcome, Plan, Run, Task
from .cluster import run_on_cluster
from .fingerprint import agree, checked, doubts
from .progress import Progress
from .repeats import Outcomes, in_turns
from .runner import check_metric, take_fingerprint
from .workers import Pool

ROUNDS = 3  # times that a run is computed, if its files keep changing meanwhile


class Execution:
    """A plan and what is known of its outcomes. Creating it writes nothing.

    Attributes:
        journal: The runs that the cache cannot serve, until the `command` that they are part of is complete.
        resumed: How many have come from there.
        outdated: Why stored runs must be computed again, with how many each reason affects.
    """

    def __init__(
        self, plan: Plan, results: Path, force: bool, command: str, pool: Pool, warn: Callable[[str], None]
    ) -> None:
        self.plan, self.folder, self._pool, self._warn = plan, results / plan.name, pool, warn
        try:
            store.read(self.folder)
        except store.DamagedError as error:
            warn(f"{error.path} is damaged. It will be written again.")
        except store.AbsentError:
            pass
        self._cache, self.journal = RunCache(results, warn), RunCache(results, warn, command)
        self._force, self.resumed = force, 0
        self._keys = task_keys(run.task for run in plan.runs)
        self._runs = dict(zip(self._keys, plan.runs, strict=True))
        self._here: dict[str, Outcome] = {}  # the fingerprints to hold a cluster to, by instance
        self._outcomes: dict[str, Outcome] = {}
        self.outdated: Counter[str] = Counter()
        self._recall()

    @property
    def pending(self) -> list[Run]:
        """The runs that have no outcome yet."""
        return [run for run, key in zip(self.plan.runs, self._keys, strict=True) if key not in self._outcomes]

    def check_metrics(self) -> None:
        """Raise if a pending run is to be judged by a metric that its problem lacks."""
        judged = [run for run in self.pending if run.task.stop.metric]
        runs = {f"{instance_key(run.task)} {run.task.stop.metric}": run for run in judged}
        tasks = {key: run.task for key, run in runs.items()}
        for key, outcome in dict(self._pool.run(tasks, lambda *_: None, check_metric)).items():
            if outcome.status == WRONG:
                raise InputError(f"{runs[key].place}: {outcome.message}")

    def complete(self, scheduler: str | None) -> None:
        """Compute what is pending, here or on a cluster, and keep each outcome at once."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(
                f"{self.folder} is a file, so the results cannot go there. Use another --results"
            )
        private_folder(self.folder.parent)  # find out now if nothing can be written
        due = [key for key in self._runs if key not in self._outcomes]
        for rounds_left in reversed(range(ROUNDS)):
            self._compute({key: self._runs[key].task for key in due}, scheduler)
            # The tables must not mix two versions of a file.
            edits = {
                key: file for key, outcome in self._outcomes.items() if (file := outcome.footprint.edited())
            }
            due = list(edits)
            for file, count in Counter(edits.values()).items():
                sequel = (
                    "Computing them again" if rounds_left else "Their numbers may be of different versions"
                )
                self._warn(f"{file} changed after {counted(count, 'run')} had read it. {sequel}.")
            if not due:
                break
        for foreign in {outcome.footprint.foreign for outcome in self._outcomes.values()} - {None}:
            self._warn(f"On the cluster, {foreign}. Such runs are in the tables, but are never reused.")

    def tables(self) -> store.Tables | None:
        """Of the runs that have finished, if any have."""
        pairs = zip(self.plan.runs, self._keys, strict=True)
        known = [(run, self._outcomes[key]) for run, key in pairs if key in self._outcomes]
        if not known:
            return None
        runs, outcomes = [run for run, _ in known], [outcome for _, outcome in known]
        outcomes = checked(runs, outcomes, {key: own.fingerprint for key, own in self._here.items()})
        for doubt in doubts(runs, outcomes):
            self._warn(doubt)
        return tabulate(self.plan, runs, outcomes)

    def _recall(self) -> None:
        stored, journaled = {}, set()
        for key, run in self._runs.items():
            if (outcome := self.journal.get(key)) and not outcome.footprint.change():
                stored[key] = outcome
                journaled.add(key)
            elif self._force:
                continue
            elif run.task.has_own_method:
                self.outdated["runs of your own methods are never reused"] += self.folder.exists()
            elif (outcome := self._cache.get(key)) and outcome.seconds <= run.task.stop.seconds:
                if reason := outcome.footprint.change():
                    self.outdated[reason] += 1
                else:
                    stored[key] = outcome
        now = self._fingerprints(self._runs[key].task for key in stored)
        for key, outcome in stored.items():
            task = self._runs[key].task
            if outcome.fingerprint and not agree(outcome.fingerprint, now[instance_key(task)].fingerprint):
                self.outdated["the problem has changed: it gives other values than it did"] += 1
            else:
                self._outcomes[key] = outcome
                self.resumed += key in journaled

    def _keep(self, key: str, outcome: Outcome) -> None:
        """No record can show all that a user's method depends on, and it has no fingerprint."""
        task = self._runs[key].task
        if outcome.status in (ERROR, TIMEOUT) or outcome.footprint.edited():
            return
        is_checkable = not task.has_own_method and (bool(outcome.fingerprint) or not task.has_own_problem)
        if is_checkable:
            self._cache.put(key, outcome)
        if self._force or not is_checkable:
            self.journal.put(key, outcome)

    def _fingerprints(self, tasks: Iterable[Task]) -> dict[str, Outcome]:
        """Of the users' problems as they are now, once an instance."""
        instances = {instance_key(task): task for task in tasks if task.has_own_problem}
        return dict(self._pool.run(instances, lambda *_: None, take_fingerprint))

    def _compute(self, tasks: Mapping[str, Task], scheduler: str | None) -> None:
        if not tasks:
            return
        with Progress(self.plan.name, {key: self._runs[key].title for key in tasks}) as progress:
            run: Callable[[Mapping[str, Task]], Outcomes] = partial(self._pool.run, report=progress.report)
            if scheduler:
                self._here |= self._fingerprints(tasks.values())
                files = [item for own in self._here.values() for item in own.footprint.files.items()]
                sent = [*self.plan.imports, *(path for path, found in files if found)]
                run = lambda some: run_on_cluster(some, sent, scheduler, self._warn)  # noqa: E731
            with closing(in_turns(tasks, run)) as outcomes:
                for key, outcome in outcomes:
                    self._keep(key, outcome)
                    self._outcomes[key] = outcome
                    progress.finish(key)


def results_folder(given: Path | None, plan: Plan) -> Path:
    """Where a plan's results go. Quick ones never take the place of full ones."""
    results = given or Path("results")
    if not plan.quick:
        return results
    try:
        holds_full = not store.read(results / plan.name).metadata["quick"]
    except (store.AbsentError, store.DamagedError):
        holds_full = False
    return results / store.QUICK if given is None or holds_full else results
