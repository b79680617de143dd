"""Record what a worker process imports and opens, through Python's audit events.

The record grows for as long as the process lives, since a module may keep what an earlier run has read.
"""

# ruff: noqa: PTH100, PTH110  (links stay unresolved, as they may be redirected, and no path may raise)

import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from ...footprint import FOLDER, LISTING, MIXED, PACKAGE, Footprint, installed, own_digest, state

_SYSTEM = ("/proc", "/sys", "/dev")
_COMPILED = (".nbi", ".nbc")  # numba's cache


class Watch:
    def __init__(self) -> None:
        self._files: dict[str, str | None] = {}
        self._named: dict[str, str | None] = {}  # by the config, for this run alone
        self._created: set[str] = set()  # by this process
        self._scratch: set[str] = set()  # there before, and overwritten before they were read
        self._theirs: list[str] = []  # the user's, even among installed packages
        self._through_folder = False
        self._busy = threading.local()
        self._modules, self._packages = 0, dict[str, str]()

    def start(self, code: Path, main: Path) -> None:
        """From now on, users' code runs in this process: the file or package `code`, entered at `main`."""
        if str(code) in self._theirs:
            return
        self._theirs += [str(code), str(main)]
        if len(self._theirs) == 2:
            self._folder, self._search_path = (
                str(Path.cwd()),
                {each for each in sys.path if not self.is_users(each)},
            )
            sys.meta_path.append(self)
            sys.addaudithook(self._hear)

    def expect(self, files: Iterable[Path]) -> None:
        """A run begins, and the config names these files for it."""
        with self._unheard():
            self._named = {str(path): state(str(path)) for path in files}

    def footprint(self) -> Footprint:
        with self._unheard():
            if len(sys.modules) != self._modules:
                found, self._modules = installed(), len(sys.modules)
                names = {name for module in list(sys.modules) for name in found.providers.get(module, ())}
                self._packages = {name: found.versions[name] for name in sorted(names)}
            for path in [path for path in self._created if not os.path.exists(path)]:
                self._created.remove(path)
                self._files.pop(path, None)
            folder = self._folder if self._through_folder else None
            return Footprint(own_digest(), self._packages, self._named | self._files, folder)

    def read_so_far(self) -> list[str]:
        return [path for path, found in self._files.items() if found]

    def is_users(self, path: str) -> bool:
        if not self._theirs or path.startswith("<"):
            return False
        return _within(path, self._theirs) or not _within(path, _not_users())

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        """As the last of Python's finders, this hears of modules that are not found. One may appear later."""
        if self._is_called_by_user(through_imports=True):
            for folder in path or sys.path:
                if folder not in self._search_path and self.is_users(folder):
                    stem = str(Path(folder, name.rpartition(".")[2]))
                    endings = (".py", FOLDER, f"{FOLDER}__init__.py", *EXTENSION_SUFFIXES)
                    self._files.update({stem + end: None for end in endings if stem + end not in self._files})

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or getattr(self._busy, "now", False):
            return
        given = arguments[_EVENTS[event]]
        if event.startswith("os.") and given is None:
            given = "."
        if not isinstance(given, str | bytes | os.PathLike):
            return
        with self._unheard():
            path = os.fsdecode(given)
            absolute = os.path.abspath(path)
            if not self.is_users(absolute) or path.endswith(_COMPILED):
                return
            if "__pycache__" in path:
                # Python would trust its bytecode after an edit that keeps the size and the second.
                if event == "open" and path.endswith(".pyc"):
                    raise FileNotFoundError(path)
                return
            if str(Path.cwd()) != self._folder:
                path = absolute
            if event in ("os.listdir", "os.scandir"):
                if self._is_called_by_user(through_imports=False):
                    self._read(path.rstrip(FOLDER) + LISTING)
            elif event == "open" and (arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)):
                self._written(path, afresh=bool(arguments[2] & os.O_TRUNC))
            elif event == "os.rename":
                self._written(path, afresh=True)
            else:
                self._read(path)

    def _read(self, path: str) -> None:
        is_code = path.endswith((".py", *EXTENSION_SUFFIXES))
        if path in self._scratch or ((now := state(path)) == "folder"):
            return
        record = self._named if path in self._named and not is_code else self._files
        if record.setdefault(path, now) != now:
            record[path] = MIXED
        self._through_folder |= (
            record is self._files and not is_code and _within(os.path.abspath(path), [self._folder])
        )

    def _written(self, path: str, afresh: bool) -> None:
        if not os.path.exists(path):
            self._created.add(path)
            self._files.pop(path, None)
        elif afresh and (path in self._created or path not in self._files):
            self._scratch.add(path)
            self._files.pop(path, None)

    def _is_called_by_user(self, through_imports: bool) -> bool:
        """Whether the user's own code asks, and not a library for its own ends."""
        frame: Any = sys._getframe()
        while frame := frame.f_back:
            file, module = frame.f_code.co_filename, frame.f_globals.get("__name__", "")
            if self.is_users(file):
                return True
            importing = module.startswith(("importlib", "_frozen_importlib"))
            if module != __name__ and importing != through_imports:
                return False
        return False

    @contextmanager
    def _unheard(self) -> Iterator[None]:
        self._busy.now = True
        try:
            yield
        finally:
            self._busy.now = False


#: Which of an event's arguments is the path.
_EVENTS = {
    "open": 0,
    "import": 1,
    "sqlite3.connect": 0,
    "ctypes.dlopen": 0,
    "os.listdir": 0,
    "os.scandir": 0,
    "os.rename": 1,
}


@cache
def _not_users() -> list[str]:
    """Where Python, the installed packages and this one are."""
    folders = [
        *map(sysconfig.get_path, ("stdlib", "platstdlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
    ]
    zipped = [entry for entry in sys.path if entry.startswith(sys.base_prefix) and entry.endswith(".zip")]
    folders += [*zipped, str(Path(__file__).parents[3]), str(PACKAGE), *_SYSTEM]
    return [*folders, *map(os.path.realpath, folders)]


def _within(path: str, folders: Iterable[str]) -> bool:
    return (path + FOLDER).startswith(tuple(folder.rstrip(FOLDER) + FOLDER for folder in folders))


WATCH = Watch()
