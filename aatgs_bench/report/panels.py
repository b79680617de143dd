"""Arranges a figure's panels and legends, and sizes the figure to hold them."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from .figure import current_choices

# In inches:
COLUMN = 4.2  # the width of one panel alone
PAGE = 7.0  # and of several
NARROWEST_PANEL = 2.1
SQUEEZED_PANEL = 1.5  # if there would be over MOST_ROWS rows
TALLEST = 7.0  # the panels together leave room on a page for a legend and a caption
FLATTEST_PANEL = 1.15

MOST_ROWS = 4
#: A legend's place, clear of the axis label.
BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.6, "ncols": 2}


def panels(figure: Figure, count: int, height: float = 0.0) -> list[Axes]:
    """Size the figure for `count` axes in rows, each at least `height` inches high."""
    choices = current_choices()
    width = choices.width or (COLUMN if count == 1 or choices.columns == 1 else PAGE)
    columns = min(choices.columns or _columns(count, width, choices.rows), count)
    rows = math.ceil(count / columns)
    usual = min(max(0.75 * width / columns, 2.0), 3.2, max(TALLEST / rows, FLATTEST_PANEL))
    figure.set_size_inches(width, rows * max(usual, height))
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _columns(count: int, width: float, rows: int | None) -> int:
    if rows:
        return math.ceil(count / rows)
    roomy = min(2 if count == 4 else count, 4, int(width / NARROWEST_PANEL))
    return max(roomy, min(math.ceil(count / MOST_ROWS), int(width / SQUEEZED_PANEL)), 1)


def label_edges(places: Sequence[Axes]) -> None:
    """Keep the axis labels only on the left and at the bottom."""
    columns = _grid(places[0])[1]
    for k, axes in enumerate(places):
        if k % columns:
            axes.set_ylabel("")
        if k + columns < len(places):
            axes.set_xlabel("")


def _grid(axes: Axes) -> tuple[int, int]:
    place = axes.get_subplotspec()
    if place:
        return place.get_gridspec().get_geometry()
    return 1, 1


def room(axes: Axes) -> float:
    """Return the width in inches of the panel that these axes are in."""
    figure = axes.get_figure(root=True)
    assert figure
    return figure.get_figwidth() / _grid(axes)[1]


def legends(figure: Figure, entries: Sequence[tuple[Axes, dict[str, Line2D]]], inside: bool = False) -> None:
    """Put one legend below the figure, or else one below each panel. The figure grows to hold them.

    Args:
        entries: Each panel, with its lines by their names.
        inside: Whether the legends go inside the panels, as they must on axes of the user's.
    """
    entries = [(axes, lines) for axes, lines in entries if lines]
    if not entries:
        return
    names = {name for _, lines in entries for name in lines}
    axes, fullest = max(entries, key=lambda entry: len(entry[1]))
    is_shared = len(entries) > 1 and len(fullest) == len(names)
    if is_shared:
        # A line that only some panels have widened is shown as it usually is.
        thinnest = {
            name: min((lines[name] for _, lines in entries if name in lines), key=Line2D.get_linewidth)
            for name in fullest
        }
        entries = [(axes, thinnest)]
    if inside:
        for axes, lines in entries:
            axes.legend(lines.values(), lines, fontsize="small")
        return
    if is_shared or len(figure.axes) == 1:
        lines = entries[0][1]
        columns, height = _legend_size(lines, figure.get_figwidth())
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=columns)
    else:
        height = 0.0
        for axes, lines in entries:
            columns, own = _legend_size(lines, room(axes) - 0.4)
            axes.legend(lines.values(), lines, **BELOW | {"ncols": columns})
            height = max(height, own * _grid(axes)[0])
    figure.set_figheight(figure.get_figheight() + height + 0.1)


def _legend_size(names: Collection[str], width: float) -> tuple[int, float]:
    """Return the columns of a legend that is to fit this width, and its height.

    Both lengths are in inches.
    """
    em = float(Text(fontsize=matplotlib.rcParams["legend.fontsize"]).get_fontsize()) / 72
    longest = max(len(line) for name in names for line in name.split("\n"))
    fitting = max(int(width / (em * (0.58 * longest + 4.8))), 1)
    rows = math.ceil(len(names) / fitting)
    return math.ceil(len(names) / rows), 1.6 * em * rows
