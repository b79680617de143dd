"""YAML text to nodes.

PyYAML only scans and parses here. Its loaders read 1e-8 as text, drop duplicate keys and line numbers,
and expand aliases without limit.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import yaml

from ...errors import InputError
from .node import Node, duplicate_key

MAX_BYTES = 1_000_000
MAX_VALUES = 300_000  # with aliases expanded
MAX_DEPTH = 30

_BULLET = re.compile(r"^( *)[‐‑‒–—―−•](?= )", re.MULTILINE)
_DASH = re.compile(r"^( *(?:- +)?[\w.]+: +)[-‐‑‒–—―−](?= *(?:#|$))", re.MULTILINE)  # as in "d: -"
_CURLY = re.compile(r"""((?:[:,-] |[\[{]) *)[“”„‘]([^“”"'\n]*)[“”’](?= *(?:[,\]}#]|$))""", re.MULTILINE)
_BARE_LABEL = re.compile(r"""[\[{].*?(?<![\w"'])([A-Za-z]+ ?\[[^\[\]"']*\])""")


def parse(text: str, source: str, numbered: bool = True) -> Node:
    """The one document in `text`. Errors name the `source` and, if `numbered`, the line."""
    # What a word processor or a PDF makes of spaces, list dashes and quotation marks.
    text = _CURLY.sub(r"\1'\2'", _BULLET.sub(r"\1-", text.replace("\u00a0", " ").replace("\u200b", "")))
    text = _DASH.sub(r"\1'-'", text)
    builder = _Builder(source, numbered)
    try:
        return builder.document(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.MarkedYAMLError as error:
        lines = text.split("\n")
        line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
        raise InputError(f"{builder.place(line)}: {_explain(error, lines[line])}") from None
    except yaml.reader.ReaderError:
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0)
        raise InputError(
            f"{builder.place(line)}: there is a control character in this line. Delete it"
        ) from None


def _explain(error: yaml.MarkedYAMLError, line: str) -> str:
    in_flow = "flow" in (error.context or "")
    if in_flow and (label := _BARE_LABEL.search("[" + line)):
        return f'inside [...] or {{...}}, a method with brackets needs quotes: "{label[1]}"'
    if "quoted" in (error.context or "") and re.search(r'"[^"]*\\', line):
        return "between double quotes, a backslash starts an escape. Write a path with / or in single quotes"
    if line.startswith("```"):
        return "this line is Markdown, not YAML. Delete it"
    if "\t" in line[: len(line) - len(line.lstrip())]:
        return "the line is indented with a tab. Use spaces"
    if error.context_mark and (in_flow or "quoted" in (error.context or "")):
        opened = error.context_mark.line + 1
        return (
            f"{error.problem}. Check the commas, and close the bracket or quote that opens in line {opened}"
        )
    return f"{error.problem}. Check the indentation, and quote text that has a colon or starts with a sign"


class _Builder:
    def __init__(self, source: str, numbered: bool) -> None:
        self._source, self._numbered = source, numbered
        self._anchors: dict[str, tuple[Node, int, int]] = {}  # with its size and height
        self._values = self._deepest = 0

    def place(self, line: int) -> str:
        return f"{self._source}:{line + 1}" if self._numbered else self._source

    def document(self, events: Iterator[Any]) -> Node:
        self._events = events
        root = Node("", self.place(0))
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(events), "", 0)
                if not (root.is_empty or node.is_empty):
                    raise node.error(
                        "a second document starts here. List them under experiments, or use two files"
                    )
                root = root if node.is_empty else node
        return root

    def _node(self, event: Any, path: str, depth: int) -> Node:
        here = Node("", self.place(event.start_mark.line), path)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise here.error(
                    f'"*{event.anchor}" refers to no finished anchor. If it is text, put it in quotes'
                )
            node, size, height = self._anchors[str(event.anchor)]
            self._count(here, size, depth + height)
            return node
        if event.tag not in (None, "!") and not re.fullmatch(r"tag:yaml.org,2002:\w+", event.tag):
            raise here.error(f'tags such as "{event.tag}" are not supported. If it is text, put it in quotes')
        before, deepest_elsewhere, self._deepest = self._values, self._deepest, 0
        self._count(here, 1 + len(getattr(event, "value", "")) // 10, depth)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(
                event.value, here.place, path, quoted=bool(event.style) or str(event.tag).endswith(":str")
            )
        elif isinstance(event, yaml.SequenceStartEvent):
            items = [self._node(item, f"{path}[{k}]", depth + 1) for k, item in enumerate(self._children())]
            node = replace(here, content=items)
        else:
            node = replace(here, content=self._mapping(path, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_elsewhere)
        return node

    def _mapping(self, path: str, depth: int) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        entries: dict[str, Node] = {}
        for event in self._children():
            key = self._node(event, path, depth)
            name = key.text()
            value = self._node(next(self._events), f"{path}.{name}".lstrip("."), depth)
            if name in entries:
                raise duplicate_key(name, key, entries[name])
            if name == "<<":
                for other in value.items():
                    merged = other.entries() | merged
            else:
                entries[name] = replace(value, place=key.place)
        return merged | entries

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, here: Node, values: int, depth: int) -> None:
        self._values, self._deepest = self._values + values, max(self._deepest, depth)
        if self._values > MAX_VALUES:
            raise InputError(
                f"{here.place}: with its aliases expanded, the config has over {MAX_VALUES:,} values"
            )
        if depth > MAX_DEPTH:
            raise InputError(f"{here.place}: the config is nested more than {MAX_DEPTH} deep")
