"""A sweep's iteration counts, as a table, and as lines or a heat map."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ..notation import assignments, short, symbol
from ..problems.spec import STAND_IN
from ..suite.storage.columns import SWEPT
from . import cost_lines
from .captions import joined, listed, settings, unequal
from .curves import MAX_CURVES
from .figure import Drawing, legends, panels, room, verbatim
from .stored import FAILURES, Row, Stored, cost, cost_cell, on_stand_in, swept_keys, swept_value
from .table import Table, with_least_in_bold
from .view import Exhibit, View

MAX_MAPS = 12
MAX_COLUMNS = 16
NAMED_ROWS, ROW = 30, 0.18  # a map with more rows names only some; inches that one needs
CAPTION = f"Iterations to the tolerance, as the median over seeds. {FAILURES}"


@dataclass(frozen=True, eq=False)
class Grid:
    """An experiment's runs by two things that vary. The rows take in any third one."""

    title: str
    row_name: str
    column_name: str
    cells: dict[tuple[str, str], list[Row]]
    number: str | None  # the key of the one number that is swept, if there is just one
    methods: dict[str, list[Row]]

    @property
    def rows(self) -> list[str]:
        return list(dict.fromkeys(row for row, _ in self.cells))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for _, column in self.cells))


def sweep_exhibits(view: View) -> Iterator[Exhibit]:
    grids, plotted = _grids(view.stored), [case for case in view.stored.cases if case.plotted]
    for number, grid in enumerate(grids, 1):
        columns = grid.columns
        corner = f"{grid.title}: {grid.row_name} \\ {grid.column_name}"
        costs = (
            [cost_cell(grid.cells.get((row, c), []), "iterations") for c in columns] for row in grid.rows
        )
        rows = [[row, *with_least_in_bold(cells)] for row, cells in zip(grid.rows, costs, strict=True)]
        name, title = (f"sweep_{number}", grid.title) if len(grids) > 1 else ("sweep", "the sweep")
        caption = joined(CAPTION, unequal(plotted))
        yield Table(name, caption, [corner, *columns], rows, f"iterations of {title}")
    drawn = [grid for grid in grids if grid.number or min(len(grid.rows), len(grid.columns)) > 1]
    if drawn := drawn[:MAX_MAPS]:
        captions = [cost_lines.CAPTION if grid.number else f"{CAPTION} Darker is quicker." for grid in drawn]
        caption = joined(*dict.fromkeys(captions), settings(plotted))
        yield Drawing("sweep", caption, partial(_draw_grids, view=view, grids=drawn), "figure of the sweep")


def _grids(stored: Stored) -> list[Grid]:
    """A grid for each plotted experiment with a sweep, unless it is one of many that `comparison` shows."""
    runs = defaultdict(list)
    for run in stored.rows:
        runs[run["experiment"]].append(run)
    swept = [name for name, each in stored.experiments.items() if each["sweep"] and each["plot"]]
    grids: list[Grid] = []
    for name, experiment in stored.experiments.items():
        keys = swept_keys(experiment)
        own = list(_of_entries(name, keys, runs[name])) if experiment["plot"] else []
        is_minor = (own or len(swept) < len(stored.experiments)) and len(keys) == 1 and "." in keys[0]
        if name in swept and runs[name] and not is_minor:
            grids += _split(name, experiment, runs[name])
        grids += own
    return grids


def _of_entries(name: str, keys: list[str], runs: Sequence[Row]) -> Iterator[Grid]:
    """A grid for each method that has a sweep of its own."""
    entries = defaultdict(list)
    for run in runs:
        if run.get(SWEPT):
            all_keys = tuple(dict.fromkeys([*keys, *run[SWEPT].split(", ")]))
            entries[stem(run, {key: short(swept_value(run, key)) for key in all_keys}), all_keys].append(run)
    for (method, all_keys), own in entries.items():
        yield _grid(f"{name}, {method}", list(all_keys), own, several=False)


def _split(name: str, experiment: dict[str, Any], runs: Sequence[Row]) -> Iterator[Grid]:
    """Methods that take different ones of the swept options get a grid each, or most cells would be blank."""
    keys, paired = swept_keys(experiment), isinstance(experiment["sweep"], list)
    by_method = defaultdict(list)
    for run in runs:
        by_method[stem(run, {key: short(swept_value(run, key)) for key in keys})].append(run)

    def varying(some: Sequence[Row]) -> tuple[str, ...]:
        return tuple(key for key in keys if len({short(swept_value(run, key)) for run in some}) > 1)

    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for method, own in by_method.items():
        groups[varying(own)].append(method)
    if paired or len(keys) == 1 or len(groups) == 1:
        yield _grid(name, keys, runs, several=paired or len(experiment["methods"]) > 1)
        return
    for taken, methods in groups.items():
        if taken:
            own = [run for method in methods for run in by_method[method]]
            yield _grid(f"{name}, {listed(methods)}", list(taken), own, several=len(methods) > 1)


def _grid(name: str, keys: list[str], runs: Sequence[Row], several: bool) -> Grid:
    values = [{key: short(swept_value(run, key)) for key in keys} for run in runs]
    numbers = [key for key in keys if cost_lines.is_number(runs, key)]
    methods = defaultdict(list)
    for run, value in zip(runs, values, strict=True):
        others = {key: text for key, text in value.items() if key not in numbers and "." not in key}
        methods[", ".join(filter(None, [stem(run, value), assignments(others)]))].append(run)
    number = numbers[0] if len(numbers) == 1 and len(methods) <= MAX_CURVES else None
    if several or len(keys) == 1:
        keys = [*keys, "method"]
        for run, value in zip(runs, values, strict=True):
            value["method"] = stem(run, value)
    across = keys[-1]
    if len({value[across] for value in values}) > MAX_COLUMNS:
        across = min(keys, key=lambda key: len({value[key] for value in values}))
    down = [key for key in keys if key != across]
    cells = defaultdict(list)
    for run, value in zip(runs, values, strict=True):
        cells[", ".join(value[key] for key in down), value[across]].append(run)
    title = f"{name} ({STAND_IN} data)" if on_stand_in(runs) else name
    return Grid(title, ", ".join(map(symbol, down)), symbol(across), dict(cells), number, methods)


def stem(run: Row, swept: dict[str, str]) -> str:
    """The run's label without the swept options, which the row shows."""
    label = run["label"]
    if label.startswith(run["method"]) and run["method"].endswith("]") and {"m", "d"} & swept.keys():
        name, _, sizes = run["method"][:-1].partition("[")
        m, d = (key if key in swept else size for key, size in zip("md", sizes.split(","), strict=True))
        label = f"{name}[{m},{d}]{label.removeprefix(run['method'])}"
    parts = {assignments({key: text}) for key, text in swept.items()}
    return ", ".join(part for k, part in enumerate(label.split(", ")) if k == 0 or part not in parts)


def _draw_grids(figure: Figure, view: View, grids: Sequence[Grid]) -> None:
    rows = [len(grid.rows) for grid in grids if len(grid.rows) <= NAMED_ROWS and not grid.number]
    height = max(2.6, ROW * max(rows) + 0.8) if rows else 0
    entries = []
    for axes, grid in zip(panels(figure, len(grids), height), grids, strict=True):
        if grid.number:
            entries.append((axes, cost_lines.draw(axes, view, grid.number, grid.methods)))
            axes.set_title(verbatim(grid.title, int(13 * room(axes))))
        else:
            _draw_map(axes, grid)
    legends(figure, entries)


def _draw_map(axes: Axes, grid: Grid) -> None:
    rows, columns = ({name: k for k, name in enumerate(names)} for names in (grid.rows, grid.columns))
    counts = np.full((len(rows), len(columns)), np.nan)
    for (row, column), runs in grid.cells.items():
        counts[rows[row], columns[column]] = max(cost(runs, "iterations"), 1)
    finite = counts[np.isfinite(counts)]
    scale = LogNorm(finite.min(), max(finite.max(), finite.min() + 1)) if finite.size else LogNorm(1, 10)
    colours = colormaps["cividis"].with_extremes(bad="white")
    edges = np.arange(len(columns) + 1) - 0.5, np.arange(len(rows) + 1) - 0.5
    # PGF has no pixels.
    image = axes.pcolormesh(*edges, np.ma.masked_invalid(counts), cmap=colours, norm=scale)
    axes.invert_yaxis()
    if len(rows) <= NAMED_ROWS and len(columns) <= 10:
        for (row, column), runs in grid.cells.items():
            value = counts[rows[row], columns[column]]
            colour = "white" if np.isfinite(value) and scale(value) < 0.5 else "black"
            text = str(cost_cell(runs, "iterations"))
            size = min(7, 75 * room(axes) / len(columns) / max(len(text), 4))
            axes.text(columns[column], rows[row], text, ha="center", va="center", color=colour, size=size)
        axes.set_title(verbatim(f"{grid.title}: iterations; F is a failure", int(13 * room(axes))))
    else:
        bar = axes.figure.colorbar(image, label="iterations; white is a failure", format=LogFormatter())
        assert bar.solids
        bar.solids.set(rasterized=False, edgecolor="face")
        bar.ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
        axes.set_title(verbatim(grid.title))
    for axis, names, most in ((axes.yaxis, grid.rows, NAMED_ROWS), (axes.xaxis, grid.columns, 10)):
        ticks = range(0, len(names), -(-len(names) // most))
        axis.set_ticks(ticks, [verbatim(names[k], 24) for k in ticks])
    if sum(len(label.get_text()) for label in axes.get_xticklabels()) > 36:
        axes.tick_params(axis="x", labelrotation=90)
    axes.set(xlabel=verbatim(grid.column_name), ylabel=verbatim(grid.row_name))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)
