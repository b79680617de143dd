"""A CSV file, as spreadsheets in any country save it. `layout` studies its top, and `body` reads the rest."""

import csv
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..._types import Array
from ...errors import InputError
from ..labels import Labels
from .body import read_body
from .layout import SET_HEADER, Layout, Reading, find_layout

__all__ = ["Layout", "Reading", "blamed", "read_numbers", "read_table"]
_NOT_DATA = re.compile(rb"(?m)(?:^|[ \t])%.*|(?<=[\d.,;])[ \t]*#.*")  # comments of MATLAB, and after a value
_NUMBER = rb"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COMPLEX = re.compile(
    rb"(?<![^\s,;\"])\(?(?:(?P<real>[-+]?%b)(?=[-+]))?\+?(?P<imaginary>-?%b)[ij]\)?(?![^\s,;\"])"
    % (_NUMBER, _NUMBER)
)
_HEADER_OR_INDEX = re.compile(rb"0\W1\s*\n.+\s*")
_BRACKETS = re.compile(rb"(?m)^[ \[]+|\][\], ]*$")


def read_table(text: bytes, path: Path, reading: Reading, kind: str) -> tuple[Array, Labels, Layout]:
    """The numbers, the labels if it holds "samples" and not a "matrix" or a "vector", and where they were."""
    layout = None
    try:
        text = text if text.isascii() else text.replace("−".encode(), b"-")
        layout = find_layout(text, reading, kind)
        return *read_body(text, layout, reading.decimal), layout
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Is a quotation mark left open?") from None
    except InputError as error:
        raise blamed(error, path, layout, reading) from None


def read_numbers(
    text: bytes, path: Path, reading: Reading, fits: Callable[[Array], bool], vector: bool
) -> tuple[Array, Layout]:
    """pandas names columns 0, 1, 2, …. Only the shape that `fits` can tell that from a row of numbers."""
    text = _NOT_DATA.sub(b"", text) if b"%" in text or b"#" in text else text
    text = _BRACKETS.sub(b"", text) if re.match(rb"\s*\[", text) else text
    is_complex = (b"j" in text or b"i" in text) and _COMPLEX.search(text)
    kind = "vector" if vector else "matrix"
    values, _, layout = read_table(
        _COMPLEX.sub(_real_part, text) if is_complex else text, path, reading, kind
    )
    if vector and reading.header is None and layout.features == [1] and _HEADER_OR_INDEX.fullmatch(text):
        raise InputError(f"{path}: row 1 may be a header, or a label and a value. Set rhs_header: 1 or false")
    if is_complex:  # any cell that is real cancels
        parts = (read_body(_COMPLEX.sub(part, text), layout, ".")[0] for part in (rb"\g<imaginary>", b"0"))
        values = values + 1j * np.subtract(*parts)
    if reading.header is None and (values[0] == np.arange(values.shape[1])).all():
        if fits(values[1:]) and not fits(values):
            layout.skipped.append(f"row {layout.first} (the header)")
            return values[1:], layout
        if values.shape[1] > 2 and not layout.header:
            layout.doubts.append(
                f"row {layout.first} is read as numbers, but looks like a header. {SET_HEADER}."
            )
    return values, layout


def _real_part(number: re.Match[bytes]) -> bytes:
    return number["real"] or b"0"


def blamed(error: InputError, path: Path, layout: Layout | None, reading: Reading) -> InputError:
    message = str(error).removeprefix(f"{path}: ")
    guess = _guess(layout, message) if reading.header is None else ""
    return InputError(f"{path}: {message.removesuffix('.') if guess else message}{guess}")


def _guess(layout: Layout | None, message: str) -> str:
    """What to add to an error that a wrong guess of the header could have caused."""
    row = re.match(r"row (\d+)", message)
    if layout and row and int(row[1]) > layout.first + 2:
        return ""
    taken = f"row {layout.header} was taken for it" if layout and layout.header else "none was found"
    stop = "" if message.endswith("?") else "."
    return f"{stop} The header is a guess{f', and {taken}' if layout else ''}. {SET_HEADER}"
