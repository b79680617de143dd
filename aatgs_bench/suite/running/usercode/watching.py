"""Record the user's files that a run imports and opens, through Python's audit events.

That tells which files to send to a cluster, and catches edits that a fingerprint would not show. It cannot
be complete, since compiled code and other programs open files unheard.
"""

# ruff: noqa: PTH100, PTH116  (links stay unresolved, as they may be redirected, and no path may raise)

import multiprocessing
import os
import site
import sys
import sysconfig
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any, ClassVar

from ...footprint import PACKAGE, Footprint, imported_packages, own_digest, state

_SYSTEM = ("/proc", "/sys", "/dev")
_CACHES = (".nbi", ".nbc", ".pyc")  # numba's and Python's
_CODE = (".py", *EXTENSION_SUFFIXES)
TICK = 0.02  # seconds, by which the times of files may lag
#: Which of an event's arguments is the path.
_EVENTS = {"open": 0, "import": 1, "sqlite3.connect": 0, "ctypes.dlopen": 0}


class Watch:
    """The record of one run, which began with the `named` files of its config."""

    active: ClassVar["Watch | None"] = None

    def __init__(self, named: Iterable[Path]) -> None:
        self._began, self._folder = time.time() - TICK, os.getcwd()  # noqa: PTH109
        self._named = {str(path): state(str(path)) for path in named}
        self._files = dict(self._named)
        self._theirs: list[str] = []  # the user's, even among installed packages
        self._compiled = False

    def claim(self, code: Path) -> None:
        _listen()
        self._theirs.append(str(code))

    def is_users(self, path: str) -> bool:
        if not self._theirs or path.startswith("<"):
            return False
        return _within(path, self._theirs) or not _within(path, _not_users())

    def read(self, path: str) -> None:
        if path not in self._files:
            self._files[path] = None  # first, since taking its digest opens it too
            self._files[path] = state(path)

    def hear(self, event: str, given: str) -> None:
        absolute = os.path.abspath(given)
        if self.is_users(absolute) and not given.endswith(_CACHES):
            self._compiled |= event in ("import", "ctypes.dlopen") and Path(absolute).is_file()
            self.read(given if os.getcwd() == self._folder else absolute)  # noqa: PTH109

    def footprint(self) -> Footprint:
        sources = [path for path in self._files if path in self._named or path.endswith(_CODE)]
        files = {
            path: found for path, found in self._files.items() if path in sources or self._is_input(path)
        }
        # Neither a library in machine code nor a pool of processes can be imported anew.
        lasting = self._compiled or bool(self._theirs and multiprocessing.active_children())
        return Footprint(own_digest(), imported_packages(), files, sources, lasting=lasting)

    def _is_input(self, path: str) -> bool:
        """A file that was written during the run is how f talks to another program, and no input."""
        with suppress(OSError, ValueError):
            return os.stat(path).st_ctime < self._began and self._files[path] is not None
        return self._files[path] is None


@cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _EVENTS and (watch := Watch.active):
            given = arguments[_EVENTS[event]]
            writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
            if isinstance(given, str | bytes | os.PathLike) and not writes:
                watch.hear(event, os.fsdecode(given))

    sys.addaudithook(hook)


@cache
def _not_users() -> tuple[str, ...]:
    """Where Python, the installed packages and this one are."""
    folders = [*map(sysconfig.get_path, ("stdlib", "platstdlib")), *site.getsitepackages()]
    zipped = [entry for entry in sys.path if entry.startswith(sys.base_prefix) and entry.endswith(".zip")]
    folders += [site.getusersitepackages(), *zipped, str(Path(__file__).parents[3]), str(PACKAGE), *_SYSTEM]
    return (*folders, *map(os.path.realpath, folders))


def _within(path: str, folders: Iterable[str]) -> bool:
    return (path + os.sep).startswith(tuple(folder.rstrip(os.sep) + os.sep for folder in folders))
