"""The convergence figures of a config, with a panel for each case."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..notation import assignments
from ..problems.spec import STAND_IN
from ..suite.storage.columns import METRIC
from ..suite.task import ERROR, TIMEOUT
from .captions import joined, settings
from .curves import draw_curves
from .figure import Drawing, verbatim
from .panels import NARROWEST_PANEL, PAGE, label_edges, legends, panels, room
from .runs import Row, brief_titles, labels_of, ranked, records
from .view import RESIDUAL, Picture, Quantity, View

MAX_PANELS = 12
MAX_UNCROWDED = 6  # panels, and methods in each
CROWDED_CURVES = 4  # in each panel of a crowded figure, unless the user chooses the methods
_SYMBOLS = {"w": "$w_j$"}
_AGAINST = {"iterations": "at each iteration", "evaluations": "at each evaluation", "seconds": "against time"}


def convergence_figures(view: View) -> Iterator[Drawing]:
    """Yield the convergence figure.

    Results of a single problem may show a quantity of that problem's. A second figure then has the residuals.
    """
    runs = view.runs[view.runs.plotted]
    if runs.empty:
        return
    column = view.choices.y
    if not column and runs[METRIC].notna().all() and runs[METRIC].nunique() == 1:
        column = runs[METRIC].iloc[0]
    if column:
        yield _figure("convergence", view, runs, _quantity(column))
        return
    problem = ""
    if runs.case.nunique() == 1:
        problem = runs.problem.iloc[0]
    quantity = view.plots.quantities.get(problem, RESIDUAL)
    picture = None
    if (view.choices.width or PAGE) >= 2 * NARROWEST_PANEL and _most_panels(view) > 1:
        picture = view.plots.pictures.get(problem)
    yield _figure("convergence", view, runs, quantity, picture)
    if quantity is not RESIDUAL:
        yield _figure("residuals", view, runs, RESIDUAL)


def _quantity(column: str) -> Quantity:
    if column == RESIDUAL.column:
        return RESIDUAL
    return Quantity(column, f'The metric "{column}"', _SYMBOLS.get(column, ""))


def _figure(
    name: str, view: View, runs: pd.DataFrame, quantity: Quantity, picture: Picture | None = None
) -> Drawing:
    axis = view.choices.x
    sentences = [f"{quantity.words} {_AGAINST[axis]}."]
    if runs.case.nunique() > _most_panels(view):
        sentences.append(f"These are the first {_most_panels(view)} of {runs.case.nunique():,} problems.")
    caption = joined(*sentences, settings(runs))
    draw = partial(_draw, view=view, runs=runs, quantity=quantity, picture=picture)
    if axis == "iterations":
        return Drawing(name, caption, draw, title=name)
    return Drawing(f"{name}_{axis}", caption, draw, title=name)


def _draw(
    figure: Figure,
    view: View,
    runs: pd.DataFrame,
    quantity: Quantity,
    picture: Picture | None,
    axes: Sequence[Axes] = (),
) -> None:
    count = runs.case.nunique()
    if axes and len(axes) != count:
        raise InputError(
            f"there are {count} problems and {len(axes)} axes. Give one for each, or choose with cases"
        )
    places = list(axes)
    if not axes:
        runs = runs[runs.case.isin(runs.case.unique()[: _most_panels(view)])]
        pictured = None
        if picture:
            pictured = _pictured_run(runs)
        places = panels(figure, runs.case.nunique() + bool(pictured))
        if picture and pictured:
            picture(places.pop(0), view.stored, pictured)

    if view.choices.methods:
        shown = labels_of(runs)
    else:
        shown = _best_few(runs)
    cases = [case for _, case in runs.groupby("case", sort=False)]
    drawn = [
        draw_curves(panel, view, case, quantity, shown) for panel, case in zip(places, cases, strict=True)
    ]
    lines, notes = zip(*drawn, strict=True)
    is_crowded = len(places) > MAX_UNCROWDED and not axes
    shared = [note for note in notes[0] if is_crowded and all(note in own for own in notes)]
    for panel, title, own in zip(places, _titles(runs, is_crowded), notes, strict=True):
        texts = filter(None, [title, "; ".join(note for note in own if note not in shared)])
        panel.set_title("\n".join(verbatim(text, int(14 * room(panel))) for text in texts))
    if is_crowded:
        label_edges(places)
    legends(figure, list(zip(places, lines, strict=True)), inside=bool(axes))

    remarks = view.remarks
    if len(cases) < count:
        remarks.append(f"the first {len(cases)} of {count:,} problems")
    if 0 < len(shown) < runs.label.nunique():
        remarks.append(f"the best {len(shown)} of {runs.label.nunique()} methods")
    if (remarks or shared) and not axes:
        heading = verbatim("; ".join(remarks + shared), int(15 * figure.get_figwidth()))
        figure.suptitle(heading, fontsize="medium", color="0.35")


def _titles(runs: pd.DataFrame, is_crowded: bool) -> Iterator[str]:
    cases = runs.drop_duplicates("case")
    differing = _differing_numbers(cases)
    if is_crowded:
        cases = cases.assign(title=brief_titles(cases))
    for case in records(cases):
        if case["heading"] is None:
            parameters = {key: case[key] for key in differing if key not in case["swept"]}
            parts = [case["title"], assignments(parameters)]
        elif case["stand_in"]:
            parts = [case["heading"], f"{STAND_IN} data"]
        else:
            parts = [case["heading"]]
        yield ", ".join(filter(None, parts))


def _differing_numbers(cases: pd.DataFrame) -> list[str]:
    """Return the numeric parameters that differ between cases of one and the same problem."""
    if len(cases.filter(["problem", "problem.factory"]).drop_duplicates()) > 1:
        return []
    parameters = cases.filter(regex=r"^problem\.").infer_objects().select_dtypes("number")
    return [key for key in parameters if parameters[key].nunique() > 1]


def _most_panels(view: View) -> int:
    if view.choices.rows and view.choices.columns:
        return view.choices.rows * view.choices.columns
    return MAX_PANELS


def _best_few(runs: pd.DataFrame) -> list[str]:
    """Return the best methods of a crowded figure in which all met every problem, and otherwise none."""
    meetings = pd.crosstab(runs.case, runs.label)
    if min(meetings.shape) <= MAX_UNCROWDED or not meetings.all(axis=None):
        return []
    return ranked(runs)[:CROWDED_CURVES]


def _pictured_run(runs: pd.DataFrame) -> Row | None:
    """Return the first run of AATGS, or else the first that is right."""
    finished = records(runs[~runs.status.isin([ERROR, TIMEOUT])])
    return min(
        finished, key=lambda run: (not run["method"].startswith("AATGS"), not run["right"]), default=None
    )
