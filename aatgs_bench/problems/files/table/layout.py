"""Which cells of a table are features and which are labels, as its first rows show."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from ...errors import InputError, suggest
from ..cells import TRUTH
from .heading import LABEL_NAMES, Heading, numbers_rows
from .rows import COMMENT, Cells, filled, find_delimiter, padded, split, width

TOP_BYTES, TOP_LINES, FEWEST_LINES = 200_000, 1000, 20
SET_HEADER = "Say which row has the names with header: 1, or that none has with header: false"
_ROW_NAMES = re.compile(
    r"(?i)index|idx|level_\d|(\w+[_ .])?id|row[_ .]?(id|no|num|number|names?)?|(no|nr)\.?|#"
)
#: A name, or a number from 1.
Column = str | int


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 here, and rows from 1."""

    delimiter: str
    header: int | None  # its row
    first: int  # the row of the first sample
    names: Cells  # blank if there is no header
    features: list[int]
    label: int
    boolean: set[int]  # the features that are true or false
    empty: list[int]  # the columns that have neither a name nor values
    skipped: list[str]  # in words
    doubts: list[str]  # warnings

    def name(self, column: int) -> str:
        return _name(self.names, column)


def find_layout(text: bytes, target: Column | None, ignore: tuple[Column, ...], given: int | None) -> Layout:
    """`given` is the row of the header, 0 for none, or None to guess."""
    lines = _top(text)
    delimiter = find_delimiter("\n".join(lines))
    rows = dict(split("\n".join(lines), delimiter))
    if given and given <= len(lines) and COMMENT.match(lines[given - 1]):
        rows = dict(sorted((rows | dict(split(lines[given - 1].lstrip("# "), delimiter, given))).items()))
    heading = Heading(rows, target, given)
    first, header = heading.first, heading.header
    samples = [cells for row, cells in rows.items() if row >= first]
    if (
        header is given is None and first > 1 and COMMENT.match(above := lines[first - 2])
    ):  # as numpy.savetxt has it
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
    for k in used:
        if (
            k != label
            and k not in ignored
            and _ROW_NAMES.fullmatch(names[k])
            and _whole(columns[k])
            and numbers_rows(list(columns[k]))
        ):
            ignored.add(k)
            skipped.append(f"{_name(names, k)} (row numbers)")
    skipped += [f"{_name(names, _find(column, 'ignore', names, used))} (ignored)" for column in ignore]
    features = [k for k in used if k != label and k not in ignored]
    if not features:
        raise InputError("there are labels, but no features")
    boolean = {k for k in features if columns[k][0].lower() in TRUTH}
    doubts = [
        f"{_row(row, lines)} is as wide as the table, and was skipped. {SET_HEADER}."
        for row, cells in rows.items()
        if row < first and row != header and filled(cells) >= heading.width and not (given and row < given)
    ]
    doubts += _doubts(names, columns, features, label if target is None else None)
    return Layout(delimiter, header, first, names, features, label, boolean, empty, skipped, doubts)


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
        named = (
            guessed is not None
            and names[k].casefold() in LABEL_NAMES
            and names[guessed].casefold() not in LABEL_NAMES
        )
        if named and len(set(cells)) <= 2:
            yield f"the labels come from the last column, not {_name(names, k)}. Choose with target."


def _whole(cells: tuple[str, ...]) -> bool:
    return all(cell.isdecimal() and len(cell) < 20 for cell in cells)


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
