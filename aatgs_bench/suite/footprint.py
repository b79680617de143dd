"""What a result depends on besides its parameters, and whether that has changed since."""

import hashlib
import os
import re
import stat
import time
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from ..problems.files.caching import stamp

PACKAGE = Path(__file__).resolve().parents[1]
#: Endings of a path that ask whether it is a folder, and what is in it.
FOLDER, LISTING = os.sep, os.sep + "*"
#: The state of a file that was read twice, and differed.
MIXED = "mixed"
_SETTLED = 2  # seconds, after which a further change of a file is sure to change its times
_digests: dict[str, tuple[tuple[int, ...], str]] = {}


@dataclass(frozen=True, eq=False)
class Footprint:
    """It is taken by the process that computes the run.

    Attributes:
        code: The digest of our own code.
        packages: The version of each package that was imported.
        files: The `state` of each path that was read or sought. None says that nothing was there.
        folder: The working directory, if files may have been found through it.
        foreign: What a cluster's worker had that this machine does not, in words.
    """

    code: str = ""
    packages: dict[str, str] = field(default_factory=dict)
    files: dict[str, str | None] = field(default_factory=dict)
    folder: str | None = None
    foreign: str | None = None

    def change(self) -> str | None:
        """Why the result cannot be used again, if so."""
        if self.code != own_digest():
            return "aatgs-bench has changed"
        for name, version in self.packages.items():
            if (now := installed().versions.get(name)) != version:
                return f"{name} was {version}, and is {now or 'not installed'} here"
        if self.folder not in (None, str(Path.cwd())):
            return "the working directory is another"
        for path, then in self.files.items():
            if (now := state(path)) != then:
                fate = "is gone" if now is None else "is new" if then is None else "has changed"
                return f"{_shown(path)} {fate}"
        return self.foreign

    def edited(self) -> str | None:
        """A file that now has other content than the run saw. One that is gone has none."""
        return next(
            (_shown(path) for path, then in self.files.items() if state(path) not in (then, None)), None
        )


def state(path: str) -> str | None:
    """A digest of what is at `path`, or None if there is nothing to read."""
    try:
        if path.endswith(LISTING):
            return hashlib.sha256(ascii(visible(Path(path).parent)).encode()).hexdigest()
        status = Path(path).stat()
        if path.endswith(FOLDER) or not stat.S_ISREG(status.st_mode):
            return "folder" if stat.S_ISDIR(status.st_mode) else None
        known, digest = _digests.get(path, (None, ""))
        if known != stamp(status):
            settled = time.time() - status.st_ctime > _SETTLED
            with Path(path).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            _digests[path] = stamp(status) if settled else (), digest
        return digest
    except (OSError, ValueError):
        return None


def visible(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if not path.name.startswith((".", "__pycache__")))


@cache
def own_digest() -> str:
    """Of every source file but those that only present results."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")):
        if not name.startswith(("cli/", "paper/", "report/")):
            digest.update(name.encode() + hashlib.sha256((PACKAGE / name).read_bytes()).digest())
    return digest.hexdigest()


@dataclass(frozen=True)
class Installed:
    versions: dict[str, str]  # by package
    providers: dict[str, list[str]]  # the packages, by the name that is imported


@cache
def installed() -> Installed:
    found = Installed({}, {})
    for package in distributions():
        # Parsing all the metadata, as `packages_distributions` does, would take longer than many a run.
        about = package.read_text("METADATA") or package.read_text("PKG-INFO") or ""
        name, version = (re.search(rf"^{key}: *(\S+)|\Z", about, re.M) for key in ("Name", "Version"))
        if not (name and version and name[1]) or name[1] in found.versions or name[1] == "aatgs-bench":
            continue
        record = package.read_text("RECORD") or package.read_text("top_level.txt") or ""
        # One that is built from a folder can change and keep its number.
        local = (
            f"+{hashlib.sha256(record.encode()).hexdigest()[:8]}"
            if _is_local(package.read_text("direct_url.json"))
            else ""
        )
        found.versions[name[1]] = f"{version[1]}{local}"
        for module in set(re.findall(r"\n(\w+)(?=[/.\n])", f"\n{record}\n")):
            found.providers.setdefault(module, []).append(name[1])
    return found


def _is_local(origin: str | None) -> bool:
    return origin is not None and '"editable"' not in origin


def _shown(path: str) -> str:
    shown = Path(path.removesuffix(LISTING))
    return str(shown.relative_to(Path.cwd()) if shown.is_relative_to(Path.cwd()) else shown)
