"""How much this machine can hold."""

from contextlib import suppress
from pathlib import Path

import psutil

from ..errors import InputError


def memory() -> int:
    """In bytes."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):  # a container or a batch job may be allowed less
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


def data_limit() -> int:
    """The most bytes that a data file may hold, unpacked. Reading it takes several times as much."""
    return memory() // 8


def check_unpacked(size: int, path: Path) -> None:
    if size > data_limit():
        raise InputError(f"{path}: unpacked, the file is over the limit of {data_limit() / 1e6:,.0f} MB")
