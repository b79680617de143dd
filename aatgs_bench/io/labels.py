"""The labels of samples, and the two classes that they must fall into."""

import math
from typing import Any

import numpy as np

from .._types import Array
from ..errors import InputError
from . import RowError
from .cells import MISSING, fold, number


def class_of(label: object) -> str:
    """Return the name of the label's class. +1 and 1.0 are one class, and so are Yes and yes."""
    name = fold(str(label))
    value = number(name.replace(",", "."), ".")
    return f"{value + 0:.15g}" if isinstance(value, float) and not name.isalpha() else name


def to_signs(labels: Any) -> tuple[Array, str]:
    """Return ±1 for each label of a Series that is indexed by row, and the two classes in words."""
    classes = labels.astype(object).map({label: class_of(label) for label in labels.dropna().unique()})
    classes = classes.astype(object).fillna("")
    counts = classes.value_counts()
    missing = MISSING - {"-"} if "+" in counts else MISSING
    if missing.intersection(counts.index):
        raise RowError(classes.isin(missing).idxmax(), "the label is missing")
    if len(counts) < 2:
        raise InputError("all labels are the same, but there must be two classes")
    negative, positive = sorted(counts.index[:2], key=_order)
    if len(counts) > 2:
        row = classes.isin([negative, positive]).idxmin()
        cause = f'"{classes[row]}" is a third class, beside "{negative}" and "{positive}"'
        raise RowError(row, f"{cause}. Correct it, or name the column of the labels with target")
    signs = np.where(classes == positive, 1.0, -1.0)
    return signs, f'"{negative}" ({counts[negative]:,}) and "{positive}" ({counts[positive]:,}, positive)'


def _order(name: str) -> tuple[bool, float, str]:
    """+ comes after -, and numbers go by their size, so that 10 comes after 9."""
    value = number(name, ".")
    return name == "+", math.inf if value is None else value.real, name
