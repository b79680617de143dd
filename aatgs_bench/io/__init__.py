"""The readers of users' matrices and tables, and of the Madelon data."""

from typing import NamedTuple


class ReadReport(NamedTuple):
    """What was read from a problem's files, for the user to check."""

    line: str
    warnings: list[str]
