"""The plan of the config that results were stored with, for `reproduce`."""

import os
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...io import madelon
from ..footprint import digest_of
from ..running.usercode.locating import module_of
from ..storage.privacy import Place, file_words, with_texts
from ..storage.saving import recall_origins
from ..task import LIVE, Plan
from .node import node_of
from .planning import plan_document


def replan(
    folder: Path, metadata: dict[str, Any], allow_code: bool, warn: Callable[[str], None]
) -> tuple[Plan, Path]:
    """Return the plan, and the working folder to run it in. The user's code may open files from there."""
    files = _StoredFiles(folder, metadata)
    config = with_texts(metadata["config"], files.restored)
    if files.missing:
        names = ", ".join(dict.fromkeys(files.missing))
        advice = "Put them in the working folder"
        if ".py" in names and not allow_code:
            advice += ", and add --allow-code if you trust them"
        raise InputError(f"{folder}: these files are missing: {names}. {advice}")
    for name, digest in metadata["files"].items():
        if madelon.is_its_file(name):
            continue
        if not (path := files.find(name)):
            warn(f"{folder}: {name} was read when the results were made, and is not found now.")
        elif digest_of(str(path)) != digest:
            warn(f"{folder}: {os.path.relpath(path)} has another digest than when the results were made.")
    name = folder.resolve().name
    root = node_of(config, str(folder))
    with chdir(files.working):
        return plan_document(root, name, files.import_root, metadata["quick"], allow_code), files.working


class _StoredFiles:
    """Finds the files of stored results: where they were, in the working folder, or above the results.

    Attributes:
        working: The folder from which the most files are where they were.
        import_root: The folder that the config's modules are imported from.
        missing: The files that `restored` has not found.
    """

    def __init__(self, results: Path, metadata: dict[str, Any]) -> None:
        self._results = results
        self._metadata = metadata
        origin, self._known = recall_origins(results)
        self._roots = [Path.cwd(), *origin, results.resolve(), *results.resolve().parents]
        places = metadata["places"].values()
        self.working = max(self._roots, key=lambda root: sum(_is_file(root / each) for each in places))
        self.import_root = self.working.joinpath(*metadata.get("folders", ())[:1])  # 1.2.0 stored only that
        self.missing: list[str] = []

    def restored(self, place: Place, text: str) -> Any:
        """Return a text of the stored config, with any file that it names as found on this machine."""
        source, colon, function = text.rpartition(":")
        if source == LIVE:
            raise InputError(
                f"{self._results}: {text} was an object in a Python session. Repeat that call of compare"
            )
        if text in ("inf", "-inf") and list(place) not in self._metadata["verbatim"]:  # JSON has no infinity
            return float(text)
        name = self._metadata["named"].get(file_words(place, text))
        if not name or place[-1] in ("name", "label"):
            return text
        is_code = colon and function.strip().isidentifier()
        if not (path := self.find(name)):
            self.missing.append((source if is_code else text).removeprefix("…/"))
        elif not is_code:
            return str(path)
        elif source.strip().endswith(".py"):
            return f"{path}:{function}"
        else:
            self.import_root, _ = module_of(source, path)
        return text

    def find(self, name: str) -> Path | None:
        """Return the file with the stored digest, or else the likeliest."""
        bare = name.removeprefix("…/")
        place = self._metadata["places"].get(name, bare)
        candidates = [self.working / place, Path(self._known.get(name, bare))]
        candidates += [root / each for root in self._roots for each in (place, bare)]
        found = [path.resolve() for path in candidates if _is_file(path)]
        digest = self._metadata["files"].get(name)
        return min(found, key=lambda path: digest_of(str(path)) != digest, default=None)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  (Path's raises for a name that is too long)
