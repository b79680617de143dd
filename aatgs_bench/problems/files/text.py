"""Find the files that a config names, and read them as editors and spreadsheets really save them."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def find_file(folder: Path, name: str, like: str = "*") -> Path:
    """The file that a config in `folder` means by `name`. Failing that, one that is `like` is suggested."""
    path = (folder / Path(name.replace("\\", "/")).expanduser()).resolve()
    if not path.is_file():
        nearby = sorted(other.name for other in path.parent.glob(like) if other.is_file())
        raise InputError(f'there is no file "{name}" relative to the config. {suggest(path.name, nearby)}')
    return path


def read_text(path: Path, limit: int) -> str:
    """The text of a file, compressed or not, with "\\n" ending its lines. Over `limit` bytes is refused."""
    try:
        with path.open("rb") as file:
            start = file.read(5)
        opener = next((opener for magic, opener in _COMPRESSED.items() if start.startswith(magic)), None)
        if opener is None and path.stat().st_size > limit:
            raise _too_large(path, limit)
        with (opener or open)(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise _too_large(path, limit)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a zip archive or an office file. Save it as plain text")
    text = _decode(data, path).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: the file is over the limit of {limit / 1e6:,.0f} MB")


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: the file is cut short, or is not {encoding.upper()} text") from None
        return data.decode("cp1252", errors="replace")
