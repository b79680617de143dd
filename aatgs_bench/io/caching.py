"""Read a file once for all the runs of a sweep."""

import os
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar

Content = TypeVar("Content")


def stamp(status: os.stat_result) -> tuple[int, ...]:
    """Return numbers that change when a file does, even if its size and time of modification are kept."""
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def until_changed(reader: Callable[..., Content]) -> Callable[..., Content]:
    """Remember a reader's result, for as long as the paths among its arguments stay unchanged."""

    @wraps(reader)
    def read(*arguments: Any) -> Content:
        stamps = tuple(stamp(path.stat()) for path in arguments if isinstance(path, Path))
        return _remembered(reader, stamps, *arguments)

    return read


@lru_cache(maxsize=3)
def _remembered(reader: Callable[..., Any], stamps: object, *arguments: Any) -> Any:
    return reader(*arguments)


def forget() -> None:
    """Free what has been read."""
    _remembered.cache_clear()
