"""A figure that is drawn when it is needed, in the one look that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from . import fonts

PANEL = (3.5, 3.1)  # inches: one column of a journal
DPI = 160
#: A legend's place.
BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
_LOOK: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # finding a place for the title is slow
    "legend.fontsize": 7.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": DPI,
    "figure.constrained_layout.w_pad": 0.08,
}


@dataclass(frozen=True, eq=False)
class Drawing:
    name: str  # of its files
    caption: str
    draw: Callable[[Figure], None]
    title: str = ""  # for a link

    @property
    def file(self) -> str:
        """The one of its files that a page shows."""
        return f"{self.name}.png"

    def files(self) -> dict[str, bytes]:
        return dict(zip((self.file, f"{self.name}.pdf"), self.render("png", "pdf"), strict=True))

    def render(self, *formats: str) -> list[bytes]:
        with matplotlib.style.context(["default", _LOOK]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # `fonts.missing` tells it better
            figure = Figure(layout="constrained")
            self.draw(figure)
            for text in figure.findobj(Text):
                if others := fonts.fallbacks(text.get_text()):
                    text.set_fontfamily([fonts.USUAL, *others])
            files = []
            for form in formats:
                files.append(_png(figure) if form == "png" else _pdf(figure))
                figure.set_layout_engine(None)  # laying out is most of the time, and once is enough
            return files


def _png(figure: Figure) -> bytes:
    """With a palette of 256 colours, which is plenty for a plot and a third of the size."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", pil_kwargs={"compress_level": 0})
    image = Image.open(full).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(small, "png", dpi=(DPI, DPI))
    return small.getvalue()


def _pdf(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return buffer.getvalue()


def panels(figure: Figure, count: int, size: tuple[float, float] = PANEL) -> list[Axes]:
    """Size the figure for `count` axes, in rows."""
    columns = 2 if count == 4 else min(count, 3) if count < 10 else 4
    rows = -(-count // columns)
    figure.set_size_inches(
        (size[0] * columns, size[1] * rows) if count > 1 else (1.35 * size[0], 1.15 * size[1])
    )
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def verbatim(text: str, width: int = 44) -> str:
    """A user's text, wrapped, with nothing in it that Matplotlib would read as mathematics."""
    return "\n".join(textwrap.wrap(text, width, max_lines=3, placeholder="…")).replace("$", r"\$")
