"""What a user may choose about figures and tables. None of it needs a rerun."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, suggest

AXES = ("iterations", "evaluations", "seconds")
_UNITS = {"in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
MOST_IN_LINE = 12  # panels in a row or a column
NARROWEST = 2  # inches
WIDEST = 40


@dataclass(frozen=True)
class Choices:
    """The flags of `plot`.

    Attributes:
        methods: The labels to show, in this order; by default all.
        cases: Show the problems with these names, or whose titles hold these texts; by default all.
        x, y: One of `AXES`, and a metric in the place of the residual.
        width: Of the whole figure, in inches.
        style: A Matplotlib style file or name, which is laid over ours.
        math: Whether what stands between dollar signs in a label is mathematics.
        labels: New names for methods and titles of panels, each as OLD=NEW.
        colours: For methods, each as LABEL=COLOUR.
        rtol: A looser tolerance to judge the stored histories by.
        others: More folders of results, whose runs are shown too.
        rows, columns: Of the panels.
        baseline: The label of the method that ratios refer to.
        restarts: Whether they are marked on the curves.
        seed: The one seed whose runs are shown; by default all.
    """

    methods: Sequence[str] = ()
    cases: Sequence[str] = ()
    x: str = "iterations"
    y: str | None = None
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    width: float | None = None
    style: str | Path | None = None
    formats: Sequence[str] = ("png", "pdf")
    math: bool = False
    labels: Sequence[str] = ()
    colours: Sequence[str] = ()
    rtol: float | None = None
    others: Sequence[Path] = ()
    rows: int | None = None
    columns: int | None = None
    baseline: str | None = None
    restarts: bool = False
    seed: int | None = None

    def __post_init__(self) -> None:
        if self.x not in AXES:
            raise InputError(f'x cannot be "{self.x}". {suggest(str(self.x), AXES)}')
        for name, limits in (("xlim", self.xlim), ("ylim", self.ylim)):
            if limits and not (len(limits) == 2 and -math.inf < limits[0] < limits[1] < math.inf):
                raise InputError(f"{name} must be two finite numbers, the smaller first, not {limits}")
        if self.rtol is not None and not 0 < self.rtol < 1:
            raise InputError(f"rtol must be between 0 and 1, as in 1e-4, not {self.rtol:g}")
        for name, count in (("rows", self.rows), ("columns", self.columns)):
            if count is not None and count not in range(1, MOST_IN_LINE + 1):
                raise InputError(f"{name} must be a whole number from 1 to {MOST_IN_LINE}, not {count}")

    @property
    def cost(self) -> str:
        """The column that ratios and profiles measure."""
        if self.x == "seconds":
            return "seconds"
        return "evaluations"

    def name_by_cost(self, name: str) -> str:
        """Return the file name of a figure of the `cost`, which shows whether that is seconds."""
        if self.x == "seconds":
            return f"{name}_seconds"
        return name


def inches(width: str | float | None) -> float | None:
    """Convert a width such as 5.125in, 8.6cm or 252pt to inches. A bare number is in inches already."""
    if width is None:
        return None
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(in|cm|mm|pt)?", str(width).strip().lower())
    if not match:
        raise InputError(f'the width "{width}" must be a number and a unit, as in 5.125in, 8.6cm or 252pt')
    if not NARROWEST <= (value := float(match[1]) * _UNITS[match[2] or "in"]) <= WIDEST:
        raise InputError(
            f'the width "{width}" is {value:.3g} inches, and must be from {NARROWEST} to {WIDEST}'
        )
    return value
