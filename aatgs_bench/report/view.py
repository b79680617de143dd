"""What an exhibit is made from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from matplotlib.axes import Axes
from matplotlib.colors import is_color_like

from ..errors import InputError, suggest
from ..solvers.registry import squeezed
from .choices import Choices
from .contest import Contest
from .figure import Drawing
from .joining import JOINED, counterpart, joined_results
from .rejudging import rejudged
from .stored import Row, Stored
from .styles import Style, styles_of
from .table import Table

_COLOURS = "black, grey, red, orange, green, blue, purple or brown, any other CSS name, or one like #0072B2"
Exhibit = Drawing | Table
#: A kind of figure or table. It yields nothing for results that do not suit it.
Kind = Callable[["View"], Iterable[Exhibit]]
#: Draws what one run found.
Picture = Callable[[Axes, Stored, Row], None]


@dataclass(frozen=True)
class Quantity:
    """A column of the history, as a figure shows it."""

    column: str
    words: str  # for a caption
    label: str  # for an axis
    shifted: bool = False  # by the least value that any method reached from the same start


RESIDUAL = Quantity("residual_norm", "The residual norm", r"$\Vert f(x_j)\Vert_2$")


@dataclass(frozen=True)
class ProblemPlots:
    """What a caller knows about particular problems. The mappings are by problem name."""

    quantities: Mapping[str, Quantity] = field(default_factory=dict)  # to plot in the residual's place
    pictures: Mapping[str, Picture] = field(default_factory=dict)  # to put beside the curves
    kinds: Sequence[Kind] = ()


@dataclass(frozen=True, eq=False)
class View:
    stored: Stored
    choices: Choices
    plots: ProblemPlots
    styles: Mapping[str, Style]  # by label

    @cached_property
    def contest(self) -> Contest:
        return Contest(self.stored.cases)

    @cached_property
    def baseline(self) -> str:
        """The method that ratios refer to."""
        labels = self.contest.labels
        if (chosen := self.choices.baseline) is None:
            return labels[0]
        for label in sorted(labels, key=lambda label: label != chosen):
            if squeezed(label) == squeezed(chosen):
                return label
        raise InputError(
            f'the baseline "{chosen}" is not among the methods. {suggest(chosen, labels, lists=True)}'
        )

    @classmethod
    def of(cls, stored: Stored, choices: Choices, plots: ProblemPlots) -> "View":
        for folder in choices.others:
            stored = joined_results(stored, counterpart(folder, stored.folder.name))
        if choices.rtol:
            stored = rejudged(stored, choices.rtol)
        if choices.y not in (None, RESIDUAL.column, *stored.metrics):
            known = suggest(str(choices.y), [RESIDUAL.column, *stored.metrics], lists=True)
            raise InputError(f'{stored.folder.name} has no metric "{choices.y}". {known}')
        if choices.methods or choices.cases or choices.rtol or stored.metadata.get(JOINED):
            plots = replace(plots, kinds=())  # the paper's own tables need all their runs, as they were run
        labels, titles = new_names(stored, choices.labels)
        labels = {run["label"]: run["label"] for run in stored.rows} | labels
        colours = chosen_colours(labels, choices.colours)
        styles = {labels[old]: style for old, style in styles_of(stored.rows).items()}
        styles |= {label: styles[label] | {"color": colour} for label, colour in colours.items()}
        if choices.methods or choices.cases:
            old_names = {new: old for old, new in labels.items()} | {old: old for old in labels}
            stored = stored.selected([old_names.get(name, name) for name in choices.methods], choices.cases)
        choices = replace(choices, baseline=labels.get(choices.baseline or "", choices.baseline))
        return cls(stored.renamed(labels, titles) if choices.labels else stored, choices, plots, styles)


def new_names(stored: Stored, choices: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """For the methods' labels, and for the cases' titles."""
    labels = dict.fromkeys(run["label"] for run in stored.rows)
    titles = dict.fromkeys(case.title for case in stored.cases)
    names = dict(_split("label", choice, labels | titles) for choice in choices)
    for old in (old for old in labels if names.get(old) == ""):
        raise InputError(f'the method "{old}" needs a name. Only a title can be hidden')
    owners: dict[str, str] = {}
    for old in labels:
        if (owner := owners.setdefault(new := names.get(old, old), old)) != old:
            raise InputError(f'"{owner}" and "{old}" would both be called "{new}". Give each its own name')
    return _part(names, labels), _part(names, titles)


def chosen_colours(labels: Mapping[str, str], choices: Sequence[str]) -> dict[str, str]:
    """By the new labels. `labels` has that of each old one, and a choice may name either."""
    known = {new: new for new in labels.values()} | dict(labels)
    colours = dict(_split("color", choice, known) for choice in choices)
    for colour in (colour for colour in colours.values() if not is_color_like(colour)):
        raise InputError(f'"{colour}" is not a colour. The choices are {_COLOURS}')
    return {known[label]: colour for label, colour in colours.items()}


def _split(flag: str, choice: str, known: Iterable[str]) -> tuple[str, str]:
    """At the last equals sign that has a known name before it."""
    spellings = {squeezed(name): name for name in known} | {name: name for name in known}
    places = [k for k, sign in enumerate(choice) if sign == "="]
    if not places:
        raise InputError(f"--{flag} {choice}: write {'OLD=NEW' if flag == 'label' else 'LABEL=COLOUR'}")
    for k in reversed(places):
        if name := spellings.get(choice[:k]) or spellings.get(squeezed(choice[:k])):
            return name, choice[k + 1 :].strip()
    old, names = choice[: places[-1]].strip(), dict.fromkeys(spellings.values())
    raise InputError(f'--{flag} {choice}: nothing is called "{old}". {suggest(old, names, lists=True)}')


def _part(names: dict[str, str], wanted: Mapping[str, None]) -> dict[str, str]:
    return {old: new for old, new in names.items() if old in wanted}
