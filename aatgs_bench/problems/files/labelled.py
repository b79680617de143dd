"""Samples of two classes, from a CSV or a LIBSVM file."""

import math
import re
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np

from ...solvers.arrays import Array
from ..errors import InputError
from ..spec import data_limit
from .caching import until_changed
from .table import MISSING, read_table
from .text import read_text

_LIBSVM = re.compile(
    r"^[ \t]*[^\s,;#]+(?:[ \t]+qid:\d+)?[ \t]+\d+:[^\s:;]+(?:[ \t]+\d+:|[ \t]*(?:#.*)?$)", re.M
)


@until_changed
def read_labelled(path: Path, target: str | int | None) -> tuple[Array, Array]:
    """The features, a sample a row, and the labels as ±1. The format is told from the content."""
    text = read_text(path, data_limit()).replace("−", "-")
    if _LIBSVM.search(text):
        if target is not None:
            raise InputError(f"{path}: a LIBSVM file has its labels first. Leave out target")
        features, labels = _read_libsvm(text, path)
    else:
        features, labels = read_table(text, path, target)
    return features, _signs(labels, path)


def _read_libsvm(text: str, path: Path) -> tuple[Array, dict[int, str]]:
    labels: dict[int, str] = {}
    samples: list[dict[int, float]] = []
    for row, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            labels[row], sample = "" if ":" in words[0] else words[0], {}
            for word in words[1:]:
                index, _, value = word.partition(":")
                if index == "qid":
                    continue
                if not index.isdecimal() or int(index) in sample:
                    raise InputError(
                        f'{path}: row {row}: expected index:value with a new index, found "{word}"'
                    )
                sample[int(index)] = _finite(value, f"{path}: row {row}, feature {index}")
            samples.append(sample)
    # A feature that no sample has would be a constant column, and change nothing.
    columns = {index: column for column, index in enumerate(sorted(set().union(*samples)))}
    if 8 * len(samples) * len(columns) > 4 * data_limit():
        raise InputError(f"{path}: {len(samples):,} × {len(columns):,} centred features do not fit in memory")
    features = np.zeros((len(samples), len(columns)))
    for values, sample in zip(features, samples, strict=True):
        values[[columns[index] for index in sample]] = list(sample.values())
    return features, labels


def _finite(text: str, place: str) -> float:
    if text.lower() in MISSING:
        raise InputError(f"{place}: the value is missing")
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f'{place}: "{text}" is not a finite number')


def _signs(labels: dict[int, str], path: Path) -> Array:
    """±1 for the label in each row. +1 and 1.0 are one class, and so are Yes and yes."""
    classes = {row: _class(label) for row, label in labels.items()}
    for row, label in classes.items():
        if label in MISSING:
            raise InputError(f"{path}: row {row}: the label is missing")
    counts = Counter(classes.values())
    if len(counts) < 2:
        raise InputError(f"{path}: all labels are the same, but there must be two classes")
    negative, positive = sorted(label for label, _ in counts.most_common(2))
    for row, label in classes.items():
        if label not in (negative, positive):
            hint = (
                " If this is not the label column, name the right one with target." if len(counts) > 3 else ""
            )
            cause = f'"{labels[row]}" is a third class, beside "{negative}" and "{positive}"'
            raise InputError(f"{path}: row {row}: {cause}.{hint}")
    return np.array([1.0 if label == positive else -1.0 for label in classes.values()])


def _class(label: str) -> str:
    try:
        return f"{float(label.replace(',', '.')) + 0.0:.15g}"
    except ValueError:
        return " ".join(unicodedata.normalize("NFKC", label).casefold().split())
