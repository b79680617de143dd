"""Find and load the Python code that a config names: `my_file.py:make` or `package.module:make`."""

import ast
import copy
import hashlib
import importlib
import importlib.util
import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from .problems.errors import InputError, suggest
from .problems.files.text import find_file

_IMPORTING = threading.Lock()
_user_roots: set[str] = set()  # the folders that `_import` has put on the path


def input_files(factory: str, arguments: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The factory's file, the files beside it that it imports, and the files that its arguments name."""
    source, _ = _split(factory)
    if source.endswith(".py"):
        main = find_file(folder, source, like="*.py")
        root = main.parent
    else:
        main, root = _find_module(source, folder)
    files = {"factory": main}
    files |= {f"import {path.relative_to(root).as_posix()}": path for path in _imports(main, root)}
    for key, value in arguments.items():
        if isinstance(value, str) and Path(value).suffix and _is_file(folder / value):
            files[f"argument {key}"] = (folder / value).resolve()
    return files


def parameters(factory: str, files: Mapping[str, Path]) -> list[str]:
    """The names of the factory's parameters."""
    return list(inspect.signature(_load(factory, files)).parameters)


def check(factory: str, arguments: Mapping[str, Any], files: Mapping[str, Path]) -> None:
    """Raise an InputError unless the factory loads and takes these arguments. It is not called."""
    signature = inspect.signature(_load(factory, files))
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        for key in arguments:
            if key not in signature.parameters:
                raise InputError(f'{factory} has no argument "{key}". {suggest(key, signature.parameters)}')
    try:
        signature.bind(**arguments)
    except TypeError as error:
        raise InputError(f"{factory} is {error}") from None


def call(factory: str, arguments: Mapping[str, Any], files: Mapping[str, Path]) -> Any:
    """Call the factory. An argument that names a file becomes its full path."""
    paths = {key: str(files[f"argument {key}"]) for key in arguments if f"argument {key}" in files}
    return _load(factory, files)(**{**copy.deepcopy(arguments), **paths})


def describe(error: BaseException, files: Mapping[str, Path]) -> str:
    """An exception in one line, with the last place in the user's `files` that it passed through."""
    theirs = {str(path) for path in files.values()}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in theirs]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{'' if isinstance(error, InputError) else f'{type(error).__name__}: '}{error}{place}"


def _split(factory: str) -> tuple[str, str]:
    source, _, name = (part.strip() for part in factory.rpartition(":"))
    if not (source and name.isidentifier()):
        raise InputError(f'factory "{factory}" must look like my_file.py:make or package.module:make')
    return source, name


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # text too long to be a name
        return False


def _find_module(name: str, folder: Path) -> tuple[Path, Path]:
    """The file of a module, beside the config or installed, and the folder that it is imported from."""
    top, *rest = name.split(".")
    spec = (PathFinder.find_spec(top, [str(folder)]) or importlib.util.find_spec(top)) if top else None
    for part in rest:
        spec = spec and PathFinder.find_spec(part, list(spec.submodule_search_locations or []))
    if spec is None or not spec.has_location or spec.origin is None:
        raise InputError(f'there is no module "{name}". Install it, or name a file as in my_file.py:make')
    main = Path(spec.origin).resolve()
    return main, _root(main, name)


def _root(main: Path, module: str) -> Path:
    return main.parents[module.count(".") + (main.name == "__init__.py")]


def _imports(main: Path, root: Path) -> list[Path]:
    """The files under `root` that importing `main` runs, as far as import statements tell."""
    found: set[Path] = set()
    pending = [main]
    while pending:
        path = pending.pop()
        if path not in found and path.is_file():
            found.add(path)
            pending += [folder / "__init__.py" for folder in path.parents if root in folder.parents]
            for parts in _imported_names(path, root):
                pending += [root.joinpath(*parts, "__init__.py"), root.joinpath(*parts).with_suffix(".py")]
    return sorted(found - {main})


def _imported_names(path: Path, root: Path) -> Iterator[list[str]]:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):  # loading it will say so; or it is a compiled module
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(path.relative_to(root).parts[: -node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from filter(None, [base, *([*base, alias.name] for alias in node.names)])


def _load(factory: str, files: Mapping[str, Path]) -> Callable[..., Any]:
    source, name = _split(factory)
    code = tuple(
        (path, path.stat().st_mtime_ns) for role, path in files.items() if not role.startswith("argument")
    )
    try:
        with _IMPORTING:
            module = _import(source, files["factory"], code)
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} cannot be imported: {describe(error, files)}") from None
    function = getattr(module, name, None)
    if not callable(function):
        defined = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f'{source} has no function or class "{name}". {suggest(name, defined)}')
    return function


@cache
def _import(source: str, main: Path, code: tuple[tuple[Path, int], ...]) -> ModuleType:
    """Import one version of the user's code, also in a process that has seen another."""
    if source.partition(".")[0] == __package__:
        return importlib.import_module(source)
    root = main.parent if source.endswith(".py") else _root(main, source)
    for path, _ in code:
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if any(map(str(getattr(sys.modules.get(name), "__file__", "")).startswith, _user_roots)):
            del sys.modules[name]
        # Python trusts its bytecode after an edit that keeps the file's size and its time to the second.
        if source.endswith(".py"):
            with suppress(OSError):
                Path(importlib.util.cache_from_source(str(path))).unlink()
    if str(root) in _user_roots or str(root) not in sys.path:
        _user_roots.add(str(root))
        sys.path[:] = [str(root), *(entry for entry in sys.path if entry != str(root))]
    importlib.invalidate_caches()
    if not source.endswith(".py"):
        return importlib.import_module(source)
    # Under a name of its own, so that a file called random.py hides nothing.
    loader = SourceFileLoader(f"user_{hashlib.sha256(bytes(main)).hexdigest()[:12]}", str(main))
    spec = importlib.util.spec_from_loader(loader.name, loader)
    assert spec is not None
    module = sys.modules[loader.name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return module
