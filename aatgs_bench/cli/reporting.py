"""What `plot`, `verify` and `report` do."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import click
from joblib import Parallel, cpu_count, delayed

from ..errors import InputError
from ..paper import PROBLEM_PLOTS
from ..paper.gram_schmidt import GRAM_SCHMIDT
from ..paper.page import results_page, sections_in
from ..paper.verdicts import judge_all, tally
from ..report import fonts, latex
from ..report.choices import Choices
from ..report.exhibits import exhibits
from ..report.html import html_page
from ..report.markdown import markdown_page, readme_path
from ..report.stored import TIMED_APART, Stored, find_results, load_results
from ..report.writing import PlottedFiles, save
from ..suite.storage import store
from ..suite.storage.atomic import write_atomically
from .terminal import print_table, warn


def plot_results(
    names: Sequence[str], given: Path | None, choices: Choices, out: Path | None, force: bool = False
) -> None:
    parents = {Path(name).parent for name in names if store.holds_results(Path(name))}
    if not given and len(parents) > 1:
        raise InputError("these results are in different folders. Plot each by itself, or use --with")
    folder = find_results(given or next(iter(parents), None))
    results, faults = load_results(folder, names)
    for name, stored in results.items():
        for remark in stored.remarks if stored.metadata.get("incomplete") else ():
            warn(f"{name}: {remark}.")
        if choices.others or (choices.x == "seconds" and stored.timing_caveat):
            warn(f"{name}: {TIMED_APART}")
    if out:
        _warn_of_missing_glyphs(results)
        places = {name: out / name if len(results) > 1 else out for name in results}
        paths = [
            save(each, places[name], choices)
            for name in results
            for each in exhibits(results[name], choices, PROBLEM_PLOTS)
        ]
    else:
        paths = _plot(results, choices)
    if sections_in(results) and not names:
        paths.append(save(GRAM_SCHMIDT, out or folder, Choices(formats=choices.formats)))
    for path in paths:
        click.echo(path)
    _raise_any(faults)


def verify_results(given: Path | None, brief: bool = False) -> bool:
    """Returns whether every difference from the paper is a known one."""
    folder = find_results(given)
    results, faults = load_results(folder)
    _raise_any(faults)
    verdicts = judge_all(results)
    rows = [[v.section.config, v.claim.statement, v.claim.paper, v.ours, v.wording] for v in verdicts]
    print_table("The paper's claims", ["config", "claim", "paper", "ours", "verdict"], rows, limit=None)
    click.echo(tally(verdicts))

    path, page, stale = readme_path(folder), results_page(results, verdicts), {}
    for chapter in page.chapters:
        if not chapter.stored:
            for exhibit in chapter.shown:
                if not (folder / exhibit.file).exists():
                    save(exhibit, folder, Choices())
        elif not PlottedFiles(chapter.stored, PROBLEM_PLOTS).is_current([*chapter.shown, *chapter.linked]):
            stale[chapter.stored.folder.name] = chapter.stored
    _plot(stale, Choices())
    write_atomically(path, markdown_page(page, folder).encode())
    click.echo(path)
    return not any(each.unexpected for each in verdicts)


def write_report(given: Path | None) -> None:
    folder = find_results(given)
    results, faults = load_results(folder)
    _raise_any(faults)
    _warn_of_missing_glyphs(results)
    write_atomically(folder / "report.html", html_page(results_page(results, judge_all(results))).encode())
    click.echo(folder / "report.html")


def _plot(results: Mapping[str, Stored], choices: Choices) -> list[Path]:
    _warn_of_missing_glyphs(results)
    in_parallel = Parallel(max(min(len(results), cpu_count()), 1))
    saved = in_parallel(
        delayed(PlottedFiles(stored, PROBLEM_PLOTS).plot)(choices) for stored in results.values()
    )
    return [
        stored.folder / file for files, stored in zip(saved, results.values(), strict=True) for file in files
    ]


def _warn_of_missing_glyphs(results: Mapping[str, Stored]) -> None:
    for name, stored in results.items():
        text = "".join(case.title + "".join(case.runs) for case in stored.cases)
        if signs := fonts.missing(text):
            warn(f'{name}: no installed font has "{signs[:20]}". Install one, or figures show boxes.')
        if signs := latex.unsettable(text):
            warn(f'{name}: pdflatex cannot set "{signs[:20]}", so .tex tables have code points. Use --label.')


def _raise_any(faults: Sequence[InputError]) -> None:
    if faults:
        raise InputError("\n".join(map(str, faults)))
