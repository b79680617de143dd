"""One experiment of a config: its sweep, methods and seeds, multiplied out into runs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...io.files import MissingFileError
from ...notation import short
from ...problems.spec import Inputs, ProblemSpec
from ...solvers import checks
from ..running.usercode.loading import PythonProblem
from ..running.usercode.signatures import Signatures
from ..task import MethodSpec, Output, Run, Stop, Task, Vary, changed
from .method_entry import OPTIONS, Labelled, MethodEntry, labelled, not_taken
from .node import Node, located, overlaid, read_as, respell, swept_values
from .problem_entry import explain_unnamed, parameter_types, problem_kind, read_problem, takes_any_key
from .settings import (
    GROUPED_KEYS,
    GROUPS,
    MEASURED_MEMORY,
    PLAIN_KEYS,
    POINTS,
    Settings,
    flatten,
    group,
    read_measure,
)

Axes = dict[str, list[Node]]
Setting = tuple[ProblemSpec, list[Axes]]
Conditions = tuple[Stop, Vary]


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
        self._grids: list[Axes] = [{}]  # each is multiplied out, and their points are joined
        for key, values in group(settings, "sweep").items():
            if not self.override(f"sweep.{key}", values):
                raise not_taken(key, values, self._variables())

    def add(self, node: Node, folder: Path) -> None:
        """One more method, whose files are named from `folder`."""
        self._methods.append(MethodEntry(node, folder, self._signatures))

    def overridable(self) -> list[str]:
        """The keys that `override` takes."""
        return [*self._variables(), "seeds", "methods", *PLAIN_KEYS]

    def override(self, key: str, node: Node) -> bool:
        """Set `key` above all that came before. Returns whether it means anything to this experiment."""
        is_option = key == "memory" or (
            key in ("repeats", "diagnostics", "asymmetry") and self._variable(key)
        )
        if key in ("seeds", MEASURED_MEMORY, *PLAIN_KEYS) and not is_option:
            self._settings[key] = node
            return True
        if key == "methods":
            self._methods = [self._entry(item) for item in node.items()]
            return True
        if key == POINTS:
            self._grids = [self._grid(point) for point in node.items()]
            return True
        if (name := self._variable(key.removeprefix("sweep."))) is None:
            return False
        for grid in self._grids:
            if key.startswith("sweep."):
                grid[name] = self._swept(name, node)
            else:
                grid.pop(name, None)
        if not key.startswith("sweep."):
            self._overrides[name] = self._located(node) if name.startswith("problem.") else node
            for entry in self._methods:
                entry.sweep.pop(name, None)
        return True

    def count(self) -> int:
        """How many runs there are at most, without making them."""
        seeds = self._seeds()
        draws = seeds.stop if isinstance(seeds, range) else len(seeds)
        methods = sum(math.prod(map(len, entry.sweep.values())) for entry in self._methods)
        return sum(math.prod(map(len, grid.values())) for grid in self._grids) * methods * draws

    def problems(self) -> list[Setting]:
        """Each problem, with the grids that it is in."""
        base = group(self._settings, "problem")
        name = base.pop("name")
        found: dict[str, Setting] = {}
        for grid in self._grids:
            for chosen in self._combinations(grid, "problem"):
                spec = read_problem(name, overlaid(overlaid({}, base), chosen))
                found.setdefault(repr(spec), (spec, []))[1].append(grid)
                for key, doubt in spec.doubts().items():
                    self.warnings.append(str(self._written(f"problem.{key}").error(f"{doubt}.")))
        return list(found.values())

    def runs(self, problems: list[Setting]) -> Iterator[Run]:
        where, seeds = self._settings["problem.name"], self._seeds()
        measure = read_measure(self._settings)
        contests: dict[tuple[int, ...], dict[Conditions, list[Labelled]]] = {}
        for problem, grids in problems:
            inputs = self._inputs(problem)
            if (key := tuple(map(id, grids))) not in contests:
                contests[key] = self._contests(grids)
            for (stop, vary), methods in contests[key].items():
                for (label, base_label, method), seed in product(methods, seeds):
                    task = Task(problem, inputs, method, stop, seed, vary, measure)
                    yield Run(self.name, label, base_label, task, where.place)

    def resolved(self, problem: ProblemSpec) -> dict[str, Any]:
        """The experiment with every default written out. Swept keys show their first value."""
        # A key that only some of the grids sweep must keep the value that it has in the others.
        shared = {
            key: nodes for key, nodes in self._grids[0].items() if all(key in each for each in self._grids)
        }
        first = next(self._combinations(shared, ""))
        sweeps = list(map(_plain, self._grids))
        partly = {key for key in self._grids[0] if key not in shared and key.startswith("problem.")}
        others = (
            (spec for spec, grids in self.problems() if not partly & grids[0].keys()) if partly else iter(())
        )
        usual = next(others, problem)
        return {
            "name": self.name,
            "problem": {"name": problem.name, **usual.parameters},
            "methods": [self._written_out(entry, first) for entry in self._methods],
            "stop": self._stops(shared)[0].settings,
            "seeds": list(self._seeds()),
            "sweep": sweeps if len(sweeps) > 1 else sweeps[0],
            "plot": True,
            **changed(read_as(Output, self._settings)),
            **changed(read_measure(self._settings)),
            **({"vary": vary} if (vary := changed(self._variations(shared)[0])) else {}),
        }

    def options(self) -> list[tuple[str, Node, bool]]:
        """The options that are set for all methods, and whether any method takes each."""
        return [
            (key, self._settings[key], any(entry.inherits(key) for entry in self._methods))
            for key in OPTIONS
            if key in self._settings
        ]

    def _entry(self, node: Node) -> MethodEntry:
        """Its files are beside the config or, for --set, else in the working folder."""
        try:
            return MethodEntry(node, self._folder, self._signatures)
        except InputError:
            if not node.place.startswith("--set"):
                raise
        return MethodEntry(node, Path.cwd(), self._signatures)

    def _located(self, node: Node) -> Node:
        """The same for the file of a problem."""
        is_elsewhere = node.place.startswith("--set") and located(node, self._folder) is node
        return located(node, Path.cwd()) if is_elsewhere else node

    def _swept(self, name: str, node: Node) -> list[Node]:
        takers = [entry for entry in self._methods if name in entry.takes]
        if takers and all(name in entry.sweep for entry in takers):
            raise node.error(f"each method that takes {name} has its own sweep of it. Remove one of the two")
        return [self._located(each) if name.startswith("problem.") else each for each in swept_values(node)]

    def _label(self, entry: MethodEntry) -> str | None:
        """It may describe any option that its entry gives, so it goes if one of those is changed."""
        choices = [chosen for grid in self._grids for chosen in self._combinations(grid, "")]
        if entry.label and (key := next(filter(None, map(entry.contradicted_by, choices)), None)):
            cause = f'the label "{entry.label}" is dropped, since the {key} of its entry is changed.'
            self.warnings.append(str(entry.node.error(cause)))
            return None
        return entry.label

    def _written(self, key: str) -> Node:
        """Where a key gets its value, or else where the problem is named."""
        nodes = self._settings | self._overrides | {key: values[0] for key, values in self._grids[0].items()}
        return nodes.get(respell(key, nodes), nodes["problem.name"])

    def _variables(self) -> list[str]:
        parameters = [*parameter_types(self._kind), *group(self._settings, "problem")]
        options = [option for entry in self._methods for option in entry.takes]
        return [*(f"problem.{name}" for name in parameters if name != "name"), *GROUPED_KEYS, *options]

    def _variable(self, key: str) -> str | None:
        """The usual spelling of a key that may be set or swept, or None if it means nothing here."""
        name = respell(key, self._variables())
        if name == "problem.beta" and not takes_any_key(self._kind):
            name = "beta"
        free = name.startswith("problem.") and name != "problem.name" and takes_any_key(self._kind)
        return name if free or name in self._variables() else None

    def _grid(self, point: Node) -> Axes:
        if not isinstance(point.content, dict):
            raise point.error("each item of a sweep's list is a mapping, such as {problem.n: 50, beta: 0.5}")
        grid = {}
        for key, values in flatten(point.entries()).items():
            if (name := self._variable(key)) is None:
                raise not_taken(key, values, self._variables())
            grid[name] = self._swept(name, values)
        return grid

    def _inputs(self, problem: ProblemSpec) -> Inputs:
        where = self._settings["problem.name"]
        try:
            inputs = problem.inputs(self._folder)
            if isinstance(problem, PythonProblem):
                self._signatures.of(problem.factory, inputs).check(problem.model_extra or {}, ["seed"])
        except MissingFileError as error:
            keys = [key for key, value in problem.parameters.items() if str(value).startswith(error.name)]
            raise (self._written(f"problem.{keys[0]}") if keys else where).error(str(error)) from None
        except InputError as error:
            raise where.error(str(error)) from None
        return inputs

    def _combinations(self, grid: Axes, part: str) -> Iterator[Settings]:
        """Each choice of the swept and overridden keys under `part`; "" is for the methods' options."""
        choices = {key: [node] for key, node in self._overrides.items()} | grid
        axes = {name: nodes for key, nodes in choices.items() if (name := _within(key, part))}
        return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))

    def _resolve(self, entry: MethodEntry, chosen: Settings) -> MethodSpec:
        defaults = {key: self._settings[key] for key in OPTIONS if key in self._settings}
        swept = [key for grid in self._grids for key in grid]
        return entry.resolve(self._kind.beta, defaults, chosen, swept)

    def _written_out(self, entry: MethodEntry, chosen: Settings) -> dict[str, Any]:
        written = self._resolve(entry, chosen | entry.variants()[0]).entry(self._label(entry))
        if "label" in written:  # or else the sweep would seem to contradict it
            written = {
                key: value for key, value in written.items() if not any(key in each for each in self._grids)
            }
        return written | ({"sweep": _plain(entry.sweep)} if entry.sweep else {})

    def _contests(self, grids: list[Axes]) -> dict[Conditions, list[Labelled]]:
        """The methods that a problem in these grids meets, under each stopping test and variation."""
        choices: dict[Conditions, list[Settings]] = defaultdict(list)
        for grid in grids:
            for conditions in product(self._stops(grid), self._variations(grid)):
                choices[conditions] += self._combinations(grid, "")
        return {
            conditions: labelled(
                (label, self._resolve(entry, chosen | own))
                for entry, label in zip(self._methods, map(self._label, self._methods), strict=True)
                for chosen, own in product(some, entry.variants())
            )
            for conditions, some in choices.items()
        }

    def _stops(self, grid: Axes) -> list[Stop]:
        stops = []
        for chosen in self._combinations(grid, "stop"):
            nodes = group(self._settings, "stop") | chosen
            stops.append(read_as(Stop, nodes))
            if stops[-1].rtol >= 1:
                doubt = f"with rtol = {short(stops[-1].rtol)}, the start itself passes as converged"
                self.warnings.append(str(nodes["rtol"].error(f"{doubt}. Is a minus missing, as in 1e-6?")))
        return list(dict.fromkeys(stops))

    def _variations(self, grid: Axes) -> list[Vary]:
        base = group(self._settings, "vary")
        return list(
            dict.fromkeys(read_as(Vary, base | chosen) for chosen in self._combinations(grid, "vary"))
        )

    def _seeds(self) -> Sequence[int]:
        return read_seeds(self._settings.get("seeds"))


def _within(key: str, part: str) -> str | None:
    """The key without its prefix, if it is under that part."""
    head, dot, rest = key.partition(".")
    own = head if dot and head in GROUPS else ""
    return (rest if own else key) if own == part else None


def _plain(grid: Axes) -> dict[str, list[Any]]:
    return {key: [node.value() for node in nodes] for key, nodes in grid.items()}


def read_seeds(node: Node | None) -> Sequence[int]:
    if node is None:
        return [0]
    if isinstance(node.content, list):
        return list(
            dict.fromkeys(item.option("a seed", checks.Option(checks.whole)) for item in node.items())
        )
    if isinstance(node.content, str) and re.search(r"\d[,; ]+\d", node.content):
        raise node.error("write a list in brackets, as in seeds: [1, 2], or one number N for 0 to N - 1")
    return range(node.option("seeds", checks.Option(checks.count)))
