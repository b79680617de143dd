"""Section 2.1: the drawing of the truncated Gram-Schmidt process, for m = 3."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from ..report.figure import Drawing
from ..report.styles import BLUE, VERMILION

WIDTH = 0.42  # of a vector
HEIGHT = 2.0


def _draw(figure: Figure) -> None:
    figure.set_size_inches(6.4, 3.0)
    axes = figure.add_subplot(xlim=(-0.5, 9.2), ylim=(-1.5, 3.2), aspect="equal")
    axes.set_axis_off()
    for x, name in ((0.0, "q_1"), (1.0, "q_2"), (3.0, "q_{j-3}")):
        _vector(axes, x, name, facecolor="white", edgecolor="0.55", linestyle="--")
    axes.text(2, HEIGHT / 2, "⋯", ha="center", va="center", color="0.45", size=14)
    for x, bend, name, weight in ((4.4, 0.5, "q_{j-2}", "s_{j-2,j}"), (5.4, 0.3, "q_{j-1}", "s_{j-1,j}")):
        _vector(axes, x, name, facecolor=BLUE, edgecolor=BLUE)
        _arrow(axes, (8.4, HEIGHT + 0.05), (x, HEIGHT + 0.05), bend, BLUE)
        axes.text((8.4 + x) / 2, HEIGHT + 0.15 + bend * (8.4 - x) / 2, f"${weight}$", ha="center", color=BLUE)
    _vector(axes, 6.4, "q_j", facecolor="white", edgecolor=VERMILION, hatch="////")
    _vector(axes, 8.4, r"\Delta f", facecolor="0.25", edgecolor="0.25")
    _arrow(axes, (8.4 - WIDTH / 2, HEIGHT / 2), (6.4 + WIDTH / 2, HEIGHT / 2), 0, "black")
    axes.text(7.4, HEIGHT / 2 + 0.15, "subtract,", ha="center", size=8)
    axes.text(7.4, HEIGHT / 2 - 0.15, "normalise", ha="center", va="top", size=8)
    for left, right, text in ((0, 3, "discarded"), (4.4, 6.4, "the window $Q_j$, $m = 3$")):
        ends = [left - WIDTH / 2, right + WIDTH / 2]
        axes.plot([ends[0], *ends, ends[1]], [-0.55, -0.65, -0.65, -0.55], color="black", linewidth=0.8)
        axes.text((left + right) / 2, -0.75, text, ha="center", va="top")
    formulas = (
        r"$s_{jj}\,q_j = \Delta f - s_{j-2,j}\,q_{j-2} - s_{j-1,j}\,q_{j-1}$"
        r"$\qquad s_{jj}\,u_j = \Delta x - s_{j-2,j}\,u_{j-2} - s_{j-1,j}\,u_{j-1}$"
    )
    axes.text(4.3, -1.45, formulas, ha="center")


def _vector(axes: Axes, x: float, name: str, **look: Any) -> None:
    axes.add_patch(Rectangle((x - WIDTH / 2, 0), WIDTH, HEIGHT, **look))
    axes.text(x, -0.12, f"${name}$", ha="center", va="top", size=10)


def _arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], bend: float, colour: str
) -> None:
    curve = f"arc3,rad={bend}"
    axes.add_patch(
        FancyArrowPatch(start, end, connectionstyle=curve, arrowstyle="-|>", mutation_scale=9, color=colour)
    )


GRAM_SCHMIDT = Drawing(
    "gram_schmidt",
    "With a window of m = 3, a new Δf is orthogonalised against the last two vectors only. Δx gets the same "
    "coefficients. For a symmetric linear problem the discarded vectors are orthogonal to it already.",
    _draw,
    "truncated Gram-Schmidt",
)
TITLE = "Figure 2.1: truncated Gram-Schmidt"
