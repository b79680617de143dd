"""The results of a comparison, whether just made or stored."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..report.choices import Choices, inches

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report.stored import Stored
    from ..report.view import View

Limits = tuple[float, float] | None
Names = Mapping[str, str] | None


class Comparison:
    """What `compare` and `load_results` return. A notebook shows it as a table."""

    def __init__(self, stored: "Stored") -> None:
        self._stored = stored

    @cached_property
    def summary(self) -> Any:
        """A DataFrame with a row for each run."""
        return self._stored.tables.summary.to_pandas()

    @cached_property
    def history(self) -> Any:
        """A DataFrame with a row for each evaluation."""
        return self._stored.tables.history.to_pandas()

    def plot(
        self, *, methods: Sequence[str] = (), cases: Sequence[str] = (), x: str = "iterations",
        y: str | None = None, xlim: Limits = None, ylim: Limits = None,
        width: str | float | None = None, style: str | Path | None = None, math: bool = False, ax: Any = None,
        label: Names = None, color: Names = None, rtol: float | None = None,
        rows: int | None = None, columns: int | None = None, restarts: bool = False,
    ) -> "Figure":  # fmt: skip
        """The convergence figure, a panel a problem. The keywords are the flags of `aatgs-bench plot`.

        `label` and `color` are dicts. With `ax`, one Matplotlib Axes for each problem, it draws there.
        """
        from ..report.convergence import convergence_figures

        choices = Choices(
            _listed(methods), _listed(cases), x, y, xlim, ylim, inches(width), style, math=math,
            labels=_pairs(label), colours=_pairs(color), rtol=rtol, rows=rows, columns=columns,
            restarts=restarts,
        )  # fmt: skip
        for drawing in convergence_figures(self._view(choices)):
            return drawing.figure(choices, _axes(ax))
        raise InputError("there is nothing to draw, as every experiment has plot: false")

    def profile(
        self, *, methods: Sequence[str] = (), cases: Sequence[str] = (), x: str = "evaluations",
        xlim: Limits = None, ylim: Limits = None,
        width: str | float | None = None, style: str | Path | None = None, math: bool = False, ax: Any = None,
        label: Names = None, color: Names = None, rtol: float | None = None, data: bool = False,
    ) -> "Figure":  # fmt: skip
        """The performance profile: the share of problems solved within τ times the least cost.

        With `data` it is the data profile.
        """
        from ..report.profile import data_profile, performance_profile

        choices = Choices(
            _listed(methods), _listed(cases), x, None, xlim, ylim, inches(width), style, math=math,
            labels=_pairs(label), colours=_pairs(color), rtol=rtol,
        )  # fmt: skip
        view = self._view(choices)
        if not view.contest.labels:
            raise InputError("a profile needs problems with a tolerance")
        return (data_profile if data else performance_profile)(view, choices).figure(choices, _axes(ax))

    def table(
        self, name: str, *, methods: Sequence[str] = (), cases: Sequence[str] = (), rtol: float | None = None,
        baseline: str | None = None,
    ) -> Any:  # fmt: skip
        """A table of `aatgs-bench plot`, such as "comparison", as a DataFrame with its caption in `attrs`."""
        import pandas as pd

        from ..paper import PROBLEM_PLOTS
        from ..report.exhibits import exhibits
        from ..report.table import Table

        choices = Choices(_listed(methods), _listed(cases), rtol=rtol, baseline=baseline)
        made = exhibits(self._stored, choices, PROBLEM_PLOTS)
        tables = {each.name: each for each in made if isinstance(each, Table)}
        if name not in tables:
            raise InputError(f'these results have no table "{name}". The choices are {", ".join(tables)}')
        frame = pd.DataFrame(tables[name].values(), columns=tables[name].header)
        frame.attrs["caption"] = tables[name].caption
        return frame

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Store it where every command finds it, as in save("results/mine"). What it replaces is kept."""
        from ..report.joining import JOINED
        from ..suite.storage.saving import save_tables

        if self._stored.metadata.get(JOINED):
            raise InputError(
                "no one config gives the runs of several folders, so they cannot be saved as one"
            )
        for notice in save_tables(Path(folder).expanduser().absolute(), self._stored.tables):
            print(notice)

    def __repr__(self) -> str:
        from ..report.overview import overview

        return overview(self._stored).text()

    def _repr_html_(self) -> str:
        from ..report.html import html_table
        from ..report.overview import overview

        return html_table(overview(self._stored))

    def _view(self, choices: Choices) -> "View":
        from ..paper import PROBLEM_PLOTS
        from ..report.view import View

        if choices.x == "seconds" and self._stored.timing_caveat:
            warnings.warn(self._stored.timing_caveat, stacklevel=3)
        return View.of(self._stored, choices, PROBLEM_PLOTS)


def load_results(folder: str | os.PathLike[str], *others: str | os.PathLike[str]) -> Comparison:
    """The results of one config, such as "results/bratu", from any release; and those of any others too.

    Runs are set side by side only if they met the same problem and stopping test.
    """
    from ..report.joining import counterpart, joined_results
    from ..report.stored import open_results
    from ..suite.storage import store

    path = Path(folder).expanduser()
    (name, stored), *_ = open_results(path).items()
    if not store.holds_results(path):
        raise InputError(f"{path} holds the results of whole configs. Name one, as in {path / name}")
    for other in others:
        stored = joined_results(stored, counterpart(Path(other).expanduser(), name))
    return Comparison(stored)


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _pairs(names: Names) -> list[str]:
    return [f"{old}={new}" for old, new in (names or {}).items()]


def _axes(ax: Any) -> list[Any]:
    return [] if ax is None else np.ravel(np.array(ax, object)).tolist()
