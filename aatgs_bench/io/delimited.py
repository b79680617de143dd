"""A table in text. Its first rows show the delimiter and where the values begin. pandas reads those."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from statistics import mode
from typing import Any

import pandas as pd

from ..errors import InputError
from . import Reading
from .table import MISSING, Table, fold, is_number, number

Rows = dict[int, list[str]]  # the cells of the rows that are not empty, by the rows' numbers from 1

DELIMITERS = "\t;| ,"  # of two that fit equally well, the earlier one is taken
TOP_ROWS = 100
SET_DECIMAL = 'Say which mark is the decimal one, with decimal: "." or decimal: ","'

_COMMENT = re.compile(r"^ *[#%]+(?:[ \t].*|$)", re.MULTILINE)
#: A number, or one gone wrong such as <5, 15 %, inf or #DIV/0!, but not "2024 survey" or the unit 1/s.
_VALUE = re.compile(r"\W*\d(?!.*([^\W\d]{2}|/)).*|true|false|[-+]?inf|#\S+[!?]", re.IGNORECASE)
#: R quotes its names, even if they are numbers, and never its values.
_R_HEADER = re.compile(r'("[^"\n]*"[,; \t]?)+\n"[^"\n]*"[,; \t]+[^" ]')


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines with their ends, without copying the whole text."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def top_lines(text: str) -> list[str]:
    """Return the beginnings of the first lines that are neither empty nor comments."""
    lines = (line.strip() for line in lines_of(text) if not _COMMENT.match(line))
    return [line[:500] for line in islice(filter(None, lines), TOP_ROWS)]


def find_delimiter(text: str) -> str:
    """Return the delimiter that cuts the most numbers out of the first lines."""
    top = "\n".join(top_lines(text)).replace(" %", "%")  # 15 % is one cell

    def count_numbers(delimiter: str) -> int:
        cells = [cell for _, row in _split(top, delimiter) for cell in row]
        if delimiter == " " and len(cells) > 1 and cells[-2].endswith(","):  # as in "yes, 1.5"
            return 0
        # Between commas, the middle of "1,5 200,5" must not count as 5200.
        return sum(is_number(cell) for cell in cells if delimiter != "," or " " not in cell)

    return max(DELIMITERS, key=count_numbers)


def read_table(text: str, delimiter: str, reading: Reading, whole: Path | None = None) -> Table:
    """Return the table. A cell is a number, NaN if it is empty, or else text.

    If `text` is only the top of a plain file, `whole` is that file.
    """
    key = f"{reading.prefix}header"
    if reading.header is None and _R_HEADER.match(text):
        reading = reading._replace(header=1)
    body = text
    if "#" in text or "%" in text:
        body = _COMMENT.sub("", text)
    rows = ((row, cells) for row, cells in _split(body, delimiter) if row > (reading.header or 0))
    top = dict(islice(rows, TOP_ROWS))
    widths = [len(cells) for cells in top.values() if _has_value(cells)]
    if not widths:
        raise InputError(f"found no numbers. Is the file empty, a quotation mark left open, or {key} wrong?")
    width = mode(reversed(widths))
    first = next((row for row in top if _is_of_values(row, top, width, delimiter)), max(top))

    # The header may be a comment, as numpy.savetxt writes it, and may have numbers if it names the target.
    lines = list(islice(lines_of(text), first + TOP_ROWS))
    uncommented = re.sub(r"(?m)^[#%] +", "", "".join(lines))
    heads = {row: cells for row, cells in _split(uncommented, delimiter) if row <= first}
    header = reading.header
    if header is None:
        for row, cells in heads.items():
            has_target = isinstance(reading.target, str) and fold(reading.target) in map(fold, cells)
            if has_target and len(cells) == width:
                return read_table(text, delimiter, reading._replace(header=row), whole)
        header = _find_header({row: top[row] for row in top if row < first}, lines, width, delimiter)
        comment = heads.get(first - 1, [])
        if not header and len(comment) == width and not _has_value(comment):
            header = first - 1
    if header:
        names = heads.get(header, [])
    else:
        names = [""] * width
    labels = [cells[0] for row, cells in top.items() if row >= first]
    if len(names) == width - 1 and (lines[header - 1].startswith('"') or _are_row_names(labels)):
        names = ["", *names]  # R gives its row labels no name
    if len(names) < width:
        raise InputError(
            f"row {header} has fewer cells than the {width} below it. If it is the header, name each column, "
            f"and put semicolons between numbers that have decimal commas. If it is a title, set {key}: false"
        )

    mark = reading.decimal or _find_decimal_mark(body, delimiter, first)
    source = whole or io.BytesIO(body.encode())
    frame = _read_cells(source, delimiter, mark, first, max(len(names), len(top[first])) + 1)
    is_too_long = frame.iloc[:, len(names) :].notna().any(axis=1)
    if is_too_long.any():
        raise InputError(f"row {is_too_long.idxmax()} has more cells than the {len(names)} of the others")
    skipped = [row for row in heads if row < first and not _COMMENT.match(lines[row - 1])]
    above = {row: f'row {row} ("{lines[row - 1].strip():.30}")' for row in skipped}
    table = Table(frame.iloc[:, : len(names)].set_axis(names, axis=1), above, header)
    if not header:
        table.advice = f"If a row has the names, give its number with {key}: N. Put # before a title."
    may_be_names = reading.header is None and not (header in top and header == first - 1)
    if may_be_names and len(top[first]) == len(names) and _are_numbered(top[first]):
        table.numbering = tuple(top[first])
    return table


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row that is not empty, and its cells up to the last filled one."""
    reader = csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row, raw in enumerate(reader, 1):
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield row, cells
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}. Is a quotation mark above left open?") from None


def _has_value(cells: list[str]) -> bool:
    return any(map(_VALUE.fullmatch, cells))


def _is_of_values(row: int, top: Rows, width: int, delimiter: str) -> bool:
    """Tell whether a row is like those below. A faulty one must end in an error, and not pass for a title."""
    cells = [cell.lower() for cell in top[row]]
    below = [later for k, later in top.items() if k > row]
    # The first column counts only for the first cell, since a matrix may name its rows as its columns.
    values = [[cell.lower() for cell in later] for later in filter(_has_value, below)]
    known = {cell for later in values for cell in later[1:] if cell}
    known |= {later[0] for later in values if later[0]} & {cells[0]}
    known |= MISSING - {"", "-"}  # a dash may also be a unit
    new = set(cells) - known - {"", "-"}
    if not _has_value(cells):  # as in "ND,yes"
        return len(new) <= 1 and not known.isdisjoint(cells)
    # A title may have a number too, if spaces cut it into cells or a header follows.
    may_be_title = cells[0] in new and not _has_value(cells[:1]) and len(cells) != width
    return not (may_be_title and (delimiter == " " or not all(map(_has_value, below))))


def _find_header(above: Rows, lines: list[str], width: int, delimiter: str) -> int:
    """Return the row `above` the values that comes nearest to a name for each column, or 0."""
    rows = [row for row, cells in above.items() if len(cells) >= min(width, 2)]
    if delimiter == " ":  # a title is then cut into words, and comes before the names
        rows = [row for row in reversed(rows) if len(above[row]) == width or lines[row - 1].startswith('"')]
    return min(rows, key=lambda row: abs(len(set(above[row]) - {""}) - width), default=0)


def _are_numbered(cells: list[str]) -> bool:
    """Tell whether a row's numbers count its columns. In tables that were joined they start anew at 0."""
    numbers = [int(cell) if re.fullmatch(r"\d{1,9}", cell) else -1 for cell in filter(is_number, cells)]
    if not numbers or not all(b in (0, a + 1) for a, b in pairwise(numbers)):
        return False
    if numbers[0] == 1:
        return 3 in numbers
    return numbers[0] == 0 and (2 in numbers or numbers.count(0) <= 2)


def _are_row_names(cells: list[str]) -> bool:
    """Tell whether a column counts from 1 or has distinct words, in more rows than two classes could fill."""
    is_counted = cells == [str(k + 1) for k in range(len(cells))]
    return len(set(cells)) == len(cells) > 2 and (is_counted or not _has_value(cells))


def _find_decimal_mark(text: str, delimiter: str, first: int) -> str:
    """Return the mark of the first value that is a number with only one of them."""
    if delimiter == "," and not ('"' in text and re.search(r'"[-+−(]?[\d.\s]*,\d', text)):
        return "."
    doubt = ""
    for row, cells in _split(text, delimiter):
        for cell in (cell for cell in cells if row >= first and ("." in cell or "," in cell)):
            marks = [mark for mark in ".," if number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
            if marks and not doubt:
                doubt = f'row {row}: "{cell}"'
    if doubt:
        raise InputError(f"{doubt} is ambiguous, as its mark may set thousands apart. {SET_DECIMAL}")
    return "."


def _read_cells(source: Any, delimiter: str, mark: str, first: int, width: int) -> Any:
    """Return a DataFrame of the rows from `first` on that are not empty, with their numbers as its index."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of mixed types, and of empty cells at a row's end
            frame = pd.read_csv(
                source,
                compression=None,
                sep=delimiter,
                decimal=mark,
                names=range(width),
                index_col=False,
                skiprows=first - 1,
                skipinitialspace=not isinstance(source, Path),  # it is slow, and a plain file needs none
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=[""],
            )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition(": ")[2].strip()
        raise InputError(f"{cause}. Is there a delimiter too many, or a quotation mark left open?") from None
    frame.index += first
    for k, cells in frame.select_dtypes(exclude=["number", "bool"]).items():
        parsed = {cell: _parse(cell, mark) for cell in cells.unique()}
        frame[k] = cells.astype(object).map(parsed)
    if frame[0].hasnans:
        return frame.dropna(how="all")
    return frame


def _parse(cell: Any, mark: str) -> Any:
    """Return the number in a cell that pandas has left as it was, such as 1,400.5 or 1.5D+02."""
    if isinstance(cell, float):
        return cell
    value = number(str(cell), mark)
    if value is None:
        return str(cell).strip() or None
    return value
