"""A config's results on disk: three Parquet files that belong together. The reference has the format."""

import io
import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from ...errors import InputError
from .columns import HISTORY, REQUIRED
from .migration import migrated_metadata, migrated_summary

FORMAT_VERSION = 1
QUICK = "quick"  # the subfolder for results at the quick sizes
MAX_READ_ATTEMPTS = 5  # since another command may be replacing the three files
_KEY = b"aatgs_bench"
_PARTS = {
    "history": list(HISTORY),
    "summary": list(REQUIRED),
    "fields": ["run_id", "name", "shape", "values"],
}


@dataclass(frozen=True, eq=False)
class Tables:
    """The results of one config: three Arrow tables, and the metadata that they share."""

    history: Any
    summary: Any
    fields: Any
    metadata: dict[str, Any]
    origins: dict[str, str] = field(default_factory=dict)  # see `saving`; never written to the tables


class AbsentError(InputError):
    """The folder holds no results."""


class DamagedError(InputError):
    """A file of the results is missing or cannot be read."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path} is damaged: {cause}. Run its config again to restore it")
        self.path = path


def holds_results(folder: Path) -> bool:
    return any(path.exists() for path in files(folder))


def results_folder(given: Path | None, name: str, quick: bool) -> Path:
    """Return the folder that a config's own folder goes in.

    Quick results never take the place of full ones.
    """
    results = given or Path("results")
    if not quick:
        return results
    try:
        holds_full = not read(results / name).metadata["quick"]
    except (AbsentError, DamagedError):
        holds_full = False
    if given is None or holds_full:
        return results / QUICK
    return results


def files(folder: Path) -> list[Path]:
    return [folder / f"{part}.parquet" for part in _PARTS]


def write(folder: Path, tables: Tables) -> None:
    """Replace the folder's results. All three files are complete on disk before the first is renamed."""
    folder.mkdir(parents=True, exist_ok=True)
    metadata = json.dumps({"format_version": FORMAT_VERSION, "batch": uuid4().hex, **tables.metadata})
    contents = {part: _serialise(getattr(tables, part), metadata) for part in _PARTS}
    finish_renames(folder)
    for part, content in contents.items():
        try:
            with _staged(folder, part).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            for other in _PARTS:
                _staged(folder, other).unlink(missing_ok=True)
            raise OSError(error.errno, error.strerror, str(folder / f"{part}.parquet")) from None
    for part in _PARTS:
        _staged(folder, part).replace(folder / f"{part}.parquet")


def read(folder: Path) -> Tables:
    """Return the folder's results, in today's format. It writes nothing, not even a lock."""
    if not holds_results(folder):
        raise AbsentError(f"{folder} holds no results")
    for _ in range(MAX_READ_ATTEMPTS - 1):
        with suppress(DamagedError):
            return _read_batch(folder)
        time.sleep(0.02)
    return _read_batch(folder)


def _read_batch(folder: Path) -> Tables:
    history, metadata = _read_part(folder / "history.parquet", "history")
    tables = {"history": history}
    for part in ("summary", "fields"):
        path = _waiting(folder, part, metadata["batch"]) or folder / f"{part}.parquet"
        tables[part], own = _read_part(path, part)
        if own["batch"] != metadata["batch"]:
            raise DamagedError(path, "it comes from another run than history.parquet")
    try:
        metadata = migrated_metadata(metadata)
        tables["summary"] = migrated_summary(tables["summary"], history, metadata)
    except (LookupError, TypeError, ValueError):
        raise DamagedError(folder, "its config does not list the experiments of its runs") from None
    return Tables(**tables, metadata=metadata)


def _staged(folder: Path, part: str) -> Path:
    return folder / f".{part}.partial"


def _waiting(folder: Path, part: str, batch: str) -> Path | None:
    """Return a file of this batch that is still staged, as its writer was killed between two renames."""
    with suppress(DamagedError):
        if _read_part(_staged(folder, part), part)[1]["batch"] == batch:
            return _staged(folder, part)
    return None


def finish_renames(folder: Path) -> None:
    """Put in place what a writer that was killed has left staged."""
    for part in ("summary", "fields"):
        with suppress(DamagedError):
            if _staged(folder, part).exists():
                batch = _read_part(folder / "history.parquet", "history")[1]["batch"]
                if path := _waiting(folder, part, batch):
                    path.replace(folder / f"{part}.parquet")


def _serialise(table: Any, metadata: str) -> bytes:
    encodings = {each.name: "BYTE_STREAM_SPLIT" for each in table.schema if pa.types.is_floating(each.type)}
    encodings |= {
        name: "DELTA_BINARY_PACKED" for name in ("run_id", "iteration") if name in table.column_names
    }
    buffer = io.BytesIO()
    pq.write_table(
        table.replace_schema_metadata({_KEY: metadata}),
        buffer,
        compression="zstd",
        use_dictionary=[name for name in table.column_names if name not in encodings],
        column_encoding=encodings,
        write_page_checksum=True,
    )
    return buffer.getvalue()


def _read_part(path: Path, part: str) -> tuple[Any, dict[str, Any]]:
    if not path.exists():
        raise DamagedError(path, "it is missing")
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read()
    except (OSError, pa.ArrowException, ValueError):
        raise DamagedError(path, "it is not a whole Parquet file") from None
    try:
        metadata = json.loads(table.schema.metadata[_KEY])
        if (version := metadata["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, which is newer than this release's {FORMAT_VERSION}. "
                "Upgrade aatgs-bench, or use another --results folder"
            )
        missing = [key for key in ("batch", "config", "quick", "environment") if key not in metadata]
    except (KeyError, TypeError, ValueError):
        raise DamagedError(path, "it lacks the metadata that aatgs-bench writes") from None
    if missing := missing or [column for column in _PARTS[part] if column not in table.column_names]:
        raise DamagedError(path, f'it lacks "{missing[0]}"')
    return table, metadata
