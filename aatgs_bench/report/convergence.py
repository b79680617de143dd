"""The convergence figures of a config: a panel a case."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..notation import assignments
from ..problems.spec import STAND_IN
from ..suite.storage.columns import METRIC
from ..suite.task import ERROR, TIMEOUT
from .captions import quickest, settings
from .curves import draw_curves
from .figure import NARROWEST_PANEL, PAGE, Drawing, label_edges, legends, panels, room, verbatim
from .stored import Case, Row, cost, is_right
from .view import RESIDUAL, Picture, Quantity, View

MAX_PANELS = 12
CROWDED, FEW = 6, 4  # with more panels than the first, only so many methods are shown unless chosen


def convergence_figures(view: View) -> Iterator[Drawing]:
    """A single problem has its own look, and the residuals too if that does not show them."""
    cases = [case for case in view.stored.cases if case.plotted]
    if not cases:
        return
    problem = cases[0].first["problem"] if len(cases) == 1 else ""
    judged_by = {case.first.get(METRIC) for case in cases}
    if y := view.choices.y or (judged_by.pop() if len(judged_by) == 1 else None):
        metric = Quantity(y, f'The metric "{y}"', "$w_j$" if y == "w" else "")
        yield _figure("convergence", view, cases, RESIDUAL if y == RESIDUAL.column else metric, None)
        return
    quantity = view.plots.quantities.get(problem, RESIDUAL)
    narrow = (view.choices.width or PAGE) < 2 * NARROWEST_PANEL or _most_panels(view) == 1
    yield _figure("convergence", view, cases, quantity, None if narrow else view.plots.pictures.get(problem))
    if quantity is not RESIDUAL:
        yield _figure("residuals", view, cases, RESIDUAL, None)


def _figure(name: str, view: View, cases: list[Case], quantity: Quantity, picture: Picture | None) -> Drawing:
    x, most = view.choices.x, _most_panels(view)
    sentences = [
        f"{quantity.words} {'against time' if x == 'seconds' else 'at each ' + x.removesuffix('s')}.",
        f"These are the first {most} of {len(cases):,} problems." if len(cases) > most else "",
        settings(cases),
        quickest(view.contest.cases),
    ]
    draw = partial(_draw, view=view, cases=cases, quantity=quantity, picture=picture)
    return Drawing(
        name if x == "iterations" else f"{name}_{x}", " ".join(filter(None, sentences)), draw, name
    )


def _draw(
    figure: Figure,
    view: View,
    cases: list[Case],
    quantity: Quantity,
    picture: Picture | None,
    axes: Sequence[Axes] = (),
) -> None:
    if axes and len(axes) != len(cases):
        raise InputError(
            f"there are {len(cases)} problems and {len(axes)} axes. Give one for each, or choose with cases"
        )
    shown, pictured = (
        cases if axes else cases[: _most_panels(view)],
        _pictured_run(cases[0]) if picture and not axes else None,
    )
    places = list(axes) or panels(figure, len(shown) + bool(pictured))
    if picture and pictured:
        picture(places.pop(0), view.stored, pictured)
    few, entries, notes = _few(view, shown), [], []
    for panel, case in zip(places, shown, strict=True):
        lines, own = draw_curves(panel, view, case, quantity, few)
        entries.append((panel, lines))
        notes.append(own)
    is_crowded = len(places) > CROWDED and not axes
    shared = [note for note in notes[0] if is_crowded and all(note in own for own in notes)]
    for panel, title, own in zip(places, _titles(shown, is_crowded), notes, strict=True):
        texts = [text for text in (title, *own) if text and text not in shared]
        panel.set_title("\n".join(verbatim(text, int(14 * room(panel))) for text in texts))
    if is_crowded:
        label_edges(places)
    legends(figure, entries, inside=bool(axes))
    remarks = view.stored.remarks
    remarks += [f"the first {len(shown)} of {len(cases):,} problems"] if len(shown) < len(cases) else []
    remarks += [f"the {len(few)} methods that solve the most, and soonest"] if few else []
    if (remarks or shared) and not axes:
        heading = verbatim("; ".join(remarks + shared), int(15 * figure.get_figwidth()))
        figure.suptitle(heading, fontsize="medium", color="0.35")


def _titles(cases: Sequence[Case], is_crowded: bool) -> Iterator[str]:
    """In a crowded figure they leave out the experiment's name, if there is only one."""
    differing = _differing(cases)
    is_brief = is_crowded and len({case.experiment for case in cases}) == 1
    for case in cases:
        if case.name is not None:
            yield case.title if case.name else f"{STAND_IN} data" * case.stand_in
            continue
        brief = case.title.removeprefix(f"{case.experiment}, ").removeprefix("case = ")
        title = brief if is_brief else case.title
        parameters = assignments({key: case.first[key] for key in differing if key not in case.swept})
        yield ", ".join(filter(None, [title, parameters]))


def _most_panels(view: View) -> int:
    rows, columns = view.choices.rows, view.choices.columns
    return rows * columns if rows and columns else MAX_PANELS


def _few(view: View, cases: Sequence[Case]) -> list[str]:
    """For a crowded figure, the methods that solve the most of its problems, and do so soonest."""
    labels = list(cases[0].runs)
    is_one_contest = all(list(case.runs) == labels for case in cases)
    if view.choices.methods or len(cases) <= CROWDED or len(labels) <= CROWDED or not is_one_contest:
        return []

    def rank(label: str) -> tuple[int, float]:
        costs = [cost(case.runs[label]) for case in cases]
        return costs.count(math.inf), sum(math.log(each) for each in costs if each < math.inf)

    return sorted(labels, key=rank)[:FEW]


def _pictured_run(case: Case) -> Row | None:
    """The first run of AATGS, or else the first that converged."""
    finished = [run for run in case.all_runs if run["status"] not in (ERROR, TIMEOUT)]
    ranked = sorted(finished, key=lambda run: (not run["method"].startswith("AATGS"), not is_right(run)))
    return ranked[0] if ranked else None


def _differing(cases: Sequence[Case]) -> list[str]:
    """The numeric parameters that differ between cases of one and the same problem."""
    rows = [case.first for case in cases]
    if len({(row["problem"], row.get("problem.factory")) for row in rows}) > 1:
        return []
    numeric = [
        key for key, value in rows[0].items() if key.startswith("problem.") and type(value) in (int, float)
    ]
    return [key for key in numeric if len({row[key] for row in rows}) > 1]
