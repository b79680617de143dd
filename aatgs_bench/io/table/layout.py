"""Which cells of a table are features and which are labels, as its first rows show."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from ...errors import InputError, suggest
from ..cells import (
    COMMENT,
    TRUTH,
    Cells,
    filled,
    find_delimiter,
    is_value,
    one_number_a_line,
    padded,
    split,
    width,
)
from .heading import LABEL_NAMES, Heading, Top, numbers_rows, top_of_numbers

TOP_BYTES, TOP_LINES, FEWEST_LINES = 200_000, 1000, 20
SET_HEADER = "Say which row has the names with header: 1, or that none has with header: false"
_ROW_NAMES = re.compile(
    r"(?i)index|idx|level_\d|(\w+[_ .])?id|row[_ .]?(id|no|num|number|names?)?|(no|nr)\.?|#"
)
_UNNAMED = re.compile(r"|Unnamed: [\d.]+")
_LEVEL = re.compile(r"|Unnamed: \d+|level_\d+|index")
_R_NAMES = re.compile(r'"[^",;]*"(?:[,; ]"[^",;]+")+ *')
_FACTOR = re.compile(r"\W*\d[\d.,eE+\-^ ]*[*×x]\W*|\W*[*×x] *10\^?[-+]?\d+\W*")
#: A name, or a number from 1.
Column = str | int


class Reading(NamedTuple):
    """What a config says of a file. `header` is a row, 0 for none, or None to guess."""

    target: Column | None = None
    ignore: tuple[Column, ...] = ()
    decimal: str | None = None
    header: int | None = None
    variable: str | None = None


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 here, and rows from 1."""

    names: Cells  # blank if there is no header
    features: list[int]
    label: int | None
    boolean: set[int]  # the features that are true or false
    empty: list[int]  # the columns that have neither a name nor values
    skipped: list[str]  # in words
    doubts: list[str]  # warnings
    delimiter: str = ","
    header: int | None = None  # its row
    first: int = 1  # the row of the first sample

    def name(self, column: int) -> str:
        return _name(self.names, column)


def find_layout(text: bytes, reading: Reading, kind: str) -> Layout:
    lines, given = _top(text), reading.header
    is_column = kind == "vector" and one_number_a_line(lines, reading.decimal)
    delimiter = "\t" if is_column else find_delimiter("\n".join(lines))
    rows = dict(split("\n".join(lines), delimiter))
    if given and given <= len(lines) and COMMENT.match(lines[given - 1]):
        rows = dict(sorted((rows | dict(split(lines[given - 1].lstrip("# "), delimiter, given))).items()))
    if given and (given not in rows or given == max(rows)):
        raise InputError(f"header is {given}, but that row is empty or has no samples below it")
    if kind == "samples":
        heading = Heading(rows, reading.target, given).top
    else:
        heading = top_of_numbers(rows, given, {row for row in rows if _R_NAMES.fullmatch(lines[row - 1])})
        for line in filter(_FACTOR.fullmatch, lines[: heading.first - 1]):
            raise InputError(
                f'"{line.strip()}" is a common factor, as MATLAB displays one, and the numbers below are '
                "rounded. Save them with writematrix, or save -v7"
            )
    first, header = heading.first, heading.header
    samples = [cells for row, cells in rows.items() if row >= first]
    if header is given is None and first > 1 and COMMENT.match(lines[first - 2]) and kind == "samples":
        commented = dict(split(lines[first - 2].lstrip("# "), delimiter, first - 1))  # by numpy.savetxt
        if width(commented.get(first - 1, [])) == heading.width:
            header, rows = first - 1, rows | commented
    names = _names(rows[header] if header else [], samples, heading, lines[first - 1], delimiter)
    columns = list(zip(*(padded(cells, len(names)) for cells in samples), strict=True))
    # With or without a header, a column too many for a vector or a square matrix may label the rows.
    is_wide = len(samples) > 1 and (kind == "vector" or (kind == "matrix" and _has_index(columns)))
    layout = roles(names, columns, reading, kind, indexed=bool(header) or is_wide)
    above = [row for row in range(1, first) if row != header or kind != "samples"]
    layout.skipped[:0] = [_row(row, lines) for row in above if lines[row - 1].strip(delimiter + " ")]
    layout.doubts[:0] = [
        f"{_row(row, lines)} is as wide as the table, and was skipped. {SET_HEADER}."
        for row in above
        if row != header and filled(rows.get(row, [])) >= max(heading.width, 2) and row >= (given or 0)
    ]
    return replace(layout, delimiter=delimiter, header=header, first=first)


def roles(names: Cells, columns: list[tuple[str, ...]], reading: Reading, kind: str, indexed: bool) -> Layout:
    """What each column is, by its first cells. If `indexed`, leading ones with no name may be row numbers."""
    empty = [k for k, cells in enumerate(columns) if not (names[k] or any(cells))]
    used = sorted(set(range(len(names))) - set(empty))
    ignored = {_find(column, "ignore", names, used): "ignored" for column in reading.ignore}
    label = None
    if kind == "samples":
        last = max(set(used) - set(ignored), default=None)
        label = last if reading.target is None else _find(reading.target, "target", names, used)
        if label is None or label in ignored:
            raise InputError("ignore leaves out the column of the labels")
    levels = list(takewhile(lambda k: k != label and _LEVEL.fullmatch(names[k]), used))
    if indexed and 1 < len(levels) < len(used):  # an index with several levels, in which values repeat
        for k in (k for k in levels if k not in ignored):
            if not _whole(columns[k]) and any(map(is_value, columns[k])):
                way_out = "Name it, or leave it out with ignore" if kind == "samples" else "Remove it"
                raise InputError(f"{_name(names, k)} has no name, and may be part of an index. {way_out}")
            ignored[k] = "row numbers"
    for k in used if kind == "samples" else used[:-1]:
        indexed = (
            indexed and k != label and bool(_UNNAMED.fullmatch(names[k])) and numbers_rows(list(columns[k]))
        )
        if k != label and (
            indexed
            or (_ROW_NAMES.fullmatch(names[k]) and _whole(columns[k]) and numbers_rows(list(columns[k])))
        ):
            ignored.setdefault(k, "row numbers")
        indexed = indexed and kind == "samples"  # the next column of a matrix may count up too
    features = [k for k in used if k != label and k not in ignored]
    if not features:
        raise InputError("there are labels, but no features")
    boolean = {k for k in features if columns[k][0].lower() in TRUTH}
    skipped = [f"{_name(names, k)} ({why})" for k, why in sorted(ignored.items())]
    guessed = label if reading.target is None else None
    doubts = list(_doubts(names, columns, features, guessed)) if kind == "samples" else []
    return Layout(names, features, label, boolean, empty, skipped, doubts)


def _doubts(
    names: Cells, columns: list[tuple[str, ...]], features: list[int], guessed: int | None
) -> Iterator[str]:
    """About features that may be row numbers, or may be the labels in place of the `guessed` column."""
    for k in features:
        cells = columns[k]
        values = list(map(int, cells)) if len(cells) > 4 and _whole(cells) else []
        rising = k == 0 and not names[k] and all(a < b for a, b in pairwise(values))
        if values and (rising or all(b == a + 1 for a, b in pairwise(values))):
            yield f"{_name(names, k)} is a feature, but looks like row numbers. Drop it with ignore."
        unlikely = guessed is not None and names[guessed].casefold() not in LABEL_NAMES
        if unlikely and names[k].casefold() in LABEL_NAMES and len(set(cells)) <= 2:
            yield f"the labels come from the last column, not {_name(names, k)}. Choose with target."


def _has_index(columns: list[tuple[str, ...]]) -> bool:
    """Whether a matrix has one column too many, which counts up or holds names."""
    first = columns[0]
    counts = any(first == tuple(str(k + start) for k in range(len(first))) for start in (0, 1))
    is_square = len(columns) == len(first) + 1 or len(columns) > len(first) >= FEWEST_LINES - 1
    return is_square and (counts or not any(map(is_value, first)))


def _whole(cells: tuple[str, ...]) -> bool:
    return all(cell.isdecimal() and len(cell) < 20 for cell in cells)


def _top(text: bytes) -> list[str]:
    end = 0
    for count, line in enumerate(islice(re.finditer(b"\n|$", text), TOP_LINES)):
        end = line.start()
        if end > TOP_BYTES and count >= FEWEST_LINES:
            break
    return text[:end].decode().split("\n")


def _names(header: Cells, samples: list[Cells], heading: Top, first_line: str, delimiter: str) -> Cells:
    if header and width(header) == heading.width - 1 and header[0]:
        # R leaves its row names without a name. But a decimal comma between commas also adds a cell.
        leading = [cells[0] for cells in samples]
        counted = leading == [str(k + 1) for k in range(len(leading))]
        if counted or first_line.startswith('"') or (delimiter != "," and numbers_rows(leading)):
            header = ["", *header]
    if header and width(header) < heading.width:
        cause = f"row {heading.first} has {heading.width} cells, but the header names {width(header)}"
        semicolons = "With decimal commas, save the file with semicolons between the cells"
        raise InputError(f"{cause}. {semicolons if delimiter == ',' else 'Name each column'}")
    return padded(header, max(heading.width, width(header)))


def _find(column: Column, key: str, names: Cells, used: list[int]) -> int:
    wanted = str(column).strip()
    matches = [k for k in used if names[k].casefold() == wanted.casefold()]
    matches = [k for k in matches if names[k] == wanted] or matches
    if isinstance(column, int) and column - 1 in used:
        return column - 1
    if len(matches) > 1:
        raise InputError(f'{len(matches)} columns are called "{column}". Give {key} as a number')
    if matches:
        return matches[0]
    advice = f"Give {key} as a number from 1 to {len(names)}."
    if any(names) and isinstance(column, str):
        advice = suggest(wanted, filter(None, names))
    raise InputError(f'there is no column "{column}". {advice}')


def _name(names: Cells, column: int) -> str:
    return f'column "{names[column]}"' if names[column] else f"column {column + 1}"


def _row(row: int, lines: list[str]) -> str:
    line = lines[row - 1].strip()
    return f'row {row} ("{line[:30]}{"…" * (len(line) > 30)}")'
