"""Where the samples of a table begin. Above them may stand titles, the columns' names and their units.

A faulty first sample must not pass for any of these, or it would be dropped without a word.
"""

from collections import Counter
from itertools import dropwhile, pairwise
from operator import not_
from typing import NamedTuple

from ...errors import InputError
from ..cells import MISSING, Cells, class_of, filled, is_censored, is_name, is_value, number, padded, width

LABEL_NAMES = {"class", "label", "target", "y", "outcome", "category", "group", "type", "response", "result"}


class Top(NamedTuple):
    first: int  # the row of the first sample
    header: int | None  # the row of the names
    width: int  # the number of cells in a sample


def top_of_numbers(rows: dict[int, Cells], header: int | None, quoted: set[int]) -> Top:
    """For a table with no labels, in which a row that is mostly words cannot be a sample.

    `quoted` are the rows with several cells, all in quotation marks.
    """
    usual = _commonest([width(cells) for cells in rows.values() if any(map(is_value, cells[:9]))])

    counted = [_counted(usual - 1, start) for start in (0, 1)]

    def stands_above(row: int) -> bool:
        if quoted == {row}:  # R quotes its names, and never its numbers
            return True
        cells = rows[row]
        words = sum(map(is_name, cells[:9]))
        if width(cells) == usual and not cells[0] and cells[1:usual] in counted:
            return True  # as pandas writes it, with an index
        if {"index", "level_0"} & {*cells[:2]}:  # and after reset_index
            return True
        return words > 0 and (2 * words > filled(cells[:9]) or width(cells) != usual or "Unnamed" in cells[0])

    order = [row for row in rows if row > (header or 0)]
    first = next((row for row in order if header == 0 or not stands_above(row)), None)
    if first is None:
        raise InputError("found no row of numbers")
    wide = [row for row in order if row < first and width(rows[row]) == usual]
    short = [row for row in order if row == first - 1 and width(rows[row]) == usual - 1 > 1]  # as R has it
    return Top(first, header or next(iter(wide or short), None), usual)


class Heading:
    """Finds the `top` of a table with labels. It judges the first rows by later ones, which are samples."""

    def __init__(self, rows: dict[int, Cells], target: str | int | None, header: int | None) -> None:
        """`header` is the user's word: its row, 0 for none, or None to guess."""
        self._rows, self._target = rows, target.strip().casefold() if isinstance(target, str) else None
        numeric = [cells for cells in rows.values() if any(map(is_value, cells))]
        usual = _commonest([filled(cells) for cells in numeric or rows.values()])
        if usual < 2:
            raise InputError("expected a table with a column of labels and at least one of numbers")
        if not numeric:
            raise InputError("found no row of numbers")
        typical = [cells for cells in numeric if filled(cells) == usual]
        self.width = _commonest(list(map(width, typical)))
        self._wide = max(usual - 1, 2)
        self._study([padded(cells, self.width) for cells in typical[1:] or typical], target)

        if header is not None and not header:
            self.top = Top(next(row for row in rows if self._is_wide(row)), None, self.width)
            return
        order = [row for row in rows if row >= (header or 0)]
        start = next((k for k, row in enumerate(order) if self._is_sound(rows[row])), len(order) - 1)
        while start and self._is_faulty_sample(order[start - 1], order[: start - 1]):
            start -= 1
        names = header or self._header([row for row in order[:start] if self._is_wide(row)])
        self.top = Top(order[max(start, 1) if header else start], names, self.width)

    def _study(self, samples: list[Cells], target: str | int | None) -> None:
        self._label = target - 1 if isinstance(target, int) and 0 < target <= self.width else self.width - 1
        if names := next(filter(self._names_target, self._rows.values()), None):
            unnamed = width(names) == self.width - 1 and names[0] != ""  # R does not name its row names
            self._label = min(
                [name.casefold() for name in names].index(self._target or "") + unnamed, self._label
            )
        columns = list(zip(*samples, strict=True))
        numeric = [
            k for k, cells in enumerate(columns) if 2 * sum(map(is_value, cells[:20])) > len(cells[:20])
        ]
        self._features = [k for k in numeric if k != self._label]
        self._classes = set(map(class_of, columns[self._label]))
        wide = (cells for row, cells in self._rows.items() if self._is_wide(row))
        self._labels = Counter(class_of(self._parts(cells)[1]) for cells in wide)
        self._numeric_labels = self._label in numeric
        self._fractions = any(not cell.lstrip("-").isdecimal() for k in self._features for cell in columns[k])

    def _is_sound(self, cells: Cells) -> bool:
        features, _ = self._parts(cells)
        return filled(cells) > 1 and all(map(is_value, features)) and not self._is_header(cells)

    def _is_faulty_sample(self, row: int, above: list[int]) -> bool:
        cells = self._rows[row]
        features, label = self._parts(cells)
        known, values = class_of(label) in self._classes, any(map(is_value, features))
        if self._names_target(cells) and not (known and values):
            return False
        if any(self._is_wide(other) and self._is_header(self._rows[other]) for other in above):
            absent = all(cell.lower() in MISSING for cell in cells) and any(cell.strip("-") for cell in cells)
            # A unit is a name. A value that is censored or mistyped, such as <5, is not.
            slips = any(
                cell.lower() not in MISSING and not is_name(cell) and not is_value(cell) for cell in features
            )
            repeated = label.lower() not in MISSING and self._labels[class_of(label)] > 1
            numeric = (values or slips) and not self._is_header(cells)
            return absent or (known and label != "-") or repeated or numeric
        if self._is_header(cells):
            return False
        censored = self._is_wide(row) and any(map(is_censored, features))
        numeric = values and filled(cells) > 1 and (self._is_wide(row) or not any(map(is_name, features)))
        return known or censored or numeric

    def _is_header(self, cells: Cells) -> bool:
        features, label = self._parts(cells)
        if features and all(map(is_censored, features)):
            return False
        known, names = class_of(label) in self._classes, sum(map(is_name, features))
        if _count_up([cell for cell in cells if cell][:-1]):  # as pandas names them
            many = len(features) > 2
            if known:
                return many and (self._fractions or len(features) > 4) and cells[0] != "1"
            named = is_name(label) and (self._numeric_labels or label.casefold() in LABEL_NAMES)
            return many or named or (self._fractions and _count_up([cell for cell in cells if cell]))
        if known:  # a column may be named after one of its classes
            return not any(map(is_value, features)) and names >= 1 + is_value(label) * (len(features) == 1)
        if names or not any(map(is_value, features)):
            return bool(names) or is_name(label)
        # The features have numbers for names, such as wavelengths.
        usual = label.casefold() in LABEL_NAMES or self._names_target(cells)
        return usual or (is_name(label) and (self._numeric_labels or _evenly_spaced(features)))

    def _header(self, candidates: list[int]) -> int | None:
        named = [row for row in candidates if self._names_target(self._rows[row])]
        # A label has no unit.
        full = [row for row in candidates if is_name(self._parts(self._rows[row])[1].strip("[]()"))]
        return (named or full or candidates)[-1] if candidates else None

    def _parts(self, cells: Cells) -> tuple[Cells, str]:
        cells = padded(cells, self.width)
        return [cells[k] for k in self._features], cells[self._label]

    def _is_wide(self, row: int) -> bool:
        """A header may lack the names of an index, which may have several levels."""
        names = list(dropwhile(not_, self._rows[row]))
        are_names = len(names) > 1 and all(names) and (is_name(names[-1]) or _count_up(names))
        return filled(self._rows[row]) >= self._wide or (are_names and len(self._rows[row]) == self.width)

    def _names_target(self, cells: Cells) -> bool:
        return any(cell.casefold() == self._target for cell in cells)


def numbers_rows(column: Cells) -> bool:
    """Whether the cells are an index, as of a table that may have been sampled, shuffled or joined."""
    if not any(map(is_value, column)) or _evenly_spaced(column):
        return True
    if not all(cell.isdecimal() and len(cell) < 20 for cell in column):
        return False
    distinct = len(set(column)) / len(column)
    counting = sum(int(b) == int(a) + 1 for a, b in pairwise(column))
    return distinct == 1 or 2 * counting >= len(column) or (len(column) >= 30 and distinct > 0.55)


def _commonest(counts: list[int]) -> int:
    """Of equally common ones, the latest."""
    return Counter(reversed(counts)).most_common(1)[0][0] if counts else 0


def _count_up(cells: Cells) -> bool:
    return len(cells) > 1 and cells in (_counted(len(cells), 0), _counted(len(cells), 1))


def _counted(length: int, start: int) -> Cells:
    return [str(start + k) for k in range(length)]


def _evenly_spaced(cells: Cells) -> bool:
    steps = [b - a for a, b in pairwise(number(cell, "," if "," in cell else ".") for cell in cells)]
    return len(steps) > 2 and all(abs(step - steps[0]) < 1e-3 * abs(steps[0]) for step in steps)
