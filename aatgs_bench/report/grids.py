"""The runs of a sweep, arranged by what varies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from ..notation import assignments, listed, short, symbol
from ..problems.spec import STAND_IN
from ..suite.storage.columns import BASE_LABEL, SWEPT
from .curves import MAX_CURVES
from .view import View

MAX_COLUMNS = 16
METHOD = "method"  # among the keys of a grid


@dataclass(frozen=True, eq=False)
class Grid:
    """An experiment's runs by two things that vary. The rows take in any third one.

    Attributes:
        runs: With the texts of their `row` and `column`, and the name of their `line` in a figure.
        number: The key of the one number that is swept, if there is just one.
    """

    title: str
    runs: pd.DataFrame
    row_name: str
    column_name: str
    number: str | None

    @property
    def shape(self) -> tuple[int, int]:
        return self.runs.row.nunique(), self.runs.column.nunique()


def grids_of(view: View) -> list[Grid]:
    """Return a grid for each plotted experiment with a sweep.

    An experiment gets none if the table `comparison` shows it among other problems.
    """
    experiments = view.stored.experiments
    all_sweep = all(each["sweep"] and each["plot"] for each in experiments.values())
    grids = []
    for name, runs in view.runs[view.runs.plotted].groupby("experiment", sort=False):
        parts = list(_parts(runs, is_paired=isinstance(experiments[name]["sweep"], list)))
        has_own_sweeps = runs[SWEPT].fillna("").ne("").any()
        for keys, part in parts:
            is_minor = len(keys) == 1 and "." in keys[0] and (has_own_sweeps or not all_sweep)
            if keys and not is_minor:
                title = name
                if len(parts) > 1 or has_own_sweeps:
                    title = f"{name}, {listed(part[BASE_LABEL])}"
                grids.append(_grid(title, keys, part))
    return grids


def _parts(runs: pd.DataFrame, is_paired: bool) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """Group the methods that vary in the same keys, or most cells would be blank.

    A method with a sweep of its own stands alone.
    """
    texts = _swept_values(runs).map(short)
    varies = texts.groupby(runs[BASE_LABEL]).transform("nunique") > 1
    if is_paired:
        varies |= texts.notna() & varies.any()
    owner = runs[BASE_LABEL].where(runs[SWEPT].fillna("").ne(""), "")
    for _, part in runs.groupby([owner, *(varies[key] for key in varies)], sort=False):
        yield [key for key in varies if varies.loc[part.index[0], key]], part


def _swept_values(runs: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(runs.swept.tolist(), runs.index, dtype=object)


def _grid(name: str, keys: Sequence[str], runs: pd.DataFrame) -> Grid:
    values = _swept_values(runs)[keys]
    texts = values.map(short)
    numbers = [key for key in keys if _is_number(key, values[key])]
    options = [key for key in keys if key not in numbers and "." not in key]
    lines = runs[BASE_LABEL]
    if options:
        lines = lines + ", " + texts[options].apply(lambda row: assignments(row.to_dict()), axis="columns")
    number = None
    if len(numbers) == 1 and lines.nunique() <= MAX_CURVES:
        number = numbers[0]

    if runs[BASE_LABEL].nunique() > 1 or len(keys) == 1:
        texts[METHOD] = runs[BASE_LABEL]
    across = texts.columns[-1]
    if texts[across].nunique() > MAX_COLUMNS:
        across = texts.nunique().idxmin()
    down = texts.drop(columns=across)
    runs = runs.assign(row=list(map(", ".join, down.to_numpy())), column=texts[across], line=lines)
    title = name
    if runs.stand_in.any():
        title = f"{name} ({STAND_IN} data)"
    return Grid(title, runs, ", ".join(map(symbol, down)), symbol(across), number)


def _is_number(key: str, values: pd.Series) -> bool:
    """Tell whether the key has several values, all of them numbers. None stands for an unlimited m or d."""
    if key in ("m", "d"):
        values = values.dropna()
    return values.map(type).isin([int, float]).all() and values.notna().all() and values.nunique() > 1
