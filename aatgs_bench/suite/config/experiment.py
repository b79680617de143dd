"""One experiment of a config: its sweep, methods and seeds, multiplied out into runs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

from ...problems.errors import InputError
from ...problems.files.text import MissingFileError
from ...problems.spec import ProblemSpec
from ...solvers import checks
from ..notation import assignments, short
from ..running.usercode.problem import PythonProblem
from ..running.usercode.signatures import Signatures
from ..task import MethodSpec, Run, Stop, Task
from .method_entry import OPTIONS, MethodEntry, not_taken
from .node import Node
from .problem_entry import explain_unnamed, parameter_types, problem_kind, read_problem, takes_any_key
from .settings import STOP_KEYS, Settings, group, respell

Labelled = list[tuple[str, MethodSpec]]


class Experiment:
    """Settings that `override` may still change, before `problems` and `runs` expand them."""

    def __init__(
        self, node: Node, settings: Settings, default_name: str, folder: Path, signatures: Signatures
    ) -> None:
        for key, example in {"problem.name": "problem: bratu", "methods": "methods: [auto]"}.items():
            if key not in settings:
                explain_unnamed(group(settings, "problem") if key == "problem.name" else {})
                raise node.error(f'"{key.removesuffix(".name")}" is missing. Add a line such as {example}')
        self.node, self._settings, self._folder, self._signatures = node, dict(settings), folder, signatures
        self.name = settings["name"].text() if "name" in settings else default_name
        self._kind = problem_kind(settings["problem.name"])
        if (
            not takes_any_key(self._kind) and "problem.beta" in settings
        ):  # β suits a problem, so it may stand there
            self._settings["beta"] = self._settings.pop("problem.beta")
        self._methods = [MethodEntry(item, folder, signatures) for item in settings["methods"].items()]
        self._overrides: Settings = {}
        self.warnings: list[str] = []
        self._axes: dict[str, list[Node]] = {}
        for key, values in group(settings, "sweep").items():
            if not self.override(f"sweep.{key}", values):
                raise not_taken(key, values, self._variables())

    def overridable(self) -> list[str]:
        """The keys that `override` takes."""
        return [*self._variables(), "seeds", "methods"]

    def override(self, key: str, node: Node) -> bool:
        """Set `key` above all that came before. Returns whether it means anything to this experiment."""
        if key == "seeds":
            self._settings[key] = node
            return True
        if key == "methods":
            self._methods = [MethodEntry(item, self._folder, self._signatures) for item in node.items()]
            return True
        name = respell(key.removeprefix("sweep."), self._variables())
        if name == "problem.beta" and not takes_any_key(self._kind):
            name = "beta"
        free = name.startswith("problem.") and name != "problem.name" and takes_any_key(self._kind)
        if name not in self._variables() and not free:
            return False
        if key.startswith("sweep."):
            self._axes[name] = node.items()
        else:
            self._axes.pop(name, None)
            self._overrides[name] = node
        return True

    def count(self) -> int:
        """How many runs there are at most, without making them."""
        seeds = self._seeds()
        draws = seeds.stop if isinstance(seeds, range) else len(seeds)
        return math.prod(map(len, self._axes.values())) * len(self._methods) * draws

    def problems(self) -> list[ProblemSpec]:
        base = group(self._settings, "problem")
        name = base.pop("name")
        found = {}
        for chosen in self._combinations("problem"):
            spec = read_problem(name, base | {respell(key, base): node for key, node in chosen.items()})
            found[repr(spec)] = spec
            for key, doubt in spec.doubts().items():
                self.warnings.append(str(self._written(f"problem.{key}").error(f"{doubt}.")))
        return list(found.values())

    def runs(self, problems: list[ProblemSpec]) -> Iterator[Run]:
        where = self._settings["problem.name"]
        methods, stops, seeds = self._labelled_methods(), self._stops(), self._seeds()
        for problem in problems:
            try:
                inputs = problem.inputs(self._folder)
                if isinstance(problem, PythonProblem):
                    self._signatures.of(problem.factory, inputs).check(problem.model_extra or {}, ["seed"])
            except MissingFileError as error:
                keys = [key for key, value in problem.parameters.items() if str(value).startswith(error.name)]
                raise (self._written(f"problem.{keys[0]}") if keys else where).error(str(error)) from None
            except InputError as error:
                raise where.error(str(error)) from None
            for stop, (label, method), seed in product(stops, methods, seeds):
                yield Run(self.name, label, Task(problem, inputs, method, stop, seed), where.place)

    def resolved(self, problem: ProblemSpec) -> dict[str, Any]:
        """The experiment with every default written out. Swept keys show their first value."""
        first = next(self._combinations(""))
        methods = []
        for entry in self._methods:
            spec = self._resolve(entry, first)
            identity = {"method": "python", spec.own: spec.name} if spec.own else {"method": spec.name}
            methods.append(identity | spec.settings | ({"label": entry.label} if entry.label else {}))
        return {
            "name": self.name,
            "problem": {"name": problem.name, **problem.parameters},
            "methods": methods,
            "stop": asdict(self._stops()[0]),
            "seeds": list(self._seeds()),
            "sweep": {key: [node.value() for node in values] for key, values in self._axes.items()},
            "plot": self._settings["plot"].flag() if "plot" in self._settings else True,
        }

    def options(self) -> list[tuple[str, Node, bool]]:
        """The options that are set for all methods, and whether any method takes each."""
        return [
            (key, self._settings[key], key in self._variables()) for key in OPTIONS if key in self._settings
        ]

    def _written(self, key: str) -> Node:
        """Where a key gets its value, or else where the problem is named."""
        nodes = self._settings | self._overrides | {key: values[0] for key, values in self._axes.items()}
        return nodes.get(respell(key, nodes), nodes["problem.name"])

    def _variables(self) -> list[str]:
        parameters = [*parameter_types(self._kind), *group(self._settings, "problem")]
        options = [option for entry in self._methods for option in entry.takes]
        return [*(f"problem.{name}" for name in parameters if name != "name"), *STOP_KEYS, *options]

    def _combinations(self, part: str) -> Iterator[Settings]:
        """Each choice of the swept and overridden keys under `part`; "" is for the methods' options."""
        choices = {key: [node] for key, node in self._overrides.items()} | self._axes
        axes = {
            key.rpartition(".")[2]: nodes for key, nodes in choices.items() if key.rpartition(".")[0] == part
        }
        return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))

    def _resolve(self, entry: MethodEntry, chosen: Settings) -> MethodSpec:
        defaults = {key: self._settings[key] for key in OPTIONS if key in self._settings}
        return entry.resolve(self._kind.beta, defaults, chosen)

    def _labelled_methods(self) -> Labelled:
        """Each distinct method. Those that would share a label get the options that tell them apart."""
        namesakes: dict[str, dict[str, MethodSpec]] = defaultdict(dict)
        for entry, chosen in product(self._methods, self._combinations("")):
            spec = self._resolve(entry, chosen)
            namesakes[entry.label or spec.notation][repr(spec)] = spec
        labelled = []
        for label, specs in namesakes.items():
            rows = [{"method": spec.name, **spec.settings} for spec in specs.values()]
            keys = dict.fromkeys(key for row in rows for key in row)
            differing = [key for key in keys if any(row.get(key) != rows[0].get(key) for row in rows)]
            for row, spec in zip(rows, specs.values(), strict=True):
                suffix = assignments({key: row[key] for key in differing if key in row})
                labelled.append((f"{label}, {suffix}" if suffix else label, spec))
        return labelled

    def _stops(self) -> list[Stop]:
        stops = []
        for chosen in self._combinations("stop"):
            nodes = group(self._settings, "stop") | chosen
            stops.append(Stop(**{key: _stop_value(key, node) for key, node in nodes.items()}))
            if stops[-1].rtol >= 1:
                doubt = f"with rtol = {short(stops[-1].rtol)}, the start itself passes as converged"
                self.warnings.append(str(nodes["rtol"].error(f"{doubt}. Is a minus missing, as in 1e-6?")))
        return list(dict.fromkeys(stops))

    def _seeds(self) -> Sequence[int]:
        node = self._settings.get("seeds")
        if node is None:
            return [0]
        if isinstance(node.content, list):
            return list(dict.fromkeys(_whole(item, "a seed", 0) for item in node.items()))
        return range(_whole(node, "seeds", 1))


def _stop_value(key: str, node: Node) -> Any:
    if key == "max_iterations":
        return _whole(node, key, 0)
    try:
        return checks.tolerance(key, node.number())
    except checks.ParameterError as error:
        raise node.error(str(error)) from None


def _whole(node: Node, name: str, least: int) -> int:
    try:
        value = checks.whole(name, node.number(), least)
    except checks.ParameterError as error:
        raise node.error(str(error)) from None
    if value >= 2**63:
        raise node.error(f"{name} is too large; the limit is 2^63 - 1")
    return value
