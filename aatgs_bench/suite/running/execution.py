"""Bring a plan's stored results up to date, computing only what is missing."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from pathlib import Path

from ...problems.errors import InputError
from ..outcome import ERROR, Outcome
from ..storage import store
from ..storage.cache import RunCache, private_folder
from ..storage.keys import task_keys
from ..storage.tabulate import tabulate
from ..task import Plan, Run, Task

Executor = Callable[[Mapping[str, Task]], Generator[tuple[str, Outcome], None, None]]


class Execution:
    """A plan and what is known of its outcomes. Creating it writes nothing."""

    def __init__(self, plan: Plan, results: Path, force: bool, warn: Callable[[str], None]) -> None:
        self.plan, self.folder = plan, results / plan.name
        try:
            store.read(self.folder)
        except store.DamagedError as error:
            warn(f"{error.path} is damaged. It will be written again.")
        except store.AbsentError:
            pass
        self._cache = RunCache(results, warn)
        self._keys = task_keys(run.task for run in plan.runs)
        found = {} if force else {key: self._cache.get(key) for key in dict.fromkeys(self._keys)}
        self._outcomes = {key: outcome for key, outcome in found.items() if outcome}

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
        runs = dict(zip(self._keys, self.plan.runs, strict=True))
        tasks = {key: run.task for key, run in runs.items() if key not in self._outcomes}
        if tasks:
            progress(0, len(tasks))
            with closing(executor(tasks)) as outcomes:
                for done, (key, outcome) in enumerate(outcomes, 1):
                    if outcome.status != ERROR:
                        self._cache.put(key, outcome)
                    self._outcomes[key] = outcome
                    progress(done, len(tasks))
        tables = tabulate(self.plan, [self._outcomes[key] for key in self._keys])
        store.write(self.folder, tables)
        return tables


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
