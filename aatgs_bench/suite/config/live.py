"""The plan of a call of `compare`, whose problems and methods may be objects in the caller's process."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from numbers import Number
from pathlib import Path
from types import FunctionType, MethodType, ModuleType
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr

from ...errors import InputError
from ...problems.problem import Problem
from ...problems.spec import AUTO, Inputs, ProblemSpec
from ...solvers.checks import options_of
from ...solvers.registry import METHODS
from ..running.given import is_made
from ..running.usercode.loading import call
from ..running.usercode.signatures import Signatures
from ..task import LIVE, Measure, MethodSpec, Plan, Run, Stop, Task, Vary, changed
from .experiment import read_seeds
from .method_entry import Labelled, MethodEntry, labelled
from .node import match_keys, node_of, read_as
from .problem_entry import read_problem

_PLACE = "compare"


class LiveProblem(ProblemSpec):
    """All methods get one instance for each seed, unless it proves to have a memory."""

    name, beta = "python", AUTO
    is_live: ClassVar[bool] = True
    factory: str
    _make: Callable[..., Any] = PrivateAttr()
    _made: dict[int, Problem] = PrivateAttr(default_factory=dict)

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        if seed not in self._made:
            if not isinstance(problem := call(self._make, {}, {}, seed), Problem):
                raise TypeError(f"the problem's function returned {type(problem).__name__}, not a Problem")
            self._made[seed] = problem
        return self._made[seed]

    def forget(self) -> None:
        self._made.clear()


def plan_live(problems: Any, methods: Any, keywords: Mapping[str, Any], seeds: Any, variation: Any) -> Plan:
    """`keywords` are the fields of `Stop` and of `Measure`."""
    nodes = {key: node_of(value, _PLACE, key) for key, value in keywords.items()}
    stop, measure = read_as(Stop, nodes), read_as(Measure, nodes)
    varied = node_of({} if variation is None else variation, _PLACE, "vary").entries()
    vary = read_as(Vary, match_keys(varied, options_of(Vary)))
    draws = read_seeds(
        None if seeds is None else node_of(getattr(seeds, "tolist", lambda: seeds)(), _PLACE, "seeds")
    )
    is_one = not isinstance(problems, Mapping) or isinstance(problems.get("name"), str)
    named: list[tuple[str | None, Any]]
    if isinstance(methods, Mapping) and "method" not in methods:
        named = [(str(label), method) for label, method in methods.items()]
    else:
        named = [(None, method) for method in (methods if isinstance(methods, list | tuple) else [methods])]
    if not (named and (is_one or problems)):
        raise InputError("compare needs at least one problem and one method")
    signatures, runs, experiments, warnings = Signatures(), list[Run](), [], list[str]()
    for name, given in ({None: problems} if is_one else problems).items():
        problem, beta = problem_spec(given, name)
        warnings += filter(None, [problem.fetch(), *problem.doubts().values()])
        title, inputs = (
            str(name or problem.parameters.get("case") or ("problem" if problem.is_live else problem.name)),
            problem.inputs(Path.cwd()),
        )
        entries = (_variants(label, method, beta, signatures, k) for k, (label, method) in enumerate(named))
        contest = _distinct(labelled(variant for variants in entries for variant in variants))
        runs += [
            Run(title, label, base_label, Task(problem, inputs, spec, stop, seed, vary, measure), _PLACE)
            for (label, base_label, spec), seed in product(contest, draws)
        ]
        experiments.append({
            "name": title, "problem": {"name": problem.name, **problem.parameters},
            "methods": [spec.entry(label) for label, _, spec in contest],
            "stop": stop.settings, "seeds": list(draws), "sweep": {}, "plot": True,
            **changed(measure), **({"vary": changed(vary)} if changed(vary) else {}),
        })  # fmt: skip
    return Plan(_PLACE, runs, {"experiments": experiments}, False, warnings, [], [Path.cwd().resolve()])


def problem_spec(given: Any, name: object) -> tuple[ProblemSpec, Any]:
    """The problem, and the β that it gives the methods."""
    if isinstance(given, Problem) or callable(given):
        spec = LiveProblem(factory=f"{LIVE}:{name or getattr(given, '__name__', 'problem')}")
        spec._make = (lambda: given) if isinstance(given, Problem) else given
        return spec, AUTO
    if not isinstance(given, str | Mapping) or (isinstance(given, Mapping) and "name" not in given):
        raise InputError(
            "a problem must be a Problem, a function that makes one, or an entry such as "
            f'{{"name": "bratu"}}, not {given!r:.60}'
        )
    entries = node_of({"name": given} if isinstance(given, str) else given, _PLACE, "problem").entries()
    kind = entries.pop("name")
    beta = entries.pop("beta").value() if "beta" in entries and kind.text() != "python" else None
    problem = read_problem(kind, entries)
    return problem, beta or problem.beta


def _variants(
    label: str | None, given: Any, beta: Any, signatures: Signatures, k: int
) -> list[tuple[str | None, MethodSpec]]:
    entry = dict(given) if isinstance(given, Mapping) else {"method": given}
    method, live = entry.get("method", ""), None
    if any(method is kind for kind in METHODS):
        entry["method"] = method.name
    elif type(method) in METHODS and not callable(method.beta) and method.engine is method.xp is None:
        entry = method.parameters | entry | {"method": method.name}
    elif is_made(method) or callable(method):
        live = method
        named = method.func if isinstance(method, partial) else method
        entry["method"] = f"{LIVE}:{getattr(named, '__name__', type(named).__name__)}"
    elif not isinstance(method, str):
        raise InputError(
            f"methods[{k}] must be a label, an object with step and reset, or a function, not {given!r:.60}"
        )
    found = MethodEntry(node_of(entry, _PLACE, f"methods[{k}]"), Path.cwd(), signatures, live)
    digest = "" if live is None else hashlib.sha256(repr(_content(live)).encode()).hexdigest()[:8]
    specs = (found.resolve(beta, {}, own) for own in found.variants())
    return [(label or found.label, replace(spec, digest=digest)) for spec in specs]


def _content(value: Any, depth: int = 6) -> Any:
    """The numbers, text and code in an object, in a form that is the same in another session."""
    if isinstance(value, Number | str | bytes | None):
        return value
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).digest() if value.dtype != object else None
    parts: Any = getattr(value, "__dict__", ())
    if isinstance(value, Mapping | list | tuple):
        parts = value
    elif isinstance(value, partial):
        parts = value.func, value.args, value.keywords
    elif isinstance(value, MethodType):
        parts = value.__func__, value.__self__
    elif isinstance(value, FunctionType):
        parts = value.__code__.co_consts, value.__defaults__, inspect.getclosurevars(value).nonlocals
    elif isinstance(value, type | ModuleType):
        return value.__name__
    items: Any = enumerate(parts)
    if isinstance(parts, Mapping):
        items = sorted(parts.items(), key=lambda item: str(item[0]))
    return [(str(key), _content(item, depth - 1)) for key, item in items] if depth else None


def _distinct(contest: list[Labelled]) -> list[Labelled]:
    """Objects of one class are told apart by a number."""
    labels = [each.label for each in contest]
    numbered = []
    for k, (label, base_label, spec) in enumerate(contest):
        number = f" {labels[: k + 1].count(label)}" if labels.count(label) > 1 else ""
        if spec.live is not None:
            spec = replace(spec, name=spec.name + number)
        numbered.append(Labelled(label + number, base_label + number, spec))
    return numbered
