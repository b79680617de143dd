"""The convergence figures of a config: a panel a case."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from ..suite.notation import assignments
from ..suite.outcome import ERROR
from .captions import quickest, settings
from .curves import MAX_CURVES, draw_curves
from .figure import PANEL, Drawing, panels, verbatim
from .stored import Case, Row
from .view import RESIDUAL, Picture, Quantity, View

MAX_PANELS = 12


def convergence_figures(view: View) -> Iterator[Drawing]:
    """A single problem has its own look, and the residuals too if that does not show them."""
    cases = [case for case in view.stored.cases if case.plotted]
    if not cases:
        return
    problem = cases[0].first["problem"] if len(cases) == 1 else ""
    quantity = view.look.quantities.get(problem, RESIDUAL)
    yield _figure("convergence", view, cases, quantity, view.look.pictures.get(problem))
    if quantity is not RESIDUAL:
        yield _figure("residuals", view, cases, RESIDUAL, None)


def _figure(name: str, view: View, cases: list[Case], quantity: Quantity, picture: Picture | None) -> Drawing:
    timed = view.x == "seconds"
    sentences = [
        f"{quantity.words} {'against time' if timed else 'at each iteration'}.",
        f"These are the first {MAX_PANELS} of {len(cases):,} problems." * (len(cases) > MAX_PANELS),
        settings(cases),
        quickest(cases),
    ]
    draw = partial(_draw, view=view, cases=cases, quantity=quantity, picture=picture)
    return Drawing(name + "_seconds" * timed, " ".join(filter(None, sentences)), draw, name)


def _draw(figure: Figure, view: View, cases: list[Case], quantity: Quantity, picture: Picture | None) -> None:
    shown = cases[:MAX_PANELS]
    pictured = _pictured_run(cases[0]) if picture else None
    legend_rows = min(max(len(case.runs) for case in shown), MAX_CURVES) / 2
    axes = panels(figure, len(shown) + bool(pictured), (PANEL[0], PANEL[1] + 0.13 * legend_rows))
    if picture and pictured:
        picture(axes.pop(0), view.stored, pictured)
    differing = _differing(shown)
    for panel, case in zip(axes, shown, strict=True):
        notes = draw_curves(panel, view, case, quantity)
        parameters = assignments({key: case.first[key] for key in differing if key not in case.swept})
        panel.set_title("\n".join([verbatim(", ".join(filter(None, [case.title, parameters]))), *notes]))
    remarks = ["quick sizes"] if view.stored.metadata["quick"] else []
    remarks += [f"the first {len(shown)} of {len(cases):,} problems"] if len(shown) < len(cases) else []
    if remarks:
        figure.suptitle("; ".join(remarks), fontsize=9, color="0.35")


def _pictured_run(case: Case) -> Row | None:
    """The first run of AATGS, or else the first that converged."""
    finished = [run for runs in case.runs.values() for run in runs if run["status"] != ERROR]
    return min(
        finished,
        key=lambda run: (not run["method"].startswith("AATGS"), run["status"] != "converged"),
        default=None,
    )


def _differing(cases: Sequence[Case]) -> list[str]:
    """The numeric parameters that differ between cases of one and the same problem."""
    rows = [case.first for case in cases]
    if len({(row["problem"], row.get("problem.factory")) for row in rows}) > 1:
        return []
    numeric = [
        key for key, value in rows[0].items() if key.startswith("problem.") and type(value) in (int, float)
    ]
    return [key for key in numeric if len({row[key] for row in rows}) > 1]
