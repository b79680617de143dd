"""How large a user's data may be. Each limit follows from the memory that this process can have."""

from contextlib import suppress
from pathlib import Path

import psutil

from ..errors import InputError

MEMORY_PER_FILE_BYTE = 8  # reading a file takes several times its size
MEMORY_PER_UNKNOWN = 128  # bytes: the least that a solve needs


def available_memory() -> int:
    """Return the bytes that the machine has, or fewer if a container or `ulimit` allows fewer."""
    limits = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    process = psutil.Process()
    for kind, used in ("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data"):  # ulimit -v and -d
        if hasattr(psutil, kind) and (cap := process.rlimit(getattr(psutil, kind))[0]) > 0:
            limits.append(max(cap - getattr(process.memory_info(), used), 0))
    return min(limits)


def check_size(size: float, limit: int | None = None) -> None:
    """Refuse a file that unpacks to `size` bytes, if that is over `limit` or over what data may have."""
    limit = limit or available_memory() // MEMORY_PER_FILE_BYTE
    if size > limit:
        raise InputError(f"the file's content is over the limit of {limit / 1e6:,.0f} MB")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that is empty, or whose system could not be solved in memory."""
    if rows == 0 or columns == 0:
        raise InputError(f"the matrix is {rows} × {columns}, and so is empty")
    if max(rows, columns) * MEMORY_PER_UNKNOWN > available_memory():
        raise InputError(f"a {rows:,} × {columns:,} matrix does not fit in memory")
