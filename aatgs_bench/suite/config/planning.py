"""Read a config, and plan its runs."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...errors import InputError, suggest
from ...io.files import read_text
from ..running.usercode.signatures import Signatures
from ..task import Plan
from .document import MAX_BYTES, parse
from .experiment import Experiment, not_taken
from .method_entry import whose
from .node import Node
from .settings import Layer, flatten, inherit, located, read_layer

MAX_RUNS = 100_000
_NOT_CONFIGS = {
    "mtx|mm|npz|tar|tgz": "{{name: linear, matrix: {}}}",
    "csv|tsv|svm|libsvm": "{{name: logistic, data: {}}}",
    "py": "{{name: python, factory: {}:make}}",
}


def shipped_configs() -> dict[str, Path]:
    """Return the configs that come with the package: inside it in a wheel, beside it in a clone."""
    package = Path(__file__).parents[2]
    folder = package / "configs"
    if not folder.is_dir():
        folder = package.parent / "configs"
    return {path.stem: path for path in sorted(folder.rglob("*.yaml"))}


def find_config(name: str, folder: Path = Path()) -> Path:
    """Return the file called `name` or, failing that, the shipped config."""
    shipped = shipped_configs()
    path = folder / os.path.expanduser(name)  # noqa: PTH111  (Path's can raise)
    if os.path.isfile(path):  # noqa: PTH113  (and so can this)
        for ending, use in _NOT_CONFIGS.items():
            if re.search(rf"\.({ending})(\.(gz|bz2|xz))?$", name, re.IGNORECASE):
                raise InputError(
                    f"{name}: this is not a config. Write one that has problem: {use.format(path.name)}"
                )
        return path
    if re.match(r"[\w.]+=", name):
        raise InputError(f"{name}: there is no such config. To override a key, write --set {name}")
    # configs/bratu.yaml, as the README has it, also works where only the wheel is installed.
    short = (
        name.lower().removeprefix("configs/").removeprefix("studies/").removesuffix(".yaml").replace("-", "_")
    )
    if short in shipped:
        return shipped[short]
    nearby = [str(other) for other in sorted(path.parent.glob("*.y*ml"))]
    cause = "there is no such file or shipped config"
    if path.is_dir():
        cause = "this is a folder, not a config"
    raise InputError(f"{name}: {cause}. {suggest(name, [*nearby, *shipped])}")


def plan(
    path: Path,
    overrides: Sequence[str] = (),
    quick: bool = False,
    download: bool = True,
    added: Sequence[str] = (),
) -> Plan:
    """Return the runs of the config at `path`, with the `added` methods and the KEY=VALUE `overrides`."""
    reader = _Reader(quick)
    experiments = reader.read_file(path)
    assignments = [_parse_assignment(assignment) for assignment in overrides]
    for settings in assignments:  # first, or they would replace the methods that are added
        _override(experiments, {key: node for key, node in settings.items() if key == "methods"})
    for text in added:
        folders = [Path.cwd()]
        if text.lower().endswith((".yaml", ".yml")):
            folders = [Path(text).resolve().parent, path.resolve().parent, *folders]
        for method in _added_methods(text):
            _add(experiments, method, folders)
    for settings in assignments:
        _override(experiments, {key: node for key, node in settings.items() if key != "methods"})
    return _planned(_name_of(path), experiments, reader, download)


def plan_document(root: Node, name: str, folder: Path, quick: bool = False, allow_code: bool = True) -> Plan:
    """Return the runs of a config that is in no file: a stored one, or that of a call of `compare`."""
    reader = _Reader(quick, allow_code)
    return _planned(name, reader.read(root, folder, name), reader, download=True)


def _planned(name: str, experiments: list[Experiment], reader: "_Reader", download: bool) -> Plan:
    """Multiply the experiments out into a plan, unless that would make too many runs."""
    total = 0
    for experiment in experiments:
        total += experiment.count()
        if total > MAX_RUNS:
            raise experiment.node.error(
                f"the config has over {MAX_RUNS:,} runs, the limit. Use fewer seeds or a smaller sweep"
            )

    problems = {experiment: experiment.problems() for experiment in experiments}
    resolved = {"experiments": [experiment.resolved(own) for experiment, own in problems.items()]}
    warnings: list[str] = []
    if download:
        warnings += filter(None, [placed.problem.fetch() for own in problems.values() for placed in own])
    runs = [run for experiment, own in problems.items() for run in experiment.runs(own)]
    warnings += _unused_options(experiments)
    warnings += [warning for experiment in experiments for warning in experiment.warnings]
    return Plan(name, runs, resolved, reader.quick, [*dict.fromkeys(warnings)], reader.signatures.imports)


def _unused_options(experiments: Sequence[Experiment]) -> Iterator[str]:
    """Yield a warning for each option that is set for all methods, and that none takes."""
    options = [option for experiment in experiments for option in experiment.options()]
    used = {node for _, node, taken in options if taken}
    for key, node, _ in options:
        if node not in used:
            cause = f"none of the methods takes {key}; {whose(key)}"
            if any(key in experiment.overridable() for experiment in experiments):
                cause = f"each method that takes {key} gives its own"
            yield node.warning(f"this has no effect, as {cause}")


class _Reader:
    """Reads a config, and those that it extends."""

    def __init__(self, quick: bool, allow_code: bool = True) -> None:
        self.quick = quick
        self.signatures = Signatures(allow_code)
        self._open: list[Path] = []

    def read_file(self, path: Path) -> list[Experiment]:
        root = _parsed(path)
        self._open.append(path.resolve())
        return self.read(root, path.resolve().parent, _name_of(path))

    def read(self, root: Node, folder: Path, name: str) -> list[Experiment]:
        top = read_layer(root, "experiments", "extends")
        if "extends" in top:
            return self._extended(top, folder)
        listed = top.pop("experiments", None)
        top_quick = top.pop("quick", None)
        if listed:
            nodes = listed.items()
            own = [read_layer(node) for node in nodes]
        else:
            nodes = [root]
            own = [{}]
        names = [name]
        if len(nodes) > 1:
            names = [f"{name} {k}" for k in range(1, len(nodes) + 1)]

        def build() -> list[Experiment]:
            return [
                Experiment(node, inherit(top, settings), default, folder, self.signatures)
                for node, settings, default in zip(nodes, own, names, strict=True)
            ]

        # The quick sizes are applied even if they are not wanted, so that a mistake in them shows.
        small = build()
        _check_names(small)
        if top_quick:
            _override(small, flatten(top_quick.entries()))
        for experiment, settings in zip(small, own, strict=True):
            if "quick" in settings:
                _override([experiment], flatten(settings["quick"].entries()))
        is_shrunk = top_quick or any("quick" in layer for layer in own)
        if is_shrunk and not self.quick:
            return build()
        return small

    def _extended(self, top: Layer, folder: Path) -> list[Experiment]:
        """Return the other config's experiments, each with this one's methods added and its keys set."""
        base = top.pop("extends")
        methods = top.pop("methods", None)
        quick = top.pop("quick", None)
        if misplaced := top.get("experiments") or top.get("problem.name"):
            raise misplaced.error("with extends, the problems are those of the other config. Remove this key")
        try:
            path = find_config(base.text(), folder)
        except InputError as error:
            raise base.error(str(error)) from None
        if path.resolve() in self._open:
            raise base.error(f"{path.name} extends itself, by way of this line. Rename one of the configs")
        experiments = self.read_file(path)
        if methods:
            for method in methods.items():
                _add(experiments, method, [folder])
        if (name := top.pop("name", None)) and len(experiments) == 1:
            experiments[0].name = name.text()
        if folder != path.resolve().parent:
            top |= {key: located(node, folder) for key, node in top.items() if "problem." in key}
        _override(experiments, top)
        if quick and self.quick:
            _override(experiments, flatten(quick.entries()))
        return experiments


def _parsed(path: Path) -> Node:
    return parse(read_text(path, MAX_BYTES), str(path))


def _added_methods(text: str) -> list[Node]:
    """Return the entries that an argument of --add stands for."""
    place = f"--add {text}"
    if text.startswith("{"):
        return [parse(text, place, numbered=False)]
    if not text.lower().endswith((".yaml", ".yml")):
        return [Node(text, place)]
    if not isinstance((root := _parsed(Path(text))).content, list):
        raise root.error('--add takes a list of methods, each on a line that starts with "- "')
    return root.items()


def _add(experiments: Sequence[Experiment], method: Node, folders: Sequence[Path]) -> None:
    for experiment in experiments:
        experiment.add(method, folders)


def _name_of(path: Path) -> str:
    return path.stem.lstrip(".") or "config"


def _check_names(experiments: Iterable[Experiment]) -> None:
    first: dict[str, Experiment] = {}
    for experiment in experiments:
        if (other := first.setdefault(experiment.name, experiment)) is not experiment:
            raise experiment.node.error(
                f'the experiment at {other.node.place} is also called "{other.name}". Rename one'
            )


def _override(experiments: Sequence[Experiment], settings: Layer) -> None:
    """Apply each setting to the experiments. It must mean something to at least one."""
    for key, node in settings.items():
        applied = [experiment.override(key, node) for experiment in experiments]
        if not any(applied):
            known = dict.fromkeys(option for experiment in experiments for option in experiment.overridable())
            raise not_taken(key, node, known)


def _parse_assignment(assignment: str) -> Layer:
    """Return the settings that one KEY=VALUE of --set stands for."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    place = f"--set {assignment}"
    if not (key and equals):
        raise InputError(f"{place}: write KEY=VALUE, as in --set problem.n=50")
    # Only a list, a mapping or quoted text is YAML. So d=- and a path with a # in it mean what they say.
    if text.startswith(tuple("[{'\"")):
        return flatten({key: parse(text, place, numbered=False)})
    return flatten({key: Node(text, place)})
