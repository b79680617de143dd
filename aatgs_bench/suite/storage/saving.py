"""Replace a config's tables. Those before are kept for one generation, out of git."""

import json
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from . import store
from .atomic import private_folder, write_atomically

PREVIOUS = ".previous"  # beside the configs' folders, and itself a results folder
#: What shows that a page is ours.
MARK = "<!-- Written by aatgs-bench verify. -->"
_OUTDATED = (
    "The results of {} have changed since this page was written, so what it says of them is out of date."
)


def save_tables(folder: Path, tables: store.Tables) -> list[str]:
    """Returns what to tell the user."""
    changed, notice = _replace(folder, tables)
    if tables.origins:
        _note_origins(folder, tables.origins)
    for page, mark, marked in (
        ("README.md", MARK, _marked_markdown),
        ("report.html", "aatgs-bench", _marked_html),
    ):
        path = folder.parent / page
        if changed and path.is_file() and mark in (text := path.read_text("utf-8", "replace")):
            write_atomically(path, marked(text, folder.name).encode())
    return [f"{notice}."] if notice else []


def _marked_markdown(page: str, name: str) -> str:
    """With a notice in each chapter that shows these results, and then in the opening, which sums them up."""
    notice = f"\n\n> **{_OUTDATED.format(quote(name))}** Run `aatgs-bench verify` to write it again."
    parts = re.split(r"(?m)^(?=##? )", page)
    showing = [k for k, part in enumerate(parts) if f"]({quote(name)}/" in part]
    for k in {1, *showing} if showing else ():
        if notice not in parts[k]:
            parts[k] = parts[k].replace("\n", f"{notice}\n", 1)
    return "".join(parts)


def _marked_html(page: str, name: str) -> str:
    notice = f"<p><strong>{_OUTDATED.format(quote(name))}</strong> Run: aatgs-bench report</p>"
    return page if notice in page else page.replace("<body>", f"<body>{notice}", 1)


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
