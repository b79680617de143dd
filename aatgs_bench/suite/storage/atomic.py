"""Writing files so that a reader sees the old one or the new one, and folders that git ignores."""

import os
from pathlib import Path
from uuid import uuid4


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that a reader sees either the old content or the new."""
    scratch = path.with_name(f".{uuid4().hex}.partial")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def private_folder(results: Path, name: str) -> Path:
    """Return a folder for working files, which tells git to ignore it."""
    folder = results / name
    if not (folder / ".gitignore").is_file():
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / ".gitignore", b"*\n")
    return folder
