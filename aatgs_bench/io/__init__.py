"""The readers of users' matrices and tables, and of the Madelon data.

A file is read in the one way that fits it. Where two ways fit, it is refused, and the message names the key
of the config that settles it.
"""

from typing import Any, NamedTuple


class Reading(NamedTuple):
    """What a config says about a file. A column is given by its name, or by its number from 1."""

    target: str | int | None = None
    ignore: tuple[str | int, ...] | None = None
    decimal: str | None = None
    header: int | None = None  # the row of the names, 0 if there is none, or None to find it
    variable: str | None = None
    prefix: str = ""  # of the keys header and variable, as a message names them


class ReadReport(NamedTuple):
    """What was read from a problem's files, for the user to check."""

    line: str
    warnings: list[str]


class Samples(NamedTuple):
    """Samples with their labels, and what was read to get them."""

    features: Any  # a row for each sample: a NumPy array, or a SciPy CSR array
    labels: Any  # ±1
    account: ReadReport
