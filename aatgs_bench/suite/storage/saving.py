"""Replace a config's tables. Those before are kept for one generation, out of git."""

import json
from contextlib import suppress
from pathlib import Path

from . import store
from .atomic import private_folder, write_atomically

PREVIOUS = ".previous"  # beside the configs' folders, and itself a results folder
#: What shows that a page is ours.
MARK = "<!-- Written by aatgs-bench verify. -->"
_PAGES = {"README.md": (MARK, "verify"), "report.html": ("aatgs-bench", "report")}
_OUTDATED = "The results in this folder have changed since this page was written. Run: aatgs-bench {}"


def save_tables(folder: Path, tables: store.Tables) -> list[str]:
    """Returns what to tell the user."""
    changed, notice = _replace(folder, tables)
    if tables.origins:
        _note_origins(folder, tables.origins)
    for name, (mark, command) in _PAGES.items() if changed else ():
        page, notice_only = folder.parent / name, f"{MARK}\n\n{_OUTDATED.format(command)}\n".encode()
        if page.is_file() and mark.encode() in (old := page.read_bytes()) and old != notice_only:
            write_atomically(private_folder(folder.parent, PREVIOUS) / name, old)
            write_atomically(page, notice_only)
    return [f"{notice}."] if notice else []


def _replace(folder: Path, tables: store.Tables) -> tuple[bool, str | None]:
    """Write the tables. Returns whether they are new, and a notice if those before were of another kind."""
    try:
        old = store.read(folder)
    except (store.AbsentError, store.DamagedError):
        store.write(folder, tables)
        return True, None
    kept = private_folder(folder.parent, PREVIOUS) / folder.name
    other = _what_differs(old, tables)
    changed = bool(other) or repr(old.summary.to_pydict()) != repr(tables.summary.to_pydict())
    # Neither a copy of the new tables nor a part of them is worth more than the generation before.
    if not store.holds_results(kept) or (changed and (other or not old.metadata.get("incomplete"))):
        store.write(kept, old)
    store.write(folder, tables)
    if not other and tables.metadata.get("incomplete") and not old.metadata.get("incomplete"):
        other = "all its runs"
    return changed, other and f"{folder} held the results of {other}. They are kept in {kept}"


def _what_differs(old: store.Tables, new: store.Tables) -> str | None:
    if old.metadata["config"] != new.metadata["config"]:
        return "another config"
    datasets = [set(each.summary.to_pydict().get("dataset", ())) for each in (old, new)]
    before, now = old.metadata.get("files", {}), new.metadata.get("files", {})
    if any(before[name] != now[name] for name in before.keys() & now.keys()):
        return "other data or code"
    if old.metadata.get("incomplete") or new.metadata.get(
        "incomplete"
    ):  # what follows depends on which runs ended
        return None
    if datasets[0] != datasets[1]:
        return "other data or code"
    prints = old.metadata.get("fingerprints"), new.metadata.get("fingerprints")
    return "other data or code" if all(prints) and prints[0] != prints[1] else None


def _note_origins(folder: Path, paths: dict[str, str]) -> None:
    """Results must not say where their files are on this machine, so that is noted beside the cache."""
    content = json.dumps([str(Path.cwd()), paths]).encode()
    write_atomically(private_folder(folder.parent) / f"{folder.name}.origins", content)


def recall_origins(folder: Path) -> tuple[list[Path], dict[str, str]]:
    """The working folder, and each file's path by its stored name, if the results were made here."""
    folder = folder.resolve()
    with suppress(OSError, ValueError, TypeError):
        working, paths = json.loads((folder.parent / ".cache" / f"{folder.name}.origins").read_bytes())
        return [Path(working)], dict(paths)
    return [], {}
