"""What `run` does."""

import shlex
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..errors import InputError
from ..notation import assignments, counted
from ..report.stored import Row, Stored
from ..solvers import Status
from ..suite.config.planning import find_config, plan
from ..suite.running.execution import Execution, results_folder
from ..suite.running.preflight import check_runs
from ..suite.running.workers import Pool
from ..suite.storage.cache import command_key
from ..suite.storage.saving import save_tables
from ..suite.task import ERROR, WRONG, Plan
from .summary import print_summary
from .terminal import MAX_ROWS, print_table, say, warn

MAX_REASONS = 10


def run_configs(
    configs: Sequence[str], jobs: int, scheduler: str | None, results: Path | None,
    overrides: Sequence[str], added: Sequence[str], quick: bool, force: bool, dry_run: bool, quiet: bool,
) -> bool:  # fmt: skip
    """Check all the configs, and then run each. Returns whether no run raised."""
    paths = list({path.resolve(): path for path in map(find_config, configs)}.values())
    plans = [plan(path, overrides, quick, not dry_run, added) for path in paths]
    for name, count in Counter(each.name.casefold() for each in plans).items():
        if count > 1:
            raise InputError(
                f'{count} configs are called "{name}", and would share a results folder. Rename one'
            )
    folders = [results_folder(results, each) for each in plans]
    sound = run_plans(plans, folders, jobs, scheduler, force, dry_run, quiet)
    for folder in () if dry_run or quiet else dict.fromkeys(folders):
        option = "" if folder == Path("results") else f" --results {shlex.quote(str(folder))}"
        say(f"For figures and tables: aatgs-bench plot{option}")
    return sound


def run_plans(
    plans: Sequence[Plan],
    folders: Sequence[Path],
    jobs: int,
    scheduler: str | None,
    force: bool,
    dry_run: bool,
    quiet: bool = False,
) -> bool:
    with closing(Pool(jobs)) as pool:
        command = command_key(plans, force)
        executions = [
            Execution(*pair, force, command, pool, warn) for pair in zip(plans, folders, strict=True)
        ]
        for warning in dict.fromkeys(warning for each in plans for warning in each.warnings):
            warn(warning)
        for account in check_runs(
            (run for each in executions for run in each.pending), here=scheduler is None
        ):
            say(f"Read {account.line}")
            for warning in account.warnings:
                warn(warning)
        for execution in executions:
            if execution.resumed:
                kept = counted(execution.resumed, "run")
                say(f"{execution.plan.name}: this command was interrupted before. Keeping {kept} of it")
            for reason, count in (+execution.outdated).most_common(MAX_REASONS):
                say(f"{execution.plan.name}: computing {counted(count, 'run')} again, as {reason}")
        if dry_run:
            for execution in executions:
                _print_plan(execution)
            return True
        for execution in executions:
            execution.check_metrics()
        raised = sum(_complete(execution, scheduler, quiet) for execution in executions)
    for execution in executions:
        execution.journal.delete()
    return not raised


def _complete(execution: Execution, scheduler: str | None, quiet: bool) -> int:
    """Run, store and print one config. Returns how many of its runs raised."""
    name, total = execution.plan.name, len(execution.plan.runs)
    computed = len(execution.pending)
    try:
        execution.complete(scheduler)
    except KeyboardInterrupt:
        if not (finished := execution.tables()):
            raise
        notices = save_tables(execution.folder, finished)
        done = f"{total - len(execution.pending):,} of {counted(total, 'run')}"
        raise KeyboardInterrupt(
            " ".join([f"{done} are in {execution.folder}, and can be plotted.", *notices])
        ) from None
    everything = execution.tables()
    assert everything
    for notice in save_tables(execution.folder, everything):
        say(notice)
    stored = Stored(execution.folder, everything)
    if not quiet:
        print_summary(stored)
        _print_hint(stored, execution.plan)
    failed = [run for run in stored.rows if run["status"] == ERROR]
    for run in failed[:MAX_ROWS]:
        say(f"Error in {_told(stored, run)}", err=True)
    raised = f", {len(failed):,} raised" if len(failed) else ""
    say(f"{name}: {computed:,} computed, {total - computed:,} cached{raised}. Stored in {execution.folder}")
    return len(failed)


def _print_hint(stored: Stored, plan: Plan) -> None:
    """What the first run that missed its tolerance says of itself, and what its problem advises."""
    missed = [
        (row, run.task.problem.advice(run.task.method.options))
        for row, run in zip(stored.rows, plan.runs, strict=True)
        if row["status"] not in (Status.CONVERGED, ERROR, WRONG) and (row["rtol"] or row["atol"])
    ]
    for row, _ in missed[:1]:
        say(f"{counted(len(missed), 'run')} did not converge. The first is {_told(stored, row)}")
    for advice in dict.fromkeys(advice for _, advice in missed if advice):
        say(advice)


def _told(stored: Stored, run: Row) -> str:
    return f"run {run['run_id']} ({stored.title(run)}; {run['label']}): {run['message']}"


def _print_plan(execution: Execution) -> None:
    runs, pending = execution.plan.runs, set(execution.pending)
    rows = []
    for run in runs:
        task, state = run.task, "to run" if run in pending else "cached"
        problem = f"{task.problem.name}: {assignments(task.problem.parameters)}"
        options = assignments(task.method.settings)
        rows.append([run.experiment, problem, run.label, options, str(task.seed), state])
    print_table(execution.plan.name, ["experiment", "problem", "label", "options", "seed", ""], rows)
    say(f"{execution.plan.name}: {len(runs):,} runs, {len(pending):,} to compute")
