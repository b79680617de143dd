"""Replace a config's results. The batch before is kept, with its figures, unless nothing would be lost."""

import hashlib
import json
import os
import re
import shlex
import shutil
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import numpy as np
from filelock import FileLock

from ..task import ERROR
from . import columns, store
from .atomic import private_folder, write_atomically
from .cache import CACHE
from .identity import canonical
from .plotted import RECORD, Record

PREVIOUS = ".previous"  # beside the configs' folders, and itself a results folder
MAX_UNMENTIONED_BYTES = 100_000_000  # of that folder
#: The pages that show all results of a folder, with the commands that write them.
_PAGES = {"README.md": "verify", "studies.md": "verify", "report.html": "report"}
#: The columns that may differ between two runs with the same numbers.
_INCIDENTAL = {
    "run_id",
    "experiment",
    "label",
    "message",
    "seconds",
    "timeout",
    columns.PROBLEM_ID,
    columns.BASE_LABEL,
    columns.VARIED,
    columns.SWEPT,
    columns.TUNED_ON,
    columns.OBJECT,
}


def save_tables(folder: Path, tables: store.Tables) -> list[str]:
    """Store the tables in a config's folder, and return what to tell the user."""
    notices = []
    with FileLock(private_folder(folder.parent, CACHE) / "tables.lock"):
        is_covered, is_equal = _coverage(folder, tables)
        exhibits = []
        if not is_equal:
            exhibits = _plotted_files(folder)
        if exhibits or not is_covered:
            notices += _keep(folder, exhibits)
        if store.holds_results(folder) and not is_equal:
            notices += _outdated_pages(folder)
        for path in exhibits:
            path.unlink()
        store.write(folder, tables)
    if tables.origins:
        _note_origins(folder, tables.origins)
    return notices


def _coverage(folder: Path, new: store.Tables) -> tuple[bool, bool]:
    """Tell whether the new tables have all the folder's runs, and whether they give the same exhibits."""
    try:
        old = store.read(folder)
    except store.AbsentError:
        return True, False
    except store.DamagedError:  # a part of it may still be of use
        return False, False
    before = _run_digests(old, old)
    after = _run_digests(new, old)
    runs = zip(before, old.summary["status"].to_pylist(), old.summary["evaluations"].to_pylist(), strict=True)
    with_numbers = {digest for digest, status, evaluations in runs if status != ERROR or evaluations}
    is_same_config = all(old.metadata[key] == new.metadata[key] for key in ("config", "quick"))
    return with_numbers <= set(after), before == after and is_same_config


def _run_digests(tables: store.Tables, model: store.Tables) -> list[bytes]:
    """Return a digest of each run's settings and numbers, in the columns that the `model` has."""
    names = [name for name in model.summary.column_names if name not in _INCIDENTAL]
    digests = {}
    for run in tables.summary.to_pylist():
        values = [canonical(run.get(name)) for name in names]
        digests[run["run_id"]] = hashlib.sha256(repr(values).encode())

    history = tables.history.sort_by([("run_id", "ascending"), ("iteration", "ascending")])
    run_ids, starts = np.unique(history["run_id"].to_numpy(), return_index=True)
    for name in sorted({*model.history.column_names} & {*history.column_names} - _INCIDENTAL):
        for run_id, part in zip(run_ids, np.split(history[name].to_numpy(), starts[1:]), strict=False):
            digests[run_id].update(name.encode() + part.tobytes())

    for field in tables.fields.to_pylist():
        digests[field["run_id"]].update(np.array(field["values"]).tobytes())
    return [digest.digest() for digest in digests.values()]


def _plotted_files(folder: Path) -> list[Path]:
    """Return the figures and tables that `plot` has written there, edited or not, and their record."""
    record = Record.read(folder)
    if not record:
        return []
    paths = [folder / name for name in (*record.files, RECORD)]
    return [path for path in paths if path.is_file()]


def _keep(folder: Path, exhibits: list[Path]) -> list[str]:
    """Copy the folder's batch to a new folder in `PREVIOUS`, which appears only when it is whole."""
    previous = private_folder(folder.parent, PREVIOUS)
    taken = (re.fullmatch(rf"{re.escape(folder.name)}-([0-9]+)", path.name) for path in previous.iterdir())
    kept = previous / f"{folder.name}-{1 + max((int(match[1]) for match in taken if match), default=0)}"
    store.finish_renames(folder)
    scratch = folder.parent / CACHE / "kept.partial"
    scratch.mkdir(exist_ok=True)
    try:
        for path in filter(Path.exists, [*store.files(folder), *exhibits]):
            shutil.copy2(path, scratch)
        shutil.move(scratch, kept)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)

    what = "results"
    if exhibits:
        what = "results and figures"
    notices = [f"The earlier {what} are in {kept}."]
    size = sum(path.stat().st_size for path in previous.rglob("*") if path.is_file())
    if size > MAX_UNMENTIONED_BYTES:
        command = "rm -r"
        if os.name == "nt":
            command = "rmdir /s"
        notices.append(
            f"{previous} now holds {size / 1e6:,.0f} MB. If you need none of it, clear it with: "
            f"{command} {shlex.quote(str(previous))}"
        )
    return notices


def _outdated_pages(folder: Path) -> list[str]:
    notices = []
    for page, command in _PAGES.items():
        path = folder.parent / page
        if not path.is_file():
            continue
        text = path.read_text("utf-8", "replace")
        if "aatgs-bench" in text and (folder.name in text or quote(folder.name) in text):
            notices.append(f"{path} is now out of date. aatgs-bench {command} writes it again.")
    return notices


def _note_origins(folder: Path, paths: dict[str, str]) -> None:
    """Note beside the cache where the results' files are. The results themselves must not say that."""
    content = json.dumps([str(Path.cwd()), paths]).encode()
    write_atomically(folder.parent / CACHE / f"{folder.name}.origins", content)


def recall_origins(folder: Path) -> tuple[list[Path], dict[str, str]]:
    """Return the working folder, and each file's path by its stored name, if the results were made here."""
    folder = folder.resolve()
    with suppress(OSError, ValueError, TypeError):
        working, paths = json.loads((folder.parent / CACHE / f"{folder.name}.origins").read_bytes())
        return [Path(working)], dict(paths)
    return [], {}
