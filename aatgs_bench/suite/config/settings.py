"""An experiment's settings under dotted keys, such as problem.n, and how one layer overrides another."""

from collections.abc import Mapping

from ...solvers.checks import options_of
from ..task import Measure, Output, Stop, Vary
from .method_entry import OPTIONS
from .node import Node, duplicate_key, fold, match_keys, read_as, respell, unknown_key

#: The mappings whose keys can be swept, besides the problem's.
CONDITIONS = {"stop": Stop, "vary": Vary}
GROUPED_KEYS = {
    f"{name}.{key}": option for name, kind in CONDITIONS.items() for key, option in options_of(kind).items()
}
#: Those with one value for a whole experiment.
PLAIN_KEYS = options_of(Output) | options_of(Measure)
#: `memory: true` is filed under this key, since `memory: 5` is an option of auto, and a config may have both.
MEASURED_MEMORY = "memory (measured)"
#: What an experiment, or the top of the file, may hold.
KEYS = ["name", "problem", "methods", *CONDITIONS, "seeds", "sweep", "quick", *PLAIN_KEYS, *OPTIONS]
#: The key of a sweep that is a list.
POINTS = "sweep.[]"
GROUPS = ("problem", *CONDITIONS, "sweep")

Settings = dict[str, Node]


def flatten(entries: Mapping[str, Node]) -> Settings:
    """Nested and dotted keys alike as dotted ones. A bare `problem: bratu` is problem.name."""
    flat: Settings = {}
    for written, node in entries.items():
        key = _spell(written)
        if key == "problem" and not isinstance(node.content, dict):
            found = {"problem.name": node}
        elif key == "sweep" and isinstance(node.content, list):
            found = {POINTS: node}
        elif key == "sweep":
            found = {f"sweep.{inner}": item for inner, item in flatten(node.entries()).items()}
        elif key in GROUPS:
            found = flatten({f"{key}.{inner}": item for inner, item in node.entries().items()})
        else:
            found = {MEASURED_MEMORY if key == "memory" and node.is_flag else key: node}
        for name, item in found.items():
            if name in flat:
                raise duplicate_key(name, item, flat[name])
            flat[name] = item
    return flat


def read_settings(node: Node, *more_keys: str) -> Settings:
    """The settings of an experiment or of the top of the file, with their keys checked."""
    settings = flatten(match_keys(node.entries(), [*KEYS, *more_keys], others=True))
    for key, item in settings.items():
        head, dot, rest = key.partition(".")
        if head in CONDITIONS and key not in GROUPED_KEYS:
            raise unknown_key(rest, item, options_of(CONDITIONS[head]))
        if not (dot and head in GROUPS) and key != MEASURED_MEMORY:
            match_keys({key: item}, [*KEYS, *more_keys, *GROUPED_KEYS])
    return settings


def read_measure(settings: Settings) -> Measure:
    nodes = {key: node for key, node in settings.items() if key != "memory"}
    return read_as(Measure, nodes | ({"memory": nodes[MEASURED_MEMORY]} if MEASURED_MEMORY in nodes else {}))


def inherit(defaults: Settings, own: Settings) -> Settings:
    """`own` over `defaults`. Parameters carry over only to the same problem. A sweep is replaced whole."""
    dropped = ["sweep."] if group(own, "sweep") else []
    for key in ("problem.name", "problem.factory"):
        if key in own and key in defaults and fold(own[key].text()) != fold(defaults[key].text()):
            dropped.append("problem.")
    kept = {key: node for key, node in defaults.items() if not key.startswith(tuple(dropped))}
    return kept | {respell(key, kept): node for key, node in own.items()}


def group(settings: Mapping[str, Node], name: str) -> Settings:
    """The settings under `name`, without that prefix."""
    return {
        key.removeprefix(f"{name}."): node for key, node in settings.items() if key.startswith(f"{name}.")
    }


def _spell(key: str) -> str:
    head, dot, rest = key.partition(".")
    if dot and fold(head) == "sweep":
        return f"sweep.{_spell(rest)}"
    key = f"{fold(head)}.{rest}" if dot and fold(head) in GROUPS else key
    return respell(key, [*KEYS, *GROUPED_KEYS, "problem.name", "problem.factory"])
