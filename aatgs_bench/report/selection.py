"""The methods, cases, names and colours that a user has asked for, found in stored results."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.colors import is_color_like

from ..errors import InputError, suggest
from ..notation import assignments, short
from ..solvers.registry import squeezed
from ..suite.storage.columns import BASE_LABEL
from .choices import Choices
from .runs import labels_of
from .stored import Stored

_COLOURS = "black, grey, red, orange, green, blue, purple or brown, any other CSS name, or one like #0072B2"


class Names:
    """The methods' labels and the cases' titles, with the new names that the user gives them as OLD=NEW.

    Attributes:
        labels: The name that is shown, for every stored label.
        titles: The new names of some cases, by their titles.
    """

    def __init__(self, stored: Stored, choices: Sequence[str]) -> None:
        labels = labels_of(stored.runs)
        titles = stored.runs.title.unique().tolist()
        new = dict(_assignment("--label", "OLD=NEW", choice, [*labels, *titles]) for choice in choices)
        self.labels = {label: new.get(label, label) for label in labels}
        self.titles = {title: new[title] for title in titles if title in new}
        self._stored_labels: dict[str, str] = {}
        for label, name in self.labels.items():
            if not name:
                raise InputError(f'the method "{label}" needs a name. Only a title can be hidden')
            if other := self._stored_labels.get(name):
                raise InputError(
                    f'"{other}" and "{label}" would both be called "{name}". Give each its own name'
                )
            self._stored_labels[name] = label
        self._stored_labels |= {label: label for label in labels}

    @property
    def methods(self) -> list[str]:
        """All the names of methods, new and stored."""
        return list(self._stored_labels)

    def stored_label(self, name: str) -> str | None:
        """Return the stored label of the method with this name, new or stored."""
        return self._stored_labels.get(_meant(name, self.methods) or "")

    def renamed(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return the runs under their new names.

        An empty name hides a panel's title, and leaves it in tables.
        """
        headings = [self.titles.get(title) for title in runs.title]
        return runs.assign(
            label=runs.label.map(self.labels),
            heading=pd.Series(headings, runs.index, object),
            title=[heading or title for heading, title in zip(headings, runs.title, strict=True)],
            **{
                BASE_LABEL: runs[BASE_LABEL].mask(runs[BASE_LABEL] == runs.label, runs.label.map(self.labels))
            },
        )


def chosen_runs(stored: Stored, names: Names, choices: Choices) -> pd.DataFrame:
    """Return the runs of the chosen cases, seed and methods.

    Within a case, the methods have the chosen order.
    """
    runs = stored.runs
    source = stored.folder.name
    is_chosen = pd.Series(True, runs.index)
    if choices.cases:
        is_chosen &= runs.case.isin([case for text in choices.cases for case in _cases(runs, text, source)])
    if choices.seed is not None:
        if choices.seed not in runs.seed.to_numpy():
            advice = suggest("", map(str, runs.seed.unique()))
            raise InputError(f"{source} has no seed {choices.seed}. {advice}")
        is_chosen &= runs.seed == choices.seed
    order = []
    for name in choices.methods:
        if not (label := names.stored_label(name)):
            raise InputError(f'{source} has no method "{name}". {suggest(name, names.methods, lists=True)}')
        order.append(label)
    if order:
        is_chosen &= runs.label.isin(order)
    if not is_chosen.any():
        raise InputError(f"{source}: none of these methods ran on these cases and seeds")
    runs = runs[is_chosen]
    if order:
        place = runs.label.map(order.index)
    else:
        place = runs.groupby(["case", "label"], sort=False).ngroup()
    return runs.loc[pd.DataFrame({"case": runs.case, "place": place}).sort_values(["case", "place"]).index]


def chosen_baseline(names: Names, runs: pd.DataFrame, choices: Choices) -> str | None:
    """Return the chosen baseline's label among the chosen and renamed `runs`, or None if none is chosen."""
    if choices.baseline is None:
        return None
    label = names.labels.get(names.stored_label(choices.baseline) or "")
    if label not in labels_of(runs):
        advice = suggest(choices.baseline, labels_of(runs), lists=True)
        raise InputError(f'the baseline "{choices.baseline}" is not among the methods. {advice}')
    return label


def chosen_colours(names: Names, choices: Sequence[str]) -> dict[str, str]:
    """Return the colours that the user has chosen, by stored label."""
    colours = {}
    for choice in choices:
        name, colour = _assignment("--color", "LABEL=COLOUR", choice, names.methods)
        if not is_color_like(colour):
            raise InputError(f'"{colour}" is not a colour. The choices are {_COLOURS}')
        colours[names.stored_label(name) or name] = colour
    return colours


def _cases(runs: pd.DataFrame, text: str, source: str) -> list[int]:
    """Return the cases of this name, or else those whose titles hold the text.

    A text that ends in the middle of a title's number does not match.
    """
    cases = runs.drop_duplicates("case")
    wanted = _folded(text)
    exact = [case.case for case in cases.itertuples() if wanted in map(_folded, _case_names(case))]
    pattern = rf"{re.escape(wanted)}(?!(?<=\d)(\.?\d|e-?\d))"
    holding = [case.case for case in cases.itertuples() if re.search(pattern, _folded(case.title))]
    if not (exact or holding):
        raise InputError(f'{source} has no case with "{text}" in its title. {suggest(text, cases.title)}')
    return exact or holding


def _case_names(case: Any) -> list[str]:
    """Return a case's names: its title, its experiment, and each swept value with and without its key."""
    names = [case.title, case.experiment]
    for key, value in case.swept.items():
        if "." in key:
            names += [assignments({key: value}), short(value)]
    return names


def _folded(text: str) -> str:
    return "".join(text.lower().split())


def _meant(name: str, known: Sequence[str]) -> str | None:
    """Return the known name that is meant, despite another spelling or a missing suffix in brackets."""
    if name in known:
        return name
    for spelling in (squeezed, lambda text: squeezed(re.sub(r" \([^()]*\)$", "", text))):
        matches = [each for each in known if spelling(each) == squeezed(name)]
        if len(matches) == 1:
            return matches[0]
    return None


def _assignment(flag: str, form: str, choice: str, known: Sequence[str]) -> tuple[str, str]:
    """Split NAME=VALUE at the last equals sign that has a known name before it."""
    places = [k for k, sign in enumerate(choice) if sign == "="]
    if not places:
        raise InputError(f"{flag} {choice}: write {form}")
    for k in reversed(places):
        if name := _meant(choice[:k], known):
            return name, choice[k + 1 :].strip()
    name = choice[: places[-1]].strip()
    raise InputError(f'{flag} {choice}: nothing is called "{name}". {suggest(name, known, lists=True)}')
