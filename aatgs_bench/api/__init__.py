"""Comparisons from Python. These are the commands' own code, behind another door."""

from .comparison import Comparison, load_results
from .running import compare

__all__ = ["Comparison", "compare", "load_results"]
