"""Find the file that a config names, and get its text or its arrays from the library for its ending."""

import bz2
import gzip
import io
import logging
import lzma
import os
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from .limits import check_size

DECOMPRESSORS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
TYPED_ENDINGS = (".parquet", ".pq", ".npy", ".npz", ".mat")
CHUNK_BYTES = 1 << 25  # unpacked between two checks of the size

logging.getLogger("bs4.dammit").setLevel(logging.ERROR)  # it warns that an empty file is undecodable


class MissingFileError(InputError):
    """A config names a file that is not there. `name` is the file as the config gives it."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


def find_file(folder: Path, name: str, like: str = "*") -> Path:
    """Return the file that a config in `folder` means by `name`, or suggest one that matches `like`."""
    try:
        path = folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111  (Path's raises for ~x)
        if path.is_file():
            return path.parent.resolve() / path.name  # a link keeps its own ending
        nearby = [each.name for each in path.parent.glob(like) if each.is_file() and each.suffix != ".yaml"]
    except (OSError, ValueError):
        raise MissingFileError(f"{name[:200]!r} cannot be the name of a file", name) from None
    advice = ""
    if nearby:
        advice = suggest(path.name, sorted(nearby))
    cause = f'there is no file "{name}". Paths start from the config\'s folder, {folder}. {advice}'
    raise MissingFileError(cause.strip(), name)


@contextmanager
def errors_at(path: Path) -> Iterator[None]:
    """Begin the message of any InputError with the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file of at most `limit` bytes. An error names the file."""
    with errors_at(path):
        return _decode(_unpack(path, "", limit)[1])


def load(path: Path, member: str = "") -> str | dict[str, Any]:
    """Return a file's text or, if it is typed, its dense arrays, sparse arrays and DataFrames by name.

    `member` chooses from an archive. SuiteSparse's NAME/NAME_b.mtx, for one, is the member "_b.mtx".
    """
    ending, content = _unpack(path, member, None)
    if ending not in TYPED_ENDINGS:
        return _decode(content)
    try:
        return dict(_leaves(_load_typed(ending, io.BytesIO(content))))
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("a .mat file of version 7.3 is not read. Save it with -v7, or as CSV") from None
    except Exception as error:  # each library has several of its own
        cause = f"it is damaged, or is not a {ending} file of numbers ({error!s:.100})"
        raise InputError(f"{cause}. If it is text, give it another ending, such as .txt") from None


def is_plain(path: Path) -> bool:
    """Tell whether a file is ASCII text with no comment or quotation mark, which needs no decoding."""
    is_packed = path.suffix.lower() in (*DECOMPRESSORS, *TYPED_ENDINGS, ".tar", ".tgz")
    if is_packed or not os.access(path, os.R_OK):
        return False
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(1 << 18), b"")
        return all(chunk.isascii() and not any(mark in chunk for mark in b'\0#%"') for chunk in chunks)


def choose_array(arrays: dict[str, Any], fitting: list[str], name: str | None, key: str) -> str:
    """Return the `name` that the config gives under `key`, or else that of the only array that fits."""
    if name is None:
        names = fitting or list(arrays)
    else:
        names = [name]
    if len(names) != 1 or names[0] not in arrays:
        shapes = ", ".join(f"{each} {array.shape}" for each, array in arrays.items()) or "no array"
        raise InputError(f"it holds {shapes}. Name the array that you mean with {key}")
    return names[0]


def _decode(content: bytes) -> str:
    from bs4 import UnicodeDammit  # slow to import

    text = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252", "latin-1"]).unicode_markup or ""
    if "\0" in text:
        raise InputError(
            "this is not text. Save an Excel workbook or the like as CSV, and text as UTF-8. A compressed "
            f"or typed file needs its ending: {', '.join([*DECOMPRESSORS, '.tar', *TYPED_ENDINGS])}"
        )
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def _unpack(path: Path, member: str, limit: int | None) -> tuple[str, bytes]:
    """Return the file's ending, in lower case, and its bytes, both without any compression or archive."""
    name = Path(path.name.lower().replace(".tgz", ".tar.gz"))
    try:
        check_size(path.stat().st_size, limit)
        content = path.read_bytes()
        if name.suffix in DECOMPRESSORS:
            content = _decompress(content, name.suffix, limit)
            name = Path(name.stem)
        if name.suffix == ".tar":
            return _extract(content, member)
        return name.suffix, content
    except (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError) as error:
        raise InputError(f"cannot be read: {error}") from None


def _decompress(content: bytes, ending: str, limit: int | None) -> bytes:
    packed = io.BytesIO(content)
    unpacked = io.BytesIO()
    with DECOMPRESSORS[ending](packed) as stream:
        while unpacked.write(stream.read(CHUNK_BYTES)):
            # The part that is done foretells the whole, so far too much is refused early.
            expected = unpacked.tell() * len(content) / packed.tell()
            check_size(max(unpacked.tell(), expected / 2), limit)
    return unpacked.getvalue()


def _extract(content: bytes, member: str) -> tuple[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        files = {Path(each.name): each for each in archive if each.isreg() and not each.issparse()}
    names = [name for name in files if not name.name.startswith(".")]  # macOS adds hidden twins
    chosen = [name for name in names if len(names) == 1 or name.name == name.parent.name + member]
    if len(chosen) != 1:
        raise InputError(f"the archive holds {len(names)} files. Unpack it, and name the one that you mean")
    file = files[chosen[0]]
    return chosen[0].suffix.lower(), content[file.offset_data : file.offset_data + file.size]


def _load_typed(ending: str, file: io.BytesIO) -> Any:
    import pyarrow.parquet  # these are slow to import, and a config does without
    import scipy.io
    import scipy.sparse

    if ending == ".npy":
        return np.load(file)
    if ending == ".npz":
        archive = zipfile.ZipFile(file)
        check_size(sum(member.file_size for member in archive.infolist()))
        file.seek(0)
        if "format.npy" in archive.namelist():
            return scipy.sparse.load_npz(file)
        return dict(np.load(file))
    if ending == ".mat":
        if scipy.io.matlab.matfile_version(file)[0] == 1:  # the only one that is both read and compressed
            check_size(sum(_mat_sizes(file.getvalue())))
        return scipy.io.loadmat(file, simplify_cells=True, spmatrix=False)
    parquet = pyarrow.parquet.ParquetFile(file)
    check_size(8 * parquet.metadata.num_rows * parquet.metadata.num_columns)
    return parquet.read().to_pandas()


def _mat_sizes(content: bytes) -> Iterator[int]:
    """Yield each variable's size. A tag with its type and size precedes it, also once it is unpacked."""
    position = 128  # the header ends with a mark of the byte order
    tag = struct.Struct("<II" if content[position - 2 : position] == b"IM" else ">II")
    while position < len(content):
        kind, size = tag.unpack_from(content, position)
        variable = content[position + tag.size : position + tag.size + size]
        position += tag.size + size
        if kind == 15:  # compressed
            _, size = tag.unpack(zlib.decompressobj().decompress(variable, tag.size))
        yield size


def _leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the arrays with their names. A field of a struct gets a name such as Problem.A."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{name}.{key}".lstrip("."))
    elif getattr(value, "ndim", 0):
        if hasattr(value, "check_format"):  # an index out of range would crash a product
            value.check_format()
        yield name, value
