"""Which finished runs are used again.

A run of our own problems and methods is reused while its footprint is unchanged. Nothing can show all that
Python code depends on, so a run that involves the user's is reused only on request, with `--resume`, and
then only if its problem's fingerprint is unchanged too.
"""

from collections import Counter
from pathlib import Path

from ..storage.cache import OutdatedError, RunCache, instance_key
from ..task import ERROR, TIMEOUT, Outcome
from .execution import Execution
from .fingerprint import agree


class RunReuse:
    """Supplies one execution with runs from a results folder's cache, and adds its new runs to that.

    Attributes:
        outdated: Why cached runs must be computed again, with how many each reason affects.
        resumable: The runs of the user's code that `--resume` would have reused.
    """

    def __init__(self, execution: Execution, results: Path) -> None:
        self.outdated: Counter[str] = Counter()
        self.resumable: list[Outcome] = []
        self._execution = execution
        self._cache = RunCache(results)
        self._superseded = set(execution.runs)

    def recall(self, resume: bool) -> None:
        """Give the execution the outcomes that it need not compute."""
        tasks = {key: run.task for key, run in self._execution.runs.items()}
        usable = {}
        for key, task in tasks.items():
            try:
                outcome = self._cache.get(key)
            except OutdatedError as reason:
                self.outdated[str(reason)] += 1
                continue
            if outcome is None or outcome.seconds > task.stop.seconds:
                continue
            if task.has_own_code and not resume:
                self.resumable.append(outcome)
            else:
                usable[key] = outcome

        now = self._execution.fingerprints(tasks[key] for key in usable)
        for key, outcome in usable.items():
            if outcome.fingerprint and not agree(
                outcome.fingerprint, now[instance_key(tasks[key])].fingerprint
            ):
                self.outdated["the problem has changed: it gives other values than it did"] += 1
            else:
                self._execution.adopt(key, outcome)
                self._superseded.remove(key)

    def holds_earlier_runs(self) -> bool:
        """Tell whether `--resume` would find runs of the user's code that were to be computed again."""
        runs = self._execution.runs
        return any(runs[key].task.has_own_code and key in self._cache for key in self._superseded)

    def discard_superseded(self) -> None:
        """Forget the old outcomes of all runs that are computed again, so that `--resume` mixes none in."""
        for key in self._superseded:
            self._cache.discard(key)
        self._superseded.clear()

    def keep(self, key: str, outcome: Outcome) -> None:
        """Put an outcome in the cache, unless it is an error or a timeout."""
        if outcome.status not in (ERROR, TIMEOUT):
            self._cache.put(key, outcome)
