"""Give each method of an experiment a label of its own."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...notation import assignments
from ..task import MethodSpec


class Labelled(NamedTuple):
    """A method with its labels."""

    label: str
    base_label: str  # without the swept options
    method: MethodSpec


def labelled(methods: Iterable[tuple[str | None, MethodSpec]]) -> list[Labelled]:
    """Label each distinct method. Those that would share a label get the options that tell them apart."""
    namesakes: dict[str, dict[str, MethodSpec]] = defaultdict(dict)
    for label, spec in methods:
        identity = sorted(spec.entry(None).items()), spec.inputs, id(spec.live)
        namesakes[label or spec.notation].setdefault(repr(identity), spec)
    told_apart = [
        each for label, specs in namesakes.items() for each in _told_apart(label, [*specs.values()])
    ]
    return list(_numbered(told_apart))


def _told_apart(label: str, specs: list[MethodSpec]) -> Iterator[Labelled]:
    rows = [{"method": spec.name, **spec.settings} for spec in specs]
    keys = dict.fromkeys(key for row in rows for key in row)
    differing = [key for key in keys if any(row.get(key) != rows[0].get(key) for row in rows)]
    for row, spec in zip(rows, specs, strict=True):
        shown = {key: row[key] for key in differing if key in row}
        fixed = {key: value for key, value in shown.items() if key not in spec.varied}
        base = label
        if label == spec.notation:
            base = spec.base_notation
        yield Labelled(_with_options(label, shown), _with_options(base, fixed), spec)


def _with_options(label: str, options: Mapping[str, Any]) -> str:
    if options:
        return f"{label}, {assignments(options)}"
    return label


def _numbered(methods: list[Labelled]) -> Iterator[Labelled]:
    """Number the methods that still share a label, such as two objects of one class."""
    totals = Counter(each.label for each in methods)
    seen: Counter[str] = Counter()
    for label, base_label, spec in methods:
        seen[label] += 1
        number = ""
        if totals[label] > 1:
            number = f" {seen[label]}"
        if spec.live is not None:
            spec = replace(spec, name=spec.name + number)
        yield Labelled(label + number, base_label + number, spec)
