"""Read a config, and plan its runs."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...problems.errors import InputError, suggest
from ...problems.files.text import as_text
from ...problems.files.unpacking import read_bytes
from ..running.usercode.signatures import Signatures
from ..task import Plan
from .document import MAX_BYTES, parse
from .experiment import Experiment
from .method_entry import not_taken, whose
from .node import Node
from .settings import Settings, flatten, inherit, read_settings

MAX_RUNS = 100_000
_NOT_CONFIGS = {
    "mtx|mm|npz|tar|tgz": "{{name: linear, matrix: {}}}",
    "csv|tsv|svm|libsvm": "{{name: logistic, data: {}}}",
    "py": "{{name: python, factory: {}:make}}",
}


def shipped_configs() -> dict[str, Path]:
    """The configs that come with the package: inside it in a wheel, beside it in a clone."""
    package = Path(__file__).parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(name: str) -> Path:
    """The file called `name` or, failing that, the shipped config."""
    path, shipped = Path(os.path.expanduser(name)), shipped_configs()  # noqa: PTH111  (Path's can raise)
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
    short = name.lower().removeprefix("configs/").removesuffix(".yaml").replace("-", "_")
    if short in shipped:
        return shipped[short]
    nearby = [str(other) for other in sorted(path.parent.glob("*.y*ml"))]
    cause = "this is a folder, not a config" if path.is_dir() else "there is no such file or shipped config"
    raise InputError(f"{name}: {cause}. {suggest(name, [*nearby, *shipped])}")


def plan(path: Path, overrides: Sequence[str] = (), quick: bool = False, download: bool = True) -> Plan:
    """The runs of the config at `path`, after its quick sizes if asked and then the KEY=VALUE `overrides`."""
    name = path.stem.lstrip(".") or "config"
    text, warnings = as_text(read_bytes(path, MAX_BYTES), path)
    signatures = Signatures()
    experiments = _read(parse(text.decode(), str(path)), path.resolve().parent, name, quick, signatures)
    for assignment in overrides:
        _override(experiments, _parse_assignment(assignment))
    total = 0
    for experiment in experiments:
        total += experiment.count()
        if total > MAX_RUNS:
            raise experiment.node.error(
                f"the config has over {MAX_RUNS:,} runs, the limit. Use fewer seeds or a smaller sweep"
            )

    problems = [experiment.problems() for experiment in experiments]
    resolved = [
        experiment.resolved(specs[0]) for experiment, specs in zip(experiments, problems, strict=True)
    ]
    warnings += filter(None, [spec.fetch() for specs in problems for spec in specs] if download else [])
    runs = [
        run for experiment, specs in zip(experiments, problems, strict=True) for run in experiment.runs(specs)
    ]
    warnings += [
        *_unused_options(experiments),
        *(each for experiment in experiments for each in experiment.warnings),
    ]
    return Plan(
        name, runs, {"experiments": resolved}, quick, list(dict.fromkeys(warnings)), signatures.imports
    )


def _unused_options(experiments: Sequence[Experiment]) -> Iterator[str]:
    options = [option for experiment in experiments for option in experiment.options()]
    used = {node for _, node, taken in options if taken}
    for key, node, _ in options:
        if node not in used:
            yield str(node.error(f"this has no effect, as none of the methods takes {key}; {whose(key)}."))


def _read(root: Node, folder: Path, name: str, quick: bool, signatures: Signatures) -> list[Experiment]:
    top = read_settings(root, "experiments")
    listed, top_quick = top.pop("experiments", None), top.pop("quick", None)
    nodes = listed.items() if listed else [root]
    own = [read_settings(node) if listed else {} for node in nodes]

    def build() -> list[Experiment]:
        return [
            Experiment(
                node,
                inherit(top, settings),
                f"{name} {number}" if len(nodes) > 1 else name,
                folder,
                signatures,
            )
            for number, (node, settings) in enumerate(zip(nodes, own, strict=True), 1)
        ]

    # The quick sizes are applied even if they are not wanted, so that a mistake in them shows.
    small = build()
    _check_names(small)
    if top_quick:
        _override(small, flatten(top_quick.entries()))
    for experiment, settings in zip(small, own, strict=True):
        if "quick" in settings:
            _override([experiment], flatten(settings["quick"].entries()))
    return small if quick else build()


def _check_names(experiments: Iterable[Experiment]) -> None:
    first: dict[str, Experiment] = {}
    for experiment in experiments:
        if (other := first.setdefault(experiment.name, experiment)) is not experiment:
            raise experiment.node.error(
                f'the experiment at {other.node.place} is also called "{other.name}". Rename one'
            )


def _override(experiments: Sequence[Experiment], settings: Settings) -> None:
    for key, node in settings.items():
        applied = [experiment.override(key, node) for experiment in experiments]
        if not any(applied):
            known = dict.fromkeys(option for experiment in experiments for option in experiment.overridable())
            raise not_taken(key.removeprefix("sweep."), node, known)


def _parse_assignment(assignment: str) -> Settings:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    place = f"--set {assignment}"
    if not (key and equals):
        raise InputError(f"{place}: write KEY=VALUE, as in --set problem.n=50")
    # Only a list, a mapping or quoted text is YAML. So d=- and a path with a # in it mean what they say.
    node = parse(text, place, numbered=False) if text.startswith(tuple("[{'\"")) else Node(text, place)
    return flatten({key: node})
