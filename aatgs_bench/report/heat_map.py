"""The iterations of a sweep's grid, as colours."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from .figure import round_log_ticks, verbatim
from .grids import Grid
from .panels import room
from .runs import costs
from .table import Cell, Number, cost_cells, pivoted

MAX_NAMED_ROWS = 55  # a larger map names only some rows and columns
NAMES_PER_INCH = 4  # of columns
ROW_HEIGHT = 0.18  # inches
MAX_HEIGHT = 8.8  # inches
NAMES_WIDTH = 0.7  # inches, for the names of the rows
MIN_FONT_SIZE = 5  # of the counts, which are left out if they would be smaller
MAX_LEVEL_TEXT = 36  # characters in the names of all columns; longer ones are slanted


def height(grid: Grid) -> float:
    """Return the inches that the map's panel needs."""
    return min(max(2.6, ROW_HEIGHT * grid.shape[0] + 1.6), MAX_HEIGHT)


def draw(axes: Axes, grid: Grid) -> None:
    """Draw the grid's median iterations as colours, with the counts on them if there is room."""
    runs = grid.runs
    medians = costs(runs, "iterations").groupby([runs.row, runs.column], sort=False).median()
    table = pivoted(medians.clip(lower=1), np.nan)
    counts = np.ma.masked_invalid(table.to_numpy())
    if counts.count():
        scale = LogNorm(counts.min(), max(counts.max(), counts.min() + 1))
    else:
        scale = LogNorm(1, 10)
    rows, columns = counts.shape
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    # A mesh and no image, as PGF has no pixels.
    mesh = axes.pcolormesh(*edges, counts, cmap=colormaps["cividis"].with_extremes(bad="white"), norm=scale)
    axes.invert_yaxis()

    texts = pivoted(cost_cells(runs, ["row", "column"], "iterations"), "").map(_brief).to_numpy()
    size = min(7, 100 * (room(axes) - NAMES_WIDTH) / columns / max(4, *map(len, texts.ravel())))
    has_counts = rows <= MAX_NAMED_ROWS and size >= MIN_FONT_SIZE
    if has_counts:
        for (i, j), text in np.ndenumerate(texts):
            is_dark = counts[i, j] is not np.ma.masked and scale(counts[i, j]) < 0.5
            axes.text(j, i, text, ha="center", va="center", color="white" if is_dark else "black", size=size)
    label = "iterations; white is a failure"
    if has_counts:
        label = "iterations"
    bar = axes.figure.colorbar(mesh, label=label, location="bottom", aspect=12 * room(axes), pad=0.04)
    assert bar.solids
    bar.solids.set(rasterized=False, edgecolor="face")
    round_log_ticks(bar.ax.xaxis, *bar.ax.get_xlim(), most=5)

    for axis, names, most in (
        (axes.yaxis, table.index, MAX_NAMED_ROWS),
        (axes.xaxis, table.columns, NAMES_PER_INCH * room(axes)),
    ):
        ticks = range(0, len(names), math.ceil(len(names) / most))
        axis.set_ticks(ticks, [verbatim(names[k], 24) for k in ticks])
    if sum(len(label.get_text()) for label in axes.get_xticklabels()) > MAX_LEVEL_TEXT:
        for name in axes.get_xticklabels():
            name.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    axes.set(xlabel=verbatim(grid.column_name), ylabel=verbatim(grid.row_name))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)


def _brief(cell: Cell) -> str:
    """Return a whole number, with a W if any run was wrong."""
    if isinstance(cell, Number):
        if cell.note:
            return f"{cell.value:.0f} W"
        return f"{cell.value:.0f}"
    if "W" in cell:
        return "W"
    return cell
