"""A CSV file, as spreadsheets in any country save it. `layout` studies its top, and `body` reads the rest."""

import csv
from pathlib import Path

from ....solvers.vectors.arrays import Array
from ...errors import InputError
from ..labels import Labels
from .body import read_body
from .layout import Column, Layout, find_layout

__all__ = ["Column", "read_table"]


def read_table(
    text: bytes, path: Path, target: Column | None, ignore: tuple[Column, ...], decimal: str | None
) -> tuple[Array, Labels, Layout]:
    """The features, the labels, and where they were found."""
    try:
        layout = find_layout(text, target, ignore)
        return *read_body(text, layout, decimal), layout
    except csv.Error as error:
        raise InputError(f"{path}: {error}. Is a quotation mark left open?") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
