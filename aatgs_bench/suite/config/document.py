"""Parses a config's YAML text into nodes.

PyYAML only composes here. Its loaders would read 1e-8 as text, drop duplicate keys and line numbers, and
expand aliases without limit.
"""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import yaml

from ...errors import InputError
from .node import Node, duplicate_key

MAX_BYTES = 1_000_000
MAX_VALUES = 300_000  # with aliases expanded
MAX_DEPTH = 30
MAX_KEY_LENGTH = 300
MAX_EXPLAINED_LENGTH = 1000  # of a line that is searched for the cause of an error

_TOO_DEEP = f"the config is nested more than {MAX_DEPTH} deep"
_BULLET = re.compile(r"^( *)[‐‑‒–—―−•](?= )", re.MULTILINE)
_DASH = re.compile(r"^( *(?:- +)?[\w.]+: +)[-‐‑‒–—―−](?= *(?:#|$))", re.MULTILINE)  # as in "d: -"
_CURLY = re.compile(r"""((?:[:,-] |[\[{]) *)[“”„‘]([^“”„‘"'\n]*)[“”’](?= *(?:[,\]}#]|$))""", re.MULTILINE)
_DIGITS = re.compile(r"-?\d+([eE][-+]?\d+)?")
_BARE_LABEL = re.compile(r"""(?<![\w"'])[A-Za-z]+ ?\[[^\[\]"']*\]""")


class _Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
    DEFAULT_SCALAR_TAG = "tag:yaml.org,2002:untagged"  # which tells `12` from `!!str 12`


def parse(text: str, source: str, numbered: bool = True) -> Node:
    """Return the one document in `text`. Errors name the `source` and, if `numbered`, the line."""
    text = _as_typed(text)
    converter = _Converter(source, numbered)
    try:
        _check_depth(text)
        documents = [converter.node(each, "", 0) for each in yaml.compose_all(text, _Loader)]
    except yaml.MarkedYAMLError as error:
        lines = text.split("\n")
        mark = error.problem_mark
        if "simple key" in (error.context or ""):  # a missing colon is noticed only in the next line
            mark = error.context_mark
        line = min(mark.line if mark else 0, len(lines) - 1)
        cause = _explain(error, lines[line][:MAX_EXPLAINED_LENGTH])
        raise InputError(f"{converter.place(line)}: {cause}") from None
    except yaml.reader.ReaderError:
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        place = converter.place(text.count("\n", 0, found.start() if found else 0))
        cause = "there is a control character in this line. Delete it, or save the file as UTF-8"
        raise InputError(f"{place}: {cause}") from None
    documents = [each for each in documents if not each.is_empty]
    if len(documents) > 1:
        raise documents[1].error(
            "a second document starts here. List them under experiments, or use two files"
        )
    if documents:
        return documents[0]
    return Node("", converter.place(0))


def _as_typed(text: str) -> str:
    """Undo what a word processor or a PDF makes of spaces, list dashes and quotation marks."""
    text = text.replace("\u00a0", " ").replace("\u200b", "")
    text = _BULLET.sub(r"\1-", text)
    text = _CURLY.sub(r"\1'\2'", text)
    return _DASH.sub(r"\1'-'", text)


def _check_depth(text: str) -> None:
    """Refuse deep nesting before PyYAML composes it, since its recursion could overflow the stack."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            mark: Any = event.start_mark
            raise yaml.MarkedYAMLError(problem=_TOO_DEEP, problem_mark=mark)


def _explain(error: yaml.MarkedYAMLError, line: str) -> str:
    """Return the likely cause of one of PyYAML's errors in this line, and what to do about it."""
    problem = error.problem or ""
    in_flow = "flow" in (error.context or "")
    in_quotes = "quoted" in (error.context or "")
    if problem == _TOO_DEEP or "nesting depth" in problem:
        return _TOO_DEEP
    if "undefined alias" in problem:
        return "a word that starts with * refers to no anchor. If it is text, put it in quotes"
    if in_flow and (label := _BARE_LABEL.search(line)):
        return f'inside [...] or {{...}}, a method with brackets needs quotes: "{label[0]}"'
    if in_quotes and re.search(r'"[^"]*\\', line):
        return "between double quotes, a backslash starts an escape. Write a path with / or in single quotes"
    if line.startswith("```"):
        return "this line is Markdown, not YAML. Delete it"
    if re.match(r"\s*\t", line):
        return "the line is indented with a tab. Use spaces"
    if "simple key" in (error.context or ""):
        return 'expected "key: value" or "- item", with a space after the colon or the dash'
    if error.context_mark and (in_flow or in_quotes):
        opened = error.context_mark.line + 1
        return f"{problem}. Check the commas, and close the bracket or quote that opens in line {opened}"
    if error.context and "anchor" in error.context:
        return f"{error.context.partition(';')[0]}. Check the names after & and *"
    return f"{problem}. Check the indentation, and quote text that has a colon or starts with a sign"


def _may_have_commas_in_numbers(sequence: yaml.SequenceNode) -> bool:
    """Tell whether a list is spaced like [0,5, 1,5], in which YAML finds four numbers and a reader two."""
    items = sequence.value
    if not all(isinstance(item.value, str) and _DIGITS.fullmatch(item.value) for item in items):
        return False
    if sequence.start_mark.line != sequence.end_mark.line:
        return False
    is_tight = [after.start_mark.column - before.end_mark.column == 1 for before, after in pairwise(items)]
    return any(is_tight) and not all(is_tight) and not any(map(all, pairwise(is_tight)))


class _Converter:
    """Turns PyYAML's nodes into ours, and expands their aliases up to the limits."""

    def __init__(self, source: str, numbered: bool) -> None:
        self._source = source
        self._numbered = numbered
        self._values = 0

    def place(self, line: int) -> str:
        """Return the place of a line, counted from 0, as an error names it."""
        if self._numbered:
            return f"{self._source}:{line + 1}"
        return self._source

    def node(self, composed: yaml.Node, path: str, depth: int) -> Node:
        here = Node("", self.place(composed.start_mark.line), path)
        self._values += 1 + len(composed.value) // 10  # a long text counts as many values
        if self._values > MAX_VALUES:
            raise InputError(
                f"{here.place}: with its aliases expanded, the config has over {MAX_VALUES:,} values"
            )
        if depth > MAX_DEPTH:
            raise InputError(f"{here.place}: {_TOO_DEEP}")
        if not re.fullmatch(r"tag:yaml.org,2002:\w+", composed.tag):
            raise here.error(
                f'tags such as "{composed.tag}" are not supported. If it is text, put it in quotes'
            )
        if isinstance(composed, yaml.ScalarNode):
            return Node(
                composed.value, here.place, path, bool(composed.style) or composed.tag.endswith(":str")
            )
        if isinstance(composed, yaml.SequenceNode):
            if _may_have_commas_in_numbers(composed):
                raise here.error(
                    "a comma in this list may be inside a number. Use a decimal point, no mark between "
                    "thousands, and a space after each comma"
                )
            items = [self.node(item, f"{path}[{k}]", depth + 1) for k, item in enumerate(composed.value)]
            return Node(items, here.place, path)
        return Node(self._entries(composed, path, depth + 1), here.place, path)

    def _entries(self, mapping: yaml.Node, path: str, depth: int) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        entries: dict[str, Node] = {}
        for composed_key, composed_value in mapping.value:
            key = self.node(composed_key, path, depth)
            name = key.text()
            if len(name) > MAX_KEY_LENGTH:
                raise key.error(f"this key is longer than {MAX_KEY_LENGTH} characters")
            if name in entries:
                raise duplicate_key(name, key, entries[name])
            if name == "<<":
                for other in self.node(composed_value, path, depth).items():
                    merged = other.entries() | merged
            else:
                value = self.node(composed_value, f"{path}.{name}".lstrip("."), depth)
                entries[name] = replace(value, place=key.place)
        return merged | entries
