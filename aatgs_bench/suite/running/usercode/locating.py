"""Find the files of a user's function and of its arguments. Nothing is imported."""

import copy
import importlib.util
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from ....errors import InputError
from ....io.files import find_file
from ....problems.spec import Inputs
from ...task import CODE


def input_files(function: str, arguments: Mapping[str, Any], folder: Path) -> Inputs:
    """Return the function's file, unless it is ours, and the files in `folder` that its arguments name."""
    source, _ = split(function)
    if source.endswith(".py"):
        main = find_file(folder, source, like="*.py").resolve()
    else:
        main = _find_module(source, folder)
    files = {}
    if not is_ours(source):
        files[CODE] = main
    for key, value in arguments.items():
        # Path.is_file would raise for text that is too long to be a name.
        if isinstance(value, str) and Path(value).suffix and os.path.isfile(folder / value):  # noqa: PTH113
            files[f"argument {key}"] = (folder / value).resolve()
    return files


def home_of(function: str, folders: Sequence[Path]) -> Path:
    """Return the first of the folders from which the function's file is found, or else the last."""
    for folder in folders[:-1]:
        with suppress(InputError):
            input_files(function, {}, folder)
            return folder
    return folders[-1]


def with_paths(arguments: Mapping[str, Any], inputs: Inputs) -> dict[str, Any]:
    """Return a copy of the arguments, in which those that name a file have its full path."""
    paths = {key: str(inputs[f"argument {key}"]) for key in arguments if f"argument {key}" in inputs}
    return {**copy.deepcopy(arguments), **paths}


def split(function: str) -> tuple[str, str]:
    """Split my_file.py:make into its source and its name."""
    source, _, name = (part.strip() for part in function.rpartition(":"))
    if not (source and name.isidentifier()):
        raise InputError(f'"{function}" must look like my_file.py:make or package.module:make')
    return source, name


def is_ours(source: str) -> bool:
    """Tell whether the source is a module of this package."""
    return source.partition(".")[0] == __name__.partition(".")[0] and not source.endswith(".py")


def module_of(source: str, main: Path) -> tuple[Path, str]:
    """Return the folder that the source is imported from, and the module's name from there."""
    if not source.endswith(".py"):
        return main.parents[source.count(".") + (main.name == "__init__.py")], source
    root = main.parent
    names = []
    if main.name != "__init__.py":
        names.append(main.stem)
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        names.insert(0, root.name)
        root = root.parent
    return root, ".".join(names or [main.stem])


def _find_module(name: str, folder: Path) -> Path:
    """Return the file of a module, beside the config or installed."""
    top, *rest = name.split(".")
    PathFinder.invalidate_caches()
    spec = None
    if top and not is_ours(name):
        spec = PathFinder.find_spec(top, [str(folder)])
    if top and not spec:
        spec = importlib.util.find_spec(top)
    for part in rest:
        spec = spec and PathFinder.find_spec(part, list(spec.submodule_search_locations or []))
    if spec is None or not spec.has_location or spec.origin is None:
        raise InputError(f'there is no module "{name}". Install it, or name a file as in my_file.py:make')
    return Path(spec.origin).resolve()
