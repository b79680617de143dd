"""An entry of a config's `methods`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from ...baselines import BASELINES
from ...errors import InputError
from ...notation import listed
from ...problems.spec import AUTO, Inputs
from ...solvers import checks
from ...solvers.registry import BY_NAME, parse_label
from ..running.given import is_made
from ..running.referee import OFFERED
from ..running.solving import OFFERED_TO_STEP
from ..running.usercode.locating import home_of, input_files
from ..running.usercode.objects import object_digest
from ..running.usercode.signatures import Signature, Signatures, signature_of
from ..task import MethodSpec, OwnKind
from .model import DEFAULTS, OPTIONS, MethodNotes, Switches, options_model
from .node import Node, match_keys, respell
from .settings import Layer, overlaid, swept_values
from .validation import keys_of, validated, value_of

_NOTES = keys_of(MethodNotes)
_SWITCHES = keys_of(Switches)


def read_method(node: Node, folders: Sequence[Path], signatures: Signatures) -> "MethodEntry":
    """Return the entry of a shipped method, or of a user's whose files are in one of these folders."""
    if isinstance(node.content, dict):
        written = node.entries()
    else:
        written = {"method": node}
    entries = match_keys(written, ["method", "factory", "sweep", *_NOTES], others=True)
    if "method" not in entries:
        match_keys(entries, ["method", "factory", "solver", "sweep", *_NOTES, *OPTIONS])
        raise node.error('"method" is missing. Write {method: aatgs, m: 3} or AATGS[3,-]')
    method = entries.pop("method")
    if method.live is not None or re.fullmatch(r".*\S:\w+", method.text()):
        return OwnEntry(node, entries, method, None, folders, signatures)
    if method.text().lower() != "python":
        return ShippedEntry(node, entries, method)
    if "factory" not in entries:  # or else `solver` is one of the factory's arguments
        entries = match_keys(entries, ["solver"], others=True)
    for kind in ("factory", "solver"):
        if function := entries.pop(kind, None):
            return OwnEntry(node, entries, function, kind, folders, signatures)
    raise node.error(
        '"factory" is missing. Write factory: my_file.py:MyMethod for an object with a step, '
        "or solver: my_file.py:solve for a function with its own loop"
    )


def whose(option: str) -> str:
    """Return a clause for a message, which says what methods take the option."""
    if option in _SWITCHES:
        return "that is for methods with a step, and not for those with their own loop"
    return f"that is an option of {listed(name for name in DEFAULTS if option in DEFAULTS[name])}"


class MethodEntry(ABC):
    """A method with its own options, to which an experiment adds defaults and overrides.

    Attributes:
        takes: The keys that mean something to it.
        given: The options that it gives.
        sweep: The values of each key that is swept for this entry alone.
    """

    takes: list[str]
    _switches: list[str]

    def __init__(self, node: Node, entries: Layer, has_sweep: bool) -> None:
        self.node = node
        self.given = dict(entries)
        self._notes = validated(
            MethodNotes, {key: self.given.pop(key) for key in _NOTES if key in entries}, node
        )
        self.label = self._notes.label or None
        swept = {}
        if has_sweep:
            swept = self.given.pop("sweep").entries()
        self.sweep = {key: swept_values(values) for key, values in swept.items()}

    def variants(self) -> list[Layer]:
        """Return each point of the entry's own sweep, as overrides.

        With no sweep, there is one empty point.
        """
        return [dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values())]

    def resolve(
        self, beta: float | str, defaults: Layer, overrides: Layer, swept: Iterable[str]
    ) -> MethodSpec:
        """Return the method with every option settled.

        `beta` is the problem's, and `swept` are the swept keys.
        """
        given = overlaid(self._taken(defaults), self.given)
        given = overlaid(given, self._taken(overrides))
        values = {key: self._value(key, node) for key, node in given.items()}
        switches = {key: values.pop(key) for key in self._switches if key in values}
        return replace(
            self._spec(beta, values),
            **switches,
            varied=tuple(key for key in dict.fromkeys([*swept, *self.sweep]) if key in self.takes),
            swept=tuple(self.sweep),
            tuned_on=tuple(self._notes.tuned_on),
        )

    def inherits(self, key: str) -> bool:
        """Tell whether this method would take an experiment's default for the option."""
        return key in self.takes and key not in self.given and key not in self.sweep

    def contradicted_by(self, overrides: Layer) -> str | None:
        """Return an option that the entry gives and that the overrides change, or None."""
        for key, node in self.given.items():
            is_overridden = key in overrides and key not in self.sweep
            if is_overridden and self._value(key, overrides[key]) != self._value(key, node):
                return key
        return None

    def _taken(self, layer: Layer) -> Layer:
        return {key: node for key, node in layer.items() if key in self.takes}

    def _value(self, key: str, node: Node) -> Any:
        if key in self._switches:
            return value_of(Switches, key, node)
        return self._option(key, node)

    @abstractmethod
    def _option(self, key: str, node: Node) -> Any:
        """Return the value of one of the method's own options."""

    @abstractmethod
    def _spec(self, beta: float | str, options: Mapping[str, Any]) -> MethodSpec:
        """Return the method with these options, and with the problem's β unless they have one."""


class ShippedEntry(MethodEntry):
    """The entry of one of our methods or of a rival, which a label such as AA[5,20] names."""

    def __init__(self, node: Node, entries: Layer, method: Node) -> None:
        super().__init__(node, entries, has_sweep="sweep" in entries)
        self._name, in_label = _parsed_label(method)
        if self._name in BY_NAME:
            self._switches = _SWITCHES
        else:
            self._switches = ["hints"]
        self.takes = [*DEFAULTS[self._name], *self._switches]
        swept = {}
        if self.sweep:
            swept = entries["sweep"].entries()
        for key, item in match_keys(self.given | swept, OPTIONS, others=True).items():
            if key in OPTIONS and key not in self.takes:
                raise item.error(f"{self._name} has no {key}; {whose(key)}. It takes {', '.join(self.takes)}")
        self.given = match_keys(self.given, ["sweep", *_NOTES, *self.takes])
        self.sweep = dict(zip(match_keys(swept, self.takes), self.sweep.values(), strict=True))
        for key, value in in_label.items():
            if key in self.given and self._option(key, self.given[key]) != value:
                raise self.given[key].error(
                    f"{method.text()} already gives another {key}. Give it in one place"
                )
            self.given[key] = Node("" if value is None else str(value), method.place, method.path)

    def _option(self, key: str, node: Node) -> Any:
        return value_of(options_model(self._name), key, node)

    def _spec(self, beta: float | str, options: Mapping[str, Any]) -> MethodSpec:
        if "beta" in self.takes:
            options = {"beta": beta, **options}
        else:
            options = dict(options)
        automatic = {}
        if options.get("beta") == AUTO:
            automatic = {"beta": options.pop("beta")}
        if self._name in BY_NAME:
            return MethodSpec(self._name, BY_NAME[self._name](**options).parameters | automatic)
        declared = checks.options_of(BASELINES[self._name])
        options = DEFAULTS[self._name] | options | automatic
        stored = {k: value for k, value in options.items() if value is not None or not declared[k].optional}
        return MethodSpec(self._name, stored)


def _parsed_label(method: Node) -> tuple[str, dict[str, Any]]:
    """Return the name of a shipped method, and the options that its label gives."""
    text = method.text()
    if (name := respell(text, BASELINES)) in BASELINES:
        return name, {}
    try:
        kind, options = parse_label(text, BASELINES)
    except ValueError as error:
        advice = ""
        if text.count("(") != text.count(")"):
            advice = ". Inside [...] or {...}, a method with a comma needs quotes"
        elif "," in text.rpartition("]")[2] or " -" in text or text.startswith("-"):
            advice = '. Put each method on its own line, after "- "'
        raise method.error(f"{str(error).removesuffix('.')}{advice}") from None
    return kind.name, options


class OwnEntry(MethodEntry):
    """The entry of a user's function, class or object. If it does not say its `kind`, the signature does."""

    def __init__(
        self,
        node: Node,
        entries: Layer,
        function: Node,
        kind: OwnKind | None,
        folders: Sequence[Path],
        signatures: Signatures,
    ) -> None:
        self._function = function
        self._folder = home_of(function.text(), folders)
        self._kind = kind or self._inspected(signatures, leading=0).kind
        if self._kind == "solver":
            self._signature = self._inspected(signatures, leading=2)  # f and x0
            usual = ["hints"]
        else:
            self._signature = self._inspected(signatures, leading=0)
            usual = _SWITCHES
        self._digest = ""
        if function.live is not None:
            self._digest = object_digest(function.live)
        names = self._signature.names
        has_sweep = "sweep" in entries and isinstance(entries["sweep"].content, dict) and "sweep" not in names
        super().__init__(node, entries, has_sweep)
        self._switches = [key for key in usual if key not in names]
        self.given = match_keys(self.given, self._switches, others=True)
        offered = []
        if self._signature.takes_any:
            offered = ["beta"]
        self.takes = list(dict.fromkeys([*names, *offered, *self.given, *self.sweep, *self._switches]))

    def _inspected(self, signatures: Signatures, leading: int) -> Signature:
        name = self._function.text()
        live = self._function.live
        try:
            if live is None:
                return signatures.of(name, input_files(name, {}, self._folder), leading)
            if is_made(live):
                return Signature(name, [], [], takes_any=False, is_class=True, binds_beta=True)
            return signature_of(name, live, leading)
        except InputError as error:
            raise self._function.error(str(error)) from None

    def _option(self, key: str, node: Node) -> Any:
        is_length = key in ("m", "d") and not isinstance(self._signature.defaults.get(key), str)
        if is_length and node.value() == "-":  # no limit, as in AA[5,-]
            return None
        return node.value()

    def _spec(self, beta: float | str, options: Mapping[str, Any]) -> MethodSpec:
        if "beta" in self.takes and beta != AUTO:
            options = {"beta": beta, **options}
        else:
            options = dict(options)
        if self._signature.binds_beta and "beta" not in (*self.given, *self.sweep):
            options.pop("beta", None)
        offered: Sequence[str] = OFFERED_TO_STEP
        if self._kind == "solver":
            offered = OFFERED
        try:
            self._signature.check(options, ["beta", *offered])
        except InputError as error:
            raise self.node.error(str(error)) from None
        name = self._function.text()
        live = self._function.live
        inputs: Inputs = {}
        if live is None:
            inputs = input_files(name, options, self._folder)
        return MethodSpec(
            name,
            options,
            own=self._kind,
            inputs=inputs,
            live=live,
            digest=self._digest,
            defaults=self._signature.defaults,
        )
