"""A page of results, as Markdown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from .figure import Drawing
from .stored import Stored
from .table import Table, escape_markdown
from .view import Exhibit

MAX_OPEN_ROWS = 40  # a longer table is linked or folded
#: A figure or a table, or text that is Markdown already.
Block = Exhibit | str


@dataclass(frozen=True, eq=False)
class Chapter:
    """A part of a page.

    Attributes:
        stored: The results that it shows. The exhibits' files are in their folder, or else beside the page.
        linked: The exhibits that it does not show, but leads to.
    """

    title: str
    blocks: Sequence[Block]
    stored: Stored | None = None
    linked: Sequence[Exhibit] = ()

    @classmethod
    def of(cls, stored: Stored, exhibits: Sequence[Exhibit]) -> "Chapter":
        """Return the chapter for any results.

        It shows the main figures, and the first table that is not long.
        """
        figures = [each for each in exhibits if isinstance(each, Drawing) and each.shown]
        tables = [each for each in exhibits if isinstance(each, Table) and len(each.cells) <= MAX_OPEN_ROWS]
        shown: list[Exhibit] = [*figures, *tables[:1]]
        return cls(stored.folder.name, shown, stored, [each for each in exhibits if each not in shown])

    @property
    def needed(self) -> list[Exhibit]:
        """The exhibits whose files must be there."""
        return [*(block for block in self.blocks if isinstance(block, Drawing)), *self.linked]

    def markdown(self) -> str:
        """Return the chapter in Markdown, with links that start from the folder above the results."""
        parts = [f"## {escape_markdown(self.title)}", blocks_markdown(self.blocks, self._path)]
        if self.linked:
            parts.append(f"More: {', '.join(_link(each, self._path(each)) for each in self.linked)}.")
        return "\n\n".join(parts)

    def _path(self, exhibit: Exhibit) -> str:
        if self.stored:
            return quote(f"{self.stored.folder.name}/{exhibit.file}")
        return quote(exhibit.file)


def blocks_markdown(blocks: Sequence[Block], address: Callable[[Drawing], str]) -> str:
    """Return the blocks in Markdown. `address` says where the image of a figure is."""
    parts = []
    for block in blocks:
        if isinstance(block, Drawing):
            parts += [f"!{_link(block, address(block))}", escape_markdown(block.caption)]
        elif isinstance(block, Table):
            parts.append(block.markdown().strip())
        else:
            parts.append(block)
    return "\n\n".join(filter(None, parts))


def bullets(points: Sequence[str]) -> str:
    """Return plain texts as a list in Markdown."""
    return "\n".join(f"- {escape_markdown(point)}" for point in points)


def _link(exhibit: Exhibit, address: str) -> str:
    title = escape_markdown(exhibit.title or exhibit.name).replace("[", r"\[").replace("]", r"\]")
    return f"[{title}]({address})"
