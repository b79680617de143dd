"""Read a file once for all the runs of a sweep."""

from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar

Content = TypeVar("Content")


def until_changed(reader: Callable[..., Content]) -> Callable[..., Content]:
    """Remember a reader's last few results, for as long as the paths among its arguments stay unchanged."""

    @lru_cache(maxsize=4)
    def remembered(versions: tuple[tuple[int, int], ...], *arguments: Any) -> Content:
        return reader(*arguments)

    @wraps(reader)
    def read(*arguments: Any) -> Content:
        states = [path.stat() for path in arguments if isinstance(path, Path)]
        return remembered(tuple((state.st_mtime_ns, state.st_size) for state in states), *arguments)

    return read
