"""Where the values of a table in text begin, and which of the rows above them has the columns' names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from statistics import mode
from typing import NamedTuple

from ..errors import InputError
from . import Reading, RowError
from .cells import COMMENT, Cells, fold, is_name, is_number, lines_of, split
from .columns import LABEL_NAMES

# The top of a table ends after this many rows or this many cells, but has the least number of rows.
MAX_TOP_ROWS = 1000
MAX_TOP_CELLS = 20_000
MIN_TOP_ROWS = 10
MAX_SHOWN_CHARACTERS = 30  # of a row that is skipped

# R quotes its names, even if they are numbers, and never its values.
_R_HEADER = re.compile(r'("[^"\n]*"[,; \t]?)+\n"[^"\n]*"[,; \t]+[^" ]')


class Heading(NamedTuple):
    """What the top of a table shows. Rows count from 1."""

    above: dict[int, Cells]  # the rows above the values, other than comments
    header: int  # the row of the names, or 0
    names: Cells  # blank if there is no header
    first_row: int  # of the values
    top: list[Cells]  # the first rows of values
    skipped: dict[int, str]  # each row above the values, as a message names it

    @contextmanager
    def doubted(self, key: str) -> Iterator[None]:
        """Add to an error in the first row of values that it may be the header, which `key` would say."""
        try:
            yield
        except RowError as error:
            if error.row == self.first_row and not self.header:
                raise InputError(f"{error}. If this row has the names, set {key}: {error.row}") from None
            raise


def find_heading(text: str, delimiter: str, reading: Reading) -> Heading:
    """Study the top of a table.

    A header that only numbers the columns passes for values here. The caller, who knows what shape or what
    labels to expect, can ask again with its row as `reading.header`.
    """
    header = reading.header
    if header is None and _R_HEADER.match(text):
        header = 1
    rows = _top_rows(text, delimiter, header or 0)
    first_row, width = _find_values(rows, header, reading.target)
    top = [cells for row, cells in rows.items() if row >= first_row]
    lines = list(islice(lines_of(text), first_row - 1))
    # numpy.savetxt writes its header as a comment.
    headings = dict(split(COMMENT.sub(r"\1", "".join(lines)), delimiter))
    above = {row: cells for row, cells in headings.items() if not COMMENT.match(lines[row - 1])}
    last = header or max(above, default=0)
    if last in above and len(above[last]) == width - 1 and _has_r_labels(lines[last - 1], top, delimiter):
        above[last].insert(0, "")

    def may_be_header(row: int) -> bool:
        cells = headings[row]
        if row not in above and row != first_row - 1:
            return False
        if len(cells) > width:  # the last columns may be empty, unless these are the words of a sentence
            return row in above and delimiter != " " and width > 1
        return len(cells) == width and any(map(is_name, cells))

    def merit(row: int) -> tuple[int, ...]:
        cells = headings[row]
        has_target = isinstance(reading.target, str) and fold(reading.target) in map(fold, cells)
        names = {cells[0], *filter(is_name, cells)}
        # Units follow the names. But a title that spaces cut into cells comes before them.
        return has_target, row in above, len(cells) == width, len(names), row if delimiter == " " else -row

    if header is None:
        header = max(filter(may_be_header, headings), key=merit, default=0)
    names = headings.get(header, []) if header else [""] * width
    if len(names) < width and not (names and lines[header - 1].rstrip().endswith(delimiter)):
        raise RowError(
            header, f"the header names {len(names)} of {width} columns. Name each, or correct header"
        )
    skipped = {row: f'row {row} ("{_shortened(lines[row - 1].strip())}")' for row in headings}
    return Heading(above, header, names + [""] * (width - len(names)), first_row, top, skipped)


def _top_rows(text: str, delimiter: str, header: int) -> dict[int, Cells]:
    """Return the first rows below the header, by their numbers."""
    rows: dict[int, Cells] = {}
    for row, cells in split(without_comments(text), delimiter):
        if row > header:
            rows[row] = cells
        if len(rows) >= min(MAX_TOP_ROWS, max(MIN_TOP_ROWS, MAX_TOP_CELLS // len(cells))):
            break
    if not rows:
        raise InputError(f"header is {header}, but no row follows it" if header else "the file is empty")
    return rows


def without_comments(text: str) -> str:
    """Return the text with an empty line in the place of each comment."""
    return COMMENT.sub("", text) if "#" in text or "%" in text else text


def _find_values(rows: dict[int, Cells], header: int | None, target: str | int | None) -> tuple[int, int]:
    """Return the first row that is like the later ones, and the number of their cells.

    A row with a faulty value counts too. It must end in an error, and not be skipped as a title.
    """
    with_numbers = {row: cells for row, cells in rows.items() if any(map(is_number, cells))}
    if not with_numbers:
        raise RowError(max(rows), f'found no number here or above, only "{_shortened(rows[max(rows)][0])}"')
    latest = list(reversed(with_numbers.values()))[: max(len(with_numbers) // 2, MIN_TOP_ROWS)]
    width = mode(map(len, latest))
    typical = [cells for cells in latest if len(cells) == width][:MIN_TOP_ROWS]
    is_numeric = [2 * sum(map(is_number, column)) >= len(column) for column in zip(*typical, strict=True)]
    label_names = LABEL_NAMES | {fold(target)} if isinstance(target, str) else LABEL_NAMES

    has_header = bool(header)
    for row, cells in rows.items():
        values = [cell for cell, numeric in zip(cells, is_numeric, strict=False) if numeric]
        numbers = sum(map(is_number, values))
        names = set(filter(is_name, values))
        words = {fold(cell) for cell in cells if is_name(cell) or cell == "-"}
        has_label = any(words.intersection(map(fold, later)) for k, later in with_numbers.items() if k > row)
        is_full = len(cells) == width
        if (is_full and header == 0) or (has_header and numbers):
            is_heading = False
        elif has_label:  # though a column may be named after one of its classes
            is_heading = len(names) > 1 and not numbers and not has_header
        elif label_names.intersection(map(fold, cells)) or (words and not is_full and not numbers):
            is_heading = True
        elif names:
            is_heading = not is_full or len(names) > numbers
        else:
            is_heading = not "".join(values).strip("-")
        if not is_heading:
            return row, width
        has_header = has_header or is_full
    return min(with_numbers), width


def _has_r_labels(header: str, top: list[Cells], delimiter: str) -> bool:
    """Tell whether a header is one name short because R gives the row labels none.

    A title may be as short, and so is a header above decimal commas that stand between commas.
    """
    labels = [cells[0] for cells in top[:2]]
    is_evident = delimiter not in ", " or labels == ["1", "2"] or all(map(is_name, labels))
    return header.startswith('"') or (is_evident and len(top[0]) > 2)


def _shortened(line: str) -> str:
    return line if len(line) <= MAX_SHOWN_CHARACTERS else f"{line[:MAX_SHOWN_CHARACTERS]}…"
