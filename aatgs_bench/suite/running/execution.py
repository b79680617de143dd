"""Bring a plan's stored results up to date, computing only what is missing."""

from collections import Counter
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from pathlib import Path

from ...problems.errors import InputError
from ...problems.spec import counted
from ..outcome import ERROR, Outcome
from ..storage import store
from ..storage.cache import RunCache, private_folder
from ..storage.keys import task_keys
from ..storage.tabulate import tabulate
from ..task import Plan, Run, Task

Executor = Callable[[Mapping[str, Task]], Generator[tuple[str, Outcome], None, None]]
ROUNDS = 3  # times that a run is computed, if its files keep changing meanwhile


class Execution:
    """A plan and what is known of its outcomes. Creating it writes nothing.

    Attributes:
        outdated: Why stored runs must be computed again, with how many each reason affects.
    """

    def __init__(self, plan: Plan, results: Path, force: bool, warn: Callable[[str], None]) -> None:
        self.plan, self.folder, self._warn = plan, results / plan.name, warn
        try:
            store.read(self.folder)
        except store.DamagedError as error:
            warn(f"{error.path} is damaged. It will be written again.")
        except store.AbsentError:
            pass
        self._cache = RunCache(results, warn)
        self._keys = task_keys(run.task for run in plan.runs)
        self._outcomes: dict[str, Outcome] = {}
        self.outdated: Counter[str] = Counter()
        for key in () if force else dict.fromkeys(self._keys):
            if outcome := self._cache.get(key):
                if reason := outcome.footprint.change():
                    self.outdated[reason] += 1
                else:
                    self._outcomes[key] = outcome

    @property
    def pending(self) -> list[Run]:
        """The runs that have no outcome yet."""
        return [run for run, key in zip(self.plan.runs, self._keys, strict=True) if key not in self._outcomes]

    def complete(self, executor: Executor, progress: Callable[[int, int], None]) -> store.Tables:
        """Compute what is pending, keeping each outcome at once, and then write the tables."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(
                f"{self.folder} is a file, so the results cannot go there. Use another --results"
            )
        private_folder(self.folder.parent)  # find out now if nothing can be written
        tasks = {key: run.task for key, run in zip(self._keys, self.plan.runs, strict=True)}
        due = [key for key in tasks if key not in self._outcomes]
        for rounds_left in reversed(range(ROUNDS)):
            self._compute({key: tasks[key] for key in due}, executor, progress)
            # The tables must not mix two versions of a file.
            edits = {key: file for key in tasks if (file := self._outcomes[key].footprint.edited())}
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
        tables = tabulate(self.plan, [self._outcomes[key] for key in self._keys])
        store.write(self.folder, tables)
        return tables

    def _compute(
        self, tasks: dict[str, Task], executor: Executor, progress: Callable[[int, int], None]
    ) -> None:
        if not tasks:
            return
        progress(0, len(tasks))
        with closing(executor(tasks)) as outcomes:
            for done, (key, outcome) in enumerate(outcomes, 1):
                if outcome.status != ERROR and not outcome.footprint.edited():
                    self._cache.put(key, outcome)
                self._outcomes[key] = outcome
                progress(done, len(tasks))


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
