"""A table of any format, and what its cells and columns hold."""

import re
import unicodedata
from dataclasses import dataclass, field
from itertools import takewhile
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, suggest

MISSING = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null", "<na>"}
#: What pandas and R call the columns of their row labels.
INDEX_NAME = re.compile(r"|unnamed: [\d.]+|level_\d+|index", re.IGNORECASE)
#: Such as id, sample_id, PassengerId and No., but not acid or the gas NO.
ID_NAME = re.compile(
    r"(?i:index|idx|(.*[\W_])?id|row(.?(id|no|number|names?))?|n[or]\.|#)|N[or]|.*[a-z\d]I[dD]"
)

_THOUSANDS = {".": "[,'’ \u00a0\u202f]", ",": "[.'’ \u00a0\u202f]"}  # by the decimal mark
_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
REAL = re.compile(rf"[-+]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(\()?(?:[-+]?{_UNSIGNED}(?=[-+]))?[-+]?{_UNSIGNED}j(?(1)\))")


def number(cell: str, mark: str) -> float | complex | None:
    """Return the cell's value with this decimal mark, or None. The other mark may set thousands apart."""
    cell = cell.strip().lower().replace("−", "-")
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({_THOUSANDS[mark]}\d{{3}})+([{mark}]\d*)?", cell):
        cell = re.sub(_THOUSANDS[mark], "", cell)
    if mark == "," and ("." in cell or cell != cell.strip(",")):
        return None
    spelled = cell.replace(mark, ".").replace("d", "e").replace("i", "j")
    if REAL.fullmatch(spelled):
        return float(spelled)
    if _COMPLEX.fullmatch(spelled):
        return complex(spelled)
    return {"true": 1.0, "false": 0.0}.get(cell)


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number with either decimal mark, or is true or false."""
    return number(cell, ".") is not None or number(cell, ",") is not None


def fold(word: object) -> str:
    """Return the word without the differences of case, spacing and Unicode form that a reader overlooks."""
    return " ".join(unicodedata.normalize("NFKC", str(word)).casefold().split())


def quoted(text: str) -> str:
    """Return the start of a text for a message, with its invisible characters spelled out."""
    return f'"{repr(text[:60])[1:-1]}"'


def are_whole(cells: Any) -> bool:
    """Tell whether a column has only whole numbers."""
    return cells.dtype.kind in "iuf" and (cells % 1 == 0).all()


def are_words(cells: Any) -> bool:
    """Tell whether a column has only text, such as names or dates."""
    return all(isinstance(cell, str) and not is_number(cell) for cell in cells)


@dataclass
class Table:
    """Cells under their names. A column is passed by its position, from 0."""

    frame: Any  # a DataFrame whose index has the rows of the file, from 1. A column with no name has ""
    above: dict[int, str] = field(default_factory=dict)  # the rows above the values, as a message names them
    header: int = 0  # the one of them that has the names
    advice: str = ""  # ends an error in the first row, which may have been misjudged
    numbering: tuple[str, ...] = ()  # the first row, if it may be the numbers that pandas gives to columns

    @classmethod
    def of(cls, array: Any) -> "Table":
        """Return the table of a typed file's array or DataFrame."""
        if isinstance(array, np.ndarray):
            array = array.astype(array.dtype.newbyteorder("="), copy=False)
            array = pd.DataFrame(array).rename(columns=lambda k: k + 1 if isinstance(k, int) else k)
        names = [str(name) for name in array.columns]
        return cls(array.set_axis(range(1, len(array) + 1)).set_axis(names, axis=1))

    def under_numbering(self) -> "Table":
        """Return the table that has this one's first row as its header."""
        row = self.frame.index[0]
        frame = self.frame.iloc[1:].infer_objects().set_axis(self.numbering, axis=1)
        return Table(frame, self.above | {row: f"row {row} (the columns' numbers)"}, row)

    def name(self, k: int) -> str:
        """Return the column as a message names it."""
        name = self.frame.columns[k]
        if name:
            return f'column "{name}"'
        return f"column {k + 1}"

    def error(self, row: int, k: int, cause: str) -> InputError:
        """Return the error for a fault in one cell."""
        advice = ""
        if row == self.frame.index[0]:
            advice = self.advice
        return InputError(f"row {row}, {self.name(k)}: {cause}. {advice}".rstrip(". "))

    def used_columns(self) -> list[int]:
        """Return the columns that have a name or a value."""
        return [k for k, (name, cells) in enumerate(self.frame.items()) if name or cells.count()]

    def find_column(self, column: str | int, key: str) -> int:
        """Return the column that the config gives under `key`, by its name or by its number from 1."""
        names = list(self.frame.columns)
        if isinstance(column, int) and 1 <= column <= len(names):
            return column - 1
        matches = [k for k, name in enumerate(names) if name == column]
        matches = matches or [k for k, name in enumerate(names) if fold(name) == fold(column)]
        if len(matches) == 1:
            return matches[0]
        advice = f"Give {key} as a number from 1 to {len(names)}. {self.advice}".strip()
        if any(names) and not matches:
            advice = suggest(str(column), filter(None, names))
        if matches:
            raise InputError(f'there is more than one column "{column}". {advice}')
        raise InputError(f'there is no column "{column}". {advice}')

    def row_labels(self, columns: list[int]) -> list[int]:
        """Return those of the `columns` whose names say that they label the rows, and whose cells do so."""
        names = list(self.frame.columns)
        if not any(names):
            return []
        levels = list(takewhile(lambda k: INDEX_NAME.fullmatch(names[k]), columns))
        named = {k: self.frame.iloc[:, k] for k in columns if k in levels or ID_NAME.fullmatch(names[k])}
        named = {k: cells for k, cells in named.items() if are_whole(cells) or are_words(cells)}
        # One level of an index may repeat its values, but all levels together do not.
        is_index = not self.frame.iloc[:, [k for k in levels if k in named]].duplicated().any()
        return [k for k, cells in named.items() if cells.is_unique or (is_index and k in levels)]

    def numbers(self, columns: list[int], advice: str = "") -> Any:
        """Return the `columns` as an array of finite doubles. `advice` ends an error about text."""
        found = []
        for k in columns:
            cells = self.frame.iloc[:, k].to_numpy()
            if cells.dtype.kind not in "biufc":
                cells = np.array([cell if isinstance(cell, Number) else np.nan for cell in cells], complex)
                if not cells.imag.any():
                    cells = cells.real
            found.append(cells)
        numbers = np.array(found, np.result_type(float, *{cells.dtype for cells in found})).T
        is_finite = np.isfinite(numbers)
        if is_finite.all():
            return numbers
        i, j = divmod(int(is_finite.argmin()), len(columns))
        cell = str(self.frame.iat[i, columns[j]]).strip()
        cause = f"{quoted(cell)} is not a plain, finite number. Correct it{advice}"
        if cell.lower() in MISSING | {"none"}:
            cause = "the value is missing"
        elif is_number(cell):
            cause = f'"{cell}" is stored as text, or has another decimal mark than the rest. Correct it'
        raise self.error(self.frame.index[i], columns[j], cause)
