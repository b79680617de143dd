"""A sweep's iteration counts, as a table, and as lines or a heat map."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from . import cost_lines, heat_map
from .captions import fairness, joined, settings
from .figure import Drawing, verbatim
from .grids import Grid, grids_of
from .panels import PAGE, legends, panels, room
from .table import FAILURES, Table, cost_cells, least_in_bold, pivoted
from .view import Exhibit, View

MAX_PANELS = 12
MAX_NARROW = 6  # columns of a heat map that needs no whole page's width
CAPTION = f"Iterations to the tolerance, as the median over seeds. {FAILURES}"


def sweep_exhibits(view: View) -> Iterator[Exhibit]:
    """Yield a table for each sweep, and one figure for all that can be drawn."""
    grids = grids_of(view)
    for number, grid in enumerate(grids, 1):
        cells = pivoted(cost_cells(grid.runs, ["row", "column"], "iterations"), "")
        corner = f"{grid.title}: {grid.row_name} \\ {grid.column_name}"
        name = "sweep"
        if len(grids) > 1:
            name = f"sweep_{number}"
        yield Table(
            name,
            joined(CAPTION, view.caveat, fairness(grid.runs)),
            cells.apply(least_in_bold, axis="columns").rename_axis(corner),
            f"iterations of {grid.title}",
            may_turn=True,
            bold="the fewest in its row",
        )
    drawn = [grid for grid in grids if grid.number or min(grid.shape) > 1][:MAX_PANELS]
    if drawn:
        captions = dict.fromkeys(cost_lines.CAPTION if grid.number else CAPTION for grid in drawn)
        caption = joined(*captions, settings(view.runs[view.runs.plotted]))
        yield Drawing("sweep", caption, partial(_draw, view=view, grids=drawn), "figure of the sweep")


def _draw(figure: Figure, view: View, grids: Sequence[Grid]) -> None:
    height = max((heat_map.height(grid) for grid in grids if not grid.number), default=0)
    places = panels(figure, len(grids), height)
    if not view.choices.width and any(not grid.number and grid.shape[1] > MAX_NARROW for grid in grids):
        figure.set_figwidth(PAGE)
    entries = []
    for axes, grid in zip(places, grids, strict=True):
        if grid.number:
            entries.append((axes, cost_lines.draw(axes, view, grid.number, grid.runs)))
        else:
            heat_map.draw(axes, grid)
        axes.set_title(verbatim(grid.title, int(13 * room(axes))))
    legends(figure, entries)
    if view.remarks:
        figure.suptitle(verbatim("; ".join(view.remarks)), fontsize="medium", color="0.35")
