"""An experiment's settings under dotted keys, such as problem.n, and how one layer overrides another."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from ...errors import suggest
from ...solvers.registry import squeezed
from ..task import Settings, Stop, Vary
from .model import OPTIONS, Conditions
from .node import Node, duplicate_key, match_keys, respell, unknown_key
from .validation import FLAGS, keys_of, validated

MAX_SWEPT = 1000  # values of a logarithmic sweep
#: The mappings whose keys can be swept, besides the problem's.
CONDITIONS: dict[str, type[Settings]] = {"stop": Stop, "vary": Vary}
GROUPED_KEYS = [f"{name}.{key}" for name, model in CONDITIONS.items() for key in keys_of(model)]
#: `memory: true` is filed under this key, since `memory: 5` is an option of auto, and a config may have both.
MEASURED_MEMORY = "memory (measured)"
#: The keys that have one value for a whole experiment.
PLAIN_KEYS = [key for key in keys_of(Conditions) if key not in ("name", *CONDITIONS)]
#: What an experiment, or the top of the file, may hold.
KEYS = ["name", "problem", "methods", *CONDITIONS, "sweep", "quick", *PLAIN_KEYS, *OPTIONS]
#: The key of a sweep that is a list.
POINTS = "sweep.[]"
GROUPS = ("problem", *CONDITIONS, "sweep")

#: Nodes by their dotted keys.
Layer = dict[str, Node]


def flatten(entries: Mapping[str, Node]) -> Layer:
    """Return the entries under dotted keys, whether nested or not.

    A bare `problem: bratu` is problem.name.
    """
    flat: Layer = {}
    for written, node in entries.items():
        key = _usual_spelling(written)
        if key == "problem" and not isinstance(node.content, dict):
            found = {"problem.name": node}
        elif key == "sweep" and isinstance(node.content, list):
            found = {POINTS: node}
        elif key == "sweep":
            found = {f"sweep.{inner}": item for inner, item in flatten(node.entries()).items()}
        elif key in GROUPS:
            found = flatten({f"{key}.{inner}": item for inner, item in node.entries().items()})
        elif key == "memory" and str(node.content).strip().lower() in FLAGS:
            found = {MEASURED_MEMORY: node}
        else:
            found = {key: node}
        for name, item in found.items():
            if name in flat:
                raise duplicate_key(name, item, flat[name])
            flat[name] = item
    return flat


def _usual_spelling(key: str) -> str:
    head, dot, rest = key.partition(".")
    head = respell(head, GROUPS)
    if dot and head == "sweep":
        return f"sweep.{_usual_spelling(rest)}"
    return respell(head + dot + rest, [*KEYS, *GROUPED_KEYS, "problem.name", "problem.factory"])


def read_layer(node: Node, *more_keys: str) -> Layer:
    """Return the settings of an experiment or of the top of the file, with their keys checked."""
    layer = flatten(match_keys(node.entries(), [*KEYS, *more_keys], others=True))
    for key, item in layer.items():
        head, dot, rest = key.partition(".")
        if head in CONDITIONS and key not in GROUPED_KEYS:
            raise unknown_key(rest, item, keys_of(CONDITIONS[head]))
        if not (dot and head in GROUPS) and key != MEASURED_MEMORY:
            match_keys({key: item}, [*KEYS, *more_keys, *GROUPED_KEYS])
    return layer


def read_conditions(layer: Layer, owner: Node) -> Conditions:
    """Return the checked settings that concern neither the problem nor the methods."""
    plain = {key: layer[key] for key in PLAIN_KEYS if key in layer and key != "memory"}
    if MEASURED_MEMORY in layer:
        plain["memory"] = layer[MEASURED_MEMORY]
    if "seeds" in plain:
        plain["seeds"].items()  # which refuses an empty list
    nested = {name: validated(model, group(layer, name), owner) for name, model in CONDITIONS.items()}
    return validated(Conditions, plain, owner).model_copy(update=nested)


def inherit(defaults: Layer, own: Layer) -> Layer:
    """Lay `own` over `defaults`.

    Parameters carry over only to the same problem. A sweep is replaced whole.
    """
    dropped = []
    if group(own, "sweep"):
        dropped.append("sweep.")
    for key in ("problem.name", "problem.factory"):
        if key in own and key in defaults and squeezed(own[key].text()) != squeezed(defaults[key].text()):
            dropped.append("problem.")
    kept = {key: node for key, node in defaults.items() if not key.startswith(tuple(dropped))}
    return kept | {respell(key, kept): node for key, node in own.items()}


def group(layer: Mapping[str, Node], name: str) -> Layer:
    """Return the settings under `name`, without that prefix."""
    return {key.removeprefix(f"{name}."): node for key, node in layer.items() if key.startswith(f"{name}.")}


def overlaid(base: Mapping[str, Node], chosen: Mapping[str, Node]) -> Layer:
    """Lay `chosen` over `base`. A key such as wall.depth sets one entry of a mapping, which must have it."""
    layer = dict(base)
    for key in sorted(chosen, key=lambda key: key.count(".")):
        node = chosen[key]
        head, dot, rest = key.partition(".")
        head = respell(head, base)
        if dot:
            inner = None
            if head in layer:
                inner = layer[head].content
            if not isinstance(inner, dict):
                raise node.error(
                    f'"{head}" is not given as a mapping, so "{key}" cannot be set. Give it whole'
                )
            first = rest.partition(".")[0]
            if rest not in inner and respell(first, inner) not in inner:
                raise node.error(f'"{head}" has no key "{first}". {suggest(first, inner)}')
            if rest in inner:
                content = inner | {rest: node}
            else:
                content = overlaid(inner, {rest: node})
            node = replace(layer[head], content=content)
        layer[head] = node
    return layer


def located(node: Node, folder: Path) -> Node:
    """Return the node with full paths for the files in `folder` that it names."""
    if isinstance(node.content, list):
        return replace(node, content=[located(item, folder) for item in node.content])
    # Path.is_file would raise for text that is too long to be a name.
    if isinstance(node.content, str) and os.path.isfile(folder / node.content.partition(":")[0]):  # noqa: PTH113
        return replace(node, content=str(folder / node.content))
    return node


class _LogSweep(Settings):
    first: float
    last: float
    count: int = Field(ge=2, le=MAX_SWEPT)


def swept_values(node: Node) -> list[Node]:
    """Return the values of a list, or those that {log: [first, last, count]} stands for."""
    if not (isinstance(node.content, dict) and list(map(squeezed, node.content)) == ["log"]):
        return node.items()
    (limits,) = node.content.values()
    if len(limits.items()) != 3:
        raise limits.error("write {log: [first, last, count]}, as in {log: [1e-3, 1, 4]}")
    sweep = validated(_LogSweep, dict(zip(keys_of(_LogSweep), limits.items(), strict=True)), limits)
    if min(sweep.first, sweep.last) <= 0 <= max(sweep.first, sweep.last):
        raise limits.error("the ends of a logarithmic sweep must be of one sign, and not 0")
    shares = (k / (sweep.count - 1) for k in range(1, sweep.count - 1))
    sizes = (abs(sweep.first) ** (1 - t) * abs(sweep.last) ** t for t in shares)
    inner = (f"{math.copysign(size, sweep.first):.6g}" for size in sizes)
    first, last = (repr(end).removesuffix(".0") for end in (sweep.first, sweep.last))
    return [Node(text, node.place, node.path) for text in (first, *inner, last)]
