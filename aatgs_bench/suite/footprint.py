"""The files and packages that a run is known to depend on, and whether they have changed since."""

import hashlib
import stat
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..io.caching import stamp

PACKAGE = Path(__file__).resolve().parents[1]
#: The packages that our problems and methods compute with.
LIBRARIES = ("numpy", "scipy", "numba", "scikit-fem")
MIN_SETTLED_SECONDS = 2  # after which a further change of a file is sure to change its times
_digests: dict[str, tuple[tuple[int, ...], str]] = {}


@dataclass(frozen=True, eq=False)
class Footprint:
    """What a run has used, as the process that computed it saw it.

    Attributes:
        packages: The version of each package that was imported.
        files: The digest of each file that the config names, and of each of the user's modules. A module
            that was sought in vain has None.
        is_lasting: Whether the run left something in its process that would affect the next.
    """

    packages: dict[str, str] = field(default_factory=dict)
    files: dict[str, str | None] = field(default_factory=dict)
    is_lasting: bool = False

    def change(self) -> str | None:
        """Say which package or file has changed since the run, or return None if none has."""
        for name, then in self.packages.items():
            if (now := installed_version(name)) != then:
                return f"{name} was {then}, and is {now or 'not installed'} here"
        for path, digest in self.files.items():
            if digest_of(path) != digest:
                return f"{_shown(path)} has changed"
        return None

    def edited(self) -> str | None:
        """Return a file whose content is not what the run saw, or None. A deleted file does not count."""
        for path, digest in self.files.items():
            if digest_of(path) not in (digest, None):
                return _shown(path)
        return None


def digest_of(path: str) -> str | None:
    """Return the digest of a file, or None if there is none to read. An unchanged file is read only once."""
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            return None
        known_stamp, digest = _digests.get(path, ((), ""))
        if known_stamp != stamp(status):
            is_settled = time.time() - status.st_ctime > MIN_SETTLED_SECONDS
            with Path(path).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            if is_settled:
                _digests[path] = stamp(status), digest
        return digest
    except (OSError, ValueError):
        return None


@cache
def own_digest() -> str:
    """Return the digest of all our source files but those that only present results."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")):
        if not name.startswith(("report/", "paper/")):
            source = (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n")  # git may convert line ends
            digest.update(name.encode() + hashlib.sha256(source).digest())
    return digest.hexdigest()[:16]


@cache
def installed_version(package: str) -> str | None:
    """Return the version of a package, or None if it is not installed."""
    with suppress(PackageNotFoundError):
        return version(package)
    return None


def imported_packages() -> dict[str, str]:
    """Return the versions of our libraries, and of each package that has been imported under its own name."""
    modules = {name for name in list(sys.modules) if name.isidentifier()}
    names = {*LIBRARIES, *modules} - {PACKAGE.name, *sys.stdlib_module_names}
    return {name: found for name in sorted(names) if (found := installed_version(name))}


def _shown(path: str) -> str:
    """Return the path from the working folder if it is inside that, and otherwise as it is."""
    shown = Path(path)
    if shown.is_relative_to(Path.cwd()):
        shown = shown.relative_to(Path.cwd())
    return str(shown)
