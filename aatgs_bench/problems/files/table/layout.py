"""Which cells of a table are features and which are labels, as its first rows show."""

import re
from dataclasses import dataclass
from itertools import islice

from ...errors import InputError, suggest
from ..cells import TRUTH
from .heading import Heading, numbers_rows
from .rows import COMMENT, Cells, find_delimiter, padded, split, width

TOP_BYTES, TOP_LINES, FEWEST_LINES = 200_000, 1000, 20
#: A name, or a number from 1.
Column = str | int


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 here, and rows from 1."""

    delimiter: str
    first: int  # the row of the first sample
    names: Cells  # blank if there is no header
    features: list[int]
    label: int
    boolean: set[int]  # the features that are true or false
    empty: list[int]  # the columns that have neither a name nor values
    skipped: list[str]  # in words

    def name(self, column: int) -> str:
        return _name(self.names, column)


def find_layout(text: bytes, target: Column | None, ignore: tuple[Column, ...]) -> Layout:
    lines = _top(text)
    delimiter = find_delimiter("\n".join(lines))
    rows = dict(split("\n".join(lines), delimiter))
    heading = Heading(rows, target)
    first, header = heading.first, heading.header
    samples = [cells for row, cells in rows.items() if row >= first]
    if header is None and first > 1 and COMMENT.match(above := lines[first - 2]):  # as numpy.savetxt has it
        commented = dict(split(above.lstrip("# "), delimiter, first - 1))
        if width(commented.get(first - 1, [])) == heading.width:
            header, rows = first - 1, rows | commented
    names = _names(rows[header] if header else [], samples, heading, lines[first - 1], delimiter)
    columns = list(zip(*(padded(cells, len(names)) for cells in samples), strict=True))

    empty = [k for k, cells in enumerate(columns) if not (names[k] or any(cells))]
    used = [k for k in range(len(names)) if k not in empty]
    skipped = [
        _row(row, lines) for row in range(1, first) if row != header and lines[row - 1].strip(delimiter + " ")
    ]
    ignored = {_find(column, "ignore", names, used) for column in ignore}
    label = (
        _find(target, "target", names, used) if target is not None else max(set(used) - ignored, default=None)
    )
    if label is None or label in ignored:
        raise InputError("ignore leaves out the column of the labels")
    for k in used if header else ():
        if (
            not re.fullmatch(r"|Unnamed: [\d.]+", names[k])
            or k == label
            or not numbers_rows(list(columns[k]))
        ):
            break
        ignored.add(k)
        skipped.append(f"{_name(names, k)} (row numbers)")
    skipped += [f"{_name(names, _find(column, 'ignore', names, used))} (ignored)" for column in ignore]
    features = [k for k in used if k != label and k not in ignored]
    if not features:
        raise InputError("there are labels, but no features")
    boolean = {k for k in features if columns[k][0].lower() in TRUTH}
    return Layout(delimiter, first, names, features, label, boolean, empty, skipped)


def _top(text: bytes) -> list[str]:
    end = 0
    for count, line in enumerate(islice(re.finditer(b"\n|$", text), TOP_LINES)):
        end = line.start()
        if end > TOP_BYTES and count >= FEWEST_LINES:
            break
    return text[:end].decode().split("\n")


def _names(header: Cells, samples: list[Cells], heading: Heading, first_line: str, delimiter: str) -> Cells:
    if header and width(header) == heading.width - 1 and header[0]:
        # R leaves its row names without a name. But a decimal comma between commas also adds a cell.
        leading = [cells[0] for cells in samples]
        counted = leading == [str(k + 1) for k in range(len(leading))]
        if counted or first_line.startswith('"') or (delimiter != "," and numbers_rows(leading)):
            header = ["", *header]
    if header and width(header) < heading.width:
        raise InputError(
            f"row {heading.first} has {heading.width} cells, but the header names {width(header)}. "
            + (
                "With decimal commas, save the file with semicolons between the cells"
                if delimiter == ","
                else "Name each column"
            )
        )
    return padded(header, max(heading.width, width(header)))


def _find(column: Column, key: str, names: Cells, used: list[int]) -> int:
    wanted = str(column).strip()
    matches = [k for k in used if names[k] == wanted] or [
        k for k in used if names[k].casefold() == wanted.casefold()
    ]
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
