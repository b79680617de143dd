"""What `diff` and `reproduce` do."""

from collections import Counter
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path

import click

from ..errors import InputError
from ..io import madelon
from ..report import difference
from ..report.difference import Match
from ..report.stored import Row, Stored, on_stand_in, open_results
from ..suite.config.replanning import replan
from .running import Options, run_plans
from .terminal import print_table, warn

MAX_SHOWN = 20


def diff_folders(old: Path, new: Path, brief: bool) -> bool:
    """Returns whether every run is on both sides, and the same up to rounding."""
    before, after = open_results(old), open_results(new)
    if len(before) == len(after) == 1:  # whatever they are called
        before = dict(zip(after, before.values(), strict=True))
    elif lone := [
        side for side, folder in ((before, old), (after, new)) if next(iter(side.values())).folder == folder
    ]:
        before, after = ({name: side[name] for name in lone[0] if name in side} for side in (before, after))
    return _diff(before, after, brief)


def reproduce_folder(folder: Path, results: Path, allow_code: bool, jobs: int) -> bool:
    before = open_results(folder)
    for name, stored in before.items():
        if (results / name).resolve() == stored.folder.resolve():
            raise InputError(f"{stored.folder} would be replaced by its own rerun. Give another --results")
    plans = [replan(stored.folder, stored.metadata, allow_code, warn) for stored in before.values()]
    for plan, working in plans:
        target = results if working == Path.cwd() else results.resolve()
        with chdir(working):
            run_plans([plan], [target], Options(jobs, force=True))
    return _diff(before, {name: open_results(results / name)[name] for name in before}, brief=False)


def _diff(before: Mapping[str, Stored], after: Mapping[str, Stored], brief: bool) -> bool:
    total: Counter[str] = Counter()
    for name in dict.fromkeys([*before, *after]):
        old, new = before.get(name), after.get(name)
        if old and new:
            found = difference.matches(old, new)
        else:
            found = [Match(difference.ONLY_OLD, run, None) for run in (old.rows if old else ())]
            found += [Match(difference.ONLY_NEW, None, run) for run in (new.rows if new else ())]
        counts, real = Counter(each.verdict for each in found), any(each.is_real for each in found)
        total += counts
        if real or not brief:
            click.echo(f"{name}: {_tally(counts)}")
        if not brief:
            _print_details(found)
        if old and new and not brief and counts.keys() != {difference.IDENTICAL}:
            click.echo("".join(f"  {line}\n" for line in difference.circumstances(old, new)), nl=False)
        if old and new and not brief and not all(map(difference.has_sketches, (old, new))):
            click.echo("  The answers were not compared: releases before 1.3.0 stored no sketch of them.")
    if brief or len({*before, *after}) > 1:
        click.echo(f"In all: {_tally(total)}")
    if any(on_stand_in(stored.rows) for stored in after.values()):
        click.echo(f"The new results used a stand-in for Madelon. {madelon.HOW_TO_GET}")
    return total.keys() <= {difference.IDENTICAL, difference.ROUNDING}


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common())


def _print_details(found: list[Match]) -> None:
    """The real differences, and the runs to which rounding gave another status or count."""
    noteworthy = (each for each in found if each.is_real or _outcome(each.old) != _outcome(each.new))
    rows = []
    for each in sorted(noteworthy, key=lambda each: not each.is_real):
        run = each.new or each.old or {}
        title = ", ".join(
            filter(None, [run["experiment"], run.get("problem.case"), run["label"], f"seed {run['seed']}"])
        )
        parting = "" if each.iteration is None else str(each.iteration)
        rows.append(
            [title, each.verdict, parting, _outcome(each.old), _outcome(each.new), "; ".join(each.changed)]
        )
    if rows:
        header = ["run", "verdict", "from iteration", "old", "new", "what differs, or is unknown"]
        print_table("", header, rows, MAX_SHOWN)


def _outcome(run: Row | None) -> str:
    return "" if run is None else f"{run['status']}, {run['evaluations'] or 0:,} evaluations"
