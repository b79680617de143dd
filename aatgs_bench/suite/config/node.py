"""A value in a config, which knows where it was written."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from ...errors import InputError, ParameterError, suggest
from ...solvers import checks
from ...solvers.registry import UNLIMITED, plain_text

MAX_SWEPT = 1000
Value = TypeVar("Value")
_NUMBER = re.compile(r"[-+]?(\d(_?\d)*\.?\d*|\.\d+)([ed][-+]?\d+)?", re.ASCII)
_INFINITY = re.compile(r"[-+]?(\.?inf|infinity|∞)")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True, eq=False)
class Node:
    """A scalar's text, a list of nodes, or a mapping from keys to nodes."""

    content: "str | list[Node] | dict[str, Node]"
    place: str  # "my.yaml:7"
    path: str = ""  # "methods[1]"
    quoted: bool = False

    def error(self, cause: str) -> InputError:
        return InputError(": ".join(filter(None, [self.place, self.path, cause])))

    @property
    def is_empty(self) -> bool:
        return isinstance(self.content, str) and self.value() is None

    def value(self) -> Any:
        """Plain Python values, for when no type is expected."""
        if isinstance(self.content, list):
            return [item.value() for item in self.content]
        if isinstance(self.content, dict):
            return {key: item.value() for key, item in self.content.items()}
        if self.quoted:
            return self.content
        number = _number(self.content)
        return _WORDS.get(self.content.lower(), self.content) if number is None else number

    def text(self) -> str:
        if not isinstance(self.content, str):
            kind = "list" if isinstance(self.content, list) else "mapping"
            raise self.error(
                f"expected a single value, not a {kind}. Use quotes for text, or sweep for several"
            )
        if not self.content.strip():
            raise self.error("the value is missing")
        return self.content.strip()

    def number(self) -> int | float:
        """The number, as an int if it is whole. Quotes around it make no difference."""
        number = _number(self.text())
        if number is None:
            text, advice = self.text(), "Write it like 0.5 or 1e-8."
            parts = re.split(r"[,;]\s*|\s+", text)
            if len(parts) > 1 and None not in map(_number, parts) and re.search(r"[,;] |\..*\.", text):
                advice = f"Several values go in brackets, under sweep: [{', '.join(parts)}]"
            elif "," in text:
                advice = "Use a decimal point, and no commas."
            raise self.error(f'"{text}" is not a number. {advice}')
        return int(number) if abs(number) < 2**53 and number == int(number) else number

    @property
    def is_flag(self) -> bool:
        return isinstance(self.content, str) and self.content.strip().lower() in _FLAGS

    def flag(self) -> bool:
        if (word := self.text().lower()) not in _FLAGS:
            raise self.error(f'expected true or false, not "{self.text()}"')
        return _FLAGS[word]

    def option(self, key: str, option: checks.Option) -> Any:
        """The value, read and checked as the option says."""
        is_length = option.check is checks.length
        if self.is_empty and (option.optional or is_length):
            return None
        if is_length and plain_text(self.text()).lower() in UNLIMITED:
            return None
        if option.check is checks.flag:
            return self.flag()
        is_text = option.check is checks.text or isinstance(option.check, checks.OneOf)
        value = self.text() if is_text else self.number()
        try:
            value = option.checked(key, value)
        except ParameterError as error:
            raise self.error(str(error)) from None
        if isinstance(value, int) and value >= 2**63:
            raise self.error(f"{key} is too large; the limit is 2^63 - 1")
        return value

    def items(self) -> "list[Node]":
        """The entries of a list. Anything else is a list of one."""
        if self.content == [] or self.content == "":
            raise self.error("the list is empty")
        return self.content if isinstance(self.content, list) else [self]

    def entries(self) -> "dict[str, Node]":
        if self.is_empty:
            return {}
        if not isinstance(self.content, dict):
            has_colon = isinstance(self.content, str) and ":" in self.content
            hint = " Put a space after the colon." if has_colon else ""
            raise self.error(f'expected lines of the form "key: value".{hint}')
        return self.content


def read_as(kind: Callable[..., Value], nodes: Mapping[str, Node]) -> Value:
    """A dataclass of options, from those of the nodes that are its own."""
    options = checks.options_of(kind)
    return kind(**{key: node.option(key, options[key]) for key, node in nodes.items() if key in options})


def match_keys(entries: dict[str, Node], known: Iterable[str], others: bool = False) -> dict[str, Node]:
    """`entries` under the `known` spellings of their keys. Any other key is an error, unless `others`."""
    spellings = {fold(key): key for key in known}
    matched: dict[str, Node] = {}
    for written, node in entries.items():
        key = spellings.get(fold(written), written)
        if key not in spellings.values() and not others:
            raise unknown_key(written, node, spellings.values())
        if key in matched:
            raise duplicate_key(key, node, matched[key])
        matched[key] = node
    return matched


def duplicate_key(key: str, node: Node, first: Node) -> InputError:
    return node.error(f'duplicate key "{key}", first given at {first.place}. Remove one')


def unknown_key(key: str, node: Node, known: Iterable[str]) -> InputError:
    parent = Node("", node.place, node.path.removesuffix(key).rstrip("."))
    known = list(known)
    nested = [option for option in known if fold(option).endswith(f".{fold(key)}")]
    advice = f'Did you mean "{nested[0]}"?' if nested else suggest(key, known)
    if ":" in key:
        advice = "Put a space after the colon."
    elif _number(key) is not None and node.is_empty:
        advice = (
            "Inside {...} a comma ends the value. Write numbers with a decimal point, and lists in [...]."
        )
    return parent.error(f'unknown key "{key}". {advice}')


def fold(key: str) -> str:
    """A key without its letter case and its kind of dash or space."""
    return re.sub("[- ]", "_", plain_text(key).lower())


def _number(text: str) -> int | float | None:
    text = plain_text(text).lower() if len(text) < 300 and not re.search("[²³¹⁰-⁹]", text) else ""
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    if not _NUMBER.fullmatch(text):
        return None
    return float(text.replace("d", "e")) if re.search("[.ed]", text) else int(text)


def node_of(value: Any, place: str, path: str = "") -> Node:
    """Plain Python values, as if a config had them."""
    if isinstance(value, Mapping):
        items = {str(key): node_of(item, place, f"{path}.{key}".lstrip(".")) for key, item in value.items()}
        return Node(items, place, path)
    if isinstance(value, list | tuple | range):
        return Node([node_of(item, place, f"{path}[{k}]") for k, item in enumerate(value)], place, path)
    return Node(
        "null" if value is None else str(value), place, path, quoted=isinstance(value, str | os.PathLike)
    )


def swept_values(node: Node) -> list[Node]:
    if not (isinstance(node.content, dict) and list(map(fold, node.content)) == ["log"]):
        return node.items()
    (limits,) = node.content.values()
    if len(limits.items()) != 3:
        raise limits.error("write {log: [first, last, count]}, as in {log: [1e-3, 1, 4]}")
    first, last, count = (item.number() for item in limits.items())
    if not (math.isfinite(first) and math.isfinite(last) and (min(first, last) > 0 or max(first, last) < 0)):
        raise limits.error("the ends of a logarithmic sweep must be finite, of one sign, and not 0")
    if not (isinstance(count, int) and 2 <= count <= MAX_SWEPT):
        raise limits.error(f"the count of a logarithmic sweep must be a whole number from 2 to {MAX_SWEPT:,}")
    shares = (k / (count - 1) for k in range(1, count - 1))
    inner = (f"{math.copysign(abs(first) ** (1 - t) * abs(last) ** t, first):.6g}" for t in shares)
    return [Node(text, node.place, node.path) for text in (repr(first), *inner, repr(last))]


def overlaid(base: Mapping[str, Node], chosen: Mapping[str, Node]) -> dict[str, Node]:
    """`chosen` over `base`. A key such as wall.depth sets one entry of a mapping, which must have it."""
    settings = dict(base)
    for key in sorted(chosen, key=lambda key: key.count(".")):
        head, dot, rest = key.partition(".")
        head, node = respell(head, base), chosen[key]
        if dot:
            inner = settings[head].content if head in settings else None
            if not isinstance(inner, dict):
                raise node.error(
                    f'"{head}" is not given as a mapping, so "{key}" cannot be set. Give it whole'
                )
            if rest not in inner and respell(first := rest.partition(".")[0], inner) not in inner:
                raise node.error(f'"{head}" has no key "{first}". {suggest(first, inner)}')
            node = replace(
                settings[head],
                content=inner | {rest: node} if rest in inner else overlaid(inner, {rest: node}),
            )
        settings[head] = node
    return settings


def respell(key: str, known: Iterable[str]) -> str:
    """`key` as it is among the `known`, if it is there in any letter case."""
    known = list(known)
    return key if key in known else next((other for other in known if fold(other) == fold(key)), key)


def located(node: Node, folder: Path) -> Node:
    """With full paths for the files in `folder` that it names, since the experiment looks elsewhere."""
    if isinstance(node.content, list):
        return replace(node, content=[located(item, folder) for item in node.content])
    names_file = isinstance(node.content, str) and os.path.isfile(folder / node.content.partition(":")[0])  # noqa: PTH113
    return replace(node, content=str(folder / str(node.content))) if names_file else node
