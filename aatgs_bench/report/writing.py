"""Write figures and tables. A file is replaced only if `plot` wrote it and it is unchanged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..suite.storage.atomic import write_atomically
from ..suite.storage.plotted import RECORD, Record, digest
from .choices import AXES, Choices
from .exhibits import exhibits
from .figure import Drawing
from .stored import Stored
from .view import Exhibit, ProblemPlots


@dataclass(frozen=True)
class Rendered:
    """The files of some exhibits, before they are written.

    Attributes:
        files: The content of each, by its name.
        listed: The names to show to the user, one for each exhibit.
        batch: The results that they show, if they are the usual exhibits of these in the results' own folder.
        axes: The horizontal axes that the usual exhibits are drawn for.
    """

    folder: Path
    files: dict[str, bytes]
    listed: list[str]
    batch: str | None = None
    axes: Sequence[str] = ()


def render(some: Iterable[Exhibit], folder: Path, choices: Choices) -> Rendered:
    """Return the files of these exhibits, for any folder."""
    files: dict[str, bytes] = {}
    listed = []
    for exhibit in some:
        files |= exhibit.files(choices)
        if isinstance(exhibit, Drawing):
            listed.append(f"{exhibit.name}.{choices.formats[0]}")
        else:
            listed += [exhibit.file, *exhibit.attached]
    return Rendered(folder, files, listed)


def render_results(stored: Stored, plots: ProblemPlots, choices: Choices) -> Rendered:
    """Return all exhibits, for the results' own folder.

    The usual ones are also drawn for each axis used before.
    """
    if choices != Choices(x=choices.x):
        return render(exhibits(stored, choices, plots), stored.folder, choices)
    axes = [axis for axis in AXES if axis in (choices.x, *_record(stored.folder).x)]
    by_file = {each.file: each for axis in axes for each in exhibits(stored, Choices(x=axis), plots)}
    rendered = render(by_file.values(), stored.folder, choices)
    return replace(rendered, batch=stored.metadata["batch"], axes=axes)


def is_current(stored: Stored, wanted: Iterable[Exhibit]) -> bool:
    """Tell whether these exhibits are in the results' folder, as they usually are, and show these results."""
    record = _record(stored.folder)
    return record.batch == stored.metadata["batch"] and all(
        exhibit.file not in record.chosen and record.is_unchanged(stored.folder / exhibit.file)
        for exhibit in wanted
    )


def write(rendered: Sequence[Rendered], force: bool = False) -> list[Path]:
    """Write all the files, and return those to show.

    If that would destroy a file of the user's, it raises an InputError and writes none, unless `force`.
    """
    foreign = [str(path) for each in rendered for path in _foreign_files(each)]
    if foreign and not force:
        raise InputError(
            "Nothing was written. These files were not made by plot, or have been edited since:\n  "
            + "\n  ".join(foreign)
            + "\nMove them away, or replace them with plot --force"
        )
    for each in rendered:
        _write(each)
    return [each.folder / name for each in rendered for name in each.listed]


def _record(folder: Path) -> Record:
    return Record.read(folder) or Record()


def _foreign_files(rendered: Rendered) -> list[Path]:
    """Return the user's files that are in the way. One that already has the new content is not."""
    record = _record(rendered.folder)
    foreign = []
    for name, content in rendered.files.items():
        path = rendered.folder / name
        if path.exists() and not record.is_unchanged(path) and digest(path.read_bytes()) != digest(content):
            foreign.append(path)
    if Record.read(rendered.folder) is None:
        foreign.append(rendered.folder / RECORD)
    return foreign


def _write(rendered: Rendered) -> None:
    folder = rendered.folder
    folder.mkdir(parents=True, exist_ok=True)
    record = _record(folder)
    if rendered.batch:
        # The usual exhibits that these results no longer have.
        for name in record.files.keys() - {*rendered.files, *record.chosen}:
            if record.is_unchanged(folder / name):
                (folder / name).unlink()
                del record.files[name]
        record.chosen = sorted({*record.chosen} - {*rendered.files})
        record.batch = rendered.batch
        record.x = list(rendered.axes)
    else:
        record.chosen = sorted({*record.chosen, *rendered.files})
    try:
        for name, content in rendered.files.items():
            write_atomically(folder / name, content)
            record.files[name] = digest(content)
    finally:  # after Ctrl-C too, or the files so far would pass for the user's
        write_atomically(folder / RECORD, record.encoded())
