"""What `diff` and `reproduce` do."""

from collections import Counter
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path

import click

from ..errors import InputError
from ..io import madelon
from ..notation import counted
from ..report import difference
from ..report.run_pair import APART_BY_ROUNDING, IDENTICAL, Match
from ..report.stored import Row, Stored, on_stand_in, open_results
from ..suite.config.replanning import replan
from ..suite.storage.store import holds_results
from .running import Options, run_plans
from .terminal import print_table, say, warn

MAX_SHOWN = 20


def diff_folders(old: Path, new: Path, brief: bool) -> bool:
    """Print how they differ. Returns whether every run is on both sides, and the same up to rounding."""
    before = open_results(old)
    after = open_results(new)
    if len(before) == len(after) == 1:  # whatever they are called
        before = dict(zip(after, before.values(), strict=True))
    elif holds_results(old):  # one config's folder is set against its namesake alone
        after = {name: stored for name, stored in after.items() if name in before}
    elif holds_results(new):
        before = {name: stored for name, stored in before.items() if name in after}
    return _diff(before, after, brief)


def reproduce_folder(folder: Path, results: Path, allow_code: bool, jobs: int) -> bool:
    before = open_results(folder)
    for name, stored in before.items():
        if (results / name).resolve() == stored.folder.resolve():
            raise InputError(f"{stored.folder} would be replaced by its own rerun. Give another --results")
    plans = [replan(stored.folder, stored.metadata, allow_code, warn) for stored in before.values()]
    for plan, working in plans:
        target = results
        if working != Path.cwd():
            target = results.resolve()
        with chdir(working):
            run_plans([plan], [target], Options(jobs, force=True))
    return _diff(before, {name: open_results(results / name)[name] for name in before}, brief=False)


def _diff(before: Mapping[str, Stored], after: Mapping[str, Stored], brief: bool) -> bool:
    names = dict.fromkeys([*before, *after])
    total: Counter[str] = Counter()
    is_complete = True
    for name in names:
        old = before.get(name)
        new = after.get(name)
        found = _matches(old, new)
        counts = Counter(each.verdict for each in found)
        total += counts
        if not brief or any(each.is_real for each in found):
            click.echo(f"{name}: {_tally(counts)}")
        for side in (old, new):
            if side and (missing := side.metadata["incomplete"]):
                say(f"{side.folder} is incomplete: {counted(missing, 'run')} did not finish.")
                is_complete = False
        if not brief:
            _print_details(found)
        if old and new and not brief:
            _print_circumstances(old, new, counts.keys() == {IDENTICAL})
    if brief or len(names) > 1:
        click.echo(f"In all: {_tally(total)}")
    if any(on_stand_in(stored.rows) for stored in after.values()):
        say(f"The new results used a stand-in for Madelon. {madelon.HOW_TO_GET}")
    return is_complete and total.keys() <= {IDENTICAL, APART_BY_ROUNDING}


def _matches(old: Stored | None, new: Stored | None) -> list[Match]:
    if old and new:
        return difference.matches(old, new)
    if old:
        return [Match(difference.ONLY_OLD, run, None) for run in old.rows]
    assert new
    return [Match(difference.ONLY_NEW, None, run) for run in new.rows]


def _print_circumstances(old: Stored, new: Stored, is_identical: bool) -> None:
    if not is_identical:
        for line in difference.circumstances(old, new):
            say(f"  {line}")
    if not (difference.has_sketches(old) and difference.has_sketches(new)):
        say("  The answers were not compared: releases before 1.3.0 stored no sketch of them.")


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common())


def _print_details(found: list[Match]) -> None:
    """The real differences, and the runs to which rounding gave another status or count."""
    noteworthy = (each for each in found if each.is_real or _outcome(each.old) != _outcome(each.new))
    rows = []
    for each in sorted(noteworthy, key=lambda each: (not each.is_real, _heading(each))):
        run = each.new or each.old or {}
        title = ", ".join(
            filter(None, [run["experiment"], run.get("problem.case"), run["label"], f"seed {run['seed']}"])
        )
        parting = "" if each.iteration is None else str(each.iteration)
        rows.append([_heading(each), title, parting, _outcome(each.old), _outcome(each.new)])
    if rows:
        print_table("", ["verdict", "run", "from iteration", "old", "new"], rows, MAX_SHOWN, grouped=True)


def _heading(match: Match) -> str:
    """The verdict, with what differs or is unknown."""
    if not match.changed:
        return match.verdict
    return f"{match.verdict}: {'; '.join(match.changed)}"


def _outcome(run: Row | None) -> str:
    if run is None:
        return ""
    return f"{run['status']}, {run['evaluations'] or 0:,} evaluations"
