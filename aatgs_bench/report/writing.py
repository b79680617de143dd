"""The files of a config's figures and tables. A record beside them tells which results they show."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..suite.storage.atomic import write_atomically
from .choices import AXES, Choices
from .exhibits import exhibits
from .figure import Drawing
from .stored import Stored
from .table import Table
from .view import Exhibit, ProblemPlots

RECORD = "plotted.json"


class PlottedFiles:
    def __init__(self, stored: Stored, plots: ProblemPlots) -> None:
        self._stored, self._plots, self._folder = stored, plots, stored.folder.resolve()
        self._batch: str | None = None
        self._axes: list[str] = []
        self._digests: dict[str, str] = {}
        with suppress(OSError, ValueError, LookupError, TypeError):  # without a record, no file is ours
            record = json.loads((self._folder / RECORD).read_bytes())
            self._batch, self._axes, self._digests = record["batch"], list(record["x"]), dict(record["files"])

    def is_current(self, wanted: Sequence[Exhibit]) -> bool:
        """Whether these exhibits are there, and show the stored results."""
        return self._batch == self._stored.metadata["batch"] and all(
            self._is_ours(self._folder / exhibit.file) for exhibit in wanted
        )

    def plot(self, choices: Choices) -> list[str]:
        """Write all exhibits, also for any axis that was plotted before. Returns their main files.

        What was written for an earlier form of the config is removed, unless someone has edited it. Exhibits
        with other choices than the axis are written, but are not those that a page may show.
        """
        usual = choices == Choices(x=choices.x)
        axes = [axis for axis in AXES if axis == choices.x or (usual and axis in self._axes)]
        by_axis = (exhibits(self._stored, replace(choices, x=axis), self._plots) for axis in axes)
        made = {each.file: each for some in by_axis for each in some}
        files = {
            name: content for exhibit in made.values() for name, content in exhibit.files(choices).items()
        }
        for path in list(self._folder.iterdir()):
            if usual and path.name not in files and self._is_ours(path):
                path.unlink()
        for name, content in files.items():
            write_atomically(self._folder / name, content)
        if usual:
            digests = {name: _digest(content) for name, content in files.items()}
            record = {"batch": self._stored.metadata["batch"], "x": axes, "files": digests}
            write_atomically(self._folder / RECORD, json.dumps(record, indent=1).encode() + b"\n")
        attached = [name for each in made.values() if isinstance(each, Table) for name in each.attached]
        return [*(_main_file(exhibit, choices) for exhibit in made.values()), *attached]

    def _is_ours(self, path: Path) -> bool:
        known = self._digests.get(path.name)
        return known is not None and path.is_file() and _digest(path.read_bytes()) == known


def save(exhibit: Exhibit, folder: Path, choices: Choices) -> Path:
    """Write an exhibit with no record: one that shows no results, or that goes to a folder of the user's."""
    files = exhibit.files(choices)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / _main_file(exhibit, choices)


def _main_file(exhibit: Exhibit, choices: Choices) -> str:
    return f"{exhibit.name}.{choices.formats[0]}" if isinstance(exhibit, Drawing) else exhibit.file


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git may convert line ends
