"""What `plot`, `verify` and `report` do."""

from collections.abc import Sequence
from pathlib import Path

import click
from joblib import Parallel, cpu_count, delayed

from ..errors import InputError
from ..paper import PROBLEM_PLOTS
from ..paper.gram_schmidt import GRAM_SCHMIDT
from ..paper.markdown import markdown_pages
from ..paper.page import Chapters, opening, sections_in, with_all_exhibits
from ..paper.verdicts import DIFFERS, NOT_CHECKED, Verdict, judge_all, tally
from ..report import fonts, latex
from ..report.captions import tuned_here
from ..report.choices import Choices
from ..report.exhibits import exhibits
from ..report.html import TITLE, html_page
from ..report.stored import TIMED_APART, Stored, config_folders
from ..report.tuning import tuning_warnings, tunings
from ..report.view import View
from ..report.writing import Rendered, is_current, render, render_results, write
from ..suite.storage import store
from ..suite.storage.atomic import write_atomically
from .terminal import print_table, say, warn

DEFAULT_FOLDER = Path("results")


def plot_results(
    names: Sequence[str], given: Path | None, choices: Choices, out: Path | None, force: bool = False
) -> None:
    """Write the figures and tables of the named results, or of all. A damaged folder spares the others."""
    parents = {Path(name).parent for name in names if store.holds_results(Path(name))}
    if not given and len(parents) > 1:
        raise InputError("these results are in different folders. Plot each by itself, or use --with")
    folder = _results_folder(given or next(iter(parents), None))
    results = {}
    faults = []
    for path in config_folders(folder, names):
        try:
            results[path.name] = Stored.read(path)
        except InputError as error:
            faults.append(str(error))
    for stored in results.values():
        _warn_of_doubts(View.of(stored, choices))

    if out:
        rendered = []
        for name, stored in results.items():
            target = out
            if len(results) > 1:
                target = out / name
            rendered.append(render(exhibits(stored, choices, PROBLEM_PLOTS), target, choices))
    else:
        rendered = _render_in_parallel(list(results.values()), choices)
    if sections_in(results) and not names:
        rendered.append(_gram_schmidt(out or folder, choices.formats, force))
    for path in write(rendered, force):
        click.echo(path)
    if faults:
        raise InputError("\n".join(faults))


def verify_results(given: Path | None, brief: bool = False) -> bool:
    """Print the verdicts and write the pages. Returns whether every difference from the paper is known."""
    folder = _results_folder(given)
    results = _read_all(folder)
    verdicts = judge_all(results)
    if not brief:
        _print_claims(verdicts)
    for verdict in verdicts:
        if verdict.outcome == DIFFERS:
            say(verdict.account)
    say(tally(verdicts))

    chapters = Chapters.of(folder, results, verdicts)
    pages = markdown_pages(folder, chapters, verdicts)
    stale = [each.stored for each in chapters.all if each.stored and not is_current(each.stored, each.needed)]
    rendered = _render_in_parallel(stale, Choices())
    if chapters.paper:
        rendered.append(_gram_schmidt(folder, Choices().formats))
    write(rendered)
    for path, text in pages.items():
        write_atomically(path, text.encode())
        click.echo(path)
    return not any(verdict.unexpected for verdict in verdicts)


def write_report(given: Path | None) -> None:
    """Write report.html, with every figure and table of every result."""
    folder = _results_folder(given)
    results = _read_all(folder)
    path = folder / "report.html"
    if path.exists() and TITLE.encode() not in path.read_bytes():
        raise InputError(f"{path} was not written by report, and is left alone. Move it away")
    for stored in results.values():
        _warn_of_doubts(View.of(stored))
    verdicts = judge_all(results)
    chapters = Chapters.of(folder, results, verdicts)
    lead = list(opening(verdicts)) if chapters.paper else []
    write_atomically(path, html_page(lead, list(map(with_all_exhibits, chapters.all))).encode())
    click.echo(path)


def _results_folder(given: Path | None) -> Path:
    """The default one gives way to its quick results if it has no others."""
    if given:
        return given
    for folder in (DEFAULT_FOLDER, DEFAULT_FOLDER / store.QUICK):
        if any(map(store.holds_results, folder.glob("*"))):
            return folder
    return DEFAULT_FOLDER


def _read_all(folder: Path) -> dict[str, Stored]:
    return {path.name: Stored.read(path) for path in config_folders(folder)}


def _render_in_parallel(results: Sequence[Stored], choices: Choices) -> list[Rendered]:
    in_parallel = Parallel(max(min(len(results), cpu_count()), 1))
    return in_parallel(delayed(render_results)(stored, PROBLEM_PLOTS, choices) for stored in results)


def _gram_schmidt(folder: Path, formats: Sequence[str], force: bool = False) -> Rendered:
    """Figure 2.1 shows no results, so a file of it that is there already stays."""
    missing = [form for form in formats if force or not (folder / f"{GRAM_SCHMIDT.name}.{form}").exists()]
    return render([GRAM_SCHMIDT] if missing else [], folder, Choices(formats=missing))


def _print_claims(verdicts: Sequence[Verdict]) -> None:
    rows = []
    unchecked = []
    for verdict in verdicts:
        section = verdict.section
        if verdict.outcome == NOT_CHECKED:
            unchecked.append(f"{section.number} ({section.config}) is {verdict.wording}.")
        else:
            rows.append([f"{section.number}: {section.title}", verdict.evidence, verdict.standing])
    if rows:
        print_table("", ["section", "claim", "verdict"], rows, limit=None, grouped=True)
        say("")
    for line in dict.fromkeys(unchecked):
        say(line)


def _warn_of_doubts(view: View) -> None:
    """What a user should know before publishing these figures and tables."""
    doubts = [tuned_here(view.runs), tuning_warnings(tunings(view))]
    if view.stored.metadata["incomplete"]:
        doubts.append(view.caveat)
    if view.choices.others or (view.choices.x == "seconds" and view.stored.metadata["timed_apart"]):
        doubts.append(TIMED_APART)
    text = "".join([*view.runs.title.unique(), *view.runs.label.unique()])
    if signs := fonts.missing(text):
        doubts.append(f'no installed font has "{signs[:20]}". Install one, or figures show boxes.')
    if signs := latex.unsettable(text):
        doubts.append(f'pdflatex cannot set "{signs[:20]}", so .tex tables have code points. Use --label.')
    for doubt in filter(None, doubts):
        warn(f"{view.stored.folder.name}: {doubt}")
