"""Which figures and tables a config's results get. It depends on what was run, never on the config's name."""

from collections.abc import Iterator, Mapping

from ..paper import PAPER_CONFIGS
from ..paper.eta_table import eta_tables
from ..paper.gram_schmidt import GRAM_SCHMIDT
from .comparison import comparison_exhibits
from .convergence import convergence_figures
from .figure import Drawing
from .overview import overview
from .stored import Stored
from .styles import Styles
from .sweeps import sweep_exhibits
from .table import Table


def exhibits(stored: Stored, x: str = "iterations") -> Iterator[Drawing | Table]:
    styles = Styles()
    yield from convergence_figures(stored, x, styles)
    yield from eta_tables(stored)
    yield from sweep_exhibits(stored)
    yield from comparison_exhibits(stored, styles)
    yield overview(stored)


def general_exhibits(results: Mapping[str, Stored]) -> list[Drawing]:
    """The paper's one figure that shows no results, if any of its experiments is among these."""
    return [GRAM_SCHMIDT] if results.keys() & PAPER_CONFIGS.keys() else []


def heading(name: str) -> str:
    """The paper's title for one of its configs. Any other goes by its name."""
    return PAPER_CONFIGS[name].title if name in PAPER_CONFIGS else name


def in_reading_order(results: Mapping[str, Stored]) -> list[str]:
    """The paper's configs in its order, and then the others."""
    return [name for name in dict.fromkeys([*PAPER_CONFIGS, *results]) if name in results]
