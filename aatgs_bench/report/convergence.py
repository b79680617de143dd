"""The convergence figures of a config: a panel a case."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from ..paper.pictures import PICTURES
from ..suite.notation import assignments
from ..suite.outcome import ERROR
from .curves import MAX_CURVES, RESIDUAL, Quantity, draw_curves
from .figure import PANEL, Drawing, panels, verbatim
from .stored import Case, Row, Stored
from .styles import Styles

MAX_PANELS = 12

# What the paper plots for a problem, where that is not the residual.
_QUANTITIES = {
    "lennard_jones": Quantity("energy", r"shifted energy $E_j - E_{\min}$", shifted=True),
    "logistic": Quantity("loss", r"shifted loss $c_j - c_{\min}$", shifted=True),
    "minimax": Quantity("distance", "relative distance to the solution"),
}


def convergence_figures(stored: Stored, x: str, styles: Styles) -> Iterator[Drawing]:
    """The paper's view of a single problem, and the residuals if that view does not show them."""
    cases = [case for case in stored.cases if case.plotted]
    if not cases:
        return
    suffix = "_seconds" if x == "seconds" else ""
    more = f" The first {MAX_PANELS} of {len(cases):,} problems." if len(cases) > MAX_PANELS else ""
    single = len(cases) == 1
    quantity = _QUANTITIES.get(cases[0].first["problem"], RESIDUAL) if single else RESIDUAL
    draw = partial(_draw, stored=stored, cases=cases, x=x, styles=styles)
    yield Drawing(
        f"convergence{suffix}", f"Convergence.{more}", partial(draw, quantity=quantity, picture=single)
    )
    if quantity is not RESIDUAL:
        yield Drawing(
            f"residuals{suffix}", "The residual norms.", partial(draw, quantity=RESIDUAL, picture=False)
        )


def _draw(
    figure: Figure, stored: Stored, cases: Sequence[Case], x: str, styles: Styles,
    quantity: Quantity, picture: bool,
) -> None:  # fmt: skip
    shown = cases[:MAX_PANELS]
    pictured = _pictured_run(cases[0]) if picture and cases[0].first["problem"] in PICTURES else None
    legend_rows = min(max(len(case.runs) for case in shown), MAX_CURVES) / 2
    axes = panels(figure, len(shown) + bool(pictured), (PANEL[0], PANEL[1] + 0.13 * legend_rows))
    if pictured:
        PICTURES[pictured["problem"]](axes.pop(0), stored, pictured)
    differing = _differing(shown)
    for panel, case in zip(axes, shown, strict=True):
        notes = draw_curves(panel, stored, case, quantity, x, styles)
        parameters = assignments({key: case.first[key] for key in differing if key not in case.swept})
        panel.set_title("\n".join([verbatim(", ".join(filter(None, [case.title, parameters]))), *notes]))
    remarks = ["quick sizes"] if stored.metadata["quick"] else []
    remarks += [f"the first {len(shown)} of {len(cases):,} problems"] if len(shown) < len(cases) else []
    if remarks:
        figure.suptitle("; ".join(remarks), fontsize=9, color="0.35")


def _pictured_run(case: Case) -> Row | None:
    """The first run of AATGS, as in the paper, or else the first that converged."""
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
