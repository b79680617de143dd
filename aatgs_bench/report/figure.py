"""A figure that is drawn when it is needed, in the one look that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from ..suite.storage.atomic import write_atomically

PANEL = (3.5, 3.1)  # inches: one column of a journal
DPI = 160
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

    def render(self, *formats: str) -> list[bytes]:
        with matplotlib.style.context(["default", _LOOK]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # a label in another script
            figure = Figure(layout="constrained")
            self.draw(figure)
            files = []
            for form in formats:
                files.append(_png(figure) if form == "png" else _pdf(figure))
                figure.set_layout_engine(None)  # laying out is most of the time, and once is enough
            return files

    def save(self, folder: Path) -> Path:
        for form, content in zip(("png", "pdf"), self.render("png", "pdf"), strict=True):
            write_atomically(folder / f"{self.name}.{form}", content)
        return folder / f"{self.name}.png"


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
