"""A figure that is drawn when it is needed, in the one look that all figures share."""

import io
import math
import shutil
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullLocator
from PIL import Image

from ..errors import InputError
from . import fonts, latex
from .choices import Choices

DPI = 160
_LOG_STEPS: list[Sequence[float]] = [
    [tenths / 10 for tenths in range(10, 100)],
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1, 3),
    (1,),
]
#: Matplotlib writes this command into PGF, and leaves it undefined.
_MATHDEFAULT = b"\\providecommand{\\mathdefault}[1]{#1}%\n"
_LOOK: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # finding a place for the title is slow
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "lines.scale_dashes": False,
    "lines.dashed_pattern": (4.5, 1.8),
    "lines.dashdot_pattern": (7, 1.8, 1.2, 1.8),
    "lines.dotted_pattern": (1.2, 1.8),
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "pgf.texsystem": "pdflatex",
    "pgf.rcfonts": False,  # the document's own fonts
    "savefig.dpi": DPI,
    "figure.constrained_layout.w_pad": 0.05,
}
# The choices for the figure that is being drawn, and whether LaTeX will set its text.
_drawing: ContextVar[tuple[Choices, bool]] = ContextVar("drawing", default=(Choices(), False))


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return _png(self)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A figure that has yet to be drawn, with its name and caption."""

    name: str  # of its files
    caption: str
    draw: Callable[..., None]  # on a figure, or on the `axes` that are given
    title: str = ""  # for a link
    shown: bool = True  # whether a page shows it, or only links to it

    @property
    def file(self) -> str:
        """The one of its files that a page shows."""
        return f"{self.name}.png"

    def files(self, choices: Choices) -> dict[str, bytes]:
        """Return the content of its file in each of the chosen formats, by the file's name."""
        names = (f"{self.name}.{form}" for form in choices.formats)
        return dict(zip(names, self.render(*choices.formats, choices=choices), strict=True))

    def figure(self, choices: Choices, axes: Sequence[Axes] = ()) -> Figure:
        """Draw it on the axes, or else on a new figure, and return the figure."""
        with _styled(choices, tex=False, ours=not axes):
            if not axes:
                return self._drawn(tex=False)
            figure = axes[0].get_figure(root=True)
            assert figure
            self.draw(figure, axes=axes)
            return figure

    def render(self, *formats: str, choices: Choices = Choices()) -> list[bytes]:  # noqa: B008
        """Return the content of its file in each of these formats."""
        figures: dict[bool, Figure] = {}
        files = []
        for form in formats:
            tex = form == "pgf"
            with _styled(choices, tex):
                figure = figures[tex] = figures.get(tex) or self._drawn(tex)
                files.append(_saved(figure, form, choices))
                figure.set_layout_engine(None)  # laying out is most of the time, and once is enough
        return files

    def _drawn(self, tex: bool) -> Figure:
        figure = NotebookFigure(layout="constrained")
        self.draw(figure)
        for text in figure.findobj(Text):
            if tex:
                latex.check(text.get_text())
                text.set_text(
                    "".join(sign if sign.isascii() else latex.sign_of(sign) for sign in text.get_text())
                )
            elif others := fonts.fallbacks(text.get_text()):
                text.set_fontfamily([fonts.USUAL, *others])
        return figure


@contextmanager
def _styled(choices: Choices, tex: bool, ours: bool = True) -> Iterator[None]:
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # `fonts.missing` tells it better
        styles: list[Any] = []
        if ours:
            styles += ["default", _LOOK]
        if choices.style:
            styles.append(choices.style)
        try:
            stack.enter_context(matplotlib.style.context(styles))
        except (OSError, UnicodeError):
            raise InputError(
                f"{choices.style}: this is neither a Matplotlib style file nor a style's name"
            ) from None
        if tex and not shutil.which(program := matplotlib.rcParams["pgf.texsystem"]):
            raise InputError(f"PGF needs {program} to measure its text. Install LaTeX, or use PDF or SVG")
        stack.callback(_drawing.reset, _drawing.set((choices, tex or matplotlib.rcParams["text.usetex"])))
        yield


def _saved(figure: Figure, form: str, choices: Choices) -> bytes:
    buffer = io.BytesIO()
    undated: dict[str, Any] = {
        "pdf": {"metadata": {"CreationDate": None}},
        "svg": {"metadata": {"Date": None}},
    }
    try:
        if form == "png":
            return _png(figure)
        figure.savefig(buffer, format=form, **undated.get(form, {}))
    except Exception as error:  # Matplotlib's parser and LaTeX each have their own
        if not (choices.math or choices.style or form == "pgf"):
            raise
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"the figure's text cannot be set. Check the labels and the style: {cause}"
        ) from None
    if form == "pgf":
        return _MATHDEFAULT + buffer.getvalue()
    return buffer.getvalue()


def _png(figure: Figure) -> bytes:
    """Return the figure as a PNG with 256 colours, which is plenty for a plot and a third of the size."""
    full = io.BytesIO()
    small = io.BytesIO()
    figure.savefig(full, format="png", pil_kwargs={"compress_level": 0})
    image = Image.open(full)
    image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(small, "png", dpi=image.info["dpi"])
    return small.getvalue()


def current_choices() -> Choices:
    """Return the choices for the figure that is being drawn."""
    return _drawing.get()[0]


def label_threshold(axes: Axes, text: str, *, x: float | None = None, y: float | None = None) -> None:
    """Draw an upright line at `x` with its name at the top, or a level one at `y` with its name beyond it."""
    line: dict[str, Any] = {"color": "0.3", "linestyle": "--", "linewidth": 0.8}
    name: dict[str, Any] = {"textcoords": "offset points", "fontsize": matplotlib.rcParams["legend.fontsize"]}
    if x is not None:
        axes.axvline(x, **line)
        axes.annotate(
            text, (x, 1), (-2, -1), xycoords=("data", "axes fraction"), ha="right", va="top", **name
        )
    if y is not None:
        axes.axhline(y, **line)
        axes.annotate(text, (1, y), (2, 0), xycoords=("axes fraction", "data"), va="center", **name)


def round_log_ticks(axis: Axis, low: float, high: float, most: int = 6) -> None:
    """Give a logarithmic axis the finest round ticks, up to `most` of them, as plain numbers."""
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in _LOG_STEPS:
        ticks = np.outer(decades, steps).ravel()
        ticks = ticks[(low <= ticks) & (ticks <= high)]
        if len(ticks) <= most:
            break
    if len(ticks) < 2:  # on so short an axis the logarithm is nearly linear
        ticks = np.asarray(MaxNLocator(most - 1, steps=[1, 2, 5, 10]).tick_values(low, high))
        ticks = ticks[(low <= ticks) & (ticks <= high)]
    ticks = ticks[:: math.ceil(len(ticks) / most) or 1]
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_minor_locator(NullLocator())


def verbatim(text: str, width: int = 44) -> str:
    """Wrap and escape a user's text. Nothing in it is read as mathematics, unless that has been chosen."""
    choices, tex = _drawing.get()
    has_math = choices.math and latex.MATH.search(text)
    if has_math:
        lines = [text]
    else:
        lines = textwrap.wrap(text, width, max_lines=3, placeholder="…")
    if tex:
        latex.check(text)
        # Matplotlib would undo the escape of a dollar sign.
        return "\n".join(latex.escape(line, choices.math).replace(r"\$", r"\textdollar{}") for line in lines)
    if has_math:
        return text
    return "\n".join(lines).replace("$", r"\$")
