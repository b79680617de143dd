"""What a result depends on besides its parameters, and whether that has changed since."""

import hashlib
import re
import stat
import sys
import time
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.metadata import distributions
from pathlib import Path

from ..io.caching import stamp

PACKAGE = Path(__file__).resolve().parents[1]
_SETTLED = 2  # seconds, after which a further change of a file is sure to change its times
_digests: dict[str, tuple[tuple[int, ...], str]] = {}


@dataclass(frozen=True, eq=False)
class Footprint:
    """It is taken by the process that computes the run.

    Attributes:
        code: The digest of our own code.
        packages: The version of each package that was imported.
        files: The `state` of each path that was read or sought. None says that nothing was there.
        sources: Those of them that are code, or that the config names.
        foreign: What a cluster's worker had that this machine does not, in words.
        lasting: Whether the run left something in its process that would affect the next.
    """

    code: str = ""
    packages: dict[str, str] = field(default_factory=dict)
    files: dict[str, str | None] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    foreign: str | None = None
    lasting: bool = False

    def change(self) -> str | None:
        """Why the result cannot be used again, if so."""
        if self.code != own_digest():
            return "aatgs-bench has changed"
        for name, version in self.packages.items():
            if (now := installed().versions.get(name)) != version:
                return f"{name} was {version}, and is {now or 'not installed'} here"
        for path, then in self.files.items():
            if (now := state(path)) != then:
                fate = "is gone" if now is None else "is new" if then is None else "has changed"
                return f"{_shown(path)} {fate}"
        return self.foreign

    def edited(self) -> str | None:
        """A source that now has other content than the run saw. One that is gone has none."""
        sources = (path for path in self.sources if path in self.files)
        return next((_shown(path) for path in sources if state(path) not in (self.files[path], None)), None)


def state(path: str) -> str | None:
    """A digest of what is at `path`, or None if there is nothing to read."""
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            return None
        known, digest = _digests.get(path, (None, ""))
        if known != stamp(status):
            settled = time.time() - status.st_ctime > _SETTLED
            with Path(path).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            _digests[path] = stamp(status) if settled else (), digest
        return digest
    except (OSError, ValueError):
        return None


@cache
def own_digest() -> str:
    """Of every source file but those that only present results. So a new folder counts unless it is named."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")):
        if not name.startswith(("report/", "paper/")):
            source = (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n")  # git may convert line ends
            digest.update(name.encode() + hashlib.sha256(source).digest())
    return digest.hexdigest()[:16]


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
        is_local = _is_local(package.read_text("direct_url.json"))
        local = f"+{hashlib.sha256(record.encode()).hexdigest()[:8]}" if is_local else ""
        found.versions[name[1]] = f"{version[1]}{local}"
        for module in set(re.findall(r"\n(\w+)(?=[/.\n])", f"\n{record}\n")):
            found.providers.setdefault(module, []).append(name[1])
    return found


def imported_packages() -> dict[str, str]:
    """The version of each package that this process has imported."""
    return _imported_packages(len(sys.modules))


@lru_cache(4)
def _imported_packages(modules: int) -> dict[str, str]:
    found = installed()
    names = {name for module in list(sys.modules) for name in found.providers.get(module, ())}
    return {name: found.versions[name] for name in sorted(names)}


def _is_local(origin: str | None) -> bool:
    return origin is not None and '"editable"' not in origin


def _shown(path: str) -> str:
    shown = Path(path)
    return str(shown.relative_to(Path.cwd()) if shown.is_relative_to(Path.cwd()) else shown)
