"""A CSV file, as spreadsheets in any country save it. `layout` studies its top, and `body` reads the rest."""

import csv
import re
from pathlib import Path

from ....solvers.vectors.arrays import Array
from ...errors import InputError
from .body import read_body
from .layout import SET_HEADER, Column, Layout, find_layout

__all__ = ["Column", "read_table"]


def read_table(
    text: bytes, path: Path, target: Column | None, ignore: tuple[Column, ...], decimal: str | None,
    header: int | None,
) -> tuple[Array, Array, str, Layout]:  # fmt: skip
    """The features, the labels as ±1, their classes in words, and where all these were found."""
    layout = None
    try:
        layout = find_layout(text, target, ignore, header)
        features, labels = read_body(text, layout, decimal)
        return features, *labels.signs(path), layout
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Is a quotation mark left open?") from None
    except InputError as error:
        message = str(error).removeprefix(f"{path}: ")
        guess = _guess(layout, message) if header is None else ""
        raise InputError(f"{path}: {message.removesuffix('.') if guess else message}{guess}") from None


def _guess(layout: Layout | None, message: str) -> str:
    """What to add to an error that a wrong guess of the header could have caused."""
    row = re.match(r"row (\d+)", message)
    if layout and row and int(row[1]) > layout.first + 2:
        return ""
    taken = f"row {layout.header} was taken for it" if layout and layout.header else "none was found"
    stop = "" if message.endswith("?") else "."
    return f"{stop} The header is a guess{f', and {taken}' if layout else ''}. {SET_HEADER}"
