"""The files that travel to the workers, where they are laid out in a mirror of this machine's folders."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...footprint import Footprint, state


class Bundle:
    """It starts with the files that are known to be needed, and grows by those that a run looks for.

    Attributes:
        contents: Each file's bytes by its absolute path.
        needs_folder: Whether runs find files through the working directory, which must then be the mirror's.
    """

    def __init__(self, paths: Iterable[str]) -> None:
        self.contents: dict[str, bytes] = {}
        self.needs_folder = False
        self.extend(paths)

    @property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for name, content in sorted(self.contents.items()):
            digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
        return digest.hexdigest()[:16]

    def extend(self, paths: Iterable[str]) -> None:
        for path in paths:
            self.needs_folder |= not Path(path).is_absolute()
            if (name := _absolute(path)) not in self.contents and Path(name).is_file():
                self.contents[name] = Path(name).read_bytes()

    def lacks(self, mirrored: dict[str, str | None], own: dict[str, str | None]) -> list[str]:
        """Of the paths that a run used in the mirror, and on the worker's `own` disk, those to send."""
        relative = {path: found for path, found in own.items() if not Path(path).is_absolute()}
        differing = [
            path for path, found in (mirrored | relative).items() if state(path) not in (found, None)
        ]
        return [
            path
            for path in differing
            if (path in relative and not self.needs_folder) or _absolute(path) not in self.contents
        ]


def as_seen_here(footprint: Footprint, mirrored: dict[str, str | None]) -> Footprint:
    """A remote run's footprint, whose own files are the worker's. They count only where ours are the same."""
    same = {path: found for path, found in footprint.files.items() if state(path) == found}
    other = next((path for path, found in footprint.files.items() if found and path not in same), None)
    foreign = other and f"a worker read its own {other}, which is not the same here"
    return replace(footprint, files=same | mirrored, foreign=foreign)


def _absolute(path: str) -> str:
    return os.path.abspath(path)  # noqa: PTH100  (links stay as the run named them)
