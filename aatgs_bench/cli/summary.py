"""The tables that `run` prints."""

from ..report.overview import overview
from ..report.stored import Stored
from .terminal import print_table


def print_summary(stored: Stored) -> None:
    """Print what each method did on each problem."""
    table = overview(stored)
    print_table("", table.header, table.texts(), grouped=True)
