"""Import a user's function, in a worker process."""

import builtins
import hashlib
import importlib
import importlib.util
import inspect
import pkgutil
import sys
import traceback
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ....problems.errors import InputError, suggest
from ....problems.spec import Inputs
from ...task import CODE
from .locating import is_ours, root_of, split, with_paths
from .watching import WATCH


def load(function: str, inputs: Inputs) -> Callable[..., Any]:
    source, name = split(function)
    try:
        module = importlib.import_module(source) if is_ours(source) else _import(source, inputs[CODE])
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} cannot be imported: {describe(error)}") from None
    found = getattr(module, name, None)
    if not callable(found):
        defined = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f'{source} has no function or class "{name}". {suggest(name, defined)}')
    return found


def call(function: str, arguments: Mapping[str, Any], inputs: Inputs, **offered: Any) -> Any:
    """Call it with the arguments, and with those of the `offered` ones that it names."""
    found = load(function, inputs)
    named = inspect.signature(found).parameters
    return found(
        **{key: value for key, value in offered.items() if key in named} | with_paths(arguments, inputs)
    )


def describe(error: BaseException) -> str:
    """An exception in one line, with the last place in the user's files that it passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if WATCH.is_users(frame.filename)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{'' if isinstance(error, InputError) else f'{type(error).__name__}: '}{error}{place}"


def _import(source: str, main: Path) -> ModuleType:
    root = root_of(source, main)
    WATCH.start(main if source.endswith(".py") else root / source.partition(".")[0], main)
    _ROOTS.enter(str(root))
    return _import_file(main) if source.endswith(".py") else importlib.import_module(source)


@cache
def _import_file(main: Path) -> ModuleType:
    """Under a name of its own, so that a file called random.py hides nothing."""
    spec = importlib.util.spec_from_file_location(
        f"user_{hashlib.sha256(bytes(main)).hexdigest()[:12]}", main
    )
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _Roots:
    """The folders that users' code is imported from: a problem's and a method's.

    If both have a module of one name, such as `common`, the code in each folder gets its own.
    """

    def __init__(self) -> None:
        self._hidden: dict[str, dict[str, ModuleType]] = {}  # by folder, while another is in front
        self._clashing: set[str] = set()
        self._front, self._import = "", builtins.__import__

    def enter(self, root: str) -> None:
        if root == self._front or (
            root in sys.path and root not in self._hidden and not WATCH.is_users(root)
        ):
            return  # in front already, or a folder of installed packages
        if root not in self._hidden:
            self._clashing |= {name for other in self._hidden for name in _modules(other) & _modules(root)}
            self._hidden[root] = {}
            if self._clashing:
                builtins.__import__ = self._import_for_caller
        for name, module in list(sys.modules.items()) if self._clashing else ():
            place = (
                getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
                if name.partition(".")[0] in self._clashing
                else ""
            )
            if self._root_of(place) == self._front:
                self._hidden[self._front][name] = sys.modules.pop(name)
        sys.modules.update(self._hidden[root])
        sys.path[:], self._front = [root, *(entry for entry in sys.path if entry != root)], root

    def _import_for_caller(self, name: str, globals: Any = None, *more: Any, **named: Any) -> Any:
        if name.partition(".")[0] in self._clashing and (
            root := self._root_of((globals or {}).get("__file__"))
        ):
            self.enter(root)
        return self._import(name, globals, *more, **named)

    def _root_of(self, file: str | None) -> str | None:
        return max(
            (root for root in self._hidden if Path(file or "").is_relative_to(root)), key=len, default=None
        )


def _modules(root: str) -> set[str]:
    """With the folders that are packages without saying so."""
    folders = {
        path.name for path in Path(root).iterdir() if path.name.isidentifier() and any(path.glob("*.py"))
    }
    return folders | {module.name for module in pkgutil.iter_modules([root])}


_ROOTS = _Roots()
