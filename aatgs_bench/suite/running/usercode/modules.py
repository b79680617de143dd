"""Import the user's modules from their source, and forget them afterwards.

A module is the user's if a config names its package, or if it is neither Python's own nor installed.
"""

import hashlib
import importlib
import importlib.util
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import ClassVar, Self

from ...footprint import LIBRARIES, PACKAGE, digest_of
from .locating import module_of


class UserModules:
    """The user's modules during one run. While it is entered, it is one of Python's finders.

    Attributes:
        files: The digest of each of the user's modules that was imported, and None for each that was sought.
    """

    entered: ClassVar[list["UserModules"]] = []

    def __init__(self) -> None:
        self.files: dict[str, str | None] = {}
        self._roots: list[Path] = []  # the folders of a problem's and of a method's code
        self._packages: set[str] = set()  # the top-level names that are the user's
        self._imported: set[str] = set()
        self._displaced: dict[str, ModuleType] = {}  # what the caller of `compare` had imported already
        self._is_loading = False
        self._has_extension = False

    def __enter__(self) -> Self:
        self._search_path = list(sys.path)
        self.entered.append(self)
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        return self

    def __exit__(self, *_: object) -> None:
        sys.meta_path.remove(self.entered.pop())
        sys.path[:] = self._search_path
        for name in self._imported:
            sys.modules.pop(name, None)
        sys.modules.update(self._displaced)

    def load(self, source: str, main: Path) -> ModuleType:
        """Return the module that a config calls `source`, whose file is `main`."""
        root, name = module_of(source, main)
        if source.endswith(".py"):  # in a package, it may still import its neighbours
            sys.path.insert(0, str(main.parent))
        if not (str(root) in sys.path and _holds_installed(root)):
            sys.path.insert(0, str(root))
        if root not in self._roots:
            self._roots.append(root)
        self._forget_namesakes()
        self._is_loading = True
        try:
            known = sys.modules.get(name)
            if known and name not in self._imported and getattr(known, "__file__", None) == str(main):
                self._displaced[name] = sys.modules.pop(name)
            elif source.endswith(".py") and self._is_hidden(name, main):
                return self._load_renamed(main)
            self._packages.add(_top(name))
            return importlib.import_module(name)
        finally:
            self._is_loading = False
            self._forget_namesakes()

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """Find a module as Python would, and note it if it is the user's."""
        if not self._is_loading and self._is_in_both_roots(name):
            raise ImportError(
                f'the folders of the problem and of the method both have a module "{_top(name)}". '
                "Import it at the top of the file, or rename one of the two"
            )
        spec = PathFinder.find_spec(name, path)
        if spec and path is None and not _is_installed(spec):
            self._packages.add(name)
        if _top(name) not in self._packages and (spec or path):
            return spec
        if spec is None:  # a cluster may need it sent
            for folder in path or self._roots:
                stem = Path(folder, name.rpartition(".")[2])
                self.files |= dict.fromkeys([f"{stem}.py", str(stem / "__init__.py")])
            return None
        self._imported.add(name)
        self._has_extension |= isinstance(spec.loader, ExtensionFileLoader)
        if spec.origin:
            self.files[spec.origin] = digest_of(spec.origin)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _Source(name, spec.origin)
        return spec

    def has_machine_code(self) -> bool:
        """Tell whether the user has loaded a compiled library, which cannot be loaded anew."""
        return self._has_extension or any(
            any(map(library.is_relative_to, self._roots)) and not any(map(_holds_installed, library.parents))
            for library in _mapped_libraries()
        )

    def _is_in_both_roots(self, name: str) -> bool:
        if len(self._roots) < 2 or _top(name) not in self._packages:
            return False
        return all(PathFinder.find_spec(_top(name), [str(root)]) for root in self._roots)

    def _forget_namesakes(self) -> None:
        """If both folders have a module of one name, such as `common`, each must import its own."""
        for name in filter(self._is_in_both_roots, self._imported):
            sys.modules.pop(name, None)

    def _is_hidden(self, name: str, main: Path) -> bool:
        """Tell whether importing that name would not give the file, as with one called random.py."""
        if "." in main.stem or _top(name) in sys.stdlib_module_names:
            return True
        return "." not in name and name in sys.modules and name not in self._packages

    def _load_renamed(self, main: Path) -> ModuleType:
        name = f"user_{hashlib.sha256(bytes(main)).hexdigest()[:12]}"
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, main, loader=_Source(name, str(main)))
            assert spec and spec.loader
            self._imported.add(name)
            self.files[str(main)] = digest_of(str(main))
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
        return sys.modules[name]


class _Source(SourceFileLoader):
    """A loader that always reads the source.

    Python would trust its bytecode after an edit that keeps the size and the second.
    """

    def get_code(self, fullname: str) -> CodeType:
        return _compiled(self.get_data(self.path), self.path)


@lru_cache(256)
def _compiled(source: bytes, path: str) -> CodeType:
    return compile(source, path, "exec", dont_inherit=True)


def _top(name: str) -> str:
    return name.partition(".")[0]


def _is_installed(spec: ModuleSpec) -> bool:
    """Tell whether a top-level module is part of Python or of an installed package, wherever that is."""
    if spec.name in sys.stdlib_module_names or spec.name in (PACKAGE.name, *LIBRARIES):
        return True
    places = spec.submodule_search_locations or [spec.origin or ""]
    return any(_holds_installed(Path(place).resolve().parent) for place in places)


@cache
def _holds_installed(folder: Path) -> bool:
    """Tell whether it is a folder of Python's own, or one that packages have been installed into."""
    own = {Path(path).resolve() for path in (sys.prefix, sys.base_prefix, sysconfig.get_path("stdlib"))}
    if folder in own or folder.name in ("site-packages", "dist-packages") or folder.suffix == ".egg":
        return True
    return any(folder.glob("*.dist-info"))


def _mapped_libraries() -> set[Path]:
    """Return the files of machine code in this process, such as ctypes loads. Only Linux tells."""
    with suppress(OSError):
        lines = Path("/proc/self/maps").read_text(errors="replace").splitlines()
        return {Path(line[line.index("/") :]) for line in lines if " r-xp " in line and "/" in line}
    return set()
