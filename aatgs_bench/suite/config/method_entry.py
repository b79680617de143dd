"""An entry of a config's `methods`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ... import usercode
from ...problems.errors import InputError
from ...solvers.checks import ParameterError
from ...solvers.registry import METHODS, UNLIMITED, parse_label, plain_text
from ..task import BUILT_IN, MethodSpec
from .node import Node, fold, match_keys

#: The options of the built-in methods. An experiment may give a default for each.
OPTIONS = list(dict.fromkeys(option for method in METHODS for option in method.defaults()))


class MethodEntry:
    """A method with its own options, to which an experiment adds defaults and overrides."""

    def __init__(self, node: Node, folder: Path) -> None:
        self._node, self._folder = node, folder
        written = node.entries() if isinstance(node.content, dict) else {"method": node}
        entries = match_keys(written, ["method", "label", "factory"], others=True)
        if "method" not in entries:
            match_keys(entries, ["method", "label", "factory", *OPTIONS])
            raise node.error('"method" is missing. Write {method: aatgs, m: 3} or AATGS[3,-]')
        method, label = entries.pop("method"), entries.pop("label", None)
        self.label = label.text() if label else None
        if fold(method.text()) == "python":
            self._from_factory(entries)
        else:
            self._from_label(method, entries)

    def resolve(self, beta: float, defaults: Mapping[str, Node], overrides: Mapping[str, Node]) -> MethodSpec:
        """The method with every option settled. `beta` is the problem's."""
        given = {
            key: node for key, node in {**defaults, **self._own, **overrides}.items() if key in self.takes
        }
        options: dict[str, Any] = {"beta": beta} if "beta" in self.takes else {}
        if self._name not in BUILT_IN:
            options |= {key: node.value() for key, node in given.items()}
            try:
                inputs = usercode.input_files(self._name, options, self._folder)
                usercode.check(self._name, options, inputs)
            except InputError as error:
                raise self._node.error(str(error)) from None
            return MethodSpec(self._name, options, inputs)
        options |= {key: _option(key, node) for key, node in given.items()}
        try:
            return MethodSpec(self._name, BUILT_IN[self._name](**options).parameters)
        except ParameterError as error:
            raise given[error.parameter].error(str(error)) from None

    def _from_factory(self, entries: dict[str, Node]) -> None:
        if "factory" not in entries:
            raise self._node.error('"factory" is missing. Write factory: my_file.py:MyMethod')
        factory = entries.pop("factory")
        self._name, self._own = factory.text(), entries
        try:
            parameters = usercode.parameters(self._name, usercode.input_files(self._name, {}, self._folder))
        except InputError as error:
            raise factory.error(str(error)) from None
        self.takes = list(dict.fromkeys([*parameters, *entries]))

    def _from_label(self, method: Node, entries: dict[str, Node]) -> None:
        text = method.text()
        try:
            kind, arguments = parse_label(text)
        except ValueError as error:
            advice = ""
            if text.count("(") != text.count(")"):
                advice = ". Inside [...] or {...}, a method with a comma needs quotes"
            elif "," in text.rpartition("]")[2] or " -" in text or text.startswith("-"):
                advice = '. Put each method on its own line, after "- "'
            raise method.error(f"{str(error).removesuffix('.')}{advice}") from None
        self._name, self.takes = kind.name, list(kind.defaults())
        self._own = match_keys(entries, ["label", *self.takes])
        for key, value in arguments.items():
            if key in self._own and _option(key, self._own[key]) != value:
                raise self._own[key].error(f"{text} already gives another {key}. Give it in one place")
            self._own[key] = Node(str(value), method.place, method.path)


def _option(key: str, node: Node) -> Any:
    if key == "monitor":
        return node.text()
    if key in ("m", "d") and (node.is_empty or plain_text(node.text()).lower() in UNLIMITED):
        return None
    return node.number()
