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
from ...problems.spec import AUTO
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
    """The entry of a shipped method, or of a user's whose files are in one of these folders."""
    written = node.entries() if isinstance(node.content, dict) else {"method": node}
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
    """Which methods take an option, for a message."""
    if option in _SWITCHES:
        return "that is for methods with a step, and not for those with their own loop"
    return f"that is an option of {' and '.join(name for name in DEFAULTS if option in DEFAULTS[name])}"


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
        swept = self.given.pop("sweep").entries() if has_sweep else {}
        self.sweep = {key: swept_values(values) for key, values in swept.items()}

    def variants(self) -> list[Layer]:
        """Each point of its own sweep, as overrides. There is one, with nothing in it, if it has none."""
        return [dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values())]

    def resolve(
        self, beta: float | str, defaults: Layer, overrides: Layer, swept: Iterable[str]
    ) -> MethodSpec:
        """The method with every option settled. `beta` is the problem's, and `swept` are the swept keys."""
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
        """Whether an experiment's default for this option would count."""
        return key in self.takes and key not in self.given and key not in self.sweep

    def contradicted_by(self, overrides: Layer) -> str | None:
        """An option that the entry gives, and for which these have another value."""
        for key, node in self.given.items():
            is_overridden = key in overrides and key not in self.sweep
            if is_overridden and self._value(key, overrides[key]) != self._value(key, node):
                return key
        return None

    def _taken(self, layer: Layer) -> Layer:
        return {key: node for key, node in layer.items() if key in self.takes}

    def _value(self, key: str, node: Node) -> Any:
        return value_of(Switches, key, node) if key in self._switches else self._option(key, node)

    @abstractmethod
    def _option(self, key: str, node: Node) -> Any:
        """The value of one of the method's own options."""

    @abstractmethod
    def _spec(self, beta: float | str, options: Mapping[str, Any]) -> MethodSpec:
        """The method with these options, and with the problem's β unless they have one."""


class ShippedEntry(MethodEntry):
    """One of our methods or a rival, by a label such as AA[5,20]."""

    def __init__(self, node: Node, entries: Layer, method: Node) -> None:
        super().__init__(node, entries, has_sweep="sweep" in entries)
        self._name, in_label = _parsed_label(method)
        self._switches = _SWITCHES if self._name in BY_NAME else ["hints"]
        self.takes = [*DEFAULTS[self._name], *self._switches]
        swept = entries["sweep"].entries() if self.sweep else {}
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
        options = {"beta": beta, **options} if "beta" in self.takes else dict(options)
        automatic = {"beta": options.pop("beta")} if options.get("beta") == AUTO else {}
        if self._name in BY_NAME:
            return MethodSpec(self._name, BY_NAME[self._name](**options).parameters | automatic)
        declared = checks.options_of(BASELINES[self._name])
        options = DEFAULTS[self._name] | options | automatic
        stored = {k: value for k, value in options.items() if value is not None or not declared[k].optional}
        return MethodSpec(self._name, stored)


def _parsed_label(method: Node) -> tuple[str, dict[str, Any]]:
    """The name of a shipped method, and the options that its label gives."""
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
    """A user's function, class or object. If the entry does not say its `kind`, its signature does."""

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
        self._signature = self._inspected(signatures, leading=2 if self._kind == "solver" else 0)
        self._digest = "" if function.live is None else object_digest(function.live)
        names = self._signature.names
        has_sweep = "sweep" in entries and isinstance(entries["sweep"].content, dict) and "sweep" not in names
        super().__init__(node, entries, has_sweep)
        usual = ["hints"] if self._kind == "solver" else _SWITCHES
        self._switches = [key for key in usual if key not in names]
        self.given = match_keys(self.given, self._switches, others=True)
        offered = ["beta"] if self._signature.takes_any else []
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
        return None if is_length and node.value() == "-" else node.value()  # no limit, as in AA[5,-]

    def _spec(self, beta: float | str, options: Mapping[str, Any]) -> MethodSpec:
        options = {"beta": beta, **options} if "beta" in self.takes and beta != AUTO else dict(options)
        if self._signature.binds_beta and "beta" not in (*self.given, *self.sweep):
            options.pop("beta", None)
        offered = OFFERED if self._kind == "solver" else OFFERED_TO_STEP
        try:
            self._signature.check(options, ["beta", *offered])
        except InputError as error:
            raise self.node.error(str(error)) from None
        name = self._function.text()
        live = self._function.live
        return MethodSpec(
            name,
            options,
            own=self._kind,
            inputs=input_files(name, options, self._folder) if live is None else {},
            live=live,
            digest=self._digest,
            defaults=self._signature.defaults,
        )
