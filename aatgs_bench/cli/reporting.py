"""What `plot`, `verify` and `report` do."""

from collections.abc import Sequence
from pathlib import Path

import click
from joblib import Parallel, cpu_count, delayed

from ..paper.verdicts import judge_all, tally
from ..problems.errors import InputError
from ..report.exhibits import exhibits, general_exhibits
from ..report.html import html_page
from ..report.readme import write_readme
from ..report.stored import Stored, find_results, load_results
from ..suite.storage.atomic import write_atomically
from .terminal import print_table


def plot_results(names: Sequence[str], given: Path | None, x: str) -> None:
    folder = find_results(given)
    results, faults = load_results(folder, names)
    in_parallel = Parallel(max(min(len(results), cpu_count()), 1), return_as="generator")
    saved = in_parallel(delayed(_plot)(stored, stored.folder.resolve(), x) for stored in results.values())
    for files, stored in zip(saved, results.values(), strict=True):
        click.echo("\n".join(str(stored.folder / file) for file in files))
    for exhibit in [] if names else general_exhibits(results):
        click.echo(exhibit.save(folder))
    _raise_any(faults)


def _plot(stored: Stored, folder: Path, x: str) -> list[str]:
    return [exhibit.save(folder).name for exhibit in exhibits(stored, x)]


def verify_results(given: Path | None) -> bool:
    """Returns whether every difference from the paper is a known one."""
    folder = find_results(given)
    results, faults = load_results(folder, required=False)
    _raise_any(faults)
    verdicts = judge_all(results)
    rows = [
        [each.config, each.claim.statement, each.claim.paper, each.ours, each.wording] for each in verdicts
    ]
    print_table("The paper's claims", ["config", "claim", "paper", "ours", "verdict"], rows, limit=None)
    click.echo(tally(verdicts))
    if results:
        click.echo(write_readme(folder, results, verdicts))
    return not any(each.unexpected for each in verdicts)


def write_report(given: Path | None) -> None:
    folder = find_results(given)
    results, faults = load_results(folder)
    _raise_any(faults)
    write_atomically(folder / "report.html", html_page(results, judge_all(results)).encode())
    click.echo(folder / "report.html")


def _raise_any(faults: Sequence[InputError]) -> None:
    if faults:
        raise InputError("\n".join(map(str, faults)))
