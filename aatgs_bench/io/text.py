"""Find the files that a config names, and read them as editors and spreadsheets really save them."""

import codecs
import os
import re
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, suggest

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    rb"PK\x03\x04.*xl/workbook": ("an Excel workbook (.xlsx)", "Save the sheet as CSV"),
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": (
        "a zip archive or an office file",
        "Save it as plain text, such as CSV",
    ),
    rb"MATLAB 7\.3": ("a MATLAB .mat file of version 7.3", "Save it with -v7, or as CSV"),
    rb"\x89HDF": ("an HDF5 file", "Save the table as CSV or Parquet"),
    rb"ARROW1": ("an Arrow or Feather file", "Save it as Parquet or CSV"),
    rb"\x80[\x04\x05]\x95": ("a Python pickle", "Save it as CSV or Parquet"),
}


class MissingFileError(InputError):
    """`name` is the file as the config gives it."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


class Text(NamedTuple):
    utf8: bytes  # with \n ending its lines
    warnings: list[str]


def find_file(folder: Path, name: str, like: str = "*") -> Path:
    """The file that a config in `folder` means by `name`. Failing that, one that is `like` is suggested."""
    typed = os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111  (Path's raises for a name like ~x)
    try:
        path = (folder / typed).resolve()
        if path.is_file():
            return path
        files = (other for other in path.parent.glob(like) if other.is_file())
        nearby = sorted(other.name for other in files if other.suffix not in (".yaml", ".yml"))
        advice = suggest(path.name, nearby) if nearby else f"It would be {path}."
    except (OSError, ValueError):
        raise MissingFileError(f"{name[:200]!r} cannot be the name of a file", name) from None
    if path.is_dir():
        advice = f"It is a folder. Name a file in it, as in {name.rstrip('/')}/FILE."
    elif Path(typed).is_file():
        advice = f"There is one in the working directory, but paths start from the config's folder, {folder}."
    elif not path.parent.is_dir():
        advice = f"There is no folder {path.parent}."
    where = "" if Path(typed).is_absolute() else " relative to the config"
    raise MissingFileError(f'there is no file "{name}"{where}. {advice}', name)


def as_text(data: bytes, path: Path) -> Text:
    for start, (form, advice) in _NOT_TEXT.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"{path}: this is {form}, which is not read. {advice}")
    warnings = []
    if not data.isascii() or 0 in data[:200]:
        text, guessed = _decoded(data, path)
        data = text.lstrip("\ufeff").encode()
        if guessed:
            warnings.append(
                f"{path} is read as Windows-1252, which is a guess. To be sure, save it as UTF-8."
            )
    if 0 in data:
        raise InputError(f"{path}: this is not a text file")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(data.removesuffix(b"\x1a"), warnings)


def _decoded(data: bytes, path: Path) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: the file is cut short, or is not {encoding.upper()} text") from None
        return data.decode("cp1252", errors="replace"), True
