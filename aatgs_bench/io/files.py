"""Find the file that a config names, and get its bytes or its text."""

import bz2
import gzip
import io
import logging
import lzma
import os
import tarfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from .limits import check_size

DECOMPRESSORS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
CHUNK_BYTES = 1 << 25  # unpacked between two checks of the size
ENCODINGS = ["utf-8", "windows-1252", "latin-1"]  # of text with no byte order mark

logging.getLogger("bs4.dammit").setLevel(logging.ERROR)  # it warns that an empty file is undecodable


class MissingFileError(InputError):
    """A config names a file that is not there. `name` is the file as the config gives it."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


def find_file(folder: Path, name: str, like: str = "*") -> Path:
    """Return the file that a config in `folder` means by `name`, or suggest one that matches `like`."""
    typed = Path(os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111  (Path's raises for ~x)
    try:
        # A link keeps its own name, since the ending tells the format.
        path = (folder / typed).parent.resolve() / typed.name
        if path.is_file():
            return path
        files = (other for other in path.parent.glob(like) if other.is_file())
        nearby = sorted(other.name for other in files if other.suffix not in (".yaml", ".yml"))
    except (OSError, ValueError):
        raise MissingFileError(f"{name[:200]!r} cannot be the name of a file", name) from None
    if (folder / typed).is_dir():
        advice = f"It is a folder. Name a file in it, as in {name.rstrip('/')}/FILE."
    elif typed.is_file():
        advice = f"There is one in the working directory, but paths start from the config's folder, {folder}."
    elif not path.parent.is_dir():
        advice = f"There is no folder {path.parent}."
    elif nearby:
        advice = suggest(path.name, nearby)
    else:
        advice = f"It would be {path}."
    where = "" if typed.is_absolute() else " relative to the config"
    raise MissingFileError(f'there is no file "{name}"{where}. {advice}', name)


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Begin the message of any InputError with `place`, such as a file or a row."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file of at most `limit` bytes. An error names the file."""
    with errors_at(path):
        return decode(unpack(path, limit=limit)[1])


def decode(content: bytes) -> str:
    """Return the text in a file's bytes, with a line feed at the end of each line."""
    from bs4 import UnicodeDammit  # slow to import

    text = UnicodeDammit(content, user_encodings=ENCODINGS).unicode_markup or ""
    if "\0" in text:
        raise InputError(
            "this is not text. Save an Excel workbook or the like as CSV, and text as UTF-8. A compressed "
            "or typed file needs its ending: .gz, .bz2, .xz, .tar, .parquet, .npy, .npz or .mat"
        )
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def unpack(path: Path, member: str = "", limit: int | None = None) -> tuple[str, bytes]:
    """Return a file's ending, in lower case, and its bytes, both without any compression or archive.

    Args:
        path: The file.
        member: What to take from an archive of several files. SuiteSparse serves NAME/NAME.mtx, and
            beside it NAME/NAME_b.mtx, which are the members ".mtx" and "_b.mtx".
        limit: The most bytes to accept. The default is the limit for data.
    """
    name = Path(path.name.lower().replace(".tgz", ".tar.gz"))
    try:
        check_size(path.stat().st_size, limit)
        if name.suffix in DECOMPRESSORS:
            content = _decompress(path, DECOMPRESSORS[name.suffix], limit)
            name = Path(name.stem)
        else:
            content = path.read_bytes()
        if name.suffix == ".tar":
            return _extract(content, member)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError) as error:
        cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise InputError(f"cannot be read: {cause}") from None
    return name.suffix, content


def _decompress(path: Path, opener: Callable[..., Any], limit: int | None) -> bytes:
    content = io.BytesIO()
    with path.open("rb") as file, opener(file) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            content.write(chunk)
            # The part that is done foretells the whole, so far too much is refused early.
            expected = content.tell() * path.stat().st_size / file.tell()
            check_size(max(content.tell(), expected / 2), limit)
    return content.getvalue()


def _extract(content: bytes, member: str) -> tuple[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        files = {Path(each.name): each for each in archive if each.isfile()}
        names = [name for name in files if not name.name.startswith(".")]  # macOS adds hidden twins
        chosen = [name for name in names if len(names) == 1 or name.name == name.parent.name + member]
        if len(chosen) != 1:
            listed = ", ".join(map(str, names[:10])) or "no file"
            raise InputError(f"the archive holds {listed}. Unpack it, and name the file that you mean")
        check_size(files[chosen[0]].size)
        file = archive.extractfile(files[chosen[0]])
        assert file
        return chosen[0].suffix.lower(), file.read()
