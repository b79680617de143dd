"""A value in a config, which knows where it was written."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...errors import InputError, suggest
from ...solvers.registry import plain_text, squeezed

MAX_NUMBER_LENGTH = 300  # characters
_NUMBER = re.compile(r"[-+]?(\d(_?\d)*\.?\d*|\.\d+)([ed][-+]?\d+)?", re.ASCII)
_INFINITY = re.compile(r"[-+]?(\.?inf|infinity|∞)")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


@dataclass(frozen=True, eq=False)
class Node:
    """A scalar's text, a list of nodes, or a mapping from keys to nodes.

    Attributes:
        place: The file and line, as in "my.yaml:7".
        path: The keys and indices that lead to it, as in "methods[1]".
        live: In a call of `compare`, the object that the text stands for.
    """

    content: "str | list[Node] | dict[str, Node]"
    place: str
    path: str = ""
    quoted: bool = False
    live: Any = None

    def error(self, cause: str) -> InputError:
        """Return an error that names this place and the cause."""
        return InputError(": ".join(filter(None, [self.place, self.path, cause])))

    def warning(self, cause: str) -> str:
        """Return a warning that names this place and the cause."""
        return f"{self.error(cause)}."

    @property
    def is_empty(self) -> bool:
        return isinstance(self.content, str) and self.value() is None

    def value(self) -> Any:
        """Return the content as plain Python values. It is for where no particular type is expected."""
        if isinstance(self.content, list):
            return [item.value() for item in self.content]
        if isinstance(self.content, dict):
            return {key: item.value() for key, item in self.content.items()}
        if self.quoted:
            return self.content
        if (number := number_in(self.content)) is not None:
            return number
        return _WORDS.get(self.content.lower(), self.content)

    def text(self) -> str:
        """Return the text of a single value. Anything else is an error."""
        if not isinstance(self.content, str):
            kind = "mapping"
            if isinstance(self.content, list):
                kind = "list"
            raise self.error(
                f"expected a single value, not a {kind}. Use quotes for text, or sweep for several"
            )
        if not self.content.strip():
            raise self.error("the value is missing")
        return self.content.strip()

    def items(self) -> "list[Node]":
        """Return the entries of a list. Any other value counts as a list of one."""
        if self.content in ([], ""):
            raise self.error("the list is empty")
        if isinstance(self.content, list):
            return self.content
        return [self]

    def entries(self) -> "dict[str, Node]":
        """Return the entries of a mapping. An empty value has none, and any other is an error."""
        if self.is_empty:
            return {}
        if isinstance(self.content, dict):
            return self.content
        cause = 'expected lines of the form "key: value".'
        if isinstance(self.content, str) and ":" in self.content:
            cause += " Put a space after the colon."
        raise self.error(cause)


def node_of(value: Any, place: str, path: str = "") -> Node:
    """Return the node that a config would have for these plain Python values."""
    if isinstance(value, Node):
        return value
    if isinstance(value, Mapping):
        items = {str(key): node_of(item, place, f"{path}.{key}".lstrip(".")) for key, item in value.items()}
        return Node(items, place, path)
    if isinstance(value, list | tuple | range):
        return Node([node_of(item, place, f"{path}[{k}]") for k, item in enumerate(value)], place, path)
    if value is None:
        return Node("null", place, path)
    return Node(str(value), place, path, quoted=isinstance(value, str | os.PathLike))


def number_in(text: str) -> int | float | None:
    """Return the number that a text spells, or None."""
    if len(text) > MAX_NUMBER_LENGTH or re.search("[²³¹⁰-⁹]", text):  # 10² would be normalised to 102
        return None
    text = plain_text(text).lower()
    if _INFINITY.fullmatch(text):
        if text[0] == "-":
            return -math.inf
        return math.inf
    if not _NUMBER.fullmatch(text):
        return None
    if re.search("[.ed]", text):
        return float(text.replace("d", "e"))
    return int(text)


def respell(key: str, known: Iterable[str]) -> str:
    """Return the `known` key that differs from `key` only in case, dashes and spaces, or else `key`."""
    known = tuple(known)
    if key in known:
        return key
    return _spellings(known).get(squeezed(key), key)


@lru_cache(256)
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    return {squeezed(key): key for key in known}


def match_keys(entries: Mapping[str, Node], known: Iterable[str], others: bool = False) -> dict[str, Node]:
    """Return the entries under the `known` spellings of their keys.

    Any other key is an error, unless `others` is set.
    """
    known = tuple(known)
    matched: dict[str, Node] = {}
    for written, node in entries.items():
        key = respell(written, known)
        if key not in known and not others:
            raise unknown_key(written, node, known)
        if key in matched:
            raise duplicate_key(key, node, matched[key])
        matched[key] = node
    return matched


def duplicate_key(key: str, node: Node, first: Node) -> InputError:
    """Return the error for a key that is given twice."""
    return node.error(f'duplicate key "{key}", first given at {first.place}. Remove one')


def unknown_key(key: str, node: Node, known: Iterable[str]) -> InputError:
    """Return the error for a key that is not among the `known`, with a guess at what was meant."""
    known = list(known)
    nested = [each for each in known if squeezed(each).endswith(f".{squeezed(key)}")]
    if ":" in key:
        advice = "Put a space after the colon."
    elif number_in(key) is not None and node.is_empty:
        advice = (
            "Inside {...} a comma ends the value. Write numbers with a decimal point, and lists in [...]."
        )
    elif nested:
        advice = f'Did you mean "{nested[0]}"?'
    else:
        advice = suggest(key, known)
    parent = Node("", node.place, node.path.removesuffix(key).rstrip("."))
    return parent.error(f'unknown key "{key}". {advice}')
