"""One experiment of a config: its sweep, methods and seeds, multiplied out into runs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...io.files import MissingFileError
from ...notation import short
from ...problems.spec import Inputs, ProblemSpec
from ..running.usercode.loading import PythonProblem
from ..running.usercode.signatures import Signatures
from ..task import Measure, MethodSpec, Run, Stop, Task, Vary
from .labelling import Labelled, labelled
from .method_entry import MethodEntry, read_method, whose
from .model import OPTIONS, Conditions
from .node import Node, respell, unknown_key
from .problem_entry import problem_kind, read_problem, unnamed_problem
from .settings import (
    GROUPED_KEYS,
    MEASURED_MEMORY,
    PLAIN_KEYS,
    POINTS,
    Layer,
    flatten,
    group,
    located,
    overlaid,
    read_conditions,
    swept_values,
)
from .validation import keys_of, takes_any_key

#: The values of each swept key. All their combinations are run.
Grid = dict[str, list[Node]]


class Placed(NamedTuple):
    """A problem, with the grids that it is in."""

    problem: ProblemSpec
    grids: list[Grid]


class Experiment:
    """The settings of one experiment.

    `add` and `override` may still change them. Then `problems` and `runs` multiply them out.
    """

    def __init__(
        self, node: Node, layer: Layer, default_name: str, folder: Path, signatures: Signatures
    ) -> None:
        if "problem.name" not in layer:
            raise unnamed_problem(node, group(layer, "problem"))
        if "methods" not in layer:
            raise node.error('"methods" is missing. Add a line such as methods: [auto]')
        self.node = node
        self.name = default_name
        if "name" in layer:
            self.name = layer["name"].text()
        self.warnings: list[str] = []
        self._layer = dict(layer)
        self._folder = folder
        self._signatures = signatures
        self._kind = problem_kind(layer["problem.name"])
        if "problem.beta" in layer and not takes_any_key(self._kind):  # β suits a problem, so it may be there
            self._layer["beta"] = self._layer.pop("problem.beta")
        self._methods = [read_method(item, [folder], signatures) for item in layer["methods"].items()]
        self._overrides: Layer = {}
        self._grids: list[Grid] = [{}]
        for key, values in group(layer, "sweep").items():
            if not self.override(f"sweep.{key}", values):
                raise not_taken(f"sweep.{key}", values, self._variables())

    def add(self, node: Node, folders: Sequence[Path]) -> None:
        """Add a method, whose files are in one of these folders."""
        self._methods.append(read_method(node, folders, self._signatures))

    def overridable(self) -> list[str]:
        """Return the keys that `override` takes."""
        return [*self._variables(), "methods", *PLAIN_KEYS]

    def override(self, key: str, node: Node) -> bool:
        """Set `key`, over all earlier settings. Return whether it means anything to this experiment."""
        if key == "methods":
            folders = [self._folder]
            if node.place.startswith("--set"):
                folders.append(Path.cwd())
            self._methods = [read_method(item, folders, self._signatures) for item in node.items()]
        elif key == POINTS:
            self._grids = [self._grid(point) for point in node.items()]
        elif self._is_plain(key):
            self._layer[key] = node
        elif (name := self._variable(key.removeprefix("sweep."))) is None:
            return False
        elif key.startswith("sweep."):
            for grid in self._grids:
                grid[name] = self._swept(name, node)
        else:
            self._overrides[name] = self._located(name, node)
            for sweep in (*self._grids, *(entry.sweep for entry in self._methods)):
                sweep.pop(name, None)
        return True

    def count(self) -> int:
        """Return how many runs there are at most, without making them."""
        points = sum(map(_size, self._grids))
        methods = sum(_size(entry.sweep) for entry in self._methods)
        return points * methods * len(_seeds(read_conditions(self._layer | self._overrides, self.node)))

    def problems(self) -> list[Placed]:
        """Return each distinct problem that the sweep makes."""
        base = group(self._layer, "problem")
        name = base.pop("name")
        found: dict[str, Placed] = {}
        for grid in self._grids:
            for chosen in self._points(grid, _is_of_problem):
                spec = read_problem(name, overlaid(overlaid({}, base), group(chosen, "problem")))
                found.setdefault(repr(spec), Placed(spec, [])).grids.append(grid)
                for key, doubt in spec.doubts().items():
                    self.warnings.append(self._written(f"problem.{key}").warning(doubt))
        return list(found.values())

    def runs(self, problems: list[Placed]) -> Iterator[Run]:
        """Yield a run for each of the problems, stopping tests, variations, methods and seeds."""
        conditions = [each for grid in self._grids for each in self._conditions(grid)]
        self.warnings += self._likely_slips(conditions)
        seeds = _seeds(conditions[0])
        measure = Measure(**{key: getattr(conditions[0], key) for key in keys_of(Measure)})
        place = self._layer["problem.name"].place
        contests: dict[tuple[int, ...], dict[tuple[Stop, Vary], list[Labelled]]] = {}
        for problem, grids in problems:
            inputs = self._inputs(problem)
            if (key := tuple(map(id, grids))) not in contests:
                contests[key] = self._contests(grids)
            for (stop, vary), methods in contests[key].items():
                for (label, base_label, method), seed in product(methods, seeds):
                    task = Task(problem, inputs, method, stop, seed, vary, measure)
                    yield Run(self.name, label, base_label, task, place)

    def resolved(self, problems: list[Placed]) -> dict[str, Any]:
        """Return the experiment with every default written out. Swept keys show their first value."""
        # A key that only some of the grids sweep must keep the value that it has in the others.
        first, *others = self._grids
        shared = {key: nodes for key, nodes in first.items() if all(key in grid for grid in others)}
        partly = {key for key in first if key not in shared and _is_of_problem(key)}
        usual = next((each for each in problems if not partly & each.grids[0].keys()), problems[0]).problem
        conditions = self._conditions(shared)[0]
        options = next(self._points(shared, _is_option))
        sweeps = list(map(_plain, self._grids))
        return {
            "name": self.name,
            "problem": {"name": usual.name, **usual.parameters},
            "methods": [self._written_out(entry, options) for entry in self._methods],
            **conditions.changed(),
            "stop": conditions.stop.settings,
            "seeds": list(_seeds(conditions)),
            "sweep": sweeps if others else sweeps[0],
            "plot": conditions.plot,
        }

    def options(self) -> Iterator[tuple[str, Node, bool]]:
        """Yield each option that is set for all methods, with its node and whether any method takes it."""
        for key, node in self._defaults().items():
            yield key, node, any(entry.inherits(key) for entry in self._methods)

    def _defaults(self) -> Layer:
        return {key: self._layer[key] for key in OPTIONS if key in self._layer}

    def _is_plain(self, key: str) -> bool:
        """Tell whether the key has one value for the experiment.

        An option of a method may have the same name.
        """
        if key in keys_of(Measure):
            return key != "memory" and not self._variable(key)
        return key in (*PLAIN_KEYS, MEASURED_MEMORY)

    def _variables(self) -> list[str]:
        """Return the keys that may be set or swept in this experiment."""
        parameters = [*keys_of(self._kind), *group(self._layer, "problem")]
        options = [option for entry in self._methods for option in entry.takes]
        return [*(f"problem.{name}" for name in parameters if name != "name"), *GROUPED_KEYS, *options]

    def _variable(self, key: str) -> str | None:
        """Return the usual spelling of a key that may be set or swept, or None if it means nothing here."""
        variables = self._variables()
        name = respell(key, variables)
        if takes_any_key(self._kind) and _is_of_problem(name) and name != "problem.name":
            return name
        if name == "problem.beta":
            name = "beta"
        if name in variables:
            return name
        return None

    def _located(self, key: str, node: Node) -> Node:
        """Give the full path to a problem's file that --set names, if it is only in the working folder."""
        if _is_of_problem(key) and node.place.startswith("--set") and located(node, self._folder) is node:
            return located(node, Path.cwd())
        return node

    def _swept(self, key: str, node: Node) -> list[Node]:
        takers = [entry for entry in self._methods if key in entry.takes]
        if takers and all(key in entry.sweep for entry in takers):
            raise node.error(f"each method that takes {key} has its own sweep of it. Remove one of the two")
        return [self._located(key, each) for each in swept_values(node)]

    def _grid(self, point: Node) -> Grid:
        if not isinstance(point.content, dict):
            raise point.error("each item of a sweep's list is a mapping, such as {problem.n: 50, beta: 0.5}")
        grid = {}
        for key, values in flatten(point.entries()).items():
            if (name := self._variable(key)) is None:
                raise not_taken(f"sweep.{key}", values, self._variables())
            grid[name] = self._swept(name, values)
        return grid

    def _points(self, grid: Grid, is_wanted: Callable[[str], bool]) -> Iterator[Layer]:
        """Yield each combination of the values of those swept and overridden keys that are wanted."""
        choices = {key: [node] for key, node in self._overrides.items()} | grid
        axes = {key: nodes for key, nodes in choices.items() if is_wanted(key)}
        return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))

    def _written(self, key: str) -> Node:
        """Return the node that gives the key its value, or else the one that names the problem."""
        swept = {key: values[0] for grid in reversed(self._grids) for key, values in grid.items()}
        nodes = self._layer | self._overrides | swept
        return nodes.get(respell(key, nodes), nodes["problem.name"])

    def _inputs(self, problem: ProblemSpec) -> Inputs:
        """Return the problem's files. An error about one points to the line that names it."""
        where = self._layer["problem.name"]
        try:
            inputs = problem.inputs(self._folder)
            if isinstance(problem, PythonProblem):
                self._signatures.of(problem.factory, inputs).check(problem.model_extra or {}, ["seed"])
        except MissingFileError as error:
            keys = [key for key, value in problem.parameters.items() if str(value).startswith(error.name)]
            if keys:
                where = self._written(f"problem.{keys[0]}")
            raise where.error(str(error)) from None
        except InputError as error:
            raise where.error(str(error)) from None
        return inputs

    def _conditions(self, grid: Grid) -> list[Conditions]:
        """Return the conditions for each stopping test and variation in the grid."""
        stops = self._points(grid, lambda key: key.startswith("stop."))
        variations = self._points(grid, lambda key: key.startswith("vary."))
        return [
            read_conditions(self._layer | stop | vary, self.node) for stop, vary in product(stops, variations)
        ]

    def _likely_slips(self, conditions: list[Conditions]) -> Iterator[str]:
        """Yield a warning for each setting that is allowed, but is probably a slip."""
        if (rtol := max(each.stop.rtol for each in conditions)) >= 1:
            yield self._written("stop.rtol").warning(
                f"with rtol = {short(rtol)}, the start itself passes as converged. "
                "A minus may be missing, as in 1e-6"
            )
        if {key for each in conditions for key in each.vary.changed()} == {"draw"}:
            yield self._written("vary.draw").warning(
                "this has no effect, as it only picks the random numbers of vary.start, noise or rounding"
            )

    def _contests(self, grids: list[Grid]) -> dict[tuple[Stop, Vary], list[Labelled]]:
        """Return the methods that a problem in these grids meets, under each stopping test and variation."""
        points: dict[tuple[Stop, Vary], list[Layer]] = defaultdict(list)
        for grid in grids:
            for conditions in self._conditions(grid):
                points[conditions.stop, conditions.vary] += self._points(grid, _is_option)
        labels = list(map(self._label, self._methods))
        return {
            terms: labelled(
                (label, self._resolve(entry, chosen | own))
                for entry, label in zip(self._methods, labels, strict=True)
                for chosen, own in product(some, entry.variants())
            )
            for terms, some in points.items()
        }

    def _label(self, entry: MethodEntry) -> str | None:
        """Return the entry's label, or None if an option that the label may describe has been changed."""
        points = (chosen for grid in self._grids for chosen in self._points(grid, _is_option))
        if entry.label and (key := next(filter(None, map(entry.contradicted_by, points)), None)):
            cause = f'the label "{entry.label}" is dropped, since the {key} of its entry is changed'
            self.warnings.append(entry.node.warning(cause))
            return None
        return entry.label

    def _resolve(self, entry: MethodEntry, chosen: Layer) -> MethodSpec:
        swept = [key for grid in self._grids for key in grid]
        return entry.resolve(self._kind.beta, self._defaults(), chosen, swept)

    def _written_out(self, entry: MethodEntry, chosen: Layer) -> dict[str, Any]:
        written = self._resolve(entry, chosen | entry.variants()[0]).entry(self._label(entry))
        if "label" in written:  # or else the sweep would seem to contradict it
            written = {key: value for key, value in written.items() if not any(key in g for g in self._grids)}
        if entry.sweep:
            written["sweep"] = _plain(entry.sweep)
        return written


def not_taken(key: str, node: Node, known: Iterable[str]) -> InputError:
    """Return the error for a key that is set or swept, and means nothing to the experiment."""
    name = key.removeprefix("sweep.")
    if name in OPTIONS:
        return node.error(f"none of the methods takes {name}; {whose(name)}")
    if name != key and name in ("seeds", "methods"):
        return node.error(f"{name} cannot be swept, as it is a list already. Give it by itself, as {name}")
    if name != key and name in (*PLAIN_KEYS, MEASURED_MEMORY, "problem.name"):
        return node.error(f"{name} cannot be swept. Write an experiment for each of its values")
    return unknown_key(name, node, known)


def _is_of_problem(key: str) -> bool:
    return key.startswith("problem.")


def _is_option(key: str) -> bool:
    return not _is_of_problem(key) and key not in GROUPED_KEYS


def _size(grid: Grid) -> int:
    return math.prod(map(len, grid.values()))


def _seeds(conditions: Conditions) -> Sequence[int]:
    seeds = conditions.seeds
    if isinstance(seeds, int):
        return range(seeds)
    return list(dict.fromkeys(seeds))


def _plain(grid: Grid) -> dict[str, list[Any]]:
    return {key: [node.value() for node in nodes] for key, nodes in grid.items()}
