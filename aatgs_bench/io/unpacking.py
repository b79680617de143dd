"""A file's bytes, unpacked if need be, and the limit on their number."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from ..errors import InputError

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
CHUNK = 1 << 25  # bytes to unpack between two looks at the size


def read_bytes(path: Path, limit: int, prefer: Callable[[str], bool] = bool) -> bytes:
    """Over `limit` bytes is refused. An archive must hold one file, or one to `prefer`."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(10)
            file.seek(0)
            opener = next((opener for magic, opener in _COMPRESSED.items() if re.match(magic, start)), None)
            data = None if size > limit else _unpacked(opener, file, size, limit) if opener else file.read()
        if data is None:
            unpacked = "unpacked, " if opener else ""
            raise InputError(f"{path}: {unpacked}the file is over the limit of {limit / 1e6:,.0f} MB")
        is_tar = data[257:263] in (b"ustar\0", b"ustar ") and 0 in data[:100]
        return _member(data, path, prefer) if is_tar else data
    except (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _unpacked(opener: Callable[..., Any], file: BinaryIO, size: int, limit: int) -> bytes | None:
    """None as soon as the part that is done shows that the whole is far too large."""
    data = io.BytesIO()
    with opener(_SmallReads(file, size // 1000 + 64)) as stream:
        while chunk := stream.read(min(CHUNK, limit + 1)):
            data.write(chunk)
            if data.tell() > limit or (len(chunk) == CHUNK and data.tell() * size > 2 * limit * file.tell()):
                return None
    return data.getvalue()


class _SmallReads(io.RawIOBase):
    """Hands a file over in small parts, so that its position tells how much has been unpacked."""

    def __init__(self, file: BinaryIO, most: int) -> None:
        self._file, self._most = file, most

    def read(self, size: int = -1) -> bytes:
        return self._file.read(min(size, self._most))


def _member(data: bytes, path: Path, prefer: Callable[[str], bool]) -> bytes:
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        # macOS adds a hidden twin of each file.
        files = [each for each in archive if each.isfile() and not Path(each.name).name.startswith(".")]
        chosen = files if len(files) == 1 else [each for each in files if prefer(each.name)]
        if len(chosen) != 1 or chosen[0].size > len(data):
            names = ", ".join(each.name for each in files[:10]) or "no file"
            raise InputError(f"{path}: the archive holds {names}. Unpack it, and name the file that you mean")
        content = archive.extractfile(chosen[0])
        assert content
        return content.read()


def memory() -> int:
    """In bytes."""
    limits, process = [psutil.virtual_memory().total], psutil.Process()
    with suppress(OSError, ValueError):  # a container or a batch job may be allowed less
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    for kind, used in ("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data"):  # ulimit -v and -d
        if hasattr(psutil, kind) and (cap := process.rlimit(getattr(psutil, kind))[0]) > 0:
            limits.append(max(cap - getattr(process.memory_info(), used), 0))
    return min(limits)


def data_limit() -> int:
    """The most bytes that a data file may hold, unpacked. Reading it takes several times as much."""
    return memory() // 8


def check_unpacked(size: int, path: Path) -> None:
    if size > data_limit():
        raise InputError(f"{path}: unpacked, the file is over the limit of {data_limit() / 1e6:,.0f} MB")
