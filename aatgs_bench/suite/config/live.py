"""A call of `compare` as a config, whose problems and methods may be objects in the caller's process."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...problems.problem import Problem
from ...solvers.registry import METHODS
from ..running.given import is_made, unwrapped
from ..task import LIVE, Plan
from .node import Node, node_of
from .planning import plan_document

_PLACE = "compare"


def plan_live(problems: Any, methods: Any, settings: Mapping[str, Any]) -> Plan:
    """Return the plan of a call of `compare`.

    `problems` and `methods` are as `compare` takes them, and `settings` are the other keys of a config.
    """
    is_one = not isinstance(problems, Mapping) or isinstance(problems.get("name"), str)
    if isinstance(methods, Mapping) and "method" not in methods:
        entries = [_entry(method, k) | {"label": label} for k, (label, method) in enumerate(methods.items())]
    elif isinstance(methods, list | tuple):
        entries = [_entry(method, k) for k, method in enumerate(methods)]
    else:
        entries = [_entry(methods, 0)]
    if not (entries and (is_one or problems)):
        raise InputError("compare needs at least one problem and one method")
    named = problems
    if is_one:
        named = {None: problems}
    experiments = [_experiment(problem, name) for name, problem in named.items()]
    root = node_of({**settings, "methods": entries, "experiments": experiments}, _PLACE)
    return plan_document(root, _PLACE, Path.cwd().resolve())


def _experiment(given: Any, name: object) -> Node:
    """Return the experiment for one of the problems that `compare` was given."""
    place = _PLACE
    if name is not None:
        place += f', problem "{name}"'
    if isinstance(given, Problem) or callable(given):
        factory = Node(f"{LIVE}:{name or getattr(given, '__name__', 'problem')}", place, live=given)
        return node_of({"name": name or "problem", "problem": {"name": "python", "factory": factory}}, place)
    entry = given
    if isinstance(given, str):
        entry = {"name": given}
    if not (isinstance(entry, Mapping) and "name" in entry):
        raise InputError(
            "a problem must be a Problem, a function that makes one, or an entry such as "
            f'{{"name": "bratu"}}, not {given!r:.60}'
        )
    return node_of({"name": name or entry.get("case") or entry["name"], "problem": entry}, place)


def _entry(given: Any, k: int) -> dict[str, Any]:
    """Return the entry for the k-th method. One of our classes or plain objects gets a config's entry."""
    if isinstance(given, Mapping):
        entry = dict(given)
    else:
        entry = {"method": given}
    method = entry.get("method", "")
    if any(method is kind for kind in METHODS):
        return entry | {"method": method.name}
    if type(method) in METHODS and not callable(method.beta) and method.engine is method.xp is None:
        return method.parameters | entry | {"method": method.name}
    if is_made(method) or callable(method):
        named = unwrapped(method)
        text = f"{LIVE}:{getattr(named, '__name__', type(named).__name__)}"
        return entry | {"method": Node(text, _PLACE, f"methods[{k}]", live=method)}
    if not isinstance(method, str):
        raise InputError(
            f"methods[{k}] must be a label, an object with step and reset, or a function, not {given!r:.60}"
        )
    return entry
