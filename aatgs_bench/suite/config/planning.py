"""Read a config, and plan its runs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ...problems.errors import InputError, suggest
from ...problems.files.text import read_text
from ..task import Plan
from .document import MAX_BYTES, parse
from .experiment import Experiment
from .node import Node, unknown_key
from .settings import Settings, flatten, inherit, read_settings

MAX_RUNS = 100_000


def shipped_configs() -> dict[str, Path]:
    """The configs that come with the package: inside it in a wheel, beside it in a clone."""
    package = Path(__file__).parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(name: str) -> Path:
    """The file called `name` or, failing that, the shipped config."""
    path, shipped = Path(name), shipped_configs()
    if path.is_file():
        return path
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
    experiments = _read(path, name, quick)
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
    warnings = [spec.fetch() for specs in problems for spec in specs] if download else []
    runs = [
        run for experiment, specs in zip(experiments, problems, strict=True) for run in experiment.runs(specs)
    ]
    return Plan(name, runs, {"experiments": resolved}, quick, list(dict.fromkeys(filter(None, warnings))))


def _read(path: Path, name: str, quick: bool) -> list[Experiment]:
    root = parse(read_text(path, MAX_BYTES), str(path))
    top = read_settings(root, "experiments")
    listed, top_quick = top.pop("experiments", None), top.pop("quick", None)
    folder = path.resolve().parent
    nodes = listed.items() if listed else [root]
    own = [read_settings(node) if listed else {} for node in nodes]

    def build() -> list[Experiment]:
        return [
            Experiment(node, inherit(top, settings), f"{name} {number}" if len(nodes) > 1 else name, folder)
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
            raise unknown_key(key.removeprefix("sweep."), node, known)


def _parse_assignment(assignment: str) -> Settings:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    place = f"--set {assignment}"
    if not (key and equals):
        raise InputError(f"{place}: write KEY=VALUE, as in --set problem.n=50")
    # Only a list, a mapping or quoted text is YAML. So d=- and a path with a # in it mean what they say.
    node = parse(text, place, numbered=False) if text.startswith(tuple("[{'\"")) else Node(text, place)
    return flatten({key: node})
