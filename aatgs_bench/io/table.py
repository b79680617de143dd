"""The values of a table in text, as a DataFrame."""

import io
import re
import warnings
from itertools import islice
from typing import Any

import pandas as pd

from ..errors import InputError
from . import RowError
from .cells import is_number, number, split
from .columns import column_name
from .heading import MAX_TOP_ROWS, Heading, without_comments

SET_DECIMAL = 'Say which mark is the decimal one, with decimal: "." or decimal: ","'
_QUOTED_COMMA = re.compile(r'"[-+−(]?[\d.\s]*,\d')


def read_table(text: str, delimiter: str, heading: Heading, decimal: str | None) -> Any:
    """Return the rows of values under the columns' names, with their numbers in the file as the index.

    A cell is a number, NaN if it is empty, or else text.
    """
    text = without_comments(text)
    mark = decimal or _find_decimal_mark(text, delimiter, heading)
    width = len(heading.names)
    file = io.BytesIO(text.encode())
    *above, first_line = islice(file, heading.first_row)
    file.seek(sum(map(len, above)))
    capacity = (
        max(width, len(first_line.split(delimiter.strip(" ").encode() or None))) + 1
    )  # a row may end in empty cells
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                file,
                sep=delimiter,
                decimal=mark,
                names=range(capacity),
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=[""],
            )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition(": ")[2].strip()
        cause = re.sub(r"(?<=line )\d+", lambda line: str(int(line[0]) + len(above)), cause)
        raise InputError(f"{cause}. Is there a delimiter too many, or a quotation mark left open?") from None
    frame.index += heading.first_row
    is_too_long = frame.iloc[:, width:].notna().any(axis=1)
    if is_too_long.any():
        raise RowError(is_too_long.idxmax(), f"it has more cells than the {width} that the others have")
    frame = frame.iloc[:, :width]
    if frame[0].hasnans:
        frame = frame.dropna(how="all")
    for k, cells in frame.select_dtypes(exclude=["number", "bool"]).items():
        if any(is_number(str(cell).strip()) for cell in cells.head(MAX_TOP_ROWS)):
            parsed = {cell: _parse(cell, mark) for cell in cells.dropna().unique()}
            frame[k] = cells.astype(object).map(parsed)
    return frame.set_axis(heading.names, axis=1)


def _parse(cell: Any, mark: str) -> Any:
    """Return the number in a cell that pandas has left as text, such as 1,400.5 or 1.5D+02."""
    value = number(cell.strip(), mark) if isinstance(cell, str) else None
    return cell if value is None else value


def _find_decimal_mark(text: str, delimiter: str, heading: Heading) -> str:
    """Return the mark of the first value that is a number with only one of them."""
    if delimiter == "," and not ('"' in text and _QUOTED_COMMA.search(text)):
        return "."
    doubt = None
    for row, cells in split(text, delimiter):
        for k, cell in enumerate(cells[: len(heading.names)]):
            if row < heading.first_row or cell.isdecimal():
                continue
            with_point = number(cell, ".")
            with_comma = number(cell, ",")
            if with_point == with_comma:
                continue
            if with_point is None or with_comma is None:
                return "," if with_point is None else "."
            cause = f'"{cell}" is ambiguous: it may be {with_point:g} or {with_comma:g}. {SET_DECIMAL}'
            doubt = doubt or RowError(row, cause, column_name(heading.names, k))
    if doubt:
        raise doubt
    return "."
