"""What an exhibit is made from: stored results, as the user has chosen to see them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd
from matplotlib.axes import Axes

from ..errors import InputError, suggest
from ..notation import counted
from ..problems.spec import STAND_IN
from . import selection
from .choices import Choices
from .contest import Contest, contests, scored
from .figure import Drawing
from .joining import JOINED, counterpart, joined_results
from .rejudging import rejudged
from .runs import Row
from .stored import Stored
from .styles import Style, styles_of
from .table import Table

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
    """Stored results with the user's choices applied.

    Attributes:
        runs: The rows of `stored.runs` that are chosen, in the chosen order and under the chosen names.
        styles: The style of each method, by its label.
        baseline: The label of the baseline, if the user has chosen one.
    """

    stored: Stored
    runs: pd.DataFrame
    choices: Choices
    plots: ProblemPlots
    styles: Mapping[str, Style]
    baseline: str | None

    @classmethod
    def of(cls, stored: Stored, choices: Choices | None = None, plots: ProblemPlots | None = None) -> "View":
        """Apply the choices to the results. A choice that names nothing in them raises an `InputError`."""
        choices = choices or Choices()
        plots = plots or ProblemPlots()
        for folder in choices.others:
            stored = joined_results(stored, counterpart(folder, stored.folder.name))
        if choices.rtol:
            stored = rejudged(stored, choices.rtol)
        if choices.y not in (None, RESIDUAL.column, *stored.metrics):
            known = suggest(str(choices.y), [RESIDUAL.column, *stored.metrics], lists=True)
            raise InputError(f'{stored.folder.name} has no metric "{choices.y}". {known}')
        names = selection.Names(stored, choices.labels)
        runs = names.renamed(selection.chosen_runs(stored, names, choices))
        if choices.methods or len(runs) < len(stored.runs) or choices.rtol or stored.metadata.get(JOINED):
            plots = replace(plots, kinds=())  # the paper's own tables need all their runs, as they were run
        # From all the runs and their stored labels, so that no choice of methods or names moves a style.
        styles = styles_of(stored.runs, selection.chosen_colours(names, choices.colours))
        styles = {names.labels[label]: style for label, style in styles.items()}
        return cls(stored, runs, choices, plots, styles, selection.chosen_baseline(names, runs, choices))

    @cached_property
    def scored(self) -> pd.DataFrame:
        """The runs that count in a comparison."""
        return scored(self.runs)

    @cached_property
    def contests(self) -> list[Contest]:
        """The contests. There are none unless some methods met on several problems or seeds."""
        return contests(self.scored, self.baseline)

    @property
    def remarks(self) -> list[str]:
        """The facts that a figure must state about its runs."""
        if self.choices.seed is None:
            return self.stored.remarks
        return [*self.stored.remarks, f"seed {self.choices.seed}"]

    def heading(self, contest: Contest) -> str:
        """Return the heading of a figure that sums a contest up."""
        notes = [counted(contest.problems, "problem"), *self.remarks]
        if contest.problems == 1:
            notes[0] += f", {counted(contest.runs.seed.nunique(), 'seed')}"
        elif contest.runs.system.nunique() == 1:
            notes[0] = f"{contest.problems} variations of one problem"
        if contest.runs.stand_in.any():
            notes.append(f"{STAND_IN} data")
        return "; ".join(notes)

    @property
    def caveat(self) -> str:
        """The `remarks`, as a sentence for a caption."""
        if self.remarks:
            return f"Note: {'; '.join(self.remarks)}."
        return ""
