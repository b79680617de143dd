"""The plan of the config that results were stored with, for `reproduce`."""

import copy
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...problems.errors import InputError
from ..footprint import state
from ..running.usercode.locating import split
from ..task import LIVE, Plan
from .node import node_of
from .planning import plan_stored

_CODE_KEYS = ("factory", "solver", "problem.factory")
_FILE_KEYS = ("data", "matrix", "rhs", "x0", "labels")


def replan(folder: Path, metadata: dict[str, Any], allow_code: bool, warn: Callable[[str], None]) -> Plan:
    """The user's files are sought where the config was, in the working folder, and beside the results."""
    config = copy.deepcopy(metadata["config"])
    texts = list(_texts(config, ""))
    code = sorted({holder[at] for key, holder, at in texts if key in _CODE_KEYS})
    if live := [name for name in code if name.startswith(LIVE)]:
        raise InputError(
            f"{folder}: {live[0]} was an object in a Python session. Repeat that call of compare"
        )
    if code and not allow_code:
        raise InputError(f"{folder} names Python code: {', '.join(code)}. If you trust it, add --allow-code")

    roots = [Path.cwd(), *folder.resolve().parents[:2], folder.resolve()]
    search = [*(root / each for each in metadata.get("folders", ()) for root in roots), *roots]
    digests = {name.removeprefix("…/"): digest for name, digest in metadata.get("files", {}).items()}
    missing, places = [], list(search)
    for key, holder, at in texts:
        name, function = split(holder[at]) if key in _CODE_KEYS else (holder[at], "")
        name, known = name.removeprefix("…/"), Path(name).name in {Path(each).name for each in digests}
        expected = (
            name.endswith(".py") if function else known or (not digests and key in _FILE_KEYS and "." in name)
        )
        if expected and (path := _find(name, search)):
            holder[at] = f"{path}:{function}" if function else str(path)
            places.append(path.parent)
        elif expected:
            missing.append(name)
    if missing:
        names = ", ".join(dict.fromkeys(missing))
        raise InputError(f"{folder}: these files are missing: {names}. Put them in the working folder")
    plan = plan_stored(node_of(config, str(folder)), folder.resolve().name, metadata["quick"], search[0])
    used = {
        Path(path).name: path
        for path in [*plan.imports, *(str(p) for run in plan.runs for p in run.task.files)]
    }
    for name, digest in digests.items():
        found = used.get(name) or _find(name, places)
        if found is None:
            warn(f"{folder}: {name} was read when the results were made, and is not found now.")
        elif state(str(found)) != digest:
            warn(f"{folder}: {os.path.relpath(found)} has another digest than when the results were made.")
    return plan


def _texts(value: Any, key: str) -> Iterator[tuple[str, Any, Any]]:
    """Each text that may name a file, as its key, its container and its place there."""
    for at, item in value.items() if isinstance(value, dict) else enumerate(value):
        name = at if isinstance(at, str) else key
        if isinstance(item, dict | list):
            yield from _texts(item, name)
        elif item in ("inf", "-inf"):  # JSON has no infinity
            value[at] = float(item)
        elif isinstance(item, str) and item.strip() and name not in ("name", "label", "method"):
            yield name, value, at


def _find(name: str, folders: list[Path]) -> Path | None:
    return next((path.resolve() for folder in folders if os.path.isfile(path := folder / name)), None)  # noqa: PTH113
