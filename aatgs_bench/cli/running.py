"""What `run` does."""

import shlex
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import click

from ..errors import InputError
from ..notation import assignments, counted
from ..report.stored import Row, Stored
from ..solvers import Status
from ..suite.config.planning import find_config, plan
from ..suite.running.backends.pool import Pool
from ..suite.running.execution import Execution
from ..suite.running.preflight import check_runs
from ..suite.running.reuse import RunReuse
from ..suite.storage import store
from ..suite.storage.atomic import private_folder
from ..suite.storage.cache import CACHE
from ..suite.storage.saving import save_tables
from ..suite.task import ERROR, WRONG, Outcome, Plan
from .terminal import MAX_ROWS, print_table, say, warn

MAX_REASONS = 10  # that are given for computing runs again
MIN_COSTLY_SECONDS = 3  # of the runs that --resume would reuse, for that to be worth a line


@dataclass(frozen=True)
class Options:
    """The flags that say how to run. `resuming` is the command that would go on after an interruption."""

    jobs: int = 1
    scheduler: str | None = None
    resume: bool = False
    force: bool = False
    dry_run: bool = False
    quiet: bool = False
    resuming: str = ""


def run_configs(
    configs: Sequence[str],
    results: Path | None,
    overrides: Sequence[str],
    added: Sequence[str],
    quick: bool,
    options: Options,
) -> bool:
    """Check all the configs, and then run each. Returns whether no run raised."""
    paths = {path.resolve(): path for path in map(find_config, configs)}.values()
    plans = [plan(path, overrides, quick, not options.dry_run, added) for path in paths]
    for name, count in Counter(each.name.casefold() for each in plans).items():
        if count > 1:
            raise InputError(
                f'{count} configs are called "{name}", and would share a results folder. Rename one'
            )
    folders = [store.results_folder(results, each.name, each.quick) for each in plans]
    is_sound = run_plans(plans, folders, options)
    if not (options.dry_run or options.quiet):
        for folder in dict.fromkeys(folders):
            command = ["aatgs-bench", "plot"]
            if folder != Path("results"):
                command += ["--results", str(folder)]
            say(f"For figures and tables: {shlex.join(command)}")
    return is_sound


def run_plans(plans: Sequence[Plan], folders: Sequence[Path], options: Options) -> bool:
    """Run each plan, and store it in its results folder. Returns whether no run raised."""
    with closing(Pool(options.jobs)) as pool:
        configs = [
            _Config(Execution(each, pool, warn), folder) for each, folder in zip(plans, folders, strict=True)
        ]
        for warning in dict.fromkeys(warning for each in plans for warning in each.warnings):
            warn(warning)
        for config in configs:
            config.recall(options)
        pending = [run for config in configs for run in config.execution.pending]
        for account in check_runs(pending, here=options.scheduler is None):
            if not options.quiet:
                say(f"Read {account.line}")
            for warning in account.warnings:
                warn(warning)
        if options.dry_run:
            for config in configs:
                _print_plan(config.execution)
            return True
        for config in configs:
            config.execution.check_metrics()
        try:
            raised = sum(config.complete(options, configs) for config in configs)
        except KeyboardInterrupt as interrupt:
            if options.resuming:
                interrupt.add_note(f"{_resuming_advice(configs)}:\n  {options.resuming}")
            raise
    return not raised


def _resuming_advice(configs: Sequence["_Config"]) -> str:
    if any(config.reuse.holds_earlier_runs() for config in configs):
        return "To reuse an earlier command's runs, if nothing that they read has changed"
    return "To go on from the runs that have finished"


class _Config:
    """One config of a command: its execution, and where that is stored.

    Attributes:
        notices: What storing it had to tell the user, unless an earlier config had said the same.
    """

    def __init__(self, execution: Execution, results: Path) -> None:
        self.execution = execution
        self.reuse = RunReuse(execution, results)
        self._name = execution.plan.name
        self._folder = results / self._name
        self._has_computed = False
        self.notices: list[str] = []

    def recall(self, options: Options) -> None:
        """Take what the cache has, and say why anything that it has is computed again."""
        if self._folder.exists() and not self._folder.is_dir():
            raise InputError(
                f"{self._folder} is a file, so the results cannot go there. Use another --results"
            )
        try:
            with suppress(store.AbsentError):
                store.read(self._folder)  # which refuses a newer format
        except store.DamagedError as error:
            warn(f"{error.path} is damaged. It will be written again.")
        if options.force:
            return
        self.reuse.recall(options.resume)
        if not options.quiet:
            for reason, count in self.reuse.outdated.most_common(MAX_REASONS):
                say(f"{self._name}: computing {counted(count, 'run')} again, as {reason}")
        seconds = sum(outcome.elapsed for outcome in self.reuse.resumable)
        if seconds >= MIN_COSTLY_SECONDS:
            runs = counted(len(self.reuse.resumable), "run")
            say(
                f"{self._name}: computing {runs} of your own code again, which took "
                f"{timedelta(seconds=round(seconds))}. If nothing that it reads has changed, reuse them with:"
            )
            click.echo(f"  {options.resuming}")

    def complete(self, options: Options, all_configs: Sequence["_Config"]) -> int:
        """Run, store and print it. Returns how many of its runs raised."""

        def keep(key: str, outcome: Outcome) -> None:
            # Not before the first new outcome, so that there is time to think again and give --resume.
            for config in all_configs:
                config.reuse.discard_superseded()
            self.reuse.keep(key, outcome)
            self._has_computed = True

        private_folder(self._folder.parent, CACHE)  # find out now if nothing can be written
        total = len(self.execution.plan.runs)
        computed = len(self.execution.pending)
        try:
            self.execution.complete(options.scheduler, keep)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(self._save_part()) from None
        tables = self.execution.tables()
        assert tables
        said = {notice for config in all_configs for notice in config.notices}
        self.notices = [notice for notice in save_tables(self._folder, tables) if notice not in said]

        stored = Stored(self._folder, tables)
        if not options.quiet:
            from .summary import print_summary  # it loads Matplotlib, for which no run should wait

            print_summary(stored)
            _print_hint(stored, self.execution.plan)
        failed = [run for run in stored.rows if run["status"] == ERROR]
        for run in failed[:MAX_ROWS]:
            say(f"Error in {_described(stored, run)}", err=True)
        counts = f"{computed:,} computed, {total - computed:,} cached"
        if failed:
            counts += f", {len(failed):,} raised"
        say(f"{self._name}: {counts}. Stored in {self._folder}")
        for notice in self.notices:
            say(notice)
        return len(failed)

    def _save_part(self) -> str:
        """Store the runs that have finished, and return what to tell the user."""
        if not (self._has_computed and (tables := self.execution.tables())):
            return f"No run of {self._name} had finished, so {self._folder} is as it was."
        notices = save_tables(self._folder, tables)
        done = f"{tables.summary.num_rows:,} of {counted(len(self.execution.plan.runs), 'run')}"
        return " ".join([f"{done} are in {self._folder}, and can be plotted.", *notices])


def _print_hint(stored: Stored, plan: Plan) -> None:
    """What the first run that missed its tolerance says of itself, and what its problem advises."""
    missed = [
        (row, run.task.problem.advice(run.task.method.options))
        for row, run in zip(stored.rows, plan.runs, strict=True)
        if row["status"] not in (Status.CONVERGED, ERROR, WRONG) and (row["rtol"] or row["atol"])
    ]
    if missed:
        say(
            f"{counted(len(missed), 'run')} did not converge. The first is {_described(stored, missed[0][0])}"
        )
    for advice in dict.fromkeys(advice for _, advice in missed if advice):
        say(advice)


def _described(stored: Stored, run: Row) -> str:
    return f"run {run['run_id']} ({stored.title(run)}; {run['label']}): {run['message']}"


def _print_plan(execution: Execution) -> None:
    runs = execution.plan.runs
    pending = set(execution.pending)
    rows = []
    for run in runs:
        task = run.task
        state = "to run" if run in pending else "cached"
        problem = f"{task.problem.name}: {assignments(task.problem.parameters)}"
        options = assignments(task.method.settings)
        rows.append([run.experiment, problem, run.label, options, str(task.seed), state])
    print_table(execution.plan.name, ["experiment", "problem", "label", "options", "seed", ""], rows)
    say(f"{execution.plan.name}: {len(runs):,} runs, {len(pending):,} to compute")
