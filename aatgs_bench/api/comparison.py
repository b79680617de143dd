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
    from ..report.table import Table
    from ..report.view import View

Limits = tuple[float, float] | None
Names = Mapping[str, str] | None


class Comparison:
    """The runs of some methods on some problems, with their figures and tables.

    `compare` and `load_results` return one. Printed, or shown in a notebook, it is a table of the runs.

    Example:
        >>> from aatgs_bench import compare
        >>> comparison = compare({"name": "h_equation", "n": 20}, ["AATGS[3,-]", "AA[5,-]"])
        >>> print(comparison.summary[["label", "status"]])
                label     status
        0  AATGS[3,-]  converged
        1     AA[5,-]  converged
    """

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
        self,
        *,
        methods: Sequence[str] = (),
        cases: Sequence[str] = (),
        seed: int | None = None,
        x: str = "iterations",
        y: str | None = None,
        xlim: Limits = None,
        ylim: Limits = None,
        width: str | float | None = None,
        style: str | Path | None = None,
        math: bool = False,
        ax: Any = None,
        label: Names = None,
        color: Names = None,
        rtol: float | None = None,
        rows: int | None = None,
        columns: int | None = None,
        restarts: bool = False,
    ) -> "Figure":
        """Draw the convergence, with a panel for each problem, and return the Matplotlib figure.

        Args:
            methods, cases, seed: Show only these methods, in this order; these problems; this seed.
            x: "iterations", "evaluations" or "seconds".
            y: A problem's metric or a method's diagnostic, in the place of the residual.
            xlim, ylim: The limits of the axes.
            width: Of the figure, in inches or as in "8.6cm".
            style: A Matplotlib style, which is laid over ours.
            math: Whether what stands between dollar signs in a label is mathematics.
            ax: Draw on these Matplotlib axes, one for each problem.
            label, color: Dicts of new names for methods or panels, and of colours for methods.
            rtol: Judge the stored histories by this looser tolerance.
            rows, columns: Of the panels.
            restarts: Mark the restarts, on the curves of one seed.

        Example:
            comparison.plot(methods=["auto", "squarem"], x="evaluations").savefig("convergence.pdf")
        """
        from ..report.convergence import convergence_figures

        look = _look(width, style, math, label, color)
        axes = {"x": x, "y": y, "xlim": xlim, "ylim": ylim, "rows": rows, "columns": columns}
        view = self._view(methods, cases, seed=seed, rtol=rtol, restarts=restarts, **axes, **look)
        drawing = next(convergence_figures(view), None)
        if not drawing:
            raise InputError("there is nothing to draw, as every experiment has plot: false")
        return drawing.figure(view.choices, _axes(ax))

    def ratios(
        self,
        *,
        baseline: str | None = None,
        methods: Sequence[str] = (),
        cases: Sequence[str] = (),
        x: str = "evaluations",
        width: str | float | None = None,
        style: str | Path | None = None,
        math: bool = False,
        ax: Any = None,
        label: Names = None,
        color: Names = None,
        rtol: float | None = None,
    ) -> "Figure":
        """Draw each method's ratio to a baseline with its interval, and return the Matplotlib figure.

        Args:
            baseline: A method's label; by default the first of those with the most runs.
            x: The cost, "evaluations" or "seconds". The other keywords are those of `plot`.

        Example:
            comparison.ratios(baseline="AA[5,-]").savefig("ratios.pdf")
        """
        from ..report.ratio_figure import ratio_figure

        look = _look(width, style, math, label, color)
        view = self._view(methods, cases, baseline=baseline, x=x, rtol=rtol, **look)
        if not view.contests:
            raise InputError("ratios need methods that met on several problems or seeds, with a tolerance")
        return ratio_figure(view, view.contests[0]).figure(view.choices, _axes(ax))

    def profile(
        self,
        *,
        methods: Sequence[str] = (),
        cases: Sequence[str] = (),
        x: str = "evaluations",
        xlim: Limits = None,
        ylim: Limits = None,
        width: str | float | None = None,
        style: str | Path | None = None,
        math: bool = False,
        ax: Any = None,
        label: Names = None,
        color: Names = None,
        rtol: float | None = None,
        data: bool = False,
    ) -> "Figure":
        """Draw the share of problems solved within τ times the least cost, and return the Matplotlib figure.

        Args:
            data: Draw the data profile, and not the performance profile.
            x: The cost, "evaluations" or "seconds". The other keywords are those of `plot`.

        Example:
            comparison.profile(xlim=(1, 16)).savefig("profile.pdf")
        """
        from ..report.contest import Contest
        from ..report.profile import data_profile, performance_profile

        look = _look(width, style, math, label, color)
        view = self._view(methods, cases, x=x, xlim=xlim, ylim=ylim, rtol=rtol, **look)
        if view.scored.empty:
            raise InputError("a profile needs problems with a tolerance")
        profile = performance_profile
        if data:
            profile = data_profile
        everyone = Contest(view.scored, baseline=view.scored.label.iloc[0])
        return profile(view, everyone).figure(view.choices, _axes(ax))

    def table(
        self,
        name: str,
        *,
        methods: Sequence[str] = (),
        cases: Sequence[str] = (),
        rtol: float | None = None,
        baseline: str | None = None,
    ) -> Any:
        """Return a table of `aatgs-bench plot` as a DataFrame, with its caption in `attrs["caption"]`.

        Args:
            name: Such as "outcomes", "comparison", "tuning" or "overview".
            baseline: The method that ratios refer to. The other keywords are those of `plot`.

        Example:
            comparison.table("outcomes", baseline="auto")[["method", "right", "ratio", "low", "high"]]
        """
        from ..paper import PROBLEM_PLOTS
        from ..report.exhibits import exhibits
        from ..report.table import Table

        choices = Choices(_listed(methods), _listed(cases), rtol=rtol, baseline=baseline)
        made = exhibits(self._stored, choices, PROBLEM_PLOTS)
        tables = {each.name: each for each in made if isinstance(each, Table)}
        if name not in tables:
            raise InputError(f'these results have no table "{name}". The choices are {", ".join(tables)}')
        return tables[name].frame()

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Store the runs, so that `load_results` and the commands can open them.

        Args:
            folder: Where to put them. Any results that they replace are kept in `.previous`, beside it.

        Example:
            comparison.save("results/mine")
        """
        from ..report.joining import JOINED
        from ..suite.storage.saving import save_tables

        if self._stored.metadata.get(JOINED):
            raise InputError(
                "no one config gives the runs of several folders, so they cannot be saved as one"
            )
        for notice in save_tables(Path(folder).expanduser().absolute(), self._stored.tables):
            print(notice)

    def __repr__(self) -> str:
        return self._overview().text()

    def _repr_html_(self) -> str:
        from ..report.html import blocks_html

        return blocks_html([self._overview()])

    def _overview(self) -> "Table":
        from ..report.overview import overview

        return overview(self._view())

    def _view(self, methods: Sequence[str] = (), cases: Sequence[str] = (), **choices: Any) -> "View":
        from ..paper import PROBLEM_PLOTS
        from ..report.stored import TIMED_APART
        from ..report.view import View

        if choices.get("x") == "seconds" and self._stored.metadata["timed_apart"]:
            warnings.warn(TIMED_APART, stacklevel=3)
        return View.of(self._stored, Choices(_listed(methods), _listed(cases), **choices), PROBLEM_PLOTS)


def load_results(folder: str | os.PathLike[str], *others: str | os.PathLike[str]) -> Comparison:
    """Open stored results, from any release.

    Args:
        folder: The results of one config, such as "results/bratu".
        others: More folders, whose runs are set beside those that met the same problem and stopping test.

    Returns:
        A `Comparison`.

    Example:
        load_results("results/bratu").table("overview")
    """
    from ..report.joining import counterpart, joined_results
    from ..report.stored import Stored, config_folders
    from ..suite.storage import store

    path = Path(folder).expanduser()
    if not store.holds_results(path):
        first = config_folders(path)[0]
        raise InputError(f"{path} holds the results of whole configs. Name one, as in {first}")
    stored = Stored.read(path)
    for other in others:
        stored = joined_results(stored, counterpart(Path(other).expanduser(), path.resolve().name))
    return Comparison(stored)


def _listed(names: Sequence[str]) -> list[str]:
    if isinstance(names, str):
        return [names]
    return list(names)


def _look(
    width: str | float | None, style: str | Path | None, math: bool, label: Names, color: Names
) -> dict[str, Any]:
    """Return the keywords that all figures share, as `Choices` has them."""
    return {
        "width": inches(width),
        "style": style,
        "math": math,
        "labels": [f"{old}={new}" for old, new in (label or {}).items()],
        "colours": [f"{name}={colour}" for name, colour in (color or {}).items()],
    }


def _axes(ax: Any) -> list[Any]:
    if ax is None:
        return []
    return np.ravel(np.array(ax, object)).tolist()
