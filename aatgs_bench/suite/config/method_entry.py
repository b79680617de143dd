"""An entry of a config's `methods`."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from ...problems.errors import InputError
from ...problems.spec import AUTO
from ...solvers import checks
from ...solvers.methods.registry import BY_NAME, METHODS, UNLIMITED, parse_label, plain_text, squeezed
from ..notation import assignments
from ..running.outside import SOLVERS
from ..running.outside.referee import OFFERED
from ..running.solving import OFFERED_TO_STEP
from ..running.usercode.locating import input_files
from ..running.usercode.signatures import Signatures
from ..task import MethodSpec
from .node import Node, fold, match_keys, unknown_key

_RIVALS = {"beta": checks.nonzero, "rise": checks.tolerance}  # their options, with the checks
#: The options of each shipped method, with their defaults.
DEFAULTS: dict[str, dict[str, Any]] = {
    **{method.name: {**method.defaults(), **method.options()} for method in METHODS},
    **{
        name: {
            key: each.default for key, each in inspect.signature(solver).parameters.items() if key in _RIVALS
        }
        for name, solver in SOLVERS.items()
    },
}
#: An experiment may give a default for each of these.
OPTIONS = [*dict.fromkeys(option for options in DEFAULTS.values() for option in options), "hints"]
Labelled = list[tuple[str, MethodSpec]]


class MethodEntry:
    """A method with its own options, to which an experiment adds defaults and overrides."""

    def __init__(self, node: Node, folder: Path, signatures: Signatures) -> None:
        self._node, self._folder = node, folder
        written = node.entries() if isinstance(node.content, dict) else self._spelt_out(node, signatures)
        entries = match_keys(written, ["method", "label", "factory"], others=True)
        if "method" not in entries:
            match_keys(entries, ["method", "label", "factory", "solver", *OPTIONS])
            raise node.error('"method" is missing. Write {method: aatgs, m: 3} or AATGS[3,-]')
        method, label = entries.pop("method"), entries.pop("label", None)
        self.label = label.text() if label else None
        self._own_kind: Literal["factory", "solver"] | None = None
        if fold(method.text()) == "python":
            self._from_code(entries, signatures)
        else:
            self._from_label(method, entries)

    def resolve(
        self, beta: float | str, defaults: Mapping[str, Node], overrides: Mapping[str, Node]
    ) -> MethodSpec:
        """The method with every option settled. `beta` is the problem's."""
        given = {
            key: node for key, node in {**defaults, **self._given, **overrides}.items() if key in self.takes
        }
        hints = given.pop("hints").flag() if "hints" in given and not self._has_own_hints else True
        options: dict[str, Any] = {"beta": beta} if "beta" in self.takes else {}
        if self._own_kind:
            options |= {key: node.value() for key, node in given.items()}
            try:
                self._signature.check(options, OFFERED if self._own_kind == "solver" else OFFERED_TO_STEP)
            except InputError as error:
                raise self._node.error(str(error)) from None
            return MethodSpec(
                self._name, options, hints, self._own_kind, input_files(self._name, options, self._folder)
            )
        options |= {key: _option(key, node, DEFAULTS[self._name][key]) for key, node in given.items()}
        automatic = {"beta": options.pop("beta")} if options.get("beta") == AUTO else {}
        try:
            if self._name in BY_NAME:
                return MethodSpec(self._name, BY_NAME[self._name](**options).parameters | automatic, hints)
            return MethodSpec(
                self._name,
                {k: _RIVALS[k](k, v) for k, v in options.items() if v is not None} | automatic,
                hints,
            )
        except checks.ParameterError as error:
            raise given[error.parameter].error(str(error)) from None

    @property
    def _has_own_hints(self) -> bool:
        """Whether it is a user's function that has an argument of that name."""
        return self._own_kind is not None and "hints" in self._signature.names

    def _spelt_out(self, node: Node, signatures: Signatures) -> dict[str, Node]:
        """A label, or my_file.py:name: a solver if it needs f and x0, and otherwise a factory."""
        if not re.fullmatch(r".*\S:\w+", text := node.text()):
            return {"method": node}
        try:
            signature = signatures.of(text, input_files(text, {}, self._folder))
        except InputError as error:
            raise node.error(str(error)) from None
        return {"method": Node("python", node.place), signature.kind: node}

    def _from_code(self, entries: dict[str, Node], signatures: Signatures) -> None:
        if "factory" not in entries:  # or else `solver` is one of the factory's arguments
            entries = match_keys(entries, ["solver"], others=True)
        self._own_kind = "solver" if "factory" not in entries else "factory"
        if self._own_kind not in entries:
            raise self._node.error(
                '"factory" is missing. Write factory: my_file.py:MyMethod for an object with a step, '
                "or solver: my_file.py:solve for a function with its own loop"
            )
        function = entries.pop(self._own_kind)
        self._name, self._given = function.text(), entries
        try:
            inputs = input_files(self._name, {}, self._folder)
            self._signature = signatures.of(self._name, inputs, leading=2 * (self._own_kind == "solver"))
        except InputError as error:
            raise function.error(str(error)) from None
        self.takes = list(dict.fromkeys([*self._signature.names, *entries, "hints"]))

    def _from_label(self, method: Node, entries: dict[str, Node]) -> None:
        text = method.text()
        outside = next((name for name in SOLVERS if squeezed(name) == squeezed(text)), None)
        try:
            kind, arguments = (None, {}) if outside else parse_label(text, SOLVERS)
        except ValueError as error:
            advice = ""
            if text.count("(") != text.count(")"):
                advice = ". Inside [...] or {...}, a method with a comma needs quotes"
            elif "," in text.rpartition("]")[2] or " -" in text or text.startswith("-"):
                advice = '. Put each method on its own line, after "- "'
            raise method.error(f"{str(error).removesuffix('.')}{advice}") from None
        self._name = kind.name if kind else str(outside)
        self.takes = [*DEFAULTS[self._name], "hints"]
        for key, node in match_keys(entries, OPTIONS, others=True).items():
            if key in OPTIONS and key not in self.takes:
                raise node.error(f"{self._name} has no {key}; {whose(key)}. It takes {', '.join(self.takes)}")
        self._given = match_keys(entries, ["label", *self.takes])
        for key, value in arguments.items():
            if key in self._given and _option(key, self._given[key], None) != value:
                raise self._given[key].error(f"{text} already gives another {key}. Give it in one place")
            self._given[key] = Node(str(value), method.place, method.path)


def whose(option: str) -> str:
    return f"that is an option of {' and '.join(name for name in DEFAULTS if option in DEFAULTS[name])}"


def not_taken(key: str, node: Node, known: Iterable[str]) -> InputError:
    """The error for a key that is swept or set, and means nothing to the experiment."""
    if key in OPTIONS:
        return node.error(f"none of the methods takes {key}; {whose(key)}")
    return unknown_key(key, node, known)


def _option(key: str, node: Node, default: Any) -> Any:
    if node.is_empty and default is None:
        return None
    if key in ("m", "d") and (node.is_empty or plain_text(node.text()).lower() in UNLIMITED):
        return None
    if key == "beta" and fold(node.text()) == AUTO:
        return AUTO
    return node.text() if isinstance(default, str) or key == "seek" else node.number()


def labelled(methods: Iterable[tuple[str | None, MethodSpec]]) -> Labelled:
    """Each distinct method. Those that would share a label get the options that tell them apart."""
    namesakes: dict[str, dict[str, MethodSpec]] = defaultdict(dict)
    for label, spec in methods:
        namesakes[label or spec.notation][repr(spec)] = spec
    named = []
    for label, specs in namesakes.items():
        rows = [{"method": spec.name, **spec.settings} for spec in specs.values()]
        keys = dict.fromkeys(key for row in rows for key in row)
        differing = [key for key in keys if any(row.get(key) != rows[0].get(key) for row in rows)]
        for row, spec in zip(rows, specs.values(), strict=True):
            suffix = assignments({key: row[key] for key in differing if key in row})
            named.append((f"{label}, {suffix}" if suffix else label, spec))
    return named
