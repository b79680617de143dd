"""An entry of a config's `methods`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...baselines import BASELINES
from ...errors import InputError
from ...notation import assignments
from ...problems.spec import AUTO
from ...solvers import checks
from ...solvers.registry import BY_NAME, parse_label, squeezed
from ..running.given import is_made
from ..running.referee import OFFERED
from ..running.solving import OFFERED_TO_STEP
from ..running.usercode.locating import input_files
from ..running.usercode.signatures import Signature, Signatures, signature_of
from ..task import MethodSpec
from .node import Node, fold, match_keys, overlaid, swept_values, unknown_key

SHIPPED: dict[str, Callable[..., Any]] = {**BY_NAME, **BASELINES}
#: The options of each shipped method, with their defaults.
DEFAULTS = {name: checks.defaults_of(method) for name, method in SHIPPED.items()}
#: The suite's own keys, unless a user's function has such an argument.
SWITCHES = {
    "hints": checks.Option(checks.flag, "false withholds the problem's objective and bounds"),
    "safeguard": checks.Option(checks.flag, "true refuses steps that raise the objective, as auto does"),
    "beta_factor": checks.Option(checks.positive, "multiplies beta, so that one sweep suits many problems"),
}
#: An experiment may give a default for each of these.
OPTIONS = [*dict.fromkeys(option for options in DEFAULTS.values() for option in options), *SWITCHES]


class Labelled(NamedTuple):
    label: str
    base_label: str
    method: MethodSpec


class MethodEntry:
    """A method with its own options, to which an experiment adds defaults and overrides.

    Attributes:
        takes: The keys that mean something to it.
        sweep: The values of each key that is swept for this entry alone.
    """

    def __init__(self, node: Node, folder: Path, signatures: Signatures, live: Any = None) -> None:
        """`live` is the object, class or function itself, in a call of `compare`."""
        self.node, self._folder, self._live = node, folder, live
        written = node.entries() if isinstance(node.content, dict) else {"method": node}
        entries = match_keys(written, ["method", "label", "factory", "tuned_on"], others=True)
        if "method" not in entries:
            match_keys(entries, ["method", "label", "factory", "solver", *OPTIONS])
            raise node.error('"method" is missing. Write {method: aatgs, m: 3} or AATGS[3,-]')
        method, label = entries.pop("method"), entries.pop("label", None)
        self.label = label.text() if label else None
        tuned_on = entries.pop("tuned_on").items() if "tuned_on" in entries else []
        self._tuned_on = tuple(each.text() for each in tuned_on)
        self._own_kind: Literal["factory", "solver"] | None = None
        self._switches = list(SWITCHES)
        self._swept: dict[str, Node] = {}
        if fold(method.text()) == "python":
            self._from_keys(entries, signatures)
        elif live is not None or re.fullmatch(r".*\S:\w+", method.text()):
            self._from_code(method, self._inspected(method, 0, signatures).kind, entries, signatures)
        else:
            self._from_label(method, entries)
        self.sweep = {key: swept_values(values) for key, values in self._swept.items()}

    def variants(self) -> list[dict[str, Node]]:
        """Each point of its own sweep, as overrides. There is one, with nothing in it, if it has none."""
        return [dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values())]

    def resolve(
        self,
        beta: float | str,
        defaults: Mapping[str, Node],
        overrides: Mapping[str, Node],
        swept: Iterable[str] = (),
    ) -> MethodSpec:
        """The method with every option settled. `beta` is the problem's, and `swept` the experiment's."""
        taken = {key: node for key, node in overrides.items() if key in self.takes}
        given = overlaid({key: node for key, node in defaults.items() if key in self.takes}, self._given)
        given = overlaid(given, taken)
        switches = {key: given.pop(key).option(key, SWITCHES[key]) for key in self._switches if key in given}
        spec = self._own(beta, given) if self._own_kind else self._shipped(beta, given)
        varied = tuple(key for key in dict.fromkeys([*swept, *self.sweep]) if key in self.takes)
        return replace(spec, **switches, varied=varied, swept=tuple(self.sweep), tuned_on=self._tuned_on)

    def inherits(self, key: str) -> bool:
        """Whether an experiment's default for this option would count."""
        return key in self.takes and key not in self._given and key not in self.sweep

    def contradicted_by(self, overrides: Mapping[str, Node]) -> str | None:
        """An option that the entry gives, and for which these have another value."""

        def value(key: str, node: Node) -> Any:
            return node.value() if self._own_kind or key in SWITCHES else self._option(key, node)

        shared = (key for key in self._given if key in overrides and key not in self.sweep)
        return next(
            (key for key in shared if value(key, overrides[key]) != value(key, self._given[key])), None
        )

    def _without_sweep(self, entries: dict[str, Node]) -> dict[str, Node]:
        entries = match_keys(entries, ["sweep"], others=True)
        self._swept = entries.pop("sweep").entries() if "sweep" in entries else {}
        return entries

    def _own(self, beta: float | str, given: Mapping[str, Node]) -> MethodSpec:
        options: dict[str, Any] = {"beta": beta} if "beta" in self.takes and beta != AUTO else {}
        options |= {key: node.value() for key, node in given.items()}
        counts = (key for key in ("m", "d") if not isinstance(self._signature.defaults.get(key), str))
        options |= {key: None for key in counts if options.get(key) == "-"}  # no limit, as in AA[5,-]
        if self._signature.binds_beta and "beta" not in self._given | self._swept:
            options.pop("beta", None)
        offered = OFFERED if self._own_kind == "solver" else OFFERED_TO_STEP
        try:
            self._signature.check(options, ["beta", *offered])
        except InputError as error:
            raise self.node.error(str(error)) from None
        inputs = input_files(self._name, options, self._folder) if self._live is None else {}
        defaults = self._signature.defaults
        return MethodSpec(
            self._name, options, own=self._own_kind, inputs=inputs, live=self._live, defaults=defaults
        )

    def _shipped(self, beta: float | str, given: Mapping[str, Node]) -> MethodSpec:
        options: dict[str, Any] = {"beta": beta} if "beta" in self.takes else {}
        options |= {key: self._option(key, node) for key, node in given.items()}
        automatic = {"beta": options.pop("beta")} if options.get("beta") == AUTO else {}
        if self._name in BY_NAME:
            return MethodSpec(self._name, BY_NAME[self._name](**options).parameters | automatic)
        declared = checks.options_of(BASELINES[self._name])
        options = DEFAULTS[self._name] | options | automatic
        stored = {k: value for k, value in options.items() if value is not None or not declared[k].optional}
        return MethodSpec(self._name, stored)

    def _option(self, key: str, node: Node) -> Any:
        if key == "beta" and fold(node.text()) == AUTO:
            return AUTO
        return node.option(key, checks.options_of(SHIPPED[self._name])[key])

    def _from_keys(self, entries: dict[str, Node], signatures: Signatures) -> None:
        if "factory" not in entries:  # or else `solver` is one of the factory's arguments
            entries = match_keys(entries, ["solver"], others=True)
        kind: Literal["factory", "solver"] = "factory" if "factory" in entries else "solver"
        if kind not in entries:
            raise self.node.error(
                '"factory" is missing. Write factory: my_file.py:MyMethod for an object with a step, '
                "or solver: my_file.py:solve for a function with its own loop"
            )
        self._from_code(entries.pop(kind), kind, entries, signatures)

    def _from_code(
        self,
        function: Node,
        kind: Literal["factory", "solver"],
        entries: dict[str, Node],
        signatures: Signatures,
    ) -> None:
        self._name, self._own_kind = function.text(), kind
        signature = self._signature = self._inspected(function, 2 if kind == "solver" else 0, signatures)
        usual = ["hints"] if kind == "solver" else list(SWITCHES)
        self._switches = [key for key in usual if key not in signature.names]
        is_ours = any(
            fold(key) == "sweep" and isinstance(node.content, dict) for key, node in entries.items()
        )
        if "sweep" not in signature.names and (is_ours or not signature.takes_any):
            entries = self._without_sweep(entries)
        self._given = match_keys(entries, self._switches, others=True)
        offered = ["beta"] if signature.takes_any else []
        self.takes = list(
            dict.fromkeys([*signature.names, *offered, *self._given, *self._swept, *self._switches])
        )

    def _inspected(self, function: Node, leading: int, signatures: Signatures) -> Signature:
        name = function.text()
        try:
            if self._live is None:
                return signatures.of(name, input_files(name, {}, self._folder), leading)
            if is_made(self._live):
                return Signature(name, [], [], takes_any=False, is_class=True, binds_beta=True)
            return signature_of(name, self._live, leading)
        except InputError as error:
            raise function.error(str(error)) from None

    def _from_label(self, method: Node, entries: dict[str, Node]) -> None:
        text = method.text()
        outside = next((name for name in BASELINES if squeezed(name) == squeezed(text)), None)
        try:
            kind, arguments = (None, {}) if outside else parse_label(text, BASELINES)
        except ValueError as error:
            advice = ""
            if text.count("(") != text.count(")"):
                advice = ". Inside [...] or {...}, a method with a comma needs quotes"
            elif "," in text.rpartition("]")[2] or " -" in text or text.startswith("-"):
                advice = '. Put each method on its own line, after "- "'
            raise method.error(f"{str(error).removesuffix('.')}{advice}") from None
        self._name = kind.name if kind else str(outside)
        self.takes = [*DEFAULTS[self._name], *(SWITCHES if kind else ["hints"])]
        entries = self._without_sweep(entries)
        for key, node in match_keys(entries | self._swept, OPTIONS, others=True).items():
            if key in OPTIONS and key not in self.takes:
                raise node.error(f"{self._name} has no {key}; {whose(key)}. It takes {', '.join(self.takes)}")
        self._given = match_keys(entries, ["label", "sweep", *self.takes])
        self._swept = match_keys(self._swept, self.takes)
        for key, value in arguments.items():
            if key in self._given and self._option(key, self._given[key]) != value:
                raise self._given[key].error(f"{text} already gives another {key}. Give it in one place")
            self._given[key] = Node("" if value is None else str(value), method.place, method.path)


def whose(option: str) -> str:
    if option in ("safeguard", "beta_factor"):
        return "that is for methods with a step, and not for those with their own loop"
    return f"that is an option of {' and '.join(name for name in DEFAULTS if option in DEFAULTS[name])}"


def not_taken(key: str, node: Node, known: Iterable[str]) -> InputError:
    """The error for a key that is swept or set, and means nothing to the experiment."""
    if key in OPTIONS:
        return node.error(f"none of the methods takes {key}; {whose(key)}")
    return unknown_key(key, node, known)


def labelled(methods: Iterable[tuple[str | None, MethodSpec]]) -> list[Labelled]:
    """Each distinct method. Those that would share a label get the options that tell them apart."""
    namesakes: dict[str, dict[str, MethodSpec]] = defaultdict(dict)
    for label, spec in methods:
        identity = sorted(spec.entry(None).items()), spec.inputs, id(spec.live)
        namesakes[label or spec.notation].setdefault(repr(identity), spec)
    named = []
    for label, specs in namesakes.items():
        rows = [{"method": spec.name, **spec.settings} for spec in specs.values()]
        keys = dict.fromkeys(key for row in rows for key in row)
        differing = [key for key in keys if any(row.get(key) != rows[0].get(key) for row in rows)]
        for row, spec in zip(rows, specs.values(), strict=True):
            shown = {key: row[key] for key in differing if key in row}
            fixed = {key: value for key, value in shown.items() if key not in spec.varied}
            base = spec.base_notation if label == spec.notation else label
            named.append(Labelled(_with_options(label, shown), _with_options(base, fixed), spec))
    return named


def _with_options(label: str, options: Mapping[str, Any]) -> str:
    return f"{label}, {assignments(options)}" if options else label
