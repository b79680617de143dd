"""The plan of the config that results were stored with, for `reproduce`."""

import copy
import os
from collections.abc import Callable, Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...io import madelon
from ..footprint import digest_of
from ..storage.privacy import Place, file_words, texts_in
from ..storage.saving import recall_origins
from ..task import LIVE, Plan
from .node import node_of
from .planning import plan_document


def replan(
    folder: Path, metadata: dict[str, Any], allow_code: bool, warn: Callable[[str], None]
) -> tuple[Plan, Path]:
    """The plan, and the working folder to run it in. The user's code may open files from there."""
    config, search = copy.deepcopy(metadata["config"]), _Search(folder, metadata)
    verbatim, missing = set(map(tuple, metadata.get("verbatim", ()))), []
    for place, text in list(texts_in(config)):
        name, function = _split(text)
        if name == LIVE:
            raise InputError(
                f"{folder}: {text} was an object in a Python session. Repeat that call of compare"
            )
        if text in ("inf", "-inf") and place not in verbatim:  # JSON has no infinity
            _put(config, place, float(text))
        elif place[-1] not in ("name", "label") and (
            stored := metadata["named"].get(file_words(place, text))
        ):
            if not (path := search.find(stored)):
                missing.append(name.removeprefix("…/"))
            elif not function or name.endswith(".py"):
                _put(config, place, f"{path}{function}")
            else:  # a module, which is imported from the config's folder
                search.prefer(path.parents[name.count(".") + (path.name == "__init__.py")])
    if missing:
        names = ", ".join(dict.fromkeys(missing))
        code = ", and add --allow-code if you trust them" if ".py" in names and not allow_code else ""
        raise InputError(f"{folder}: these files are missing: {names}. Put them in the working folder{code}")
    for name, digest in metadata.get("files", {}).items():
        if madelon.is_its_file(name):
            continue
        if not (path := search.find(name)):
            warn(f"{folder}: {name} was read when the results were made, and is not found now.")
        elif digest_of(str(path)) != digest:
            warn(f"{folder}: {os.path.relpath(path)} has another digest than when the results were made.")
    name = folder.resolve().name
    with chdir(search.working):
        root = node_of(config, str(folder))
        plan = plan_document(root, name, search.folders[0], metadata["quick"], allow_code)
    return plan, search.working


class _Search:
    """Looks for a stored file: where it was, if that is known, in the working folder, and above the results.

    Attributes:
        working: The folder from which the most files are where they were.
    """

    def __init__(self, results: Path, metadata: dict[str, Any]) -> None:
        self._digests = metadata.get("files", {})
        self._places = metadata.get("places", {})
        origin, self._known = recall_origins(results)
        roots = [Path.cwd(), *origin, results.resolve(), *results.resolve().parents]
        self.working = max(
            roots, key=lambda root: sum(_is_file(root / each) for each in self._places.values())
        )
        roots.insert(0, self.working)
        self.folders = [*(root / each for root in roots for each in metadata.get("folders", ())), *roots]

    def prefer(self, folder: Path) -> None:
        self.folders.insert(0, folder)

    def find(self, name: str) -> Path | None:
        """One with the stored digest, or else the likeliest."""
        found = [path.resolve() for path in self._candidates(name) if _is_file(path)]
        same = (path for path in found if digest_of(str(path)) == self._digests.get(name))
        return next(same, found[0] if found else None)

    def _candidates(self, name: str) -> Iterator[Path]:
        if name in self._places:
            yield self.working / self._places[name]
        if name in self._known:
            yield Path(self._known[name])
        yield from (folder / name.removeprefix("…/") for folder in self.folders)


def _split(text: str) -> tuple[str, str]:
    """mine.py and :make, or the text and nothing."""
    name, _, function = text.rpartition(":")
    is_code = name == LIVE or (name and function.strip().isidentifier())
    return (name.strip(), f":{function}") if is_code else (text, "")


def _put(config: Any, place: Place, value: Any) -> None:
    for key in place[:-1]:
        config = config[key]
    config[place[-1]] = value


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  (Path's raises for a name that is too long)
