"""Stored results name no folder of this machine, beyond what it takes to tell two files apart."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

_ABSOLUTE = re.compile(r"(?:[A-Za-z]:|~\w*)?[/\\].*[/\\](?=[^/\\])")
_FOLDERS = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'"]+[/\\])+""")
#: The keys and indices that lead to a value.
Place = tuple[str | int, ...]


class Anonymiser:
    """Turns a value into what JSON can hold, with each absolute path cut to its shortest distinct ending.

    `context` holds, at any depth, all the paths that must stay distinct.
    """

    def __init__(self, context: Any) -> None:
        namesakes = defaultdict(set)
        for path in texts_in(context).values():
            if _is_private(path):
                namesakes[_ending(path, 1)].add(path)
        self._depths = {}
        for name, paths in namesakes.items():
            distinct = (
                depth for depth in range(1, 100) if len({_ending(p, depth) for p in paths}) == len(paths)
            )
            self._depths[name] = next(distinct, 1)

    def __call__(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: item if key in ("name", "label") else self(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self(item) for item in value]
        if isinstance(value, str) and _is_private(value):
            return "…/" + _ending(value, self._depths.get(_ending(value, 1), 1))
        if isinstance(value, float) and math.isinf(value):
            return str(value)
        return value


def without_folders(message: str, files: Iterable[Path]) -> str:
    """Return the message with the folders cut from every path in it."""
    for path in files:
        message = message.replace(str(path), path.name)
    return _FOLDERS.sub("…/", message).encode(errors="replace").decode()


def _ending(path: str, depth: int) -> str:
    return "/".join(re.split(r"[/\\]", path.rstrip("/\\"))[-depth:])


def _is_private(text: str) -> bool:
    """Tell whether it is a path of this machine, and not a text such as /a/b that only looks like one."""
    top = re.match(r"/[^/]*", text)
    return bool(_ABSOLUTE.match(text)) and (not top or os.path.exists(top[0]))  # noqa: PTH110  (Path's can raise)


def with_texts(value: Any, change: Callable[[Place, str], Any], place: Place = ()) -> Any:
    """Return a copy of a value, in which each text at any depth is changed."""
    if isinstance(value, Mapping):
        return {key: with_texts(item, change, (*place, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [with_texts(item, change, (*place, k)) for k, item in enumerate(value)]
    if isinstance(value, str):
        return change(place, value)
    return value


def texts_in(value: Any) -> dict[Place, str]:
    """Return each text at any depth, by its place."""
    texts: dict[Place, str] = {}
    with_texts(value, texts.setdefault)
    return texts


def file_words(place: Place, text: str) -> str:
    """Return the key of a text of the config in the metadata's `named`, as in "problem mine.py:make"."""
    if any(str(key).partition(".")[0] == "problem" for key in place):
        return f"problem {text}"
    return f"methods {text}"
