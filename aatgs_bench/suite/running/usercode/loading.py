"""Import a user's function, within an `Isolation`."""

import builtins
import hashlib
import importlib
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from pydantic import ConfigDict, Field

from ....errors import InputError, suggest
from ....problems.problem import Problem
from ....problems.spec import AUTO, Inputs, ProblemSpec
from ...task import CODE
from .locating import input_files, is_ours, module_of, split, with_paths
from .watching import Watch

_sessions: list["_Session"] = []


def load(function: str, inputs: Inputs) -> Callable[..., Any]:
    source, name = split(function)
    try:
        module = (
            importlib.import_module(source) if is_ours(source) else _sessions[-1].load(source, inputs[CODE])
        )
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} cannot be imported") from error
    found = getattr(module, name, None)
    if not callable(found):
        defined = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f'{source} has no function or class "{name}". {suggest(name, defined)}')
    return found


def call(function: Callable[..., Any], arguments: Mapping[str, Any], inputs: Inputs, seed: int) -> Any:
    """Call it with the arguments, and with the seed if it names one."""
    offered = {"seed": seed} if "seed" in inspect.signature(function).parameters else {}
    return function(**offered | with_paths(arguments, inputs))


@contextmanager
def importing(watch: Watch) -> Iterator[None]:
    """The user's modules that are imported meanwhile are run from their source, and forgotten afterwards."""
    session, path, plain_import = _Session(watch), list(sys.path), builtins.__import__
    _sessions.append(session)
    sys.meta_path.insert(sys.meta_path.index(PathFinder), session)
    Watch.active = watch
    try:
        yield
    finally:
        Watch.active, sys.path[:], builtins.__import__ = None, path, plain_import
        sys.meta_path.remove(_sessions.pop())
        for name in session.imported:
            sys.modules.pop(name, None)
        sys.modules.update(session.displaced)


class _Source(SourceFileLoader):
    """Python would trust its bytecode after an edit that keeps the size and the second."""

    def get_code(self, fullname: str) -> CodeType:
        return _compiled(self.get_data(self.path), self.path)


@lru_cache(256)
def _compiled(source: bytes, path: str) -> CodeType:
    return compile(source, path, "exec", dont_inherit=True)


class _Session:
    """The folders that users' code is imported from: a problem's and a method's.

    If both have a module of one name, such as `common`, the code in each folder gets its own.
    """

    def __init__(self, watch: Watch) -> None:
        self.imported: list[str] = []
        self.displaced: dict[str, ModuleType] = {}  # what the caller of `compare` had imported already
        self._hidden: dict[str, dict[str, ModuleType]] = {}  # by folder, while another is in front
        self._clashing: set[str] = set()
        self._watch, self._front, self._import = watch, "", builtins.__import__

    def load(self, source: str, main: Path) -> ModuleType:
        root, name = module_of(source, main)
        self._watch.claim(main if source.endswith(".py") else root / source.partition(".")[0])
        if source.endswith(".py") and main.parent != root:  # in a package, it may still import its neighbours
            sys.path.insert(0, str(main.parent))
        self._enter(str(root))
        known = sys.modules.get(name)
        if known and name not in self.imported and getattr(known, "__file__", None) == str(main):
            self.displaced[name] = sys.modules.pop(name)
        elif source.endswith(".py") and not self._means(name, main):
            return self._load_renamed(main)
        return importlib.import_module(name)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """As one of Python's finders. A module that is missing is noted, since a cluster may need it sent."""
        spec = PathFinder.find_spec(name, path)
        places = [spec.origin] if spec and spec.origin else spec.submodule_search_locations if spec else None
        if spec is None or places is None:
            for folder in filter(self._watch.is_users, path or self._hidden):
                stem = Path(folder, name.rpartition(".")[2])
                self._watch.read(f"{stem}.py")
                self._watch.read(str(stem / "__init__.py"))
        elif any(map(self._watch.is_users, places)):
            self.imported.append(name)
            if type(spec.loader) is SourceFileLoader and spec.origin:
                spec.loader = _Source(name, spec.origin)
        return spec

    def _means(self, name: str, main: Path) -> bool:
        """Whether importing that name gives the file. One called random.py is hidden by Python's own."""
        top = name.partition(".")[0]
        if "." in main.stem or top in sys.stdlib_module_names:
            return False
        return top not in sys.modules or top in self.imported or top in self.displaced or "." in name

    def _load_renamed(self, main: Path) -> ModuleType:
        name = f"user_{hashlib.sha256(bytes(main)).hexdigest()[:12]}"
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, main, loader=_Source(name, str(main)))
            assert spec and spec.loader
            self.imported.append(name)
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
        return sys.modules[name]

    def _enter(self, root: str) -> None:
        if root == self._front or (root in sys.path and not self._watch.is_users(root)):
            return  # in front already, or a folder of installed packages
        if root not in self._hidden:
            self._clashing |= {name for other in self._hidden for name in _modules(other) & _modules(root)}
            self._hidden[root] = {}
            if self._clashing:
                builtins.__import__ = self._import_for_caller
        for name in [name for name in self.imported if name.partition(".")[0] in self._clashing]:
            if module := sys.modules.get(name):
                place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
                if self._root_of(place) == self._front:
                    self._hidden[self._front][name] = sys.modules.pop(name)
        sys.modules.update(self._hidden[root])
        sys.path[:], self._front = [root, *(entry for entry in sys.path if entry != root)], root

    def _import_for_caller(self, name: str, globals: Any = None, *more: Any, **named: Any) -> Any:
        if name.partition(".")[0] in self._clashing and (
            root := self._root_of((globals or {}).get("__file__"))
        ):
            self._enter(root)
        return self._import(name, globals, *more, **named)

    def _root_of(self, file: str | None) -> str | None:
        roots = (root for root in self._hidden if Path(file or "").is_relative_to(root))
        return max(roots, key=len, default=None)


def _modules(root: str) -> set[str]:
    """With the folders that are packages without saying so."""
    folders = {
        path.name for path in Path(root).iterdir() if path.name.isidentifier() and any(path.glob("*.py"))
    }
    return folders | {module.name for module in pkgutil.iter_modules([root])}


class PythonProblem(ProblemSpec):
    """Your own: a function that returns a Problem. Other keys are its arguments.

    If it has an argument called `seed`, it gets the run's.
    """

    name = "python"
    beta = AUTO
    model_config = ConfigDict(extra="allow")

    factory: str = Field(description="my_file.py:make or package.module:make")

    def inputs(self, folder: Path) -> Inputs:
        return input_files(self.factory, self.model_extra or {}, folder)

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        problem = call(load(self.factory, inputs), self.model_extra or {}, inputs, seed)
        if not isinstance(problem, Problem):
            raise TypeError(f"{self.factory} returned {type(problem).__name__}, not an aatgs_bench.Problem")
        return problem
